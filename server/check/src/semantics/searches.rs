//! The budget of a file for the searches of the money rules.

use foldhash::HashSet;
use numpic_base::limits;
use numpic_eval::Cut;
use numpic_model::project::Location;

use super::Semantics;

pub(super) struct Searches {
    /// The hashes of those that have been paid for.
    paid: HashSet<u64>,
    steps_left: usize,
    /// Every search that was asked for since they were last taken, with its steps.
    recent: Vec<(u64, usize)>,
}

impl Default for Searches {
    fn default() -> Searches {
        let steps_left = limits::FILE_AMOUNT_STEPS;
        Searches { paid: HashSet::default(), steps_left, recent: Vec::new() }
    }
}

impl Semantics<'_> {
    /// Runs a search, which tells the steps that it takes, unless those of the file are spent. A
    /// file pays for each distinct search once, whether or not its answer was at hand, so the
    /// outcome never depends on earlier files.
    pub fn search<T>(
        &self,
        location: Location,
        hash: u64,
        search: impl FnOnce() -> (T, usize),
    ) -> Option<T> {
        if !self.may_search(hash) {
            self.note_cut(location, Cut::AmountSteps);
            return None;
        }
        let (answer, steps) = search();
        self.pay(hash, steps);
        self.searches.borrow_mut().recent.push((hash, steps));
        Some(answer)
    }

    fn may_search(&self, hash: u64) -> bool {
        let Searches { paid, steps_left: left, .. } = &*self.searches.borrow();
        *left > 0 || paid.contains(&hash)
    }

    fn pay(&self, hash: u64, steps: usize) {
        let Searches { paid, steps_left: left, .. } = &mut *self.searches.borrow_mut();
        if paid.insert(hash) {
            *left = left.saturating_sub(steps);
        }
    }

    pub fn take_searches(&self) -> Vec<(u64, usize)> {
        std::mem::take(&mut self.searches.borrow_mut().recent)
    }

    /// Pays for searches whose answers are remembered, and tells whether the file could afford
    /// them.
    pub fn pay_again(&self, searches: &[(u64, usize)]) -> bool {
        searches.iter().all(|&(hash, steps)| {
            let is_allowed = self.may_search(hash);
            if is_allowed {
                self.pay(hash, steps);
            }
            is_allowed
        })
    }
}
