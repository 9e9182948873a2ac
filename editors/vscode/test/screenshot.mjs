// Usage: node test/screenshot.mjs THEME OUT.png. Takes the picture that the README shows.
import { readFileSync } from "node:fs";
import { launch } from "./browser.mjs";

const [theme, path] = process.argv.slice(2);
const code = await launch({
  files: { "invoice.xsl": readFileSync("../../docs/example/invoice.xsl", "utf8") },
  settings: { "workbench.colorTheme": theme, "editor.hover.above": false, "breadcrumbs.enabled": false },
});
try {
  await code.open("invoice.xsl");
  await code.page.keyboard.press("Control+b");
  await code.page.locator(".squiggly-error").first().waitFor();
  await code.hover(11, 16, "xs:string");
  await code.page.waitForTimeout(1000);
  await code.page.screenshot({ path, clip: { x: 48, y: 35, width: 800, height: 450 } });
} finally {
  await code.close();
}
