//! Date patterns in which a run of one letter is a field, as in `yyyy-MM-dd`. Only what
//! `tests/reference` compares with the JDK and with Mono is formatted.

use super::fault;
use super::names::Names;
use crate::picture::{Class, Fault, Part};
use crate::text::{Span, quoted, quoted_char};
use crate::value::{Moment, Outcome, unknown};

/// A language of such patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Letters {
    /// `SimpleDateFormat`.
    Java,
    /// The custom formats of `DateTime`.
    Dotnet,
    /// Those too on Mono. Windows has fewer fields in each of these, and no escapes.
    MsxslDate,
    MsxslTime,
}

#[derive(Clone, Copy, Debug)]
pub struct LetterRun {
    pub letter: char,
    pub span: Span,
    /// `None` is for letters that are printed as they are.
    pub meaning: Option<&'static str>,
}

#[derive(Clone, Debug)]
enum Piece {
    Letters(LetterRun),
    /// With whether it is in quotes or after a backslash.
    Text(char, bool),
}

pub struct Pattern<'p> {
    text: &'p str,
    letters: Letters,
    pieces: Vec<Piece>,
}

impl Letters {
    fn meaning(self, letter: char, count: usize) -> Option<&'static str> {
        Some(match (self == Letters::Java, letter) {
            (_, 'y') => "year",
            (_, 'M') | (true, 'L') => "month",
            (false, 'd') if count > 2 => "day of the week",
            (_, 'd') => "day",
            (_, 'H') => "hour from 0 to 23",
            (_, 'h') => "hour from 1 to 12",
            (_, 'm') => "minute",
            (_, 's') => "second",
            (true, 'a') | (false, 't') => "AM or PM",
            (true, 'S') => "millisecond",
            (false, 'f' | 'F') => "fraction of a second",
            (true, 'G') | (false, 'g') => "era",
            (true, 'z' | 'Z' | 'X') | (false, 'z' | 'K') => "time zone",
            (true, 'E' | 'u') => "day of the week",
            (true, 'Y') => "year of the week",
            (true, 'D') => "day of the year",
            (true, 'w') => "week of the year",
            (true, 'W' | 'F') => "week of the month",
            (true, 'k') => "hour from 1 to 24",
            (true, 'K') => "hour from 0 to 11",
            _ => return None,
        })
    }

    /// The fields that mean the same wherever the function runs.
    fn portable(self) -> &'static str {
        match self {
            Letters::Java => "yYMdDEuaHhkKmsS",
            Letters::Dotnet => "yMdHhmstf",
            Letters::MsxslDate => "yMd",
            Letters::MsxslTime => "Hhmst",
        }
    }
}

