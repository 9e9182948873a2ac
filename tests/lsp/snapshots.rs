//! Whole hovers and hints. `UPDATE_EXPECT=1 cargo test` writes the snapshots again.

use expect_test::expect_file;
use serde_json::json;

use crate::support::lsp::{position, position_at};
use crate::support::{Project, stylesheet};
use crate::{start, uri_of};

/// The version of XSLT, and the content of a template with `‸` for the cursor.
const HOVERS: [(&str, &str); 20] = [
    ("3.0", "{‸format-number(total, '#,##0.00')}"),
    ("3.0", "{‸format-number(1234.565, '#.##0,00 €', 'eu')}"),
    ("3.0", "{‸format-number(total, '#.###')}"),
    ("3.0", "{‸format-number(total, '0.0##')}"),
    ("1.0", "{‸format-number(total, '#.##')}"),
    ("3.0", "{format-number(total, '#‸,##0%')}"),
    ("3.0", "{‸format-number(total, '0.0.0')}"),
    ("3.0", "{‸format-number(total, $picture)}"),
    ("3.0", "{‸format-number(total, @picture)}"),
    ("3.0", "{‸format-integer(position(), 'Ww;o')}"),
    ("3.0", "{‸format-date(xs:date(due), '[D1o] [MNn] [Y]')}"),
    ("3.0", "{10 ‸div 3}"),
    ("3.0", "{1 ‸div 0}"),
    ("1.0", "{0.1 ‸+ 0.2}"),
    ("3.0", "{@price ‸* @count}"),
    ("3.0", "{‸round(xs:decimal(@price), 2)}"),
    ("3.0", "{current-date() ‸- xs:date(due)}"),
    ("3.0", "{‸count(1 to 2000000)}"),
    ("3.0", "<xsl:for-each select='line'><p a='{. ‸* 2}'/></xsl:for-each>"),
    ("3.0", "<xsl:number ‸format='1.a' level='multiple'/>"),
];

fn document(version: &str, content: &str) -> String {
    let content = if content.starts_with('{') { &format!("<p a=\"{content}\"/>") } else { content };
    let declarations = "<xsl:decimal-format name='eu' decimal-separator=',' grouping-separator='.'/>\
        <xsl:param name='picture' select=\"'0.00'\"/>";
    stylesheet(version, &format!("{declarations}<xsl:template match='/'>{content}</xsl:template>"))
}

#[test]
fn hovers() {
    let project = Project::new(&[]);
    let capabilities = json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}});
    let (mut client, uri) = (start(&project, capabilities), uri_of(&project, "a.xsl"));
    let mut all = String::new();
    for (version, content) in HOVERS {
        let marked = document(version, content);
        let (text, offset) = (marked.replace('‸', ""), marked.find('‸').unwrap());
        client.open(&uri, &text);
        let hover = client.hover(&uri, position_at(&text, offset));
        all += &format!("=== {version} {content}\n{hover}\n\n");
        client.close(&uri);
    }
    let folder = regex::Regex::new(r"\(file:[^)]*/").unwrap();
    expect_file!["snapshots/hovers.txt"].assert_eq(&folder.replace_all(&all, "(…/"));
}

#[test]
fn inlay_hints() {
    let lines = [
        "format-number(total, '#,##0.00'),",
        "format-number(-1234.5, '0.0;(0.0)'),",
        "format-date(xs:date(due), '[D01].[M01].[Y]'),",
        "format-integer(n, 'I'),",
        "10 div 4 + 1, 0.1e0 + 0.2e0, xs:decimal('1.50'),",
        "price * (1 + 19 div 100), -1",
    ];
    let project = Project::new(&[]);
    let (mut client, uri) = (start(&project, json!({})), uri_of(&project, "a.xq"));
    client.open(&uri, &lines.join("\n"));
    let range = json!({"start": position(0, 0), "end": position(lines.len(), 0)});
    let asked = json!({"textDocument": {"uri": uri}, "range": range});
    let mut shown = lines.map(String::from);
    for hint in client.request("textDocument/inlayHint", asked).as_array().unwrap().iter().rev() {
        let [line, column] =
            ["line", "character"].map(|key| hint["position"][key].as_u64().unwrap());
        let [label, tooltip] = ["label", "tooltip"].map(|key| hint[key].as_str().unwrap());
        shown[line as usize].insert_str(column as usize, &format!("«{label} | {tooltip}»"));
    }
    expect_file!["snapshots/hints.txt"].assert_eq(&(shown.join("\n") + "\n"));
}
