//! Which texts of an input each assertion of a schema reads. When only some texts change, a probe
//! repeats only the assertions that read them.

use numpic_model::document::{NodeRef, TextRange};

/// One assertion on one node. Each number is an index into the list of what is around it.
#[derive(Clone, Copy)]
pub struct Check {
    pub(crate) pattern: usize,
    pub(crate) rule: usize,
    pub(crate) node: (u32, u32),
    pub(crate) assertion: usize,
}

#[derive(Default)]
pub struct Footprint {
    /// In the order in which they are made, each with what it and the variables of its rule read.
    pub(crate) checks: Vec<(Check, Vec<TextRange>)>,
    /// What any check may depend on: the contexts of rules, keys, and variables outside rules.
    pub(crate) shared: Vec<TextRange>,
}

impl Footprint {
    /// The checks that may go otherwise on a changed input. `None` is for all of them.
    pub fn affected(&self, original: &NodeRef, changed: &NodeRef) -> Option<Vec<Check>> {
        let altered = original.texts_altered_in(changed)?;
        let is_altered =
            |read: &[TextRange]| read.iter().any(|read| altered.iter().any(|it| read.covers(*it)));
        let affected = self.checks.iter().filter(|(_, read)| is_altered(read));
        (!is_altered(&self.shared)).then(|| affected.map(|(check, _)| *check).collect())
    }
}
