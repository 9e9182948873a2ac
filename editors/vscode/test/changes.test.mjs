import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, before, describe, it } from "node:test";
import { home, launch } from "./browser.mjs";

const files = {
  "a.xsl": `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template match="line">
<xsl:value-of select="format-number(price, '0.00')"/>;
</xsl:template>
</xsl:stylesheet>`,
  "bill.xml": "<bill>\n<line><price>12.5</price></line>\n<line><price>7</price></line>\n</bill>",
  "numpic.toml": "inputs = ['bill.xml']\n",
};

describe("changes since the last commit in VS Code", { skip: !home && "NUMPIC_CODE_SERVER is not set" }, () => {
  let code;
  const see = (selector, hasText) => code.page.locator(selector, { hasText }).first().waitFor();
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=Test", "-c", "user.email=test@example.org", ...args], { cwd: code.project });
  before(async () => {
    code = await launch({ files, settings: { "git.enabled": false } });
    git("init", "--quiet");
    git("add", ".");
    git("commit", "--quiet", "--no-gpg-sign", "--message", "First");
  });
  after(() => code?.close());

  it("shows what a value was, and lists the changes", async () => {
    await code.open("a.xsl");
    await see(".view-line", /→\s12\.50/);
    await code.goTo(3, 49);
    await code.page.keyboard.press("Backspace");
    await see(".view-line", /→\s12\.5\s\(was\s12\.50\)/);
    await code.lens("2 changes since the last commit");
    await see(".quick-input-list .monaco-list-row", "7.00 → 7.0");
    assert.equal(await code.page.locator(".quick-input-list .monaco-list-row").count(), 2);
  });
});
