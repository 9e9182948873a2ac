"""Fills a corpus folder with the string literals of the source and the tests, bare and inside each kind of host."""

import re
import sys
from pathlib import Path

XSLT = "<xsl:stylesheet version='%s' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>%s</xsl:stylesheet>"
SCHEMATRON = "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'><pattern>%s</pattern></schema>"
XSD = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>%s</xs:schema>"
ROOT = "<xs:element name='r'><xs:complexType>%s</xs:complexType></xs:element>"
FORM = (
    "<html xmlns:xf='http://www.w3.org/2002/xforms'><xf:model>"
    "<xf:instance><order><price>1.005</price><count>3</count><total/></order></xf:instance>%s</xf:model></html>"
)


def seeds(literal: str) -> list[str]:
    text = re.sub(r"(?m)^\s*(\^+ |//- ).*\n?", "", literal.replace("\\n", "\n").replace('\\"', '"')).replace("$0", "")
    if "<xsl:" in text:
        return [text, XSLT % ("1.0", text), XSLT % ("3.0", f"<xsl:template match='/'>{text}</xsl:template>")]
    if "<xs:" in text:
        return [text, XSD % text, XSD % (ROOT % text)]
    if "<xf:" in text:
        return [text, FORM % text]
    if "<assert" in text and "<rule" not in text:
        text = f"<rule context='*'>{text}</rule>"
    return [text, SCHEMATRON % text] if "<rule" in text else [text]


corpus = Path(sys.argv[1])
corpus.mkdir(parents=True)
paths = sorted([*Path("server").rglob("*.rs"), *Path("tests/cli").rglob("*.rs")])
source = "".join(path.read_text(encoding="utf-8") for path in paths)
literals = {raw or plain for raw, plain in re.findall(r'r#"(.*?)"#|(?<!\')"((?:[^"\\]|\\.)*)"', source, re.DOTALL)}
for number, seed in enumerate(seed for literal in sorted(literals) for seed in seeds(literal)):
    (corpus / str(number)).write_text(seed, encoding="utf-8")
