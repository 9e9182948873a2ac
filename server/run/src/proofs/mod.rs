//! The faults of many runs, as one finding for each expression.

mod probed;
mod wording;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use numpic_base::cancel::Cancel;
use numpic_base::text::{Span, counted, listed};
use numpic_base::value::{Processor, Reason};
use numpic_check::rules::proven::{INCOMPLETE_RUN, STOPPED_RUN};
use numpic_check::rules::{Diagnostic, LIMIT_EXCEEDED, Severity, is_silenced};
use numpic_model::document::{NodeRef, Place};
use numpic_model::host::Host;
use numpic_model::project::{Entry, File, Location, paths};
pub use probed::{Probed, is_reported};
use wording::at_fault;
pub(crate) use wording::rule as rule_of;

use crate::{Failure, Fault, FaultKind, Job, Omission, Program, Report, Role, Wants};

/// The runs of one entry on one input, one for each processor that may run it.
pub struct Runs {
    pub root: Arc<File>,
    entry: Arc<Entry>,
    input: Arc<Path>,
    pub reports: Vec<(Processor, Report)>,
}

/// Looks for the faults of a program on the input of a job.
pub fn prove(program: &Program, job: &Job, input: &NodeRef, cancel: &Cancel) -> Runs {
    let wants = Wants { faults: true, cancel: cancel.clone(), ..Wants::default() };
    let reports = program.run_on_each(input, &wants);
    Runs {
        root: program.file(),
        entry: program.entry().clone(),
        input: job.path.as_path().into(),
        reports,
    }
}

#[derive(Default)]
pub struct Proofs(BTreeMap<Arc<Path>, BTreeMap<(Span, u8), Proven>>);

struct Proven {
    /// For the first input that shows it.
    finding: Diagnostic,
    inputs: Vec<Arc<Path>>,
}

fn of_fault(fault: &Fault, input: &Arc<Path>, on: &str, is_fatal: bool) -> Diagnostic {
    let mut finding = at_fault(fault, format!("{on}, {}", wording::predicate(fault)));
    if let FaultKind::Fails { .. } = fault.kind {
        finding = finding.certain(is_fatal);
    }
    let start = Place { path: input.clone(), line: 1, column: 1 };
    let (at, role) = match fault.at.clone() {
        Some((at, Role::Read)) => (at, "the value is read here"),
        Some((at, Role::DeadEnd)) => (at, "the path finds nothing from here"),
        Some((at, Role::Context)) => (at, "this is the context node"),
        None => (start.clone(), "for this input"),
    };
    let is_elsewhere = at.path != *input;
    finding.in_documents.push((at, role.into()));
    finding.in_documents.extend(is_elsewhere.then(|| (start, "for this input".into())));
    finding
}

/// Moves the finding for a printed value to the caller that has passed it. An error stays where it
/// is raised, and so does a finding that the user has silenced in the helper.
fn with_caller(mut finding: Diagnostic, fault: &Fault, entry: &Entry) -> Diagnostic {
    let Some(caller) = fault.caller.clone() else { return finding };
    let Location { path, span } = fault.location.clone();
    let mut files = entry.members.iter().map(|member| &member.file);
    match files.find(|file| file.path == path) {
        Some(file)
            if matches!(fault.kind, FaultKind::Printed { .. })
                && !is_silenced(finding.rule, file, span) =>
        {
            finding.related.push((fault.location.clone(), "it is printed here".into()));
            Diagnostic { location: caller, helper: Some((file.clone(), span)), ..finding }
        }
        _ => {
            finding.related.push((caller, "the value is passed here".into()));
            finding
        }
    }
}

/// A run that stops with an error outside any number. `is_fatal` tells that every processor stops,
/// here or at another error that is not deliberate.
fn of_failure(failure: &Failure, input: &Arc<Path>, on: &str, is_fatal: bool) -> Diagnostic {
    let Failure { location, code, message, .. } = failure;
    let message = format!("{on}, the run stops here with {code}: {message}");
    let mut finding = Diagnostic::new(&STOPPED_RUN, location.clone(), message);
    if failure.is_deliberate || !is_fatal {
        finding = finding.severity(Severity::Hint);
    }
    let in_input = failure.at.clone().filter(|at| at.path == *input);
    finding.in_documents.push(match in_input {
        Some(at) => (at, "this is the context node".into()),
        None => (Place { path: input.clone(), line: 1, column: 1 }, "for this input".into()),
    });
    finding
}

