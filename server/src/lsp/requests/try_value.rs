//! `numpic/try`: what the formatting call at a position makes of a value.

use numpic_ide as ide;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::TextDocumentPositionParams;

use crate::lsp::convert;
use crate::lsp::documents::State;

#[derive(Deserialize)]
pub struct Params {
    #[serde(flatten)]
    place: TextDocumentPositionParams,
    value: String,
}

pub fn handle(state: &State, Params { place, value }: Params) -> Option<Value> {
    state.view(&place.text_document.uri, |view, text| {
        Some(match ide::try_value(view, convert::offset(text, place.position), &value)? {
            (call, Ok(result)) => json!({"call": call, "result": result}),
            (call, Err(problem)) => json!({"call": call, "problem": problem}),
        })
    })
}
