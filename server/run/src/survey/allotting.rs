//! Decides which documents `init` gives to each entry, and why some get none.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use numpic_base::limits;
use numpic_model::project::Entry;
use rayon::prelude::*;

use super::fitting::Nearness;
use super::inputs::{Candidate, Ranker, Standing};
use super::stages::Stages;
use crate::has_numeric_code;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Allotment {
    /// The indexes of the kinds of document that an entry runs on, or why there are none.
    pub kinds: Result<Vec<usize>, String>,
    /// The stylesheet that they pass through first.
    pub stage: Option<PathBuf>,
}

fn is_taken(candidate: &&Candidate) -> bool {
    candidate.standing <= Standing::LikeAnInput
}

fn reason_for_none(ranked: &[Candidate], is_numeric: bool) -> String {
    match ranked.iter().find_map(|candidate| candidate.failure.clone()) {
        _ if !is_numeric => "it calculates and formats no numbers".into(),
        Some(failure) => failure,
        None if ranked.is_empty() => "no document has the elements that it names".into(),
        None if ranked.iter().any(Candidate::is_untried) => {
            "it takes no number from the documents that were tried, and there were too many to \
             try all"
                .into()
        }
        None => "it takes no number from the documents that have its elements".into(),
    }
}

fn size_of_code(entry: &Entry) -> u64 {
    entry.members.iter().map(|member| member.file.text.len() as u64).sum()
}

/// The steps for the runs of one of `count` entries. Half of all steps are shared equally, and half
/// by size, so that thousands of small test files do not starve the code that they test.
fn budget(entry: &Entry, count: usize, total_size: u64) -> u64 {
    let share = 1.0 / count as f64 + size_of_code(entry) as f64 / total_size.max(1) as f64;
    ((limits::SURVEY_STEPS as f64 * share / 2.0) as u64).clamp(1, limits::ENTRY_SURVEY_STEPS)
}

/// `progress` is told of each entry that is done.
pub fn allot(
    entries: &[Arc<Entry>],
    ranker: &Ranker,
    progress: &(dyn Fn() + Sync),
) -> Vec<Allotment> {
    let total_size = entries.iter().map(|entry| size_of_code(entry)).sum();
    let stages = Stages::among(entries, ranker);
    let taken =
        |ranked: Vec<Candidate>| Vec::from_iter(ranked.into_iter().filter(|it| is_taken(&it)));
    let documents = |all: &[Candidate]| -> usize {
        all.iter().map(|it| ranker.kinds[it.kind].documents.len()).sum()
    };
    let find = |entry: &Arc<Entry>| {
        let budget = budget(entry, entries.len(), total_size);
        let ranked = ranker.rank(entry, budget);
        if ranked.iter().any(|it| is_taken(&it)) {
            return (Ok(taken(ranked)), None);
        }
        let is_numeric = has_numeric_code(entry);
        let before = if is_numeric { stages.before(entry) } else { Vec::new() };
        let through = |stage: &Arc<Entry>| {
            let ranked = ranker.rank_after(std::slice::from_ref(stage), entry, budget);
            (taken(ranked), stage.root().file.path.to_path_buf())
        };
        let tried = before.iter().take(limits::SURVEYED_SAMPLES).map(through);
        match tried.min_by_key(|(all, _)| Reverse(documents(all))) {
            Some((all, stage)) if !all.is_empty() => (Ok(all), Some(stage)),
            _ => (Err(reason_for_none(&ranked, is_numeric)), None),
        }
    };
    let found = entries.par_iter().with_max_len(1).map(find);
    let all: Vec<_> = found.inspect(|_| progress()).collect();

    let mut nearest = BTreeMap::<usize, Nearness>::new();
    for Candidate { kind, fit, .. } in all.iter().flat_map(|(taken, _)| taken).flatten() {
        nearest.entry(*kind).and_modify(|it| *it = fit.nearness.max(*it)).or_insert(fit.nearness);
    }
    let kinds_of = |taken: Vec<Candidate>| {
        // A project with a folder for each converter has documents in each that would fit them all.
        let best = taken.iter().map(|it| it.fit.nearness).max();
        let is_own =
            |it: &&Candidate| Some(it.fit.nearness) == best || it.fit.nearness == nearest[&it.kind];
        let mut documents = 0;
        let has_room = |it: &&Candidate| {
            documents += ranker.kinds[it.kind].documents.len();
            it.standing == Standing::Input || documents <= limits::UNTRIED_INPUTS
        };
        let mut kinds =
            Vec::from_iter(taken.iter().filter(is_own).filter(has_room).map(|it| it.kind));
        if kinds.is_empty() {
            kinds.push(taken[0].kind);
        }
        kinds.sort();
        kinds
    };
    all.into_iter().map(|(taken, stage)| Allotment { kinds: taken.map(kinds_of), stage }).collect()
}
