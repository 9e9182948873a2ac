//! Looks for a valid document on which the two sides of a pair differ.
//!
//! It tries the documents that a probe for faults would, and also those on the edge of each rounding and
//! comparison. The expressions that only one side has come first.

use std::collections::BTreeMap;

use foldhash::HashSet;
use numpic_base::limits;
use numpic_check::rules::Witness;
use numpic_model::project::Location;
use rayon::prelude::*;

use super::allowed::Allowed;
use super::change::Changed;
use super::examples::Examples;
use super::guards::Guards;
use super::named::Schemas;
use super::outline::Outline;
use super::plan::{Plan, Purpose, Trial};
use super::prober::{Notes, Options, typings};
use super::search::{BATCH, Tally};
use super::shrink::{Shrinking, shrink};
use super::trial::{Bench, Seen, is_cut_short, tree};
use super::xsd::{Library, Problem};
use crate::compare::{Change, ChangeKey, Pair};
use crate::{Program, Wants};

/// A change that only a witness shows.
pub struct Difference {
    /// The indexes of the pair, and of the input that the witness is made from.
    pub pair: usize,
    pub input: usize,
    /// Its node is the first that the witness has changed, in the input.
    pub change: Change,
    pub witness: Witness,
}

/// Both sides on one document.
#[derive(Default)]
struct Outcome {
    changes: Vec<Change>,
    seen: [Vec<Seen>; 2],
    is_cut_short: bool,
    steps: u64,
}

struct Found {
    change: Change,
    trial: Trial,
}

impl AsRef<Trial> for Found {
    fn as_ref(&self) -> &Trial {
        &self.trial
    }
}

/// The less, the better a witness is. Another amount tells more than another way to write one.
fn merit(change: &Change, trial: &Trial) -> (bool, usize) {
    (change.keeps_digits(), trial.all().len())
}

struct Search<'s> {
    pair: &'s Pair<'s>,
    bench: &'s Bench<'s>,
    allowed: &'s Allowed<'s>,
    guards: &'s Guards<'s>,
    /// The most for one run.
    steps: Option<u64>,
}

fn run(
    pair: &Pair,
    bench: &Bench,
    outline: &Outline,
    trial: &Trial,
    steps: Option<u64>,
) -> Outcome {
    let changed = Changed::new(outline, &trial.all());
    let Some(input) = tree(outline, &changed) else { return Outcome::default() };
    let wants = Wants {
        readings: true,
        edges: true,
        steps,
        cancel: bench.cancel.clone(),
        ..Wants::default()
    };
    let reports = pair.run(Some(&input), &wants);
    if bench.cancel.is_set() {
        return Outcome::default();
    }
    Outcome {
        changes: pair.compare(reports.each_ref()).changes,
        is_cut_short: reports.iter().any(|it| is_cut_short(&it.gaps)),
        steps: reports.iter().map(|it| it.steps).sum(),
        seen: reports.map(|report| bench.seen(report.readings, &changed)),
    }
}

impl Search<'_> {
    fn run_all(&self, trials: &[Trial]) -> Vec<Outcome> {
        let (Search { pair, bench, steps, .. }, outline) = (self, self.allowed.outline);
        trials
            .par_iter()
            .with_max_len(1)
            .map(|trial| run(pair, bench, outline, trial, *steps))
            .collect()
    }

    fn admits(&self, trial: &Trial) -> bool {
        self.guards.admit(&trial.all(), self.allowed)
    }

    /// The evaluations of each side that the other side has none like.
    fn unlike(&self, seen: &[Vec<Seen>; 2]) -> Vec<Seen> {
        let keys =
            [(self.pair.before, &seen[0]), (self.pair.after, &seen[1])].map(|(program, all)| {
                Vec::from_iter(all.iter().map(|it| {
                    (code_at(program, &it.location), it.edge().cloned(), it.parts.clone())
                }))
            });
        let own = |side: usize| {
            let others = HashSet::from_iter(&keys[1 - side]);
            seen[side]
                .iter()
                .zip(&keys[side])
                .filter(move |(_, key)| !others.contains(key))
                .map(|(it, _)| it.clone())
        };
        own(1).chain(own(0)).collect()
    }
}

fn code_at<'p>(program: &'p Program, location: &Location) -> Option<&'p str> {
    program.context().file(&location.path)?.text.get(location.span.range())
}

impl Shrinking for Search<'_> {
    type Found = Found;

    fn allowed(&self) -> &Allowed<'_> {
        self.allowed
    }

    fn attempt_like(&self, trials: &[Trial], like: &Found) -> Vec<(Vec<Seen>, Option<Found>)> {
        let judge = |(trial, outcome): (&Trial, Outcome)| {
            let change = outcome.changes.into_iter().find(|it| {
                it.key() == like.change.key() && it.keeps_digits() <= like.change.keeps_digits()
            });
            let found = change
                .filter(|_| self.admits(trial))
                .map(|change| Found { change, trial: trial.clone() });
            (outcome.seen.concat(), found)
        };
        trials.iter().zip(self.run_all(trials)).map(judge).collect()
    }
}

