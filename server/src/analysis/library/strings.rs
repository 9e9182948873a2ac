//! Functions on strings and names.

use icu_properties::CodePointMapData;
use icu_properties::props::GeneralCategory;
use num_traits::ToPrimitive;

use super::arguments::{Arguments, many, one};
use super::sequences::window;
use super::signature::{Builtin, function, not_constant};
use crate::analysis::Sequence;
use crate::text::{self, is_ncname};
use crate::value::{Atomic, Code, Number, Outcome, raise, unknown};

const OF_STRING: &str = "value xs:string? -> xs:string";
const TEST: &str = "value xs:string?, substring xs:string?, collation xs:string -> xs:boolean";
const PART: &str = "value xs:string?, substring xs:string?, collation xs:string -> xs:string";

#[rustfmt::skip]
pub static FUNCTIONS: &[Builtin] = &[
    function("string", "01/01/01", "value item()? -> xs:string", "The value as text. From 2.0 on, a double from one million up has an exponent.",
        |call| one(Atomic::string(call.string_value()?))),
    function("concat", "2+/2+/0+", "value1 xs:anyAtomicType?, value2 xs:anyAtomicType? -> xs:string", "The values as text, one after another.",
        |call| one(call.analysis.join(&(0..call.values.len()).filter_map(|index| call.atomic(index).cloned()).collect::<Vec<_>>(), "", call.scope)?)),
    function("string-join", "/12/12", "values xs:anyAtomicType*, separator xs:string -> xs:string", "The values as text, with a separator between them.",
        |call| one(call.analysis.join(&call.atomics(0).cloned().collect::<Vec<_>>(), call.text(1), call.scope)?)),
    function("substring", "23/23/23", "value xs:string?, start xs:double, length xs:double -> xs:string", "The characters from a position, counted from 1.",
        |call| one(window(call, call.text(0).chars()).collect::<String>())),
    function("string-length", "01/01/01", "value xs:string? -> xs:integer", "The number of characters.", |call| one(call.string_value()?.chars().count())),
    function("normalize-space", "01/01/01", OF_STRING, "The text with single spaces between its words, and none around them.",
        |call| one(text::collapse(&call.string_value()?))),
    function("upper-case", "/1/1", OF_STRING, "The text in upper case.", |call| recased(call, str::to_uppercase)),
    function("lower-case", "/1/1", OF_STRING, "The text in lower case.", |call| recased(call, str::to_lowercase)),
    function("translate", "3/3/3", "value xs:string?, replace xs:string, with xs:string -> xs:string",
        "The text with each character of `$replace` changed to the one at its position in `$with`, or dropped.", translate),
    function("contains", "2/23/23", TEST, "Whether the substring is in the text.", |call| search(call, |text, part| one(text.contains(part)))),
    function("starts-with", "2/23/23", TEST, "Whether the text starts with the substring.", |call| search(call, |text, part| one(text.starts_with(part)))),
    function("ends-with", "/23/23", TEST, "Whether the text ends with the substring.", |call| search(call, |text, part| one(text.ends_with(part)))),
    function("substring-before", "2/23/23", PART, "The text before the first place where the substring is.",
        |call| search(call, |text, part| one(text.split_once(part).unwrap_or_default().0))),
    function("substring-after", "2/23/23", PART, "The text after the first place where the substring is.",
        |call| search(call, |text, part| one(text.split_once(part).unwrap_or_default().1))),
    function("compare", "/23/23", "value1 xs:string?, value2 xs:string?, collation xs:string -> xs:integer?", "-1, 0 or 1, as the first text sorts before, with or after the second.",
        |call| call.by_codepoint(2).and_then(|()| many(call.optional_text(0).zip(call.optional_text(1)).map(|(a, b)| a.cmp(b) as i64)))),
    function("string-to-codepoints", "/1/1", "value xs:string? -> xs:integer*", "The Unicode code of each character.",
        |call| call.analysis.spend(call.text(0).len()).and_then(|()| many(call.text(0).chars().map(|c| c as usize)))),
    function("codepoints-to-string", "/1/1", "values xs:integer* -> xs:string", "The text of these Unicode codes.", codepoints_to_string),
    function("QName", "/2/2", "uri xs:string?, qname xs:string -> xs:QName", "The name with this namespace, prefix and local part.", qname),
    function("name", "01/01/01", "node node()? -> xs:string", "The name of a node, with its prefix.", not_constant),
    function("local-name", "01/01/01", "node node()? -> xs:string", "The name of a node, without its prefix.", not_constant),
];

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
