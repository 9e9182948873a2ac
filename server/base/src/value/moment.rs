//! Dates and times in the proleptic Gregorian calendar.

use std::fmt;

use super::duration::{DAY, HOUR, MINUTE, SECOND, fraction_digits, parse_fraction};
use super::{AtomicType, Duration, Outcome, unknown};

/// A value of any date or time type. Fields that the type lacks are those of 1972-12-01T00:00:00.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub kind: AtomicType,
    pub year: i64,
    pub month: u8,
    pub day: u8,
    /// Nanoseconds since midnight.
    pub time: i128,
    /// Minutes east of UTC.
    pub timezone: Option<i16>,
}

fn days_in_month(year: i64, month: u8) -> u8 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Days from 0001-01-01, a Monday, to the first day of a year.
fn days_before(year: i64) -> i64 {
    let past = year - 1;
    past * 365 + past.div_euclid(4) - past.div_euclid(100) + past.div_euclid(400)
}

/// The lexical form of a type: `Y` is the year, each other letter two digits, and the rest stands
/// for itself.
fn layout(kind: AtomicType) -> &'static str {
    match kind {
        AtomicType::Date => "Y-M-D",
        AtomicType::Time => "h:m:s",
        AtomicType::GYear => "Y",
        AtomicType::GYearMonth => "Y-M",
        AtomicType::GMonth => "--M",
        AtomicType::GMonthDay => "--M-D",
        AtomicType::GDay => "---D",
        _ => "Y-M-DTh:m:s",
    }
}

fn two_digits(text: &mut &str) -> Option<u8> {
    let (digits, rest) = text
        .split_at_checked(2)
        .filter(|(digits, _)| digits.bytes().all(|b| b.is_ascii_digit()))?;
    *text = rest;
    digits.parse().ok()
}

fn leading_digits<'a>(text: &mut &'a str) -> &'a str {
    let (digits, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    *text = rest;
    digits
}

/// The outer `None` is text of another form.
fn parse_timezone(text: &str) -> Option<Option<i16>> {
    match text {
        "" => return Some(None),
        "Z" => return Some(Some(0)),
        _ => {}
    }
    let mut rest = text.strip_prefix(['+', '-'])?;
    let hours = two_digits(&mut rest)?;
    rest = rest.strip_prefix(':')?;
    let minutes = two_digits(&mut rest).filter(|&minutes| minutes < 60 && rest.is_empty())?;
    let offset = i16::from(hours) * 60 + i16::from(minutes);
    (offset <= 14 * 60).then_some(Some(if text.starts_with('-') { -offset } else { offset }))
}

impl Moment {
    const REFERENCE: Moment = Moment {
        kind: AtomicType::DateTime,
        year: 1972,
        month: 12,
        day: 1,
        time: 0,
        timezone: None,
    };

    pub const UNIX_EPOCH: Moment =
        Moment { year: 1970, month: 1, timezone: Some(0), ..Moment::REFERENCE };

