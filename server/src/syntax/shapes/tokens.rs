//! The tokens of plain XPath. Any other text has none here.

use std::sync::LazyLock;

use foldhash::HashSet;

use crate::syntax::cst::keywords;
use crate::text::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// A name that is no keyword.
    Name,
    Keyword,
    /// A string, a number, or a wildcard with a name in it.
    Operand,
    Sign,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub class: Class,
    /// What stands for it in a skeleton.
    pub text: &'static str,
    pub span: Span,
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn name_end(bytes: &[u8], start: usize) -> usize {
    let is_in_name =
        |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
    start + bytes[start..].iter().take_while(is_in_name).count()
}

fn name(text: &str, start: usize) -> (Class, &'static str, usize) {
    static KEYWORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| keywords().collect());
    let (bytes, end) = (text.as_bytes(), name_end(text.as_bytes(), start));
    match bytes[end..] {
        [b':', b'*', ..] => (Class::Operand, "a:*", end + 2),
        [b':', next, ..] if starts_name(next) => (Class::Name, "a", name_end(bytes, end + 1)),
        _ => KEYWORDS
            .get(&text[start..end])
            .map_or((Class::Name, "a", end), |word| (Class::Keyword, *word, end)),
    }
}

fn number(bytes: &[u8], start: usize) -> Option<(Class, &'static str, usize)> {
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (mut text, mut end) = ("1", digits(start));
    if bytes.get(end) == Some(&b'.') {
        (text, end) = ("1.0", digits(end + 1));
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] = bytes[end..] {
        (text, end) = ("1e0", digits(end + 1));
    }
    let runs_on = bytes.get(end).is_some_and(|&next| starts_name(next) || next == b'.');
    (!runs_on).then_some((Class::Operand, text, end))
}

fn string(bytes: &[u8], start: usize) -> Option<(Class, &'static str, usize)> {
    let mut end = start;
    while bytes.get(end) == Some(&bytes[start]) {
        end += memchr::memchr(bytes[start], &bytes[end + 1..])? + 2;
    }
    Some((Class::Operand, "''", end))
}

fn sign(rest: &[u8]) -> Option<&'static str> {
    Some(match rest {
        // Comments, and the longer operators that are seldom used.
        [b'(', b':', ..] | [b'-', b'>', ..] | [b'=', b'!' | b'?', ..] => return None,
        [b'/', b'/', ..] => "//",
        [b'.', b'.', ..] => "..",
        [b':', b':', ..] => "::",
        [b':', b'=', ..] => ":=",
        [b'!', b'=', ..] => "!=",
        [b'<', b'=', ..] => "<=",
        [b'>', b'=', ..] => ">=",
        [b'<', b'<', ..] => "<<",
        [b'>', b'>', ..] => ">>",
        [b'=', b'>', ..] => "=>",
        [b'|', b'|', ..] => "||",
        _ => {
            const SINGLE: &str = "/@()[]$,=.|*+-<>!";
            let at = SINGLE.bytes().position(|byte| byte == rest[0])?;
            &SINGLE[at..=at]
        }
    })
}

pub(super) fn read(text: &str, tokens: &mut Vec<Token>) -> Option<()> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    while at < bytes.len() {
        let (class, text, end) = match bytes[at..] {
            [b' ' | b'\t' | b'\n' | b'\r', ..] => {
                at += 1;
                continue;
            }
            [first, ..] if starts_name(first) => name(text, at),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(bytes, at)?,
            [b'"' | b'\'', ..] => string(bytes, at)?,
            [b'*', b':', next, ..] if starts_name(next) => {
                (Class::Operand, "*:a", name_end(bytes, at + 2))
            }
            _ => sign(&bytes[at..]).map(|sign| (Class::Sign, sign, at + sign.len()))?,
        };
        tokens.push(Token { class, text, span: Span::new(at, end) });
        at = end;
    }
    Some(())
}
