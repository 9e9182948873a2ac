//! What runs need again after each edit of the code, for as long as no document changes on disk.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexSet;
use numpic_base::limits;
use numpic_model::document::{NodeRef, Unreadable, Unsaved};
use numpic_model::files::{self, Kind, Selection, Stamp, stamp};
use numpic_model::host::xml::{Doctype, Document};
use numpic_model::project::{InputPattern, encoding, paths};
use numpic_model::workspace::Cache;
use ropey::Rope;

use super::xml_model::{XmlModel, in_prolog};

/// What the start of a document shows. A file that is no XML has no names.
#[derive(Default)]
pub struct Head {
    /// That of the root element.
    pub namespace: String,
    /// The local names of the elements, the root's first.
    pub names: IndexSet<String>,
    pub models: Vec<XmlModel>,
}

/// What a short run of an entry tells about a document that may be one of its inputs.
#[derive(Default)]
pub struct TrialRun {
    /// The numeric expressions that read a value from it.
    pub numbers: usize,
    /// The error outside any number that stops the run, if one does.
    pub failure: Option<String>,
    /// The further documents that the entry has read, such as translations.
    pub further: Vec<PathBuf>,
    /// The steps of the run, and the bytes of the document.
    pub cost: u64,
}

type Files = Arc<[PathBuf]>;

/// A document, with the editor's text or the stamp of the file that it was read from.
struct Parsed {
    path: PathBuf,
    text: Option<Rope>,
    stamp: Stamp,
    tree: Result<NodeRef, Unreadable>,
}

#[derive(Default)]
pub struct Memo {
    expansions: Cache<InputPattern, Result<Files, String>>,
    listings: Cache<PathBuf, Files>,
    heads: Cache<PathBuf, Arc<Head>>,
    stamps: Cache<PathBuf, Stamp>,
    /// By the root files of some stages and of the entry after them, and a document that may be an
    /// input.
    pub trials: Cache<(Vec<PathBuf>, PathBuf), Arc<TrialRun>>,
    /// Whether a document is refused by the XSDs that are there for it.
    pub invalid: Cache<PathBuf, bool>,
    /// The schemas of the project that check something in a document.
    pub fitting_schemas: Cache<PathBuf, Files>,
    /// For a folder: each document that its code reads pictures from, with the file of that code.
    pub picture_readers: Cache<PathBuf, Arc<[(PathBuf, PathBuf)]>>,
    /// The latest last.
    trees: Mutex<Vec<Parsed>>,
}

/// The start is enough, and what follows may be half typed.
fn head_of(text: &str) -> Head {
    if !text.trim_start().starts_with('<') {
        return Head::default();
    }
    let doctype = Doctype::default();
    let document = Document::parse(text, &doctype);
    let Some(root) = document.roots().next() else { return Head::default() };
    let own = root.declarations().into_iter().find(|(prefix, _)| prefix == root.split_name().0);
    let elements = [root].into_iter().chain(root.descendants());
    Head {
        namespace: own.map(|(_, uri)| uri).unwrap_or_default(),
        names: elements.map(|element| element.split_name().1.to_string()).collect(),
        models: in_prolog(&text[..root.tag().start()]),
    }
}

fn start_of(path: &Path) -> Option<String> {
    Some(encoding::decode(files::read_start(path, limits::HEAD_BYTES).ok()?).text)
}

impl Memo {
    /// What a file or a folder was like when it was first looked at.
    pub fn stamp(&self, path: &Path) -> Stamp {
        self.stamps.get(path, || stamp(path))
    }

    pub fn has_looked_at(&self, path: &Path) -> bool {
        self.heads.peek(path).is_some_and(|head| !head.names.is_empty())
            || path.ancestors().any(|path| self.stamps.peek(path).is_some())
    }

    /// The canonical paths of the inputs that a pattern names, or why there are none.
    pub fn expand(&self, pattern: &InputPattern) -> Result<Files, String> {
        let canonical = |all: Vec<PathBuf>| all.iter().map(|path| paths::canonical(path)).collect();
        self.expansions.get(pattern, || pattern.expand("xml").map(canonical))
    }

    /// The files under a folder that are not hidden or ignored, in order.
    pub fn files_under(&self, folder: &Path) -> Files {
        self.listings.get(folder, || {
            let entries = files::walk(folder, Selection::Project, None);
            let entries = entries.take(limits::WORKSPACE_ENTRIES);
            entries.filter(|it| it.kind != Kind::Folder).map(|it| it.path).collect()
        })
    }

    pub fn head(&self, path: &Path, unsaved: &Unsaved) -> Arc<Head> {
        match unsaved.0.get(path) {
            Some(text) => {
                let start = usize::from(text.get_char(0) == Some('\u{FEFF}'));
                Arc::new(head_of(&String::from(
                    text.slice(start..text.len_chars().min(limits::HEAD_BYTES)),
                )))
            }
            None => self.heads.get(path, || Arc::new(head_of(&start_of(path).unwrap_or_default()))),
        }
    }

    /// A document, which is kept for the next run.
    pub fn tree(&self, path: &Path, unsaved: &Unsaved) -> Result<NodeRef, Unreadable> {
        self.read(path, unsaved, true)
    }

    /// One of many documents, which would push the others out. Only a refusal is kept.
    pub fn tree_in_passing(&self, path: &Path, unsaved: &Unsaved) -> Result<NodeRef, Unreadable> {
        self.read(path, unsaved, false)
    }

    fn read(&self, path: &Path, unsaved: &Unsaved, keeps: bool) -> Result<NodeRef, Unreadable> {
        const KEPT: usize = 4;
        let (text, trees) =
            (unsaved.0.get(path), || self.trees.lock().unwrap_or_else(PoisonError::into_inner));
        let stamp = stamp(path);
        let is_current = |known: &&Parsed| match (&known.text, text) {
            _ if known.path != path => false,
            _ if known.tree.iter().filter_map(NodeRef::dtd).any(|dtd| !dtd.is_current()) => false,
            (Some(old), Some(new)) => old.is_instance(new),
            (old, new) => old.is_none() && new.is_none() && known.stamp == stamp,
        };
        if let Some(known) = trees().iter().find(is_current) {
            return known.tree.clone();
        }
        let (tree, mut trees) = (unsaved.read(path), trees());
        trees.retain(|known| known.path != path);
        if keeps || tree.is_err() {
            trees.push(Parsed {
                path: path.into(),
                text: text.cloned(),
                stamp,
                tree: tree.clone(),
            });
        }
        let whole = Vec::from_iter((0..trees.len()).filter(|&index| trees[index].tree.is_ok()));
        if whole.len() > KEPT {
            trees.remove(whole[0]);
        }
        tree
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[expect(clippy::disallowed_methods, reason = "the file has to change")]
    fn a_refused_input_is_read_again_only_when_it_has_changed() {
        let (folder, memo) = (tempfile::tempdir().unwrap(), Memo::default());
        let path = folder.path().join("in.xml");
        let is_refused = |text: &str| {
            std::fs::write(&path, text).unwrap();
            let file = std::fs::File::options().write(true).open(&path).unwrap();
            file.set_modified(std::time::UNIX_EPOCH).unwrap();
            memo.tree_in_passing(&path, &Unsaved::default()).is_err()
        };
        // The second text has the size and the time of the first, so only reading tells them apart.
        assert_eq!(["<a>x", "<a/>", "<ab/>"].map(is_refused), [true, true, false]);
    }
}
