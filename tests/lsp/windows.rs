//! The URIs that editors send on Windows.

use serde_json::json;

use crate::support::lsp::{Client, position_at, uri};
use crate::support::{Project, stylesheet, text};
use crate::{selecting, wait_for_count};

const FORMAT: &str = "<xsl:decimal-format name='eu'/>";

/// Opens two files under a URI of their folder. The editor's text of one has to count for the other.
fn open_under(project: &Project, root: &str) {
    let main = selecting("<xsl:import href='lib/format.xsl'/>", "format-number(a, '0', 'eu')");
    project.write("Main.xsl", &main);
    project.write("Lib/Format.xsl", stylesheet("3.0", FORMAT));
    let mut client = Client::start(&[], json!({}));
    let event = json!({"added": [{"uri": root, "name": "root"}], "removed": []});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    let (opened, library) = (format!("{root}/Main.xsl"), format!("{root}/Lib/Format.xsl"));
    assert!(client.open(&opened, &main).is_empty(), "{root}");

    let position = position_at(&main, main.find("eu'").unwrap());
    let closed = client.at("definition", &opened, position.clone(), json!({}));
    let path = |uri: &str| url::Url::parse(uri).unwrap().to_file_path().unwrap();
    assert_eq!(path(text(&closed[0]["uri"])), path(&library));
    client.open(&library, &stylesheet("3.0", FORMAT));
    assert_eq!(client.at("definition", &opened, position, json!({}))[0]["uri"], library);

    client.forget();
    client.begin_open(&library, "", &stylesheet("3.0", ""));
    wait_for_count(&mut client, &opened, 1);
}

#[test]
fn a_drive_has_either_case_and_its_colon_may_be_escaped() {
    let project = Project::new(&[]);
    let usual = uri(project.root());
    let (drive, rest) = usual["file:///".len()..].split_once(':').unwrap();
    for drive in [drive.to_uppercase(), drive.to_lowercase()] {
        for colon in [":", "%3A", "%3a"] {
            open_under(&project, &format!("file:///{drive}{colon}{rest}"));
        }
    }
    open_under(&project, &format!("file:///{drive}:{}", rest.to_uppercase()));
}

#[test]
fn a_file_that_is_not_saved_yet_has_the_settings_of_its_project() {
    let project = Project::new(&[("numpic.toml", "exclude = ['new/old']")]);
    let root = uri(project.root()).to_lowercase().replacen(":/u", "%3A/u", 1);
    let mut client = Client::start(&[project.root()], json!({}));
    assert_eq!(client.open(&format!("{root}/new/a.xq"), "1 div 0").len(), 1);
    assert!(client.open(&format!("{root}/new/old/a.xq"), "1 div 0").is_empty());
}

#[test]
#[ignore = "needs the share that NUMPIC_UNC names"]
fn a_project_may_be_on_a_share() {
    let project = Project::on_share(&[]);
    open_under(&project, &uri(project.root()));
}
