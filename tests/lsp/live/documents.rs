//! The assertions that fire, shown in the open document.

use serde_json::{Value, json};

use super::{CONFIGURED, Editor, schema};
use crate::support::text;

const TOTAL: &str = "<rule context='bill'>\n<assert id='T-1' \
    test='xs:decimal(total) = sum(part/xs:decimal(.)) + 1'>The total is the sum.</assert></rule>";
const SENTENCE: &str = "total is 30.30, and the rule wants 31.3: it is 1 too low.";

fn with_rules(rules: &str, more: &[(&str, &str)]) -> Editor {
    let related = json!({"textDocument": {"publishDiagnostics": {"relatedInformation": true}}});
    Editor::with(&[&[("a.sch", &*schema(rules))], more].concat(), related)
}

impl Editor {
    /// Waits until the current text of a document has diagnostics with exactly these codes.
    fn wait_for_codes(&mut self, name: &str, codes: &[&str]) -> Vec<Value> {
        let (uri, version) = (self.uri(name), self.open[name].0);
        let published = self.client.wait(|message| {
            let params = &message["params"];
            let has_codes = |all: &Vec<Value>| {
                all.iter().map(|it| it["code"].as_str().unwrap_or("")).eq(codes.iter().copied())
            };
            params["uri"] == uri
                && params["version"] == version
                && params["diagnostics"].as_array().is_some_and(has_codes)
        });
        self.client.forget();
        published["params"]["diagnostics"].as_array().unwrap().clone()
    }

    fn quick_fixes(&mut self, name: &str, at: &str) -> Vec<Value> {
        let place = self.place(name, at);
        let asked = json!({"range": {"start": place, "end": place}, "context": {"diagnostics": [], "only": ["quickfix"]}});
        self.ask("textDocument/codeAction", name, asked).as_array().unwrap().clone()
    }
}

#[test]
fn a_rule_fires_at_its_amount_and_the_fix_clears_it() {
    for start in ["", "\u{FEFF}<!-- é𐒠 -->\r\n"] {
        let mut editor = with_rules(TOTAL, &[CONFIGURED]);
        editor.project.write("bill.xml", [start, super::BILL].concat());
        editor.open("bill.xml");
        let found = editor.wait_for_codes("bill.xml", &["T-1"]).remove(0);
        let range = json!({"start": editor.place("bill.xml", "30.30"), "end": editor.place("bill.xml", "</total>")});
        assert_eq!((&found["range"], &found["severity"]), (&range, &json!(1)));
        assert_eq!(found["message"], format!("{SENTENCE}\nThe total is the sum."));
        let related = found["relatedInformation"].as_array().unwrap();
        assert!(text(&related[0]["message"]).starts_with("31.3 = 30.3 part, lines"), "{related:?}");
        assert_eq!(related.last().unwrap()["location"]["uri"], editor.uri("a.sch"));
        let fix = editor.quick_fixes("bill.xml", "30.30").remove(0);
        assert_eq!(fix["title"], "Write 31.30, as T-1 wants");
        assert_eq!(
            fix["edit"]["changes"][editor.uri("bill.xml")],
            json!([{"range": range, "newText": "31.30"}])
        );
        editor.replace("bill.xml", "30.30", "31.30");
        editor.wait_for_codes("bill.xml", &[]);
    }
}

#[test]
fn a_wanted_value_is_tried_before_it_is_offered() {
    let titles = |test: &str, other: &str| {
        let rules = format!(
            "<rule context='bill'><assert id='A' test='{test}'/><assert id='B' test='{other}'/></rule>"
        );
        let mut editor = with_rules(&rules, &[CONFIGURED]);
        editor.project.write("bill.xml", "<bill><a>0.1</a><b>0.2</b><total>5</total></bill>");
        editor.open("bill.xml");
        editor.wait_for_codes("bill.xml", &["A"]);
        let fixes = editor.quick_fixes("bill.xml", "5</total>");
        Vec::from_iter(fixes.iter().map(|it| text(&it["title"]).to_string()))
    };
    assert_eq!(titles("total = a + a", "a"), ["Write 0.2, as A wants"]);
    assert_eq!(titles("total = a + a", "total > 1"), ["Write 0.2, as A wants; then B fires"]);
    // In doubles, the sum is not 0.3.
    assert_eq!(titles("total = a + b", "a"), [""; 0]);
    // A validator would stop at this cast.
    assert_eq!(titles("total = a + a", "xs:integer(total)"), [""; 0]);
}

