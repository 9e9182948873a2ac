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
    assert!(project.probed(&FLAGS)["probe"]["remarks"].to_string().contains("t/types.xsd`"));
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

#[test]
fn what_a_missing_file_would_declare_is_open_content() {
    let missing = [
        "<xs:import namespace='urn:t' schemaLocation='https://example.org/t.xsd'/>",
        "<xs:import namespace='urn:t' schemaLocation='lib/t.xsd'/>",
        "<xs:import namespace='urn:t'/>",
    ];
    let content = "<xs:simpleType name='small'><xs:restriction base='t:amount'>
        <xs:totalDigits value='9'/></xs:restriction></xs:simpleType>
        <xs:element name='r'><xs:complexType><xs:sequence><xs:element name='d'><xs:complexType>
        <xs:sequence><xs:element ref='t:Signature' minOccurs='0'/><xs:element ref='t:fee'/>
          <xs:element name='net' type='t:amount'/>
          <xs:element name='tax'><xs:complexType><xs:simpleContent><xs:extension base='small'/>
          </xs:simpleContent></xs:complexType></xs:element>
          <xs:element name='rebate' type='xs:decimal' minOccurs='0'/></xs:sequence>
        <xs:attribute name='rate' type='t:rate' use='required'/><xs:attributeGroup ref='t:common'/>
        </xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element>";
    let input = "<r xmlns:t='urn:t'><d rate='7' id='a'><t:Signature><t:Key/></t:Signature>\
                 <t:fee>2</t:fee><net>5</net><tax>1</tax><rebate>1</rebate></d></r>";
    for import in missing {
        let sum = "format-number(*:fee + net + tax + @rate + rebate, '0')";
        let project = printing(sum, &[]);
        project.write("order.xsd", schema("xmlns:t='urn:t'", &format!("{import}{content}")));
        ["in/a.xml", "in/b.xml"].iter().for_each(|name| project.write(name, input));
        let flags = ["--input", "in", "--schema", "order.xsd"];
        let found = in_words(project.probe(&flags));
        assert_one(found, "nan-on-input", "`rebate` is absent, which order.xsd:9 allows");
        let said = project.run(&[&["probe"], &flags[..]].concat()).stdout;
        assert_eq!(said.matches("may have any content").count(), 1, "{said}");
    }
}

#[test]
fn a_schema_that_is_too_large_when_written_out_is_refused() {
    let doubling = |tag: &str, open: &str, close: &str, first: &str| {
        let group = |n: usize| {
            let twice = format!("<xs:{tag} ref='g{}'/>", n - 1).repeat(2);
            format!("<xs:{tag} name='g{n}'>{open}{twice}{close}</xs:{tag}>")
        };
        let all = String::from_iter((1..=70).map(group));
        format!("<xs:{tag} name='g0'>{open}{first}{close}</xs:{tag}>{all}")
    };
    let element = "<xs:element name='p' minOccurs='0'/>";
    let repeated =
        "<xs:sequence maxOccurs='9'>".repeat(12) + element + &"</xs:sequence>".repeat(12);
    for content in [
        doubling("group", "<xs:sequence>", "</xs:sequence>", element),
        doubling("attributeGroup", "", "", "<xs:attribute name='a'/>"),
        format!("<xs:complexType name='t'>{repeated}</xs:complexType>"),
    ] {
        let project = plain("1 div n", "", "<d/>");
        project.write("order.xsd", schema("", &format!("{content}<xs:element name='r'/>")));
        let said = project.run(&[&["probe"], &FLAGS[..]].concat()).stderr;
        assert!(
            said.starts_with("numpic: order.xsd:2:") && said.contains("5000 particles"),
            "{said}"
        );
    }
}

#[test]
fn unions_that_double_are_refused() {
    let union = |n: usize| {
        let members = format!("<xs:union memberTypes='r{0} r{0}'/>", n - 1);
        format!(
            "<xs:simpleType name='u{n}'>{members}</xs:simpleType>\
             <xs:simpleType name='r{n}'><xs:restriction base='u{n}'/></xs:simpleType>"
        )
    };
    let first = "<xs:simpleType name='r0'><xs:restriction base='xs:int'/></xs:simpleType>";
    let (project, types) = (plain("1 div n", "", ""), String::from_iter((1..=50).map(union)));
    project.write(
        "order.xsd",
        schema("", &format!("{first}{types}<xs:element name='r' type='r50'/>")),
    );
    let said = project.run(&[&["probe"], &FLAGS[..]].concat()).stderr;
    assert!(said.starts_with("numpic: order.xsd:2:") && said.contains("5000 unions"), "{said}");
}

#[test]
fn a_limit_of_the_validator_is_not_called_invalid() {
    let project = plain("1 div n", "", "");
    let recursive = "<xs:element name='r'><xs:complexType><xs:sequence>\
                     <xs:element ref='r' minOccurs='0'/></xs:sequence></xs:complexType></xs:element>";
    project.write("order.xsd", schema("", recursive));
    project.write("order.xml", "<r>".repeat(300) + &"</r>".repeat(300));
    assert_refused(&project, &FLAGS, "order.xml:1:769: it can't be validated against order.xsd");
    let counted = "<xs:sequence minOccurs='0' maxOccurs='900'>".repeat(3)
        + "<xs:element name='n' minOccurs='0' maxOccurs='900'/>"
        + &"</xs:sequence>".repeat(3);
    let project = plain("1 div n", &counted, &format!("<d>{}</d>", "<n>1</n>".repeat(3)));
    let said = project.run(&[&["probe"], &FLAGS[..]].concat()).stderr;
    assert!(said.contains("can't be validated") && !said.contains("not valid "), "{said}");
}

#[test]
fn a_type_that_is_derived_from_itself_is_named() {
    let derived = |name, base| {
        format!("<xs:simpleType name='{name}'><xs:restriction base='{base}'/></xs:simpleType>\n")
    };
    let project = plain("1 div n", "", "");
    let types = [derived("net", "gross"), derived("gross", "net")].concat();
    project.write("order.xsd", schema("", &format!("{types}<xs:element name='r' type='net'/>")));
    let reason = "the schema can't be read: the type `net` is derived from itself, through `gross`";
    assert_refused(&project, &FLAGS, &format!("order.xsd:2:1: {reason}"));
}
