//! Offering, picking and saving an input.

use serde_json::json;

use super::{BILL, CONFIGURED, Editor, printing};
use crate::support::lsp::position;
use crate::support::{stylesheet, text};

#[test]
fn the_documents_that_fit_are_offered() {
    let code = printing("2.0", &["total * 2"])
        .replace("match='/bill'", "match='/bill | o:order' xmlns:o='urn:o'");
    let mut editor = Editor::new(&[
        ("a.xsl", &code),
        ("b.xsl", &stylesheet("2.0", "<xsl:template match='book'/>")),
        ("in/order.xml", "<p:order xmlns:p='urn:o'><p:half-typ"),
        ("in/second.XML", BILL),
        ("in/foreign.xml", "<order xmlns='urn:other'/>"),
        ("build.xml", "<project><target/><javac/><jar/><total/></project>"),
        ("result.xml", "<o:page xmlns:o='urn:o'/>"),
    ]);
    ["a.xsl", "b.xsl"].into_iter().for_each(|name| editor.open(name));
    assert_eq!(
        editor.titles("a.xsl"),
        ["Run on bill.xml", "Run on second.XML", "Choose among 3 inputs…"]
    );
    let all = editor.ask("numpic/inputs", "a.xsl", json!({}));
    let labels = Vec::from_iter(all.as_array().unwrap().iter().map(|it| text(&it["label"])));
    assert_eq!(labels, ["bill.xml", "in/second.XML", "in/order.xml"]);
    assert_eq!(editor.titles("b.xsl"), [""; 0]);
}

#[test]
fn a_pick_gives_values_and_only_saving_gives_findings() {
    let config = "# ours\r\nexclude = [ 'old' ]   # for now\r\n";
    let mut editor =
        Editor::new(&[("numpic.toml", config), ("a.xsl", &printing("2.0", &["sum(part)"]))]);
    editor.open("a.xsl");
    editor.click("a.xsl", "Run on bill.xml");
    assert_eq!(editor.hints("a.xsl"), ["→ 30.299999999999997 ⚠ exactly 30.3"]);
    assert_eq!(
        editor.titles("a.xsl"),
        ["Input: bill.xml", "Save to numpic.toml", "Probe this file"]
    );
    assert!(!editor.hover("a.xsl", "sum").contains("Rule"));
    assert_eq!(
        (editor.project.read("numpic.toml").as_str(), editor.project.check(&[]).len()),
        (config, 0)
    );

    editor.click("a.xsl", "Save");
    let added = "\r\n[[overrides]]\r\npaths = [\"/a.xsl\"]\r\ninputs = [\"bill.xml\"]\r\n";
    assert_eq!(editor.project.read("numpic.toml"), format!("{config}{added}"));
    editor.wait_for_rules("a.xsl", &["drift-on-input"]);
    assert_eq!(editor.project.check(&[]).len(), 1);
    assert_eq!(editor.titles("a.xsl"), ["Input: bill.xml", "Probe this file"]);
}

#[test]
fn a_pick_holds_for_the_modules_of_its_entry_and_can_be_taken_back() {
    let main = stylesheet("2.0", "<xsl:import href='lib.xsl'/>");
    let other = BILL.replace("30.30", "1");
    let files = [
        CONFIGURED,
        ("main.xsl", &main),
        ("lib.xsl", &printing("2.0", &["total * 2"])),
        ("other.xml", &other),
    ];
    let mut editor = Editor::new(&files);
    ["main.xsl", "lib.xsl"].into_iter().for_each(|name| editor.open(name));
    for (input, hint) in [(json!(editor.uri("other.xml")), "→ 2"), (json!(null), "→ 60.6")] {
        let command =
            json!({"command": "numpic.useInput", "arguments": [editor.uri("main.xsl"), input]});
        assert!(editor.client.request("workspace/executeCommand", command).is_null());
        assert_eq!(editor.hints("lib.xsl"), [hint]);
    }
}

#[test]
fn a_plain_client_picks_from_a_message_and_has_the_lenses_as_actions() {
    let mut editor = Editor::new(&[("a.xsl", &printing("2.0", &["total * 2"]))]);
    editor.open("a.xsl");
    let top = json!({"range": {"start": position(0, 0), "end": position(0, 0)}, "context": {"diagnostics": []}});
    assert_eq!(
        editor.ask("textDocument/codeAction", "a.xsl", top)[0]["command"]["command"],
        "numpic.useInput"
    );
    editor.client.chosen = json!({"title": "bill.xml"});
    let command = json!({"command": "numpic.pickInput", "arguments": [editor.uri("a.xsl")]});
    editor.client.request("workspace/executeCommand", command);
    assert_eq!(editor.hints("a.xsl"), ["→ 60.6"]);
}

#[test]
fn what_can_not_be_done_is_said() {
    let code = printing("2.0", &["total * 2"]);
    let files = [
        ("numpic.toml", "inputs = ['gone.xml']"),
        ("a.xsl", &code),
        ("ns.xml", "<a xmlns='urn:a'/>"),
    ];
    let mut editor = Editor::new(&files);
    editor.open("a.xsl");
    assert!(
        editor.titles("a.xsl")[0].contains("numpic.toml:1:11: the input gone.xml: no such file")
    );
    let mut refusal = |command: &str, input: &str| {
        let arguments = json!([editor.uri("a.xsl"), editor.uri(input)]);
        let answer = editor.client.request(
            "workspace/executeCommand",
            json!({"command": command, "arguments": arguments}),
        );
        answer["error"]["message"].as_str().unwrap_or("").to_string()
    };
    assert_eq!(refusal("numpic.useInput", "none.xml"), "there is no file none.xml");
    assert_eq!(refusal("numpic.useInput", "ns.xml"), "");
    assert!(refusal("numpic.saveInput", "").contains("never declares the namespace of ns.xml"));
    assert_eq!(editor.project.read("numpic.toml"), files[0].1);
}

#[test]
fn what_the_run_reads_decides_the_offers() {
    let code = printing("2.0", &["sum(part) * doc('texts/en.xml')/texts/total"]);
    let strict = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='bill'>\
                  <xs:complexType><xs:sequence><xs:any processContents='skip' maxOccurs='3'/>\
                  </xs:sequence></xs:complexType></xs:element></xs:schema>";
    let texts = "<texts><total>1</total></texts>";
    let mut editor = Editor::new(&[
        ("a.xsl", &code),
        ("bill.xsd", strict),
        ("a/blank.xml", "<bill><total/></bill>"),
        ("another.xml", &BILL.replace("<total>", "<part>1</part><total>")),
        ("in/march.bill", BILL),
        ("expected.xml", BILL),
        ("texts/en.xml", texts),
        ("texts/de.xml", texts),
    ]);
    editor.open("a.xsl");
    let all = editor.ask("numpic/inputs", "a.xsl", json!({}));
    let labels = Vec::from_iter(all.as_array().unwrap().iter().map(|it| text(&it["label"])));
    assert_eq!(labels, ["bill.xml", "in/march.bill", "a/blank.xml"]);
}
