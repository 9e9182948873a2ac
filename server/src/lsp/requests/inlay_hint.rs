//! `textDocument/inlayHint`. It waits for the run, so that a sample does not flash up before it.

use numpic_ide as ide;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::snapshot::PATIENCE;
use crate::lsp::worker::Jobs;

pub async fn handle(jobs: &Jobs, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
    let uri = params.text_document.uri;
    let (snapshot, is_on) =
        jobs.ask(move |state| Ok((state.snapshot(&uri), state.settings.inlay_hints))).await?;
    let Some(mut snapshot) = snapshot else { return Ok(None) };
    if !is_on {
        return Ok(Some(Vec::new()));
    }
    let shown = snapshot.shown(PATIENCE).await;
    let changes = snapshot.changes(|state| state.client.refreshes_inlay_hints).await;
    jobs.ask(move |_| {
        let is_before_text = |offset| {
            let rest = snapshot.file.text.get(offset..).unwrap_or_default();
            rest.starts_with(|c: char| !c.is_whitespace() && !"\"'),;]}<".contains(c))
        };
        let hint = |hint: ide::InlayHint| InlayHint {
            position: convert::position(&snapshot.text, hint.offset),
            label: hint.label.into(),
            kind: None,
            text_edits: None,
            tooltip: Some(hint.tooltip.into()),
            padding_left: Some(true),
            padding_right: is_before_text(hint.offset).then_some(true),
            data: None,
        };
        let (view, range) = (snapshot.view(), convert::span(&snapshot.text, params.range));
        let mut hints = ide::inlay_hints(&view, range, &shown);
        shown
            .values()
            .inspect(|values| ide::real::mark_changes(&mut hints, &view, range, values, &changes));
        Ok(Some(hints.into_iter().map(hint).collect()))
    })
    .await
}
