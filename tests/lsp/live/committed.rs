//! Values that differ from the last commit.

use serde_json::json;

use super::{CONFIGURED, Editor, printing, schema};

fn committed(name: &str, code: &str, capabilities: serde_json::Value) -> Editor {
    let mut editor = Editor::with(&[CONFIGURED, (name, code)], capabilities);
    editor.project.commit();
    editor.open(name);
    editor
}

fn code() -> String {
    printing(
        "2.0",
        &["format-number(total, '0.00')", "part ! format-number(., '0.00')", "count(part)"],
    )
}

impl Editor {
    /// Asks until the hints are these, as a client does after each refresh.
    fn wait_for_hints(&mut self, name: &str, wanted: &[&str]) {
        for _ in 0..600 {
            if self.hints(name) == wanted {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        assert_eq!(self.hints(name), wanted);
    }
}

#[test]
#[ignore = "needs git"]
fn a_hint_has_the_value_of_the_last_commit_and_a_lens_counts_the_changes() {
    let mut editor = committed("a.xsl", &code(), json!({}));
    assert_eq!(editor.hints("a.xsl"), ["→ 30.30", "→ 10.10 … ×2", "→ 2"]);
    editor.replace("a.xsl", "0.00", "0.0");
    editor.replace("a.xsl", "0.00", "0.0");
    editor.wait_for_hints("a.xsl", &["→ 30.3 (was 30.30)", "→ 10.1 (was 10.10) … ×2", "→ 2"]);
    let lens = editor.lenses("a.xsl").pop().unwrap();
    assert_eq!(lens["title"], "3 changes since the last commit");
    let target = &lens["arguments"][0][1];
    assert_eq!(
        (&target["label"], &target["location"]["range"]["start"]["line"]),
        (&json!("line 2: 10.10 → 10.1"), &json!(3))
    );

    editor.project.write("a.xsl", &editor.open["a.xsl"].1);
    editor.project.commit();
    editor.wait_for_hints("a.xsl", &["→ 30.3", "→ 10.1 … ×2", "→ 2"]);
    assert!(editor.titles("a.xsl").iter().all(|it| !it.contains("commit")));
}

#[test]
#[ignore = "needs git"]
fn a_client_that_refreshes_is_told_when_the_changes_are_known() {
    let mut editor =
        committed("a.xsl", &code(), json!({"workspace": {"inlayHint": {"refreshSupport": true}}}));
    editor.replace("a.xsl", "count(part)", "count(*)");
    while !editor.hints_now("a.xsl").contains(&"→ 3 (was 2)".into()) {
        editor.client.wait(|message| message["method"] == "workspace/inlayHint/refresh");
    }
}

#[test]
#[ignore = "needs git"]
fn an_assertion_says_that_it_has_begun_to_fire() {
    let rules = schema("<rule context='bill'><assert id='T' test='total > 30'/></rule>");
    let mut editor = committed("a.sch", &rules, json!({}));
    editor.replace("a.sch", "> 30", "> 31");
    editor.wait_for_hints("a.sch", &["✗ fires (new)"]);
}

#[test]
#[ignore = "needs git"]
fn it_can_be_turned_off() {
    let mut editor = committed("a.xsl", &code(), json!({}));
    editor.replace("a.xsl", "count(part)", "count(*)");
    editor.wait_for_hints("a.xsl", &["→ 30.30", "→ 10.10 … ×2", "→ 3 (was 2)"]);
    let settings = json!({"settings": {"numpic": {"compareWithCommit": false}}});
    editor.client.notify("workspace/didChangeConfiguration", settings);
    assert_eq!(editor.hints("a.xsl"), ["→ 30.30", "→ 10.10 … ×2", "→ 3"]);
}