pub(super) struct DifferenceProber<'p> {
    options: &'p Options,
    examples: &'p Examples,
    progress: &'p (dyn Fn() + Sync),
    library: Library,
    /// For each pair and place in its code. `None` is for a change that an input shows as it is.
    found: BTreeMap<(usize, ChangeKey), Option<Difference>>,
    tally: Tally,
}

impl<'p> DifferenceProber<'p> {
    pub fn new(
        options: &'p Options,
        examples: &'p Examples,
        progress: &'p (dyn Fn() + Sync),
    ) -> Self {
        let (library, found, tally) = Default::default();
        DifferenceProber { options, examples, progress, library, found, tally }
    }

    /// For the pair and the input with these indexes.
    pub fn probe(
        &mut self,
        pair: &Pair,
        (index, input): (usize, usize),
        outline: &Outline,
        schemas: &Schemas,
    ) -> Result<Notes, Problem> {
        let (catalog, cancel) = (&pair.after.file().catalog, &self.options.cancel);
        let grammars = self.library.for_input(outline, &schemas.xsd, catalog)?;
        let typings = typings(&grammars, outline)?;
        let allowed = &Allowed { outline, typings: &typings, examples: self.examples, cancel };
        let (bench, guards) = (
            &Bench::new(pair.after, outline, self.progress, cancel),
            &Guards::new(&schemas.schematron, outline, cancel),
        );
        let unchanged = run(pair, bench, outline, &Trial::default(), None);
        self.found.extend(unchanged.changes.iter().map(|it| ((index, it.key()), None)));
        let steps = Some(limits::TRIAL_STEPS + limits::TRIAL_GROWTH * unchanged.steps);
        let search = Search { pair, bench, allowed, guards, steps };
        for found in self.search(&search, index, &unchanged) {
            let Found { change, trial } = shrink(&search, found);
            let (key, changes) = ((index, change.key()), trial.all());
            let change =
                Change { at: changes.first().map(|it| outline.place(it.subject())), ..change };
            self.found.insert(
                key,
                Some(Difference {
                    pair: index,
                    input,
                    change,
                    witness: super::account::witness(&changes, allowed),
                }),
            );
        }
        Ok(Notes::default().with_schemas(&grammars, allowed, catalog))
    }

    /// Gives for each new change the first of the smallest documents that show it.
    fn search(&mut self, search: &Search, pair: usize, unchanged: &Outcome) -> Vec<Found> {
        let mut budget = self.options.budget_for(unchanged.steps, search.allowed.outline);
        let (mut best, mut tried) = (BTreeMap::<ChangeKey, Found>::new(), HashSet::default());
        for only_unlike in [true, false] {
            let relevant = |seen: &[Vec<Seen>; 2]| {
                if only_unlike { search.unlike(seen) } else { seen.concat() }
            };
            let mut plan = Plan::new(
                search.allowed,
                &relevant(&unchanged.seen),
                Purpose::Differences,
                self.options.seed,
            );
            while budget > 0 && plan.left() > 0 && !self.options.cancel.is_set() {
                let trials = plan.take(BATCH.min(budget));
                for (trial, outcome) in trials.iter().zip(search.run_all(&trials)) {
                    if tried.insert(trial.all()) {
                        self.tally.count(&trial.all(), outcome.is_cut_short);
                        (self.progress)();
                        budget -= 1;
                    }
                    let is_better = |change: &Change| {
                        !self.found.contains_key(&(pair, change.key()))
                            && best.get(&change.key()).is_none_or(|it| {
                                merit(change, trial) < merit(&it.change, &it.trial)
                            })
                    };
                    let mut better = Vec::from_iter(outcome.changes.into_iter().filter(is_better));
                    if !better.is_empty() && search.admits(trial) {
                        better.reverse();
                        best.extend(
                            better.into_iter().map(|change| {
                                (change.key(), Found { change, trial: trial.clone() })
                            }),
                        );
                    }
                    plan.learn(
                        trial,
                        relevant(&outcome.seen),
                        |_| true,
                        |it| search.guards.admit(it, search.allowed),
                    );
                }
            }
            self.tally.untried += if only_unlike { 0 } else { plan.left() };
        }
        best.into_values().collect()
    }

    pub fn finish(self) -> (Tally, Vec<Difference>) {
        (self.tally, self.found.into_values().flatten().collect())
    }
}
