//! Runs for an editor: on text that is not saved, on the input that the user has picked, and only
//! for as long as they are wanted. All of it is for threads beside the one that checks.

mod changes;
mod finder;
mod memo;
mod pictures;
mod probing;
mod readers;
mod repairing;
mod repeating;
mod rules;
mod runner;
mod validation;
mod values;
mod wanted;
mod xml_model;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_model::project::{Entry, File};
use numpic_model::workspace::Workspace;

pub use changes::Changes;
pub use memo::{Head, Memo, TrialRun};
pub use probing::{ProbeReport, probe};
pub use readers::Readers;
pub use rules::{Choices, Rules};
pub use runner::{Reads, Runner};
pub use validation::{Level, Problem, Validation};
pub use values::{Shown, Values};
pub use wanted::WantedValue;

use crate::{can_run, entries_for, entries_if, input_patterns, stages_of};

/// The folder that the documents and the other files for an entry are looked for in.
pub fn folder_of(entry: &Entry) -> PathBuf {
    entry.folder_around.clone().unwrap_or_else(|| entry.project())
}

/// An input that the user has chosen for some entries. It holds for all their modules.
#[derive(Clone)]
pub struct Pick {
    roots: Vec<Arc<Path>>,
    input: PathBuf,
}

/// A file, with what runs for it.
#[derive(Clone)]
pub struct Subject {
    pub file: Arc<File>,
    /// Those that its values may come from.
    pub entries: Vec<Arc<Entry>>,
    pub picked: Option<PathBuf>,
    /// Those whose faults in it `check` reports.
    pub configured: Vec<Arc<Entry>>,
    /// Those that the inputs of any of these pass through first.
    pub stages: Vec<Arc<Entry>>,
}

fn root_of(entry: &Entry) -> &Arc<Path> {
    &entry.root().file.path
}

impl Pick {
    /// `None` is for a file that nothing runs.
    pub fn new(subject: &Subject, input: PathBuf, workspace: &Workspace) -> Option<Pick> {
        let entries = subject.entries_or_possible(workspace);
        let roots = Vec::from_iter(entries.iter().map(|entry| root_of(entry).clone()));
        (!roots.is_empty()).then_some(Pick { roots, input })
    }

    /// The root files of its entries, if it is for this input.
    pub fn roots_on(&self, input: &Path) -> &[Arc<Path>] {
        if self.input == input { &self.roots } else { &[] }
    }

    pub fn holds_for(&self, entry: &Entry) -> bool {
        self.is_for(root_of(entry))
    }

    /// Whether a file is the root of one of its entries.
    pub fn is_for(&self, path: &Arc<Path>) -> bool {
        self.roots.contains(path)
    }
}

impl Subject {
    /// Of several picks, the last counts.
    pub fn new(file: &Arc<File>, picks: &[Pick], workspace: &Workspace) -> Subject {
        let has_inputs = |entry: &Arc<Entry>| !input_patterns(entry).is_empty();
        let mut all = workspace.context(file).entries().to_vec();
        let is_imported = all.iter().all(|entry| !entry.root().file.is(file));
        let mut entries = Vec::new();
        if !picks.is_empty() || file.settings.inputs.is_some() || all.iter().any(has_inputs) {
            entries = entries_for(file, workspace);
            all.extend(workspace.own_entries(file).into_iter().filter(|_| is_imported));
        }
        all.retain(|entry| can_run(entry));
        entries.retain(has_inputs);
        let is_run = |entry: &&Arc<Entry>| {
            let is_only_imported = is_imported && entry.root().file.is(file);
            has_inputs(entry)
                && (!is_only_imported || entries.iter().any(|it| Arc::ptr_eq(it, entry)))
        };
        let configured = Vec::from_iter(all.iter().filter(is_run).cloned());
        let pick = picks.iter().rfind(|pick| all.iter().any(|entry| pick.holds_for(entry)));
        if let Some(pick) = pick {
            all.retain(|entry| pick.holds_for(entry));
            entries = all;
        } else if entries.is_empty() {
            entries = configured.clone();
        }
        let stages =
            entries.iter().chain(&configured).filter_map(|it| stages_of(it, workspace).ok());
        let (stages, picked) = (stages.flatten().collect(), pick.map(|it| it.input.clone()));
        Subject { file: file.clone(), entries, picked, configured, stages }
    }

    /// Those that an input is chosen for.
    pub fn entries_or_possible(&self, workspace: &Workspace) -> Vec<Arc<Entry>> {
        match self.entries.is_empty() {
            true => entries_if(&self.file, workspace, |_| true),
            false => self.entries.clone(),
        }
    }
}
