//! Character encodings, by the names that XML, Java, DOS and the Mac give them.

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};
use mac_encoding::Encoding as Mac;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Web(&'static encoding_rs::Encoding),
    /// The web's encodings treat this and the next as windows-1252.
    Ascii,
    Latin1,
    /// By the number of its code page.
    Dos(u16),
    Mac(Mac),
}

/// Names that the web's encodings lack, in lower case and without punctuation, each with one that
/// they have.
const ALIASES: &[(&str, &[&str])] = &[
    ("utf-16le", &["utf16", "utf16le", "unicodelittle", "unicodelittleunmarked", "utf16lebom"]),
    ("utf-16be", &["utf16be", "unicodebig", "unicodebigunmarked"]),
    ("shift_jis", &["shiftjis", "sjis", "ms932", "cp932", "windows932", "windows31j", "pck"]),
    ("euc-jp", &["eucjp", "eucjis"]),
    ("iso-2022-jp", &["iso2022jp", "jis"]),
    ("euc-kr", &["euckr", "ksc5601", "ms949", "cp949", "windows949"]),
    ("gbk", &["euccn", "ms936", "cp936", "windows936", "mswin936"]),
    ("big5", &["big5hkscs", "ms950", "cp950", "windows950", "ms950hkscs"]),
    ("windows-874", &["ms874", "cp874", "tis620"]),
    ("koi8-r", &["koi8r"]),
    ("koi8-u", &["koi8u"]),
    ("iso-8859-15", &["latin9", "latin0"]),
];

const MAC: &[(Mac, &[&str])] = &[
    (Mac::Roman, &["roman"]),
    (
        Mac::CentralEuropean,
        &["centraleurope", "centraleuropean", "centraleurroman", "ce", "latin2"],
    ),
    (Mac::Croatian, &["croatian"]),
    (Mac::Cyrillic, &["cyrillic", "ukraine", "ukrainian"]),
    (Mac::Greek, &["greek"]),
    (Mac::Icelandic, &["iceland", "icelandic"]),
    (Mac::Romanian, &["romania", "romanian"]),
    (Mac::Turkish, &["turkish"]),
];

fn web(label: &str) -> Option<Charset> {
    encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Charset::Web)
}

fn code_page(name: &str) -> Option<Charset> {
    let digits = ["cp", "ibm", "ms", "windows", "dos", "ccsid", ""].iter().find_map(|start| {
        let rest = name.strip_prefix(start)?;
        rest.parse::<u16>().ok()
    });
    match digits? {
        819 => Some(Charset::Latin1),
        page @ 1250..=1258 => web(&format!("windows-{page}")),
        page => DECODING_TABLE_CP_MAP.contains_key(&page).then_some(Charset::Dos(page)),
    }
}

impl Charset {
    pub const UTF_8: Charset = Charset::Web(UTF_8);

    pub fn named(label: &str) -> Option<Charset> {
        let lower = label.trim().to_ascii_lowercase();
        let name: String =
            lower.trim_start_matches("x-").chars().filter(char::is_ascii_alphanumeric).collect();
        let name = name.as_str();
        let aliased = || web(ALIASES.iter().find(|(_, names)| names.contains(&name))?.0);
        let iso =
            || web(&format!("iso-8859-{}", name.trim_start_matches("iso").strip_prefix("8859")?));
        let mac = || {
            let script = name.strip_prefix("mac")?;
            MAC.iter()
                .find(|(_, names)| names.contains(&script))
                .map(|(encoding, _)| Charset::Mac(*encoding))
        };
        match name {
            "iso88591" | "iso885911987" | "88591" | "latin1" | "l1" | "isolatin1" | "ibm819"
            | "cp819" => Some(Charset::Latin1),
            "usascii" | "ascii" | "ascii7" | "ansix341968" | "iso646us" | "646" => {
                Some(Charset::Ascii)
            }
            _ => web(&lower)
                .or_else(|| web(name))
                .or_else(aliased)
                .or_else(iso)
                .or_else(mac)
                .or_else(|| code_page(name)),
        }
    }

    pub fn name(self) -> String {
        match self {
            Charset::Web(encoding) => encoding.name().into(),
            Charset::Ascii => "ASCII".into(),
            Charset::Latin1 => "ISO-8859-1".into(),
            Charset::Dos(page) => format!("code page {page}"),
            Charset::Mac(encoding) => encoding.apple_name().into(),
        }
    }

