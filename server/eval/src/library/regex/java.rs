//! Translates Java's regular expressions, which Saxon takes with the flag `!` or `;j`.

use super::syntax::{Flags, Refusal, Translation};

/// The escapes that mean the same in `fancy-regex`, beside those of punctuation and digits.
const SHARED: &str = "nrtfpPAz";

pub fn translate(pattern: &str, flags: Flags) -> Result<Translation, Refusal> {
    let Flags {
        is_multiline: false,
        ignores_case: false,
        ignores_space: false,
        is_literal: false,
        ..
    } = flags
    else {
        return Err(Refusal::Doubtful);
    };
    let (mut out, mut chars) = (String::new(), pattern.chars().peekable());
    let (mut classes, mut parents, mut open) = (0, Vec::new(), vec![0]);
    while let Some(c) = chars.next() {
        match (c, classes) {
            ('\\', _) => match chars.next().ok_or(Refusal::Doubtful)? {
                letter @ ('d' | 'D' | 'w' | 'W' | 's' | 'S') => {
                    let class = match letter.to_ascii_lowercase() {
                        'd' => "0-9",
                        'w' => "0-9A-Za-z_",
                        _ => r" \t\n\x0B\f\r",
                    };
                    out.extend([if letter.is_uppercase() { "[^" } else { "[" }, class, "]"]);
                }
                other if other.is_ascii_digit() || SHARED.contains(other) => {
                    out.extend(['\\', other])
                }
                other if other.is_alphanumeric() => return Err(Refusal::Doubtful),
                other => out += &format!("\\x{{{:X}}}", other as u32),
            },
            ('.', 0) if flags.dot_matches_all => out += "(?s:.)",
            ('.', 0) => out += r"[^\n\r\x{85}\x{2028}\x{2029}]",
            ('$', 0) => out += r"(?=(?:\r\n|[\n\r\x{85}\x{2028}\x{2029}])?\z)",
            // These two are operators in a class of `fancy-regex`.
            ('-' | '~', 1..) if chars.peek() == Some(&c) => return Err(Refusal::Doubtful),
            _ => {
                match (c, classes) {
                    ('[', _) => classes += 1,
                    (']', 1..) => classes -= 1,
                    ('(', 0) if chars.peek() == Some(&'?') => {
                        open.push(open.last().copied().unwrap_or(0))
                    }
                    ('(', 0) => {
                        parents.push(open.last().copied().unwrap_or(0));
                        open.push(parents.len());
                    }
                    (')', 0) => drop(open.pop()),
                    _ => {}
                }
                out.push(c);
            }
        }
    }
    Ok(Translation { pattern: out, parents, backtracks: true })
}
