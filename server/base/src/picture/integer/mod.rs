//! The picture of `format-integer` (section 4.6.1).

mod modifier;
mod pattern;
mod sequences;
mod token;
mod words;

use num_bigint::BigInt;
use num_traits::Signed;

pub use modifier::Modifier;
pub use pattern::DigitPattern;
pub use token::{Case, Token};

use super::{Class, Fault, Part, tree};
use crate::text::{Span, quoted_char};
use crate::value::Processor;

/// A valid picture.
#[derive(Clone, Debug)]
pub struct Picture {
    pub token: Token,
    pub modifier: Modifier,
}

/// The spans of the primary format token and of the format modifier.
fn split(picture: &str) -> (Span, Option<Span>) {
    // The grammar's lexer takes U+0000 for the end of the text.
    let pieces = tree::parse(
        numpic_grammar::INTEGER_PICTURE,
        &["format_modifier"],
        &picture.replace('\0', " "),
    );
    let modifier = pieces.last().filter(|piece| piece.kind == "format_modifier");
    let token = Span::new(0, modifier.map_or(picture.len(), |modifier| modifier.span.start()));
    (token, (token.end() < picture.len()).then(|| Span::new(token.end() + 1, picture.len())))
}

/// The radix of a 4.0 token such as `16^xxxx`, and where its pattern starts.
fn radix(token: &str) -> Option<(u32, usize)> {
    let (digits, pattern) = token.split_once('^')?;
    let radix = digits
        .parse()
        .ok()
        .filter(|radix| (2..=36).contains(radix) && !digits.starts_with(['0', '+']))?;
    pattern.contains(['x', 'X']).then_some((radix, digits.len() + 1))
}

impl Picture {
    /// `v4` allows a radix.
    pub fn parse(picture: &str, v4: bool) -> Result<Picture, Fault> {
        let (token_span, modifier_span) = split(picture);
        let text = token_span.of(picture);
        if text.is_empty() {
            return Err(Fault::new(
                Span::new(0, picture.len()),
                "the format token is empty; write one such as `1`, `001`, `a` or `I`",
            ));
        }
        let token = match if v4 { radix(text) } else { None } {
            Some((radix, start)) => {
                let signs: Vec<_> =
                    text.char_indices().filter(|(offset, _)| *offset >= start).collect();
                Token::Digits(DigitPattern::parse(&signs, Some(radix))?)
            }
            None => Token::parse(&text.char_indices().collect::<Vec<_>>())?,
        };
        let modifier =
            modifier_span.map_or(Ok(Modifier::default()), |span| parse_modifier(picture, span))?;
        Ok(Picture { token, modifier })
    }

    pub fn on(mut self, processor: Processor) -> Picture {
        self.modifier.is_saxon = processor == Processor::Saxon;
        self
    }

    pub fn format(&self, value: &BigInt, language: &str) -> String {
        let sign = if value.is_negative() { "-" } else { "" };
        format!("{sign}{}", self.token.format(value.magnitude(), &self.modifier, language))
    }

    pub fn summary(&self) -> Vec<String> {
        let mut facts = self.token.summary();
        facts.extend(self.modifier.ordinal.then(|| "ordinal".into()));
        facts
    }
}

/// `^([co](\(.+\))?)?[at]?$`
fn parse_modifier(picture: &str, span: Span) -> Result<Modifier, Fault> {
    let text = span.of(picture);
    let mut modifier = Modifier { ordinal: text.starts_with('o'), ..Modifier::default() };
    let mut rest = text;
    if let Some(after) = text.strip_prefix(['c', 'o']) {
        let variation = after
            .strip_prefix('(')
            .and_then(|inner| inner.rsplit_once(')'))
            .filter(|(inner, _)| !inner.is_empty());
        (modifier.variation, rest) =
            variation.map_or((String::new(), after), |(inner, rest)| (inner.into(), rest));
    }
    modifier.traditional = rest.starts_with('t');
    rest = rest.strip_prefix(['a', 't']).unwrap_or(rest);
    let Some(c) = rest.chars().next() else { return Ok(modifier) };
    let message = format!(
        "{} can't stand here in the format modifier, which is `c` or `o`, an optional \
         `(variation)`, then `a` or `t`",
        quoted_char(c)
    );
    Err(Fault::new(Span::of_char(span.end() - rest.len(), c), message))
}