impl<'p> Pattern<'p> {
    pub fn parse(text: &'p str, letters: Letters) -> Result<Pattern<'p>, Fault> {
        let (is_java, mut pieces, mut quote) = (letters == Letters::Java, Vec::new(), None);
        let mut chars = text.char_indices().peekable();
        while let Some((offset, c)) = chars.next() {
            let mut span = Span::of_char(offset, c);
            match (c, quote) {
                ('\'', _) if is_java && chars.next_if(|next| next.1 == c).is_some() => {
                    pieces.push(Piece::Text(c, true))
                }
                ('\\', _) if !is_java => {
                    pieces.extend(chars.next().map(|it| Piece::Text(it.1, true)))
                }
                (_, Some((open, _))) if c == open => quote = None,
                (_, Some(_)) => pieces.push(Piece::Text(c, true)),
                ('\'' | '"', None) if c == '\'' || !is_java => quote = Some((c, span)),
                _ if c.is_ascii_alphabetic() => {
                    while let Some((offset, _)) = chars.next_if(|next| next.1 == c) {
                        span = span.to(Span::of_char(offset, c));
                    }
                    let meaning = letters.meaning(c, span.len());
                    if is_java && meaning.is_none() {
                        let advice = format!("put text in quotes, as in `'{c}'`");
                        return Err(fault(
                            span,
                            format!("{} is no field; {advice}", quoted_char(c)),
                        ));
                    }
                    pieces.push(Piece::Letters(LetterRun { letter: c, span, meaning }));
                }
                _ => pieces.push(Piece::Text(c, false)),
            }
        }
        match quote {
            Some((c, span)) if matches!(letters, Letters::Java | Letters::Dotnet) => Err(fault(
                span,
                format!("{} opens a quotation that is never closed", quoted_char(c)),
            )),
            _ => Ok(Pattern { text, letters, pieces }),
        }
    }

    pub fn runs(&self) -> impl Iterator<Item = LetterRun> {
        self.pieces
            .iter()
            .filter_map(|it| if let Piece::Letters(run) = it { Some(*run) } else { None })
    }

    pub fn parts(&self) -> Vec<Part> {
        let part = |run: LetterRun| match run.meaning {
            Some(meaning) => Part::new(run.span, Class::Keyword, meaning),
            None => Part::new(run.span, Class::Literal, "no field: printed as it is"),
        };
        self.runs().map(part).collect()
    }

    /// Why the result can't be told from the pattern alone.
    fn doubt(&self, moment: &Moment, is_english: bool) -> Option<String> {
        let is_java = self.letters == Letters::Java;
        let is_foreign = |run: &LetterRun| {
            run.meaning.is_some() && !self.letters.portable().contains(run.letter)
        };
        let is_too_long = |run: &LetterRun| run.letter == 'f' && run.span.len() > 7;
        let is_named =
            |run: LetterRun| run.letter == 't' || ("Md".contains(run.letter) && run.span.len() > 2);
        let has = |signs: &str| {
            self.pieces.iter().any(|it| matches!(it, Piece::Text(c, false) if signs.contains(*c)))
        };
        let is_odd_on_windows = self.text.contains(['\\', '"'])
            || self.text.contains("''")
            || self.text.matches('\'').count() % 2 == 1;
        Some(match self.runs().find(|run| is_foreign(run) || is_too_long(run)) {
            Some(run) => format!("{} depends on the platform", quoted(run.span.of(self.text))),
            None if moment.timezone.is_some()
                || !moment.fraction().is_empty()
                || moment.year < 1600 =>
            {
                "platforms differ on time zones, fractions and early years".into()
            }
            None if is_java => return None,
            None if self.text.chars().count() < 2 => "this names a format of the locale".into(),
            None if has("%") || self.text.ends_with('\\') => "this escape is not modelled".into(),
            None if self.letters != Letters::Dotnet && is_odd_on_windows => {
                "Windows and Mono read these quotes and escapes differently".into()
            }
            None if !is_english && (has("/:") || self.runs().any(is_named)) => {
                "names, `/` and `:` depend on the locale".into()
            }
            None => return None,
        })
    }

    fn field(&self, LetterRun { letter, span, .. }: LetterRun, moment: &Moment) -> String {
        let (count, names, is_java) = (span.len(), Names::english(), self.letters == Letters::Java);
        let (hour, weekday) = (i64::from(moment.hour()), moment.day_of_week());
        let name = |full: String| if count > 3 { full } else { full.chars().take(3).collect() };
        let value = match letter {
            'M' if count > 2 => return name(names.month(moment.month, 0, usize::MAX)),
            'E' | 'd' if letter == 'E' || (count > 2 && !is_java) => {
                return name(names.day(weekday as u8, 0, usize::MAX));
            }
            'a' | 't' => {
                let length = if is_java { 2 } else { count.min(2) };
                return if hour < 12 { "AM" } else { "PM" }[..length].into();
            }
            'y' | 'Y' => {
                // In English, the week with 1 January in it starts on a Sunday.
                let is_next = moment.month == 12 && i64::from(moment.day) + 6 - weekday % 7 > 31;
                let year = moment.year + i64::from(letter == 'Y' && is_next);
                if count == 2 || (count == 1 && !is_java) { year % 100 } else { year }
            }
            'M' => moment.month.into(),
            'd' => moment.day.into(),
            'D' => moment.day_of_year(),
            'u' => weekday,
            'H' => hour,
            'k' => (hour + 23) % 24 + 1,
            'h' => (hour + 11) % 12 + 1,
            'K' => hour % 12,
            'm' => moment.minute().into(),
            's' => moment.second().into(),
            _ => 0,
        };
        let width = if is_java || "yf".contains(letter) { count } else { count.min(2) };
        "0".repeat(width.saturating_sub(value.to_string().len())) + &value.to_string()
    }

    /// `locale` is a language tag, or one of Windows' numbers for a locale.
    pub fn format(&self, moment: &Moment, locale: Option<&str>) -> Outcome<String> {
        const ENGLISH: [&str; 4] = ["en", "en-us", "en-gb", "1033"];
        // Arabic, Thai, Persian, Pashto, Divehi and Dari.
        const OTHER_CALENDARS: [(&str, u32); 6] =
            [("ar", 0x01), ("th", 0x1E), ("fa", 0x29), ("ps", 0x63), ("dv", 0x65), ("prs", 0x8C)];
        let locale = locale.unwrap_or("en").to_ascii_lowercase();
        let is_it = |(tag, number): &(&str, u32)| {
            locale.split('-').next() == Some(tag)
                || locale.parse().is_ok_and(|it: u32| it % 0x400 == *number)
        };
        if OTHER_CALENDARS.iter().any(is_it) {
            return unknown("this locale has another calendar");
        } else if let Some(reason) = self.doubt(moment, ENGLISH.contains(&&*locale)) {
            return unknown(reason);
        }
        let write = |piece: &Piece| match piece {
            Piece::Letters(run) if run.meaning.is_some() => self.field(*run, moment),
            Piece::Letters(run) => run.span.of(self.text).into(),
            Piece::Text(c, _) => c.to_string(),
        };
        Ok(self.pieces.iter().map(write).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::Letters::{Dotnet, Java, MsxslDate, MsxslTime};
    use super::*;
    use crate::value::AtomicType;

    #[test]
    fn each_language_has_its_own_letters() {
        let moment = Moment::parse("2030-12-30T16:05:09", AtomicType::DateTime).unwrap().unwrap();
        for (letters, pattern, locale, expected) in [
            (Java, "YYYY-mm-DD", "en", "2031-05-364"),
            (Java, "EEE d MMMM yy, h 'o''clock' a", "en", "Mon 30 December 30, 4 o'clock PM"),
            (Java, "yyyy-MM-ddTHH", "en", "error"),
            (Java, "HH z", "en", "unknown"),
            (Dotnet, "YYYY-MM-DD", "1033", "YYYY-12-DD"),
            (Dotnet, "ddd d/M hh:mm t \\d", "1033", "Mon 30/12 04:05 P d"),
            (Dotnet, "dd.MM.yyyy", "1031", "30.12.2030"),
            (Dotnet, "dd/MM/yyyy", "1031", "unknown"),
            (Dotnet, "yyyy", "1054", "unknown"),
            (Dotnet, "yyyy 'x", "1033", "error"),
            (MsxslDate, "dddd, MMM d", "en-US", "Monday, Dec 30"),
            (MsxslDate, "yyyy HH", "en", "unknown"),
            (MsxslDate, "d", "en", "unknown"),
            (MsxslTime, "h:mm tt", "en", "4:05 PM"),
        ] {
            let format = |it: Pattern| it.format(&moment, Some(locale)).unwrap_or("unknown".into());
            let result = Pattern::parse(pattern, letters).map_or("error".into(), format);
            assert_eq!(result, expected, "{pattern}");
        }
    }
}
