// Builds numpic.vsix. The server inside is $NUMPIC_BINARY, or else a release build of this checkout.
// For another platform, $NUMPIC_TARGET is Rust's name for it, and $NUMPIC_PLATFORM is VS Code's.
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

/** @param {string[]} sources The paths of all that is in the bundle. */
function writeNotices(sources) {
  const packages = new Set(sources.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const target = process.env.NUMPIC_TARGET ? ["--target", process.env.NUMPIC_TARGET] : [];
  const python = process.platform === "win32" ? "python" : "python3";
  execFileSync(python, ["../../packaging/notices.py", "dist", ...target, "--npm", ...packages], { stdio: "inherit" });
}

const binary = process.env.NUMPIC_BINARY ?? buildServer();
for (const folder of ["server", "dist"]) rmSync(folder, { recursive: true, force: true });
mkdirSync("server");
copyFileSync(binary, join("server", basename(binary)));
const options = { outdir: "dist", bundle: true, minify: true, metafile: true, external: ["vscode"] };
const { metafile } = await build({ entryPoints: ["src/extension.ts"], platform: "node", ...options });
writeNotices(Object.keys(metafile.inputs));
await createVSIX({
  packagePath: "numpic.vsix",
  target: process.env.NUMPIC_PLATFORM ?? `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
