//! Where schemas come from, how they are put together, and what they allow.

use super::*;
use crate::proving::assert_one;
use crate::support::orders::{input, xsd};

const FOUND: &str = "`rebate` is absent, which order.xsd:3 allows";

fn schema(attributes: &str, content: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' {attributes}>\n{content}\
         </xs:schema>"
    )
}

/// An order in no namespace, whose content model starts on line 3 of its schema.
fn plain(expression: &str, model: &str, content: &str) -> Project {
    let project = printing(expression, &[]);
    let root = format!(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='d'><xs:complexType>\n\
         {model}</xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element>"
    );
    project.write("order.xsd", schema("", &root));
    project.write("order.xml", format!("<r>{content}</r>"));
    project
}

#[track_caller]
fn assert_refused(project: &Project, arguments: &[&str], start: &str) {
    let ran = project.run(&[&["probe"], arguments].concat());
    assert!(
        ran.status == 2 && ran.stderr.starts_with(&format!("numpic: {start}")),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_schema_is_named_by_the_settings_a_folder_or_the_input() {
    let project = printing(PRINTS_REBATE, &REBATE);
    project.write("other.xsd", schema("targetNamespace='urn:other'", "<xs:element name='order'/>"));
    assert_one(in_words(project.probe(&["--input", "order.xml", "--schema", "."])), "nan", FOUND);
    for settings in
        ["schemas = ['*.xsd']", "[[overrides]]\npaths = ['a.xsl']\nschemas = ['order.xsd']"]
    {
        project.write("numpic.toml", settings);
        assert_one(in_words(project.probe(&["--input", "order.xml"])), "nan", FOUND);
    }
    project.write("numpic.toml", "");
    let naming = |location: &str| {
        let hint = format!(
            "<d:order xmlns:i='http://www.w3.org/2001/XMLSchema-instance' \
             i:schemaLocation='urn:example:data {location}'"
        );
        project.write("in/a.xml", input(&REBATE).replace("<d:order", &hint));
        project.probed(&["--input", "in"])
    };
    assert!(text(&naming("../order.xsd")["diagnostics"][0]["message"]).contains(FOUND));
    let remarks = naming("https://example.org/o.xsd")["probe"]["remarks"].to_string();
    assert!(
        remarks.contains("Without an XSD") && remarks.contains("o.xsd` is no local file"),
        "{remarks}"
    );
}

#[test]
fn imports_and_includes_are_found_by_a_catalog_or_beside_the_schema() {
    let fields = [("rebate", "xmlns:t='urn:t' type='t:amount' minOccurs='0'", &["1.00"][..])];
    let project = printing(PRINTS_REBATE, &fields);
    let import = "<xs:import namespace='urn:t' schemaLocation='https://example.org/t/types.xsd'/>";
    project.write(
        "order.xsd",
        xsd(&fields).replacen("<xs:element", &format!("{import}<xs:element"), 1),
    );
    let types = |folder: &str| {
        let include = "<xs:include schemaLocation='more types/part.xsd'/>";
        project.write(&format!("{folder}/types.xsd"), schema("targetNamespace='urn:t'", include));
        let amount =
            "<xs:simpleType name='amount'><xs:restriction base='xs:decimal'/></xs:simpleType>";
        project.write(&format!("{folder}/more types/part.xsd"), schema("", amount));
    };
    types("lib");
    let refusal = project.run(&[&["probe"], &FLAGS[..]].concat()).stderr;
    assert!(
        refusal.starts_with("numpic: order.xsd:1:") && refusal.contains("never uses the network")
    );
    let listed = project.probe(&[&FLAGS[..], &["--schema", "lib/types.xsd"]].concat());
    assert_one(in_words(listed), "nan", "order.xsd:2");
    let entry = "<rewriteURI uriStartString='https://example.org/t/' rewritePrefix='lib/'/>";
    project.write(
        "catalog.xml",
        format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>"),
    );
    assert_one(found(&project), "nan", "order.xsd:2");
    project.write("catalog.xml", "");
    types(".");
    assert_one(found(&project), "nan", "order.xsd:2");
}

#[test]
fn the_line_is_that_of_the_group_or_the_attribute_that_allows_it() {
    let element = |name| format!("<xs:element name='{name}' type='xs:integer'/>\n");
    let group = format!(
        "<xs:sequence>\n<xs:sequence minOccurs='0'>\n{}{}</xs:sequence></xs:sequence>",
        element("net"),
        element("tax")
    );
    let project = plain("format-number(tax, '0')", &group, "<d><net>5</net><tax>1</tax></d>");
    assert_one(found(&project), "nan", "`tax` and `net` are absent, which order.xsd:4 allows");
    let attribute = |usage| {
        let model =
            format!("<xs:sequence/>\n<xs:attribute name='n' type='xs:integer' use='{usage}'/>");
        plain("format-number(@n, '0')", &model, "<d n='5'/>")
    };
    assert_one(found(&attribute("optional")), "nan", "`@n` is absent, which order.xsd:4 allows");
    assert_silent(&attribute("required"));
}

#[test]
fn a_witness_satisfies_the_assertions_of_xsd_1_1() {
    let with = |assertion: &str| {
        let model = format!(
            "<xs:sequence><xs:element name='n' type='xs:integer'/></xs:sequence>{assertion}"
        );
        plain("1 div xs:integer(n)", &model, "<d><n>5</n></d>")
    };
    assert_one(found(&with("<xs:assert test='n lt 9'/>")), "fails-on-input", "`n` is 0");
    assert_silent(&with("<xs:assert test='n ne 0'/>"));
}

#[test]
fn what_can_not_be_used_is_named_with_its_place() {
    let project = printing(PRINTS_REBATE, &REBATE);
    assert_refused(&project, &[], "there is no input to change");
    assert_refused(
        &project,
        &["--input", "order.xml", "--schema", "no.xsd"],
        "no.xsd: no such file",
    );
    assert_refused(
        &project,
        &["--input", "order.xml", "--schema", "a.xsl"],
        "a.xsl: it is neither an XSD",
    );
    project.write("order.xml", input(&REBATE).replace("1.00", "1,00"));
    assert_refused(&project, &FLAGS, "order.xml:3:1: it is not valid against order.xsd: ");
    project.write("order.xml", "<bill/>");
    assert_refused(&project, &FLAGS, "order.xml: no schema declares its root element, `bill`");
    project.write("order.xml", input(&REBATE));
    project.write("order.xsd", xsd(&REBATE).replace("d:money' min", "d:mony' min"));
    assert_refused(&project, &FLAGS, "order.xsd:3:1: the schema can't be read: ");
    project.write("order.xsd", xsd(&REBATE).replace("'0'/>", "'0'>"));
    assert_refused(&project, &FLAGS, "order.xsd:");
}

#[test]
fn a_broken_schema_for_the_root_is_named_beside_a_sound_one() {
    let project = printing(PRINTS_REBATE, &REBATE);
    project.write("strict.xsd", xsd(&REBATE).replace("d:money' min", "d:mony' min"));
    let flags = [&FLAGS[..], &["--schema", "strict.xsd"]].concat();
    assert_refused(&project, &flags, "strict.xsd:3:1: the schema can't be read: ");
}

#[test]
fn check_reads_no_schema() {
    let project = printing(PRINTS_REBATE, &REBATE);
    project.write("numpic.toml", "inputs = ['order.xml']\nschemas = ['gone.xsd', '[']");
    assert_eq!(project.check(&[]), [""; 0]);
    assert_refused(&project, &[], "numpic.toml:2:12: the schema gone.xsd: no such file");
}
