//! The primary format token, which `format-integer`, `xsl:number` and date pictures share.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::modifier::Modifier;
use super::pattern::DigitPattern;
use super::sequences::Sequence;
use super::words;
use crate::picture::Fault;
use crate::picture::digits::zero_of;

#[derive(Clone, Debug)]
pub enum Token {
    Digits(DigitPattern),
    Words(Case),
    Sequence(Sequence),
    /// One that names no supported sequence, and so acts as `1`.
    Unsupported,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    pub fn apply(self, text: &str) -> String {
        match self {
            Case::Lower => text.to_lowercase(),
            Case::Upper => text.to_uppercase(),
            Case::Title => text.split_inclusive([' ', '-']).map(capitalize).collect(),
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Case::Lower => "in lower case",
            Case::Upper => "in upper case",
            Case::Title => "capitalised",
        }
    }
}

fn capitalize(word: &str) -> String {
    let mut chars = word.chars();
    match chars.next() {
        Some(first) if word != "and " => first.to_uppercase().chain(chars).collect(),
        _ => word.into(),
    }
}

impl Token {
    /// Reads characters that come with their offsets.
    pub fn parse(signs: &[(usize, char)]) -> Result<Token, Fault> {
        if signs.iter().any(|&(_, c)| zero_of(c).is_some()) {
            return DigitPattern::parse(signs, None).map(Token::Digits);
        }
        Ok(match signs {
            [(_, 'w')] => Token::Words(Case::Lower),
            [(_, 'W')] => Token::Words(Case::Upper),
            [(_, 'W'), (_, 'w')] => Token::Words(Case::Title),
            [(_, one)] => Sequence::starting_with(*one).map_or(Token::Unsupported, Token::Sequence),
            _ => Token::Unsupported,
        })
    }

    /// A number that the sequence can't write comes out in digits.
    pub fn format(&self, value: &BigUint, modifier: &Modifier, language: &str) -> String {
        let (small, language) = (value.to_u64(), if modifier.is_saxon { "en" } else { language });
        let written = match self {
            Token::Words(case) => small
                .and_then(|value| words::spell(value, modifier, language))
                .map(|words| case.apply(&words)),
            Token::Sequence(sequence) => {
                small.and_then(|value| sequence.format(value, modifier.traditional))
            }
            _ => None,
        };
        written.unwrap_or_else(|| {
            let digits = if let Token::Digits(pattern) = self {
                pattern.format(value)
            } else {
                value.to_string()
            };
            // As in Saxon, only ASCII digits that were asked for get an ordinal ending.
            let takes_ending = !matches!(self, Token::Sequence(_))
                && digits.ends_with(|c: char| c.is_ascii_digit());
            if modifier.ordinal && takes_ending {
                digits + &words::ordinal_suffix(value, &modifier.variation, language)
            } else {
                digits
            }
        })
    }

    pub fn summary(&self) -> Vec<String> {
        match self {
            Token::Digits(pattern) => pattern.summary(),
            Token::Words(case) => vec![format!("words {}", case.describe())],
            Token::Sequence(sequence) => vec![sequence.describe()],
            Token::Unsupported => vec!["no known numbering sequence, so plain digits".into()],
        }
    }
}
