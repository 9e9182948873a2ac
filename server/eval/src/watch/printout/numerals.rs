//! Finds the numbers and dates in a printed text.
//!
//! The text of a conversion is one value, even with words in it, as in `3 March 2031`. In the rest of
//! the text, a value is a group of digits with the signs that join them.

use std::ops::Range;
use std::rc::Rc;
use std::sync::LazyLock;

use foldhash::HashMap;
use regex::Regex;

use super::conversions::{Conversion, Method};

/// Where a value is in a text, and the conversion that has made it.
pub(super) type Found = (Range<usize>, Option<Rc<Conversion>>);

/// A run of digits, or of letters.
static WORD: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\d+|\p{L}+").expect("it is valid"));

static DIGITS: LazyLock<Regex> = LazyLock::new(|| {
    let moment = r"\d{4}-\d\d-\d\d(T\d\d:[\d:.]*\d)?(Z|[-+]\d\d:\d\d)";
    let exponential = r"\d+(\.\d+)?[Ee][-+]?\d+";
    let joined = r"(\d{4}-\d\d-\d\dT)?\d+([-.,:/'’\u{A0}\u{2009}\u{202F}]\d+)*";
    Regex::new(&format!("{moment}|{exponential}|{joined}|NaN|Infinity")).expect("it is valid")
});

pub(super) fn may_have_digits(text: &str) -> bool {
    text.contains(char::is_numeric) || text.contains("NaN") || text.contains("Infinity")
}

fn words(text: &str) -> Vec<Range<usize>> {
    WORD.find_iter(text).map(|it| it.range()).collect()
}

fn joined(text: &str, words: &[Range<usize>]) -> String {
    words.iter().map(|word| &text[word.clone()]).collect()
}

/// The conversions by their letters and digits, since `translate` may have changed the separators.
struct Index {
    by_words: HashMap<String, Vec<Rc<Conversion>>>,
    most_words: usize,
}

impl Index {
    fn new(all: &[Rc<Conversion>]) -> Index {
        const MOST_WORDS: usize = 16;
        let mut index = Index { by_words: HashMap::default(), most_words: 0 };
        for conversion in all {
            let own = words(&conversion.text);
            index.most_words = index.most_words.max(own.len().min(MOST_WORDS));
            index
                .by_words
                .entry(joined(&conversion.text, &own))
                .or_default()
                .push(conversion.clone());
        }
        index
    }

    /// The conversion that has made some words of a text. Each is taken once, but for the last.
    fn take(&mut self, text: &str, own: &[Range<usize>]) -> Option<Found> {
        const LOOKED_AT: usize = 4;
        let all = self.by_words.get_mut(&joined(text, own))?;
        let fits =
            |(index, it): (usize, &Rc<Conversion>)| Some((index, it.method, fit(text, own, it)?));
        let latest = all.iter().enumerate().skip(all.len().saturating_sub(LOOKED_AT));
        let (index, _, range) = latest.filter_map(fits).max_by_key(|(_, method, _)| *method)?;
        Some((range, Some(if all.len() > 1 { all.remove(index) } else { all[index].clone() })))
    }
}

/// Where a conversion stands, if some words of a text are its own.
fn fit(text: &str, own: &[Range<usize>], conversion: &Conversion) -> Option<Range<usize>> {
    let (made, inner) = (&*conversion.text, words(&conversion.text));
    let (prefix, suffix) = (&made[..inner.first()?.start], &made[inner.last()?.end..]);
    let (start, end) = (own.first()?.start, own.last()?.end);
    let start = text[..start].strip_suffix(prefix).map_or(start, str::len);
    let end = if text[end..].starts_with(suffix) { end + suffix.len() } else { end };
    let is_one_sign = |pair: &[Range<usize>]| text[pair[0].end..pair[1].start].chars().count() < 2;
    let is_translated = conversion.method != Method::Copied
        && own.len() <= inner.len()
        && own.windows(2).all(is_one_sign);
    (text[start..end] == *made || is_translated).then_some(start..end)
}

/// The groups of digits in a part of a text. Digits in a name such as `h1` are no number.
fn digit_groups(text: &str, part: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let all = DIGITS.find_iter(&text[part.clone()]);
    let all = all.map(move |it| it.start() + part.start..it.end() + part.start);
    all.filter(|it| {
        text[it.clone()].contains(['.', ',']) || !text[..it.start].ends_with(char::is_alphabetic)
    })
}

/// The values in a part of a text that has no formatted one. `plain` are the conversions in it.
fn among_digits(text: &str, part: Range<usize>, mut plain: &[Found], found: &mut Vec<Found>) {
    for group in digit_groups(text, part) {
        let before = plain.partition_point(|(it, _)| it.end <= group.start);
        let (inside, rest) = plain[before..]
            .split_at(plain[before..].partition_point(|(it, _)| it.start < group.end));
        found.extend_from_slice(&plain[..before]);
        plain = rest;
        let (Some(first), Some(last)) = (inside.first(), inside.last()) else {
            // A conversion with words in it may reach over several groups.
            let is_new = found.last().is_none_or(|(it, _)| it.end <= group.start);
            found.extend(is_new.then_some((group, None)));
            continue;
        };
        let is_whole = first.0.start <= group.start && group.end <= last.0.end;
        let is_list = inside.windows(2).all(|pair| {
            let between = &text[pair[0].0.end..pair[1].0.start];
            between != "." && !between.contains(char::is_numeric)
        });
        if is_whole && is_list {
            found.extend_from_slice(inside);
        } else {
            let start =
                first.0.start.min(group.start).max(found.last().map_or(0, |(it, _)| it.end));
            found.push((start..last.0.end.max(group.end), None));
        }
    }
    found.extend_from_slice(plain);
}

