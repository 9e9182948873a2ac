//! Functions on strings and names.

use icu_properties::CodePointMapData;
use icu_properties::props::GeneralCategory;
use num_traits::ToPrimitive;
use numpic_base::text::{self, is_ncname};
use numpic_base::value::{Atomic, Code, Number, Outcome, raise, unknown};
use numpic_model::document::XmlName;

use super::arguments::{Arguments, many, one};
use super::nodes::name_part;
use super::properties::Properties;
use super::sequences::window;
use super::signature::Counts::{AtLeast, Of};
use super::signature::{Arities, Builtin, NONE};
use super::types::{ATOMIC, BOOLEAN, DOUBLE, INTEGER, ITEM, NODE, QNAME, STRING};
use crate::Sequence;
use crate::item::within_string_length;

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "string",
        arities: Arities::new(Of(&[0, 1]), Of(&[0, 1]), Of(&[0, 1])),
        parameters: &[("value", ITEM.optional())],
        result: STRING,
        description: "The value as text. From 2.0 on, a double from one million up has an \
            exponent.",
        properties: Properties::DEFAULTS_TO_ITEM.union(Properties::READS_TEXT),
        run: |call| one(Atomic::string(call.string_value()?)),
    },
    Builtin {
        name: "concat",
        arities: Arities::new(AtLeast(2), AtLeast(2), AtLeast(0)),
        parameters: &[("value1", ATOMIC.optional()), ("value2", ATOMIC.optional())],
        result: STRING,
        description: "The values as text, one after another.",
        properties: Properties::JOINS_TEXT,
        run: |call| {
            one(call.evaluator.join(
                &(0..call.values.len())
                    .filter_map(|index| call.atomic(index).cloned())
                    .collect::<Vec<_>>(),
                "",
                call.scope,
            )?)
        },
    },
    Builtin {
        name: "string-join",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("values", ATOMIC.any()), ("separator", STRING)],
        result: STRING,
        description: "The values as text, with a separator between them.",
        properties: Properties::JOINS_TEXT,
        run: |call| {
            one(call.evaluator.join(
                &call.atomics(0).cloned().collect::<Vec<_>>(),
                call.text(1),
                call.scope,
            )?)
        },
    },
    Builtin {
        name: "substring",
        arities: Arities::new(Of(&[2, 3]), Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[("value", STRING.optional()), ("start", DOUBLE), ("length", DOUBLE)],
        result: STRING,
        description: "The characters from a position, counted from 1.",
        properties: Properties::TAKES_POSITIONS.union(Properties::SPLITS_CHARACTERS),
        run: |call| {
            let indexes = window(call);
            one(String::from_iter(call.text(0).chars().skip(indexes.start).take(indexes.len())))
        },
    },
    Builtin {
        name: "string-length",
        arities: Arities::new(Of(&[0, 1]), Of(&[0, 1]), Of(&[0, 1])),
        parameters: &[("value", STRING.optional())],
        result: INTEGER,
        description: "The number of characters.",
        properties: Properties::COUNTS
            .union(Properties::DEFAULTS_TO_ITEM)
            .union(Properties::READS_TEXT)
            .union(Properties::DESCRIBES)
            .union(Properties::SPLITS_CHARACTERS),
        run: |call| one(call.string_value()?.chars().count()),
    },
    Builtin {
        name: "normalize-space",
        arities: Arities::new(Of(&[0, 1]), Of(&[0, 1]), Of(&[0, 1])),
        parameters: &[("value", STRING.optional())],
        result: STRING,
        description: "The text with single spaces between its words, and none around them.",
        properties: Properties::DEFAULTS_TO_ITEM.union(Properties::READS_TEXT),
        run: |call| one(text::collapse(&call.string_value()?)),
    },
    Builtin {
        name: "upper-case",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", STRING.optional())],
        result: STRING,
        description: "The text in upper case.",
        properties: Properties::empty(),
        run: |call| recased(call, str::to_uppercase),
    },
    Builtin {
        name: "lower-case",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", STRING.optional())],
        result: STRING,
        description: "The text in lower case.",
        properties: Properties::empty(),
        run: |call| recased(call, str::to_lowercase),
    },
    Builtin {
        name: "translate",
        arities: Arities::new(Of(&[3]), Of(&[3]), Of(&[3])),
        parameters: &[("value", STRING.optional()), ("replace", STRING), ("with", STRING)],
        result: STRING,
        description: "The text with each character of `$replace` changed to the one at its \
            position in `$with`, or dropped.",
        properties: Properties::SEARCHES_TEXT.union(Properties::SPLITS_CHARACTERS),
        run: translate,
    },
    Builtin {
        name: "contains",
        arities: Arities::new(Of(&[2]), Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[
            ("value", STRING.optional()),
            ("substring", STRING.optional()),
            ("collation", STRING),
        ],
        result: BOOLEAN,
        description: "Whether the substring is in the text.",
        properties: Properties::SEARCHES_TEXT,
        run: |call| search(call, |text, part| one(text.contains(part))),
    },
    Builtin {
        name: "starts-with",
        arities: Arities::new(Of(&[2]), Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[
            ("value", STRING.optional()),
            ("substring", STRING.optional()),
            ("collation", STRING),
        ],
        result: BOOLEAN,
        description: "Whether the text starts with the substring.",
        properties: Properties::SEARCHES_TEXT,
        run: |call| search(call, |text, part| one(text.starts_with(part))),
    },
    Builtin {
        name: "ends-with",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[
            ("value", STRING.optional()),
            ("substring", STRING.optional()),
            ("collation", STRING),
        ],
        result: BOOLEAN,
        description: "Whether the text ends with the substring.",
        properties: Properties::empty(),
        run: |call| search(call, |text, part| one(text.ends_with(part))),
    },
    Builtin {
        name: "substring-before",
        arities: Arities::new(Of(&[2]), Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[
            ("value", STRING.optional()),
            ("substring", STRING.optional()),
            ("collation", STRING),
        ],
        result: STRING,
        description: "The text before the first place where the substring is.",
        properties: Properties::empty(),
        run: |call| search(call, |text, part| one(text.split_once(part).unwrap_or_default().0)),
    },
    Builtin {
        name: "substring-after",
        arities: Arities::new(Of(&[2]), Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[
            ("value", STRING.optional()),
            ("substring", STRING.optional()),
            ("collation", STRING),
        ],
        result: STRING,
        description: "The text after the first place where the substring is.",
        properties: Properties::empty(),
        run: |call| search(call, |text, part| one(text.split_once(part).unwrap_or_default().1)),
    },
    Builtin {
        name: "compare",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[
            ("value1", STRING.optional()),
            ("value2", STRING.optional()),
            ("collation", STRING),
        ],
        result: INTEGER.optional(),
        description: "-1, 0 or 1, as the first text sorts before, with or after the second.",
        properties: Properties::empty(),
        run: |call| {
            call.by_codepoint(2).and_then(|()| {
                many(call.optional_text(0).zip(call.optional_text(1)).map(|(a, b)| a.cmp(b) as i64))
            })
        },
    },
    Builtin {
        name: "string-to-codepoints",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", STRING.optional())],
        result: INTEGER.any(),
        description: "The Unicode code of each character.",
        properties: Properties::empty(),
        run: |call| {
            call.evaluator
                .spend(call.text(0).len())
                .and_then(|()| many(call.text(0).chars().map(|c| c as usize)))
        },
    },
    Builtin {
        name: "codepoints-to-string",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("values", INTEGER.any())],
        result: STRING,
        description: "The text of these Unicode codes.",
        properties: Properties::empty(),
        run: codepoints_to_string,
    },
    Builtin {
        name: "QName",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("uri", STRING.optional()), ("qname", STRING)],
        result: QNAME,
        description: "The name with this namespace, prefix and local part.",
        properties: Properties::empty(),
        run: qname,
    },
    Builtin {
        name: "name",
        arities: Arities::new(Of(&[0, 1]), Of(&[0, 1]), Of(&[0, 1])),
        parameters: &[("node", NODE.optional())],
        result: STRING,
        description: "The name of a node, with its prefix.",
        properties: Properties::DEFAULTS_TO_ITEM.union(Properties::DESCRIBES),
        run: |call| {
            let name = call.node_or_context(0)?.and_then(|node| Some(node.name()?.lexical.clone()));
            one(Atomic::string(name.unwrap_or_default()))
        },
    },
    Builtin {
        name: "local-name",
        arities: Arities::new(Of(&[0, 1]), Of(&[0, 1]), Of(&[0, 1])),
        parameters: &[("node", NODE.optional())],
        result: STRING,
        description: "The name of a node, without its prefix.",
        properties: Properties::DEFAULTS_TO_ITEM.union(Properties::DESCRIBES),
        run: |call| one(name_part(call, XmlName::local)?),
    },
    Builtin {
        name: "codepoint-equal",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("value1", STRING.optional()), ("value2", STRING.optional())],
        result: BOOLEAN.optional(),
        description: "Whether two strings have the same characters.",
        properties: Properties::empty(),
        run: |call| many(call.optional_text(0).zip(call.optional_text(1)).map(|(a, b)| a == b)),
    },
    Builtin {
        name: "contains-token",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[("value", STRING.any()), ("token", STRING), ("collation", STRING)],
        result: BOOLEAN,
        description: "Whether a word is in a list of words with spaces between them.",
        properties: Properties::empty(),
        run: |call| {
            let (token, texts) =
                (text::trim(call.text(1)), call.atomics(0).filter_map(Atomic::as_text));
            let mut words = texts.flat_map(|one| one.split(text::is_space));
            call.by_codepoint(2).and(one(!token.is_empty() && words.any(|word| word == token)))
        },
    },
    Builtin {
        name: "normalize-unicode",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("value", STRING.optional()), ("form", STRING)],
        result: STRING,
        description: "The string in a normal form of Unicode, which is NFC by default.",
        properties: Properties::empty(),
        run: normalize,
    },
    Builtin {
        name: "encode-for-uri",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", STRING.optional())],
        result: STRING,
        description: "The string with percent signs and codes for what a URI reserves.",
        properties: Properties::empty(),
        run: |call| {
            let encode = |byte: u8| match byte {
                b'-' | b'_' | b'.' | b'~' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
                    char::from(byte).into()
                }
                _ => format!("%{byte:02X}"),
            };
            let encoded: String = call.text(0).bytes().map(encode).collect();
            within_string_length(encoded.len()).and(one(encoded))
        },
    },
];

