//! The numbers of an entry on one input.

use std::path::Path;
use std::sync::Arc;

use numpic_base::cancel::Cancel;
use numpic_base::value::Processor;
use numpic_model::document::NodeRef;
use numpic_model::project::{Location, paths};

use crate::{Assertion, Expression, Program, Question, Report, Wants};

/// What an editor has to show beside the code of a file.
#[derive(Clone, Default)]
pub enum Shown {
    #[default]
    NoInput,
    /// The run on the current text has not ended.
    Pending,
    /// With why there is no run, as a sentence without its full stop.
    Unusable(String),
    Values(Arc<Values>),
}

pub struct Values {
    pub program: Arc<Program>,
    pub input: NodeRef,
    pub path: Arc<Path>,
    /// Whether `check` runs on it too.
    pub is_configured: bool,
    /// Whether it would, if `numpic.toml` named it.
    pub is_fitting: bool,
    /// One for each processor that may run the entry.
    pub reports: Vec<(Processor, Report)>,
    pub assertions: Vec<Assertion>,
}

impl Shown {
    pub fn values(&self) -> Option<&Arc<Values>> {
        if let Shown::Values(values) = self { Some(values) } else { None }
    }
}

impl Values {
    pub(super) fn new(
        program: Arc<Program>,
        input: NodeRef,
        path: &Path,
        cancel: &Cancel,
    ) -> Values {
        let cancel = cancel.clone();
        let wants = Wants {
            expressions: true,
            variables: true,
            tallies: true,
            discrepancies: true,
            cancel,
            ..Wants::default()
        };
        let (reports, assertions) = (program.run_on_each(&input, &wants), program.assertions());
        Values {
            program,
            input,
            path: path.into(),
            is_configured: false,
            is_fitting: false,
            reports,
            assertions,
        }
    }

    pub fn name(&self) -> String {
        paths::file_name(&self.path)
    }

    /// That of the processor that counts first.
    pub fn report(&self) -> &Report {
        &self.reports[0].1
    }

    /// Whether what has no value is certainly not reached.
    pub fn is_complete(&self) -> bool {
        self.reports.iter().all(|(_, report)| report.gaps.is_empty() && report.failures.is_empty())
    }

    /// The numeric expression at a place, on each processor that gets there.
    pub fn at(&self, location: &Location) -> Vec<(Processor, &Expression)> {
        let key = |it: &Location| (it.path.clone(), it.span.start, std::cmp::Reverse(it.span.end));
        let mut found = Vec::new();
        for (processor, Report { expressions, .. }) in &self.reports {
            let index = expressions.binary_search_by_key(&key(location), |it| key(&it.location));
            found.extend(index.ok().map(|index| (*processor, &expressions[index])));
        }
        found
    }

    /// Runs again, for a closer look at one place.
    pub fn ask(&self, question: Question, cancel: Cancel) -> Vec<(Processor, Report)> {
        let wants = Wants { question: Some(question), variables: true, cancel, ..Wants::default() };
        self.program.run_on_each(&self.input, &wants)
    }

    /// The same on only the processor that counts first.
    pub fn ask_first(&self, question: Question, cancel: Cancel) -> Report {
        let wants = Wants { question: Some(question), cancel, ..Wants::default() };
        self.program.run(Some(&self.input), self.reports[0].0, &wants)
    }

    /// The same for the verdicts of an assertion, each with its operands.
    pub fn explain(&self, assertion: Location, cancel: Cancel) -> Vec<(Processor, Report)> {
        let wants = Wants {
            line: Some(assertion),
            trees: true,
            discrepancies: true,
            cancel,
            ..Wants::default()
        };
        self.program.run_on_each(&self.input, &wants)
    }
}
