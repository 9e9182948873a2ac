//! Numbers as words, from the rule sets of CLDR, and the endings of ordinals.

use intl::spellout::{spell_cardinal, spell_ordinal, spell_rule_set};
use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use super::modifier::Modifier;

/// The language without its region, or English if numbers can't be spelled in it.
fn supported(language: &str) -> String {
    let primary = language.split('-').next().unwrap_or_default().to_ascii_lowercase();
    if primary.len() == 2 && spell_cardinal(&primary, 1).is_some() { primary } else { "en".into() }
}

fn is_feminine(variation: &str, language: &str) -> bool {
    variation.contains("feminine")
        || matches!(
            (language, variation),
            ("it" | "es" | "pt", "-a" | "-ª") | ("fr", "-e" | "-re" | "-ère")
        )
}

/// `None` for a number too large to have words.
pub fn spell(value: u64, modifier: &Modifier, language: &str) -> Option<String> {
    let value = i64::try_from(value).ok().filter(|&value| value < 1_000_000_000_000_000)?;
    let language = supported(language);
    let variation = modifier.variation.as_str();
    let rule_set = match (is_feminine(variation, &language), modifier.ordinal) {
        _ if variation.starts_with('%') => variation,
        (true, true) => "spellout-ordinal-feminine",
        (true, false) => "spellout-cardinal-feminine",
        _ => "",
    };
    let words = spell_rule_set(&language, rule_set, value)
        .or_else(|| if modifier.ordinal { spell_ordinal(&language, value) } else { None })
        .or_else(|| spell_cardinal(&language, value))?
        .replace('\u{AD}', "");
    Some(match (language.as_str(), variation.strip_prefix("-e")) {
        ("en", _) if modifier.is_saxon => {
            let words = with_and(words, value);
            let last = if modifier.ordinal { words.rfind(' ').unwrap_or(0) } else { words.len() };
            words[..last].replace('-', " ") + &words[last..]
        }
        ("en", _) => with_and(words, value),
        ("de", Some(ending @ ("r" | "s" | "n" | "m"))) if modifier.ordinal => words + ending,
        _ => words,
    })
}

/// British English, as in the specification: "one hundred and five", "two thousand and five".
fn with_and(words: String, value: i64) -> String {
    let words: Vec<&str> = words.split(' ').collect();
    let needs_and = |i: usize| {
        let is_scale = ["thousand", "million", "billion", "trillion"]
            .iter()
            .any(|scale| words[i].starts_with(scale));
        (words[i - 1] == "hundred" && !is_scale)
            || (i + 1 == words.len() && (1..100).contains(&(value % 1000)))
    };
    let joint = |i: usize| {
        if i == 0 {
            ""
        } else if needs_and(i) {
            " and "
        } else {
            " "
        }
    };
    (0..words.len()).flat_map(|i| [joint(i), words[i]]).collect()
}

/// What follows the digits of an ordinal.
pub fn ordinal_suffix(value: &BigUint, variation: &str, language: &str) -> String {
    let language = supported(language);
    let feminine = is_feminine(variation, &language);
    let last_two = (value % 100u8).to_u8().unwrap_or_default();
    let unit = if (11..=13).contains(&last_two) { 0 } else { last_two % 10 };
    let suffix = match language.as_str() {
        "en" => ["th", "st", "nd", "rd"].get(usize::from(unit)).unwrap_or(&"th"),
        "fr" if value.is_one() => {
            if feminine {
                "re"
            } else {
                "er"
            }
        }
        "fr" | "nl" => "e",
        "it" | "pt" => {
            if feminine {
                "ª"
            } else {
                "º"
            }
        }
        "es" => {
            if feminine {
                ".ª"
            } else {
                ".º"
            }
        }
        "sv" => {
            if matches!(unit, 1 | 2) {
                ":a"
            } else {
                ":e"
            }
        }
        "de" | "pl" => ".",
        _ => "",
    };
    suffix.into()
}