/// The role of each part. The picture need not be valid.
pub fn parts(picture: &str, v4: bool) -> Vec<Part> {
    let (token, modifier) = split(picture);
    let text = token.of(picture);
    let radix = if v4 { radix(text) } else { None };
    let mut parts = Vec::from_iter(radix.map(|(radix, end)| {
        Part::new(Span::new(0, end), Class::Keyword, format!("radix {radix}"))
    }));
    match Token::parse(&text.char_indices().collect::<Vec<_>>()) {
        Ok(Token::Digits(_)) | Err(_) => {
            for (offset, c) in text.char_indices().skip(radix.map_or(0, |(_, end)| end)) {
                let (class, role) = match c {
                    '#' => (Class::Digit, "optional digit: marks a place for grouping"),
                    _ if super::digits::is_alphanumeric(c) => {
                        (Class::Digit, "mandatory digit: always shown")
                    }
                    _ => (Class::Separator, "grouping separator"),
                };
                parts.push(Part::new(Span::of_char(offset, c), class, role));
            }
        }
        Ok(other) => parts.push(Part::new(token, Class::Keyword, other.summary().join(", "))),
    }
    if let Some(span) = modifier {
        let role = if span.of(picture).starts_with('o') {
            "format modifier: ordinal numbers"
        } else {
            "format modifier"
        };
        parts.push(Part::new(Span::new(token.end(), span.end()), Class::Keyword, role));
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn format(value: i64, picture: &str, language: &str) -> String {
        Picture::parse(picture, true).unwrap().format(&value.into(), language)
    }

    #[test]
    fn sequences() {
        let pictures =
            ["#,##0", "0,00,0", "A", "i", "α", "Α", "а", "①", "一", "あ", "16^XX", "#;##1;", "?"];
        assert_eq!(
            pictures.map(|picture| format(18, picture, "en")),
            ["18", "0,01,8", "R", "xviii", "σ", "Σ", "т", "⑱", "十八", "つ", "12", "18", "18"]
        );
        assert_eq!(format(1234567, "#;##1;", "en"), "1;234;567");
    }

    #[test]
    fn words_and_ordinals() {
        let languages = ["en", "de", "fr", "es", "it"];
        assert_eq!(
            languages.map(|l| format(21, "w", l)),
            ["twenty-one", "einundzwanzig", "vingt-et-un", "veintiuno", "ventuno"]
        );
        assert_eq!(
            languages.map(|l| format(3, "Ww;o", l)),
            ["Third", "Dritte", "Troisième", "Tercero", "Terzo"]
        );
        assert_eq!(languages.map(|l| format(1, "1;o", l)), ["1st", "1.", "1er", "1.º", "1º"]);
        assert_eq!(format(1_000_123, "Ww", "en"), "One Million One Hundred and Twenty-Three");
        assert_eq!(format(1001, "w;o", "en"), "one thousand and first");
        assert_eq!(format(14, "Ww;o(-er)", "de-AT"), "Vierzehnter");
        assert_eq!(format(23, "w;o(-a)", "es"), "vigésima tercera");
    }

    #[test]
    fn saxon_has_only_its_own_english() {
        let on_saxon = |picture| {
            Picture::parse(picture, false)
                .unwrap()
                .on(Processor::Saxon)
                .format(&21_023.into(), "de")
        };
        assert_eq!(on_saxon("w"), "twenty one thousand and twenty three");
        assert_eq!(on_saxon("Ww;o"), "Twenty One Thousand and Twenty-Third");
        assert_eq!(on_saxon("1;o"), "21023rd");
    }

    #[test]
    fn faults_point_at_the_character() {
        for case in
            ["0|#|", "|,|0", "0|,|", "0,|,|0", "1|a|", "1|١|", "1;|x|", "1;o|(|", "|;o|", "16^x|X|"]
        {
            let fault = Picture::parse(&case.replace('|', ""), true).unwrap_err();
            assert_eq!(
                fault.span.range(),
                case.find('|').unwrap()..case.rfind('|').unwrap() - 1,
                "{case}"
            );
        }
    }
}
