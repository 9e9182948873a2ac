//! From text as written to text as an XML parser reports it.

use std::borrow::Cow;

use numpic_base::mapping::{Decoder, Mapping};
use numpic_base::text::{Span, predefined_reference, reference_name};

use super::Document;
use crate::host::{Escape, Literal};

/// Text as written, in the file or in the replacement text of an entity.
#[derive(Clone, Copy)]
pub struct Raw<'a> {
    pub text: &'a str,
    /// Where it stands. For the text of an entity, that is the reference in the file.
    pub(super) origin: Span,
    pub(super) from_entity: bool,
}

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub mapping: Mapping,
    pub escape: Escape,
}

impl<'a> Raw<'a> {
    pub fn span(self) -> Span {
        self.origin
    }

    pub(super) fn slice(self, start: usize, end: usize) -> Raw<'a> {
        let origin = if self.from_entity {
            self.origin
        } else {
            Span::new(start, end).shifted(self.origin.start())
        };
        Raw { text: &self.text[start..end], origin, ..self }
    }

    /// The replacement text of an entity that this text refers to.
    pub(super) fn expanded(self, text: &'a str) -> Raw<'a> {
        Raw { text, origin: self.origin, from_entity: true }
    }

    fn copy_to(self, decoder: &mut Decoder, text: &str) {
        if self.from_entity {
            decoder.replace(text, self.origin)
        } else {
            decoder.copy(text, self.origin.start())
        }
    }
}

impl Decoded<'_> {
    pub fn literal(&self) -> Literal {
        Literal { text: (*self.text).into(), mapping: self.mapping.clone(), escape: self.escape }
    }

    pub fn slice(&self, span: Span) -> Decoded<'_> {
        Decoded {
            text: span.of(&self.text).into(),
            mapping: self.mapping.slice(span),
            escape: self.escape,
        }
    }
}

impl<'a> Document<'a> {
    pub(super) fn decode(&self, raw: Raw<'a>, escape: Escape) -> Option<Decoded<'a>> {
        let bytes = raw.text.as_bytes();
        let is_plain =
            !bytes.iter().fold(false, |found, &byte| found | (byte < b' ') | (byte == b'&'));
        if is_plain && !raw.from_entity && !self.is_1_1 {
            let mapping = Mapping::Verbatim(raw.origin);
            return Some(Decoded { text: raw.text.into(), mapping, escape });
        }
        if !raw.from_entity && !self.is_1_1 && memchr::memchr2(b'&', b'\r', bytes).is_none() {
            let normalised = matches!(escape, Escape::Attribute(_))
                && memchr::memchr2(b'\n', b'\t', bytes).is_some();
            let text = if normalised {
                raw.text.replace(['\n', '\t'], " ").into()
            } else {
                raw.text.into()
            };
            return Some(Decoded { text, mapping: Mapping::Verbatim(raw.origin), escape });
        }
        let mut decoder = Decoder::with_capacity(raw.text.len());
        self.decode_into(&mut decoder, raw, escape, 0)?;
        let (text, mapping) = decoder.finish(raw.origin.start());
        Some(Decoded {
            text: text.into(),
            mapping,
            escape: if raw.from_entity { Escape::Fixed } else { escape },
        })
    }

    fn decode_into(
        &self,
        decoder: &mut Decoder,
        mut raw: Raw<'a>,
        escape: Escape,
        depth: usize,
    ) -> Option<()> {
        let in_attribute = matches!(escape, Escape::Attribute(_));
        let is_special = |c: char| match c {
            '&' => escape != Escape::Cdata,
            '\n' | '\t' => in_attribute,
            '\u{85}' | '\u{2028}' => self.is_1_1,
            _ => c == '\r',
        };
        while let Some(at) = raw.text.find(is_special) {
            raw.slice(0, at).copy_to(decoder, &raw.text[..at]);
            let rest = &raw.text[at..];
            let name = if rest.starts_with('&') { reference_name(rest) } else { None };
            let length = match name {
                Some(name) => name.len() + 2,
                None if rest.starts_with("\r\n") => 2,
                None if rest.starts_with("\r\u{85}") && self.is_1_1 => 3,
                None => rest.chars().next()?.len_utf8(),
            };
            let written = raw.slice(at, at + length);
            let blank = if in_attribute { " " } else { "\n" };
            match (name, name.and_then(predefined_reference)) {
                (_, Some(character)) => {
                    decoder.replace(character.encode_utf8(&mut [0; 4]), written.origin)
                }
                (Some(name), None) => self.decode_into(
                    decoder,
                    written.expanded(self.entity(name, written.origin, depth)?),
                    escape,
                    depth + 1,
                )?,
                _ if rest.starts_with('&') => return None,
                _ if length == 1 => written.copy_to(decoder, blank),
                _ => decoder.replace(blank, written.origin),
            }
            raw = raw.slice(at + length, raw.text.len());
        }
        raw.copy_to(decoder, raw.text);
        Some(())
    }
}
