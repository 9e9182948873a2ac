//! From the bytes of a file to its text, and back.

use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};
use numpic_base::text::{Span, is_space, quoted};

use super::charset::Charset;
use crate::files;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    charset: Charset,
    byte_order_mark: bool,
}

impl Default for Encoding {
    fn default() -> Encoding {
        Encoding { charset: Charset::UTF_8, byte_order_mark: false }
    }
}

pub struct Decoded {
    /// Without a byte-order mark, and with U+FFFD for the bytes that can't be read.
    pub text: String,
    pub encoding: Encoding,
    pub fault: Option<Undecodable>,
}

/// The first place where the text is not what the bytes mean.
#[derive(Clone, Debug)]
pub struct Undecodable {
    pub span: Span,
    pub message: String,
}

impl Decoded {
    /// The text, if every byte fits.
    pub fn exact(self) -> Result<String, Undecodable> {
        self.fault.map_or(Ok(self.text), Err)
    }
}

/// The text after the white space and the XQuery comments that it starts with.
fn after_comments(text: &str) -> Option<&str> {
    let (mut rest, mut depth) = (text.trim_start_matches(is_space), 0);
    while depth > 0 || rest.starts_with("(:") {
        let closing = rest.find(":)")?;
        (rest, depth) = match rest[..closing].find("(:") {
            Some(opening) => (&rest[opening + 2..], depth + 1),
            None if depth > 0 => (rest[closing + 2..].trim_start_matches(is_space), depth - 1),
            None => return None,
        };
    }
    Some(rest)
}

/// The encoding in an XML declaration or an XQuery version declaration, and the offset of its
/// keyword.
fn declared(bytes: &[u8]) -> Option<(String, usize)> {
    // A licence may stand before the declaration of an XQuery.
    let length = if bytes.trim_ascii_start().starts_with(b"(:") { 16 << 10 } else { 1 << 10 };
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(length)]);
    let start = after_comments(&head)?;
    let end = if start.starts_with("<?xml") {
        "?>"
    } else {
        start.starts_with("xquery").then_some(";")?
    };
    let (before, rest) = start.split_once(end)?.0.split_once("encoding")?;
    let rest = rest.trim_start_matches(|c| is_space(c) || c == '=');
    let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    Some((rest[1..].split_once(quote)?.0.to_string(), head.len() - start.len() + before.len()))
}

/// An `Err` has the offset and the words of a declaration that can't be followed.
fn detect(bytes: &[u8]) -> Result<Encoding, (usize, String)> {
    let plain = |charset| Ok(Encoding { charset, byte_order_mark: false });
    match (bytes, encoding_rs::Encoding::for_bom(bytes)) {
        (_, Some((scheme, _))) => {
            Ok(Encoding { charset: Charset::Web(scheme), byte_order_mark: true })
        }
        ([_, 0, ..], _) => plain(Charset::Web(UTF_16LE)),
        ([0, _, ..], _) => plain(Charset::Web(UTF_16BE)),
        _ => {
            let Some((label, offset)) = declared(bytes) else { return plain(Charset::UTF_8) };
            match Charset::named(&label) {
                Some(charset) if charset.is_utf16() => Err((
                    offset,
                    format!(
                        "the file declares {label} but is not saved in it; correct the declaration"
                    ),
                )),
                Some(charset) => plain(charset),
                None => Err((
                    offset,
                    format!("the encoding {} is not known; save the file as UTF-8", quoted(&label)),
                )),
            }
        }
    }
}

/// The text of the file at a path, as far as it can be decoded.
pub fn text_at(path: &Path) -> Option<String> {
    Some(decode(files::read(path).ok()?).text)
}

/// Reads all that can be read.
pub fn decode(mut bytes: Vec<u8>) -> Decoded {
    let fault = |span, message| Some(Undecodable { span, message });
    let foreign = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => Some("binary or in UTF-32"),
        [0x4C, 0x6F, 0xA7, 0x94, ..] => Some("in EBCDIC"),
        _ => None,
    };
    if let Some(kind) = foreign {
        let fault = fault(
            Span::at(0),
            format!("the file is {kind}, which can't be read; save it as UTF-8"),
        );
        return Decoded { text: String::new(), encoding: Encoding::default(), fault };
    }
    let encoding = match detect(&bytes) {
        Ok(encoding) => encoding,
        Err((offset, message)) => {
            let text = String::from_utf8_lossy(&bytes).into_owned();
            return Decoded {
                text,
                encoding: Encoding::default(),
                fault: fault(Span::at(offset), message),
            };
        }
    };
    let is_ascii = || !matches!(encoding.charset, Charset::Web(_)) && bytes.is_ascii();
    if encoding == Encoding::default() || is_ascii() {
        match String::from_utf8(bytes) {
            Ok(text) => return Decoded { text, encoding, fault: None },
            Err(error) => bytes = error.into_bytes(),
        }
    }
    let (mut text, first_bad) = encoding.charset.decode(&bytes);
    text.shrink_to_fit();
    let fault = first_bad.and_then(|(byte, offset)| {
        let advice = "declare the encoding that the file is saved in, or save it as UTF-8";
        let message =
            format!("the byte 0x{byte:02X} is not valid {}; {advice}", encoding.charset.name());
        fault(Span::of_char(offset, char::REPLACEMENT_CHARACTER), message)
    });
    Decoded { text, encoding, fault }
}

impl Encoding {
    /// `None` if the text has a character that the encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        self.charset.encode(&[if self.byte_order_mark { "\u{FEFF}" } else { "" }, text].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_survive_a_round_trip() {
        let files: [&[u8]; 5] = [
            b"\xEF\xBB\xBF<a>\xC3\xA9",
            b"\xFF\xFE<\0\xE9\0",
            b"\0<\0\xE9",
            b"<?xml version='1.0' encoding='ISO-8859-1'?>\x80\xE9",
            b"(: \xA9 (: x :) :)\nxquery version '3.1' encoding 'windows-1252'; '\x80\xE9",
        ];
        for bytes in files {
            let Decoded { text, encoding, .. } = decode(bytes.to_vec());
            assert!(text.ends_with('é') && !text.starts_with('\u{FEFF}'), "{text}");
            assert_eq!(encoding.encode(&text).unwrap(), bytes);
        }
    }

    #[test]
    fn a_bad_byte_is_named_with_its_place() {
        let decoded = decode(b"<a>\n\xE9</a>\xFF".to_vec());
        let fault = decoded.fault.unwrap();
        assert_eq!((&*decoded.text, fault.span.start()), ("<a>\n\u{FFFD}</a>\u{FFFD}", 4));
        assert!(fault.message.starts_with("the byte 0xE9 is not valid UTF-8"));
    }
}
