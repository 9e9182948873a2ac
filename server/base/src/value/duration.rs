//! Durations, to the nanosecond.

use std::fmt;

use super::{AtomicType, Outcome, unknown};

pub const SECOND: i128 = 1_000_000_000;
pub const MINUTE: i128 = 60 * SECOND;
pub const HOUR: i128 = 60 * MINUTE;
pub const DAY: i128 = 24 * HOUR;

#[derive(Clone, Copy, Debug)]
pub struct Duration {
    pub kind: AtomicType,
    pub months: i128,
    pub nanos: i128,
}

/// The nanoseconds that the digits after the point of a seconds value stand for.
pub fn parse_fraction(digits: &str) -> Outcome<Option<u32>> {
    if digits.is_empty() || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return Ok(None);
    }
    match digits.trim_end_matches('0') {
        digits if digits.len() > 9 => {
            unknown("precision beyond nanoseconds is implementation-defined")
        }
        digits => Ok(format!("{digits:0<9}").parse().ok()),
    }
}

/// The digits after the point of a seconds value, without trailing zeros.
pub fn fraction_digits(nanos: u32) -> String {
    format!("{nanos:09}").trim_end_matches('0').into()
}

impl Duration {
    /// Keeps the parts that `kind` has.
    pub fn new(kind: AtomicType, months: i128, nanos: i128) -> Outcome<Duration> {
        if months.unsigned_abs() > i32::MAX as u128
            || nanos.unsigned_abs() > (i32::MAX as i128 * DAY) as u128
        {
            return unknown("the range of durations is implementation-defined");
        }
        let months = if kind == AtomicType::DayTimeDuration { 0 } else { months };
        let nanos = if kind == AtomicType::YearMonthDuration { 0 } else { nanos };
        Ok(Duration { kind, months, nanos })
    }

    pub fn negated(&self) -> Duration {
        Duration { kind: self.kind, months: -self.months, nanos: -self.nanos }
    }

    /// The inner `None` is text of another form.
    pub fn parse(text: &str, kind: AtomicType) -> Outcome<Option<Duration>> {
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let Some(body) = text.strip_prefix('-').unwrap_or(text).strip_prefix('P') else {
            return Ok(None);
        };
        let (mut date, mut time) = body.split_once('T').unwrap_or((body, ""));
        if body.is_empty() || body.ends_with('T') {
            return Ok(None);
        }
        let (mut months, mut nanos) = (0, 0);
        if kind != AtomicType::DayTimeDuration {
            months = field(&mut date, 'Y')? * 12 + field(&mut date, 'M')?;
        }
        if kind != AtomicType::YearMonthDuration {
            nanos = field(&mut date, 'D')? * DAY
                + field(&mut time, 'H')? * HOUR
                + field(&mut time, 'M')? * MINUTE;
            if let Some((whole, fraction)) =
                time.strip_suffix('S').and_then(|seconds| seconds.split_once('.'))
            {
                if whole.is_empty() || fraction.is_empty() {
                    return unknown(
                        "processors differ on seconds without digits on both sides of the point",
                    );
                }
                let Some(fraction) = parse_fraction(fraction)? else { return Ok(None) };
                time = &time[..=whole.len()];
                nanos += field(&mut time, '.')? * SECOND + i128::from(fraction);
            } else {
                nanos += field(&mut time, 'S')? * SECOND;
            }
        }
        if !date.is_empty() || !time.is_empty() {
            return Ok(None);
        }
        Duration::new(kind, sign * months, sign * nanos).map(Some)
    }
}

/// Takes digits and their designator from the start of `text`, if they are there.
fn field(text: &mut &str, designator: char) -> Outcome<i128> {
    let (digits, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let (Some(rest), false) = (rest.strip_prefix(designator), digits.is_empty()) else {
        return Ok(0);
    };
    *text = rest;
    digits
        .parse::<i64>()
        .map(i128::from)
        .or_else(|_| unknown("the range of durations is implementation-defined"))
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.months == 0 && self.nanos == 0 {
            return f.write_str(if self.kind == AtomicType::YearMonthDuration {
                "P0M"
            } else {
                "PT0S"
            });
        }
        let part = |amount: i128, designator: char| {
            if amount == 0 { String::new() } else { format!("{amount}{designator}") }
        };
        let (months, nanos) = (self.months.abs(), self.nanos.abs());
        let sign = if self.months < 0 || self.nanos < 0 { "-" } else { "" };
        write!(
            f,
            "{sign}P{}{}{}",
            part(months / 12, 'Y'),
            part(months % 12, 'M'),
            part(nanos / DAY, 'D')
        )?;
        if nanos % DAY != 0 {
            write!(f, "T{}{}", part(nanos % DAY / HOUR, 'H'), part(nanos % HOUR / MINUTE, 'M'))?;
        }
        match (nanos % MINUTE / SECOND, nanos % SECOND) {
            (seconds, 0) => f.write_str(&part(seconds, 'S')),
            (seconds, fraction) => write!(f, "{seconds}.{}S", fraction_digits(fraction as u32)),
        }
    }
}
