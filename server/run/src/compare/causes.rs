//! Gathers the changes on many inputs by their causes. What it keeps of an input is one bit.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use numpic_model::project::Location;

use super::wording::Manner;
use super::{Change, Edits, Kind, Side};

/// The inputs of one cause whose changes are kept.
const EXAMPLES: usize = 3;

/// The changes that one edit or one expression has made.
pub struct Cause {
    /// In today's files.
    pub location: Location,
    /// The other expressions that give or print the values.
    pub expressions: IndexSet<Location>,
    /// The first change on each of the first inputs, with the index of that input.
    pub examples: Vec<(usize, Change)>,
    pub count: usize,
    /// What was changed in the input, if a probe has found it.
    pub when: Option<String>,
    pub(super) manner: Manner,
    inputs: Vec<u64>,
}

/// What changes must have in common to be told in one sentence.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Topic {
    kind: Kind,
    /// Whether there is something before and after, and whether both are the same.
    shape: [bool; 3],
    /// For an assertion its id and its place, and for an error its codes.
    name: (Option<String>, Option<Location>, [Option<String>; 2]),
    when: Option<String>,
}

/// The pair, the side, the expression and the pictures.
type Source = (usize, Side, Option<Location>, [Option<Arc<str>>; 2]);

#[derive(Default)]
pub struct Causes(IndexMap<(Source, Topic), Cause>);

impl Topic {
    fn of(change: &Change, when: Option<&str>) -> Topic {
        let Change { kind, before, after, id, location, .. } = change.clone();
        let shape = [before.is_some(), after.is_some(), before == after && kind == Kind::Printed];
        let name = match kind {
            Kind::Printed => Default::default(),
            Kind::Verdict => (id, location, Default::default()),
            Kind::Error => (None, location, [before, after]),
        };
        Topic { kind, shape, name, when: when.map(String::from) }
    }
}

impl Cause {
    pub fn first(&self) -> &Change {
        &self.examples[0].1
    }

    /// The indexes of its inputs, in order.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        (0..64 * self.inputs.len()).filter(|index| self.inputs[index / 64] >> (index % 64) & 1 == 1)
    }

    fn absorb(&mut self, other: Cause) {
        self.count += other.count;
        self.manner = self.manner.and(other.manner);
        self.expressions.extend(other.expressions);
        self.inputs.resize(self.inputs.len().max(other.inputs.len()), 0);
        self.inputs.iter_mut().zip(other.inputs).for_each(|(own, others)| *own |= others);
        self.examples.extend(other.examples);
        self.examples.sort_by_key(|(input, _)| *input);
        self.examples.dedup_by_key(|(input, _)| *input);
        self.examples.truncate(EXAMPLES);
    }
}

fn add<K: std::hash::Hash + Eq>(all: &mut IndexMap<K, Cause>, key: K, cause: Cause) {
    match all.get_mut(&key) {
        Some(known) => known.absorb(cause),
        None => drop(all.insert(key, cause)),
    }
}

impl Causes {
    /// For a change of the pair and on the input with these indexes. `location` is its place in today's files.
    pub fn add(
        &mut self,
        (pair, input): (usize, usize),
        change: &Change,
        location: Location,
        when: Option<&str>,
    ) {
        let mut inputs = vec![0; input / 64 + 1];
        inputs[input / 64] = 1 << (input % 64);
        let writer = change.other_writer().filter(|_| change.side == Side::After);
        let cause = Cause {
            location,
            expressions: writer.cloned().into_iter().collect(),
            examples: vec![(input, change.clone())],
            count: change.count,
            when: when.map(String::from),
            manner: Manner::of(change),
            inputs,
        };
        let source = (pair, change.side, change.location.clone(), change.pictures.clone());
        add(&mut self.0, (source, Topic::of(change, when)), cause);
    }

    /// Errors come first, then verdicts, and then values. `edits` are those of each pair.
    pub fn finish(self, edits: &mut [Edits]) -> Vec<Cause> {
        let mut all = IndexMap::new();
        for (((pair, ..), topic), mut cause) in self.0 {
            if let Some(edit) = edits[pair].cause_of(cause.first(), &cause.location) {
                cause.expressions.shift_insert(0, std::mem::replace(&mut cause.location, edit));
            }
            add(&mut all, (cause.location.clone(), topic), cause);
        }
        let mut all = Vec::from_iter(all.into_values());
        all.sort_by_key(|it| (it.when.is_some(), it.first().kind, it.location.clone()));
        all
    }
}
