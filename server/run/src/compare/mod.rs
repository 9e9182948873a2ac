//! Runs two versions of a file on one input, and tells what a reader would see change: the printed
//! numbers and dates, the assertions that fire, and the errors.
//!
//! [`counterparts`] makes the other version. [`page`] turns a result into values, [`align`] pairs them, and
//! [`printed`] keeps those that differ. [`causes`] gathers the changes of many inputs.

mod align;
mod causes;
mod counterparts;
mod earlier;
mod edits;
mod errors;
mod page;
mod printed;
mod verdicts;
mod wording;

use std::sync::Arc;

use indexmap::IndexMap;
use numpic_base::value::{Processor, Reason};
use numpic_eval::{Part, Printout};
use numpic_model::document::{NodeRef, Place};
use numpic_model::host::Host;
use numpic_model::project::{File, Location, paths};

pub use causes::{Cause, Causes};
pub use counterparts::Counterparts;
pub use earlier::Earlier;
pub use edits::Edits;
use page::Page;
use verdicts::Verdicts;
pub use wording::Quote;

use crate::{Omission, Program, Report, Wants};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Error,
    Verdict,
    Printed,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Before,
    After,
}

#[derive(Clone)]
pub struct Change {
    pub kind: Kind,
    /// The text of a value, the id or else the message of an assertion, or the code of an error.
    /// Both are the same for a value that moves.
    pub before: Option<String>,
    pub after: Option<String>,
    /// How often it comes in the run.
    pub count: usize,
    /// The version that its locations are in. That is the earlier one only for something that goes.
    pub side: Side,
    /// The expression that gives the value, and the one that prints it.
    pub location: Option<Location>,
    pub writer: Option<Location>,
    /// The node in the input, for its first occurrence.
    pub at: Option<Place>,
    pub is_date: bool,
    pub(crate) pictures: [Option<Arc<str>>; 2],
    /// That of an assertion.
    pub id: Option<String>,
    /// That of an assertion or of an error.
    pub message: Option<String>,
}

pub type ChangeKey = (Kind, Side, Option<Location>, Option<String>);

/// What differs on one input.
#[derive(Default)]
pub struct Comparison {
    pub changes: Vec<Change>,
    /// The values and verdicts that were compared, and those that a side does not know.
    pub values: usize,
    pub unknown: usize,
    /// The first thing that a side has left out.
    pub gap: Option<(Side, Omission)>,
    /// Why the later side can't be judged, though the earlier one can. It is a clause.
    pub obstacle: Option<String>,
    /// Whether an error ends the run on each side.
    pub has_died: [bool; 2],
}

/// Two versions of a file, or one file for two processors.
pub struct Pair<'p> {
    pub before: &'p Program,
    pub after: &'p Program,
    /// Where the earlier files are, unless both sides have the same.
    earlier: Option<Earlier>,
    refusals: [Vec<errors::Error>; 2],
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["error", "verdict", "printed"][self as usize]
    }
}

impl Change {
    fn of(kind: Kind) -> Change {
        let (before, after, location, writer, at, is_date, pictures, id, message) =
            Default::default();
        Change {
            kind,
            before,
            after,
            count: 1,
            side: Side::After,
            location,
            writer,
            at,
            is_date,
            pictures,
            id,
            message,
        }
    }

    /// The expression that prints the value, unless that is around the one that gives it.
    pub fn other_writer(&self) -> Option<&Location> {
        let is_around = |it: &Location| {
            self.location
                .as_ref()
                .is_some_and(|own| own.path == it.path && it.span.covers(own.span))
        };
        self.writer.as_ref().filter(|it| !is_around(it))
    }

    /// What tells it from the changes of another kind, or at another place in the code.
    pub fn key(&self) -> ChangeKey {
        (self.kind, self.side, self.location.clone(), self.id.clone())
    }
}

/// Makes one change of those that have the same place in the code and the same texts.
fn counted(changes: Vec<Change>) -> Vec<Change> {
    let mut all = IndexMap::<_, Change>::new();
    for change in changes {
        let Change { kind, side, location, writer, before, after, .. } = change.clone();
        all.entry((kind, side, location, writer, before, after))
            .and_modify(|it| it.count += 1)
            .or_insert(change);
    }
    all.into_values().collect()
}

/// The page of a run. With `ends_at_error`, it has only what comes before the first error.
fn page_of(report: &Report, ends_at_error: bool) -> Page<'_> {
    let up_to_error = |Printout { parts, .. }: &Printout| {
        let is_error =
            |part: &Part| ends_at_error && matches!(part, Part::Missing { has_failed: true, .. });
        0..parts.iter().position(is_error).unwrap_or(parts.len())
    };
    let mut page =
        report.printout.as_ref().map(|it| Page::of(it, up_to_error(it))).unwrap_or_default();
    let has_gone_on = |it: &Printout| {
        report.failures.iter().all(|it| !it.is_deliberate)
            && it.parts.iter().any(|part| matches!(part, Part::Missing { has_failed: true, .. }))
    };
    let has_failed = !report.failures.is_empty();
    if report.printout.as_ref().is_none_or(|it| has_failed && (ends_at_error || !has_gone_on(it))) {
        page.add_hole(0, has_failed, false);
    }
    page
}

