//! The documents that an editor offers as inputs for a file.

use std::cell::LazyCell;
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use numpic_base::limits;
use numpic_model::project::wildcards::has_extension;
use numpic_model::project::{Entry, paths};

use super::documents::{kinds, may_be_document};
use super::inputs::{Ranker, Standing};
use super::schemas::Schemas;
use crate::input_patterns;
use crate::live::{Runner, Subject, folder_of};

/// The entries of a module that are looked at, and the best documents that are validated.
const ENTRIES: usize = 8;
const VALIDATED: usize = 12;

pub struct Offer {
    pub path: PathBuf,
    /// The path as seen from the workspace.
    pub label: String,
    pub is_configured: bool,
}

/// The inputs that are configured, and then the others that fit, the best first.
pub fn offers(runner: &Runner, subject: &Subject, entries: &[Arc<Entry>]) -> Vec<Offer> {
    let Some(first) = entries.first() else { return Vec::new() };
    let (Runner { workspace, memo, unsaved, .. }, folder) = (runner, folder_of(first));
    let (entries, listing) = (&entries[..entries.len().min(ENTRIES)], memo.files_under(&folder));
    let mut all = IndexMap::new();
    for entry in entries {
        for pattern in input_patterns(entry) {
            let named = memo.expand(&pattern).unwrap_or(Arc::new([]));
            let taken = named.iter().filter(|path| runner.takes(entry, &pattern, path));
            all.extend(taken.take(limits::OFFERED_INPUTS).map(|path| (path.clone(), true)));
        }
    }

    let files = listing.iter().filter(|it| may_be_document(it) && ***it != *subject.file.path);
    let (xml, others): (Vec<_>, Vec<_>) = files.partition(|path| has_extension(path, "xml"));
    let files = xml.into_iter().chain(others).take(limits::OFFERED_INPUTS);
    let kinds =
        kinds(files.map(|path| (path.clone(), memo.head(path, unsaved))).collect(), &folder);
    let (ranker, budget) = (
        Ranker { kinds: &kinds, workspace, memo, unsaved },
        limits::OFFERING_STEPS / entries.len() as u64,
    );
    let mut ranked = Vec::from_iter(entries.iter().flat_map(|entry| ranker.rank(entry, budget)));
    ranked.retain(|candidate| candidate.standing != Standing::Unsuitable);
    ranked.sort_by_key(|candidate| candidate.standing);

    let schemas = LazyCell::new(|| Schemas::among(&listing, &folder, &first.root().file.catalog));
    let fitting = ranked.iter().map(|it| &kinds[it.kind]);
    let fitting = fitting.flat_map(|kind| kind.paths().map(move |path| (kind, path)));
    for (index, (kind, path)) in fitting.enumerate() {
        let is_invalid = || schemas.is_odd_one_out(path, kind);
        if index >= VALIDATED || !memo.invalid.get(path, is_invalid) {
            all.entry(paths::canonical(path)).or_insert(false);
        }
    }
    let offer = |(path, is_configured): (PathBuf, bool)| Offer {
        label: paths::relative(&path, &folder),
        path,
        is_configured,
    };
    all.into_iter().map(offer).collect()
}