fn normalize<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    use icu_normalizer::{ComposingNormalizer as Composing, DecomposingNormalizer as Decomposing};
    let (text, form) = (call.text(0), call.optional_text(1).unwrap_or("NFC"));
    let normal = match text::trim(form).to_uppercase().as_str() {
        "" => text.into(),
        "NFC" => Composing::new_nfc().normalize(text),
        "NFKC" => Composing::new_nfkc().normalize(text),
        "NFD" => Decomposing::new_nfd().normalize(text),
        "NFKD" => Decomposing::new_nfkd().normalize(text),
        _ => return unknown("processors differ on this form of normalization"),
    };
    within_string_length(normal.len()).and(one(&*normal))
}

fn search<'a>(
    call: &Arguments<'_, 'a>,
    answer: fn(&str, &str) -> Outcome<Sequence<'a>>,
) -> Outcome<Sequence<'a>> {
    call.by_codepoint(2)?;
    answer(call.text(0), call.text(1))
}

fn recased<'a>(call: &Arguments<'_, 'a>, recase: fn(&str) -> String) -> Outcome<Sequence<'a>> {
    let categories = CodePointMapData::<GeneralCategory>::new();
    if call.text(0).chars().any(|c| categories.get(c) == GeneralCategory::Unassigned) {
        return unknown("the case of an unassigned character depends on the version of Unicode");
    }
    one(recase(call.text(0)))
}

