//! A fault that a probe has found, and which of two stands better for its expression.

use num_traits::Signed;
use numpic_base::value::Processor;

use super::change::Change;
use super::numbers;
use super::plan::Trial;
use crate::{Fault, FaultKind};

/// A fault with its witness.
#[derive(Clone)]
pub struct Found {
    pub fault: Fault,
    pub processors: Vec<Processor>,
    pub trial: Trial,
}

impl AsRef<Trial> for Found {
    fn as_ref(&self) -> &Trial {
        &self.trial
    }
}

impl Found {
    /// An error comes before NaN, and that before the others, of which a hint is the last. Then one
    /// that a standard processor has, and then the fewest changes.
    pub fn merit(&self, among: &[Processor]) -> Merit {
        let is_elsewhere = self.processors.first() != among.first();
        let rank = if matches!(self.fault.kind, FaultKind::Asymmetric { .. }) {
            3
        } else {
            self.fault.kind.rank().min(2)
        };
        (rank, is_elsewhere, self.trial.all().len())
    }

    /// Whether it shows the same as another with fewer digits.
    pub fn is_shorter(&self, other: &Found, among: &[Processor]) -> bool {
        // An invoice is easier to follow than a credit note.
        const SIGN: usize = 3;
        let digits = |found: &Found| -> Option<usize> {
            let of_change = |change: &Change| {
                let number = numbers::parse(change.value()?.1)?;
                Some(numbers::digits(&number) + if number.is_negative() { SIGN } else { 0 })
            };
            found.trial.all().iter().map(of_change).sum()
        };
        self.fault.is_like(&other.fault)
            && self.merit(among) == other.merit(among)
            && digits(self).zip(digits(other)).is_some_and(|(own, other)| own < other)
    }
}

/// The less, the better a finding stands for its expression.
pub type Merit = (u8, bool, usize);
