import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

const TREE_SITTER = "grammar alias choice field optional prec repeat repeat1 seq token".split(" ");

// CI runs this on the grammars and the npm launcher too, from the top of the repository.
export default typescript.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  { files: ["**/*.mjs"], languageOptions: { globals: globals.node } },
  { files: ["**/*.cjs"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  {
    files: ["grammar/**/*.js"],
    languageOptions: { globals: { ...globals.node, ...Object.fromEntries(TREE_SITTER.map((name) => [name, "readonly"])) } },
    rules: { "no-unused-vars": ["error", { argsIgnorePattern: "^[$_]" }] },
  },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
);
