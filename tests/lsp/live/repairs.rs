//! Repairs, which are proved when they are asked for.

use serde_json::{Value, json};

use super::*;

const AUTOMATIC: u8 = 2;

fn with_drift() -> (Editor, Value) {
    let mut editor = Editor::new(&[CONFIGURED, ("a.xsl", &printing("2.0", &["sum(part)"]))]);
    editor.open("a.xsl");
    let range = editor.wait_for_rules("a.xsl", &["drift-on-input"])[0]["range"].clone();
    (editor, range)
}

#[test]
fn an_action_that_is_asked_for_by_hand_has_its_proof() {
    let (mut editor, range) = with_drift();
    editor.open("bill.xml");
    editor.replace("bill.xml", "10.10</part>\n<part>20.20", "10.30</part><part>0.40");
    editor.client.wait(|it| it.to_string().contains("10.700000000000001"));
    let actions = editor.ask(
        "textDocument/codeAction",
        "a.xsl",
        json!({"range": range, "context": {"diagnostics": []}}),
    );
    let title = "Cast the values to xs:decimal (10.700000000000001 → 10.7 on bill.xml; no other change on 1 input and ";
    assert!(text(&actions[0]["title"]).starts_with(title), "{actions}");
    assert_eq!(actions[0]["edit"]["changes"][editor.uri("a.xsl")][0]["newText"], "/xs:decimal(.)");
}

#[test]
fn what_the_editor_asks_for_by_itself_is_a_command_that_proves_it() {
    let (mut editor, range) = with_drift();
    let asked = json!({"range": range, "context": {"diagnostics": [], "triggerKind": AUTOMATIC}});
    let command = editor.ask("textDocument/codeAction", "a.xsl", asked)[0]["command"].clone();
    assert_eq!(command["title"], "Find a repair, and try it on the inputs");
    editor.client.chosen = json!({"title": "Cast the values to xs:decimal"});
    editor.client.request("workspace/executeCommand", command.clone());
    let question = editor.client.wait(|it| it["method"] == "window/showMessageRequest");
    assert!(text(&question["params"]["message"]).contains("30.299999999999997 → 30.3 on bill.xml"));
    let edit = editor.client.wait(|it| it["method"] == "workspace/applyEdit");
    assert!(edit.to_string().contains("/xs:decimal(.)"));

    let id = editor.client.begin("workspace/executeCommand", command);
    editor.replace("a.xsl", "</xsl:template>", " </xsl:template>");
    let answer = editor.client.wait(|it| it["id"] == id && it["method"].is_null());
    assert!(answer.to_string().contains("has changed meanwhile"), "{answer}");
}
