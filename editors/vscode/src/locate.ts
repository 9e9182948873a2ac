// Finds the program to run.

import { accessSync, chmodSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, isAbsolute, join, resolve } from "node:path";
import { workspace } from "vscode";

const PROGRAM = process.platform === "win32" ? "numpic.exe" : "numpic";

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A relative entry of PATH would run whatever the workspace holds. */
function onPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(isAbsolute);
  return folders.flatMap((folder) => [join(folder, name), join(folder, `${name}.exe`)]).find(isProgram);
}

function configured(setting: string): string | undefined {
  if (!/[\\/]/.test(setting)) {
    return onPath(setting);
  }
  const path = setting.replace(/^~(?=[\\/])/, homedir()).replace(/^\$\{workspaceFolder\}/, ".");
  const folders = workspace.isTrusted ? (workspace.workspaceFolders ?? []) : [];
  return (isAbsolute(path) ? [path] : folders.map((folder) => resolve(folder.uri.fsPath, path))).find(isProgram);
}

function bundled(extensionPath: string): string | undefined {
  const path = join(extensionPath, "server", PROGRAM);
  try {
    // Some installers drop the permissions of what they unpack.
    if (!isProgram(path)) chmodSync(path, 0o755);
    return path;
  } catch {
    return undefined;
  }
}

/** The setting, else PATH, else the program inside the extension. Throws an error that says what to do. */
export function locateServer(extensionPath: string): string {
  const settings = workspace.getConfiguration("numpic");
  const setting = workspace.isTrusted
    ? settings.get<string>("server.path")
    : settings.inspect<string>("server.path")?.globalValue;
  const found = setting ? configured(setting) : (onPath(PROGRAM) ?? bundled(extensionPath));
  if (found === undefined) {
    throw new Error(
      setting
        ? `there is no program at "${setting}". Correct the setting numpic.server.path, or clear it.`
        : "the server is missing. Install numpic on PATH, or name it in the setting numpic.server.path.",
    );
  }
  return found;
}
