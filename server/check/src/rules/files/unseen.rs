//! Names what a reader can't see in faulty text, or would not think of: invisible characters and
//! merge markers.

use numpic_base::text::{
    Span, invisible_name, is_merge_marker, is_name_char, is_space, quoted_char,
};
use numpic_model::project::File;

use crate::rules::{Diagnostic, Severity};

/// The rules about text that does not have the form that it should.
const RULES: [&str; 5] =
    ["syntax-error", "malformed-xml", "invalid-cast", "unknown-decimal-format", "invalid-picture"];

/// The span with the words that touch it. Some invisible characters are legal in a name, and spoil
/// the next token.
fn with_neighbours(text: &str, span: Span) -> &str {
    const MOST: usize = 100;
    let before = text[..span.start()].trim_end_matches(is_space);
    let is_in_word = |&(_, c): &(usize, char)| is_name_char(c) || invisible_name(c).is_some();
    let start = before.char_indices().rev().take(MOST).take_while(is_in_word).last();
    let after = text[span.end()..].chars().take(1).map(char::len_utf8).sum::<usize>();
    &text[start.map_or(span.start(), |(at, _)| at)..span.end() + after]
}

/// Whether an offset is near the start of a line that is the marker of a merge conflict. A file may
/// be all on one line, so only the text nearby is looked at.
fn is_in_merge_marker(text: &str, offset: usize) -> bool {
    const NEAR: usize = 200;
    let is_in_line = |c: &char| !matches!(c, '\n' | '\r');
    let before = text[..offset].chars().rev().take_while(is_in_line).take(NEAR);
    let start = offset - before.map(char::len_utf8).sum::<usize>();
    let line = String::from_iter(text[start..].chars().take_while(is_in_line).take(NEAR));
    offset - start < NEAR && is_merge_marker(&line)
}

pub fn name_the_unseen(file: &File, found: &mut [Diagnostic]) {
    for diagnostic in found
        .iter_mut()
        .filter(|one| one.severity != Severity::Hint && RULES.contains(&one.rule.name))
    {
        let (span, is_syntax) =
            (diagnostic.location.span, RULES[..2].contains(&diagnostic.rule.name));
        if is_syntax && is_in_merge_marker(&file.text, span.start()) {
            diagnostic.message =
                "this line is the marker of a merge conflict; resolve the conflict".into();
            continue;
        }
        let text = if is_syntax { with_neighbours(&file.text, span) } else { span.of(&file.text) };
        let invisible = text.chars().find(|&c| invisible_name(c).is_some()).map(quoted_char);
        if let Some(name) = invisible.filter(|name| !diagnostic.message.contains(name)) {
            diagnostic.message += &format!("; the text here has {name}");
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::Fixture;

    #[test]
    fn invisible_characters_and_merge_markers() {
        let conflict = "<<<<<<< HEAD\n1\n=======\n2\n>>>>>>> other";
        let cases = [
            ("1 +\u{A0}2".to_string(), "U+00A0 (a no-break space)"),
            ("1 \u{200B}+ 2".into(), "U+200B (a zero-width space)"),
            (
                "declare variable $a := 1; \u{FEFF}declare variable $b := 1; 1".into(),
                "U+FEFF (a byte-order mark)",
            ),
            ("xs:decimal('1\u{202F}000')".into(), "U+202F"),
            ("format-number(1, '0\u{2060}0')".into(), "U+2060"),
            ("//- a.xsl 2.0 template\n<p\u{A0}a='1'/>".into(), "U+00A0"),
            (format!("1 +\n{conflict}"), "merge conflict"),
            (format!("declare variable $a := 1;\n{conflict}"), "merge conflict"),
            (format!("(a\n{conflict})"), "merge conflict"),
            (format!("//- a.xsl 2.0 template\n{conflict}"), "merge conflict"),
        ];
        for (text, words) in &cases {
            let message = &Fixture::new(text).diagnostics()[0].message;
            assert!(message.contains(words), "{text}: {message}");
        }
    }
}
