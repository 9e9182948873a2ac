//! Functions that make dates and times, and take them apart.

use numpic_base::value::duration::{DAY, HOUR, MINUTE, SECOND};
use numpic_base::value::{
    Arithmetic, Atomic, AtomicType, Code, Duration, Moment, Number, Outcome, calculate, raise,
    unknown,
};

use super::arguments::{Arguments, many};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE, in_runs};
use super::types::{
    DATE, DATE_TIME, DAY_TIME_DURATION, DECIMAL, DURATION, Declared, INTEGER, TIME,
};
use crate::Sequence;

const ADJUSTS: &str = "The same instant in another time zone.";

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "current-date",
        arities: Arities::new(NONE, Of(&[0]), Of(&[0])),
        parameters: &[],
        result: DATE,
        description: "Today's date.",
        properties: Properties::empty(),
        run: |call| current(call, AtomicType::Date),
    },
    Builtin {
        name: "current-time",
        arities: Arities::new(NONE, Of(&[0]), Of(&[0])),
        parameters: &[],
        result: TIME,
        description: "The time now.",
        properties: Properties::empty(),
        run: |call| current(call, AtomicType::Time),
    },
    Builtin {
        name: "current-dateTime",
        arities: Arities::new(NONE, Of(&[0]), Of(&[0])),
        parameters: &[],
        result: DATE_TIME,
        description: "The date and time now.",
        properties: Properties::empty(),
        run: |call| current(call, AtomicType::DateTime),
    },
    Builtin {
        name: "seconds",
        arities: Arities::new(NONE, NONE, Of(&[1])),
        parameters: &[("value", DECIMAL.optional())],
        result: DAY_TIME_DURATION.optional(),
        description: "A duration of so many seconds.",
        properties: Properties::empty(),
        run: |call| many(call.atomic(0).map(|count| times(SECOND, count)).transpose()?),
    },
    Builtin {
        name: "unix-dateTime",
        arities: Arities::new(NONE, NONE, Of(&[0, 1])),
        parameters: &[("value", INTEGER.optional())],
        result: DATE_TIME,
        description: "The time that is so many milliseconds after the start of 1970 in UTC.",
        properties: Properties::empty(),
        run: unix_time,
    },
    in_runs("implicit-timezone", &[0], &[], |call| {
        offset(call.evaluator.now(call.builtin.name)?.timezone)
    }),
    Builtin {
        name: "year-from-date",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DATE.optional())],
        result: INTEGER.optional(),
        description: "The year.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.year),
    },
    Builtin {
        name: "month-from-date",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DATE.optional())],
        result: INTEGER.optional(),
        description: "The month, from 1 to 12.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.month.into()),
    },
    Builtin {
        name: "day-from-date",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DATE.optional())],
        result: INTEGER.optional(),
        description: "The day of the month.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.day.into()),
    },
    Builtin {
        name: "year-from-dateTime",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DATE_TIME.optional())],
        result: INTEGER.optional(),
        description: "The year.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.year),
    },
    Builtin {
        name: "month-from-dateTime",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DATE_TIME.optional())],
        result: INTEGER.optional(),
        description: "The month, from 1 to 12.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.month.into()),
    },
    Builtin {
        name: "day-from-dateTime",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DATE_TIME.optional())],
        result: INTEGER.optional(),
        description: "The day of the month.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.day.into()),
    },
    Builtin {
        name: "hours-from-dateTime",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DATE_TIME.optional())],
        result: INTEGER.optional(),
        description: "The hour, from 0 to 23.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.hour().into()),
    },
    Builtin {
        name: "minutes-from-dateTime",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DATE_TIME.optional())],
        result: INTEGER.optional(),
        description: "The minute.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.minute().into()),
    },
    Builtin {
        name: "hours-from-time",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", TIME.optional())],
        result: INTEGER.optional(),
        description: "The hour, from 0 to 23.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.hour().into()),
    },
    Builtin {
        name: "minutes-from-time",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", TIME.optional())],
        result: INTEGER.optional(),
        description: "The minute.",
        properties: Properties::empty(),
        run: |call| field(call, |moment| moment.minute().into()),
    },
    Builtin {
        name: "adjust-date-to-timezone",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("value", DATE.optional()), ("timezone", DAY_TIME_DURATION.optional())],
        result: DATE.optional(),
        description: ADJUSTS,
        properties: Properties::empty(),
        run: adjust,
    },
    Builtin {
        name: "adjust-time-to-timezone",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("value", TIME.optional()), ("timezone", DAY_TIME_DURATION.optional())],
        result: TIME.optional(),
        description: ADJUSTS,
        properties: Properties::empty(),
        run: adjust,
    },
    Builtin {
        name: "adjust-dateTime-to-timezone",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("value", DATE_TIME.optional()), ("timezone", DAY_TIME_DURATION.optional())],
        result: DATE_TIME.optional(),
        description: ADJUSTS,
        properties: Properties::empty(),
        run: adjust,
    },
    Builtin {
        name: "dateTime",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("date", DATE.optional()), ("time", TIME.optional())],
        result: DATE_TIME.optional(),
        description: "The date and the time as one value.",
        properties: Properties::empty(),
        run: combine,
    },
    Builtin {
        name: "seconds-from-dateTime",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DATE_TIME,
        result: DECIMAL.optional(),
        description: "The second, with its fraction.",
        properties: Properties::empty(),
        run: |call| many(moment(call).map(|it| seconds(it.time))),
    },
    Builtin {
        name: "seconds-from-time",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_TIME,
        result: DECIMAL.optional(),
        description: "The second, with its fraction.",
        properties: Properties::empty(),
        run: |call| many(moment(call).map(|it| seconds(it.time))),
    },
    Builtin {
        name: "timezone-from-date",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DATE,
        result: DAY_TIME_DURATION.optional(),
        description: "The offset from UTC, if the value has one.",
        properties: Properties::empty(),
        run: |call| offset(moment(call).and_then(|it| it.timezone)),
    },
    Builtin {
        name: "timezone-from-time",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_TIME,
        result: DAY_TIME_DURATION.optional(),
        description: "The offset from UTC, if the value has one.",
        properties: Properties::empty(),
        run: |call| offset(moment(call).and_then(|it| it.timezone)),
    },
    Builtin {
        name: "timezone-from-dateTime",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DATE_TIME,
        result: DAY_TIME_DURATION.optional(),
        description: "The offset from UTC, if the value has one.",
        properties: Properties::empty(),
        run: |call| offset(moment(call).and_then(|it| it.timezone)),
    },
    Builtin {
        name: "years-from-duration",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DURATION,
        result: INTEGER.optional(),
        description: "The whole years.",
        properties: Properties::empty(),
        run: |call| part(call, |it| it.months / 12),
    },
    Builtin {
        name: "months-from-duration",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DURATION,
        result: INTEGER.optional(),
        description: "The months that are left after the whole years.",
        properties: Properties::empty(),
        run: |call| part(call, |it| it.months % 12),
    },
    Builtin {
        name: "days-from-duration",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DURATION,
        result: INTEGER.optional(),
        description: "The whole days.",
        properties: Properties::empty(),
        run: |call| part(call, |it| it.nanos / DAY),
    },
    Builtin {
        name: "hours-from-duration",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DURATION,
        result: INTEGER.optional(),
        description: "The hours that are left after the whole days.",
        properties: Properties::empty(),
        run: |call| part(call, |it| it.nanos % DAY / HOUR),
    },
    Builtin {
        name: "minutes-from-duration",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DURATION,
        result: INTEGER.optional(),
        description: "The minutes that are left after the whole hours.",
        properties: Properties::empty(),
        run: |call| part(call, |it| it.nanos % HOUR / MINUTE),
    },
    Builtin {
        name: "seconds-from-duration",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: OF_DURATION,
        result: DECIMAL.optional(),
        description: "The seconds that are left after the whole minutes.",
        properties: Properties::empty(),
        run: |call| many(duration(call).map(|it| seconds(it.nanos))),
    },
];

