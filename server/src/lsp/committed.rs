//! Compares the values of the open files with those of the last commit.
//!
//! That is done on a thread of its own, after the values have been shown. An edit cancels it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use numpic_base::cancel::Cancel;
use numpic_model::files::{Stamp, stamp};
use numpic_model::project::Settings;
use numpic_run::compare::Counterparts;
use numpic_run::live::{Changes, Shown, Values};
use numpic_run::takes_inputs;
use tokio::sync::watch;

use super::documents::State;
use super::queues::{self, Guard};
use super::worker::Jobs;
use crate::git::{self, Revision};

/// How long a comparison waits for the next keystroke, if the client need not wait for the comparison.
const PAUSE: Duration = Duration::from_millis(150);

/// What the comparisons share, until a file changes on disk.
#[derive(Default)]
pub struct Committed {
    commits: Arc<Mutex<Commits>>,
    /// The files of git that tell of a new commit, as they were.
    heads: Vec<(PathBuf, Stamp)>,
}

#[derive(Default)]
struct Commits {
    /// `None` is for a repository that git can't read, or that has no commit.
    by_repository: BTreeMap<PathBuf, Option<(Counterparts, Revision)>>,
    /// The modules of an entry share their values, and so their changes.
    latest: Option<(Weak<Values>, Arc<Changes>)>,
}

/// The comparison for one version of a document. It is cancelled when this is dropped.
pub struct Comparing {
    /// It has `None` while the comparison goes on.
    pub changes: watch::Receiver<Option<Arc<Changes>>>,
    _guard: Guard,
}

impl Committed {
    pub fn has_new_commit(&self) -> bool {
        self.heads.iter().any(|(path, known)| stamp(path) != *known)
    }
}

struct Order {
    repository: PathBuf,
    values: Arc<Values>,
    settings: Settings,
    cancel: Cancel,
    jobs: Jobs,
}

impl Order {
    fn open(&self, repository: &Path) -> Option<(Counterparts, Revision)> {
        let heads = Vec::from_iter(
            git::files_of_head(repository).into_iter().map(|path| (path.clone(), stamp(&path))),
        );
        self.jobs.tell(move |state| state.live.committed.heads.extend(heads));
        let revision =
            git::commit(repository, "HEAD").and_then(|commit| Revision::open(repository, &commit));
        let revision = revision
            .inspect_err(|reason| tracing::info!(?repository, reason, "no commit to compare with"))
            .ok()?;
        Some((Counterparts::new(revision.earlier.clone(), self.settings.clone()), revision))
    }

    fn changes(&self, commits: &mut Commits) -> Arc<Changes> {
        if let Some((_, known)) =
            commits.latest.as_ref().filter(|(it, _)| it.as_ptr() == Arc::as_ptr(&self.values))
        {
            return known.clone();
        }
        let commit = commits
            .by_repository
            .entry(self.repository.clone())
            .or_insert_with(|| self.open(&self.repository));
        let changes = commit
            .as_mut()
            .map(|(counterparts, _)| self.values.changes(counterparts, &self.cancel));
        let changes = Arc::new(changes.unwrap_or_default());
        commits.latest =
            (!self.cancel.is_set()).then(|| (Arc::downgrade(&self.values), changes.clone()));
        changes
    }
}

impl State {
    /// Starts the comparison for the values that have just come, if they have a repository.
    pub fn compare_with_commit(&self, shown: &Shown) -> Option<Comparing> {
        let values = shown
            .values()
            .filter(|it| self.settings.compares_with_commit && takes_inputs(it.program.entry()))?;
        let (guard, (sender, changes)) = (Guard(Cancel::new()), watch::channel(None));
        let order = Order {
            repository: git::repository_of(&values.program.file().path)?.into(),
            values: values.clone(),
            settings: self.settings.common.clone(),
            cancel: guard.0.clone(),
            jobs: self.jobs.clone(),
        };
        let (commits, pauses) =
            (self.live.committed.commits.clone(), self.client.refreshes_inlay_hints);
        queues::COMPARISONS.start(move || {
            if pauses && !order.cancel.is_set() {
                std::thread::sleep(PAUSE);
            }
            if order.cancel.is_set() {
                return;
            }
            let changes =
                order.changes(&mut commits.lock().unwrap_or_else(PoisonError::into_inner));
            if !order.cancel.is_set() {
                sender.send_replace(Some(changes.clone()));
                if !changes.is_empty() {
                    order.jobs.tell(|state| state.refresh_views());
                }
            }
        });
        Some(Comparing { changes, _guard: guard })
    }
}
