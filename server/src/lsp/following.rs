//! Keeps the runs of the open documents current.
//!
//! A change drops all that a document has of its runs, at once. So nothing is ever stale.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use numpic_base::cancel::Cancel;
use numpic_ide::completion::Habit;
use numpic_model::document::Unsaved;
use numpic_model::files::{Stamp, stamp};
use numpic_model::project::Context;
use numpic_model::project::wildcards::has_extension;
use numpic_model::workspace::Cache;
use numpic_run::Proofs;
use numpic_run::live::{Memo, Pick, Reads, Runner, Shown, Subject};
use tokio::sync::watch;
use tower_lsp::lsp_types::Url;

use super::committed::{Committed, Comparing};
use super::documents::{Document, State};
use super::outgoing::Outgoing;
use super::queues;
use super::worker::Jobs;

/// How long runs wait that take the place of cancelled ones. In a burst of edits they would only keep
/// a core from the diagnostics.
const PAUSE: Duration = Duration::from_millis(5);

/// What the runs of all documents share.
#[derive(Default)]
pub struct Live {
    pub picks: Vec<Pick>,
    pub memo: Arc<Memo>,
    /// Those of each project, until a file changes on disk.
    pub habits: Arc<Cache<PathBuf, Arc<[Habit]>>>,
    pub committed: Committed,
    /// That of the runs that have been started last.
    cancel: Cancel,
    /// Whether a document lacks runs that have not been started.
    is_due: bool,
}

/// The runs of one version of a document.
pub struct Following {
    pub subject: Subject,
    context: Arc<Context>,
    pub shown: watch::Sender<Shown>,
    pub proofs: Option<Arc<Proofs>>,
    pub comparing: Option<Comparing>,
    reads: Reads,
    is_running: bool,
}

impl Following {
    /// Whether one of some picks may be for it.
    pub fn may_run_for(&self, picks: &[Pick]) -> bool {
        let is_for = |pick: &Pick| self.context.files().any(|file| pick.is_for(&file.path));
        picks.iter().any(is_for)
    }

    fn depends_on(&self, path: &Path, is_code: bool) -> bool {
        let Subject { entries, stages, .. } = &self.subject;
        let mut members = entries.iter().chain(stages).flat_map(|entry| &entry.members);
        self.context.file(path).is_some()
            || members.any(|member| *member.file.path == *path)
            || self.reads.contains_key(path)
            || (self.is_running && !is_code)
    }
}

impl State {
    /// Drops the runs of some documents.
    pub fn unfollow(&mut self, is_stale: impl Fn(&Document, &Following) -> bool) {
        for document in self.documents.values_mut() {
            if !document.following.as_ref().is_some_and(|own| is_stale(document, own)) {
                continue;
            }
            let Some(old) = document.following.take() else { continue };
            if old.is_running {
                self.live.cancel.set();
                self.live.is_due = true;
            }
            if old.proofs.is_some() {
                (document.findings, document.is_due) = (None, true);
            }
            // The client asks again by itself for a document that it has edited.
            self.others_changed |= !document.is_edited && !old.subject.entries.is_empty();
        }
    }

    /// For an edit of a file, or the end of its editing.
    pub fn unfollow_readers(&mut self, path: &Path, is_code: bool) {
        self.unfollow(|_, following| following.depends_on(path, is_code));
        self.forget_rules(|document| document.validating.depends_on(path));
    }

    /// For changes on disk that the client reports. Each comes with whether the file is new or gone.
    pub fn forget_documents(&mut self, changes: &[(PathBuf, bool)]) {
        self.forget_probe_of_changed_schema();
        let touches = |read: &PathBuf| {
            let is_around = |path: &PathBuf| path.starts_with(read) || read.starts_with(path);
            changes.iter().any(|(path, is_new)| path == read || (*is_new && is_around(path)))
        };
        let may_be_input = |(path, is_new): &(PathBuf, bool)| {
            let is_xml = has_extension(path, "xml");
            is_xml || self.live.memo.has_looked_at(path) || (*is_new && path.extension().is_none())
        };
        if changes.iter().any(may_be_input) || self.reads().any(|(read, _)| touches(read)) {
            self.live.memo = Arc::default();
            let is_new =
                |path: &PathBuf| changes.iter().any(|(own, is_new)| *is_new && own == path);
            self.forget_rules(|it| is_new(&it.path) || it.validating.reads.keys().any(touches));
            self.unfollow(|_, following| {
                following.is_running || following.reads.keys().any(touches)
            });
        }
    }

    /// The documents and folders that the runs depend on, as they were.
    fn reads(&self) -> impl Iterator<Item = (&PathBuf, &Stamp)> {
        self.documents.values().flat_map(|document| {
            document.following.iter().flat_map(|it| &it.reads).chain(&document.validating.reads)
        })
    }

