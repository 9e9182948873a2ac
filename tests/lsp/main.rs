//! The language server, through the protocol.

#[path = "../support/mod.rs"]
mod support;

mod features;
mod sync;
mod workspace;

use serde_json::Value;
use support::Project;
use support::lsp::{Client, uri};

fn start(project: &Project, capabilities: Value) -> Client {
    Client::start(&[project.root()], capabilities)
}

fn uri_of(project: &Project, name: &str) -> String {
    uri(&project.root().join(name))
}

/// A stylesheet with a variable on its second line.
fn selecting(before: &str, expression: &str) -> String {
    support::stylesheet("3.0", &format!("{before}<xsl:variable name='v' select=\"{expression}\"/>"))
}
