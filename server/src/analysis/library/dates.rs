//! Functions that make dates and times, and take them apart.

use super::arguments::{Arguments, many};
use super::signature::{Builtin, function, not_constant};
use crate::analysis::Sequence;
use crate::value::{Atomic, Code, Moment, Outcome, raise, unknown};

const OF_DATE: &str = "value xs:date? -> xs:integer?";
const OF_TIME: &str = "value xs:time? -> xs:integer?";
const OF_BOTH: &str = "value xs:dateTime? -> xs:integer?";
const ADJUSTS: &str = "The same instant in another time zone.";

#[rustfmt::skip]
pub static FUNCTIONS: &[Builtin] = &[
    function("current-date", "/0/0", "-> xs:date", "Today's date.", not_constant),
    function("current-time", "/0/0", "-> xs:time", "The time now.", not_constant),
    function("current-dateTime", "/0/0", "-> xs:dateTime", "The date and time now.", not_constant),
    function("year-from-date", "/1/1", OF_DATE, "The year.", |call| field(call, |moment| moment.year)),
    function("month-from-date", "/1/1", OF_DATE, "The month, from 1 to 12.", |call| field(call, |moment| moment.month.into())),
    function("day-from-date", "/1/1", OF_DATE, "The day of the month.", |call| field(call, |moment| moment.day.into())),
    function("year-from-dateTime", "/1/1", OF_BOTH, "The year.", |call| field(call, |moment| moment.year)),
    function("month-from-dateTime", "/1/1", OF_BOTH, "The month, from 1 to 12.", |call| field(call, |moment| moment.month.into())),
    function("day-from-dateTime", "/1/1", OF_BOTH, "The day of the month.", |call| field(call, |moment| moment.day.into())),
    function("hours-from-dateTime", "/1/1", OF_BOTH, "The hour, from 0 to 23.", |call| field(call, |moment| moment.hour().into())),
    function("minutes-from-dateTime", "/1/1", OF_BOTH, "The minute.", |call| field(call, |moment| moment.minute().into())),
    function("hours-from-time", "/1/1", OF_TIME, "The hour, from 0 to 23.", |call| field(call, |moment| moment.hour().into())),
    function("minutes-from-time", "/1/1", OF_TIME, "The minute.", |call| field(call, |moment| moment.minute().into())),
    function("adjust-date-to-timezone", "/12/12", "value xs:date?, timezone xs:dayTimeDuration? -> xs:date?", ADJUSTS, adjust),
    function("adjust-time-to-timezone", "/12/12", "value xs:time?, timezone xs:dayTimeDuration? -> xs:time?", ADJUSTS, adjust),
    function("adjust-dateTime-to-timezone", "/12/12", "value xs:dateTime?, timezone xs:dayTimeDuration? -> xs:dateTime?", ADJUSTS, adjust),
];

fn moment<'c>(call: &'c Arguments) -> Option<&'c Moment> {
    if let Atomic::Moment(moment) = call.atomic(0)? { Some(moment) } else { None }
}

fn field<'a>(call: &Arguments<'_, 'a>, read: fn(&Moment) -> i64) -> Outcome<Sequence<'a>> {
    many(moment(call).map(read))
}

fn adjust<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    const MINUTE: i128 = 60_000_000_000;
    let Some(moment) = moment(call) else { return Ok(Sequence::default()) };
    let timezone = match call.atomic(1) {
        Some(Atomic::Duration(offset))
            if offset.nanos % MINUTE == 0 && offset.nanos.abs() <= 14 * 60 * MINUTE =>
        {
            Some((offset.nanos / MINUTE) as i16)
        }
        Some(offset) => return raise(Code::FODT0003, format!("{offset} is not a time zone")),
        None if call.values.len() == 1 => return unknown("it depends on the implicit time zone"),
        None => None,
    };
    Ok(Atomic::Moment(moment.adjusted(timezone)?).into())
}
