//! What depends on the current time and on the implicit time zone.

use std::borrow::Cow;

use numpic_base::value::{Atomic, Clock, Moment, Outcome, Reason, Stop};

use crate::Evaluator;

impl Evaluator<'_> {
    /// The clock that the user has given the run.
    pub(crate) fn clock(&self) -> Option<Clock> {
        self.run.as_ref()?.setup.clock
    }

    /// The current time, for a function of this name.
    pub(crate) fn now(&self, function: &str) -> Outcome<Moment> {
        let missing = || Reason::Clock(format!("{function}() depends on the clock").into());
        self.clock().map(Clock::now).ok_or_else(|| Stop::Unknown(missing()))
    }

    /// A date or a time as it is compared: in the implicit time zone, unless it has its own.
    pub(crate) fn in_time_zone<'v>(&self, value: &'v Atomic) -> Cow<'v, Atomic> {
        match value {
            Atomic::Moment(moment) if moment.timezone.is_none() => {
                let timezone = self.clock().map(Clock::timezone);
                Cow::Owned(Atomic::Moment(Moment { timezone, ..*moment }))
            }
            _ => Cow::Borrowed(value),
        }
    }
}
