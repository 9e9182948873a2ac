//! Seeded documents that are full of findings.

use fastrand::Rng;

use super::stylesheet;

pub const EXPRESSIONS: [&str; 26] = [
    "$n",
    "0",
    "1 div local:f0(0)",
    "format-number(a, local:f1($n)), local:f2('0..0')",
    "format-number(a, '#.##0,00')",
    "format-number(a, '# ##0,00 €')",
    "format-number(a, '#.###,##')",
    "format-number(a, 'Fr. 0.00')",
    "format-number(a, '0.0E0')",
    "format-number(a, '<😀&''#.00')",
    "format-number(a, '0;(0);-')",
    "format-number(a, $p)",
    "format-number(a, '0', 'none')",
    "format-date(a, \"dd/MM/yyyy\")",
    "format-dateTime(a, '[Y]-[m]-[D] [h]:[M]')",
    "format-date(a, '[MNn3-3]')",
    "total = sum(part) - rebate",
    "round(a * 100) div 100",
    "xs:decimal(a * b)",
    "$n-1",
    "$n / 2",
    "a = number('NaN')",
    "@a lt 3",
    "@a < @b",
    "math:sqrt(2)",
    "1 div 0",
];

/// The extension and the text of a well-formed file.
pub fn document(rng: &mut Rng) -> (&'static str, String) {
    let picked: Vec<&str> =
        (0..rng.usize(1..6)).map(|_| rng.choice(EXPRESSIONS).unwrap()).collect();
    let newline = rng.choice(["\n", "\r\n"]).unwrap();
    if rng.u8(..3) == 0 {
        let functions = picked.iter().enumerate().map(|(n, body)| {
            format!("declare function local:f{n}($n) {{\n {} }};\n", body.replace('&', "&amp;"))
        });
        return (
            "xq",
            format!("declare variable $p := '#.#0';\n{}1", functions.collect::<String>())
                .replace('\n', newline),
        );
    }
    let mut content = String::new();
    for expression in picked {
        let escaped = super::escape_xml(expression);
        content += &match rng.u8(..5) {
            0 => format!("<xsl:value-of select=\"{escaped}\"/>\n"),
            1 => format!("<xsl:if test='{}'/>\n", escaped.replace('\'', "&apos;")),
            2 => format!("<a b=\"é{{{}}}\"/>\n", escaped.replace('.', "&#46;")),
            3 => format!("<a xsl:expand-text='yes'><![CDATA[{{{expression}}}]]></a>\n"),
            _ => format!("<a xsl:expand-text='yes'>{{{escaped}}}</a>\n"),
        };
    }
    let template = format!(
        "<xsl:variable name='p'>#.#0</xsl:variable>\n<xsl:template match='/'><xsl:param \
         name='n'/>\n{content}</xsl:template>"
    );
    (
        "xsl",
        stylesheet(rng.choice(["1.0", "3.0", "3.0"]).unwrap(), &template).replace('\n', newline),
    )
}

/// A range of bytes on character boundaries, never within CRLF, and what to put there.
pub fn edit(rng: &mut Rng, text: &str) -> (std::ops::Range<usize>, &'static str) {
    let is_place = |&at: &usize| {
        text.is_char_boundary(at) && !(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
    };
    let places: Vec<usize> = (0..=text.len()).filter(is_place).collect();
    let first = rng.usize(..places.len());
    let last = (first + rng.choice([0, 0, 1, 3, 20]).unwrap()).min(places.len() - 1);
    let insertions = [
        "", "", "0", ".", "'", "\"", "<", ">", "(", ")", "{", "}", ";", "&", "(:", "😀", "é", "\n",
        "\r\n", "\r", " div ",
    ];
    (places[first]..places[last], rng.choice(insertions).unwrap())
}
