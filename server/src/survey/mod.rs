//! Looks at a project, and drafts its `numpic.toml`.

mod draft;
mod inputs;
mod processor;
mod schemas;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use crate::host::{Host, Substance};
use crate::live::Memo;
use crate::project::{Entry, File};
use crate::run::takes_inputs;
use crate::workspace::Workspace;
use processor::Clue;
use schemas::Schemas;

/// Some entries, and what they all run on.
pub struct Group {
    pub entries: Vec<Arc<Path>>,
    /// Files and patterns, as `numpic.toml` has them.
    pub inputs: Vec<String>,
    pub schemas: Vec<String>,
}

pub struct Survey {
    folder: PathBuf,
    /// The stylesheets, schemas and queries that nothing includes.
    pub entries: Vec<Arc<Entry>>,
    /// The largest first.
    pub groups: Vec<Group>,
    /// The documents that those run on.
    pub input_count: usize,
    /// The first for each processor.
    pub clues: Vec<Clue>,
    has_queries: bool,
}

/// Those of a file that nothing else brings in.
fn entries_of(file: &Arc<File>, workspace: &Workspace) -> Vec<Arc<Entry>> {
    let mut entries = workspace.context(file).entries().to_vec();
    entries.retain(|entry| entry.root().file.is(file) && takes_inputs(entry));
    entries
}

impl Survey {
    /// `sources` are the canonical paths of the files that `check` reads in a canonical folder.
    /// `progress` is told of each entry that is done.
    pub fn new(
        folder: &Path,
        sources: &[PathBuf],
        workspace: &Workspace,
        progress: &(dyn Fn() + Sync),
    ) -> Survey {
        let inside = sources.par_iter().filter(|path| path.starts_with(folder));
        let read = inside.filter_map(|path| workspace.file(path).ok());
        let files: Vec<_> = read.filter(|file| file.module.substance == Substance::Code).collect();
        let entries: Vec<_> = files.iter().flat_map(|file| entries_of(file, workspace)).collect();
        let listing = Memo::default().files_under(folder);

        let kinds = inputs::kinds(&listing);
        let take = |entry: &Arc<Entry>| {
            let taken = inputs::taken_by(entry, &kinds, workspace);
            progress();
            taken
        };
        let taken: Vec<Vec<usize>> = entries.par_iter().with_max_len(1).map(take).collect();
        let mut alike = BTreeMap::<&[usize], Vec<&Arc<Entry>>>::new();
        for (entry, taken) in entries.iter().zip(&taken).filter(|(_, taken)| !taken.is_empty()) {
            alike.entry(taken).or_default().push(entry);
        }

        let mut schemas = Schemas::among(&listing, folder);
        let group = |(taken, entries): (&[usize], Vec<&Arc<Entry>>)| {
            let own = Vec::from_iter(taken.iter().map(|&index| &kinds[index]));
            let mut paths = Vec::from_iter(entries.iter().map(|it| it.root().file.path.clone()));
            paths.dedup();
            Group {
                entries: paths,
                inputs: inputs::patterns(&own, folder),
                schemas: schemas.of(&own, &entries[0].root().file.catalog),
            }
        };
        let mut groups = Vec::from_iter(alike.into_iter().map(group));
        groups.sort_by_cached_key(|it| (std::cmp::Reverse(it.entries.len()), it.entries.clone()));
        let is_taken = |index: &usize| taken.iter().any(|own| own.contains(index));
        Survey {
            folder: folder.into(),
            input_count: (0..kinds.len()).filter(is_taken).map(|it| kinds[it].paths.len()).sum(),
            clues: processor::clues(&entries, &listing),
            has_queries: files.iter().any(|file| file.module.host == Host::XQuery),
            entries,
            groups,
        }
    }
}
