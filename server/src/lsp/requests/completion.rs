//! `textDocument/completion`.

use tower_lsp::lsp_types::*;

use crate::ide::{self, Completion, CompletionKind};
use crate::lsp::convert;
use crate::lsp::documents::State;

pub fn handle(state: &State, params: CompletionParams) -> Option<CompletionResponse> {
    let place = params.text_document_position;
    let trigger = params.context.and_then(|context| context.trigger_character);
    state.view(&place.text_document.uri, |view, text| {
        // A quote or a bracket asks for pictures, and a colon for the functions of a prefix.
        let is_asked_for = |completion: &Completion| match trigger.as_deref() {
            Some(":") => {
                completion.kind == CompletionKind::Function
                    && completion.label.contains(':')
                    && !completion.edit.span.is_empty()
            }
            Some(_) => completion.kind != CompletionKind::Function,
            None => true,
        };
        let item = |(index, completion): (usize, Completion)| CompletionItem {
            kind: Some(match completion.kind {
                CompletionKind::Picture => CompletionItemKind::VALUE,
                CompletionKind::DecimalFormat => CompletionItemKind::CONSTANT,
                CompletionKind::Property => CompletionItemKind::PROPERTY,
                CompletionKind::Function => CompletionItemKind::FUNCTION,
            }),
            // Clients compare this with the text that the edit replaces.
            filter_text: completion.matched().map(String::from),
            detail: Some(completion.detail),
            documentation: completion
                .documentation
                .map(|prose| convert::documentation(prose, state.client.completion_markdown)),
            sort_text: Some(format!("{index:03}")),
            text_edit: Some(convert::edit(text, &completion.edit).into()),
            label: completion.label,
            ..Default::default()
        };
        let completions = ide::completions(view, convert::offset(text, place.position));
        Some(
            completions
                .into_iter()
                .filter(is_asked_for)
                .enumerate()
                .map(item)
                .collect::<Vec<_>>()
                .into(),
        )
    })
}
