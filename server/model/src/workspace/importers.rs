//! From a module up to the entry stylesheets that bring it in.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::{HashMap, HashSet};
use numpic_base::limits;
use numpic_base::text::Span;

use super::index::{Area, Index, Mentions};
use super::{Placed, Workspace, mentions};
use crate::files;
use crate::host::{Host, Searches};
use crate::project::{File, Gap, GapKind, encoding, paths};

#[derive(Default)]
pub(super) struct Importers {
    found: Vec<Placed>,
    /// Why there may be more.
    gap: Option<Gap>,
}

/// What one file imports, itself or through files that are not indexed.
#[derive(Default)]
pub(super) struct Reach {
    /// The canonical paths, by the name that each is imported by, in lower case.
    targets: HashMap<String, Vec<PathBuf>>,
    /// The files on the way that may import more, each with the import that can't be followed and
    /// the name in it. Without a name, any in the text of the file may be meant.
    doubts: Vec<(Arc<File>, Span, Option<String>)>,
}

/// The files that mention one name.
#[derive(Default)]
pub(super) struct Mentioners {
    /// By the canonical path of what they import.
    by_target: HashMap<OsString, Vec<Placed>>,
    doubtful: Vec<Arc<Reach>>,
}

impl Reach {
    /// Why it may import a module all the same.
    fn doubt(&self, module: &File) -> Option<Gap> {
        let name = paths::file_name(&module.path).to_lowercase();
        let (file, span, _) = self.doubts.iter().rfind(|(file, _, written)| match written {
            _ if file.is(module) => false,
            Some(written) => *written == name,
            None => file.is_too_large || file.text.to_lowercase().contains(&name),
        })?;
        Some(file.gap_at(
            GapKind::Importer,
            *span,
            "this may import the file, and can't be followed",
        ))
    }
}

impl Workspace {
    /// What a file mentions. A file that is not indexed, such as an entity, counts as a part of
    /// those that name it.
    fn mentions_in(&self, path: &Path) -> Option<Mentions> {
        let folder = self.folder(path.parent()?);
        let is_xml = folder.config.host_of(path)?.is_xml();
        let (mut names, mut seen, mut pending) =
            (Vec::new(), HashSet::default(), vec![path.to_path_buf()]);
        while let Some(part) = pending.pop() {
            let known = self.known_file(&part).filter(|file| !file.is_too_large);
            let (text, searches): (Cow<str>, _) = match &known {
                Some(file) => (file.text.as_str().into(), &file.module.searches),
                None => {
                    let bytes = files::read(&part).unwrap_or_default();
                    (encoding::decode(bytes).text.into(), &Searches::default())
                }
            };
            for reference in mentions::references(&text, searches, is_xml) {
                // A catalog may turn any reference into any name.
                names.push(if folder.catalog.is_empty() {
                    mentions::file_name(reference)
                } else {
                    String::new()
                });
                if folder.config.host_of(Path::new(reference)).is_none() {
                    let other = folder
                        .catalog
                        .locate(&part, &[], reference)
                        .filter(|other| files::is_file(other));
                    pending.extend(other.filter(|other| seen.insert(paths::canonical(other))));
                }
            }
        }
        names.sort();
        names.dedup();
        Some(names)
    }

    fn index(&self, area: &Area) -> Arc<RwLock<Index>> {
        self.indexes
            .get(area, || Arc::new(RwLock::new(Index::new(area, |path| self.mentions_in(path)))))
    }

    /// Indexes the folders that the user works in, ahead of the first question about them.
    pub fn index_roots(&self) {
        for area in self.roots.iter().flat_map(|root| self.areas(root).all.clone()) {
            self.index(&area);
        }
    }

    /// What to tell the user if a search for importers has reached its limit.
    pub fn cut_search(&self) -> Option<String> {
        let is_cut = |index: &Arc<RwLock<Index>>| {
            index.read().unwrap_or_else(PoisonError::into_inner).is_cut
        };
        if self.indexes.values().iter().any(is_cut) {
            return Some(search_limit());
        }
        self.areas.values().iter().any(|areas| areas.is_narrowed).then(neighbour_limit)
    }

    pub(super) fn reindex(&mut self, path: &Path) {
        let mentions = self.mentions_in(path).unwrap_or_default();
        self.indexes.retain(|area, index| {
            if path.starts_with(&area.folder) {
                index
                    .write()
                    .unwrap_or_else(PoisonError::into_inner)
                    .update(path.into(), mentions.clone());
            }
            true
        });
    }

    fn reach(&self, importer: &Placed) -> Arc<Reach> {
        self.reaches.get(importer.at.as_os_str(), || {
            let (mut reach, mut seen) = (Reach::default(), HashSet::default());
            let mut pending = vec![importer.clone()];
            while let Some(placed) = pending.pop() {
                let file = &placed.file;
                if file.is_too_large || (file.module.host.is_xml() && file.gap().is_some()) {
                    reach.doubts.push((file.clone(), Span::at(0), None));
                }
                for ((part_ref, import), target) in file.imports().zip(&*self.targets(&placed)) {
                    let Some(target) = target else {
                        let name = import.location.literal().map(mentions::file_name);
                        reach.doubts.push((file.clone(), part_ref.place(import.span), name));
                        continue;
                    };
                    // An importer of the importer may give a static variable another value.
                    if !file.module.has_static_variables
                        && (self.hooks.included)(part_ref, import.guard, &[]) == Some(false)
                    {
                        continue;
                    }
                    let name = paths::file_name(&target.at).to_lowercase();
                    reach.targets.entry(name).or_default().push(target.real.clone());
                    if !target.is_indexed && seen.insert(target.real.clone()) {
                        let next = self
                            .file(&target.real)
                            .map(|file| Placed { file, at: target.at.clone() });
                        pending.extend(next);
                    }
                }
            }
            Arc::new(reach)
        })
    }

