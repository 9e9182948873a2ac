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
    const IS_IN_NAME: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte < 0x80 {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    start + bytes[start..].iter().take_while(|&&byte| IS_IN_NAME[usize::from(byte)]).count()
}

fn name(text: &str, start: usize, is_plain: bool) -> (Class, &'static str, usize) {
    static KEYWORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| keywords().collect());
    let (bytes, end) = (text.as_bytes(), name_end(text.as_bytes(), start));
    match bytes[end..] {
        [b':', b'*', ..] => (Class::Operand, "a:*", end + 2),
        [b':', next, ..] if starts_name(next) => (Class::Name, "a", name_end(bytes, end + 1)),
        _ if is_plain => (Class::Name, "a", end),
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
        // The longer operators that are seldom used.
        [b'-', b'>', ..] | [b'=', b'!' | b'?', ..] => return None,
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
            const SINGLE: &str = "/@()[]$,=.|*+-<>!?";
            let at = SINGLE.bytes().position(|byte| byte == rest[0])?;
            &SINGLE[at..=at]
        }
    })
}

fn comment_end(bytes: &[u8], start: usize) -> Option<usize> {
    let (mut at, mut depth) = (start + 2, 1);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"(:" => (at, depth) = (at + 2, depth + 1),
            b":)" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

pub(super) fn read(text: &str, tokens: &mut Vec<Token>, comments: &mut Vec<Span>) -> Option<()> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    while at < bytes.len() {
        let (class, text, end) = match bytes[at..] {
            [b' ' | b'\t' | b'\n' | b'\r', ..] => {
                at += 1;
                continue;
            }
            [b'(', b':', ..] => {
                let end = comment_end(bytes, at)?;
                comments.push(Span::new(std::mem::replace(&mut at, end), end));
                continue;
            }
            // The name of a variable is never a keyword.
            [first, ..] if starts_name(first) => name(text, at, at > 0 && bytes[at - 1] == b'$'),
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
