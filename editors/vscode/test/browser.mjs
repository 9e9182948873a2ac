// Serves a real VS Code, with numpic.vsix installed, to a headless Chromium.
// NUMPIC_CODE_SERVER is the folder with Node 24 and code-server that .ci/install makes.
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export const home = process.env.NUMPIC_CODE_SERVER;

const SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "workbench.enableExperiments": false,
  "json.schemaDownload.enable": false,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
};

async function addressOf(server) {
  for await (const line of createInterface({ input: server.stdout })) {
    const address = /HTTP server listening on (\S+)/.exec(line)?.[1];
    if (address) return address;
  }
  throw new Error("code-server ended before it listened");
}

export async function launch({ files, settings = {}, extensions = {} }) {
  const scratch = mkdtempSync(join(tmpdir(), "numpic-vscode-"));
  const write = (name, text) => {
    mkdirSync(dirname(join(scratch, name)), { recursive: true });
    writeFileSync(join(scratch, name), text);
  };
  Object.entries(files).forEach(([name, text]) => write(`project/${name}`, text));
  for (const [name, { script = "", ...manifest }] of Object.entries(extensions)) {
    write(`extensions/${name}/package.json`, JSON.stringify(manifest));
    write(`extensions/${name}/main.js`, script);
  }
  write("data/User/settings.json", JSON.stringify({ ...SETTINGS, ...settings }));

  // With no numpic on PATH, the server inside the extension runs.
  const env = { PATH: "/usr/bin:/bin", HOME: scratch, EXTENSIONS_GALLERY: "{}" };
  const node = join(home, "node");
  const common = [
    join(home, "node_modules/code-server/out/node/entry.js"),
    ...["--user-data-dir", join(scratch, "data"), "--extensions-dir", join(scratch, "extensions")],
    ...["--disable-telemetry", "--disable-update-check"],
  ];
  execFileSync(node, [...common, "--install-extension", resolve("numpic.vsix"), "--force"], { env, stdio: "pipe" });
  const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-workspace-trust", "--disable-proxy"];
  const server = spawn(node, [...common, ...flags], { env, stdio: ["ignore", "pipe", "ignore"], detached: true });
  let browser;
  const close = async () => {
    await browser?.close();
    process.kill(-server.pid, "SIGKILL");
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  };
  try {
    const address = await addressOf(server);
    server.stdout.resume();
    browser = await chromium.launch({
      executablePath: process.env.NUMPIC_CHROMIUM ?? "/usr/bin/chromium",
      args: [
        ...["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
        ...["--no-first-run", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
      ],
    });
    const page = await browser.newPage({ viewport: { width: 1200, height: 700 } });
    page.setDefaultTimeout(90_000);
    await page.goto(`${address}?folder=${join(scratch, "project")}`);
    const read = (name) => readFileSync(join(scratch, name), "utf8");
    return { page, close, read, write, project: join(scratch, "project"), ...actions(page) };
  } catch (error) {
    await close();
    throw error;
  }
}

function actions(page) {
  const pick = async (text, shown) => {
    await page.locator(".quick-input-box input").fill(text);
    await page.locator(".quick-input-list .monaco-list-row", { hasText: shown }).first().click();
  };
  const goTo = async (line, column) => {
    await page.keyboard.press("Control+g");
    await page.locator(".quick-input-box input").fill(`:${line}:${column}`);
    await page.locator(".quick-input-list .monaco-list-row", { hasText: `line ${line}` }).waitFor();
    await page.keyboard.press("Enter");
  };
  return {
    pick,
    goTo,
    async open(name) {
      await page.locator(".explorer-folders-view").getByText(name, { exact: true }).dblclick();
      await page.locator(`.monaco-editor[data-uri$="/${name}"] .view-lines`).waitFor();
    },
    async lens(title) {
      await page.locator(".codelens-decoration a:visible", { hasText: title }).first().click();
    },
    async command(title) {
      await page.keyboard.press("F1");
      await pick(`>${title}`, title);
    },
    // While it starts up, VS Code asks for actions by itself, and drops the answer to a key pressed just before.
    async quickFixes(line, column) {
      await goTo(line, column);
      for (let pressesLeft = 10; ; pressesLeft--) {
        await page.keyboard.press("Control+.");
        try {
          return await page.locator(".action-widget").first().waitFor({ timeout: 5_000 });
        } catch (error) {
          if (pressesLeft === 1) throw error;
        }
      }
    },
    async hover(line, column, expected) {
      await goTo(line, column);
      await page.keyboard.press("Control+k");
      await page.keyboard.press("Control+i");
      const hover = page.locator(".monaco-hover:visible", { hasText: expected });
      await hover.waitFor();
      return hover;
    },
  };
}
