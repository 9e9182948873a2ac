//! The checks that run, sorted by what they look at.

use numpic_base::value::Code;

use super::{Check, RULES, Rule};

/// The checks of the rules that are on, by when they run.
#[derive(Default)]
pub(super) struct Plan {
    pub sources: Vec<Check>,
    pub binaries: Vec<Check>,
    pub calls: Vec<Check>,
    pub others: Vec<Check>,
    pub pictures: Vec<Check>,
    pub raised: Vec<(&'static Rule, &'static [Code])>,
}

impl Plan {
    /// Whether or not the rules are on, since each file decides that for itself.
    pub fn of_pictures() -> Plan {
        let all = RULES.iter().flat_map(|rule| rule.checks).copied();
        let pictures = all.filter(|check| matches!(check, Check::Picture(_))).collect();
        Plan { pictures, ..Plan::default() }
    }
}
