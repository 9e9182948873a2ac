//! The language server, through the protocol.

#[path = "../support/mod.rs"]
mod support;

mod disk;
mod edits;
mod features;
mod live;
mod settings;
mod snapshots;
mod sync;
#[cfg(windows)]
mod windows;
mod workspace;

use serde_json::Value;
use support::Project;
use support::lsp::{Client, uri};

fn start(project: &Project, capabilities: Value) -> Client {
    Client::start(&[project.root()], capabilities)
}

const EUROPEAN: &str = "<xsl:decimal-format decimal-separator=',' grouping-separator='.'/>";

/// Waits until a document has so many diagnostics.
fn wait_for_count(client: &mut Client, uri: &str, count: usize) {
    client.wait(|message| {
        message["params"]["uri"] == uri
            && message["params"]["diagnostics"].as_array().is_some_and(|all| all.len() == count)
    });
}

fn uri_of(project: &Project, name: &str) -> String {
    uri(&project.root().join(name))
}

/// A stylesheet with a variable on its second line.
fn selecting(before: &str, expression: &str) -> String {
    support::stylesheet("3.0", &format!("{before}<xsl:variable name='v' select=\"{expression}\"/>"))
}
