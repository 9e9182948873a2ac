//! After an edit of only values, the rules of a document repeat only the assertions that may fire.

use std::sync::{Arc, PoisonError};

use numpic_base::cancel::Cancel;
use numpic_base::limits;
use numpic_eval::Optimisation;
use numpic_model::document::NodeRef;

use super::Rules;
use crate::{Footprint, Program, Report, Wants};

/// What the assertions have read of an earlier text of a document.
pub(super) struct Footprints {
    original: NodeRef,
    /// One for each program, unless its run has failed or has left something out.
    each: Vec<Option<Footprint>>,
}

impl Rules {
    /// Runs them on a document. It also tells whether one had to make all its checks.
    pub(super) fn run(&self, input: &NodeRef, cancel: &Cancel) -> (Vec<Report>, bool) {
        let known = self.footprints.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let mut is_whole = false;
        let run = |(index, program): (usize, &Arc<Program>)| {
            let earlier =
                known.as_ref().and_then(|it| Some((&it.original, it.each[index].as_ref()?)));
            let only_checks = earlier.and_then(|(original, it)| it.may_fire(original, input));
            let silent = earlier
                .zip(only_checks.as_ref())
                .map_or(0, |((_, all), some)| all.checks.len() - some.len());
            is_whole |= only_checks.is_none();
            let wants = Wants {
                discrepancies: true,
                only_checks,
                cancel: cancel.clone(),
                ..Wants::default()
            };
            let report = program.run(Some(input), program.processors()[0], &wants);
            Report { decided: report.decided + silent, ..report }
        };
        (self.programs.iter().enumerate().map(run).collect(), is_whole)
    }

    /// Notes which texts of a document each assertion reads. Each call of `read` has to give a new tree
    /// of it, since a tree has only one log.
    pub fn note_footprints(&self, read: impl Fn() -> Option<NodeRef>, cancel: &Cancel) {
        let footprint = |program: &Arc<Program>| {
            let (optimisation, steps) = (Optimisation::Never, Some(limits::FOOTPRINT_STEPS));
            let wants = Wants { optimisation, steps, cancel: cancel.clone(), ..Wants::default() };
            let report =
                program.run(Some(&read()?.with_text_log()?), program.processors()[0], &wants);
            report.footprint.filter(|_| report.gaps.is_empty() && report.failures.is_empty())
        };
        let each = Vec::from_iter(self.programs.iter().map(footprint));
        if let Some(original) =
            read().filter(|_| !cancel.is_set() && each.iter().any(Option::is_some))
        {
            let footprints = Footprints { original, each };
            *self.footprints.lock().unwrap_or_else(PoisonError::into_inner) =
                Some(Arc::new(footprints));
        }
    }
}

#[cfg(test)]
mod tests {
    use numpic_check::rules::testing::Fixture;
    use numpic_model::document::parse_at;

    use super::*;

    #[test]
    fn the_verdicts_and_their_places_are_those_of_a_whole_run() {
        let fixture = Fixture::new(
            "//- a.sch\n<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'><pattern>\
             <rule context='r'><assert id='A' test='a > 1'/><assert id='B' test='b > 1'/><assert id='C' test='c > 1'/>\
             </rule></pattern></schema>",
        );
        let (file, workspace, cancel) = (&fixture.files[0], &fixture.workspace, Cancel::new());
        let rules = || {
            let mut rules = Rules::default();
            rules
                .programs
                .push(Arc::new(Program::new(workspace.own_entries(file).remove(0), workspace)));
            rules
        };
        let parse = |a: &str| {
            parse_at(
                &format!("<r><a>{a}</a><b>0</b><c>5</c></r>"),
                &file.path.with_file_name("in.xml"),
            )
            .unwrap()
        };
        let outcome = |rules: &Rules, a| {
            let (reports, is_whole) = rules.run(&parse(a), &cancel);
            let verdicts =
                reports[0].verdicts.iter().map(|it| (it.id.clone(), it.wrong_place().cloned()));
            ((Vec::from_iter(verdicts), reports[0].decided, reports[0].failures.len()), is_whole)
        };
        let repeating = rules();
        repeating.note_footprints(|| Some(parse("5")), &cancel);
        for (a, is_whole) in [("0.125", false), ("x", false), ("5", false), ("<z>0</z>", true)] {
            assert_eq!(outcome(&repeating, a), (outcome(&rules(), a).0, is_whole), "{a}");
        }
    }
}
