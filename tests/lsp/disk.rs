//! Changes on disk, links, and several folders.

use serde_json::{Value, json};

use crate::support::lsp::Client;
use crate::support::{Project, stylesheet};
use crate::{EUROPEAN, selecting, uri_of, wait_for_count};

fn watching() -> Value {
    json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}})
}

const CALL: &str = "format-number(a, '#.##0,00')";

#[test]
fn what_no_watcher_covers_is_seen_all_the_same() {
    let project = Project::new(&[("format.xsl", &stylesheet("3.0", "")), ("src/.keep", "")]);
    let (mut client, uri) =
        (Client::start(&[&project.root().join("src")], watching()), uri_of(&project, "src/a.xsl"));
    assert_eq!(
        client
            .open(
                &uri,
                &selecting("<xsl:import href='../format.xsl'/>", &format!("{CALL}, 1 div 0"))
            )
            .len(),
        2
    );
    project.write("format.xsl", stylesheet("3.0", EUROPEAN));
    wait_for_count(&mut client, &uri, 1);
    project.write("numpic.toml", "rules.division-by-zero = 'off'");
    wait_for_count(&mut client, &uri, 0);
}

#[test]
fn a_folder_with_a_dot_in_its_name_may_come_and_go() {
    let module = selecting("", CALL);
    let main = stylesheet("3.0", &format!("<xsl:import href='../m.xsl'/>{EUROPEAN}"));
    let (project, outside) =
        (Project::new(&[("m.xsl", &module), ("v1.0/main.xsl", &main)]), Project::new(&[]));
    let (mut client, uri) =
        (Client::start(&[project.root()], watching()), uri_of(&project, "m.xsl"));
    assert!(client.open(&uri, &module).is_empty());
    let (inside, away) = (project.root().join("v1.0"), outside.root().join("v1.0"));
    for (from, to, kind, count) in [(&inside, &away, 3, 1), (&away, &inside, 1, 0)] {
        std::fs::rename(from, to).unwrap();
        client.forget();
        client.notify(
            "workspace/didChangeWatchedFiles",
            json!({"changes": [{"uri": uri_of(&project, "v1.0"), "type": kind}]}),
        );
        wait_for_count(&mut client, &uri, count);
    }
}

#[test]
fn an_importer_may_be_in_another_workspace_folder() {
    let library = Project::new(&[("m.xsl", &selecting("", CALL))]);
    let uri = uri_of(&library, "m.xsl");
    let application = Project::new(&[(
        "main.xsl",
        &stylesheet("3.0", &format!("<xsl:import href='{uri}'/>{EUROPEAN}")),
    )]);
    assert!(
        Client::start(&[library.root(), application.root()], json!({}))
            .open(&uri, &selecting("", CALL))
            .is_empty()
    );
}

#[cfg(unix)]
#[test]
fn through_a_link_the_client_gets_its_own_uris_and_its_own_neighbours() {
    use crate::support::lsp::{position_at, uri};
    let main = selecting("<xsl:import href='format.xsl'/>", "format-number(a, '0', 'eu')");
    let declaring = stylesheet("3.0", "<xsl:decimal-format name='eu'/>");
    let project = Project::new(&[
        ("shared/main.xsl", &main),
        ("real/format.xsl", &declaring),
        ("real/numpic.toml", "x = 1"),
    ]);
    let link = project.root().join("link");
    std::os::unix::fs::symlink("real", &link).unwrap();
    std::os::unix::fs::symlink("../shared/main.xsl", project.root().join("real/main.xsl")).unwrap();
    let (mut client, opened) = (Client::start(&[&link], json!({})), uri(&link.join("main.xsl")));
    assert!(client.open(&opened, &main).is_empty());
    let found =
        client.at("definition", &opened, position_at(&main, main.find("eu'").unwrap()), json!({}));
    assert_eq!(found[0]["uri"], uri(&link.join("format.xsl")));
    client.open(&uri(&link.join("format.xsl")), &declaring);
    client.wait(|message| message["params"]["uri"] == uri(&link.join("numpic.toml")));
}

#[test]
fn a_change_to_a_file_of_translations_is_seen() {
    let project = Project::new(&[("texts.xml", "<texts>\n  <amount>0..0</amount></texts>")]);
    let capabilities =
        json!({"textDocument": {"publishDiagnostics": {"relatedInformation": true}}});
    let (mut client, uri) =
        (Client::start(&[project.root()], capabilities), uri_of(&project, "a.xsl"));
    let found =
        client.open(&uri, &selecting("", "format-number(a, document('texts.xml')//amount)"));
    let related = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(related["uri"], uri_of(&project, "texts.xml"));
    assert_eq!(related["range"]["start"], json!({"line": 1, "character": 2}));
    project.write("texts.xml", "<texts><amount>0.0</amount></texts>");
    wait_for_count(&mut client, &uri, 0);
}
