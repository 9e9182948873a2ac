#!/usr/bin/env node
// Runs the program from the package for this platform.
const { spawn } = require("node:child_process");

/**
 * @param {string} reason
 * @returns {never}
 */
function fail(reason) {
  console.error(`numpic: ${reason}`);
  process.exit(2);
}

/** @returns {string} */
function locate() {
  const name = `@numpic/${process.platform}-${process.arch}`;
  try {
    return require.resolve(`${name}/numpic${process.platform === "win32" ? ".exe" : ""}`);
  } catch {
    return fail(`the package ${name} is not installed. Install it beside numpic, and do not omit optional dependencies.`);
  }
}

const child = spawn(locate(), process.argv.slice(2), { stdio: "inherit" });
// An editor ends the server by ending this process.
for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
  process.on(signal, () => child.kill(signal));
}
child.on("error", (error) => fail(`the program can't be started: ${error.message}`));
child.on("exit", (status, signal) => {
  if (signal !== null) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
  process.exitCode = status ?? 2;
});