    /// The file at a path of an index, at each path that it is known by.
    fn placed_at(&self, path: PathBuf) -> Vec<Placed> {
        match self.known_file(&path).map_or_else(|| self.file(&paths::canonical(&path)), Ok) {
            Ok(file) if *file.path == *path => self.placed(&file),
            Ok(file) => vec![Placed { file, at: path.into() }],
            Err(_) => Vec::new(),
        }
    }

    /// Those of an area, or else the overlays. The name "" stands for any.
    fn mentioners(&self, area: Option<&Area>, name: String) -> Arc<Mentioners> {
        self.mentioners.get(&(area.cloned(), name.clone()), || {
            let mut paths = match area {
                Some(area) => read(&self.index(area)).mentioning(&name),
                None => self.overlays.keys().cloned().collect(),
            };
            paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
            let mut found = Mentioners::default();
            for importer in paths.into_iter().flat_map(|path| self.placed_at(path)) {
                let reach = self.reach(&importer);
                let targets: Vec<&PathBuf> = match name.as_str() {
                    "" => reach.targets.values().flatten().collect(),
                    name => reach.targets.get(name).into_iter().flatten().collect(),
                };
                for target in targets {
                    found.by_target.entry(target.into()).or_default().push(importer.clone());
                }
                if !reach.doubts.is_empty() {
                    found.doubtful.push(reach);
                }
            }
            Arc::new(found)
        })
    }

    /// The files that import or include this one.
    fn importers(&self, file: &Arc<File>) -> Arc<Importers> {
        self.importers.get(file.path.as_os_str(), || {
            let (mut all, mut limit) = (vec![self.mentioners(None, String::new())], None);
            let spellings = self.placed(file).into_iter().map(|placed| placed.at);
            let others = spellings.filter(|at| at.as_os_str() != file.path.as_os_str());
            for path in others.chain([file.path.clone()]).filter(|path| path.is_absolute()) {
                let areas = path.parent().map(|folder| self.areas(folder)).unwrap_or_default();
                if areas.is_narrowed {
                    limit = Some(neighbour_limit());
                }
                for area in &areas.all {
                    let index = self.index(area);
                    if read(&index).is_cut {
                        limit = Some(search_limit());
                    }
                    let names = read(&index).names_of(&path);
                    all.extend(names.into_iter().map(|name| self.mentioners(Some(area), name)));
                }
            }
            let found = all.iter().filter_map(|some| some.by_target.get(file.path.as_os_str()));
            let imports_it =
                |reach: &Reach| reach.targets.values().flatten().any(|real| **real == *file.path);
            let mut doubtful = all.iter().flat_map(|some| &some.doubtful);
            let gap = match limit {
                Some(limit) => Some(file.gap_at(GapKind::Search, Span::at(0), limit)),
                None => {
                    doubtful.find_map(|reach| reach.doubt(file).take_if(|_| !imports_it(reach)))
                }
            };
            Arc::new(Importers { found: found.flatten().cloned().collect(), gap })
        })
    }

    /// The entries that the configuration names, or else the files above this one that nothing
    /// imports; and why there may be more.
    pub(super) fn entry_roots(&self, file: &Arc<File>) -> (Vec<Placed>, Option<Gap>) {
        if file.module.host == Host::XPath
            || (file.module.host == Host::XQuery && !file.module.library)
        {
            return (self.placed(file), None);
        }
        let holds_it =
            |root: &Placed| self.entry(root, 0).members.iter().any(|member| member.file.is(file));
        let named = |at: &PathBuf| {
            Some(Placed { file: self.file(&paths::canonical(at)).ok()?, at: at.as_path().into() })
        };
        let configured: Vec<Placed> =
            file.config.entries.iter().filter_map(named).filter(holds_it).collect();
        if !configured.is_empty() {
            return (configured, None);
        }
        let (mut above, mut pending, mut gap) = (BTreeMap::new(), self.placed(file), None);
        while let Some(module) = pending.pop() {
            if let std::collections::btree_map::Entry::Vacant(slot) =
                above.entry(module.at.as_os_str().to_owned())
            {
                let importers = self.importers(&module.file);
                pending.extend(importers.found.iter().cloned());
                gap = gap.or(importers.gap.clone());
                slot.insert((module, importers.found.is_empty()));
            }
        }
        let has_conditions =
            above.values().any(|(module, _)| module.file.module.has_static_variables);
        let may_hold_it =
            |root: &Placed| !has_conditions || self.entry(root, 0).hole.is_some() || holds_it(root);
        let roots = above.into_values().filter(|(_, is_root)| *is_root).map(|(root, _)| root);
        let roots: Vec<Placed> = roots.filter(may_hold_it).collect();
        // The decimal formats of an XQuery module are its own, whatever imports it.
        let gap = if file.module.host.is_xml() { gap } else { None };
        (if roots.is_empty() { self.placed(file) } else { roots }, gap)
    }
}

fn read(index: &RwLock<Index>) -> std::sync::RwLockReadGuard<'_, Index> {
    index.read().unwrap_or_else(PoisonError::into_inner)
}

fn neighbour_limit() -> String {
    format!(
        "importing stylesheets were not looked for among more than {} files outside a project; \
         a numpic.toml marks one out",
        limits::NEIGHBOURS
    )
}

fn search_limit() -> String {
    format!(
        "the search for importing stylesheets stopped after {} directory entries; list them as \
         `entries` in numpic.toml",
        limits::WORKSPACE_ENTRIES
    )
}
