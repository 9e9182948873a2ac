//! Runs programs on their inputs, for `check`, `trace` and `probe`.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_model::document::{self, NodeRef};
use numpic_model::project::paths::{display, relative};
use numpic_model::project::{InputPattern, InputSource, Settings};
use numpic_run::{Job, Program, jobs};
use rayon::prelude::*;

use super::arguments::{Data, Dialect, Pipeline};
use super::progress::Progress;

/// What a repeatable flag names, if it is given.
pub fn patterns(flags: &[PathBuf], cwd: &Path) -> Option<Arc<[InputPattern]>> {
    let pattern = |text: &PathBuf| InputPattern {
        folder: cwd.into(),
        text: text.clone(),
        source: InputSource::Flag,
    };
    (!flags.is_empty()).then(|| flags.iter().map(pattern).collect())
}

/// The choices of the command line.
pub fn settings(dialect: &Dialect, data: &Data, pipeline: &Pipeline, cwd: &Path) -> Settings {
    Settings {
        xpath: dialect.xpath(),
        processor: dialect.processor(),
        inputs: patterns(&data.inputs, cwd),
        parameters: data.parameters_in(cwd),
        through: patterns(&pipeline.through, cwd),
        now: data.now,
        ..Settings::default()
    }
}

/// The inputs of some programs, and a complaint for each input or stage that is missing.
pub fn find(programs: &[Program], cwd: &Path) -> (Vec<Job>, Vec<String>) {
    let (jobs, lost) = jobs(programs);
    let inputs = lost.iter().map(|(pattern, reason)| pattern.complaint("input", reason, cwd));
    let stages = BTreeSet::from_iter(programs.iter().filter_map(|it| it.lost_stage(cwd)));
    (jobs, inputs.chain(stages).collect())
}

pub fn shown(job: &Job, cwd: &Path) -> String {
    job.given.as_deref().map_or_else(|| relative(&job.path, cwd), display)
}

/// The complaint about a panic on an input.
pub fn bug(job: &Job, cwd: &Path) -> String {
    format!("{}: numpic failed on this input, which is a bug in numpic", shown(job, cwd))
}

/// Reads each input, and does some work with it and each program that takes it, in parallel.
/// `receive` gets the results in the order of the inputs, or why there are none.
pub fn run_all<T: Send>(
    programs: &[Program],
    jobs: &[Job],
    cwd: &Path,
    work: impl Fn(&Program, &Job, &NodeRef) -> T + Sync,
    mut receive: impl FnMut(&Job, Result<Vec<T>, String>),
) {
    let progress = Progress::new("Running on", jobs.len(), "inputs");
    let run = |job: &Job| {
        let input = document::read(&job.path).map_err(|fault| fault.at(&shown(job, cwd)))?;
        let takers = job.takers(programs, &input);
        Ok(takers.into_par_iter().map(|index| work(&programs[index], job, &input)).collect())
    };
    let attempt = |job: &Job| {
        let result = catch_unwind(AssertUnwindSafe(|| run(job)));
        progress.advance();
        result.unwrap_or_else(|_| Err(bug(job, cwd)))
    };
    // A few at a time, so that the results of all need not fit in memory.
    for batch in jobs.chunks(32 * rayon::current_num_threads()) {
        let results: Vec<_> = batch.par_iter().with_max_len(1).map(attempt).collect();
        progress
            .hidden(|| batch.iter().zip(results).for_each(|(job, result)| receive(job, result)));
    }
}
