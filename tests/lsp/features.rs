//! One request of each kind. What they say in each case is tested in `server/ide`.

use serde_json::{Value, json};

use crate::support::lsp::{Client, position};
use crate::support::text;

const URI: &str = "untitled:query";

fn with(query: &str, capabilities: Value) -> Client {
    let mut client = Client::start(&[], capabilities);
    client.begin_open(URI, "xquery", query);
    client
}

fn whole(client: &mut Client, method: &str, mut more: Value) -> Value {
    (more["textDocument"], more["range"]) =
        (json!({"uri": URI}), json!({"start": position(0, 0), "end": position(9, 0)}));
    client.request(method, more)
}

#[test]
fn a_hover_is_markdown_only_for_a_client_that_reads_it() {
    let query = "(: numpic: samples 19.999 :)\nformat-number(a, '#,##0.00')";
    let markdown = with(query, json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}}))
        .hover(URI, position(1, 2));
    let plain = with(query, json!({})).hover(URI, position(1, 2));
    assert!(markdown.contains('`') && markdown.contains("20.00"), "{markdown}");
    assert!(!plain.contains("```") && plain.contains("1,234.50"), "{plain}");
}

#[test]
fn inlay_hints_and_tokens() {
    let mut client = with("1 + 2, 3, format-number(a, '0.0')", json!({}));
    let hints = whole(&mut client, "textDocument/inlayHint", json!({}));
    assert_eq!(
        hints.as_array().unwrap().iter().map(|hint| text(&hint["label"])).collect::<Vec<_>>(),
        ["= 3", "1234.5 → 1234.5"]
    );
    let tokens = whole(&mut client, "textDocument/semanticTokens/full", json!({}));
    assert_eq!(tokens["data"], json!([0, 28, 1, 0, 0, 0, 1, 1, 1, 0, 0, 1, 1, 0, 0]));
}

#[test]
fn completion_and_signature_help() {
    let mut client = with("format-number(a, '')", json!({}));
    assert!(
        client.at("completion", URI, position(0, 18), json!({})).to_string().contains("1,234.50")
    );
    assert_eq!(client.at("signatureHelp", URI, position(0, 18), json!({}))["activeParameter"], 1);
}

#[test]
fn a_fix_an_ignore_and_fix_all() {
    let mut client = with("let $n := a return $n-1", json!({}));
    let actions =
        whole(&mut client, "textDocument/codeAction", json!({"context": {"diagnostics": []}}));
    let kinds: Vec<&str> =
        actions.as_array().unwrap().iter().map(|action| text(&action["kind"])).collect();
    assert_eq!(kinds, ["quickfix", "quickfix", "source.fixAll.numpic"]);
    assert_eq!(
        actions[1]["edit"]["changes"][URI][0]["newText"],
        "(: numpic: ignore hyphenated-variable :)\n"
    );
}

#[test]
fn a_cancelled_request_is_answered_as_cancelled() {
    let mut client = with("", json!({}));
    // The cancellation comes in the same write, and the request waits behind others.
    let slow = json!({"expression": "some $a in 1 to 9999, $b in 1 to 9999 satisfies $a = -$b"});
    let request =
        |id: u64| json!({"jsonrpc": "2.0", "id": id, "method": "numpic/evaluate", "params": slow});
    let cancel =
        |id: u64| json!({"jsonrpc": "2.0", "method": "$/cancelRequest", "params": {"id": id}});
    client.send_together(&[request(101), request(102), cancel(102)]);
    assert_eq!(client.response(102)["error"]["code"], -32800);
    assert!(client.response(101)["result"]["unknown"].is_string());
    assert_eq!(
        client.request("numpic/evaluate", json!({"expression": "1 + 1"}))["items"][0]["value"],
        "2"
    );
}

#[test]
fn a_long_answer_says_how_much_is_left_out() {
    let answer = with("", json!({})).request("numpic/evaluate", json!({"expression": "1 to 1005"}));
    assert_eq!((answer["items"].as_array().unwrap().len(), &answer["omitted"]), (1_000, &json!(5)));
}

#[test]
fn a_decimal_format_is_referred_to_through_a_variable() {
    let query =
        "declare decimal-format eu;\ndeclare variable $f := 'eu';\nformat-number(1, '0', $f)";
    let mut client = with(query, json!({}));
    let mut starts = |method, place| {
        let found =
            client.at(method, URI, place, json!({"context": {"includeDeclaration": false}}));
        Vec::from_iter(found.as_array().unwrap().iter().map(|it| it["range"]["start"].clone()))
    };
    assert_eq!(starts("references", position(0, 23)), [position(1, 24), position(2, 22)]);
    assert_eq!(starts("definition", position(2, 23)), [position(1, 17)]);
    let renamed = client.at("rename", URI, position(0, 23), json!({"newName": "de"}));
    assert_eq!(renamed["changes"][URI].as_array().unwrap().len(), 2);
}

#[test]
fn a_finding_links_to_the_page_of_its_rule() {
    let linking = json!({"textDocument": {"publishDiagnostics": {"codeDescriptionSupport": true}}});
    let mut client = with("1 div 0", linking);
    let found = &client.published(URI, 1)[0];
    assert_eq!(
        (text(&found["code"]), text(&found["data"]["rule"])),
        ("FOAR0001", "division-by-zero")
    );
    let page = url::Url::parse(text(&found["codeDescription"]["href"])).unwrap();
    let page = std::fs::read_to_string(page.to_file_path().unwrap()).unwrap();
    assert_eq!(page, crate::support::numpic(".".as_ref(), &["explain", "division-by-zero"]).stdout);
}

#[test]
fn a_picture_is_written_from_examples() {
    let ask = |examples: &str| {
        let asked =
            json!({"textDocument": {"uri": URI}, "position": position(0, 3), "examples": examples});
        with("format-date(a, '')", json!({})).request("numpic/suggest", asked)
    };
    let answer = ask("2031-03-03 03/03/2031");
    assert_eq!(answer["tellingValue"], "2031-11-25");
    assert_eq!(answer["actions"].as_array().unwrap().len(), 2);
    let edits = &ask("2031-11-25 25/11/2031")["actions"][0]["edit"]["changes"][URI];
    assert!(edits.to_string().contains("]/[M01]/[Y"), "{edits}");
    assert_eq!(ask("x y")["actions"], json!([]));
}

#[test]
fn other_ways_to_round_are_offered_when_the_user_asks() {
    let ask = |trigger: u8| {
        let range = json!({"start": position(0, 3), "end": position(0, 3)});
        let context = json!({"diagnostics": [], "triggerKind": trigger, "only": ["refactor"]});
        let asked = json!({"textDocument": {"uri": URI}, "range": range, "context": context});
        with("format-number(a, '0.00')", json!({})).request("textDocument/codeAction", asked)
    };
    assert_eq!(ask(1)[0]["title"], "Round half up: 0.125 gives 0.13, not 0.12");
    assert_eq!(ask(2), json!([]));
}

#[test]
fn a_value_is_tried_on_a_call() {
    let asked = json!({"textDocument": {"uri": URI}, "position": position(0, 3), "value": "0.5"});
    let answer = with("format-number(a, '0%')", json!({})).request("numpic/try", asked);
    assert_eq!(answer, json!({"call": "format-number(a, '0%')", "result": "50%"}));
}