#[test]
fn edits_of_the_rules_count_whether_or_not_they_are_saved() {
    let mut editor = with_rules(TOTAL, &[CONFIGURED]);
    editor.open("bill.xml");
    editor.wait_for_codes("bill.xml", &["T-1"]);
    editor.project.write("a.sch", schema(&TOTAL.replace("T-1", "T-22")));
    editor.wait_for_codes("bill.xml", &["T-22"]);
    editor.open("a.sch");
    editor.replace("a.sch", " + 1", "");
    editor.wait_for_codes("bill.xml", &[]);
    editor.client.close(&editor.uri("a.sch"));
    editor.wait_for_codes("bill.xml", &["T-22"]);
}

#[test]
fn the_level_follows_the_flag_and_the_role() {
    let rules = "<rule context='bill' role='warn'><assert id='A' test='x' flag='fatal'/><assert id='B' test='x'/>
        <report id='C' test='part' role='INFO'/><assert id='D' test='x' flag='own' role='error'/></rule>";
    let mut editor = with_rules(rules, &[CONFIGURED]);
    editor.open("bill.xml");
    let found = editor.wait_for_codes("bill.xml", &["A", "B", "C", "D"]);
    assert_eq!(Vec::from_iter(found.iter().map(|it| it["severity"].clone())), [1, 2, 3, 1]);
    assert_eq!(found[0]["range"]["start"], editor.place("bill.xml", "bill>"));
}

#[test]
fn a_value_that_stops_the_validator_is_marked_and_broken_xml_is_left_alone() {
    let mut editor = with_rules(TOTAL, &[CONFIGURED]);
    editor.open("bill.xml");
    editor.replace("bill.xml", "20.20", "20,20");
    let found = editor.wait_for_codes("bill.xml", &["FORG0001"]).remove(0);
    assert_eq!(found["range"]["start"], editor.place("bill.xml", "20,20"));
    editor.replace("bill.xml", "</total>", "</tot");
    editor.wait_for_codes("bill.xml", &[]);
    assert_eq!(editor.titles("bill.xml")[1], "not checked, because the XML is not well-formed");
}

#[test]
fn an_xml_model_instruction_names_the_rules_and_the_phase() {
    let phases = "<phase id='draft'><active pattern='a'/></phase>\
        <pattern id='a'><rule context='bill'><assert id='A' test='x'/></rule></pattern><pattern>";
    let rules = schema(TOTAL).replace("<pattern>", phases);
    let mut editor = Editor::new(&[("rules/b c.sch", &rules)]);
    editor.open("bill.xml");
    editor.replace("bill.xml", "<bill>", "<?xml-model href='rules/b%20c.sch' schematypens='http://purl.oclc.org/dsdl/schematron'?><bill>");
    editor.wait_for_codes("bill.xml", &["A", "T-1"]);
    editor.replace("bill.xml", "?>", " phase='draft'?>");
    editor.wait_for_codes("bill.xml", &["A"]);
    for (old, new, reason) in [
        ("rules/", "gone/", "no such file"),
        ("gone/", "https://example.org/", "downloads nothing"),
    ] {
        editor.replace("bill.xml", old, new);
        let found = editor.wait_for_codes("bill.xml", &[""]).remove(0);
        assert!(text(&found["message"]).contains(reason), "{found}");
    }
}

#[test]
fn a_lens_offers_the_schemas_that_fit() {
    let other = schema("<rule context='order'><assert test='x'/></rule>");
    let mut editor = with_rules(TOTAL, &[("other.sch", &other)]);
    editor.open("bill.xml");
    assert_eq!(editor.titles("bill.xml"), ["Check with a.sch"]);
    editor.click("bill.xml", "Check with");
    editor.wait_for_codes("bill.xml", &["T-1"]);
    assert_eq!(
        editor.titles("bill.xml"),
        ["Rules: a.sch", "✗ 1 of 1 test fired", "Forget this choice"]
    );
    editor.click("bill.xml", "Forget");
    editor.wait_for_codes("bill.xml", &[]);
}

