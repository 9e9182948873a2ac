import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { home, launch } from "./browser.mjs";

const CONFIG = "# ours\nschemas = ['bill.xsd']\n";
const files = {
  "a.xsl": `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template match="bill">
<xsl:value-of select="format-number(total * 2, '#,##0.00')"/>
</xsl:template>
</xsl:stylesheet>`,
  "bill.xml": "<bill>\n<total>1234</total>\n</bill>",
  "second.xml": "<bill>\n<total>5</total>\n</bill>",
  "bill.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="bill"><xs:complexType><xs:sequence>
<xs:element name="total" type="xs:short" minOccurs="0"/></xs:sequence></xs:complexType></xs:element></xs:schema>`,
  "numpic.toml": CONFIG,
};

describe("real values in VS Code", { skip: !home && "NUMPIC_CODE_SERVER is not set" }, () => {
  let code;
  const see = (selector, hasText) => code.page.locator(selector, { hasText }).first().waitFor();
  before(async () => {
    code = await launch({ files });
  });
  after(() => code?.close());

  it("picks an input with one click, and another from the list", async () => {
    await code.open("a.xsl");
    await code.lens("Run on second.xml");
    await see(".view-line", /→\s10\.00/);
    await code.lens("Input: second.xml");
    await code.pick("bill", "bill.xml");
    await see(".view-line", /→\s2,468\.00/);
    await see(".statusbar-item", "Input: bill.xml");
    assert.equal(code.read("project/numpic.toml"), CONFIG);
  });

  it("leads the hover with the value, which links to the input", async () => {
    const hover = await code.hover(3, 26, "On bill.xml");
    assert.match(await hover.innerText(), /^On bill\.xml:\s+"2,468\.00"/);
    await hover.locator("a", { hasText: "line 2" }).first().click();
    await see(".tab.active", "bill.xml");
    await see(".statusbar-item", "Ln 2, Col 1");
  });

  it("follows an edit of the input that is not saved", async () => {
    await code.goTo(2, 12);
    await code.page.keyboard.type("5");
    assert.match(await (await code.hover(2, 9, "Read by")).innerText(), /→ "24,690\.00"/);
    await code.open("a.xsl");
    await see(".view-line", /→\s24,690\.00/);
    await code.goTo(3, 26);
    await code.command("numpic: Evaluate Selection");
    await see(".notification-list-item", "24,690.00 (xs:string) · on bill.xml:1");
  });

  it("saves the input", async () => {
    await code.lens("Save to numpic.toml");
    await see(".notification-list-item", "bill.xml is now an input");
    assert.equal(code.read("project/numpic.toml"), `${CONFIG}\n[[overrides]]\npaths = ["/a.xsl"]\ninputs = ["bill.xml"]\n`);
  });

  it("probes, and opens a witness as a diff", async () => {
    await code.command("numpic: Probe This File");
    await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "prints NaN" }).click();
    await see(".tab.active", "bill.xml ↔ witness");
    await see(".monaco-diff-editor .editor.original .view-line", "<total>12345</total>");
    await code.page.locator(".monaco-diff-editor .line-delete").first().waitFor({ state: "attached" });
    await code.open("a.xsl");
    await code.lens("Witness: this prints NaN");
    await see(".tab.active", "bill.xml ↔ witness");
  });
});
