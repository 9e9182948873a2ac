//! The changed inputs that a repair is tried on.
//!
//! They are those that a probe would try for the repaired expressions, and also some that the schema may
//! not allow. Code is often run on invalid documents, and a repair must not make it fail there.

use indexmap::{IndexMap, IndexSet};
use numpic_base::cancel::Cancel;
use numpic_model::document::NodeRef;
use numpic_model::project::Location;
use rayon::prelude::*;

use super::allowed::Allowed;
use super::change::{Change, Changed};
use super::examples::Examples;
use super::numbers::{self, units};
use super::outline::{Id, Outline};
use super::plan::{Plan, Purpose, Trial};
use super::prober::typings;
use super::search::BATCH;
use super::trial::{Bench, Seen, tree};
use super::xsd::Library;
use crate::{Program, Report};

/// How likely a document is to occur.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub enum Likelihood {
    /// It is an input, or the witness of the finding.
    Given,
    /// It is one that a probe would try.
    Usual,
    /// It has a value that is absent, blank, malformed or huge, whatever the schema says.
    Odd,
    /// It has a node twice, whatever the schema says.
    Repeated,
}

/// A document that a repair is tried on.
pub struct Sample {
    pub tree: NodeRef,
    pub likelihood: Likelihood,
}

pub struct Variants<'v> {
    pub program: &'v Program,
    pub outline: &'v Outline,
    /// Tells the expressions whose nodes are changed.
    pub is_repaired: &'v dyn Fn(&Location) -> bool,
    /// Gives a report with readings and their edges.
    pub run: &'v (dyn Fn(&NodeRef) -> Report + Sync),
    pub cancel: &'v Cancel,
}

fn odd_changes(allowed: &Allowed, id: Id) -> Vec<(Change, Likelihood)> {
    let part = &allowed.outline.parts[id];
    let mut all =
        Vec::from_iter(["", "n/a"].map(|text| (Change::Value(id, text.into()), Likelihood::Odd)));
    all.retain(|_| part.value.is_some());
    if part.parent.is_some() {
        let is_other = |other: &Id| *other != id && allowed.outline.is_editable(*other);
        let others =
            Vec::from_iter(allowed.outline.of_class(part.class).iter().copied().filter(is_other));
        all.extend((!others.is_empty()).then(|| (Change::Absent(id, Vec::new()), Likelihood::Odd)));
        all.push((Change::Absent(id, others), Likelihood::Odd));
        all.extend(
            (!part.is_attribute).then_some((Change::Repeated(id, None), Likelihood::Repeated)),
        );
    }
    // Only a schema can tell that an amount has no more decimals than the input shows.
    if let Some(own) = allowed.number(id).filter(|_| allowed.most_decimals(id).is_none()) {
        let decimals = numbers::decimals(&own).max(2) + 1;
        let finer =
            |count| Change::Value(id, numbers::write(&(&own + units(count, decimals)), decimals));
        all.extend([4, 6].map(|count| (finer(count), Likelihood::Odd)));
    }
    all
}

fn likelihood(changes: &[Change]) -> Likelihood {
    let mut values = changes.iter().filter_map(|it| numbers::parse(it.value()?.1));
    if values.all(|it| numbers::is_everyday(&it)) { Likelihood::Usual } else { Likelihood::Odd }
}

impl Variants<'_> {
    /// Runs some documents, and gives each with what its expressions have read.
    fn samples(
        &self,
        bench: &Bench,
        all: &[(Vec<Change>, Likelihood)],
    ) -> Vec<Option<(Sample, Vec<Seen>)>> {
        let (outline, run) = (self.outline, self.run);
        let sample = |(changes, likelihood): &(Vec<Change>, Likelihood)| {
            let changed = Changed::new(outline, changes);
            let tree = tree(outline, &changed)?;
            let seen = bench.seen(run(&tree).readings, &changed);
            Some((Sample { tree, likelihood: *likelihood }, seen))
        };
        all.par_iter().with_max_len(1).map(sample).collect()
    }

    /// Makes at most so many. An input that its XSDs refuse is changed as if there were none.
    pub fn make(
        &self,
        library: &mut Library,
        xsds: &[std::path::PathBuf],
        most: usize,
    ) -> Vec<Sample> {
        let (outline, cancel, mut examples) = (self.outline, self.cancel, Examples::default());
        examples.add(outline);
        let grammars =
            library.for_input(outline, xsds, &self.program.file().catalog).unwrap_or_default();
        let typings = &typings(&grammars, outline).unwrap_or_default();
        let allowed = &Allowed { outline, typings, examples: &examples, cancel };
        let bench = &Bench::new(self.program, outline, &|| {}, cancel);
        let unchanged = self.samples(bench, &[(Vec::new(), Likelihood::Usual)]).pop().flatten();
        let Some((_, mut seen)) = unchanged else { return Vec::new() };
        // The repaired code may read no node of this input, or convert a text that any node has gone into.
        let is_seen =
            seen.iter().any(|it| (self.is_repaired)(&it.location) && !it.parts.is_empty());
        let is_relevant = |it: &Seen| !is_seen || (self.is_repaired)(&it.location);
        seen.retain(is_relevant);

        let read = seen.iter().flat_map(|it| &it.parts).filter(|id| outline.is_editable(**id));
        let one_of_each =
            IndexMap::<_, Id>::from_iter(read.rev().map(|&id| (outline.parts[id].class, id)));
        let odd = one_of_each.into_values().rev().flat_map(|id| odd_changes(allowed, id));
        let odd = Vec::from_iter(
            odd.take(most.max(24) / 2).map(|(change, likelihood)| (vec![change], likelihood)),
        );
        let mut found =
            Vec::from_iter(self.samples(bench, &odd).into_iter().flatten().map(|it| it.0));

        let (mut plan, mut left) =
            (Plan::new(allowed, &seen, Purpose::Differences, 0), most.saturating_sub(odd.len()));
        let known = IndexSet::<_>::from_iter(
            odd.iter().filter(|it| it.1 == Likelihood::Odd).map(|it| &it.0),
        );
        while left > 0 && plan.left() > 0 && !cancel.is_set() {
            let mut trials = plan.take(BATCH.min(left));
            trials.retain(|it| !known.contains(&it.all()));
            left -= trials.len();
            let all = Vec::from_iter(
                trials.iter().map(Trial::all).map(|it| (it.clone(), likelihood(&it))),
            );
            for (trial, (sample, seen)) in
                trials.iter().zip(self.samples(bench, &all)).filter_map(|(a, b)| Some((a, b?)))
            {
                plan.learn(
                    trial,
                    seen.into_iter().filter(is_relevant).collect(),
                    |_| true,
                    |_| true,
                );
                found.push(sample);
            }
        }
        found
    }
}
