//! `textDocument/signatureHelp`.

use numpic_ide as ide;
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::documents::State;

pub fn handle(state: &State, params: TextDocumentPositionParams) -> Option<SignatureHelp> {
    let signature = state.view(&params.text_document.uri, |view, text| {
        ide::signature_help(view, convert::offset(text, params.position))
    })?;
    let parameter =
        |label| ParameterInformation { label: ParameterLabel::Simple(label), documentation: None };
    let information = SignatureInformation {
        label: signature.label,
        documentation: (!signature.description.is_empty()).then(|| {
            convert::documentation(signature.description, state.client.signature_markdown)
        }),
        parameters: Some(signature.parameters.into_iter().map(parameter).collect()),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter: Some(signature.active as u32),
    })
}
