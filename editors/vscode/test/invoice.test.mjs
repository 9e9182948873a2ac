import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { home, launch } from "./browser.mjs";

const files = {
  "rules.sch": `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
<pattern><rule context="bill">
<assert id="SUM-1" test="xs:decimal(total) = sum(part/xs:decimal(.))">The total is the sum.</assert>
<assert id="DATE-1" test="date" role="warning">A date is missing.</assert>
</rule></pattern></schema>`,
  "bill.xml": "<bill>\n<part>10.10</part>\n<part>20.20</part>\n<total>31.00</total>\n</bill>",
  "a.xsl": `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:variable name="v" select=""/>
</xsl:stylesheet>`,
};

describe("an open invoice in VS Code", { skip: !home && "NUMPIC_CODE_SERVER is not set" }, () => {
  let code;
  const see = (selector, hasText) => code.page.locator(selector, { hasText }).first().waitFor();
  before(async () => {
    code = await launch({ files });
  });
  after(() => code?.close());

  it("is checked with the schema that a lens offers, at its wrong amount", async () => {
    await code.open("bill.xml");
    await code.lens("Check with rules.sch");
    await code.page.locator(".squiggly-error").waitFor({ state: "attached" });
    const hover = await code.hover(4, 10, "it is 0.7 too high");
    assert.match(await hover.innerText(), /total is 31\.00, and the rule wants 30\.3.*The total is the sum\..*SUM-1/s);
  });

  it("leads from the rules to the amount", async () => {
    await code.open("rules.sch");
    await code.page.locator(".view-overlays [class*=TextEditorDecorationType]").nth(1).waitFor({ state: "attached" });
    await code.lens("SUM-1 and DATE-1");
    await code.pick("SUM", "SUM-1");
    await see(".statusbar-item", "Ln 3, Col");
    await code.lens("SUM-1 fires at bill.xml:4");
    await see(".tab.active", "bill.xml");
    await see(".statusbar-item", "Ln 4, Col 1");
  });

  it("takes the fix, and the error clears before the file is saved", async () => {
    await code.quickFixes(4, 10);
    await see(".action-widget", "Write 30.30, as SUM-1 wants");
    await code.page.keyboard.press("Enter");
    await see(".view-line", "<total>30.30</total>");
    await code.page.locator(".squiggly-error").waitFor({ state: "detached" });
    await see(".codelens-decoration", "1 of 2 tests fired");
    assert.equal(code.read("project/bill.xml"), files["bill.xml"]);
  });

  it("completes a function as its name is typed in an attribute", async () => {
    await code.open("a.xsl");
    await code.goTo(2, 32);
    await code.page.keyboard.type("format-nu", { delay: 80 });
    await see(".suggest-widget .monaco-list-row.focused", "format-number");
    await code.page.keyboard.press("Tab");
    await code.page.keyboard.type("7");
    await see(".view-line", "format-number(7)");
  });
});
