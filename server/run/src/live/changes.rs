//! What the values of an open file were in an earlier version of it.

use numpic_base::cancel::Cancel;
use numpic_model::project::Location;

use super::Values;
use crate::Wants;
use crate::compare::{Change, Counterparts, Edits, Pair, Side};

/// Each with its place in the files as they are now.
pub type Changes = Vec<(Location, Change)>;

impl Values {
    /// There are none for an entry that is new, and for runs that are cancelled.
    pub fn changes(&self, counterparts: &mut Counterparts, cancel: &Cancel) -> Changes {
        // A document beside the input is the same for both sides, also while it is not saved.
        let unsaved = self.program.cache.unsaved().clone();
        let Ok(Some((before, earlier))) = counterparts.of(self.program.entry(), unsaved) else {
            return Vec::new();
        };
        let (pair, wants) = (
            Pair::new(&before, &self.program, Some(earlier)),
            Wants { cancel: cancel.clone(), ..Wants::default() },
        );
        let reports =
            [Side::Before, Side::After].map(|side| pair.run_side(side, Some(&self.input), &wants));
        let (all, mut edits) = (
            if cancel.is_set() { Vec::new() } else { pair.compare(reports.each_ref()).changes },
            Edits::new(&pair),
        );
        all.into_iter().map(|it| (edits.in_today(it.side, it.location.as_ref()), it)).collect()
    }
}