    pub fn is_utf16(self) -> bool {
        self == Charset::Web(UTF_16LE) || self == Charset::Web(UTF_16BE)
    }

    /// The character of a byte, in an encoding that has one byte for each.
    fn character(self, byte: u8) -> Option<char> {
        match self {
            _ if byte.is_ascii() => Some(byte.into()),
            Charset::Latin1 => Some(byte.into()),
            Charset::Dos(page) => DECODING_TABLE_CP_MAP.get(&page)?.decode_char_checked(byte),
            Charset::Mac(encoding) => encoding.decode_strict(&[byte]).ok()?.chars().next(),
            Charset::Ascii | Charset::Web(_) => None,
        }
    }

    fn characters(self) -> Vec<Option<char>> {
        (0..=u8::MAX).map(|byte| self.character(byte)).collect()
    }

    /// The text, with U+FFFD for what does not fit; and the first byte that does not, with its
    /// offset in the text.
    pub fn decode(self, bytes: &[u8]) -> (String, Option<(u8, usize)>) {
        let (mut text, mut first_bad) = (String::with_capacity(bytes.len()), None);
        let mut replace = |text: &mut String, byte| {
            first_bad.get_or_insert((byte, text.len()));
            text.push(char::REPLACEMENT_CHARACTER);
        };
        let Charset::Web(encoding) = self else {
            let characters = self.characters();
            for &byte in bytes {
                match characters[usize::from(byte)] {
                    Some(character) => text.push(character),
                    None => replace(&mut text, byte),
                }
            }
            return (text, first_bad);
        };
        let (mut decoder, mut at) = (encoding.new_decoder_with_bom_removal(), 0);
        // Decoding to a `String` touches all its spare room each time, which many bad bytes would
        // make slow.
        let mut buffer = "\0".repeat(1024);
        loop {
            let (result, read, written) =
                decoder.decode_to_str_without_replacement(&bytes[at..], &mut buffer, true);
            text.push_str(&buffer[..written]);
            at += read;
            match result {
                DecoderResult::InputEmpty => return (text, first_bad),
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(length, after) => {
                    replace(&mut text, bytes[at.saturating_sub(usize::from(length + after))])
                }
            }
        }
    }

    /// `None` if the text has a character that the encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Charset::Web(encoding) if encoding == UTF_16LE => {
                Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
            }
            Charset::Web(encoding) if encoding == UTF_16BE => {
                Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
            }
            Charset::Web(encoding) => {
                let (bytes, _, lossy) = encoding.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
            _ => {
                let characters = self.characters();
                text.chars()
                    .map(|c| {
                        characters.iter().position(|&known| known == Some(c)).map(|byte| byte as u8)
                    })
                    .collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Charset;

    #[test]
    fn names_of_dos_the_mac_and_java() {
        let cases: [(&[&str], &[u8], &str); 10] = [
            (&["cp850", "Cp850", "IBM850", "ibm-850", "850"], b"\x82\xF5", "é§"),
            (&["Cp437", "IBM437"], b"\x9B", "¢"),
            (&["IBM00858"], b"\xD5", "€"),
            (&["MacRoman", "x-MacRoman", "macintosh"], b"\x8E", "é"),
            (&["MacCentralEurope", "x-mac-ce"], b"\xB8", "ł"),
            (&["Cp1252", "windows_1252", "MS1252"], b"\x80", "€"),
            (&["ISO8859_1", "8859_1", "Latin-1"], b"\x80", "\u{80}"),
            (&["ISO8859_15", "ISO8859_15", "Latin-9"], b"\xA4", "€"),
            (&["SJIS", "MS932"], b"\x89\x7E", "円"),
            (&["UTF8", "utf_8"], b"\xC3\xA9", "é"),
        ];
        for (names, bytes, text) in cases {
            for name in names {
                let charset = Charset::named(name).expect(name);
                assert_eq!(charset.decode(bytes), (text.into(), None), "{name}");
                assert_eq!(charset.encode(text).unwrap(), bytes, "{name}");
            }
        }
        assert_eq!(["cp1", "mac-klingon", ""].map(Charset::named), [None; 3]);
    }
}
