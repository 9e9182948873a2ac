//! Tries the value that a rule wants, before it is offered as a fix in the document.
//!
//! The value is calculated in exact arithmetic from a part of the test. So the rule may still fire on it,
//! for example because it compares doubles.

use std::path::Path;

use foldhash::HashMap;
use numpic_check::rules::{Edit, apply};
use numpic_model::document::parse_at;
use numpic_model::project::Location;

use super::{Problem, Runner, Validation};
use crate::Report;

/// A value that has been tried, and that stops at least one assertion from firing.
pub struct WantedValue {
    pub edit: Edit,
    /// The problems that want the value, and that are gone with it.
    pub solved: Vec<Problem>,
    /// The ids of the assertions that fire only with it. An assertion may have none.
    pub then_firing: Vec<Option<String>>,
}

/// How often each assertion fires. The instances of an abstract pattern share a location.
fn firings(reports: &[Report]) -> HashMap<(&Location, &Option<String>), usize> {
    let mut counts = HashMap::default();
    for verdict in reports.iter().flat_map(|it| &it.verdicts) {
        *counts.entry((&verdict.location, &verdict.id)).or_default() += 1;
    }
    counts
}

/// The errors and the unknown parts of some runs. Either of them also keeps an assertion from firing.
fn obstacles(reports: &[Report]) -> usize {
    reports.iter().map(|it| it.failures.len() + it.gaps.len()).sum()
}

impl Runner {
    /// Runs the rules of a validation on its document with the fix of some of its problems in it. `None`
    /// is for a value that solves none of them, or that makes a validator stop.
    pub fn try_value(
        &self,
        input: &Path,
        validation: &Validation,
        edit: Edit,
    ) -> Option<WantedValue> {
        let text = apply(&self.unsaved.text(input).ok()?, std::slice::from_ref(&edit));
        let (reports, _) = validation.rules.run(&parse_at(&text, input).ok()?, &self.cancel);
        if obstacles(&reports) > obstacles(&validation.reports) {
            return None;
        }
        let (before, after) = (firings(&validation.reports), firings(&reports));
        let change = |location: &Location, id: &Option<String>| {
            after.get(&(location, id)).copied().cmp(&before.get(&(location, id)).copied())
        };
        let is_solved = |it: &&Problem| {
            it.fix.as_ref() == Some(&edit)
                && it.code.as_ref().is_some_and(|(location, _)| change(location, &it.id).is_lt())
        };
        let solved = Vec::from_iter(validation.problems.iter().filter(is_solved).cloned());
        let verdicts = reports.iter().flat_map(|it| &it.verdicts);
        let new = verdicts.filter(|it| change(&it.location, &it.id).is_gt());
        let then_firing = new.map(|it| it.id.clone()).collect();
        (!solved.is_empty()).then_some(WantedValue { edit, solved, then_firing })
    }
}
