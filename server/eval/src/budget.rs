//! The steps, the memory and the depth of calls that an evaluation may take.

use std::cell::{Cell, RefCell};

use numpic_base::limits;
use numpic_base::value::{Outcome, beyond_limit};
use numpic_model::project::Location;

use super::{Evaluator, StepLimit};

/// A limit that ended the evaluation of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    Steps,
    CallDepth,
    PictureSteps,
    PictureLength,
    AmountTerms,
    AmountSteps,
}

pub(crate) struct Budget {
    /// What is left for the current question, or for the current task of a run.
    pub steps: Cell<u64>,
    /// What is left for all questions about a file, or for all tasks of a run.
    pub total_steps: Cell<u64>,
    /// The limit that the current question has run into.
    pub reached: Cell<Option<Cut>>,
    /// During a trial: the steps that the task has beside it, and whether the task is unrecorded.
    pub beside_trial: Cell<Option<(u64, bool)>>,
    /// What is left for all trials of a run.
    pub steps_of_trials: Cell<u64>,
    cuts: RefCell<Vec<(Location, Cut)>>,
    /// The calls and the variables that are being evaluated.
    depth: Cell<usize>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget {
            steps: Cell::new(0),
            total_steps: Cell::new(limits::FILE_STEPS),
            reached: Cell::new(None),
            beside_trial: Cell::new(None),
            steps_of_trials: Cell::new(0),
            cuts: RefCell::default(),
            depth: Cell::new(0),
        }
    }
}

impl Evaluator<'_> {
    pub fn note_cut(&self, location: Location, cut: Cut) {
        self.mark_uncacheable();
        self.budget.cuts.borrow_mut().push((location, cut));
    }

    /// Where limits have been reached so far.
    pub fn take_cuts(&self) -> Vec<(Location, Cut)> {
        self.budget.cuts.take()
    }

    /// Gives one question its budget of steps.
    pub(crate) fn budgeted<T>(&self, question: impl FnOnce() -> T) -> T {
        if self.run.is_some() {
            // One question that never ends leaves steps for the others.
            let allowance = (self.budget.total_steps.get() / 2).max(limits::FREE_STEPS);
            self.budget.steps.set(allowance);
            let answer = question();
            self.budget
                .total_steps
                .update(|left| left.saturating_sub(allowance - self.budget.steps.get()));
            return answer;
        }
        let allowance =
            self.budget.total_steps.get().clamp(limits::FREE_STEPS, limits::EXPRESSION_STEPS);
        self.budget.steps.set(allowance);
        let answer = question();
        let spent = allowance.saturating_sub(self.budget.steps.get());
        if spent >= limits::FREE_STEPS || self.budget.total_steps.get() < limits::EXPRESSION_STEPS {
            self.mark_uncacheable();
        }
        self.budget.total_steps.set(
            self.budget.total_steps.get().saturating_sub(spent.saturating_sub(limits::FREE_STEPS)),
        );
        answer
    }

    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Outcome<()> {
        let left = self.budget.steps.get().checked_sub(steps as u64);
        self.budget.steps.set(left.unwrap_or(0));
        if left.is_none() { self.out_of_steps() } else { Ok(()) }
    }

    #[cold]
    fn out_of_steps(&self) -> Outcome<()> {
        const REASON: &str = "it takes more steps than the limit allows";
        self.budget.reached.set(Some(Cut::Steps));
        match self.run.as_ref().map(|run| run.setup.steps) {
            Some(StepLimit::Settable(steps)) => beyond_limit(format!(
                "{REASON}; to allow more than {steps}, set `max-steps` in numpic.toml"
            )),
            _ => beyond_limit(REASON),
        }
    }

    pub(crate) fn within_memory(&self) -> Outcome<()> {
        if limits::Held::is_too_much() {
            self.budget.reached.set(Some(Cut::Steps));
            return beyond_limit("it takes more memory than the limit allows");
        }
        Ok(())
    }

    /// Runs what a name refers to, which may lead back to the name.
    pub fn nested<T>(&self, inner: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let most = if self.watch().is_some() { limits::RUN_DEPTH } else { limits::CALL_DEPTH };
        if self.budget.depth.get() >= most {
            self.budget.reached.set(Some(Cut::CallDepth));
            return beyond_limit(format!("calls and variables nest more than {most} deep"));
        }
        self.budget.depth.set(self.budget.depth.get() + 1);
        let result = limits::recurse(inner);
        self.budget.depth.set(self.budget.depth.get() - 1);
        result
    }
}
