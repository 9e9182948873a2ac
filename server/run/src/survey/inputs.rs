//! Ranks the documents that fit an entry by what short runs of it read from them.

use std::cell::LazyCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::limits;
use numpic_base::text::collapse;
use numpic_eval::show::shortened;
use numpic_model::document::Unsaved;
use numpic_model::files;
use numpic_model::project::{Entry, paths};
use numpic_model::workspace::Workspace;

use super::documents::Kind;
use super::fitting::{Fit, fitting, writes};
use crate::live::{Memo, TrialRun};
use crate::{Program, Wants, stages_of};

/// What a kind of document is to an entry. The best comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// A run takes numbers from it.
    Input,
    /// It was not tried, and most that were tried and have its root element are inputs.
    LikeAnInput,
    /// Only its names fit.
    Possible,
    /// It is an output or a list that the run reads, or the run stops on it.
    Unsuitable,
}

pub struct Candidate {
    /// The index of its kind.
    pub kind: usize,
    pub fit: Fit,
    pub standing: Standing,
    /// The most numeric expressions that read from one of its documents, if any was tried.
    numbers: Option<usize>,
    /// The error, if every run on it has stopped with one.
    pub failure: Option<String>,
}

impl Candidate {
    pub fn is_untried(&self) -> bool {
        self.numbers.is_none()
    }
}

/// Makes the short runs.
pub struct Ranker<'r> {
    pub kinds: &'r [Kind],
    pub workspace: &'r Workspace,
    pub memo: &'r Memo,
    pub unsaved: &'r Unsaved,
}

fn trial_run(program: &Program, path: &Path, unsaved: &Unsaved) -> TrialRun {
    let size = files::metadata(path).map_or(0, |metadata| metadata.size);
    let Ok(input) = unsaved.read(path) else {
        return TrialRun { cost: size, ..TrialRun::default() };
    };
    let steps = Some(limits::SURVEYED_STEPS);
    let wants =
        Wants { readings: true, skipped: program.without_numbers(), steps, ..Wants::default() };
    let report = program.run(Some(&input), program.processors()[0], &wants);
    // Any document has nodes to count.
    let reading = report.readings.iter().filter(|(_, it)| it.nodes.iter().any(|it| !it.is_counted));
    let (numeric, others): (Vec<_>, Vec<_>) = report.failures.iter().partition(|it| it.is_numeric);
    let places = reading.map(|(place, _)| place).chain(numeric.iter().map(|it| &it.location));
    let failure = others.first().map(|failure| {
        let message = shortened(&collapse(&failure.message), 120);
        format!("on {} it stops with {}: {message}", paths::file_name(path), failure.code)
    });
    TrialRun {
        numbers: BTreeSet::from_iter(places).len(),
        failure,
        further: program.documents(),
        cost: report.steps + size,
    }
}

