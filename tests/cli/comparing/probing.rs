//! `numpic compare --probe`.

use serde_json::Value;

use super::sheet;
use crate::support::orders::{self, FLAGS, Field};
use crate::support::{Project, text};

const FIELDS: [Field; 3] = [
    ("net", "type='d:money'", &["20.00"]),
    ("gross", "type='d:money'", &["23.80"]),
    ("note", "type='xs:string'", &["7"]),
];

fn versions(old: &str, new: &str) -> Project {
    let code = |expression| sheet("2.0", &format!("«{expression}»")).replace("/bill", "/*/*");
    let project = orders::project("new.xsl", &code(new), &FIELDS);
    project.write("old.xsl", code(old));
    project
}

fn probed(project: &Project, more: &[&str]) -> Value {
    project.compared(
        &[&["compare", "new.xsl", "--from", "old.xsl", "--probe"], &FLAGS[..], more].concat(),
    )
}

#[test]
fn a_witness_has_one_change_and_shows_the_same_texts() {
    for (old, new) in [
        ("round(xs:decimal(net) * 0.19, 2)", "round-half-to-even(xs:decimal(net) * 0.19, 2)"),
        ("round(net * 19) div 100", "round-half-to-even(net * 19) div 100"),
        ("floor(net)", "xs:integer(number(net))"),
        ("number(note)", "xs:decimal(note)"),
        (
            "number(abs(xs:decimal(gross) - 1.19 * xs:decimal(net)) le 0.02)",
            "number(abs(xs:decimal(gross) - 1.19 * xs:decimal(net)) le 0.03)",
        ),
        ("number(gross > 5000)", "number(gross >= 5000)"),
    ] {
        let project = versions(old, new);
        let json = probed(&project, &["--witnesses", "found"]);
        let change = &json["changes"][0];
        assert_eq!(change["changes"].as_array().map(Vec::len), Some(1), "{old}: {json:#}");
        let again = project.compared(&[
            "compare",
            "new.xsl",
            "--from",
            "old.xsl",
            "--input",
            text(&change["witness"]),
        ]);
        assert_eq!(super::listed(&again)[0], super::listed(&json)[0]);
    }
}

#[test]
fn two_forms_that_are_equal_have_no_witness() {
    for (old, new) in [
        ("round(xs:decimal(net) * 0.19 * 100) div 100", "round(0.19 * xs:decimal(net), 2)"),
        ("net * 2", "net + net"),
        ("format-number(net, '#,##0.00')", "format-number(number(net), '#,###,##0.00')"),
    ] {
        let json = probed(&versions(old, new), &[]);
        assert!(
            json["changes"][0].is_null() && json["probe"]["tried"].as_u64() > Some(10),
            "{json:#}"
        );
    }
}

#[test]
fn a_change_that_the_input_shows_needs_no_witness() {
    let json = probed(&versions("net * 2", "net * 3"), &[]);
    assert_eq!(super::listed(&json), ["40 → 60"]);
    assert!(json["changes"][0]["witness"].is_null());
}
