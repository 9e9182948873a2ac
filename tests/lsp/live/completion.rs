//! Completion from the input and from the rest of the project.

use serde_json::json;

use super::{CONFIGURED, Editor, printing};
use crate::support::{stylesheet, text};

/// The first few labels with their details, at the start of a text. A request waits only a second
/// for what it needs, so it is repeated until the first is the expected one.
fn offered(editor: &mut Editor, before: &str, expected: &[&str]) {
    let mut found = Vec::new();
    for _ in 0..30 {
        let place = json!({"position": editor.place("a.xsl", before)});
        let all = editor.ask("textDocument/completion", "a.xsl", place);
        let describe =
            |it: &serde_json::Value| format!("{} {}", text(&it["label"]), text(&it["detail"]));
        found = all.as_array().unwrap().iter().take(expected.len()).map(describe).collect();
        if found == expected {
            return;
        }
    }
    assert_eq!(found, expected);
}

#[test]
fn the_names_of_the_input_at_the_focus() {
    let code = "<xsl:template match='/'><xsl:for-each select='//u:line' xmlns:u='urn:u'>\
        <xsl:value-of select='2 * '  /></xsl:for-each></xsl:template>\
        <xsl:template match='never' xmlns:u='urn:u'><xsl:value-of select='sum(u:price/)'/></xsl:template>";
    let mut editor = Editor::new(&[CONFIGURED, ("a.xsl", &stylesheet("2.0", code))]);
    let line = "<line n='1'><name>Tea</name><price><net>2.50</net></price><qty>3</qty></line>";
    editor.project.write("bill.xml", format!("<bill xmlns='urn:u'><total>9</total>{line}</bill>"));
    editor.open("a.xsl");
    offered(&mut editor, "'  />", &["@n 1", "u:qty 3", "u:price has net", "u:name Tea"]);
    offered(&mut editor, ")'/>", &["u:net 2.50"]);
}

#[test]
fn the_pictures_of_files_that_this_one_does_not_import() {
    let other = printing("2.0", &["format-number(a, '0.000 kg')", "format-number(b, '0.000 kg')"]);
    let own = printing("2.0", &["format-number(a, '00')", "format-number(a, '' )"]);
    let mut editor = Editor::new(&[("a.xsl", &own), ("sub/b.xsl", &other)]);
    editor.open("a.xsl");
    offered(&mut editor, "' )", &["0.000 kg → 1234.500 kg · used 2 times", "00 → 07 · used once"]);
}
