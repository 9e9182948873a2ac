//! The files of a folder that may import a module.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use numpic_base::limits;

use crate::files::{self, Kind, Selection};
use crate::project::paths;

/// A folder to search, and how deep.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Area {
    pub folder: PathBuf,
    pub depth: Option<usize>,
}

/// The file names that the imports of an area's files mention. A link is known by its own path.
#[derive(Debug, Default)]
pub struct Index {
    mentions: BTreeMap<PathBuf, Mentions>,
    by_name: HashMap<String, HashSet<PathBuf>>,
    /// For a file that is linked to, the links.
    links: HashMap<PathBuf, Vec<PathBuf>>,
    /// Whether the area has more entries than the limit, so that some were not looked at.
    pub is_cut: bool,
}

/// Lower-case file names. "" stands for a reference that has to be parsed to be known.
pub type Mentions = Vec<String>;

impl Index {
    pub fn new(area: &Area, read: impl Fn(&Path) -> Option<Mentions> + Sync) -> Index {
        let mut index = Index::default();
        index.is_cut = !index.walk(area, Selection::PossibleImporters, &read);
        if index.is_cut {
            index.walk(area, Selection::Project, &read);
        }
        tracing::info!(folder = ?area.folder, files = index.mentions.len(), "indexed");
        index
    }

    /// Tells whether it came to the end.
    fn walk(
        &mut self,
        area: &Area,
        selection: Selection,
        read: &(impl Fn(&Path) -> Option<Mentions> + Sync),
    ) -> bool {
        let mut entries = files::walk(&area.folder, selection, area.depth);
        let seen = entries.by_ref().take(limits::WORKSPACE_ENTRIES);
        let files = Vec::from_iter(seen.filter(|entry| entry.kind != Kind::Folder));
        // Rayon's threads may all be waiting for this index, so it has threads of its own.
        let threads = if files.len() < 2_000 { 1 } else { limits::threads() };
        let mentions: Vec<Vec<_>> = std::thread::scope(|scope| {
            let (files, share) = (&files, move |first: usize| (first..).step_by(threads));
            let read_share = move |first| {
                share(first).map_while(|at: usize| Some((at, read(&files.get(at)?.path)))).collect()
            };
            let others: Vec<_> =
                (1..threads).map(|first| scope.spawn(move || read_share(first))).collect();
            [read_share(0)]
                .into_iter()
                .chain(others.into_iter().filter_map(|one| one.join().ok()))
                .collect()
        });
        for (at, mentions) in mentions.into_iter().flatten() {
            let (entry, Some(mentions)) = (&files[at], mentions) else { continue };
            if entry.kind == Kind::Link {
                self.links
                    .entry(paths::canonical(&entry.path))
                    .or_default()
                    .push(entry.path.clone());
            }
            self.update(entry.path.clone(), mentions);
        }
        entries.next().is_none()
    }

    pub fn update(&mut self, path: PathBuf, mentions: Mentions) {
        for name in self.mentions.remove(&path).unwrap_or_default() {
            if self
                .by_name
                .get_mut(&name)
                .is_some_and(|files| files.remove(&path) && files.is_empty())
            {
                self.by_name.remove(&name);
            }
        }
        for name in &mentions {
            self.by_name.entry(name.clone()).or_default().insert(path.clone());
        }
        self.mentions.insert(path, mentions);
    }

    /// The names by which a file may be imported: its own, those of links, and "" for any.
    pub fn names_of(&self, module: &Path) -> Vec<String> {
        let links = self.links.get(module).into_iter().flatten().map(PathBuf::as_path);
        let names = links.chain([module]).map(|path| paths::file_name(path).to_lowercase());
        names.chain([String::new()]).filter(|name| self.by_name.contains_key(name)).collect()
    }

    pub fn mentioning(&self, name: &str) -> Vec<PathBuf> {
        self.by_name.get(name).into_iter().flatten().cloned().collect()
    }

    /// Whether a path is a file of the index, or a folder that holds one.
    pub fn knows(&self, path: &Path) -> bool {
        self.mentions
            .range(path.to_path_buf()..)
            .next()
            .is_some_and(|(next, _)| next.starts_with(path))
    }
}
