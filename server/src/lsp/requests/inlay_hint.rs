//! `textDocument/inlayHint`.

use tower_lsp::lsp_types::*;

use crate::ide;
use crate::lsp::convert;
use crate::lsp::documents::State;

pub fn handle(state: &State, params: InlayHintParams) -> Option<Vec<InlayHint>> {
    state.view(&params.text_document.uri, |view, text| {
        let hints = if state.settings.inlay_hints {
            ide::inlay_hints(view, convert::span(text, params.range))
        } else {
            Vec::new()
        };
        let hint = |hint: ide::InlayHint| InlayHint {
            position: convert::position(text, hint.offset),
            label: hint.label.into(),
            kind: None,
            text_edits: None,
            tooltip: Some(hint.tooltip.into()),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        };
        Some(hints.into_iter().map(hint).collect())
    })
}
