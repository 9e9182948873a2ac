//! Evaluates code that the run does not need, only to see whether it fails.
//!
//! A trial has a few steps of its own, and leaves nothing in the trace. It must not spoil what the
//! run may need later. So it leaves the unread variables around it alone, and it pauses for global
//! variables, keys and documents.

use numpic_base::limits;

use crate::Evaluator;

impl Evaluator<'_> {
    /// Whether a trial is going on.
    pub(crate) fn is_on_trial(&self) -> bool {
        self.budget.beside_trial.get().is_some()
    }

    pub(crate) fn on_trial<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.is_on_trial() {
            return work();
        }
        let (budget, reached) = (&self.budget, self.budget.reached.get());
        let allowance = budget.steps_of_trials.get().min(limits::UNNEEDED_CODE_STEPS);
        budget.beside_trial.set(Some((budget.steps.replace(allowance), self.is_unrecorded())));
        let result = self.leaving_no_trace(work);
        let (others, _) = budget.beside_trial.take().unwrap_or_default();
        let spent = allowance - budget.steps.replace(others);
        budget.steps_of_trials.update(|left| left - spent);
        budget.reached.set(reached);
        result
    }

    /// Does work whose result any later part of the run may use.
    pub(crate) fn for_whole_run<T>(&self, work: impl FnOnce() -> T) -> T {
        let input = self.run.as_ref().and_then(|run| run.setup.input.as_ref());
        let shared = || match input {
            Some(input) => input.sharing_texts(work),
            None => work(),
        };
        let Some((others, is_unrecorded)) = self.budget.beside_trial.take() else {
            return shared();
        };
        let own = self.budget.steps.replace(others);
        let result = self.with_recording(!is_unrecorded, shared);
        self.budget.beside_trial.set(Some((self.budget.steps.replace(own), is_unrecorded)));
        result
    }
}
