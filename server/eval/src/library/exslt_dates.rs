//! EXSLT's dates and times, for the values on which libxslt and Java agree with the specification.

use numpic_base::picture::date::{Conventions, Picture};
use numpic_base::text::trim;
use numpic_base::value::duration::{DAY, SECOND};
use numpic_base::value::{
    Atomic, AtomicType, Code, Duration, Habits, Moment, Outcome, cast, raise, unknown,
};

use super::arguments::{Arguments, one};
use super::exslt::extension;
use super::properties::Properties;
use super::signature::{Builtin, Implementation};
use super::types::{DOUBLE, Declared, STRING};
use crate::Sequence;

const TEXTS: &[(&str, Declared)] = &[("date", STRING)];

/// Without an argument, it is for the current time.
const fn of_date(name: &'static str, run: Implementation) -> Builtin {
    extension(name, &[0, 1], TEXTS, run)
}

pub static FUNCTIONS: &[Builtin] = &[
    extension("date:date-time", &[0], TEXTS, |call| one(now(call)?.to_string())),
    of_date("date:date", |call| part(call, AtomicType::Date)),
    of_date("date:time", |call| part(call, AtomicType::Time)),
    of_date("date:year", |call| number(call, |it| Some(it.year))),
    of_date("date:month-in-year", |call| number(call, |it| Some(it.month.into()))),
    of_date("date:day-in-year", |call| number(call, |it| Some(it.day_of_year()))),
    of_date("date:day-in-month", |call| number(call, |it| Some(it.day.into()))),
    of_date("date:day-in-week", |call| number(call, |it| Some(it.day_of_week() % 7 + 1))),
    of_date("date:day-of-week-in-month", |call| number(call, |it| Some(it.day.div_ceil(7).into()))),
    of_date("date:week-in-year", |call| {
        strictly(call).and(number(call, |it| Some((it.thursday().day_of_year() + 6) / 7)))
    }),
    of_date("date:hour-in-day", |call| number(call, |it| it.has_time().then(|| it.hour().into()))),
    of_date("date:minute-in-hour", |call| {
        number(call, |it| it.has_time().then(|| it.minute().into()))
    }),
    of_date("date:second-in-minute", |call| {
        number(call, |it| it.has_time().then(|| it.second().into()))
    }),
    of_date("date:month-name", |call| name(call, "[MNn]")),
    of_date("date:month-abbreviation", |call| name(call, "[MNn,3-3]")),
    of_date("date:day-name", |call| name(call, "[FNn]")),
    of_date("date:day-abbreviation", |call| name(call, "[FNn,3-3]")),
    of_date("date:seconds", seconds).with(Properties::TRACED),
    extension("date:add", &[2], TEXTS, add).with(Properties::TRACED),
    extension("date:difference", &[2], TEXTS, |call| {
        let (Some(start), Some(end)) = (strictly(call).and(moment(call, 0))?, moment(call, 1)?)
        else {
            return one("");
        };
        // libxslt cuts the more exact value down to the other.
        let kind = if start.kind == end.kind { start.kind } else { AtomicType::Date };
        one(written(end.to_kind(kind).instant() - start.to_kind(kind).instant())?)
    })
    .with(Properties::TRACED),
    extension("date:duration", &[1], &[("seconds", DOUBLE)], |call| {
        match strictly(call).map(|()| call.double(0).unwrap_or(f64::NAN))? {
            seconds if seconds.fract() == 0.0 && seconds.abs() < 1e12 => {
                one(written(seconds as i128 * SECOND)?)
            }
            _ => unknown("date:duration is evaluated for whole seconds"),
        }
    })
    .with(Properties::TRACED),
];

/// Requires a processor that has date arithmetic, and that refuses a bad date.
fn strictly(call: &Arguments) -> Outcome<()> {
    match call.evaluator.processor(call.scope).has(Habits::HAS_LENIENT_DATES) {
        true => call.evaluator.departs(call.scope, &format!("{} here", call.builtin.name)),
        false => Ok(()),
    }
}

fn now(call: &Arguments) -> Outcome<Moment> {
    let now = call.evaluator.now(call.builtin.name)?;
    Ok(Moment { time: now.time - now.time % SECOND, ..now })
}