    /// The inner `None` is text of another form.
    pub fn parse(mut text: &str, kind: AtomicType) -> Outcome<Option<Moment>> {
        let mut moment = Moment { kind, ..Moment::REFERENCE };
        for field in layout(kind).chars() {
            if field == 'Y' {
                let negative = text.starts_with('-');
                text = &text[usize::from(negative)..];
                let digits = leading_digits(&mut text);
                if digits.len() < 4 || (digits.len() > 4 && digits.starts_with('0')) {
                    return Ok(None);
                }
                moment.year = match digits.parse::<i64>() {
                    Ok(year @ ..1_000_000_000) => year * if negative { -1 } else { 1 },
                    _ => return unknown("the range of years is implementation-defined"),
                };
            } else if "-:T".contains(field) {
                let Some(rest) = text.strip_prefix(field) else { return Ok(None) };
                text = rest;
            } else {
                match (field, two_digits(&mut text)) {
                    ('M', Some(month @ 1..=12)) => moment.month = month,
                    ('D', Some(day))
                        if (1..=days_in_month(moment.year, moment.month)).contains(&day) =>
                    {
                        moment.day = day
                    }
                    ('h', Some(hour @ 0..=24)) => moment.time += i128::from(hour) * HOUR,
                    ('m', Some(minute @ 0..60)) => moment.time += i128::from(minute) * MINUTE,
                    ('s', Some(second @ 0..60)) => moment.time += i128::from(second) * SECOND,
                    _ => return Ok(None),
                }
            }
        }
        if let Some(mut rest) = text.strip_prefix('.')
            && moment.has_time()
        {
            let Some(fraction) = parse_fraction(leading_digits(&mut rest))? else {
                return Ok(None);
            };
            moment.time += i128::from(fraction);
            text = rest;
        }
        let (Some(timezone), ..=DAY) = (parse_timezone(text), moment.time) else {
            return Ok(None);
        };
        if moment.year == 0 {
            return unknown("the year 0000 exists in XML Schema 1.1 and not in 1.0");
        }
        moment.timezone = timezone;
        if moment.time == DAY { moment.moved(0).map(Some) } else { Ok(Some(moment)) }
    }

    /// The same moment as another type, without the fields that the type lacks.
    pub fn to_kind(self, kind: AtomicType) -> Moment {
        let has = |field| layout(kind).contains(field);
        let blank = Moment::REFERENCE;
        Moment {
            kind,
            year: if has('Y') { self.year } else { blank.year },
            month: if has('M') { self.month } else { blank.month },
            day: if has('D') { self.day } else { blank.day },
            time: if has('h') { self.time } else { 0 },
            timezone: self.timezone,
        }
    }

    pub fn has_time(&self) -> bool {
        matches!(self.kind, AtomicType::DateTime | AtomicType::Time)
    }

    pub fn is_ordered(&self) -> bool {
        self.has_time() || self.kind == AtomicType::Date
    }

    pub fn hour(&self) -> u8 {
        (self.time / HOUR) as u8
    }

    pub fn minute(&self) -> u8 {
        (self.time % HOUR / MINUTE) as u8
    }

    pub fn second(&self) -> u8 {
        (self.time % MINUTE / SECOND) as u8
    }

    /// The digits of the fractional seconds, without trailing zeros.
    pub fn fraction(&self) -> String {
        fraction_digits((self.time % SECOND) as u32)
    }

    pub fn day_of_year(&self) -> i64 {
        (1..self.month).map(|month| i64::from(days_in_month(self.year, month))).sum::<i64>()
            + i64::from(self.day)
    }

    fn day_number(&self) -> i64 {
        days_before(self.year) + self.day_of_year() - 1
    }

    fn on_day(&self, number: i64) -> Moment {
        let estimate = (number * 400).div_euclid(146_097) + 2;
        let year = (estimate - 2..=estimate)
            .rev()
            .find(|&year| days_before(year) <= number)
            .unwrap_or(estimate);
        let (mut month, mut day) = (1, number - days_before(year) + 1);
        while month < 12 && day > days_in_month(year, month).into() {
            day -= i64::from(days_in_month(year, month));
            month += 1;
        }
        Moment { year, month, day: day as u8, ..*self }
    }

    /// From 1 for Monday to 7.
    pub fn day_of_week(&self) -> i64 {
        self.day_number().rem_euclid(7) + 1
    }

    /// The Thursday of this week, which decides the week's year and month in ISO 8601.
    pub fn thursday(&self) -> Moment {
        self.on_day(self.day_number() - self.day_of_week() + 4)
    }

    fn checked(&self) -> Outcome<()> {
        if (1..1_000_000_000).contains(&self.year) {
            return Ok(());
        }
        unknown("arithmetic on years before 0001 or after 999999999 is implementation-defined")
    }

