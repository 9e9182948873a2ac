//! Runs a file on a changed input.

use foldhash::HashMap;
use num_rational::BigRational;
use numpic_base::cancel::Cancel;
use numpic_base::limits;
use numpic_base::value::{Fraction, Processor, Reason};
use numpic_eval::{Act, Optimisation, Read, Reading};
use numpic_model::document::{self, NodeRef};
use numpic_model::host::Host;
use numpic_model::project::Location;
use rayon::prelude::*;

use super::change::{Change, Changed};
use super::outline::{Id, Outline};
use crate::{Fault, Footprint, Omission, Program, Report, Wants};

/// What one evaluation of a numeric expression has read, in parts of the input.
#[derive(Clone)]
pub struct Seen {
    pub location: Location,
    /// Those whose text it reads, and those that it only counts.
    pub parts: Vec<Id>,
    pub counted: Vec<Id>,
    pub act: Act,
    pub margin: Option<BigRational>,
    /// For a comparison: the one part of a side, and the exact value of the other.
    pub balance: Option<(Id, Fraction)>,
}

impl Seen {
    /// The quantity that tells how near a rounding or a comparison is to another outcome.
    pub fn edge(&self) -> Option<&BigRational> {
        if let Act::Rounds(rounded) = &self.act {
            Some(&rounded.edge)
        } else {
            self.margin.as_ref()
        }
    }
}

#[derive(Default)]
pub struct Outcome {
    /// Each with the processors that have it.
    pub faults: Vec<(Fault, Vec<Processor>)>,
    pub seen: Vec<Seen>,
    pub gap: Option<Omission>,
    pub is_cut_short: bool,
    /// The message of an error that the run has raised.
    pub failure: Option<String>,
    pub steps: u64,
}

/// How much of a file is run. The search skips what leads to no number; a finding needs all of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Numbers,
    Whole,
}

pub struct Bench<'b> {
    pub program: &'b Program,
    outline: &'b Outline,
    starts: HashMap<usize, Id>,
    /// The most for one run. A million as the end of a loop is no reason to wait.
    steps: Option<u64>,
    footprint: Option<Footprint>,
    /// Is told of each document that has been tried.
    progress: &'b (dyn Fn() + Sync),
    pub cancel: &'b Cancel,
}

/// The changed input as a tree.
pub fn tree(outline: &Outline, changed: &Changed) -> Option<NodeRef> {
    document::parse_at(&changed.text, &outline.path).ok()
}

pub fn is_cut_short(gaps: &[Omission]) -> bool {
    gaps.iter().any(|gap| matches!(gap.reason, Reason::Limit(_)))
}

impl<'b> Bench<'b> {
    pub fn new(
        program: &'b Program,
        outline: &'b Outline,
        progress: &'b (dyn Fn() + Sync),
        cancel: &'b Cancel,
    ) -> Self {
        Bench {
            program,
            outline,
            starts: outline.starts(),
            steps: None,
            footprint: None,
            progress,
            cancel,
        }
    }

    pub fn seen(&self, readings: Vec<(Location, Reading)>, changed: &Changed) -> Vec<Seen> {
        let positions = readings.iter().flat_map(|(_, it)| &it.nodes).map(|read| read.position);
        let origins = HashMap::<_, _>::from_iter(changed.origins(positions.collect()));
        let part = |read: &Read| self.starts.get(origins.get(&read.position)?).copied();
        let seen = |(location, Reading { nodes, act, margin })| {
            let all = |is_counted| {
                Vec::from_iter(
                    nodes.iter().filter(|it| it.is_counted == is_counted).filter_map(part),
                )
            };
            let balance = match &act {
                Act::Compares(Some((read, exact, _))) => part(read).map(|id| (id, exact.clone())),
                _ => None,
            };
            Seen { location, parts: all(false), counted: all(true), act, margin, balance }
        };
        readings.into_iter().map(seen).collect()
    }

    pub fn run(&self, changes: &[Change], extent: Extent) -> Outcome {
        if self.cancel.is_set() {
            return Outcome::default();
        }
        let (changed, mut outcome) = (Changed::new(self.outline, changes), Outcome::default());
        let Some(input) = tree(self.outline, &changed) else { return outcome };
        let footprint = self.footprint.as_ref().filter(|_| extent == Extent::Numbers);
        let only_checks = footprint.and_then(|it| it.affected(&self.outline.tree, &input));
        for (index, &processor) in self.program.processors().iter().enumerate() {
            let wants = Wants {
                faults: true,
                readings: index == 0,
                skipped: (extent == Extent::Numbers)
                    .then(|| self.program.without_numbers())
                    .flatten(),
                only_checks: only_checks.clone(),
                steps: self.steps,
                cancel: self.cancel.clone(),
                ..Wants::default()
            };
            let Report { faults, readings, gaps, failures, steps, .. } =
                self.program.run(Some(&input), processor, &wants);
            if self.cancel.is_set() {
                return Outcome::default();
            }
            for fault in faults {
                match outcome.faults.iter_mut().find(|(other, _)| other.is_like(&fault)) {
                    Some((_, having)) if having.contains(&processor) => {}
                    Some((_, having)) => having.push(processor),
                    None => outcome.faults.push((fault, vec![processor])),
                }
            }
            outcome.steps += steps;
            outcome.is_cut_short |= is_cut_short(&gaps);
            if index == 0 {
                outcome.seen = self.seen(readings, &changed);
                outcome.gap = gaps.into_iter().next();
                outcome.failure = failures.into_iter().next().map(|failure| failure.message);
            }
            // What only the other processors get wrong is a rounding on its edge.
            let is_on_edge = |it: &Seen| matches!(&it.act, Act::Rounds(it) if it.is_inexact && it.edge.is_integer());
            if extent == Extent::Numbers && !outcome.seen.iter().any(is_on_edge) {
                break;
            }
        }
        outcome
    }

    /// Runs the unchanged input. It returns that outcome, and the steps of a run that skips what
    /// leads to no number.
    pub fn calibrate(&mut self) -> (Outcome, u64) {
        let unchanged = self.run(&[], Extent::Whole);
        self.steps = Some(limits::TRIAL_STEPS + limits::TRIAL_GROWTH * unchanged.steps);
        let steps = self.run(&[], Extent::Numbers).steps;
        self.footprint = self.record_footprint();
        (unchanged, steps)
    }

    /// There is none for a program that is no schema, or that is too slow without optimisation.
    fn record_footprint(&self) -> Option<Footprint> {
        if self.program.root().host() != Host::Schematron {
            return None;
        }
        let input = tree(self.outline, &Changed::new(self.outline, &[]))?.with_text_log()?;
        let wants = Wants {
            skipped: self.program.without_numbers(),
            steps: self.steps,
            cancel: self.cancel.clone(),
            optimisation: Optimisation::Never,
            ..Wants::default()
        };
        let report = self.program.run(Some(&input), self.program.processors()[0], &wants);
        report.footprint.filter(|_| !is_cut_short(&report.gaps))
    }

    pub fn run_all(&self, all: &[Vec<Change>], extent: Extent) -> Vec<Outcome> {
        let run = |changes: &Vec<Change>| {
            if extent == Extent::Numbers {
                (self.progress)();
            }
            self.run(changes, extent)
        };
        all.par_iter().with_max_len(1).map(run).collect()
    }
}
