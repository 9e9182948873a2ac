//! What a DTD makes of an input.

use serde_json::Value;

use crate::stylesheets::{at_root, numbers, sheet, show};
use crate::support::Project;

const DTD: &str = "<!ENTITY % lines '(line*)'><!ELEMENT r %lines;><!ELEMENT line (#PCDATA)>
    <!ATTLIST line qty CDATA '3'><!ENTITY five '5'>";

fn input(identifier: &str, body: &str) -> String {
    format!("<!DOCTYPE r {identifier}>\n<r>\n <line>{body}</line>\n</r>")
}

fn run(files: &[(&str, &str)], expressions: &[&str], processor: &str) -> Value {
    let project = Project::new(files);
    let body = String::from_iter(expressions.iter().map(|it| show(it)));
    project.write("a.xsl", sheet("1.0", &at_root(&body)));
    let arguments = ["trace", "a.xsl", "--input", files[0].0, "--format", "json", "--processor"];
    project.run(&[&arguments[..], &[processor]].concat()).json()["runs"][0].clone()
}

#[test]
fn a_local_dtd_gives_defaults_and_entities_and_only_saxon_drops_its_white_space() {
    let files = [("in.xml", &*input("SYSTEM 'dtd/r.dtd'", "&five;")), ("dtd/r.dtd", DTD)];
    for (processor, expected) in [("saxon", "15 1"), ("libxslt", "15 3")] {
        let run = run(&files, &["line * line/@qty", "count(node())"], processor);
        assert_eq!((numbers(&run), &run["complete"]), (expected.into(), &true.into()), "{run}");
    }
}

#[test]
fn only_a_catalog_leads_out_of_the_project() {
    let document = input("PUBLIC 'r' '../../r.dtd'", "5");
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
        <public publicId='r' uri='../r.dtd'/></catalog>";
    let with = |config| {
        let files = [("p/q/in.xml", &*document), ("r.dtd", DTD), ("p/map.xml", catalog)];
        numbers(&run(&[&files[..], &[("p/numpic.toml", config)]].concat(), &["*/@qty"], "saxon"))
    };
    assert_eq!([with("catalogs = ['map.xml']"), with("")], ["3", "?"]);
}

#[test]
fn a_dtd_that_is_missing_is_a_gap_only_where_it_could_matter() {
    let document = input("SYSTEM 'http://example.org/r.dtd'", "5<v n='2'/>");
    let outcome = |document: &str, expression| {
        let run = run(&[("in.xml", document)], &[expression], "saxon");
        (numbers(&run), run["gaps"].to_string().contains("example.org/r.dtd"))
    };
    assert_eq!(outcome(&document, "line * line/v/@n"), ("10".into(), false));
    for expression in ["line/@qty", "//@qty", "count(line[@qty])"] {
        assert_eq!(outcome(&document, expression), ("?".into(), true), "{expression}");
    }
    assert!(outcome(&document, "count(line/@*)").1 && outcome(&document, "count(node())").1);
    let standalone = format!("<?xml version='1.0' standalone='yes'?>{document}");
    assert_eq!(outcome(&standalone, "line/@qty"), ("NaN".into(), false));
}

#[test]
fn a_document_that_only_numpic_can_not_read_may_be_available() {
    let other = input("SYSTEM 'none.dtd'", "&five;");
    let files = [("in.xml", "<r/>"), ("other.xml", &other), ("bad.xml", "<r>")];
    let tests = ["other", "bad", "none"].map(|name| format!("doc-available('{name}.xml')"));
    assert_eq!(numbers(&run(&files, &tests.each_ref().map(String::as_str), "saxon")), "? 0 0");
}
