//! The components of a date or time (section 9.8.4.1).

use crate::value::AtomicType;

#[derive(Debug)]
pub struct Component {
    pub specifier: char,
    pub meaning: &'static str,
    /// The presentation modifier when the marker has none.
    pub default: &'static str,
    /// The type that does not have this component.
    pub absent_from: Option<AtomicType>,
}

const fn of_date(specifier: char, meaning: &'static str, default: &'static str) -> Component {
    Component { specifier, meaning, default, absent_from: Some(AtomicType::Time) }
}

const fn of_time(specifier: char, meaning: &'static str, default: &'static str) -> Component {
    Component { specifier, meaning, default, absent_from: Some(AtomicType::Date) }
}

const fn of_both(specifier: char, meaning: &'static str, default: &'static str) -> Component {
    Component { specifier, meaning, default, absent_from: None }
}

pub static COMPONENTS: [Component; 17] = [
    of_date('Y', "year", "1"),
    of_date('M', "month", "1"),
    of_date('D', "day of the month", "1"),
    of_date('d', "day of the year", "1"),
    // The specification's default is `n`, but Saxon prints "Monday".
    of_date('F', "day of the week", "Nn"),
    of_date('W', "week of the year", "1"),
    of_date('w', "week of the month", "1"),
    of_time('H', "hour, 0 to 23", "1"),
    of_time('h', "hour, 1 to 12", "1"),
    of_time('P', "a.m. or p.m.", "n"),
    of_time('m', "minute", "01"),
    of_time('s', "second", "01"),
    of_time('f', "fraction of a second", "1"),
    of_both('Z', "time zone", "01:01"),
    of_both('z', "time zone, after GMT", "01:01"),
    of_both('C', "calendar", "n"),
    of_date('E', "era", "n"),
];
