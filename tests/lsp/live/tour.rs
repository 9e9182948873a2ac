//! The steps of `docs/tour.md`.

use serde_json::{Value, json};

use super::Editor;
use crate::support::lsp::position_at;
use crate::support::text;

const CODE: &str = "invoice.xsl";

fn assert_told(fact: &str) {
    assert!(include_str!("../../../docs/tour.md").contains(fact), "the tour lacks {fact}");
}

fn assert_command_is_told(editor: &Editor, command: &str) {
    assert_told(
        editor.project.run(&[command, "--format", "concise"]).stdout.lines().next().unwrap(),
    );
}

/// Takes a quick fix, and saves the file.
fn fix(editor: &mut Editor, range: &Value, title: &str) {
    assert_told(title);
    let asked = json!({"range": range, "context": {"diagnostics": []}});
    let actions = editor.ask("textDocument/codeAction", CODE, asked);
    let action = actions
        .as_array()
        .unwrap()
        .iter()
        .find(|it| text(&it["title"]).starts_with(title))
        .unwrap();
    let (old, edits) = (editor.open[CODE].1.clone(), &action["edit"]["changes"][editor.uri(CODE)]);
    let offset = |place: &Value| {
        old.char_indices().map(|(at, _)| at).find(|&at| position_at(&old, at) == *place).unwrap()
    };
    let mut new = old.clone();
    for edit in edits.as_array().unwrap().iter().rev() {
        let span = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        new.replace_range(span, text(&edit["newText"]));
    }
    editor.replace(CODE, &old, &new);
    editor.project.write(CODE, new);
}

#[test]
fn the_tour_leads_to_two_fixed_faults() {
    let mut editor = Editor::new(&[
        (CODE, include_str!("../../../docs/tour/invoice.xsl")),
        ("bill.xml", include_str!("../../../docs/tour/bill.xml")),
        ("bill.xsd", include_str!("../../../docs/tour/bill.xsd")),
    ]);
    editor.open(CODE);
    editor.wait_for_rules(CODE, &["scaled-rounding"]);
    editor.click(CODE, "Run on bill.xml");
    assert_eq!(editor.hints(CODE)[2], "→ 8,07 € ⚠ exactly 8,08 €");
    assert!(editor.hover(CODE, "round(").contains("807.4999999999999 · exactly 807.5"));

    editor.click(CODE, "Save to numpic.toml");
    let proven = editor.wait_for_rules(CODE, &["drift-on-input"]);
    assert_command_is_told(&editor, "check");
    fix(&mut editor, &proven[0]["range"], "Cast the values to xs:decimal");
    assert_eq!(editor.hints(CODE)[2], "→ 8,08 €");

    let config = format!("schemas = [\"bill.xsd\"]\n{}", editor.project.read("numpic.toml"));
    editor.project.write("numpic.toml", config);
    let changes = json!({"changes": [{"uri": editor.uri("numpic.toml"), "type": 2}]});
    editor.client.notify("workspace/didChangeWatchedFiles", changes);
    let probed = editor.click(CODE, "Probe this file");
    assert_command_is_told(&editor, "probe");
    fix(
        &mut editor,
        &probed["findings"][0]["location"]["range"],
        "Count an absent `discount` as 0",
    );
    assert!(text(&editor.click(CODE, "Probe this file")["summary"]).starts_with("No fault"));
}
