import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { home, launch } from "./browser.mjs";

const MARKUP = "`|<b>[x](y) 0";
const sheet = (content) => `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">\n${content}\n</xsl:stylesheet>`;
const files = {
  "a.xsl": `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:variable name="a" select="format-number(price, '#,##0.00')"/>
<xsl:variable name="b" select="format-number(tax, '#.##0,00')"/>
</xsl:stylesheet>`,
  "b.xq": `format-number(a, '${MARKUP}'),\n1 div 0,\n7 div 2`,
  "c.sch": `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
<let name="a" value="format-number(1, '0..0')"/></schema>`,
  "d.xsl": `<a xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"\n b="{format-number(a, '0.0E0')}"/>`,
  "f.xhtml": `<html xmlns:xf="http://www.w3.org/2002/xforms"><xf:model><xf:instance><a><b>21</b></a></xf:instance></xf:model>
<xf:output value="format-number(b * 2, '0.00')"/></html>`,
  "g.xsl": `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:decimal-format name="de" decimal-separator="," grouping-separator="."/>
<xsl:variable name="a" select="format-number(a, '0,0 €', 'de'), format-number(b, '0,0 €', 'de')"/>
<xsl:variable name="b" select="format-number(rate, )"/>
</xsl:stylesheet>`,
  "h-module.xsl": sheet(`<xsl:template name="money"><xsl:value-of select="format-number(a, '0,00', 'de')"/></xsl:template>
<xsl:template name="row"><xsl:call-template name="money"/></xsl:template>`),
  "h-calls.xsl": sheet(`<xsl:import href="h-module.xsl"/><xsl:decimal-format name="de" decimal-separator="," grouping-separator="."/>
<xsl:template match="/"><xsl:call-template name="row"/></xsl:template>`),
  "h-imports.xsl": sheet(`<xsl:import href="h-module.xsl"/>`),
  "e.xq": "format-number(a, )",
};
const other = {
  name: "other",
  publisher: "test",
  version: "1.0.0",
  engines: { vscode: "^1.91.0" },
  contributes: { languages: [{ id: "sch", aliases: ["Other Schematron"], extensions: [".sch"] }] },
};

describe("in VS Code", { skip: !home && "NUMPIC_CODE_SERVER is not set" }, () => {
  let code;
  const see = (selector, hasText) => code.page.locator(selector, { hasText }).first().waitFor();
  const noSquiggle = (kind) => code.page.locator(`.squiggly-${kind}`).first().waitFor({ state: "detached" });
  before(async () => {
    code = await launch({ files, extensions: { "test.other-1.0.0": other } });
  });
  after(() => code?.close());

  it("shows a squiggle and an inlay hint", async () => {
    await code.open("a.xsl");
    await see(".squiggly-error");
    await see(".view-line", /→\s1,234\.50/);
    assert.equal(await code.page.locator(".squiggly-error").count(), 1);
  });

  it("previews a picture on hover", async () => {
    assert.match(await (await code.hover(2, 35, "xs:string")).innerText(), /-1234\.5\s.*-1,234\.50/);
  });

  it("names the rule beside the code in Problems, and links to its page", async () => {
    await code.command("Problems: Focus on Problems View");
    await code.page.locator(".markers-panel a", { hasText: "invalid-picture · FODF1310" }).click();
    await see(".view-line", /#\sinvalid-picture/);
    await code.command("View: Toggle Panel Visibility");
    await code.open("a.xsl");
  });

  it("tries a value from the context menu", async () => {
    await see(".statusbar-item", "numpic: w3c");
    await code.goTo(2, 40);
    await code.page.keyboard.press("Shift+F10");
    await see(".monaco-menu .action-item", "Evaluate Selection");
    await code.page.locator(".monaco-menu .action-item", { hasText: "Try a Value" }).hover();
    await code.page.keyboard.press("Enter");
    await see(".quick-input-title", "format-number(price");
    await code.page.keyboard.type("9876.5");
    await see(".quick-input-message", "→ 9,876.50");
    await code.page.keyboard.press("Escape");
  });

  it("writes a picture from an example", async () => {
    await code.goTo(2, 40);
    await code.command("numpic: Write the Picture from an Example");
    await see(".quick-input-title", "Write the Picture");
    await code.page.keyboard.type("-9876.5 (9,876.500)");
    await see(".quick-input-message", "format-number(price");
    await code.page.keyboard.press("Enter");
    await see(".view-line", "(#,##0.000)");
    await code.page.keyboard.press("Control+Z");
    await code.page.locator(".view-line", { hasText: "(#,##0.000)" }).waitFor({ state: "detached" });
  });

  it("clears the squiggle with a quick fix", async () => {
    await code.quickFixes(3, 56);
    await see(".action-widget .monaco-list-row", "Ignore");
    await code.page.keyboard.press("Enter");
    await noSquiggle("error");
    assert.equal(await code.page.locator(".view-line", { hasText: "ignore" }).count(), 0);
  });

  it("keeps markup in a picture as text", async () => {
    await code.open("b.xq");
    await see(".squiggly-error");
    const hover = await code.hover(1, 3, "xs:string");
    // A cell of a table has no-break spaces.
    assert.ok((await hover.innerText()).replaceAll("\u00A0", " ").includes(MARKUP));
    assert.equal(await hover.locator(".hover-contents").locator("b, a").count(), 0);
  });

  it("evaluates the selection, also after a restart", async () => {
    await code.command("numpic: Restart Server");
    await code.goTo(3, 1);
    await code.page.keyboard.press("Shift+End");
    await code.command("numpic: Evaluate Selection");
    await see(".notification-list-item", "3.5 (xs:decimal)");
  });

  it("offers pictures after the opening quote, and nothing after the closing one", async () => {
    await code.open("e.xq");
    await code.goTo(1, 18);
    await code.page.keyboard.type("'");
    await see(".suggest-widget.visible .monaco-list-row", "#,##0.00");
    await code.page.keyboard.type("0000'", { delay: 100 });
    // The hint comes from the server after any answer to the quote.
    await see(".view-line", /7\s→\s0007/);
    await code.page.keyboard.press("Enter");
    await code.page.locator(".view-line").nth(1).waitFor();
    const withoutHints = (await code.page.locator(".view-lines").innerText()).replaceAll(/7\s→\s0007/g, "");
    assert.match(withoutHints, /^format-number\(a,\s'0000'\n\s*\)/);
  });

  it("closes the quote of a picture that brings its decimal format", async () => {
    await code.open("g.xsl");
    await code.goTo(4, 52);
    await code.page.keyboard.type("'");
    await see(".suggest-widget.visible .monaco-list-row.focused", "0,0 €");
    await code.page.keyboard.press("Enter");
    await see(".view-line", /rate,\s'0,0\s€',\s'de'\)/);
    await code.page.keyboard.press("Control+s");
    await code.page.locator(".tab.active.dirty").waitFor({ state: "detached" });
    assert.ok(code.read("project/g.xsl").includes(`"format-number(rate, '0,0 €', 'de')"`));
  });

  it("previews a call in a module only under the entries that make it", async () => {
    await code.open("h-module.xsl");
    const text = await (await code.hover(2, 55, "xs:string")).innerText();
    assert.ok(text.includes("1234,50") && !text.includes("FODF1280"), text);
  });

  it("checks Schematron, and leaves it to the extension that claims it", async () => {
    await code.open("c.sch");
    await see(".statusbar-item", "Other Schematron");
    await see(".squiggly-error");
  });

  it("runs a form on its own instance", async () => {
    await code.open("f.xhtml");
    await see(".view-line", /→\s42\.00/);
  });

  it("follows the chosen processor", async () => {
    await code.open("d.xsl");
    await see(".squiggly-warning");
    await see(".statusbar-item", "numpic: all processors");
    code.write("project/numpic.toml", "processor = 'xalan'");
    await see(".statusbar-item", "numpic: xalan (numpic.toml)");
    await code.command("numpic: Choose Processor");
    await see(".quick-input-list .monaco-list-row", "In force: xalan");
    await code.pick("libxslt", "libxslt");
    await see(".statusbar-item", "numpic: libxslt (settings)");
    await see(".squiggly-error");
    await noSquiggle("warning");
  });
});

