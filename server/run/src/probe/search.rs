//! Tries documents until the plan or the budget ends, and keeps the best witness of each fault.

use std::collections::{BTreeMap, BTreeSet};

use numpic_base::value::Processor;
use numpic_model::project::Location;

use super::allowed::Allowed;
use super::change::Change;
use super::found::{Found, Merit};
use super::guards::Guards;
use super::plan::{Plan, Trial};
use super::shrink::Shrinking;
use super::trial::{Bench, Extent, Outcome, Seen};
use super::worth::{Evidence, is_cosmetic};
use crate::{Fault, is_reported};

/// The documents that are tried at once. It is fixed, so that threads change nothing.
pub const BATCH: usize = 32;

/// What has been tried.
#[derive(Clone, Default)]
pub struct Tally {
    /// The elements and attributes that reach a numeric expression.
    pub nodes: usize,
    /// The documents, by their change.
    pub left_out: usize,
    pub repeated: usize,
    pub values: usize,
    pub combined: usize,
    /// Those that the budget left no room for, and those whose run reached a limit.
    pub untried: usize,
    pub cut_short: usize,
    /// The expressions that go wrong on an unchanged input.
    pub faulty: BTreeSet<Location>,
}

impl Tally {
    pub(super) fn count(&mut self, changes: &[Change], is_cut_short: bool) {
        *match changes {
            [Change::Absent(..)] => &mut self.left_out,
            [Change::Repeated(_, None)] => &mut self.repeated,
            [Change::Value(..) | Change::Nil(_)] => &mut self.values,
            _ => &mut self.combined,
        } += 1;
        self.cut_short += usize::from(is_cut_short);
    }

    pub fn tried(&self) -> usize {
        self.left_out + self.repeated + self.values + self.combined
    }
}

pub struct Search<'s> {
    pub bench: &'s Bench<'s>,
    pub allowed: &'s Allowed<'s>,
    pub guards: &'s Guards<'s>,
    pub plan: Plan<'s>,
    /// Those of the unchanged input.
    pub usual: &'s [(Fault, Vec<Processor>)],
    /// The merit of what other inputs have shown.
    pub earlier: &'s dyn Fn(&Location) -> Option<Merit>,
    pub reached: &'s mut BTreeSet<Location>,
    pub tally: &'s mut Tally,
}

impl Search<'_> {
    /// The faults of a run that are new and worth telling.
    fn findings(
        &self,
        trial: &Trial,
        outcome: &Outcome,
        wanted: &dyn Fn(&Found) -> bool,
    ) -> Vec<Found> {
        let (changes, context) = (trial.all(), self.bench.program.context());
        let counts = |(fault, processors): &&(Fault, Vec<Processor>)| {
            let is_usual = |(usual, having): &(Fault, Vec<Processor>)| {
                usual.is_like(fault) && having.contains(&processors[0])
            };
            !self.usual.iter().any(is_usual)
                && context.file(&fault.location.path).is_none_or(|file| is_reported(fault, file))
                && !is_cosmetic(fault, self.bench.program)
        };
        let found = |(fault, processors): &(Fault, Vec<Processor>)| Found {
            fault: fault.clone(),
            processors: processors.clone(),
            trial: trial.clone(),
        };
        let evidence = Evidence {
            changes: &changes,
            allowed: self.allowed,
            seen: &outcome.seen,
            factors: &self.plan.factors,
        };
        let is_worth = |it: &Found| evidence.is_worth_telling(&it.fault);
        outcome.faults.iter().filter(counts).map(found).filter(wanted).filter(is_worth).collect()
    }

    /// Runs some documents, and gives each with the findings that it is a witness of.
    fn attempt(
        &self,
        trials: &[Trial],
        wanted: &dyn Fn(&Found) -> bool,
    ) -> Vec<(Outcome, Vec<Found>)> {
        let changes = Vec::from_iter(trials.iter().map(Trial::all));
        let outcomes = self.bench.run_all(&changes, Extent::Numbers);
        let is_promising = |&index: &usize| {
            !self.findings(&trials[index], &outcomes[index], wanted).is_empty()
                && self.guards.admit(&changes[index], self.allowed)
        };
        let promising = Vec::from_iter((0..trials.len()).filter(is_promising));
        let again = Vec::from_iter(promising.iter().map(|&index| changes[index].clone()));
        let mut all = Vec::from_iter(outcomes.into_iter().map(|outcome| (outcome, Vec::new())));
        for (index, whole) in promising.into_iter().zip(self.bench.run_all(&again, Extent::Whole)) {
            all[index].1 = self.findings(&trials[index], &whole, wanted);
        }
        all
    }

    fn count(&mut self, changes: &[Change], outcome: &Outcome) {
        self.tally.count(changes, outcome.is_cut_short);
        for seen in &outcome.seen {
            if !self.reached.contains(&seen.location) {
                self.reached.insert(seen.location.clone());
            }
        }
    }

    pub fn run(&mut self, mut budget: usize) -> Vec<Found> {
        let (mut best, among) =
            (BTreeMap::<Location, Found>::new(), self.bench.program.processors());
        let earlier = self.earlier;
        while budget > 0 && self.plan.left() > 0 && !self.bench.cancel.is_set() {
            let trials = self.plan.take(BATCH.min(budget));
            budget -= trials.len();
            let to_beat = |best: &BTreeMap<_, Found>, location: &Location| {
                best.get(location).map(|it| it.merit(among)).or_else(|| earlier(location))
            };
            let beats = |best: &BTreeMap<_, Found>, found: &Found| {
                to_beat(best, &found.fault.location).is_none_or(|it| found.merit(among) < it)
                    || best.get(&found.fault.location).is_some_and(|it| found.is_shorter(it, among))
            };
            let results = self.attempt(&trials, &|found| beats(&best, found));
            let is_cancelled = self.bench.cancel.is_set();
            for (trial, (outcome, findings)) in trials.iter().zip(results) {
                if !is_cancelled {
                    self.count(&trial.all(), &outcome);
                }
                for found in findings {
                    if beats(&best, &found) {
                        best.insert(found.fault.location.clone(), found);
                    }
                }
                let is_open = |location: &Location| to_beat(&best, location).is_none();
                self.plan
                    .learn(trial, outcome.seen, is_open, |it| self.guards.admit(it, self.allowed));
            }
        }
        self.tally.untried += if budget == 0 { self.plan.left() } else { 0 };
        self.tally.nodes += self.plan.read.len();
        best.into_values().collect()
    }
}

impl Shrinking for Search<'_> {
    type Found = Found;

    fn allowed(&self) -> &Allowed<'_> {
        self.allowed
    }

    fn attempt_like(&self, trials: &[Trial], like: &Found) -> Vec<(Vec<Seen>, Option<Found>)> {
        let is_it = |other: &Found| {
            other.fault.is_like(&like.fault) && other.processors[0] == like.processors[0]
        };
        let all = self.attempt(trials, &is_it).into_iter();
        all.map(|(outcome, mut findings)| (outcome.seen, findings.pop())).collect()
    }
}
