//! The sentence for a cause.

use numpic_base::text::{collapse, counted, invisible_name, quoted_char};
use numpic_eval::show::shortened;

use super::{Cause, Change, Kind};

/// How a value changes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Manner {
    Appears,
    Goes,
    Moves,
    LosesDecimals(usize),
    GainsDecimals(usize),
    ChangesSign,
    BecomesNaN,
    /// It has the same digits.
    IsWrittenOtherwise,
    Changes,
}

/// A text without all that is no digit.
pub(super) fn digits(text: &str) -> String {
    text.replace(|c: char| !c.is_numeric(), "")
}

/// The digits before the last separator, that separator, and the digits after it.
fn parts(text: &str) -> (String, Option<char>, usize) {
    match text.rfind(['.', ',']) {
        Some(at) => {
            (digits(&text[..at]), text[at..].chars().next(), digits(&text[at..]).chars().count())
        }
        None => (digits(text), None, 0),
    }
}

/// How many more decimals the second text has, if both are the same number but for that.
fn more_decimals(short: &str, long: &str) -> Option<usize> {
    let ((whole, separator, decimals), (other, own_separator, more)) = (parts(short), parts(long));
    let all_digits = digits(short);
    let (whole, decimals) =
        if separator == own_separator { (&whole, decimals) } else { (&all_digits, 0) };
    if whole.len() != other.len() {
        return None;
    }
    let start: String =
        long.chars().filter(|c| c.is_numeric()).take(all_digits.chars().count()).collect();
    let is_rounded_up = start
        .parse::<u128>()
        .ok()
        .zip(all_digits.parse().ok())
        .is_some_and(|(cut, own): (_, u128)| own.checked_sub(1) == Some(cut));
    more.checked_sub(decimals).filter(|&count| count > 0 && (start == all_digits || is_rounded_up))
}

impl Manner {
    pub fn of(change: &Change) -> Manner {
        match (change.before.as_deref(), change.after.as_deref()) {
            (None, _) => Manner::Appears,
            (_, None) => Manner::Goes,
            (Some(before), Some(after)) if before == after => Manner::Moves,
            _ if change.is_date => Manner::Changes,
            (Some(before), Some(after)) => match Manner::of_number(before, after) {
                // Without another picture, 9.4 after 9.41 is another amount.
                Manner::LosesDecimals(_) | Manner::GainsDecimals(_)
                    if change.pictures[0] == change.pictures[1] && !change.keeps_digits() =>
                {
                    Manner::Changes
                }
                manner => manner,
            },
        }
    }

    fn of_number(before: &str, after: &str) -> Manner {
        let unsigned = |text: &str| match text.split_once(['-', '−']) {
            Some((start, end))
                if !start.contains(char::is_numeric) || !end.contains(char::is_numeric) =>
            {
                [start, end].concat()
            }
            _ => text.into(),
        };
        let has_same_sign = (unsigned(before) == before) == (unsigned(after) == after);
        match (more_decimals(after, before), more_decimals(before, after)) {
            _ if after.contains("NaN") && !before.contains("NaN") => Manner::BecomesNaN,
            _ if !has_same_sign && unsigned(before) == unsigned(after) => Manner::ChangesSign,
            _ if !has_same_sign => Manner::Changes,
            (Some(count), _) => Manner::LosesDecimals(count),
            (_, Some(count)) => Manner::GainsDecimals(count),
            _ if !digits(before).is_empty()
                && digits(before) == digits(after)
                && parts(before).2 == parts(after).2 =>
            {
                Manner::IsWrittenOtherwise
            }
            _ => Manner::Changes,
        }
    }

    /// What can be said of the values of both.
    pub fn and(self, other: Manner) -> Manner {
        match (self, other) {
            _ if self == other => self,
            (Manner::LosesDecimals(a), Manner::LosesDecimals(b)) => Manner::LosesDecimals(a.max(b)),
            (Manner::GainsDecimals(a), Manner::GainsDecimals(b)) => Manner::GainsDecimals(a.max(b)),
            _ => Manner::Changes,
        }
    }

    /// The verb for one value and for several, and what follows it.
    fn words(self) -> ([&'static str; 2], &'static str) {
        let decimals = |count| if count == 1 { " a decimal" } else { " decimals" };
        match self {
            Manner::Appears => (["is", "are"], " new"),
            Manner::Goes => (["is", "are"], " no longer printed"),
            Manner::Moves => (["moves", "move"], " to another place"),
            Manner::LosesDecimals(count) => (["loses", "lose"], decimals(count)),
            Manner::GainsDecimals(count) => (["gains", "gain"], decimals(count)),
            Manner::ChangesSign => (["changes", "change"], " sign"),
            Manner::BecomesNaN => (["becomes", "become"], " NaN"),
            Manner::IsWrittenOtherwise => (["is", "are"], " written in another way"),
            Manner::Changes => (["changes", "change"], ""),
        }
    }
}

fn brief(text: &str) -> String {
    shortened(&collapse(text), 160)
}

/// Names the difference between two texts that look the same.
fn unseen(before: &str, after: &str) -> Option<String> {
    let visible =
        |text: &str| text.replace(|c: char| c.is_whitespace() || invisible_name(c).is_some(), "");
    let (old, new) = before.chars().zip(after.chars()).find(|(a, b)| a != b)?;
    let are_unseen =
        visible(before) == visible(after) && before.chars().count() == after.chars().count();
    are_unseen.then(|| format!(", in which {} becomes {}", quoted_char(old), quoted_char(new)))
}

/// Writes a text that comes from a file, so that it stays text where it lands.
pub type Quote<'q> = &'q dyn Fn(&str) -> String;

impl Change {
    /// Whether a value has the same digits on both sides, but for the zeros around them.
    pub(crate) fn keeps_digits(&self) -> bool {
        let significant = |text: &str| {
            let mantissa = text
                .split_once('E')
                .filter(|(start, _)| start.ends_with(char::is_numeric))
                .map_or(text, |(it, _)| it);
            digits(mantissa).trim_matches('0').to_string()
        };
        self.kind == Kind::Printed
            && self.before.as_deref().map(significant) == self.after.as_deref().map(significant)
    }

