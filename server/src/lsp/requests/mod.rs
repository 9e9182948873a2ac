//! One file for each request. They turn the plain data of `ide` into the protocol's types.

pub mod code_action;
pub mod code_lens;
pub mod commands;
pub mod completion;
pub mod evaluate;
pub mod hover;
pub mod inlay_hint;
pub mod inputs;
pub mod navigation;
pub mod places;
pub mod processor;
pub mod repairs;
mod results;
pub mod semantic_tokens;
pub mod signature_help;
pub mod suggest;
pub mod try_value;
pub mod verdicts;
mod wanted_values;

use serde::Deserialize;
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::TextDocumentIdentifier;

/// The parameters of a request of numpic's own.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct OfDocument {
    pub text_document: TextDocumentIdentifier,
}

/// For a request that is sound and can't be met. Clients show its reason.
pub fn refusal(reason: impl Into<String>) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error {
        code: ErrorCode::ServerError(REQUEST_FAILED),
        message: reason.into().into(),
        data: None,
    }
}