    /// The documents and folders of runs that have changed unreported.
    pub fn changed_documents(&self) -> Vec<(PathBuf, bool)> {
        let is_watched =
            |path: &Path| self.client.watches_files && self.workspace.is_in_roots(path);
        let changed =
            self.reads().filter(|(path, known)| !is_watched(path) && stamp(path) != **known);
        changed.map(|(path, _)| (path.clone(), false)).collect()
    }

    /// Finds what runs for each document that has changed.
    pub fn follow(&mut self) {
        for document in self.documents.values_mut().filter(|it| it.following.is_none()) {
            let Some(file) = document.file.as_ref().filter(|file| file.path.is_absolute()) else {
                continue;
            };
            let subject = Subject::new(file, &self.live.picks, &self.workspace);
            let is_running = !subject.entries.is_empty();
            self.live.is_due |= is_running;
            document.following = Some(Following {
                subject,
                context: self.workspace.context(file),
                shown: watch::Sender::new(if is_running { Shown::Pending } else { Shown::NoInput }),
                proofs: None,
                comparing: None,
                reads: Reads::new(),
                is_running,
            });
        }
    }

    /// One for the files as they are now.
    pub fn runner(&self, cancel: Cancel) -> Runner {
        let texts = self.documents.values().map(|it| (it.path.clone(), it.text.clone()));
        Runner::new(
            self.workspace.snapshot(),
            Unsaved(texts.collect()),
            self.live.memo.clone(),
            cancel,
        )
    }

    /// Starts the runs that are missing: first those for values, then those for findings.
    pub fn start_runs(&mut self) {
        self.follow();
        if !std::mem::take(&mut self.live.is_due) {
            return;
        }
        let earlier = std::mem::replace(&mut self.live.cancel, Cancel::new());
        let pause = if earlier.is_set() { PAUSE } else { Duration::ZERO };
        earlier.set();
        let mut orders = Vec::new();
        for (uri, document) in &self.documents {
            if let Some(following) = document.following.as_ref().filter(|it| it.is_running) {
                let lacks_values = matches!(*following.shown.borrow(), Shown::Pending);
                orders.push((uri.clone(), following.subject.clone(), lacks_values));
            }
        }
        orders.sort_by_key(|(uri, ..)| Some(uri) != self.latest.as_ref());
        if !orders.is_empty() {
            let (runner, jobs) = (self.runner(self.live.cancel.clone()), self.jobs.clone());
            queues::RUNS.start(move || {
                if !runner.cancel.is_set() {
                    std::thread::sleep(pause);
                }
                run(runner, &orders, &jobs)
            });
        }
    }

    fn take_values(&mut self, uri: &Url, shown: Shown, reads: Reads) {
        let comparing = self.compare_with_commit(&shown);
        let Some(following) = self.documents.get_mut(uri).and_then(|it| it.following.as_mut())
        else {
            return;
        };
        following.comparing = comparing;
        following.shown.send_replace(shown);
        following.reads.extend(reads);
        self.refresh_views();
    }

    fn take_proofs(&mut self, uris: &[Url], proofs: &Arc<Proofs>, reads: &Reads) {
        for document in self.documents.values_mut().filter(|it| uris.contains(&it.uri)) {
            let Some(following) = &mut document.following else { continue };
            following.is_running = false;
            following.reads.extend(reads.clone());
            if proofs.has_findings_in(&document.path) {
                following.proofs = Some(proofs.clone());
                (document.findings, document.is_due) = (None, true);
                self.findings_changed = true;
            }
        }
    }

    /// Has the client ask again for what shows a run.
    pub fn refresh_views(&self) {
        if self.client.refreshes_inlay_hints {
            self.send(Outgoing::RefreshInlayHints);
        }
        if self.client.refreshes_code_lenses {
            self.send(Outgoing::RefreshCodeLenses);
        }
    }
}

/// Each order has whether its values are missing. The worker takes a result only if no change has
/// cancelled the runs by then.
fn run(mut runner: Runner, orders: &[(Url, Subject, bool)], jobs: &Jobs) {
    let cancel = runner.cancel.clone();
    let hand_over = |take: Box<dyn FnOnce(&mut State) + Send>| {
        let cancel = cancel.clone();
        jobs.tell(move |state| {
            state.read_edits();
            if !cancel.is_set() {
                take(state)
            }
        })
    };
    for (uri, subject, _) in orders.iter().filter(|(.., lacks)| *lacks && !cancel.is_set()) {
        let (uri, shown, reads) = (uri.clone(), runner.show(subject), runner.reads());
        hand_over(Box::new(move |state| state.take_values(&uri, shown, reads)));
    }
    if !cancel.is_set() {
        let entries = Vec::from_iter(orders.iter().flat_map(|(_, it, _)| it.configured.clone()));
        let (proofs, reads) = (Arc::new(runner.prove(&entries)), runner.reads());
        let uris = Vec::from_iter(orders.iter().map(|(uri, ..)| uri.clone()));
        hand_over(Box::new(move |state| state.take_proofs(&uris, &proofs, &reads)));
    }
}
