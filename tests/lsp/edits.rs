//! Edits to files whose declarations depend on each other, against a fresh open.

use fastrand::Rng;
use serde_json::json;

use crate::support::lsp::position_at;
use crate::support::{Project, stylesheet};
use crate::{start, uri_of};

/// In these, `#` stands for a digit of a name, `E` for an expression and `P` for a picture.
const XSLT: [&str; 12] = [
    "<xsl:variable name='v#' select=\"E\"/>",
    "<xsl:variable name='v#' select=\"P\"/>",
    "<xsl:param name='v#' static='yes' select='#'/>",
    "<xsl:function name='f:f#' xmlns:f='f'><xsl:param name='a'/><xsl:sequence \
     select=\"E\"/></xsl:function>",
    "<xsl:template name='t#'><xsl:param name='a'/><xsl:value-of select=\"E\"/></xsl:template>",
    "<xsl:template match='a' xmlns:f='f'><xsl:for-each select='b'><p \
     x=\"{E}\"/></xsl:for-each></xsl:template>",
    "<xsl:template match='b' use-when='$v#'><xsl:if test=\"E\"/></xsl:template>",
    "<xsl:template match='c'><xsl:call-template name='t#'><xsl:with-param name='a' select=\"P\"/>\
     </xsl:call-template></xsl:template>",
    "<xsl:decimal-format name='d#' decimal-separator=',' grouping-separator='.'/>",
    "<!-- numpic: ignore slash-for-div --><xsl:variable name='w' select='a / 2'/>",
    "<xsl:template match='d' xmlns:f='f'>LONG</xsl:template>",
    "<xsl:include href='other.xsl'/>",
];
const INSTRUCTIONS: [&str; 3] = [
    "<xsl:variable name='v#' select=\"E\"/>",
    "<xsl:if test=\"E\"><xsl:variable name='a' select=\"E\"/><xsl:value-of select=\"E\"/></xsl:if>",
    "<xsl:for-each select='#'><xsl:apply-templates select=\"E\"/></xsl:for-each>",
];
const SCHEMATRON: [&str; 7] = [
    "<let name='v#' value=\"E\"/>",
    "<pattern><rule context='a'><let name='a' value=\"E\"/><assert test=\"E\"/></rule></pattern>",
    "<pattern><rule abstract='true' id='r#'><assert test=\"E\"/></rule></pattern>",
    "<pattern><rule context='b'><let name='a' value='#'/><extends rule='r#'/></rule></pattern>",
    "<pattern abstract='true' id='p#'><rule context='c'><assert test='1 div $a'/></rule></pattern>",
    "<pattern is-a='p#'><param name='a' value='#'/></pattern>",
    "<phase id='p'><let name='v#' value='1'/></phase>",
];
const XQUERY: [&str; 5] = [
    "declare variable $v# := E;",
    "declare variable $v# := P;",
    "declare function f:f#($a) { E };",
    "declare function f:f#($a as xs:date) as xs:string { E };",
    "(: numpic: ignore :) declare variable $w := E;",
];
const EXPRESSIONS: [&str; 14] = [
    "#",
    "$v#",
    "1 div $v#",
    "1 div $a",
    "1 div f:f#(#)",
    "f:f#(a) + 1",
    "f:f#(P)",
    "a / 2",
    "$v#-1",
    "format-number(1, $v#)",
    "format-number(a, $a)",
    "format-number(a, P, 'd#')",
    ". lt #",
    "round(a * 100) div 100",
];

fn fill(rng: &mut Rng, choices: &[&str]) -> String {
    let mut text = String::new();
    for c in rng.choice(choices).unwrap().replace("LONG", &"L".repeat(120)).chars() {
        match c {
            '#' => text.push(rng.char('0'..='2')),
            'E' => text += &fill(rng, &EXPRESSIONS),
            'P' => text += rng.choice(["'0.00'", "'0..0'", "'0.000,00'"]).unwrap(),
            'L' => text += &(fill(rng, &INSTRUCTIONS) + "\n"),
            _ => text.push(c),
        }
    }
    text
}

fn document(rng: &mut Rng, extension: &str, declarations: &[&str]) -> String {
    let all: String = (0..12).map(|_| fill(rng, declarations) + "\n").collect();
    match extension {
        "xsl" => stylesheet("3.0", &format!("\n{all}")),
        "sch" => format!(
            "<schema xmlns='http://purl.oclc.org/dsdl/schematron' \
             queryBinding='xslt2'>\n{all}</schema>"
        ),
        _ => format!("declare namespace f = 'f';\n{all}1"),
    }
}

/// Changes a digit, adds or drops a line, or types something that breaks the syntax.
fn edit(rng: &mut Rng, text: &str, declarations: &[&str]) -> (std::ops::Range<usize>, String) {
    let digits = text.match_indices(['0', '1', '2']).map(|(at, _)| at).skip(5);
    let lines: Vec<usize> = text.match_indices('\n').map(|(at, _)| at + 1).collect();
    let (line, anywhere) = (rng.usize(..lines.len()), rng.usize(..text.len()));
    match (rng.u8(..8), rng.choice(digits.collect::<Vec<_>>())) {
        (0..=2, Some(at)) => (at..at + 1, rng.char('0'..='2').into()),
        (3, _) => (lines[line]..lines[line], fill(rng, declarations) + "\n"),
        (4, _) => (lines[line]..lines[line], fill(rng, &INSTRUCTIONS) + "\n"),
        (5, _) if line + 1 < lines.len() => (lines[line]..lines[line + 1], String::new()),
        _ => {
            let junk =
                ["<", "'", "\"", "<!--", "</xsl:template>", "<p>", "(:", "&", " ", "numpic:"];
            (anywhere..anywhere, rng.choice(junk).unwrap().into())
        }
    }
}

#[test]
fn edits_among_declarations_give_the_diagnostics_of_a_fresh_open() {
    let other = "<xsl:variable name='v2' select='0'/><xsl:variable name='o' \
        select='format-number(1, $v1)'/>";
    let project = Project::new(&[("other.xsl", &stylesheet("3.0", other))]);
    let capabilities =
        json!({"textDocument": {"publishDiagnostics": {"relatedInformation": true}}});
    let [mut client, mut fresh] = [(); 2].map(|()| start(&project, capabilities.clone()));
    let mut rng = Rng::with_seed(11);
    let hosts: [(&str, &[&str]); 3] = [("xsl", &XSLT), ("sch", &SCHEMATRON), ("xq", &XQUERY)];
    let rounds = std::env::var("NUMPIC_ROUNDS").map_or(24, |rounds| rounds.parse().unwrap());
    for (extension, declarations) in hosts.into_iter().cycle().take(rounds) {
        let (uri, mut text) = (
            uri_of(&project, &format!("a.{extension}")),
            document(&mut rng, extension, declarations),
        );
        client.open(&uri, &text);
        let mut undo = None;
        for version in 2..22 {
            // Most edits are taken back, so that the text is sound much of the time.
            let is_undone = undo.is_some() && rng.u8(..4) > 0;
            let next = if is_undone { undo.take() } else { None };
            let (range, insertion) = next.unwrap_or_else(|| edit(&mut rng, &text, declarations));
            undo = (!is_undone).then(|| {
                (range.start..range.start + insertion.len(), text[range.clone()].to_string())
            });
            let [from, to] = [range.start, range.end].map(|offset| position_at(&text, offset));
            client.edit(&uri, version, from, to, &insertion);
            text.replace_range(range, &insertion);
            assert_eq!(client.published(&uri, version), fresh.open(&uri, &text), "{text}");
            fresh.close(&uri);
        }
        client.close(&uri);
    }
}