#[test]
fn the_rules_mark_what_fires_and_lead_to_the_amount() {
    let mut editor = Editor::with(
        &[("a.sch", &schema(TOTAL)), CONFIGURED],
        json!({"window": {"showDocument": {"support": true}}}),
    );
    editor.open("a.sch");
    for (title, name, line) in [
        ("✗ T-1".into(), "a.sch", 2),
        (format!("✗ T-1 fires at bill.xml:4: {SENTENCE}"), "bill.xml", 3),
    ] {
        editor.click("a.sch", &title);
        let shown = editor.client.wait(|message| message["method"] == "window/showDocument");
        assert_eq!(shown["params"]["uri"], editor.uri(name));
        assert_eq!(shown["params"]["selection"]["start"]["line"], line);
    }
}

#[test]
fn a_client_that_pulls_gets_the_verdicts_of_the_current_text() {
    let pulls = json!({"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": true}}});
    let mut editor = Editor::with(&[("a.sch", &schema(TOTAL)), CONFIGURED], pulls);
    editor.open("bill.xml");
    editor.replace("bill.xml", "30.30", "7");
    editor.client.wait(|message| message["method"] == "workspace/diagnostic/refresh");
    let found = editor.ask("textDocument/diagnostic", "bill.xml", json!({}));
    assert!(text(&found["items"][0]["message"]).starts_with("total is 7,"), "{found}");
}

#[test]
fn a_client_without_action_literals_gets_a_command_that_edits() {
    let plain = json!({"textDocument": {"codeAction": {}}});
    let mut editor = Editor::with(&[("a.sch", &schema(TOTAL)), CONFIGURED], plain);
    editor.open("bill.xml");
    editor.wait_for_codes("bill.xml", &["T-1"]);
    let command = editor.quick_fixes("bill.xml", "30.30").remove(0);
    assert_eq!(command["command"], "numpic.applyEdit");
    editor.client.request("workspace/executeCommand", command);
    let asked = editor.client.wait(|message| message["method"] == "workspace/applyEdit");
    assert!(asked.to_string().contains("31.30"), "{asked}");
}

#[test]
fn the_hovers_share_the_sentence_and_name_the_rules_that_read_a_value() {
    let other = "<assert id='T-2' test='total * 1 + 0 > 0'/><assert id='T-3' test='count(part) = 2'/></rule>";
    let mut editor = with_rules(&TOTAL.replace("</rule>", other), &[CONFIGURED]);
    editor.open("bill.xml");
    assert_eq!(
        editor.hover("bill.xml", "30.30"),
        "Read by:\n\n- ✗ T-1 · a.sch:3\n- ✓ T-2 · a.sch:3"
    );
    editor.open("a.sch");
    let expected = format!(
        "- {SENTENCE} · line 4\n  - 31.3 = 30.3 part (10.1 + 20.2) · line 2, 3\n  - + 1 in the rule"
    );
    assert_eq!(
        editor.hover("a.sch", "assert id"),
        format!("On bill.xml, T-1 fires:\n\n{expected}")
    );
}

#[test]
fn a_picture_in_a_translation_has_its_hover_and_its_finding_before_it_is_saved() {
    let code = super::printing("2.0", &["format-number(total, document('texts.xml')/*/amount)"]);
    let mut editor = Editor::new(&[
        ("a.xsl", &code),
        ("texts.xml", "<texts>\n<amount>#,##0.00</amount></texts>"),
    ]);
    editor.open("texts.xml");
    editor.replace("texts.xml", "0.00", "0.0");
    assert!(editor.hover("texts.xml", "#,##").contains("| 1234.5  | 1,234.5 "));
    editor.replace("texts.xml", "0.0", "0.0.0");
    let found = editor.wait_for_codes("texts.xml", &["FODF1310"]).remove(0);
    assert_eq!(found["range"]["start"], editor.place("texts.xml", "#,##"));
    editor.replace("texts.xml", "0.0.0", "0.00");
    editor.wait_for_codes("texts.xml", &[]);
}
