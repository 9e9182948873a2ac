//! A fault that a changed input has, as a finding.

use std::sync::Arc;

use numpic_base::text::listed;
use numpic_base::value::Processor;
use numpic_check::rules::{Diagnostic, Severity, Witness};
use numpic_model::document::Place;
use numpic_model::project::File;

use super::wording;
use crate::{Fault, FaultKind};

pub struct Probed {
    pub fault: Fault,
    /// Those that have it, unless that is all of them.
    pub processors: Vec<Processor>,
    /// The changes and what allows them, as a clause.
    pub when: String,
    /// Findings with the same key are merged. Repeating the first or the second `fee` has one key.
    pub cause_key: String,
    /// In the input and in its schema.
    pub places: Vec<(Place, String)>,
    pub witness: Arc<Witness>,
}

/// Whether the rule for a fault is on in a file.
pub fn is_reported(fault: &Fault, file: &File) -> bool {
    wording::rule(&fault.kind).is_on(file)
}

impl Probed {
    pub(super) fn finding(self) -> Diagnostic {
        let titles = Vec::from_iter(self.processors.iter().map(|processor| processor.title()));
        let with = match titles.is_empty() {
            true => String::new(),
            false => format!("with {}, ", listed(&titles, "and")),
        };
        let message = with + &wording::supposed(&self.fault.kind, &self.when);
        let is_hint = matches!(self.fault.kind, FaultKind::Asymmetric { .. });
        let severity = if is_hint { Severity::Hint } else { Severity::Warning };
        let finding = wording::at_fault(&self.fault, message).severity(severity);
        // One change that spoils several expressions is one thing to decide about.
        let cause = Some(self.cause_key);
        Diagnostic { in_documents: self.places, witness: Some(self.witness), cause, ..finding }
    }
}