impl Ranker<'_> {
    /// The kinds that fit, in the order to try them. Each root element gets a turn before any gets
    /// its second.
    pub fn in_turns(&self, entry: &Entry) -> Vec<Candidate> {
        let (mut all, mut turns) = (fitting(entry, self.kinds), BTreeMap::<_, usize>::new());
        all.sort_by_key(|&(kind, fit)| (self.kinds[kind].is_doubtful, Reverse(fit)));
        let with_turn = |(kind, fit): (usize, Fit)| {
            let turn =
                *turns.entry(self.kinds[kind].root_name()).and_modify(|it| *it += 1).or_default();
            let standing = Standing::Possible;
            (turn, Candidate { kind, fit, standing, numbers: None, failure: None })
        };
        let mut all = Vec::from_iter(all.into_iter().map(with_turn));
        all.sort_by_key(|(turn, candidate)| (self.kinds[candidate.kind].is_doubtful, *turn));
        all.into_iter().map(|(_, candidate)| candidate).collect()
    }

    /// Tries the candidates until `budget` is spent. Returns the further documents that were read.
    fn try_out(
        &self,
        stages: &[Arc<Entry>],
        entry: &Arc<Entry>,
        all: &mut [Candidate],
        mut budget: u64,
    ) -> BTreeSet<PathBuf> {
        let program =
            LazyCell::new(|| Program::after(Ok(stages.to_vec()), entry.clone(), self.workspace));
        let code = Vec::from_iter(
            stages.iter().chain([entry]).map(|it| it.root().file.path.to_path_buf()),
        );
        let (mut further, mut has_input) = (BTreeSet::new(), false);
        for candidate in all {
            let kind = &self.kinds[candidate.kind];
            if budget == 0 || (kind.is_doubtful && has_input) {
                break;
            }
            let mut runs = Vec::new();
            for (path, _) in kind.samples() {
                let key = (code.clone(), path.clone());
                let run =
                    self.memo.trials.get(&key, || trial_run(&program, path, self.unsaved).into());
                budget = budget.saturating_sub(run.cost + limits::SURVEYED_OVERHEAD);
                further.extend(run.further.iter().cloned());
                let is_enough = run.numbers > 0 && run.failure.is_none();
                runs.push(run);
                if is_enough {
                    break;
                }
            }
            let ended = runs.iter().filter(|run| run.failure.is_none());
            candidate.numbers = Some(ended.clone().map(|run| run.numbers).max().unwrap_or(0));
            if ended.count() == 0 {
                candidate.failure = runs[0].failure.clone();
                candidate.standing = Standing::Unsuitable;
            } else if candidate.numbers > Some(0) {
                candidate.standing = Standing::Input;
                has_input |= !kind.is_doubtful;
            }
        }
        further
    }

    /// Gives the kinds that were not tried the standing of the others with their root element.
    fn extrapolate(&self, all: &mut [Candidate]) {
        let mut balance = BTreeMap::<_, isize>::new();
        for tried in all.iter().filter(|it| !it.is_untried()) {
            let vote = if tried.standing == Standing::Input { 1 } else { -1 };
            *balance.entry(self.kinds[tried.kind].root_name()).or_default() += vote;
        }
        for untried in all.iter_mut().filter(|it| it.is_untried()) {
            if balance.get(&self.kinds[untried.kind].root_name()).is_some_and(|it| *it > 0) {
                untried.standing = Standing::LikeAnInput;
            }
        }
    }

    /// Takes out what a run may read a number from, and yet is not made for.
    fn sift(&self, entry: &Entry, all: &mut [Candidate], further: &BTreeSet<PathBuf>) {
        let kinds = self.kinds;
        let is_input = |it: &&Candidate| it.standing == Standing::Input;
        // Beside a translation that the run reads are those for the other languages.
        let is_read = |it: &Candidate| kinds[it.kind].paths().any(|path| further.contains(path));
        let others = Vec::from_iter(all.iter().filter(is_input).filter(|it| !is_read(it)));
        let (has_other, has_plain) =
            (!others.is_empty(), others.iter().any(|it| !kinds[it.kind].is_doubtful));
        let named = others.iter().filter(|it| it.fit.names_root).filter_map(|it| it.numbers).max();
        let (mut most, mut written) = (BTreeMap::<_, usize>::new(), BTreeMap::new());
        for one in others {
            let own = most.entry(kinds[one.kind].root_name()).or_default();
            *own = one.numbers.unwrap_or(0).max(*own);
        }
        for one in all {
            let kind = &kinds[one.kind];
            let is_list =
                is_read(one) && (has_other || kind.paths().all(|it| further.contains(it)));
            // The code names the root of some inputs, and of these it reads much less or writes it.
            let mut is_foreign = |named: usize| {
                2 * most.get(&kind.root_name()).unwrap_or(&0) < named
                    || *written.entry(&kind.root).or_insert_with(|| writes(entry, &kind.root))
            };
            if is_list
                || (kind.is_doubtful && has_plain)
                || (!one.fit.names_root && named.is_some_and(&mut is_foreign))
            {
                one.standing = Standing::Unsuitable;
            }
        }
    }

    /// The kinds that fit an entry, the best first. `budget` is for the cost of the runs.
    pub fn rank(&self, entry: &Arc<Entry>, budget: u64) -> Vec<Candidate> {
        self.rank_after(&stages_of(entry, self.workspace).unwrap_or_default(), entry, budget)
    }

    /// As [`Ranker::rank`], with these stages in place of those that the settings name.
    pub fn rank_after(
        &self,
        stages: &[Arc<Entry>],
        entry: &Arc<Entry>,
        budget: u64,
    ) -> Vec<Candidate> {
        let first = stages.first().unwrap_or(entry);
        let mut all = self.in_turns(first);
        let further = self.try_out(stages, entry, &mut all, budget);
        self.extrapolate(&mut all);
        self.sift(first, &mut all, &further);
        all.sort_by_key(|it| (it.standing, Reverse((it.fit.nearness, it.numbers, it.fit))));
        all
    }
}