it("colours a picture, and leaves the rest to an extension that has only semantic tokens", { skip: !home && "NUMPIC_CODE_SERVER is not set" }, async () => {
  const script = `const vscode = require("vscode");
    exports.activate = () => void vscode.languages.registerDocumentSemanticTokensProvider({ language: "xslt" }, {
      provideDocumentSemanticTokens(document) {
        const builder = new vscode.SemanticTokensBuilder();
        const type = document.getText().includes("<!--") ? 1 : 0;
        for (let line = 0; line < document.lineCount; line++) builder.push(line, 0, document.lineAt(line).text.length, type);
        return builder.build();
      },
    }, new vscode.SemanticTokensLegend(["keyword", "comment"]));`;
  const painter = {
    ...other,
    script,
    main: "main.js",
    activationEvents: ["*"],
    contributes: { languages: [{ id: "xslt", extensions: [".xsl"] }] },
  };
  const settings = {
    "files.associations": { "*.xsl": "xslt" },
    "editor.semanticHighlighting.enabled": true,
    "editor.semanticTokenColorCustomizations": { rules: { keyword: "#ff0000", comment: "#0000ff" } },
    "workbench.colorCustomizations": { "numpic.picture.digit": "#00ff00" },
  };
  const code = await launch({ files, settings, extensions: { "test.other-1.0.0": painter } });
  const seeColor = (text, color) =>
    code.page.waitForFunction(
      ([text, color]) =>
        [...globalThis.document.querySelectorAll(".view-line span span")].some(
          (span) => span.textContent.includes(text) && globalThis.getComputedStyle(span).color === color,
        ),
      [text, color],
    );
  try {
    await code.open("a.xsl");
    await seeColor("##0", "rgb(0, 255, 0)");
    await seeColor("stylesheet", "rgb(255, 0, 0)");
    // After a restart numpic would be the newest provider.
    await code.command("numpic: Restart Server");
    await code.goTo(4, 1);
    await code.page.keyboard.type(`<xsl:key use='format-number(fresh, "00000")'/>`);
    await seeColor("00000", "rgb(0, 255, 0)");
    // Only an answer from the other extension, while numpic runs, changes the colour of the whole file.
    await code.page.keyboard.type("<!-- -->");
    await seeColor("stylesheet", "rgb(0, 0, 255)");
    await seeColor("00000", "rgb(0, 255, 0)");
  } finally {
    await code.close();
  }
});

it("says what to do when the server is missing", { skip: !home && "NUMPIC_CODE_SERVER is not set" }, async () => {
  const code = await launch({ files: { ...files, ".vscode/settings.json": '{"numpic.server.path": "/no/such/numpic"}' } });
  try {
    await code.open("b.xq");
    const message = code.page.locator(".notification-list-item", { hasText: "numpic can't start" });
    assert.match(await message.first().innerText(), /no program at "\/no\/such\/numpic".*numpic\.server\.path/);
  } finally {
    await code.close();
  }
});
