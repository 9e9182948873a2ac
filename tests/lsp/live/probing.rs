//! "Probe this file".

use serde_json::{Value, json};

use super::{CONFIGURED, Editor, printing};
use crate::support::text;

const XSD: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='bill'>\
    <xs:complexType><xs:sequence><xs:element name='part' type='xs:decimal' maxOccurs='unbounded'/>\
    <xs:element name='total' type='xs:decimal' minOccurs='0'/></xs:sequence></xs:complexType>\
    </xs:element></xs:schema>";

fn showing() -> Value {
    json!({"window": {"workDoneProgress": true, "showDocument": {"support": true}}})
}

fn is_progress(kind: &str) -> impl Fn(&Value) -> bool {
    move |message| {
        let token = message["params"]["token"].as_str().unwrap_or("");
        token.starts_with("numpic/probe") && message["params"]["value"]["kind"] == kind
    }
}

#[test]
fn a_finding_has_a_lens_a_witness_and_a_fix_until_the_next_edit() {
    let code = printing("2.0", &["format-number(total, '0.00')"]);
    let files = [("numpic.toml", "schemas = ['bill.xsd']"), ("bill.xsd", XSD), ("a.xsl", &code)];
    let mut editor = Editor::with(&files, showing());
    ["a.xsl", "bill.xml"].into_iter().for_each(|name| editor.open(name));
    editor.click("a.xsl", "Run on");
    editor.replace("bill.xml", "10.10", "77");
    let outcome = editor.click("a.xsl", "Probe this file");
    assert!(text(&outcome["summary"]).starts_with("1 fault in "), "{outcome}");
    assert_eq!(editor.client.wait(is_progress("begin"))["params"]["value"]["cancellable"], true);
    editor.client.wait(is_progress("end"));

    editor.click("a.xsl", "Witness: this prints NaN when `total` is absent");
    let shown = editor.client.wait(|message| message["method"] == "window/showDocument");
    let path = url::Url::parse(text(&shown["params"]["uri"])).unwrap().to_file_path().unwrap();
    let witness = std::fs::read_to_string(&path).unwrap();
    assert_eq!(witness, "<bill>\n<part>77</part>\n<part>20.20</part>\n\n</bill>");
    let asked = json!({"range": outcome["findings"][0]["location"]["range"], "context": {"diagnostics": []}});
    let actions = editor.ask("textDocument/codeAction", "a.xsl", asked);
    let titles =
        actions.as_array().unwrap().iter().filter_map(|it| text(&it["title"]).split(" (").next());
    let expected = [
        "Print nothing if `total` is absent or empty",
        "Count an absent `total` as 0",
        "Open the witness",
    ];
    assert_eq!(Vec::from_iter(titles.take(expected.len())), expected);

    editor.replace("a.xsl", "(total", "(sum(total)");
    assert!(editor.titles("a.xsl").iter().all(|title| !title.starts_with("Witness")));
    assert!(text(&editor.click("a.xsl", "Probe")["summary"]).starts_with("No fault in "));

    editor.client.request("shutdown", Value::Null);
    editor.client.notify("exit", Value::Null);
    editor.client.child.wait().unwrap();
    assert!(!path.parent().unwrap().exists());
}

