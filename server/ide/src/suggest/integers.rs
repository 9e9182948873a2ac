//! Candidates with `format-integer`: words, ordinals, letters, Roman numerals and odd groups.

use indexmap::IndexSet;
use numpic_base::picture::integer::Picture;
use numpic_base::picture::zero_of;
use numpic_base::value::decimal;

use super::request::{Request, Suggestion, Value};

/// The likeliest first.
const SEQUENCES: [&str; 14] =
    ["I", "i", "A", "a", "w", "W", "Ww", "w;o", "W;o", "Ww;o", "α", "Α", "①", "一"];

/// The pictures that have the digits and the separators of a text.
fn digit_patterns(text: &str) -> Vec<String> {
    let is_digit = |c: char| zero_of(c).is_some();
    let body = text.trim_matches(|c| !is_digit(c));
    let Some(zero) = body.chars().next().and_then(zero_of) else { return Vec::new() };
    let padded = String::from_iter(body.chars().map(|c| if is_digit(c) { zero } else { c }));
    let last = padded.len() - zero.len_utf8();
    let open = padded[..last].replace(zero, "#") + &padded[last..];
    let plain = if body.chars().all(is_digit) {
        char::from_u32(zero as u32 + 1).map(String::from)
    } else {
        None
    };
    // A semicolon would start the modifier.
    let forms = |it: String| {
        [format!("{it}{}", if it.contains(';') { ";" } else { "" }), format!("{it};o")]
    };
    plain.into_iter().chain([open, padded]).flat_map(forms).collect()
}

pub fn candidates(request: &Request) -> Vec<Suggestion> {
    let whole = |value: &Value| match value {
        Value::Number(number) if number.floating().is_none() => {
            number.exact().filter(|it| it.is_integer()).map(|it| decimal::truncate(&it))
        }
        _ => None,
    };
    let values = Option::<Vec<_>>::from_iter(request.examples.iter().map(|it| whole(&it.value)));
    let Some(values) = values.filter(|_| !request.is_v1()) else { return Vec::new() };
    let mut texts = Vec::from_iter(request.examples.iter().map(|it| &*it.text));
    texts.sort_by_key(|it| std::cmp::Reverse(it.len()));
    let pictures =
        texts.iter().flat_map(|it| digit_patterns(it)).chain(SEQUENCES.map(String::from));
    let candidate = |text: String| {
        let picture = Picture::parse(&text, false).ok()?.on(request.processors[0]);
        let results = Vec::from_iter(values.iter().map(|value| picture.format(value, "en")));
        let first = &request.examples[0].text;
        // A letter of a word is no numeral.
        let is_apart = |(before, after): &(&str, &str)| {
            !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
        };
        let fits = |(before, after): &(&str, &str)| {
            request
                .examples
                .iter()
                .zip(&results)
                .all(|(it, own)| it.text == [*before, own, after].concat())
        };
        let places = first
            .match_indices(&results[0])
            .map(|(at, own)| (&first[..at], &first[at + own.len()..]));
        let (before, after) = places.filter(is_apart).find(fits)?;
        let (is_ordinal, is_sequence) = (text.ends_with(";o"), SEQUENCES.contains(&&*text));
        // A sequence falls back to digits for a value that it does not have.
        let has_fallen_back =
            is_sequence && results.iter().all(|it| it.contains(|c: char| c.is_ascii_digit()));
        if has_fallen_back || (is_ordinal && !results[0].ends_with(char::is_alphabetic)) {
            return None;
        }
        let call = Suggestion {
            // `format-number` is in every version, but it would take the `th` of an ordinal for a text.
            cost: if is_ordinal || is_sequence { 0 } else { 60 },
            reading: if is_sequence { text.clone() } else { is_ordinal.to_string() },
            ..Suggestion::of_picture("format-integer", &text, "", request)
        };
        let template = request.between(before, &call.template, after);
        Some(if template == call.template { call } else { call.within(template, 4) })
    };
    IndexSet::<String>::from_iter(pictures).into_iter().filter_map(candidate).collect()
}
