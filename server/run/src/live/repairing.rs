//! Proves the repairs of a finding in an open file, as `numpic check` does.

use numpic_base::limits;
use numpic_check::rules::Diagnostic;

use super::{Runner, Subject};
use crate::probe::Named;
use crate::repair::{Proved, Prover};
use crate::{Job, Program, distinct_entries, jobs};

impl Runner {
    /// They are tried on the input that is picked, and on all that are configured.
    pub fn repair(&mut self, subject: &Subject, finding: &Diagnostic) -> Proved {
        let picked = subject.picked.as_ref().and_then(|_| self.choose(subject).ok()?);
        let mut entries = distinct_entries(subject.entries.iter().chain(&subject.configured));
        // A picked input is for the first program.
        entries.sort_by_key(|it| {
            picked.as_ref().is_none_or(|(own, _)| own.root().file.path != it.root().file.path)
        });
        let program = |entry: &_| {
            Program::new(std::sync::Arc::clone(entry), &self.workspace)
                .with_unsaved(self.unsaved.clone())
        };
        let programs = Vec::from_iter(entries.into_iter().map(program));
        let mut jobs = jobs(&programs).0;
        jobs.extend(picked.map(|(_, input)| Job::picked(input)));
        let folder = programs.first().map(|it| it.entry().project()).unwrap_or_default();
        let schemas = Named::find(&programs, &self.workspace, &folder, &mut Vec::new());
        let mut prover = Prover::new(
            &self.workspace,
            &programs,
            &jobs,
            &schemas,
            limits::REPORT_REPAIR_STEPS,
            self.cancel.clone(),
        );
        prover.prove(&subject.file, &self.workspace.context(&subject.file), finding)
    }
}