fn translate<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (mut table, mut with) = (foldhash::HashMap::default(), call.text(2).chars());
    for replaced in call.text(1).chars() {
        table.entry(replaced).or_insert(with.next());
    }
    one(call
        .text(0)
        .chars()
        .filter_map(|c| table.get(&c).copied().unwrap_or(Some(c)))
        .collect::<String>())
}

fn codepoints_to_string<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let character = |value: &Atomic| {
        let code = if let Some(Number::Integer(code, _)) = value.as_number() {
            code.to_u32()
        } else {
            None
        };
        match code.and_then(char::from_u32) {
            None | Some('\0' | '\u{FFFE}' | '\u{FFFF}') => {
                raise(Code::FOCH0001, format!("{value} is not the code of an XML character"))
            }
            Some(c) if c < ' ' && !text::is_space(c) => {
                unknown("control characters exist only in XML 1.1")
            }
            Some(c) => Ok(c),
        }
    };
    one(call.atomics(0).map(character).collect::<Outcome<String>>()?)
}

fn qname<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (uri, lexical) = (call.text(0), call.text(1));
    if !lexical.splitn(2, ':').all(is_ncname) || (uri.is_empty() && lexical.contains(':')) {
        return raise(
            Code::FOCA0002,
            format!("{} is not a QName in this namespace", text::quoted(lexical)),
        );
    }
    one(Atomic::QName { uri: uri.into(), lexical: lexical.into() })
}