#[test]
fn a_probe_is_cancelled_by_the_user_by_its_request_and_by_an_edit() {
    let slow = "some $a in 1 to 9999, $b in 1 to 9999 satisfies $a = -$b - total";
    let mut editor = Editor::with(&[CONFIGURED, ("a.xsl", &printing("2.0", &[slow]))], showing());
    editor.open("a.xsl");
    for way in ["progress", "request", "edit"] {
        let id = editor
            .client
            .begin("numpic/probe", json!({"textDocument": {"uri": editor.uri("a.xsl")}}));
        let token = editor.client.wait(is_progress("begin"))["params"]["token"].clone();
        match way {
            "progress" => {
                editor.client.notify("window/workDoneProgress/cancel", json!({"token": token}))
            }
            "request" => editor.client.notify("$/cancelRequest", json!({"id": id})),
            _ => editor.replace("a.xsl", "9999", "9998"),
        }
        assert_eq!(editor.client.response(id)["error"]["code"], -32800, "{way}");
        editor.client.wait(is_progress("end"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_cancelled_probe_of_a_large_input_gives_its_memory_back() {
    let large = format!("<bill>{}</bill>", "<part>10.10</part>".repeat(100_000));
    let code = printing("2.0", &["part[1] * 2"]);
    let settings = ("numpic.toml", "inputs = ['bill.xml']\nschemas = ['bill.xsd']");
    let files = [settings, ("bill.xsd", XSD), ("bill.xml", &large), ("a.xsl", &code)];
    let mut editor = Editor::with(&files, showing());
    editor.open("a.xsl");
    editor.hints("a.xsl");
    let (before, uri) = (editor.client.resident_kilobytes().unwrap(), editor.uri("a.xsl"));
    let id = editor.client.begin("numpic/probe", json!({"textDocument": {"uri": uri}}));
    editor.client.wait(is_progress("report"));
    let growth =
        |editor: &Editor| editor.client.resident_kilobytes().unwrap().saturating_sub(before);
    let during = growth(&editor);
    editor.client.notify("$/cancelRequest", json!({"id": id}));
    // This comes when the work has ended.
    editor.client.wait(is_progress("end"));
    assert!(2 * growth(&editor) < during, "{} kB of {during} are left", growth(&editor));
}

#[test]
fn a_probe_needs_an_input() {
    let mut editor = Editor::new(&[("a.xsl", &printing("2.0", &["total * 2"]))]);
    editor.open("a.xsl");
    assert!(
        text(&editor.ask("numpic/probe", "a.xsl", json!({}))["error"]["message"])
            .contains("no input")
    );
}

/// An editor that has probed a stylesheet with one fault, and the path of its witness.
fn with_witness(capabilities: Value) -> (Editor, std::path::PathBuf) {
    let code = printing("2.0", &["format-number(total, '0.00')"]);
    let including = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>\
                     <xs:include schemaLocation='bill.xsd'/></xs:schema>";
    let settings = ("numpic.toml", "inputs = ['bill.xml']\nschemas = ['all.xsd']");
    let files = [settings, ("all.xsd", including), ("bill.xsd", XSD), ("a.xsl", &code)];
    let mut editor = Editor::with(&files, capabilities);
    editor.open("a.xsl");
    let outcome = editor.click("a.xsl", "Probe this file");
    let witness = url::Url::parse(text(&outcome["findings"][0]["witness"])).unwrap();
    (editor, witness.to_file_path().unwrap())
}

#[cfg(unix)]
#[test]
fn a_witness_is_private_and_goes_when_a_signal_ends_the_server() {
    use std::os::unix::fs::PermissionsExt;
    for signal in [libc::SIGTERM, libc::SIGHUP] {
        let (mut editor, witness) = with_witness(json!({}));
        let folder = witness.parent().unwrap();
        let modes =
            [folder, &witness].map(|it| it.metadata().unwrap().permissions().mode() & 0o777);
        assert_eq!(modes, [0o700, 0o600]);
        crate::support::send_signal(&editor.client.child, signal);
        let has_ended = |_| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            editor.client.child.try_wait().unwrap().is_some()
        };
        assert!((0..3_000).any(has_ended), "signal {signal} is ignored, as it is under `nohup`");
        assert!(!folder.exists(), "signal {signal}");
    }
}

#[test]
fn a_witness_goes_when_its_schema_changes() {
    let watching = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let stricter = XSD.replace(" minOccurs='0'", "");
    for (name, content) in [("bill.xsd", &*stricter), ("numpic.toml", CONFIGURED.1)] {
        let (mut editor, _) = with_witness(watching.clone());
        let has_witness =
            |editor: &mut Editor| editor.titles("a.xsl").iter().any(|it| it.starts_with("Witness"));
        assert!(has_witness(&mut editor));
        editor.project.write(name, content);
        let changes = json!({"changes": [{"uri": editor.uri(name), "type": 2}]});
        editor.client.notify("workspace/didChangeWatchedFiles", changes);
        assert!(!has_witness(&mut editor), "{name}");
    }
}
