//! The further documents that runs ask for, such as lists of codes.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use numpic_base::limits;
use url::Url;

use super::{NodeRef, Unreadable, Unsaved};
use crate::files;
use crate::project::paths;

/// The text of a file, or why it can't be read.
type Text = Result<String, String>;

/// Keeps the documents that the runs of one file share.
#[derive(Default)]
pub struct DocumentCache {
    known: Mutex<HashMap<PathBuf, Result<NodeRef, Unreadable>>>,
    /// The files that have been asked for as text. One whose text was dropped to save memory stays
    /// listed, since a run still depends on it.
    texts: Mutex<HashMap<PathBuf, Option<Text>>>,
    unsaved: Unsaved,
}

impl DocumentCache {
    pub fn with(unsaved: Unsaved) -> DocumentCache {
        DocumentCache { unsaved, ..DocumentCache::default() }
    }

    pub fn unsaved(&self) -> &Unsaved {
        &self.unsaved
    }

    /// Those that have been asked for, whether or not they can be read.
    pub fn paths(&self) -> Vec<PathBuf> {
        let known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let dtds = known.values().flatten().filter_map(NodeRef::dtd);
        let texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        known.keys().chain(texts.keys()).chain(dtds.flat_map(|dtd| dtd.files())).cloned().collect()
    }

    /// The text of the file at a canonical path, if that is in UTF-8.
    pub fn text(&self, path: &Path) -> Result<String, String> {
        let mut texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        if texts.get(path).is_none_or(Option::is_none)
            && texts.values().flatten().flatten().map(String::len).sum::<usize>()
                > limits::INPUT_SIZE
        {
            texts.values_mut().for_each(|text| *text = None);
        }
        texts.entry(path.into()).or_default().get_or_insert_with(|| self.read_text(path)).clone()
    }

    fn read_text(&self, path: &Path) -> Result<String, String> {
        if self.unsaved.0.contains_key(path) {
            return self.unsaved.text(path).map_err(|fault| fault.reason);
        }
        let bytes = files::read_start(path, limits::INPUT_SIZE + 1)
            .map_err(|error| paths::describe(&error))?;
        if bytes.len() > limits::INPUT_SIZE {
            return Err(super::read::too_large().reason);
        }
        let text = String::from_utf8(bytes).map_err(|_| "it is not in UTF-8")?;
        Ok(text.strip_prefix('\u{FEFF}').map(String::from).unwrap_or(text))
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
