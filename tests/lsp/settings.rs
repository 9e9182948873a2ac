//! What does and does not change the server's settings.

use serde_json::{Value, json};

use crate::support::Project;
use crate::support::lsp::{Client, position};
use crate::{start, uri_of};

const QUIET: fn() -> Value = || json!({"rules": {"division-by-zero": "off"}});

/// The number of findings in a new query, after all that was sent before.
fn findings(client: &mut Client) -> usize {
    client.forget();
    client.begin_open("untitled:a", "xquery", "1 div 0");
    client.edit("untitled:a", 2, position(0, 0), position(0, 0), " ");
    let found = client.published("untitled:a", 2).len();
    client.close("untitled:a");
    found
}

#[test]
fn the_settings_of_another_server_leave_ours_alone() {
    let mut client = Client::start_with(&[], json!({}), QUIET());
    for settings in [
        json!({}),
        Value::Null,
        json!({"xml": {"format": true}}),
        json!({"eslint": {}, "rules": {}}),
    ] {
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
        assert_eq!(findings(&mut client), 0, "{settings}");
    }
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"numpic": {}}}));
    assert_eq!(findings(&mut client), 1);
}

#[test]
fn an_empty_answer_takes_back_only_an_earlier_answer() {
    let mut client =
        Client::start_with(&[], json!({"workspace": {"configuration": true}}), QUIET());
    client.wait(|message| message["method"] == "workspace/configuration");
    for (answer, expected) in [(json!({}), 0), (json!({"rules": {}}), 1), (json!({}), 0)] {
        client.settings = answer;
        client.notify("workspace/didChangeConfiguration", json!({"settings": {}}));
        client.wait(|message| message["method"] == "workspace/configuration");
        // The server takes the answer in its own time, and a round trip later it has.
        findings(&mut client);
        assert_eq!(findings(&mut client), expected, "{}", client.settings);
    }
}

#[test]
fn the_log_reaches_the_client() {
    let project = crate::Project::new(&[]);
    let mut command = std::process::Command::new(crate::support::BINARY);
    command.env("NUMPIC_LOG", "debug").stderr(std::process::Stdio::null());
    let mut client = Client::start_as(&mut command, &[project.root()], json!({}), json!(null));
    client.begin_open(&crate::uri_of(&project, "a.xq"), "xquery", "1");
    let is_check = |line: &str| line.starts_with("checked path=") && line.contains("a.xq");
    let logged = client.wait(|message| message["params"]["message"].as_str().is_some_and(is_check));
    assert_eq!(logged["method"], "window/logMessage");
}

#[test]
fn the_processor_in_force_comes_with_where_it_was_set() {
    let project = Project::new(&[("set/numpic.toml", "processor = 'xalan'")]);
    let mut client = start(&project, json!({}));
    let ask = |client: &mut Client, name, version| {
        let uri = uri_of(&project, name);
        client.open(&uri, &crate::support::stylesheet(version, ""));
        let answer = client.request("numpic/processor", json!({"textDocument": {"uri": uri}}));
        format!("{} {}", answer["processor"], answer["source"]).replace('"', "")
    };
    assert_eq!(ask(&mut client, "a.xsl", "1.0"), "null default");
    assert_eq!(ask(&mut client, "set/a.xsl", "1.0"), "xalan numpic.toml");
    assert_eq!(ask(&mut client, "set/b.xsl", "2.0"), "w3c version");
    let settings = json!({"settings": {"numpic": {"processor": "libxslt"}}});
    client.notify("workspace/didChangeConfiguration", settings);
    assert_eq!(ask(&mut client, "set/c.xsl", "1.0"), "libxslt settings");
}