/// The date, or the date and time, at an index. `None` is for a text that is no kind of date.
fn moment(call: &Arguments, index: usize) -> Outcome<Option<Moment>> {
    let Some(text) = call.optional_text(index) else { return now(call).map(Some) };
    if text.is_empty() && call.evaluator.processor(call.scope).has(Habits::FAILS_ON_EMPTY_DATE) {
        let title = call.evaluator.processor(call.scope).title();
        return raise(
            Code::FORG0001,
            format!("on {title}, {} fails on an empty date", call.builtin.name),
        );
    }
    for kind in [AtomicType::DateTime, AtomicType::Date] {
        if let Some(moment) = Moment::parse(text, kind)?
            && moment.time % SECOND == 0
            && moment.year > 1582
        {
            return Ok(Some(moment));
        }
    }
    let is_dated = |kind| cast(&Atomic::string(text), kind).is_ok();
    use AtomicType::{Date, DateTime, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};
    if text != trim(text)
        || [Date, DateTime, Time, GYear, GYearMonth, GMonth, GMonthDay, GDay]
            .into_iter()
            .any(is_dated)
    {
        return unknown(format!(
            "{} is evaluated for a date, or a date and time in whole seconds",
            call.builtin.name
        ));
    }
    strictly(call).map(|()| None)
}

fn number<'a>(call: &Arguments<'_, 'a>, read: fn(&Moment) -> Option<i64>) -> Outcome<Sequence<'a>> {
    let value = moment(call, 0)?.as_ref().and_then(read);
    one(Atomic::double(value.map_or(f64::NAN, |value| value as f64)))
}

fn name<'a>(call: &Arguments<'_, 'a>, picture: &str) -> Outcome<Sequence<'a>> {
    let Some(moment) = moment(call, 0)? else { return one("") };
    let english = Conventions { language: None, calendar: None, place: None, is_saxon: false };
    one(Picture::parse(picture, moment.kind)?.format(&moment, &english)?)
}

fn part<'a>(call: &Arguments<'_, 'a>, kind: AtomicType) -> Outcome<Sequence<'a>> {
    match moment(call, 0)? {
        // libxslt does not write the time zone of its own clock if that is UTC.
        Some(now)
            if call.values.is_empty() && now.timezone == Some(0) && strictly(call).is_ok() =>
        {
            one(Moment { timezone: None, ..now.to_kind(kind) }.to_string())
        }
        Some(moment) if moment.has_time() || kind == AtomicType::Date => {
            one(moment.to_kind(kind).to_string())
        }
        _ => strictly(call).and(one("")),
    }
}

fn duration(text: &str) -> Option<Duration> {
    match cast(&Atomic::string(text), AtomicType::Duration) {
        Ok(Atomic::Duration(duration)) if text == trim(text) => Some(duration),
        _ => None,
    }
}

/// A length of time as libxslt writes it.
fn written(nanos: i128) -> Outcome<String> {
    let duration = Duration::new(AtomicType::DayTimeDuration, 0, nanos)?;
    Ok(if nanos == 0 { "P0D".into() } else { duration.to_string() })
}

fn seconds<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let nanos = match strictly(call).map(|()| duration(call.text(0)))? {
        Some(duration) => (duration.months == 0).then_some(duration.nanos),
        None => moment(call, 0)?.map(|moment| moment.instant() - Moment::UNIX_EPOCH.instant()),
    };
    one(Atomic::double(nanos.map_or(f64::NAN, |nanos| nanos as f64 / SECOND as f64)))
}

fn add<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (Some(start), Some(duration)) =
        (strictly(call).and(moment(call, 0))?, duration(call.text(1)))
    else {
        return one("");
    };
    let has_time = start.has_time() || duration.nanos % DAY != 0;
    // libxslt gives each result that has a time a time zone too.
    let start = match has_time {
        true => {
            Moment { kind: AtomicType::DateTime, timezone: start.timezone.or(Some(0)), ..start }
        }
        false => start,
    };
    one(start.plus(&duration)?.to_string())
}
