//! Tries the candidates for a repair, and keeps those that are proved.
//!
//! A [`draft`] is the code with one candidate in it. [`trial`] chooses the inputs and the variants for
//! it. [`attempt`] runs the draft beside the code as it is, and [`judge`] tells for each document whether
//! the change is right.

mod attempt;
mod draft;
mod edited;
mod judge;
mod trial;
mod wording;
mod work;

use std::sync::Arc;

use numpic_base::cancel::Cancel;
use numpic_check::rules::repairs::candidates;
use numpic_check::rules::{Diagnostic, Fix};
use numpic_model::project::{Context, File};
use numpic_model::workspace::Workspace;

use crate::probe::{Library, Named};
use crate::{Job, Program};
pub use trial::Proved;
use trial::Trial;
use work::{Steps, Work};

pub struct Prover<'p> {
    work: Work<'p>,
    library: Library,
}

impl<'p> Prover<'p> {
    /// `steps` are for all its runs together.
    pub fn new(
        workspace: &'p Workspace,
        programs: &'p [Program],
        jobs: &'p [Job],
        schemas: &'p Named,
        steps: u64,
        cancel: Cancel,
    ) -> Prover<'p> {
        let steps = Steps::new(steps);
        Prover {
            work: Work { workspace, programs, jobs, schemas, steps, cancel },
            library: Library::default(),
        }
    }

    /// For a finding in a file with that context.
    pub fn prove(&mut self, file: &Arc<File>, context: &Context, finding: &Diagnostic) -> Proved {
        let choices = candidates(file, context, finding);
        if choices.is_empty() {
            return Proved::NotTried;
        }
        let mut trial = match Trial::new(&self.work, &mut self.library, (file, finding), &choices) {
            Ok(trial) => trial,
            Err(end) => return end,
        };
        let mut prove = |fix: Fix| {
            let proof = trial.prove(&fix.edits);
            let proof = proof.inspect_err(
                |objection| tracing::debug!(fix.title, ?fix.edits, objection, "no repair"),
            );
            Some(Fix { proof: Some(proof.ok()?), ..fix })
        };
        let fixes = Vec::from_iter(
            choices.into_iter().filter_map(|it| it.into_iter().find_map(&mut prove)),
        );
        match self.work.steps.left() == 0 && fixes.is_empty() {
            true => Proved::OutOfSteps,
            false => Proved::Fixes(fixes),
        }
    }
}