/// Finds the values in the texts of one instruction. It takes the last text first.
pub(super) struct Finder<'f> {
    conversions: &'f [Rc<Conversion>],
    index: Option<Index>,
}

impl<'f> Finder<'f> {
    pub fn new(conversions: &'f [Rc<Conversion>]) -> Finder<'f> {
        Finder { conversions, index: None }
    }

    /// The conversions that stand in a text, in order.
    fn converted(&mut self, text: &str) -> Vec<Found> {
        if self.conversions.is_empty() {
            return Vec::new();
        }
        let index = self.index.get_or_insert_with(|| Index::new(self.conversions));
        let (mut words, mut found) = (words(text), Vec::<Found>::new());
        while !words.is_empty() {
            // Two conversions can't share a sign.
            let free = &text[..found.last().map_or(text.len(), |(it, _)| it.start)];
            let mut starts = words.len().saturating_sub(index.most_words)..words.len();
            let longest =
                starts.find_map(|start| Some((start, index.take(free, &words[start..])?)));
            words.truncate(longest.as_ref().map_or(words.len() - 1, |(start, _)| *start));
            found.extend(longest.map(|(_, it)| it));
        }
        found.reverse();
        found
    }

    /// `is_only` tells that the instruction has written no other text.
    pub fn find(&mut self, text: &str, is_only: bool) -> Vec<Found> {
        let is_all = |it: &&Rc<Conversion>| *it.text == *text.trim();
        let whole = || self.conversions.iter().filter(is_all).max_by_key(|it| it.method);
        if let Some(whole) = is_only.then(whole).flatten() {
            return vec![(trimmed(text), Some(whole.clone()))];
        }
        let (converted, mut found, mut start) = (self.converted(text), Vec::new(), 0);
        let is_formatted =
            |(_, it): &Found| it.as_ref().is_some_and(|it| it.method == Method::Formatted);
        for some in converted.split_inclusive(is_formatted) {
            let formatted = some.last().filter(|it| is_formatted(it));
            let plain = &some[..some.len() - usize::from(formatted.is_some())];
            let end = formatted.map_or(text.len(), |(it, _)| it.start);
            among_digits(text, start..end, plain, &mut found);
            found.extend(formatted.cloned());
            start = formatted.map_or(end, |(it, _)| it.end);
        }
        if may_have_digits(&text[start..]) {
            among_digits(text, start..text.len(), &[], &mut found);
        }
        found
    }
}

/// Where a text is without the white space around it.
pub(super) fn trimmed(text: &str) -> Range<usize> {
    let end = text.trim_end().len();
    end - text.trim().len()..end
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values in a text. One that a conversion has made is in brackets.
    fn values(text: &str, method: Method, made: &[&str]) -> String {
        let conversion = |text: &&str| {
            let (text, maker) = (Box::from(*text), Default::default());
            Rc::new(Conversion { text, method, is_date: false, maker, picture: None })
        };
        let shown = |(range, made): Found| match made {
            Some(_) => format!("[{}]", &text[range]),
            None => text[range].to_string(),
        };
        let all = Vec::from_iter(made.iter().map(conversion));
        Vec::from_iter(Finder::new(&all).find(text, true).into_iter().map(shown)).join(" | ")
    }

    #[test]
    fn digits_and_the_signs_between_them_are_one_value() {
        let text = "1,234.50 and 1.0E6, on 2031-03-10T09:00:00+01:00; h1 d1e23 EUR7.25 NaN 8:05.";
        assert_eq!(
            values(text, Method::Cast, &[]),
            "1,234.50 | 1.0E6 | 2031-03-10T09:00:00+01:00 | 7.25 | NaN | 8:05"
        );
    }

    #[test]
    fn a_formatted_text_is_one_value_even_with_other_separators() {
        let formatted = |text, made| values(text, Method::Formatted, made);
        assert_eq!(
            formatted("Due 3 March 2031, in 7 days", &["3 March 2031"]),
            "[3 March 2031] | 7"
        );
        assert_eq!(formatted("Sum: -1 234,50 zł", &["-1,234.50"]), "[-1 234,50]");
        assert_eq!(formatted("7,(12.50) ∞", &["(12.50)", "∞"]), "7 | [(12.50)]");
        assert_eq!(formatted(" ∞ ", &["∞"]), "[∞]");
    }

    #[test]
    fn a_number_that_is_only_a_part_of_another_is_no_value() {
        assert_eq!(values("1.50", Method::Cast, &["1"]), "1.50");
        assert_eq!(values("12.50", Method::Cast, &["12", "50"]), "12.50");
        assert_eq!(values("1,2.5", Method::Cast, &["1", "2.5"]), "[1] | [2.5]");
        assert_eq!(values("A1 P1DT2H", Method::Cast, &["1", "P1DT2H"]), "[1] | [P1DT2H]");
    }
}