const OF_DATE: &[(&str, Declared)] = &[("value", DATE.optional())];
const OF_TIME: &[(&str, Declared)] = &[("value", TIME.optional())];
const OF_DATE_TIME: &[(&str, Declared)] = &[("value", DATE_TIME.optional())];
const OF_DURATION: &[(&str, Declared)] = &[("value", DURATION.optional())];

fn duration<'c>(call: &'c Arguments) -> Option<&'c Duration> {
    if let Atomic::Duration(duration) = call.atomic(0)? { Some(duration) } else { None }
}

fn current<'a>(call: &Arguments<'_, 'a>, kind: AtomicType) -> Outcome<Sequence<'a>> {
    Ok(Atomic::Moment(call.evaluator.now(call.builtin.name)?.to_kind(kind)).into())
}

/// A duration of so many times some nanoseconds.
fn times(nanos: i128, count: &Atomic) -> Outcome<Atomic> {
    let unit = Duration::new(AtomicType::DayTimeDuration, 0, nanos)?;
    calculate(Arithmetic::Multiply, &Atomic::Duration(unit), count)
}

fn unix_time<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let start = Atomic::Moment(Moment::UNIX_EPOCH);
    Ok(match call.atomic(0) {
        None => start.into(),
        Some(count) if call.double(0) < Some(0.0) => {
            return raise(
                Code::XPTY0004,
                format!("the milliseconds can't be negative, and are {count}"),
            );
        }
        Some(count) => calculate(Arithmetic::Add, &start, &times(SECOND / 1_000, count)?)?.into(),
    })
}

