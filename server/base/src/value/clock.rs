//! The current time that the user gives a run.

use std::str::FromStr;

use super::{AtomicType, Moment};

/// The current date and time. Its offset is the implicit time zone.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[serde(try_from = "String")]
pub struct Clock(Moment);

impl Clock {
    pub fn now(self) -> Moment {
        self.0
    }

    /// Minutes east of UTC.
    pub fn timezone(self) -> i16 {
        self.0.timezone.unwrap_or(0)
    }
}

impl FromStr for Clock {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Clock, Self::Err> {
        match Moment::parse(text, AtomicType::DateTime) {
            Ok(Some(now)) if now.timezone.is_some() && (1..10_000).contains(&now.year) => {
                Ok(Clock(now))
            }
            _ => Err("write a date, a time and a time zone, as in 2031-03-10T09:00:00+01:00"),
        }
    }
}

impl TryFrom<String> for Clock {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Clock, Self::Error> {
        text.parse()
    }
}
