//! `numpic/suggest`: the edits that write the formatting call at a position from some examples.

use numpic_ide::{self as ide, Choice, Written};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::TextDocumentPositionParams;

use super::repairs::action;
use crate::lsp::capabilities::REWRITE;
use crate::lsp::convert;
use crate::lsp::documents::State;

#[derive(Deserialize)]
pub struct Params {
    #[serde(flatten)]
    place: TextDocumentPositionParams,
    examples: String,
}

pub fn handle(state: &State, Params { place, examples }: Params) -> Option<Value> {
    let uri = &place.text_document.uri;
    state.view(uri, |view, text| {
        let of_choice = |it: Choice| action(uri, text, it.title, REWRITE, &it.edits);
        Some(match ide::write_picture(view, convert::offset(text, place.position), &examples) {
            Ok(Written { choices, telling_value }) => {
                let actions = Vec::from_iter(choices.into_iter().map(of_choice));
                json!({"actions": actions, "tellingValue": telling_value})
            }
            Err(problem) => json!({"actions": [], "problem": problem}),
        })
    })
}
