//! The names of months and days, from CLDR.

use icu_calendar::{Date, Gregorian};
use icu_datetime::fieldsets::enums::DateFieldSet;
use icu_datetime::pattern::{DateTimePattern, FixedCalendarDateTimeNames};
use icu_locale_core::Locale;
use writeable::TryWriteable;

/// The official languages of the European Union, in which most invoices are written, and the most
/// used others.
pub const LANGUAGES: [&str; 36] = [
    "en", "de", "fr", "es", "it", "nl", "pl", "pt", "sv", "ar", "bg", "cs", "da", "el", "et", "fi",
    "ga", "he", "hi", "hr", "hu", "id", "ja", "ko", "lt", "lv", "mt", "nb", "ro", "ru", "sk", "sl",
    "tr", "uk", "vi", "zh",
];

/// A language that has names.
pub struct Names(Locale);

/// The short forms that Saxon prints in English.
const ENGLISH_DAYS: [(&str, &str); 7] = [
    ("Mon", "M"),
    ("Tues", "Tu"),
    ("Weds", "W"),
    ("Thurs", "Th"),
    ("Fri", "F"),
    ("Sat", "Sa"),
    ("Sun", "Su"),
];

impl Names {
    pub fn english() -> Names {
        Names(icu_locale_core::locale!("en"))
    }

    pub fn of(language: &str) -> Option<Names> {
        let names = Names(language.parse().ok()?);
        // The root locale, which unknown languages fall back to, only numbers the months.
        (!matches!(names.look_up("MMMM", 1, 1).as_str(), "M01" | "")).then_some(names)
    }

    fn is_english(&self) -> bool {
        self.0.id.language.as_str() == "en"
    }

    /// A field of a day in 2024, a year that starts on a Monday.
    fn look_up(&self, field: &str, month: u8, day: u8) -> String {
        let text = || {
            let mut names =
                FixedCalendarDateTimeNames::<Gregorian, DateFieldSet>::try_new((&self.0).into())
                    .ok()?;
            let pattern: DateTimePattern = field.parse().ok()?;
            let date = Date::try_new_gregorian(2024, month, day).ok()?;
            let formatted = names.include_for_pattern(&pattern).ok()?.format(&date);
            Some(formatted.try_write_to_string().ok()?.into_owned())
        };
        text().unwrap_or_default()
    }

    pub fn month(&self, month: u8, minimum: usize, maximum: usize) -> String {
        let short = if self.is_english() { String::new() } else { self.look_up("MMM", month, 1) };
        fit(self.look_up("MMMM", month, 1), &short, minimum, maximum)
    }

    /// From 1 for Monday.
    pub fn day(&self, day: u8, minimum: usize, maximum: usize) -> String {
        let (usual, shortest) = ENGLISH_DAYS[usize::from(day - 1)];
        let short = match (self.is_english(), maximum) {
            (true, 2) => shortest.into(),
            (true, _) => usual.into(),
            (false, _) => self.look_up("EEE", 1, day),
        };
        fit(self.look_up("EEEE", 1, day), &short, minimum, maximum)
    }
}

/// The full name if it fits, then the abbreviation, then the start of the name.
fn fit(full: String, short: &str, minimum: usize, maximum: usize) -> String {
    let short = short.trim_end_matches('.');
    if full.chars().count() > maximum && (minimum.max(1)..=maximum).contains(&short.chars().count())
    {
        return short.into();
    }
    full.chars().take(maximum).collect()
}
