//! Named time zones, such as `Europe/Berlin` (section 9.8.4.8).

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::value::duration::SECOND;
use crate::value::{AtomicType, Moment, Outcome, unknown};

/// The same instant in a named time zone. A value that has no time zone stays as it is.
pub(super) fn moved_to(place: &str, moment: &Moment) -> Outcome<Moment> {
    let since_1970 = moment.instant() - Moment::UNIX_EPOCH.instant();
    // Processors differ on the years before 1970, and on the day of a time that has none.
    let is_certain = moment.kind != AtomicType::Time && since_1970 >= 0;
    let offset = || {
        let zone = TimeZone::get(place).ok().filter(|zone| zone.iana_name() == Some(place))?;
        let seconds = i64::try_from(since_1970 / SECOND).ok()?;
        let offset = zone.to_offset(Timestamp::from_second(seconds).ok()?).seconds();
        i16::try_from(offset / 60).ok().filter(|_| is_certain && offset % 60 == 0)
    };
    match (moment.timezone, offset()) {
        (None, _) => Ok(*moment),
        (_, Some(minutes)) => moment.adjusted(Some(minutes)),
        _ => unknown("it depends on the processor's time zone database"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_has_its_summer_time() {
        let moved = |place, text| {
            let moment = Moment::parse(text, AtomicType::DateTime).unwrap().unwrap();
            moved_to(place, &moment).map_or("unknown".into(), |it| it.to_string())
        };
        assert_eq!(moved("Europe/Berlin", "2031-05-06T12:20:00Z"), "2031-05-06T14:20:00+02:00");
        assert_eq!(moved("Europe/Berlin", "2031-01-06T23:20:00Z"), "2031-01-07T00:20:00+01:00");
        assert_eq!(moved("Europe/Berlin", "2031-05-06T12:20:00"), "2031-05-06T12:20:00");
        assert_eq!(moved("europe/berlin", "2031-05-06T12:20:00Z"), "unknown");
        assert_eq!(moved("Europe/Berlin", "1850-05-06T12:20:00Z"), "unknown");
    }
}
