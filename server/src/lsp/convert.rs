//! Between byte offsets and the protocol's positions, which count UTF-16 code units.

use numpic_base::text::Span;
use numpic_check::rules::Edit;
use numpic_ide::{Card, Linker};
use ropey::Rope;
use tower_lsp::lsp_types::{Documentation, MarkupContent, MarkupKind, Position, Range, TextEdit};

use super::capabilities::Client;

/// The index of the character at a position. One beyond the end of its line, or of the text, stands
/// for that end.
pub fn char_index(text: &Rope, position: Position) -> usize {
    let Some(line) = text.get_line(position.line as usize) else { return text.len_chars() };
    let line_end =
        line.chars_at(line.len_chars()).reversed().take_while(|c| matches!(c, '\n' | '\r')).count();
    let column =
        line.utf16_cu_to_char((position.character as usize).min(line.len_utf16_cu() - line_end));
    text.line_to_char(position.line as usize) + column
}

/// The bytes of the byte-order mark, which the text of a run lacks.
pub fn mark_length(text: &Rope) -> usize {
    text.get_char(0).filter(|first| *first == '\u{FEFF}').map_or(0, char::len_utf8)
}

pub fn offset(text: &Rope, position: Position) -> usize {
    text.char_to_byte(char_index(text, position))
}

pub fn span(text: &Rope, range: Range) -> Span {
    let (start, end) = (offset(text, range.start), offset(text, range.end));
    Span::new(start.min(end), start.max(end))
}

pub fn position(text: &Rope, offset: usize) -> Position {
    let index = text.byte_to_char(offset.min(text.len_bytes()));
    let line = text.char_to_line(index);
    Position::new(
        line as u32,
        (text.char_to_utf16_cu(index) - text.char_to_utf16_cu(text.line_to_char(line))) as u32,
    )
}

pub fn range(text: &Rope, span: Span) -> Range {
    Range::new(position(text, span.start()), position(text, span.end()))
}

/// Whether two ranges overlap, or one ends where the other starts.
pub fn ranges_meet(a: Range, b: Range) -> bool {
    a.start <= b.end && b.start <= a.end
}

pub fn edit(text: &Rope, edit: &Edit) -> TextEdit {
    TextEdit::new(range(text, edit.span), edit.text.clone())
}

pub fn markup(card: &Card, client: Client, link: Linker) -> MarkupContent {
    let (kind, value) = if client.hover_markdown {
        (MarkupKind::Markdown, card.markdown(link, client.draws_tables))
    } else {
        (MarkupKind::PlainText, card.plain())
    };
    MarkupContent { kind, value }
}

pub fn documentation(prose: &str, markdown: bool) -> Documentation {
    let mut card = Card::default();
    card.prose(prose);
    if markdown {
        let (kind, value) = (MarkupKind::Markdown, card.markdown(&|_| None, false));
        Documentation::MarkupContent(MarkupContent { kind, value })
    } else {
        Documentation::String(card.plain())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_utf_16_and_clamp() {
        let text = Rope::from_str("a𐒠b\r\nc\u{2028}d");
        assert_eq!(
            [(0, 3), (0, 2), (0, 99), (1, 2), (7, 0)]
                .map(|(line, column)| offset(&text, Position::new(line, column))),
            [5, 1, 6, 12, 13]
        );
        assert_eq!(
            [5, 12].map(|offset| position(&text, offset)),
            [Position::new(0, 3), Position::new(1, 2)]
        );
    }
}