fn part<'a>(call: &Arguments<'_, 'a>, read: fn(&Duration) -> i128) -> Outcome<Sequence<'a>> {
    many(duration(call).map(|duration| Number::integer(read(duration))))
}

fn seconds(nanos: i128) -> Number {
    Number::Decimal(bigdecimal::BigDecimal::new((nanos % MINUTE).into(), 9))
}

/// A time zone in minutes, as a duration.
fn offset<'a>(timezone: Option<i16>) -> Outcome<Sequence<'a>> {
    let duration =
        |minutes| Duration::new(AtomicType::DayTimeDuration, 0, i128::from(minutes) * MINUTE);
    many(timezone.map(duration).transpose()?.map(Atomic::Duration))
}

fn combine<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (Some(date), Some(Atomic::Moment(time))) = (moment(call), call.atomic(1)) else {
        return Ok(Sequence::default());
    };
    if date.timezone.zip(time.timezone).is_some_and(|(a, b)| a != b) {
        return raise(Code::FORG0008, "the date and the time are in different time zones");
    }
    let (kind, timezone) = (AtomicType::DateTime, date.timezone.or(time.timezone));
    Ok(Atomic::Moment(Moment { kind, timezone, time: time.time, ..*date }).into())
}

fn moment<'c>(call: &'c Arguments) -> Option<&'c Moment> {
    if let Atomic::Moment(moment) = call.atomic(0)? { Some(moment) } else { None }
}

fn field<'a>(call: &Arguments<'_, 'a>, read: fn(&Moment) -> i64) -> Outcome<Sequence<'a>> {
    many(moment(call).map(read))
}

fn adjust<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(moment) = moment(call) else { return Ok(Sequence::default()) };
    let timezone = match call.atomic(1) {
        Some(Atomic::Duration(offset))
            if offset.nanos % MINUTE == 0 && offset.nanos.abs() <= 14 * 60 * MINUTE =>
        {
            Some((offset.nanos / MINUTE) as i16)
        }
        Some(offset) => return raise(Code::FODT0003, format!("{offset} is not a time zone")),
        None if call.values.len() == 1 => match call.evaluator.clock() {
            Some(clock) => Some(clock.timezone()),
            None => return unknown("it depends on the implicit time zone"),
        },
        None => None,
    };
    Ok(Atomic::Moment(moment.adjusted(timezone)?).into())
}
