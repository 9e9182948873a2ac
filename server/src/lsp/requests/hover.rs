//! `textDocument/hover`. On a finding it also explains the rule.

use tower_lsp::lsp_types::*;

use crate::ide::{self, Card};
use crate::lsp::convert;
use crate::lsp::documents::State;

pub fn handle(state: &mut State, params: TextDocumentPositionParams) -> Option<Hover> {
    let findings = state.findings(&params.text_document.uri);
    state.view(&params.text_document.uri, |view, text| {
        let offset = convert::offset(text, params.position);
        let finding = findings.iter().find(|finding| finding.location.span.contains(offset));
        let (span, mut card) =
            ide::hover(view, offset).or_else(|| Some((finding?.location.span, Card::default())))?;
        if let Some(rule) = finding.map(|finding| finding.rule) {
            card.prose(format!("Rule `{}`: {} {}", rule.name, rule.summary, rule.why));
        }
        Some(Hover {
            contents: HoverContents::Markup(convert::markup(&card, state.client.hover_markdown)),
            range: Some(convert::range(text, span)),
        })
    })
}