fn of_gap(
    Omission { location, reason }: &Omission,
    root: &File,
    input: &Arc<Path>,
    on: &str,
) -> Diagnostic {
    let location = location.clone().unwrap_or(root.location(Span::at(0)));
    let rule = if matches!(reason, Reason::Limit(_)) { &LIMIT_EXCEEDED } else { &INCOMPLETE_RUN };
    let mut finding = Diagnostic::new(rule, location, format!("{on}, this is left out: {reason}"));
    finding
        .in_documents
        .push((Place { path: input.clone(), line: 1, column: 1 }, "for this input".into()));
    finding
}

impl Proofs {
    fn prove(&mut self, rank: u8, finding: Diagnostic, input: &Arc<Path>) {
        let Location { path, span } = finding.location.clone();
        let blank = Proven { finding, inputs: Vec::new() };
        let inputs =
            &mut self.0.entry(path).or_default().entry((span, rank)).or_insert(blank).inputs;
        if inputs.last() != Some(input) {
            inputs.push(input.clone());
        }
    }

    pub fn add(&mut self, Runs { root, entry, input, reports }: &Runs) {
        let on_input = format!("on {}", paths::file_name(input));
        // The words for the runs that have a finding.
        let on = |has_it: &dyn Fn(&Report) -> bool| {
            let having = reports.iter().filter(|(_, report)| has_it(report));
            let titles: Vec<&str> = having.map(|(processor, _)| processor.title()).collect();
            match titles.len() == reports.len() {
                true => on_input.clone(),
                false => format!("{on_input} with {}", listed(&titles, "and")),
            }
        };
        // A form may go on after an error.
        let ends_every_run = |has_it: &dyn Fn(&Report) -> bool| {
            root.module.host != Host::XForms && reports.iter().all(|(_, report)| has_it(report))
        };
        let every_run_fails =
            ends_every_run(&|report| report.failures.iter().any(|it| !it.is_deliberate));
        let steps = reports.iter().map(|(_, report)| report.steps).sum();
        for (_, report) in reports {
            for fault in &report.faults {
                let is_same = |it: &Fault| it.is_like(fault) && it.caller == fault.caller;
                let has_it = |other: &Report| other.faults.iter().any(is_same);
                let finding = Diagnostic {
                    steps,
                    ..of_fault(fault, input, &on(&has_it), ends_every_run(&has_it))
                };
                self.prove(fault.kind.rank(), with_caller(finding, fault, entry), input);
            }
            for failure in report.failures.iter().filter(|it| !it.is_numeric) {
                let is_same = |other: &Failure| other.location == failure.location;
                let on = on(&|other| other.failures.iter().any(is_same));
                self.prove(u8::MAX - 1, of_failure(failure, input, &on, every_run_fails), input);
            }
            for gap in &report.gaps {
                let on = on(&|other| other.gaps.iter().any(|it| it.location == gap.location));
                self.prove(u8::MAX, of_gap(gap, root, input, &on), input);
            }
        }
    }

    pub fn add_probed(&mut self, probed: Probed) {
        let (rank, input) = (probed.fault.kind.rank(), probed.witness.input.clone());
        self.prove(rank, probed.finding(), &input);
    }

    pub fn has_findings_in(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    /// The files that have findings.
    pub fn paths(&self) -> impl Iterator<Item = &Arc<Path>> {
        self.0.keys()
    }

    /// Those in a file. Of several at one place, the gravest comes first.
    pub fn findings(&self, path: &Path) -> Vec<Diagnostic> {
        let finding = |Proven { finding, inputs }: &Proven| {
            let mut finding = finding.clone();
            if inputs.len() > 1 {
                finding.message +=
                    &format!(" (and on {})", counted(inputs.len() - 1, "more input"));
            }
            finding
        };
        self.0.get(path).into_iter().flat_map(BTreeMap::values).map(finding).collect()
    }
}
