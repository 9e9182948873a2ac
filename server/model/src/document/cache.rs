//! The further documents that runs ask for, such as lists of codes.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use url::Url;

use super::{NodeRef, Unreadable, Unsaved};
use crate::project::paths;

/// Keeps the documents that the runs of one file share.
#[derive(Default)]
pub struct DocumentCache {
    known: Mutex<HashMap<PathBuf, Result<NodeRef, Unreadable>>>,
    unsaved: Unsaved,
}

impl DocumentCache {
    pub fn with(unsaved: Unsaved) -> DocumentCache {
        DocumentCache { unsaved, ..DocumentCache::default() }
    }

    /// Those that have been asked for, whether or not they can be read.
    pub fn paths(&self) -> Vec<PathBuf> {
        let known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let dtds = known.values().flatten().filter_map(NodeRef::dtd);
        known.keys().chain(dtds.flat_map(|dtd| dtd.files())).cloned().collect()
    }

    /// The document at a canonical path.
    pub fn get(&self, path: &Path) -> Result<NodeRef, Unreadable> {
        // Each input may name a document of its own, and those are not worth keeping.
        const MOST_NODES: usize = 2_000_000;
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(path)
            && known.values().flatten().map(NodeRef::size).sum::<usize>() > MOST_NODES
        {
            known.clear();
        }
        known.entry(path.into()).or_insert_with(|| self.unsaved.read(path)).clone()
    }
}

/// The folders in which a run may read.
#[derive(Clone, Default)]
pub struct Reachable(pub Vec<PathBuf>);

impl Reachable {
    /// The canonical path of the file that a URI names, or why it is not read. It need not exist.
    pub fn locate(&self, uri: &Url) -> Result<PathBuf, &'static str> {
        let path = paths::local_file(uri, &self.0).ok_or("it is no regular local file")?;
        let path = paths::canonical(&path);
        if self.0.iter().any(|folder| path.starts_with(folder)) {
            Ok(path)
        } else {
            Err("it is neither in the project nor beside the input")
        }
    }
}
