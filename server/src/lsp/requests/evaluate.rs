//! `numpic/evaluate`, which answers as `numpic eval --format json` does.

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{Range, TextDocumentIdentifier};

use crate::analysis::Answer;
use crate::ide;
use crate::lsp::convert;
use crate::lsp::documents::State;

/// A range of a document, or else an expression.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Params {
    text_document: Option<TextDocumentIdentifier>,
    range: Option<Range>,
    expression: Option<String>,
}

pub fn handle(state: &State, params: Params) -> Value {
    let selected = params.text_document.zip(params.range).and_then(|(document, range)| {
        state.view(&document.uri, |view, text| {
            Some(ide::evaluate_selection(view, convert::span(text, range)))
        })
    });
    let settings = &state.settings.common;
    match selected.unwrap_or_else(|| {
        ide::evaluate_text(
            &params.expression.unwrap_or_default(),
            settings.xpath,
            settings.processor,
        )
    }) {
        Answer::Items(items) => {
            const MOST: usize = 1_000;
            let shown =
                items.iter().take(MOST).map(|(kind, value)| json!({"type": kind, "value": value}));
            let mut answer = json!({"items": shown.collect::<Value>()});
            if items.len() > MOST {
                answer["omitted"] = (items.len() - MOST).into();
            }
            answer
        }
        Answer::Error { code, message } => json!({"error": {"code": code, "message": message}}),
        Answer::Unknown(reason) => json!({"unknown": reason}),
    }
}
