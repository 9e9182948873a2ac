//! From a module up to the entry stylesheets that bring it in.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::HashSet;

use super::gap::{Gap, GapKind};
use super::index::{Area, Index, Mentions};
use super::{File, Placed, Workspace, encoding, mentions, paths};
use crate::host::{Content, Host, Import};
use crate::limits;
use crate::text::Span;

#[derive(Default)]
pub(super) struct Importers {
    found: Vec<Placed>,
    /// Why there may be more.
    gap: Option<Gap>,
}

impl Workspace {
    /// Where the importers of a folder's files are looked for: in the project that `numpic.toml`, git or the user
    /// marks out, and in the user's other folders. Without the first two, the folders just above are looked at as well.
    fn areas(&self, folder: &Path) -> Arc<[Area]> {
        self.areas.get(folder, || {
            let is_project = |root: &&Path| {
                root.parent().is_some() && std::env::home_dir().is_none_or(|home| home != *root)
            };
            let configured = self.folder(folder).config.root.clone();
            let marked = configured.as_deref().or_else(|| {
                folder.ancestors().filter(is_project).find(|above| above.join(".git").exists())
            });
            let roots = || self.roots.iter().map(PathBuf::as_path).filter(is_project);
            let around = roots()
                .chain(self.cwd.as_deref().filter(is_project))
                .filter(|root| folder.starts_with(root));
            let widest = around.chain(marked).min_by_key(|root| root.as_os_str().len());
            let main = widest.unwrap_or(folder);
            let area = |folder: &Path, depth| Area { folder: paths::canonical(folder), depth };
            let above = folder
                .ancestors()
                .skip(1)
                .take(2)
                .filter(|above| marked.is_none() && !above.starts_with(main));
            let others =
                roots().filter(|root| !root.starts_with(main)).map(|root| area(root, None));
            above
                .map(|above| area(above, Some(1)))
                .chain([area(main, widest.is_none().then_some(2))])
                .chain(others)
                .collect()
        })
    }

