//! `textDocument/semanticTokens/full`.

use numpic_ide as ide;
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::documents::State;

pub fn handle(state: &State, uri: &Url) -> Option<SemanticTokensResult> {
    state.view(uri, |view, text| {
        let mut previous = Position::default();
        let token = |(span, class)| {
            let Range { start, end } = convert::range(text, span);
            let before = std::mem::replace(&mut previous, start);
            SemanticToken {
                delta_line: start.line - before.line,
                delta_start: start.character
                    - if start.line == before.line { before.character } else { 0 },
                length: end.character - start.character,
                token_type: class as u32,
                token_modifiers_bitset: 0,
            }
        };
        Some(
            SemanticTokens {
                result_id: None,
                data: ide::picture_tokens(view).into_iter().map(token).collect(),
            }
            .into(),
        )
    })
}
