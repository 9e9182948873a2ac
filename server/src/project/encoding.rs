//! From the bytes of a file to its text, and back.

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use crate::text::{is_space, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    /// `None` is ISO-8859-1, which the web's encodings treat as windows-1252.
    scheme: Option<&'static encoding_rs::Encoding>,
    byte_order_mark: bool,
}

impl Default for Encoding {
    fn default() -> Encoding {
        Encoding { scheme: Some(UTF_8), byte_order_mark: false }
    }
}

/// Why bytes can't be read, with the text that comes before the fault.
#[derive(Debug)]
pub struct Undecodable {
    pub before: String,
    pub message: String,
}

/// The encoding in an XML declaration or an XQuery version declaration, and the text before it.
fn declared(bytes: &[u8]) -> Option<(String, String)> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]);
    let start = head.trim_start_matches(is_space);
    let end = if start.starts_with("<?xml") { "?>" } else { start.starts_with("xquery").then_some(";")? };
    let (before, rest) = head.split_once(end)?.0.split_once("encoding")?;
    let rest = rest.trim_start_matches(|c| is_space(c) || c == '=');
    let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    Some((rest[1..].split_once(quote)?.0.to_string(), before.to_string()))
}

fn detect(bytes: &[u8]) -> Result<Encoding, Undecodable> {
    let plain = |scheme| Ok(Encoding { scheme, byte_order_mark: false });
    let refuse = |before: String, message: String| Err(Undecodable { before, message });
    match (bytes, encoding_rs::Encoding::for_bom(bytes)) {
        ([0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..], _) => {
            refuse(String::new(), "the file is binary or in UTF-32, which can't be read; save it as UTF-8".into())
        }
        (_, Some((scheme, _))) => Ok(Encoding { scheme: Some(scheme), byte_order_mark: true }),
        ([_, 0, ..], _) => plain(Some(UTF_16LE)),
        ([0, _, ..], _) => plain(Some(UTF_16BE)),
        _ => match declared(bytes) {
            None => plain(Some(UTF_8)),
            Some((label, before)) => match (
                label.to_ascii_lowercase().as_str(),
                encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()),
            ) {
                ("iso-8859-1" | "iso8859-1" | "iso_8859-1" | "latin1" | "l1", _) => plain(None),
                ("us-ascii" | "ascii", _) => plain(Some(UTF_8)),
                (_, Some(scheme)) if scheme == UTF_16LE || scheme == UTF_16BE => {
                    refuse(before, format!("the file declares {label} but is not saved in it; correct the declaration"))
                }
                (_, Some(scheme)) => plain(Some(scheme)),
                (_, None) => {
                    refuse(before, format!("the encoding {} is not known; save the file as UTF-8", quoted(&label)))
                }
            },
        },
    }
}

pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), Undecodable> {
    let encoding = detect(&bytes)?;
    let Some(scheme) = encoding.scheme else {
        return Ok((encoding_rs::mem::decode_latin1(&bytes).into_owned(), encoding));
    };
    if encoding == Encoding::default() {
        match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, encoding)),
            Err(error) => bytes = error.into_bytes(),
        }
    }
    let mut decoder = scheme.new_decoder_with_bom_removal();
    let mut text =
        String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or_default());
    match decoder.decode_to_string_without_replacement(&bytes, &mut text, true) {
        (DecoderResult::Malformed(length, after), read) => {
            let byte = bytes[read - usize::from(after) - usize::from(length)];
            let message = format!(
                "the byte 0x{byte:02X} is not valid {}; declare the encoding that the file is saved in, or save it as UTF-8",
                scheme.name()
            );
            Err(Undecodable { before: text, message })
        }
        _ => {
            text.shrink_to_fit();
            Ok((text, encoding))
        }
    }
}

impl Encoding {
    /// `None` if the text has a character that the encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let text = [if self.byte_order_mark { "\u{FEFF}" } else { "" }, text].concat();
        match self.scheme {
            None => text.chars().map(|c| u8::try_from(c).ok()).collect(),
            Some(scheme) if scheme == UTF_16LE => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Some(scheme) if scheme == UTF_16BE => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Some(scheme) => {
                let (bytes, _, lossy) = scheme.encode(&text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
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
            b"xquery version '3.1' encoding 'windows-1252'; '\x80\xE9",
        ];
        for bytes in files {
            let (text, encoding) = decode(bytes.to_vec()).unwrap();
            assert!(text.ends_with('é') && !text.starts_with('\u{FEFF}'), "{text}");
            assert_eq!(encoding.encode(&text).unwrap(), bytes);
        }
    }

    #[test]
    fn a_bad_byte_is_named_with_its_place() {
        let fault = decode(b"<a>\n\xE9</a>".to_vec()).unwrap_err();
        assert_eq!(fault.before, "<a>\n");
        assert!(fault.message.starts_with("the byte 0xE9 is not valid UTF-8"));
    }
}
