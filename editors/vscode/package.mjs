// Builds numpic.vsix. The server inside is $NUMPIC_BINARY, or else a release build of this checkout.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

/** @returns {string} */
function buildServer() {
  const flags = ["build", "--release", "--locked", "--message-format=json-render-diagnostics"];
  const output = execFileSync("cargo", flags, { cwd: "../..", encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  return output.trim().split("\n").map((line) => JSON.parse(line).executable).find(Boolean);
}

const binary = process.env.NUMPIC_BINARY ?? buildServer();
rmSync("server", { recursive: true, force: true });
mkdirSync("server");
copyFileSync(binary, join("server", basename(binary)));
await build({ entryPoints: ["src/extension.ts"], outdir: "dist", bundle: true, minify: true, platform: "node", external: ["vscode"] });
copyFileSync("../../LICENSE", "dist/LICENSE");
await createVSIX({
  packagePath: "numpic.vsix",
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