    fn moved(&self, nanos: i128) -> Outcome<Moment> {
        self.checked()?;
        let time = self.time + nanos;
        let moved = Moment {
            time: time.rem_euclid(DAY),
            ..self.on_day(self.day_number() + time.div_euclid(DAY) as i64)
        };
        moved.checked()?;
        Ok(moved.to_kind(self.kind))
    }

    /// Whether such a duration can be added.
    pub fn takes(&self, duration: &Duration) -> bool {
        self.is_ordered()
            && (duration.kind == AtomicType::DayTimeDuration
                || (duration.kind == AtomicType::YearMonthDuration
                    && self.kind != AtomicType::Time))
    }

    pub fn plus(&self, duration: &Duration) -> Outcome<Moment> {
        self.checked()?;
        let months = self.year * 12 + i64::from(self.month - 1) + duration.months as i64;
        let (year, month) = (months.div_euclid(12), months.rem_euclid(12) as u8 + 1);
        Moment { year, month, day: self.day.min(days_in_month(year, month)), ..*self }
            .moved(duration.nanos)
    }

    /// The same instant in another time zone. A value without one only takes it on.
    pub fn adjusted(&self, timezone: Option<i16>) -> Outcome<Moment> {
        let shift =
            self.timezone.zip(timezone).map_or(0, |(from, to)| i128::from(to - from) * MINUTE);
        Moment { timezone, ..*self }.moved(shift)
    }

    /// The nanoseconds from `other` to this.
    pub fn since(&self, other: &Moment) -> Outcome<i128> {
        if self.timezone.is_some() != other.timezone.is_some() {
            return unknown("it depends on the implicit time zone");
        }
        if (self.year < 0) != (other.year < 0) {
            return unknown("the year 0000 exists in XML Schema 1.1 and not in 1.0");
        }
        Ok(self.instant() - other.instant())
    }

    /// The nanoseconds since 0001-01-01T00:00:00Z. A value without a time zone is taken as UTC.
    pub fn instant(&self) -> i128 {
        let offset = i128::from(self.timezone.unwrap_or(0)) * MINUTE;
        i128::from(self.day_number()) * DAY + self.time - offset
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for field in layout(self.kind).chars() {
            match field {
                'Y' => write!(f, "{}{:04}", if self.year < 0 { "-" } else { "" }, self.year.abs()),
                'M' => write!(f, "{:02}", self.month),
                'D' => write!(f, "{:02}", self.day),
                'h' => write!(f, "{:02}", self.hour()),
                'm' => write!(f, "{:02}", self.minute()),
                's' if self.time % SECOND == 0 => write!(f, "{:02}", self.second()),
                's' => write!(f, "{:02}.{}", self.second(), self.fraction()),
                _ => write!(f, "{field}"),
            }?;
        }
        match self.timezone {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(offset) => {
                write!(
                    f,
                    "{}{:02}:{:02}",
                    if offset < 0 { '-' } else { '+' },
                    offset.abs() / 60,
                    offset.abs() % 60
                )
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn day_numbers_and_dates_correspond() {
        for number in (-200_000..900_000).step_by(13) {
            assert_eq!(Moment::REFERENCE.on_day(number).day_number(), number);
        }
        let leap_day = Moment::parse("2032-02-29", AtomicType::Date).unwrap().unwrap();
        assert_eq!((leap_day.day_of_week(), leap_day.day_of_year()), (7, 60));
    }

    #[test]
    fn only_a_date_that_is_otherwise_valid_depends_on_the_year_0000() {
        assert!(Moment::parse("0000-00-00", AtomicType::Date).unwrap().is_none());
        assert!(Moment::parse("0000-01-01", AtomicType::Date).is_err());
    }

    #[test]
    fn midnight_at_the_end_of_a_day_is_the_next_day() {
        let moment = Moment::parse("2031-12-31T24:00:00Z", AtomicType::DateTime).unwrap().unwrap();
        assert_eq!(moment.to_string(), "2032-01-01T00:00:00Z");
        assert!(Moment::parse("2031-02-29", AtomicType::Date).unwrap().is_none());
    }
}