    /// What kind of value it is about.
    fn noun(&self) -> &'static str {
        match self.after.as_deref().or(self.before.as_deref()) {
            _ if self.is_date => "date",
            Some("true" | "false") => "truth value",
            _ => "number",
        }
    }

    /// Its texts, as in `12,50 → 12,5`.
    pub fn texts(&self, quote: Quote) -> String {
        let shown = |text: &str| quote(&brief(text));
        match (&self.before, &self.after) {
            (Some(before), Some(after)) if before != after => {
                format!(
                    "{} → {}{}",
                    shown(before),
                    shown(after),
                    unseen(before, after).unwrap_or_default()
                )
            }
            (before, after) => {
                after.as_deref().or(before.as_deref()).map(shown).unwrap_or_default()
            }
        }
    }
}

impl Cause {
    /// Such as " on 14 inputs". A run without an input has an empty name.
    fn on(&self, name: &str, quote: Quote) -> String {
        match (self.inputs().count(), self.first().kind) {
            _ if name.is_empty() => String::new(),
            (1, _) => format!(" on {}", quote(name)),
            (inputs, Kind::Printed) => format!(" on {inputs} inputs"),
            (inputs, _) => {
                format!(" on {} and {}", quote(name), counted(inputs - 1, "other input"))
            }
        }
    }

    /// Such as "42 numbers on 14 inputs lose a decimal, such as 12,50 → 12,5". `name` is that of its
    /// first input.
    pub fn sentence(&self, name: &str, quote: Quote) -> String {
        let (change, on) = (self.first(), self.on(name, quote));
        let message = change.message.as_deref().map(brief).filter(|it| !it.is_empty());
        let message = message.map(|it| format!(": {}", quote(&it))).unwrap_or_default();
        let [before, after] = [&change.before, &change.after].map(|it| it.as_deref().map(quote));
        let clause = match (change.kind, before, after) {
            (Kind::Printed, ..) => {
                let (verbs, rest) = self.manner.words();
                let subject = counted(self.count, change.noun());
                let (verb, joint) =
                    if self.count == 1 { (verbs[0], ":") } else { (verbs[1], ", such as") };
                format!("{subject}{on} {verb}{rest}{joint} {}", change.texts(quote))
            }
            (Kind::Verdict, _, after) => {
                let verb = if after.is_some() { "begins to fire" } else { "no longer fires" };
                format!(
                    "{} {verb}{on}{message}",
                    change.id.as_deref().map_or("an assertion".into(), quote)
                )
            }
            (Kind::Error, before, after) => {
                let what = match (before, after) {
                    (Some(before), Some(after)) if before == after => {
                        "ends with another message".into()
                    }
                    (Some(before), Some(after)) => {
                        format!("fails with {after} in place of {before}")
                    }
                    (Some(code), None) => format!("no longer fails with {code}"),
                    (None, code) => format!("begins to fail with {}", code.unwrap_or_default()),
                };
                format!("the run {what}{on}{message}")
            }
        };
        self.when.as_deref().map(|when| format!("if {}, ", quote(when))).unwrap_or_default()
            + &clause
    }
}

#[cfg(test)]
mod tests {
    use super::Manner::{self, *};

    #[test]
    fn the_words_fit_the_two_texts() {
        for (before, after, manner) in [
            ("12,50", "12,5", LosesDecimals(1)),
            ("1.234,56 €", "1.234,6 €", LosesDecimals(1)),
            ("1,234", "1,234.00", GainsDecimals(2)),
            ("12.00", "12", LosesDecimals(2)),
            ("1,234.50", "1234,50", IsWrittenOtherwise),
            ("12.50", "1.250", Changes),
            ("12.50", "12.9", Changes),
            ("12.96", "13.0", LosesDecimals(1)),
            ("12.50", "13.5", Changes),
            ("-0.00", "0.00", ChangesSign),
            ("20310307", "2031-03-07", IsWrittenOtherwise),
            ("7", "NaN", BecomesNaN),
        ] {
            assert_eq!(Manner::of_number(before, after), manner, "{before} → {after}");
        }
    }
}
