// Usage: node test/screenshot.mjs THEME OUT.png. Takes the picture that the README shows.
import { readFileSync } from "node:fs";
import { launch } from "./browser.mjs";

const [theme, path] = process.argv.slice(2);
const read = (name) => [name, readFileSync(`../../docs/tour/${name}`, "utf8")];
const code = await launch({
  files: { ...Object.fromEntries(["invoice.xsl", "bill.xml"].map(read)), "numpic.toml": 'inputs = ["bill.xml"]' },
  settings: { "workbench.colorTheme": theme, "editor.hover.above": false, "breadcrumbs.enabled": false },
});
try {
  await code.open("invoice.xsl");
  await code.page.keyboard.press("Control+b");
  await code.page.locator(".view-line", { hasText: /→\s8,07/ }).waitFor();
  await code.hover(10, 26, "On bill.xml");
  await code.page.waitForTimeout(1000);
  await code.page.screenshot({ path, clip: { x: 48, y: 35, width: 1060, height: 505 } });
} finally {
  await code.close();
}
