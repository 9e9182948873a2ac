//! The code action that lists all results of an expression, each with its place in the input.

use numpic_ide::real;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Command, Position, Url};

use super::places;
use crate::lsp::convert;
use crate::lsp::snapshot::PATIENCE;
use crate::lsp::worker::Jobs;

/// `None` is for a place without an expression that has several results.
pub async fn list(jobs: &Jobs, uri: &Url, position: Position) -> Result<Option<Command>> {
    const MOST: usize = 1_000;
    let uri = uri.clone();
    let Some(mut snapshot) = jobs.ask(move |state| Ok(state.snapshot(&uri))).await? else {
        return Ok(None);
    };
    let Some(values) = snapshot.shown(PATIENCE).await.values().cloned() else { return Ok(None) };
    let all =
        real::all_results(&values, &snapshot.file.path, convert::offset(&snapshot.text, position));
    let text = match all.len() {
        0 | 1 => return Ok(None),
        count @ ..=MOST => format!("List the {count} results on {}", values.name()),
        count => format!("List the first {MOST} of {count} results on {}", values.name()),
    };
    jobs.ask(move |state| {
        let targets = places::in_documents(
            state,
            all.iter().take(MOST).map(|(label, at)| (label.clone(), at)),
        );
        Ok(Some(places::command(&text, targets)))
    })
    .await
}
