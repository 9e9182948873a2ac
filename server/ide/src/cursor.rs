//! Where the cursor is in a call. The text there seldom parses, so this reads only brackets, commas
//! and quotes.

use numpic_base::syntax::Name;
use numpic_base::text::{Span, is_name_char, is_space};
use numpic_eval::library::Builtin;
use numpic_eval::{Callee, Scope};

use super::View;

pub struct Cursor<'a> {
    pub scope: Scope<'a>,
    /// The offset in the source.
    pub at: usize,
    /// The innermost standard function whose arguments hold the cursor, and the index of that
    /// argument.
    pub call: Option<(&'static Builtin, usize)>,
    /// The same for any function, by its name as it is written.
    pub called: Option<(&'a str, usize)>,
    /// The content of the string literal that holds the cursor, and its quote.
    pub string: Option<(Span, char)>,
    /// Whether that literal has its closing quote yet.
    pub is_string_closed: bool,
    pub in_comment: bool,
    /// Where each bracket is that is open, the outermost first.
    pub brackets: Vec<usize>,
}

/// The name that ends a text.
pub fn name_before(text: &str) -> &str {
    &text[text.trim_end_matches(|c| is_name_char(c) || c == ':').len()..]
}

/// Where a string literal ends in the text after the cursor, if it has its closing quote.
///
/// The first quote may instead open a later string, as in `'|), 'x'`. The quotes on the rest of the
/// line are then even in number. An apostrophe in some text may make them even too, so a quote that
/// plainly ends the argument always counts.
fn closing_quote(rest: &str, quote: char) -> Option<usize> {
    let line = rest.split('\n').next()?;
    let (before, after) = line.split_once(quote)?;
    let ends_argument = !before.contains(')') && after.trim_start().starts_with([')', ',']);
    (ends_argument || after.matches(quote).count().is_multiple_of(2)).then_some(before.len())
}

impl<'a> View<'a> {
    pub(crate) fn cursor(&self, offset: usize) -> Option<Cursor<'a>> {
        let (scope, at) =
            self.sites_at(offset).filter(|(scope, _)| scope.site.root.is_none()).last()?;
        let text = &*scope.site.source.text;
        // For each open bracket, where it is and the commas after it.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let (mut string, mut comments): (Option<(usize, char)>, usize) = (None, 0);
        for (index, c) in text.get(..at)?.char_indices() {
            let before = &text[..index];
            match (string, c) {
                (Some((_, quote)), _) if c == quote || c == '\n' => string = None,
                (Some(_), _) => {}
                (_, '(') if text[index..].starts_with("(:") => comments += 1,
                (_, ')') if comments > 0 && before.ends_with(':') => comments -= 1,
                _ if comments > 0 => {}
                // In a constructor, a quote may be an apostrophe in text or the edge of an
                // attribute.
                (_, '"' | '\'')
                    if before.ends_with(|c: char| c.is_alphanumeric() || c == '}')
                        || (before.ends_with('=') && text[index + 1..].starts_with('{')) => {}
                (_, '"' | '\'') => string = Some((index + 1, c)),
                (_, '(' | '[' | '{') => open.push((index, 0)),
                (_, ')' | ']' | '}') => drop(open.pop()),
                (_, ',') => open.last_mut().into_iter().for_each(|(_, commas)| *commas += 1),
                _ => {}
            }
        }
        let bracket = open.last().filter(|(bracket, _)| text[*bracket..].starts_with('('));
        let called = bracket.map(|&(bracket, commas)| {
            let before = text[..bracket].trim_end_matches(is_space);
            let name = name_before(before);
            let after_arrow =
                before[..before.len() - name.len()].trim_end_matches(is_space).ends_with("=>");
            (name, commas + usize::from(after_arrow))
        });
        let call = called.and_then(|(name, index)| {
            let name = Name { text: name.into(), span: Span::default() };
            let Callee::Builtin(builtin) = self.semantics.callee(&name, 0, &scope) else {
                return None;
            };
            Some((builtin, index))
        });
        let closing = string.and_then(|(_, quote)| closing_quote(&text[at..], quote));
        let content = |(start, quote)| (Span::new(start, at + closing.unwrap_or(0)), quote);
        Some(Cursor {
            at,
            call,
            called,
            string: string.map(content),
            is_string_closed: closing.is_some(),
            in_comment: comments > 0,
            brackets: open.iter().map(|(at, _)| *at).collect(),
            scope,
        })
    }
}
