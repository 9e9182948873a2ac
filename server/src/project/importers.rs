//! From a module up to the entry stylesheets that bring it in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use super::index::{Area, Index, Mentions, mentions};
use super::{File, Workspace, encoding, paths};
use crate::host::Host;

impl Workspace {
    /// Where the importers of a folder's files are looked for: in the project that `numpic.toml`, git or the user
    /// marks out. Without the first two, the folders just above are looked at as well.
    fn areas(&self, folder: &Path) -> Arc<[Area]> {
        self.areas.get(folder, || {
            let is_project =
                |root: &&Path| root.parent().is_some() && std::env::home_dir().is_none_or(|home| home != *root);
            let configured = self.folder(folder).config.root.clone();
            let marked = configured
                .as_deref()
                .or_else(|| folder.ancestors().filter(is_project).find(|above| above.join(".git").exists()));
            let given =
                self.roots.iter().map(PathBuf::as_path).filter(|root| folder.starts_with(root)).filter(is_project);
            let widest = given.chain(marked).min_by_key(|root| root.as_os_str().len());
            let main = Area { folder: widest.unwrap_or(folder).into(), depth: widest.is_none().then_some(2) };
            let above =
                folder.ancestors().skip(1).take(2).filter(|above| marked.is_none() && !above.starts_with(&main.folder));
            above.map(|above| Area { folder: above.into(), depth: Some(1) }).chain([main.clone()]).collect()
        })
    }

    fn mentions_in(&self, path: &Path) -> Option<(PathBuf, Mentions)> {
        let folder = self.folder(path.parent()?);
        let host = folder.config.host_of(path)?;
        let read = |text: &str| mentions(text, host.is_xml(), !folder.catalog.is_empty());
        if let Some(file) = self.known_file(path) {
            return Some((path.into(), read(&file.text)));
        }
        Some((paths::canonical(path), read(&encoding::decode(paths::read(path).ok()?).text)))
    }

    fn index(&self, area: &Area) -> Arc<RwLock<Index>> {
        self.indexes.get(area, || Arc::new(RwLock::new(Index::new(area, |path| self.mentions_in(path)))))
    }

    /// Indexes the folders that the user works in, ahead of the first question about them.
    pub fn index_roots(&self) {
        for area in self.roots.iter().flat_map(|root| self.areas(root).to_vec()) {
            self.index(&area);
        }
    }

    pub(super) fn reindex(&mut self, path: &Path) {
        let mentions = self.mentions_in(path).map(|(_, mentions)| mentions).unwrap_or_default();
        self.indexes.retain(|area, index| {
            if path.starts_with(&area.folder) {
                index.write().unwrap_or_else(PoisonError::into_inner).update(path.into(), mentions.clone());
            }
            true
        });
    }

    /// The files that import or include this one.
    fn importers(&self, file: &File) -> Arc<[Arc<File>]> {
        self.importers.get(&*file.path, || {
            let mut candidates: Vec<PathBuf> = self.overlays.keys().cloned().collect();
            for area in file
                .path
                .parent()
                .filter(|_| file.path.is_absolute())
                .map(|folder| self.areas(folder))
                .unwrap_or_default()
                .iter()
            {
                candidates
                    .extend(self.index(area).read().unwrap_or_else(PoisonError::into_inner).candidates(&file.path));
            }
            // These paths are canonical, and bytes compare much faster than components.
            candidates.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
            candidates.dedup_by(|a, b| a.as_os_str() == b.as_os_str());
            let imports_it = |importer: &Arc<File>| {
                let mut imports = importer.module.imports.iter().zip(importer.targets(&self.services));
                imports.any(|(import, target)| {
                    target.as_ref().is_some_and(|target| target.as_os_str() == file.path.as_os_str())
                        && (self.services.included)(importer, import.guard) != Some(false)
                })
            };
            candidates.iter().filter_map(|path| self.file(path).ok()).filter(imports_it).collect()
        })
    }

    /// The entries that the configuration names, or else the files above this one that nothing imports.
    pub(super) fn entry_roots(&self, file: &Arc<File>) -> Vec<Arc<File>> {
        if file.module.host == Host::XPath || (file.module.host == Host::XQuery && !file.module.library) {
            return vec![file.clone()];
        }
        let holds_it = |root: &Arc<File>| self.entry(root).members.iter().any(|(member, _)| member.is(file));
        let configured: Vec<Arc<File>> =
            file.config.entries.iter().filter_map(|path| self.file(path).ok()).filter(holds_it).collect();
        if !configured.is_empty() {
            return configured;
        }
        let (mut above, mut pending) = (BTreeMap::new(), vec![file.clone()]);
        while let Some(module) = pending.pop() {
            if let std::collections::btree_map::Entry::Vacant(slot) = above.entry(module.path.as_os_str().to_owned()) {
                let importers = self.importers(&module);
                pending.extend(importers.iter().cloned());
                slot.insert((module, importers.is_empty()));
            }
        }
        let roots: Vec<Arc<File>> = above.into_values().filter(|(_, is_root)| *is_root).map(|(root, _)| root).collect();
        if roots.is_empty() { vec![file.clone()] } else { roots }
    }
}
