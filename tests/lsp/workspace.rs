//! Other files, settings and roots.

use serde_json::{Value, json};

use crate::support::lsp::{Client, position, position_at};
use crate::support::{Project, stylesheet};
use crate::{EUROPEAN, selecting, start, uri_of, wait_for_count};

#[test]
fn a_module_is_judged_by_its_entry_in_any_root_and_follows_its_edits() {
    let main = stylesheet("3.0", &format!("{EUROPEAN}<xsl:include href='a b/é.xsl'/>"));
    let module = selecting("", "format-number(a, '#.##0,00')");
    let (other, project) =
        (Project::new(&[]), Project::new(&[("main.xsl", &main), ("a b/é.xsl", &module)]));
    let mut client = Client::start(
        &[other.root(), project.root()],
        json!({"window": {"workDoneProgress": true}}),
    );
    client.wait(|message| message["params"]["value"]["kind"] == "end");
    let (main_uri, module_uri) = (uri_of(&project, "main.xsl"), uri_of(&project, "a b/é.xsl"));
    assert!(client.open(&module_uri, &module).is_empty());
    client.open(&main_uri, &main);
    client.edit(&main_uri, 2, position(1, 0), position(1, EUROPEAN.len()), "");
    wait_for_count(&mut client, &module_uri, 1);
    client.close(&main_uri);
    wait_for_count(&mut client, &module_uri, 0);
}

#[test]
fn settings_and_the_configuration_file_take_effect_at_once() {
    let project = Project::new(&[]);
    let workspace =
        json!({"configuration": true, "didChangeWatchedFiles": {"dynamicRegistration": true}});
    let (mut client, uri) =
        (start(&project, json!({"workspace": workspace})), uri_of(&project, "a.xq"));
    assert_eq!(client.open(&uri, "1 div 0, a + b = c").len(), 2);
    project.write("numpic.toml", "[rules]\ndouble-equality = 'off'");
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": uri_of(&project, "numpic.toml"), "type": 1}]}),
    );
    wait_for_count(&mut client, &uri, 1);
    client.settings = json!({"rules": {"division-by-zero": "off"}});
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    wait_for_count(&mut client, &uri, 0);
}

#[test]
fn a_client_that_pulls_gets_related_information() {
    let project = Project::new(&[]);
    let capabilities = json!({
        "textDocument": {"diagnostic": {}},
        "workspace": {"diagnostics": {"refreshSupport": true}},
    });
    let (mut client, uri) = (start(&project, capabilities), uri_of(&project, "a.xq"));
    client.begin_open(&uri, "xquery", "let $p := '0..0'\nreturn format-number(a, $p)");
    let report = client.request("textDocument/diagnostic", json!({"textDocument": {"uri": uri}}));
    assert_eq!(report["items"][0]["range"]["start"], position(0, 13));
    assert_eq!(
        report["items"][0]["relatedInformation"][0]["location"]["range"]["start"]["line"],
        1
    );
}

#[test]
fn a_decimal_format_is_found_and_renamed_across_files() {
    let main = selecting("<xsl:import href='formats.xsl'/>", "format-number(a, '0', 'eu')");
    let project = Project::new(&[
        ("main.xsl", &main),
        ("formats.xsl", &stylesheet("3.0", "<xsl:decimal-format name='eu'/>")),
    ]);
    let (mut client, uri, formats) =
        (start(&project, json!({})), uri_of(&project, "main.xsl"), uri_of(&project, "formats.xsl"));
    client.open(&uri, &main);
    let mut ask = |method: &str, more: Value| {
        client.at(method, &uri, position_at(&main, main.find("eu'").unwrap()), more)
    };
    assert_eq!(ask("definition", json!({}))[0]["uri"], formats);
    assert_eq!(
        ask("references", json!({"context": {"includeDeclaration": true}}))
            .as_array()
            .unwrap()
            .len(),
        2
    );
    let changes = ask("rename", json!({"newName": "euro"}))["changes"].take();
    assert_eq!(
        changes[&formats],
        json!([{"range": {"start": position(1, 26), "end": position(1, 28)}, "newText": "euro"}])
    );
    assert_eq!(changes[&uri][0]["newText"], "euro");
    assert!(ask("rename", json!({"newName": "a b"}))["error"].is_object());
}

#[test]
fn a_string_that_names_more_than_a_format_is_not_renamed() {
    let declarations = "<xsl:decimal-format name='de'/><xsl:param name='lang' select=\"'de'\"/>";
    let library = selecting(declarations, "format-number(a, '0', $lang)");
    let main = stylesheet(
        "3.0",
        "<xsl:import href='lib.xsl'/>\n<xsl:variable name='w' select=\"doc($lang || '.xml')\"/>",
    );
    let rename = |files: &[(&str, &str)]| {
        let project = Project::new(files);
        let (mut client, uri) = (start(&project, json!({})), uri_of(&project, "lib.xsl"));
        client.open(&uri, &library);
        let answer = client.at(
            "rename",
            &uri,
            position_at(&library, library.find("de'").unwrap()),
            json!({"newName": "eu"}),
        );
        (answer["changes"][&uri].as_array().map(Vec::len), answer["error"]["message"].to_string())
    };
    assert_eq!(rename(&[("lib.xsl", &library)]).0, Some(2));
    let (edits, refusal) = rename(&[("lib.xsl", &library), ("main.xsl", &main)]);
    assert!(edits.is_none() && refusal.contains("main.xsl:3"), "{refusal}");
}

#[test]
fn a_global_variable_is_renamed_in_every_entry_that_imports_it() {
    let entry = crate::selecting("<xsl:import href='lib.xsl'/>", "$rate * 2");
    let library = crate::support::stylesheet("3.0", "<xsl:variable name='rate' select='19'/>");
    let project = Project::new(&[("a.xsl", &entry), ("b.xsl", &entry), ("lib.xsl", &library)]);
    let (mut client, uri) = (start(&project, json!({})), uri_of(&project, "a.xsl"));
    client.open(&uri, &entry);
    let at = |text: &str| crate::support::lsp::position_at(&entry, entry.find(text).unwrap());
    let range = client.at("prepareRename", &uri, at("$rate"), json!({}));
    assert_eq!(range, json!({"start": at("rate *"), "end": at(" * 2")}));
    let edit = client.at("rename", &uri, at("$rate"), json!({"newName": "vat"}));
    let changed = Vec::from_iter(edit["changes"].as_object().unwrap().keys().cloned());
    let all = ["a.xsl", "b.xsl", "lib.xsl"].map(|name| uri_of(&project, name));
    assert!(changed.len() == 3 && all.iter().all(|it| changed.contains(it)), "{edit}");
}
