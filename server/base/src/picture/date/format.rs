//! Formatting a date or time (sections 9.8.4.3 to 9.8.4.8).

use super::marker::{Marker, Presentation};
use super::names::Names;
use super::{Picture, Segment};
use crate::limits;
use crate::picture::digits::{Grouping, in_family};
use crate::picture::integer::{Case, DigitPattern, Modifier, Token};
use crate::text::quoted;
use crate::value::{Code, Moment, Outcome, raise, unknown};

/// The language, calendar and place arguments.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions<'a> {
    pub language: Option<&'a str>,
    /// The namespace and the local name.
    pub calendar: Option<(&'a str, &'a str)>,
    pub place: Option<&'a str>,
    /// Whether Saxon-HE's departures from the specification apply.
    pub is_saxon: bool,
}

const CALENDARS: [&str; 28] = [
    "AD", "AH", "AME", "AM", "AP", "AS", "BE", "CB", "CE", "CL", "CS", "EE", "FE", "ISO", "JE",
    "KE", "KY", "ME", "MS", "NS", "OS", "RS", "SE", "SH", "SS", "TE", "VE", "VS",
];

impl Picture {
    pub fn format(&self, moment: &Moment, conventions: &Conventions) -> Outcome<String> {
        let mut out = String::new();
        match conventions.calendar {
            None | Some(("", "AD" | "ISO")) => {}
            Some(("", name)) if !CALENDARS.contains(&name) => {
                return raise(Code::FOFD1340, format!("{} is not a calendar", quoted(name)));
            }
            Some(_) => out.push_str("[Calendar: AD]"),
        }
        let names = match conventions.language {
            Some(language) if conventions.is_saxon => {
                language.starts_with("en").then(Names::english)
            }
            language => language.map_or(Some(Names::english()), Names::of),
        };
        let names = names.unwrap_or_else(|| {
            out.push_str("[Language: en]");
            Names::english()
        });
        let names_zone = |marker: &Marker| {
            matches!(
                (marker.component.specifier, &marker.presentation),
                ('Z' | 'z', Presentation::Name(_))
            )
        };
        if conventions.place.is_some() && self.markers().any(names_zone) {
            return unknown("the name of a time zone depends on the processor");
        }
        let moment = &match conventions.place {
            Some(place) if place.contains('/') => super::place::moved_to(place, moment)?,
            _ => *moment,
        };
        for segment in &self.segments {
            match segment {
                Segment::Literal(text) => out.push_str(text),
                Segment::Marker(marker) => {
                    out.push_str(&marker.format(moment, &names, conventions)?)
                }
            }
            if out.len() > limits::STRING_LENGTH {
                return unknown(format!(
                    "the result is longer than {} bytes",
                    limits::STRING_LENGTH
                ));
            }
        }
        Ok(out)
    }
}

impl Marker {
    fn minimum(&self) -> usize {
        self.width.and_then(|width| width.minimum).unwrap_or(0)
    }

    fn maximum(&self) -> Option<usize> {
        self.width.and_then(|width| width.maximum)
    }

    fn format(&self, moment: &Moment, names: &Names, conventions: &Conventions) -> Outcome<String> {
        if self.minimum() > limits::PICTURE_LENGTH {
            return unknown(format!("a width is above {}", limits::PICTURE_LENGTH));
        }
        let text = match (self.component.specifier, &self.presentation) {
            (_, Presentation::NameWithDigits { .. }) => {
                return unknown("processors differ on a width without its comma");
            }
            ('Z' | 'z', _) | (_, Presentation::Military) => {
                return Ok(self.timezone(moment.timezone));
            }
            ('f', Presentation::Number(Token::Digits(pattern))) => {
                return Ok(self.fraction(pattern, &moment.fraction(), conventions.is_saxon));
            }
            (_, Presentation::Number(token)) => self.number(token, moment, conventions),
            (_, Presentation::Name(case)) => self.name(*case, moment, names),
        };
        Ok(format!("{text:<0$}", self.minimum()))
    }

