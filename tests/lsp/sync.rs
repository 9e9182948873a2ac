//! Keeping up with the text, and ending.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::lsp::{position, position_at};
use crate::support::{Project, random};
use crate::{start, uri_of};

#[test]
fn positions_are_utf16_in_an_unsaved_buffer_with_crlf() {
    let mut client = start(&Project::new(&[]), json!({}));
    client.begin_open("untitled:one", "xquery", "1,\r\n'😀', format-number(1, '0.0')");
    assert!(client.published("untitled:one", 1).is_empty());
    client.edit("untitled:one", 2, position(1, 25), position(1, 25), ".");
    let found = client.published("untitled:one", 2);
    assert_eq!(found[0]["range"], json!({"start": position(1, 26), "end": position(1, 27)}));
    assert_eq!((&found[0]["code"], &found[0]["severity"]), (&json!("FODF1310"), &json!(1)));
}

#[test]
fn any_edits_give_the_diagnostics_of_a_fresh_open() {
    let project = Project::new(&[]);
    let (mut client, mut fresh, mut rng) =
        (start(&project, json!({})), start(&project, json!({})), Rng::with_seed(4));
    for round in 0..100 {
        let (extension, mut text) = random::document(&mut rng);
        let (uri, mut version) = (uri_of(&project, &format!("{round}.{extension}")), 1);
        client.open(&uri, &text);
        for _ in 0..4 {
            for _ in 0..rng.usize(1..4) {
                let (range, insertion) = random::edit(&mut rng, &text);
                version += 1;
                client.edit(
                    &uri,
                    version,
                    position_at(&text, range.start),
                    position_at(&text, range.end),
                    insertion,
                );
                text.replace_range(range, insertion);
            }
            assert_eq!(client.published(&uri, version), fresh.open(&uri, &text), "{text}");
            fresh.close(&uri);
        }
        client.close(&uri);
    }
}

#[test]
fn half_typed_xml_is_still_checked_and_other_xml_is_left_alone() {
    let project = Project::new(&[]);
    let mut client = start(&project, json!({}));
    let found = client.open(
        &uri_of(&project, "a.xsl"),
        &crate::selecting("<xsl:template match='/' <a>", "1 div 0"),
    );
    assert!(found.iter().any(|diagnostic| diagnostic["code"] == "FOAR0001"));
    let other = uri_of(&project, "pom.xml");
    client.begin_open(&other, "xml", "<project><a b='{1 div 0}'></project>");
    assert_eq!(client.published(&other, 1), [] as [Value; 0]);
}

#[test]
fn bad_messages_do_not_end_the_server() {
    let project = Project::new(&[]);
    let (mut client, uri) = (start(&project, json!({})), uri_of(&project, "a.xq"));
    client.open(&uri, "1");
    client.edit("file:///never/opened.xq", 2, position(0, 0), position(0, 0), "a");
    client.edit(&uri, 2, position(9, 9), position(99, 99), " div 0");
    client.send_raw("{not json");
    client.wait(|message| message["error"]["code"] == -32700);
    for method in ["no/such", "$/noSuch"] {
        assert_eq!(client.request(method, json!({}))["error"]["code"], -32601);
    }
    assert!(client.request("textDocument/hover", json!({"a": 1}))["error"].is_object());
    assert_eq!(client.published(&uri, 2)[0]["code"], "FOAR0001");
    let change = json!({
        "textDocument": {"uri": uri, "version": 3},
        "contentChanges": [{"text": "'HALF', 1 div 0"}],
    });
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": change});
    client.send_raw(&message.to_string().replace("HALF", "\\ud83d"));
    assert_eq!(client.published(&uri, 3)[0]["range"]["start"], position(0, 7));
}

#[test]
fn exit_ends_the_process_while_its_input_is_open() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut client = start(&Project::new(&[]), json!({}));
        if shuts_down {
            assert_eq!(client.request("shutdown", Value::Null), Value::Null);
        }
        client.notify("exit", Value::Null);
        assert_eq!(client.child.wait().unwrap().code(), Some(status));
    }
}

#[test]
fn a_byte_order_mark_may_stand_before_the_xml_declaration() {
    let project = Project::new(&[]);
    let text = format!("\u{FEFF}<?xml version='1.0'?>{}", crate::selecting("", "1"));
    assert_eq!(
        start(&project, json!({})).open(&uri_of(&project, "a.xsl"), &text),
        [] as [Value; 0]
    );
}
