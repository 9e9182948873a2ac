//! `numpic.showPlaces`: goes to a place, or lets the user choose one of several.

use numpic_model::document::Place;
use numpic_model::project::paths;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::code_lens::title;
use super::commands::{SHOW_PLACES, choose, tell};
use crate::lsp::documents::State;
use crate::lsp::uris::path_of;
use crate::lsp::worker::Jobs;

#[derive(Serialize, Deserialize)]
pub struct Target {
    pub label: String,
    pub location: Location,
}

pub fn command(text: &str, targets: Vec<Target>) -> Command {
    Command::new(title(text), SHOW_PLACES.into(), Some(vec![json!(targets)]))
}

/// The targets for some places in documents, each with its label.
pub fn in_documents<'p>(
    state: &State,
    all: impl Iterator<Item = (String, &'p Place)>,
) -> Vec<Target> {
    let uri_of = state.uris();
    let target = |(label, place): (String, &Place)| {
        let start = state.position_of(place);
        Some(Target {
            label: title(&label),
            location: Location::new(uri_of(&place.path)?, Range::new(start, start)),
        })
    };
    all.filter_map(target).collect()
}

pub async fn show(jobs: &Jobs, client: &Client, mut all: Vec<Target>) -> Result<()> {
    let chosen = match all.len() {
        0 | 1 => all.pop(),
        _ => choose(client, "Go to", all, |target| &target.label).await?,
    };
    let Some(Target { label, location: Location { uri, range } }) = chosen else { return Ok(()) };
    if !jobs.ask(|state| Ok(state.client.shows_documents)).await? {
        let name = paths::file_name(&path_of(&uri));
        tell(client, &format!("{name}:{}: {label}", range.start.line + 1)).await;
        return Ok(());
    }
    let params =
        ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: Some(range) };
    client.show_document(params).await.map(drop)
}
