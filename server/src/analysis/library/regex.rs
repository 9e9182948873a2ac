//! Regular expressions, as far as they mean the same in XPath and in the `regex` crate. Any other
//! is unknown.

use std::iter::Peekable;
use std::str::Chars;

use regex::{Regex, RegexBuilder};

use super::arguments::{Arguments, many, one};
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE};
use super::types::{BOOLEAN, STRING};
use crate::analysis::Sequence;
use crate::analysis::item::within_string_length;
use crate::text::is_space;
use crate::value::{Outcome, Stop, unknown};

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "matches",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[("value", STRING.optional()), ("pattern", STRING), ("flags", STRING)],
        result: BOOLEAN,
        description: "Whether a regular expression matches somewhere in the text.",
        run: |call| one(compile(call, 2)?.is_match(call.text(0))),
    },
    Builtin {
        name: "replace",
        arities: Arities::new(NONE, Of(&[3, 4]), Of(&[3, 4])),
        parameters: &[
            ("value", STRING.optional()),
            ("pattern", STRING),
            ("replacement", STRING),
            ("flags", STRING),
        ],
        result: STRING,
        description: "The text with each match of a regular expression replaced.",
        run: replace,
    },
    Builtin {
        name: "tokenize",
        arities: Arities::new(NONE, Of(&[1, 2, 3]), Of(&[1, 2, 3])),
        parameters: &[("value", STRING.optional()), ("pattern", STRING), ("flags", STRING)],
        result: STRING.any(),
        description: "The parts of the text between the matches of a regular expression, or its \
            words.",
        run: tokenize,
    },
];

fn escape(chars: &mut Peekable<Chars>) -> Option<String> {
    Some(match chars.next()? {
        'd' => r"\p{Nd}".into(),
        'D' => r"\P{Nd}".into(),
        's' => r"[ \t\n\r]".into(),
        'S' => r"[^ \t\n\r]".into(),
        'w' => r"[^\p{P}\p{Z}\p{C}]".into(),
        'W' => r"[\p{P}\p{Z}\p{C}]".into(),
        c => r"nrt\|.?*+(){}-[]^$".contains(c).then(|| format!("\\{c}"))?,
    })
}

/// After `[`. Subtraction, and a hyphen anywhere but at the end or between two plain characters,
/// are left out.
fn class(chars: &mut Peekable<Chars>) -> Option<String> {
    let mut out = String::from(if chars.next_if_eq(&'^').is_some() { "[^" } else { "[" });
    let (start, mut can_range) = (out.len(), false);
    loop {
        let (c, after_plain) = (chars.next()?, std::mem::take(&mut can_range));
        match c {
            ']' if out.len() > start => return Some(out + "]"),
            '[' | ']' => return None,
            '\\' => out.push_str(&escape(chars)?),
            '-' if chars.peek() == Some(&']') || out.len() == start => out.push_str(r"\-"),
            '-' => {
                out.extend(['-', chars.next().filter(|end| after_plain && end.is_alphanumeric())?])
            }
            _ => {
                out.push_str(&regex::escape(&c.to_string()));
                can_range = true;
            }
        }
    }
}

fn translate(pattern: &str) -> Option<String> {
    let (mut out, mut chars, mut repeatable) = (String::new(), pattern.chars().peekable(), false);
    while let Some(c) = chars.next() {
        let after_atom = std::mem::replace(&mut repeatable, !"(|^$?*+{".contains(c));
        match c {
            '\\' => out.push_str(&escape(&mut chars)?),
            '[' => out.push_str(&class(&mut chars)?),
            '.' => out.push_str(r"[^\n\r]"),
            '?' | '*' | '+' | '{' if after_atom => {
                out.push(c);
                if c == '{' {
                    out.extend(std::iter::from_fn(|| {
                        chars.next_if(|c| c.is_ascii_digit() || *c == ',')
                    }));
                    out.push(chars.next_if_eq(&'}')?);
                }
                out.extend(chars.next_if_eq(&'?'));
            }
            '?' | '*' | '+' | '{' | '}' | ']' => return None,
            '(' | ')' | '|' | '^' | '$' => out.push(c),
            _ => out.push_str(&regex::escape(&c.to_string())),
        }
    }
    Some(out)
}

fn compile(call: &Arguments, flags: usize) -> Outcome<Regex> {
    call.analysis.spend(2_000 + call.text(0).len() * (1 + call.text(1).len() / 16))?;
    let pattern = if call.text(flags).is_empty() { translate(call.text(1)) } else { None };
    let regex =
        pattern.and_then(|pattern| RegexBuilder::new(&pattern).size_limit(1 << 18).build().ok());
    regex.ok_or(Stop::unknown("this regular expression is not evaluated"))
}

/// One that can split a text: it does not match the empty string.
fn splitter(call: &Arguments, flags: usize) -> Outcome<Regex> {
    call.analysis.spend(call.text(0).len().pow(2) / 4_000)?;
    compile(call, flags).and_then(|regex| {
        if regex.is_match("") {
            unknown("the regular expression matches the empty string")
        } else {
            Ok(regex)
        }
    })
}

fn replace<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (regex, mut chars, mut template) =
        (splitter(call, 3)?, call.text(2).chars().peekable(), String::new());
    while let Some(c) = chars.next() {
        let next = if matches!(c, '\\' | '$') { chars.next() } else { None };
        match (c, next) {
            ('\\', Some('\\')) => template.push('\\'),
            ('\\', Some('$')) => template.push_str("$$"),
            ('$', Some(group @ '0'..='9')) if !chars.peek().is_some_and(char::is_ascii_digit) => {
                template.push_str(&format!("${{{group}}}"))
            }
            ('\\' | '$', _) => return unknown("this replacement is not evaluated"),
            _ => template.push(c),
        }
    }
    within_string_length(call.text(0).len().saturating_mul(1 + template.len()) / 4)?;
    one(regex.replace_all(call.text(0), template).into_owned())
}

fn tokenize<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let text = call.text(0);
    call.analysis.spend(text.len())?;
    if call.values.len() == 1 {
        return many(text.split(is_space).filter(|word| !word.is_empty()));
    }
    let splitter = splitter(call, 2)?;
    if text.is_empty() { Ok(Sequence::default()) } else { many(splitter.split(text)) }
}
