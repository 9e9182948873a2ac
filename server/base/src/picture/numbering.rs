//! The `format` of `xsl:number` (XSLT 3.0, section 12.4).

use super::digits::{Grouping, is_alphanumeric};
use super::integer::{DigitPattern, Modifier, Token};
use super::{Class, Part};
use crate::text::Span;
use crate::value::{Outcome, Processor, unknown};

/// The attributes of `xsl:number` that turn numbers into text.
#[derive(Clone, Debug, Default)]
pub struct Numbering {
    pub format: String,
    pub grouping: Option<(usize, String)>,
    pub modifier: Modifier,
    pub language: String,
    /// The number that each level starts at. The last one repeats.
    pub starts: Vec<i64>,
}

/// The runs of a format, each marked with whether it is a token.
fn runs(format: &str) -> Vec<(Span, bool)> {
    let mut runs: Vec<(Span, bool)> = Vec::new();
    for (offset, c) in format.char_indices() {
        match runs.last_mut() {
            Some((span, is_token)) if *is_token == is_alphanumeric(c) => {
                *span = span.to(Span::of_char(offset, c))
            }
            _ => runs.push((Span::of_char(offset, c), is_alphanumeric(c))),
        }
    }
    runs
}

impl Numbering {
    /// `text` gives the value of an attribute.
    pub fn read(
        processor: Processor,
        text: impl Fn(&str) -> Outcome<Option<String>>,
    ) -> Outcome<Numbering> {
        let ordinal =
            text("ordinal")?.filter(|ordinal| !matches!(ordinal.trim(), "" | "no" | "false" | "0"));
        let size = text("grouping-size")?.and_then(|size| size.trim().parse().ok());
        let (format, starts) = (text("format")?.unwrap_or("1".into()), text("start-at")?);
        if format.len() > crate::limits::PICTURE_LENGTH {
            return unknown("the format is longer than the limit");
        }
        let starts = starts.iter().flat_map(|starts| starts.split_whitespace());
        Ok(Numbering {
            format,
            grouping: size.zip(text("grouping-separator")?),
            modifier: Modifier {
                ordinal: ordinal.is_some(),
                variation: ordinal.unwrap_or_default(),
                traditional: text("letter-value")?.is_some_and(|value| value == "traditional"),
                is_saxon: processor == Processor::Saxon,
            },
            language: text("lang")?.unwrap_or("en".into()),
            starts: starts.filter_map(|start| start.parse().ok()).collect(),
        })
    }

    /// The text for numbers that count from 1, unless `start-at` makes one negative.
    pub fn format_started(&self, numbers: &[u64]) -> Option<String> {
        let start = |level: usize| self.starts.get(level).or(self.starts.last()).unwrap_or(&1);
        let shifted = |(level, number): (usize, &u64)| {
            number.checked_add_signed(start(level).saturating_sub(1))
        };
        Some(self.format(&numbers.iter().enumerate().map(shifted).collect::<Option<Vec<_>>>()?))
    }

    /// Whether a token names a sequence that a processor may have, and that numpic lacks.
    pub fn has_unsupported_token(&self) -> bool {
        let tokens = runs(&self.format).into_iter().filter(|(_, is_token)| *is_token);
        tokens.map(|(span, _)| span.of(&self.format)).any(|text| {
            let token = Token::parse(&text.char_indices().collect::<Vec<_>>());
            !text.is_ascii() && matches!(token, Ok(Token::Unsupported) | Err(_))
        })
    }

    fn token(&self, text: &str) -> Token {
        let pattern = match Token::parse(&text.char_indices().collect::<Vec<_>>()) {
            Ok(Token::Digits(pattern)) => pattern,
            Ok(Token::Unsupported) | Err(_) => DigitPattern::plain(1),
            Ok(other) => return other,
        };
        let mut pattern = pattern;
        if let Some((size @ 1.., separator)) = &self.grouping {
            pattern.grouping = Grouping::Regular(*size, separator.clone());
        }
        Token::Digits(pattern)
    }

    pub fn token_count(&self) -> usize {
        runs(&self.format).iter().filter(|(_, is_token)| *is_token).count()
    }

    /// The text for the numbers of each level.
    pub fn format(&self, numbers: &[u64]) -> String {
        let runs = runs(&self.format);
        let text = |run: &(Span, bool)| run.0.of(&self.format);
        let punctuation =
            |run: Option<&(Span, bool)>| run.filter(|(_, is_token)| !is_token).map_or("", text);
        let tokens: Vec<usize> = (0..runs.len()).filter(|&i| runs[i].1).collect();
        let mut out = punctuation(runs.first()).to_string();
        for (level, &number) in numbers.iter().enumerate() {
            let token = tokens.get(level).or(tokens.last());
            if level > 0 {
                out.push_str(match token {
                    Some(&i) if tokens.len() > 1 => text(&runs[i - 1]),
                    _ => ".",
                });
            }
            let token = self.token(token.map_or("1", |&i| text(&runs[i])));
            out.push_str(&token.format(&number.into(), &self.modifier, &self.language));
        }
        out + punctuation(runs.last())
    }

    pub fn parts(&self) -> Vec<Part> {
        let mut level = 0;
        let part = |(span, is_token): (Span, bool)| {
            if !is_token {
                return Part::new(span, Class::Literal, "punctuation: copied to the result");
            }
            level += 1;
            Part::new(
                span,
                Class::Digit,
                format!(
                    "level {level}: {}",
                    self.token(span.of(&self.format)).summary().join(", ")
                ),
            )
        };
        runs(&self.format).into_iter().map(part).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_token_and_separator_repeat() {
        let format = |format: &str| {
            Numbering { format: format.into(), ..Numbering::default() }.format(&[2, 3, 4])
        };
        assert_eq!(
            ["(I-a) ", "01", "", "*"].map(format),
            ["(II-c-d) ", "02.03.04", "2.3.4", "*2.3.4*"]
        );
    }
}