impl<'p> Pair<'p> {
    pub fn new(before: &'p Program, after: &'p Program, earlier: Option<Earlier>) -> Pair<'p> {
        Pair { before, after, earlier, refusals: Default::default() }
    }

    /// Also counts the errors for which a processor refuses a changed file before any run.
    pub fn with_static_errors(self) -> Pair<'p> {
        let is_changed = |file: &File, other: &Program| {
            !self.has_same_language() || other.context().files().all(|it| it.text != file.text)
        };
        let of = |own, other| errors::refusals(own, |file| is_changed(file, other));
        let refusals =
            rayon::join(|| of(self.before, self.after), || of(self.after, self.before)).into();
        Pair { refusals, ..self }
    }

    /// If several processors may run a side, it is the first, or the one that the other side has.
    pub fn processors(&self) -> [Processor; 2] {
        let after = self.after.nearest_processor(self.before.processors()[0]);
        [self.before.nearest_processor(after), after]
    }

    fn has_same_language(&self) -> bool {
        let [before, after] = self.processors();
        before == after && self.before.file().settings.xpath == self.after.file().settings.xpath
    }

    /// `wants` may ask for more than a comparison needs.
    pub(crate) fn run_side(&self, side: Side, input: Option<&NodeRef>, wants: &Wants) -> Report {
        let (program, processor) =
            ([self.before, self.after][side as usize], self.processors()[side as usize]);
        program.run(input, processor, &Wants { printout: true, ..wants.clone() })
    }

    /// Runs both sides at once.
    pub fn run(&self, input: Option<&NodeRef>, wants: &Wants) -> [Report; 2] {
        rayon::join(
            || self.run_side(Side::Before, input, wants),
            || self.run_side(Side::After, input, wants),
        )
        .into()
    }

    /// A gap for a module that has changed, but that the earlier side has taken from today's files.
    fn shared_module(&self) -> Option<Omission> {
        let earlier = self.earlier.as_ref().filter(|it| it.module().is_none())?;
        let file =
            self.before.context().files().find(|file| earlier.is_changed_in_today(&file.path))?;
        let reason = format!(
            "{} is imported by an absolute path, so both sides have today's version of it",
            paths::file_name(&file.path)
        );
        Some(Omission { location: None, reason: Reason::Undecidable(reason.into()) })
    }

    /// A limit that only the later side reaches, or a file that only it can't read. A processor would most
    /// likely fail there, so such a change must not pass for none.
    fn obstacle(&self, reports: [&Report; 2]) -> Option<String> {
        let reasons = |side: usize| reports[side].gaps.iter().map(|it| &it.reason);
        let limit = |side| reasons(side).find(|it| matches!(it, Reason::Limit(_)));
        if let (None, Some(limit)) = (limit(0), limit(1)) {
            return Some(format!(
                "only the later side reaches a limit, as an endless recursion would: {limit}"
            ));
        }
        let [old, new] = [0, 1]
            .map(|side| Vec::from_iter(reasons(side).filter(|it| matches!(it, Reason::Unread(_)))));
        let reason = new.iter().find(|it| new.len() > old.len() && !old.contains(it))?;
        Some(format!("only the later side lacks a file: {reason}"))
    }

    /// If both sides fail, only what comes before their errors counts. A processor gives no more.
    pub fn compare(&self, reports: [&Report; 2]) -> Comparison {
        let has_died =
            |side: usize| !self.refusals[side].is_empty() || !reports[side].failures.is_empty();
        self.compare_until(reports, has_died(0) && has_died(1))
    }

    /// Also compares what both sides would give if their errors were mended.
    pub(crate) fn compare_past_errors(&self, reports: [&Report; 2]) -> Comparison {
        self.compare_until(reports, false)
    }

    fn compare_until(&self, reports: [&Report; 2], ends_at_error: bool) -> Comparison {
        let errors = [0, 1].map(|side| errors::of_run(&self.refusals[side], reports[side]));
        let has_died = [0, 1].map(|side| !errors[side].is_empty());
        let gap = |side, report: &Report| Some((side, report.gaps.first()?.clone()));
        let gap = gap(Side::After, reports[1]).or_else(|| gap(Side::Before, reports[0]));
        let gap = gap.or_else(|| Some((Side::Before, self.shared_module()?)));
        let obstacle = self.obstacle(reports).filter(|_| !has_died[0]);
        let mut found = Comparison { gap, obstacle, has_died, ..Comparison::default() };
        let mut changes = errors::differences(&errors, reports);
        let validates = |program: &Program, report: &Report| {
            program.root().host() == Host::Schematron
                || report.printout.as_ref().is_some_and(verdicts::is_svrl)
        };
        if !validates(self.before, reports[0]) && !validates(self.after, reports[1]) {
            let [old, new] = reports.map(|report| page_of(report, ends_at_error));
            changes.extend(printed::differences([&old, &new], &mut found));
        } else if !ends_at_error {
            changes.extend(verdicts::differences(reports.map(Verdicts::of), &mut found));
        }
        Comparison { changes: counted(changes), ..found }
    }
}
