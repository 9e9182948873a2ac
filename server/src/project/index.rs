//! Finds the files that may import a module, without parsing the whole workspace.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::paths;
use crate::limits;

/// A folder to search, and how deep.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Area {
    pub folder: PathBuf,
    pub depth: Option<usize>,
}

/// The file names that the imports of an area's files mention.
#[derive(Debug, Default)]
pub struct Index {
    mentions: HashMap<PathBuf, Mentions>,
    by_name: HashMap<String, HashSet<PathBuf>>,
}

/// Lower-case file names. "" stands for a reference that has to be parsed to be known.
pub type Mentions = Vec<String>;

/// `mapped` tells that a catalog may turn any reference into any name.
pub fn mentions(text: &str, is_xml: bool, mapped: bool) -> Mentions {
    let found = |word: &'static str| memchr::memmem::find_iter(text.as_bytes(), word);
    let declarations: Vec<&str> = match is_xml {
        true => {
            ["import", "include", "extends"].into_iter().flat_map(found).filter_map(|at| start_tag(text, at)).collect()
        }
        false => found("import").map(|at| window(text, at).split(';').next().unwrap_or("")).collect(),
    };
    let mut names = Vec::new();
    for reference in declarations.into_iter().flat_map(|declaration| declaration.split(['"', '\''])) {
        let last = reference.split('#').next().unwrap_or("").rsplit(['/', '\\']).next().unwrap_or("");
        if mapped || reference.contains(['%', '&', '{']) {
            names.push(String::new());
        } else if !last.trim().is_empty() {
            names.push(last.trim().to_lowercase());
        }
    }
    names.sort();
    names.dedup();
    names
}

/// Enough text from an offset to hold one import.
fn window(text: &str, at: usize) -> &str {
    let end = (at..=text.len().min(at + 2048)).rev().find(|&end| text.is_char_boundary(end)).unwrap_or(at);
    &text[at..end]
}

/// The rest of the start tag whose local name begins at an offset.
fn start_tag(text: &str, at: usize) -> Option<&str> {
    text[..at].ends_with(['<', ':']).then(|| window(text, at).split('>').next())?
}

/// Walks a folder as `check` does: ignore files count, hidden folders don't, and links to folders are not followed.
pub fn walker(folder: &Path) -> ignore::WalkBuilder {
    let mut builder = ignore::WalkBuilder::new(folder);
    builder.require_git(false).git_global(false).filter_entry(|entry| entry.file_name() != "node_modules");
    builder
}

impl Index {
    pub fn new(area: &Area, read: impl Fn(&Path) -> Option<(PathBuf, Mentions)>) -> Index {
        let mut index = Index::default();
        for entry in walker(&area.folder).max_depth(area.depth).build().take(limits::WORKSPACE_ENTRIES).flatten() {
            if let Some((path, mentions)) =
                entry.file_type().filter(|kind| !kind.is_dir()).and_then(|_| read(entry.path()))
            {
                index.update(path, mentions);
            }
        }
        index
    }

    pub fn update(&mut self, path: PathBuf, mentions: Mentions) {
        for name in self.mentions.remove(&path).unwrap_or_default() {
            if self.by_name.get_mut(&name).is_some_and(|files| files.remove(&path) && files.is_empty()) {
                self.by_name.remove(&name);
            }
        }
        for name in &mentions {
            self.by_name.entry(name.clone()).or_default().insert(path.clone());
        }
        self.mentions.insert(path, mentions);
    }

    /// The files that may import this one.
    pub fn candidates(&self, module: &Path) -> Vec<PathBuf> {
        [paths::file_name(module).to_lowercase().as_str(), ""]
            .iter()
            .filter_map(|name| self.by_name.get(*name))
            .flatten()
            .cloned()
            .collect()
    }
}
