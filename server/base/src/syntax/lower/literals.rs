//! Numbers and strings.

use num_bigint::BigInt;

use super::Lowering;
use crate::mapping::Decoder;
use crate::syntax::cst::Node;
use crate::syntax::{Dialect, Kind, Needs, StringLiteral, SyntaxError};
use crate::text::{Span, is_name_start, predefined_reference, reference_name};
use crate::value::{Number, decimal};

impl Lowering<'_> {
    pub(super) fn number(&mut self, node: Node) -> Kind {
        let (span, digits) = (node.span(), node.text().replace('_', ""));
        let radix = [("0x", 16), ("0b", 2)]
            .into_iter()
            .find(|(prefix, _)| digits.starts_with(prefix))
            .map(|(_, radix)| radix);
        if radix.is_some() {
            self.note(span, "a hexadecimal or binary literal", Needs::V4);
        } else if digits.len() < span.len() {
            self.note(span, "an underscore in a number", Needs::V4);
        }
        if self.text[span.end()..].starts_with(|c| is_name_start(c) || c == '.') {
            self.note(span, "a number with no space before the next word", Needs::V1);
        }
        let value = match (node.kind(), radix) {
            ("double_literal", _) => {
                self.note(span, "a literal with an exponent", Needs::V2Exponent);
                Ok(Number::Double(digits.parse().unwrap_or(f64::NAN)))
            }
            (_, Some(radix)) => decimal::within_limit(digits.len() as u64).map(|()| {
                Number::integer(
                    BigInt::parse_bytes(&digits.as_bytes()[2..], radix).unwrap_or_default(),
                )
            }),
            (kind, None) => {
                decimal::parse(&digits).map(Option::unwrap_or_default).map(|value| match kind {
                    "integer_literal" => Number::integer(decimal::truncate(&value)),
                    _ => Number::Decimal(value),
                })
            }
        };
        Kind::Number(Box::new(value))
    }

    pub(super) fn string(&mut self, node: Node) -> StringLiteral {
        let quote = node.text().chars().next().unwrap_or('"');
        let inside = Span::new(node.span().start() + 1, node.span().end() - 1);
        if inside.of(self.text).contains(quote) {
            self.note(node.span(), "a doubled quote in a string", Needs::V2);
        }
        self.unescape(inside, &[quote])
    }

    /// Text in which `doubled` characters stand twice, and in XQuery, references stand for
    /// characters.
    pub(super) fn unescape(&mut self, span: Span, doubled: &[char]) -> StringLiteral {
        self.decode(span, doubled, self.dialect == Dialect::XQuery)
    }

    pub(super) fn decode(
        &mut self,
        span: Span,
        doubled: &[char],
        references: bool,
    ) -> StringLiteral {
        let xquery = self.dialect == Dialect::XQuery;
        let is_special =
            |c: char| doubled.contains(&c) || (references && c == '&') || (xquery && c == '\r');
        let (text, mut decoder, mut at) = (self.text, Decoder::default(), span.start());
        while let Some(found) = text[at..span.end()].find(is_special) {
            decoder.copy(&text[at..at + found], at);
            at += found;
            let rest = &text[at..span.end()];
            let (character, length) = match rest.as_bytes()[0] {
                b'\r' => ('\n', if rest.starts_with("\r\n") { 2 } else { 1 }),
                b'&' => self.reference(rest, at),
                other => (char::from(other), rest.len().min(2)),
            };
            decoder.replace(character.encode_utf8(&mut [0; 4]), Span::new(at, at + length));
            at += length;
        }
        decoder.copy(&text[at..span.end()], at);
        let (value, mapping) = decoder.finish(span.start());
        StringLiteral { value: value.into(), mapping }
    }

    fn reference(&mut self, rest: &str, at: usize) -> (char, usize) {
        let name = reference_name(rest).unwrap_or("");
        if let Some(character) = predefined_reference(name) {
            return (character, name.len() + 2);
        }
        // A well-formed reference to no character is not an error of syntax.
        let is_number =
            |digits: &str, radix| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix));
        if name
            .strip_prefix("#x")
            .map_or(name.strip_prefix('#').is_some_and(|n| is_number(n, 10)), |n| is_number(n, 16))
        {
            return (char::REPLACEMENT_CHARACTER, name.len() + 2);
        }
        let message = "`&` starts no character reference or predefined entity; write `&amp;` \
            for an ampersand";
        let is_entity = crate::text::is_ncname(name);
        let error = SyntaxError {
            span: Span::of_char(at, '&'),
            message: message.into(),
            unfinished: false,
            is_entity,
        };
        // The name in a kind test is read both as a type and as a test.
        if self.parsed.errors.last().is_none_or(|last| last.span != error.span) {
            self.parsed.errors.push(error);
        }
        if is_entity { (char::REPLACEMENT_CHARACTER, name.len() + 2) } else { ('&', 1) }
    }
}