    /// Sections 9.8.4.3 and 9.8.4.4.
    fn number(&self, token: &Token, moment: &Moment, conventions: &Conventions) -> String {
        const ENDING: usize = "th".len();
        let (mut token, is_saxon) = (token.clone(), conventions.is_saxon);
        let ordinal = self.second_modifier == Some('o');
        let mut digit_signs = 0;
        if let Token::Digits(pattern) = &mut token {
            digit_signs = pattern.mandatory + pattern.optional;
            let ending = if is_saxon && ordinal { ENDING } else { 0 };
            pattern.mandatory = pattern.mandatory.max(self.minimum().saturating_sub(ending));
        }
        let value = match self.component.specifier {
            'Y' => {
                let signs = (digit_signs > 1).then_some(digit_signs.max(self.minimum()));
                let is_open = is_saxon && self.minimum() > 0;
                let digits = self.maximum().or(if is_open { None } else { signs });
                digits.filter(|&digits| digits < 18).map_or(moment.year.abs(), |digits| {
                    moment.year.abs() % 10i64.pow(digits as u32)
                })
            }
            'M' => moment.month.into(),
            'D' => moment.day.into(),
            'd' => moment.day_of_year(),
            'F' => moment.day_of_week(),
            'W' => (moment.thursday().day_of_year() - 1) / 7 + 1,
            'w' => {
                // The last days of a month stay in it, as in the W3C suite, though their Thursday
                // is in the next.
                let thursday = i64::from(moment.day) - moment.day_of_week() + 4;
                (if thursday < 1 { moment.thursday().day.into() } else { thursday } - 1) / 7 + 1
            }
            'H' => moment.hour().into(),
            'h' => ((moment.hour() + 11) % 12 + 1).into(),
            'm' => moment.minute().into(),
            _ => moment.second().into(),
        };
        let modifier = Modifier {
            ordinal,
            is_saxon,
            traditional: self.second_modifier == Some('t'),
            ..Modifier::default()
        };
        token.format(&value.unsigned_abs().into(), &modifier, conventions.language.unwrap_or("en"))
    }

    fn name(&self, case: Case, moment: &Moment, names: &Names) -> String {
        let maximum = self.maximum().unwrap_or(usize::MAX);
        let morning = usize::from(moment.hour() < 12);
        match self.component.specifier {
            'M' => case.apply(&names.month(moment.month, self.minimum(), maximum)),
            'F' => case.apply(&names.day(moment.day_of_week() as u8, self.minimum(), maximum)),
            'P' => {
                let text = match maximum {
                    1 => ["p", "a"],
                    2 | 3 => ["pm", "am"],
                    _ => ["p.m.", "a.m."],
                };
                if case == Case::Lower {
                    text[morning].into()
                } else {
                    text[morning].to_uppercase()
                }
            }
            'E' => if moment.year > 0 { "AD" } else { "BC" }.into(),
            _ => "Gregorian".into(),
        }
    }

    /// Section 9.8.4.5. The pattern is reversed, so its positions count from the left. An optional
    /// digit is no zero at the end, also after the value has been cut.
    fn fraction(&self, pattern: &DigitPattern, digits: &str, is_saxon: bool) -> String {
        let least = pattern.mandatory.max(self.minimum());
        let signs = pattern.mandatory + pattern.optional;
        let is_open = signs == 1 || (is_saxon && (pattern.optional > 0 || self.minimum() > 0));
        let fewest = if is_saxon { least } else { signs.max(least) };
        let most = self.maximum().unwrap_or(if is_open { usize::MAX } else { 0 }).max(fewest);
        let shown = format!("{:0<least$}", digits[..digits.len().min(most)].trim_end_matches('0'));
        shown
            .chars()
            .enumerate()
            .flat_map(|(i, digit)| {
                pattern.grouping.at(i).chars().chain([in_family(digit, pattern.zero)])
            })
            .collect()
    }

    /// Section 9.8.4.6.
    fn timezone(&self, offset: Option<i16>) -> String {
        let military = matches!(self.presentation, Presentation::Military);
        let Some(offset) = offset else { return if military { "J" } else { "" }.into() };
        let (hours, minutes) = (offset.abs() / 60, offset.abs() % 60);
        if military && minutes == 0 && hours <= 12 {
            return "YXWVUTSRQPONZABCDEFGHIKLM"
                .chars()
                .nth((12 + offset / 60) as usize)
                .map(String::from)
                .unwrap_or_default();
        }
        let (zero, hour_size, separator) = match &self.presentation {
            Presentation::Number(Token::Digits(pattern)) => match pattern.separators.last() {
                Some((after, separator)) => (
                    pattern.zero,
                    pattern.mandatory.saturating_sub(*after).min(2),
                    Some(separator.as_str()),
                ),
                None if pattern.mandatory + pattern.optional > 2 => {
                    (pattern.zero, pattern.mandatory.saturating_sub(2).min(2), Some(""))
                }
                None => (pattern.zero, pattern.mandatory, (minutes > 0).then_some(":")),
            },
            _ => ('0', 2, Some(":")),
        };
        if offset == 0 && self.second_modifier == Some('t') {
            return "Z".into();
        }
        let write = |value: i16, size| Grouping::None.write(&value.to_string(), size, zero);
        let prefix = if self.component.specifier == 'z' { "GMT" } else { "" };
        let minutes =
            separator.map(|separator| [separator, &write(minutes, 2)].concat()).unwrap_or_default();
        format!(
            "{prefix}{}{}{minutes}",
            if offset < 0 { '-' } else { '+' },
            write(hours, hour_size)
        )
    }
}