    /// What a file mentions. A file that is not indexed, such as an entity, counts as a part of those that name it.
    fn mentions_in(&self, path: &Path) -> Option<Mentions> {
        let folder = self.folder(path.parent()?);
        let is_xml = folder.config.host_of(path)?.is_xml();
        let (mut names, mut seen, mut pending) =
            (Vec::new(), HashSet::default(), vec![path.to_path_buf()]);
        while let Some(part) = pending.pop() {
            let known = self.known_file(&part).filter(|file| !file.is_too_large);
            let text: Cow<str> = match &known {
                Some(file) => file.text.as_str().into(),
                None => encoding::decode(paths::read(&part).unwrap_or_default()).text.into(),
            };
            for reference in mentions::references(&text, is_xml) {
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
                        .filter(|other| other.is_file());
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
        for area in self.roots.iter().flat_map(|root| self.areas(root).to_vec()) {
            self.index(&area);
        }
    }

    /// What to tell the user if a search for importers has reached its limit.
    pub fn cut_search(&self) -> Option<String> {
        let is_cut = |index: &Arc<RwLock<Index>>| {
            index.read().unwrap_or_else(PoisonError::into_inner).is_cut
        };
        self.indexes.values().iter().any(is_cut).then(search_limit)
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

    /// The files that mention this one's name, and whether all were looked at.
    fn candidates(&self, file: &Arc<File>) -> (Vec<Placed>, bool) {
        let (mut found, mut is_whole): (Vec<PathBuf>, _) =
            (self.overlays.keys().cloned().collect(), true);
        let spellings =
            self.placed(file).into_iter().map(|placed| placed.at).filter(|at| *at != file.path);
        for path in spellings.chain([file.path.clone()]).filter(|path| path.is_absolute()) {
            for area in path.parent().map(|folder| self.areas(folder)).unwrap_or_default().iter() {
                let index = self.index(area);
                let index = index.read().unwrap_or_else(PoisonError::into_inner);
                found.extend(index.candidates(&path));
                is_whole &= !index.is_cut;
            }
        }
        // Bytes compare much faster than components.
        found.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        found.dedup_by(|a, b| a.as_os_str() == b.as_os_str());
        let place = |path: PathBuf| match self.known_file(&path) {
            Some(file) => self.placed(&file),
            None => match self.file(&paths::canonical(&path)) {
                Ok(file) if *file.path == *path => self.placed(&file),
                Ok(file) => vec![Placed { file, at: path.into() }],
                Err(_) => Vec::new(),
            },
        };
        (found.into_iter().flat_map(place).collect(), is_whole)
    }

    /// Whether one file imports another, itself or through files that are not indexed. An `Err` tells why it may.
    fn imports(&self, importer: &Placed, module: &File) -> Result<bool, Gap> {
        let name = std::cell::LazyCell::new(|| paths::file_name(&module.path).to_lowercase());
        let names_it = |file: &File| file.text.to_lowercase().contains(&*name);
        let (mut seen, mut pending, mut answer) =
            (HashSet::default(), vec![importer.clone()], Ok(false));
        while let Some(Placed { file, at }) = pending.pop() {
            let doubt = |span| {
                Err(file.gap_at(
                    GapKind::Importer,
                    span,
                    "this may import the file, and can't be followed",
                ))
            };
            let may_hide_it = file.is_too_large
                || (file.module.host.is_xml() && file.gap().is_some() && names_it(&file));
            if may_hide_it && !file.is(module) {
                answer = doubt(Span::at(0));
            }
            // An importer of the importer may give a static variable another value.
            let may_count = |import: &Import| {
                file.module.has_static_variables
                    || (self.services.included)(&file, import.guard, &[]) != Some(false)
            };
            let may_name_it = |import: &Import| match &import.location {
                Content::Text(location) => mentions::file_name(&location.text) == *name,
                _ => names_it(&file),
            };
            for (import, target) in
                file.module.imports.iter().zip(&*file.targets(&at, &self.services))
            {
                match target {
                    Some(target)
                        if target.real.as_os_str() == module.path.as_os_str()
                            && may_count(import) =>
                    {
                        return Ok(true);
                    }
                    Some(target)
                        if !target.is_indexed
                            && may_count(import)
                            && seen.insert(target.real.clone()) =>
                    {
                        pending.extend(
                            self.file(&target.real)
                                .map(|file| Placed { file, at: target.at.clone() }),
                        );
                    }
                    None if !file.is(module) && may_name_it(import) => answer = doubt(import.span),
                    _ => {}
                }
            }
        }
        answer
    }

    /// The files that import or include this one.
    fn importers(&self, file: &Arc<File>) -> Arc<Importers> {
        self.importers.get(&*file.path, || {
            let (candidates, is_whole) = self.candidates(file);
            let gap =
                (!is_whole).then(|| file.gap_at(GapKind::Search, Span::at(0), search_limit()));
            let mut importers = Importers { found: Vec::new(), gap };
            for candidate in candidates {
                match self.imports(&candidate, file) {
                    Ok(true) => importers.found.push(candidate),
                    Ok(false) => {}
                    Err(gap) => drop(importers.gap.get_or_insert(gap)),
                }
            }
            Arc::new(importers)
        })
    }

    /// The entries that the configuration names, or else the files above this one that nothing imports; and why there
    /// may be more.
    pub(super) fn entry_roots(&self, file: &Arc<File>) -> (Vec<Placed>, Option<Gap>) {
        if file.module.host == Host::XPath
            || (file.module.host == Host::XQuery && !file.module.library)
        {
            return (self.placed(file), None);
        }
        let holds_it =
            |root: &Placed| self.entry(root).members.iter().any(|(member, _)| member.is(file));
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
            |root: &Placed| !has_conditions || self.entry(root).hole.is_some() || holds_it(root);
        let roots = above.into_values().filter(|(_, is_root)| *is_root).map(|(root, _)| root);
        let roots: Vec<Placed> = roots.filter(may_hold_it).collect();
        // The decimal formats of an XQuery module are its own, whatever imports it.
        (
            if roots.is_empty() { self.placed(file) } else { roots },
            gap.filter(|_| file.module.host.is_xml()),
        )
    }
}

fn search_limit() -> String {
    format!(
        "the search for importing stylesheets stopped after {} directory entries; list them as `entries` in numpic.toml",
        limits::WORKSPACE_ENTRIES
    )
}
