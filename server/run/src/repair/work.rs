//! The programs and the inputs that repairs are tried with, and the steps that are left for that.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use numpic_base::cancel::Cancel;
use numpic_model::document::NodeRef;
use numpic_model::workspace::Workspace;

use super::judge::{Objection, require};
use crate::probe::{Named, Outline};
use crate::{Job, Program, Report, Wants};

/// The steps that are left. A byte that is read counts as one.
pub struct Steps(AtomicU64);

/// What all trials share.
pub struct Work<'w> {
    pub workspace: &'w Workspace,
    pub programs: &'w [Program],
    pub jobs: &'w [Job],
    pub schemas: &'w Named,
    pub steps: Steps,
    pub cancel: Cancel,
}

impl Steps {
    pub fn new(steps: u64) -> Steps {
        Steps(AtomicU64::new(steps))
    }

    pub fn left(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub fn spend(&self, steps: u64) {
        self.0
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| {
                Some(left.saturating_sub(steps))
            })
            .ok();
    }
}

pub fn cost(tree: &NodeRef, reports: &[Report]) -> u64 {
    const NODE: u64 = 30;
    reports.iter().map(|it| it.steps + NODE * tree.size() as u64).sum()
}

impl Work<'_> {
    /// Gives for each processor the printout and the faults. A run that keeps a printout goes on after
    /// an error and can't judge its numbers, so each has a run of its own. `wants` is for the run
    /// that finds the faults. The other run takes only its `skipped` and its `steps`.
    pub fn run(&self, program: &Program, tree: &NodeRef, wants: &Wants) -> Vec<Report> {
        let (cancel, steps) = (self.cancel.clone(), wants.steps);
        let skipped = wants.skipped.clone().or_else(|| program.without_numbers());
        let judging = Wants { faults: true, skipped, cancel: cancel.clone(), ..wants.clone() };
        let skipped = wants.skipped.clone();
        let printing = Wants { printout: true, skipped, cancel, steps, ..Wants::default() };
        let join = |((_, judged), (_, printed)): ((_, Report), (_, Report))| Report {
            faults: judged.faults,
            readings: judged.readings,
            steps: judged.steps + printed.steps,
            ..printed
        };
        let both = program
            .run_on_each(tree, &judging)
            .into_iter()
            .zip(program.run_on_each(tree, &printing));
        let reports = Vec::from_iter(both.map(join));
        self.steps.spend(cost(tree, &reports));
        reports
    }

    /// One run that only notes what its expressions read.
    pub fn read(&self, program: &Program, tree: &NodeRef, wants: &Wants) -> Report {
        let skipped = wants.skipped.clone().or_else(|| program.without_numbers());
        let wants = Wants { readings: true, skipped, cancel: self.cancel.clone(), ..wants.clone() };
        let report = program.run(Some(tree), program.processors()[0], &wants);
        self.steps.spend(cost(tree, std::slice::from_ref(&report)));
        report
    }

    pub fn outline(&self, path: &Path) -> Option<Outline> {
        Outline::with_unsaved(path, self.programs.first()?.cache.unsaved()).ok()
    }

    /// Those of some programs that run on the document of a job.
    pub fn takers(&self, job: &Job, tree: &NodeRef, among: &[usize]) -> Vec<usize> {
        job.takers(self.programs, tree).into_iter().filter(|it| among.contains(it)).collect()
    }

    pub fn may_go_on(&self) -> Result<(), Objection> {
        require(self.steps.left() > 0 && !self.cancel.is_set(), "no steps are left")
    }
}
