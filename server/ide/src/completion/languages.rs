//! Completion of the language of a date or an integer.

use numpic_base::picture::date::names::{LANGUAGES, Names};
use numpic_base::text::Span;
use numpic_check::rules::Edit;

use super::{Completion, CompletionKind};
use crate::cursor::Cursor;

/// Before 4.0, a call with a language also needs a calendar and a place.
fn with_other_arguments(cursor: &Cursor, edit: Edit) -> Option<Edit> {
    let text = &cursor.scope.site.source.text;
    let (start, end) = match cursor.string {
        Some((span, _)) => (span.start(), span.end() + usize::from(cursor.is_string_closed)),
        None => (cursor.at, cursor.at),
    };
    let is_last = !text.get(end..)?.trim_start().starts_with(',');
    let (builtin, _) = cursor.call?;
    if !is_last || builtin.name == "format-integer" || cursor.scope.language.is_v4() {
        return Some(edit);
    }
    let closing = cursor.string.filter(|_| cursor.is_string_closed).map(|(_, quote)| quote);
    let rest =
        cursor.edit(Span::new(start, end), &format!("{}, (), ()", String::from_iter(closing)))?;
    Some(Edit { text: edit.text + &rest.text, ..rest })
}

pub(super) fn languages(cursor: &Cursor) -> Vec<Completion> {
    let item = |tag: &&str| {
        Some(Completion {
            label: tag.to_string(),
            kind: CompletionKind::Language,
            detail: format!("→ {}", Names::of(tag)?.month(3, 1, usize::MAX)),
            documentation: None,
            edit: with_other_arguments(cursor, cursor.string_edit(tag)?)?,
            typed: cursor.typed().into(),
        })
    };
    LANGUAGES.iter().filter_map(item).collect()
}

#[cfg(test)]
mod tests {
    use crate::completion::tests::choose;

    #[test]
    fn a_language_comes_with_the_arguments_that_it_needs() {
        for (call, expected) in [
            ("format-date(a, '[D]', '$0')", "format-date(a, '[D]', 'de', (), ())"),
            ("format-date(a, '[D]', $0)", "format-date(a, '[D]', 'de', (), ())"),
            ("format-date(a, '[D]', 'd$0', (), ())", "format-date(a, '[D]', 'de', (), ())"),
            ("format-integer(a, 'w', '$0')", "format-integer(a, 'w', 'de')"),
        ] {
            let (detail, text) = choose(call, "de").unwrap();
            assert_eq!((detail.as_str(), text.trim()), ("→ März", expected));
        }
    }
}
