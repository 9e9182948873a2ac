//! Where the importers of a file are looked for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::limits;

use super::Workspace;
use super::index::Area;
use crate::files::{self, Selection};
use crate::project::paths;

#[derive(Default)]
pub(super) struct Areas {
    pub all: Vec<Area>,
    /// Whether one was left out for its size.
    pub is_narrowed: bool,
}

pub(super) fn may_be_project(root: &Path) -> bool {
    root.parent().is_some() && std::env::home_dir().is_none_or(|home| home != root)
}

fn area(folder: &Path, depth: Option<usize>) -> Area {
    Area { folder: paths::canonical(folder), depth }
}

impl Workspace {
    /// The project that `numpic.toml`, git or the user marks out, and the user's other folders.
    /// Without the first two, what is around the folder counts too, as far as that is small.
    pub(super) fn areas(&self, folder: &Path) -> Arc<Areas> {
        self.areas.get(folder.as_os_str(), || {
            let configured = self.folder(folder).config.root.clone();
            let is_checkout =
                |above: &&Path| files::exists(&above.join(".git")) && may_be_project(above);
            let marked = configured.as_deref().or_else(|| folder.ancestors().find(is_checkout));
            let roots =
                || self.roots.iter().map(PathBuf::as_path).filter(|root| may_be_project(root));
            let named = roots().filter(|root| folder.starts_with(root)).chain(marked);
            let project = named.min_by_key(|root| root.as_os_str().len());

            let mut areas = Areas::default();
            let mut admit = |area: Area| {
                let is_small = self.is_small(&area);
                areas.is_narrowed |= !is_small;
                is_small.then_some(area)
            };
            let is_wider = |cwd: &&Path| {
                let holds_project =
                    project.is_none_or(|project| project != *cwd && project.starts_with(cwd));
                holds_project && folder.starts_with(cwd) && may_be_project(cwd)
            };
            let main = match (self.cwd.as_deref().filter(is_wider), project) {
                // Where a command runs says little, so a project is no less whole without it.
                (Some(cwd), Some(_)) if self.is_small(&area(cwd, None)) => Some(area(cwd, None)),
                (_, Some(project)) => Some(area(project, None)),
                (cwd, None) => cwd
                    .and_then(|cwd| admit(area(cwd, None)))
                    .or_else(|| admit(area(folder, Some(2))))
                    .or_else(|| admit(area(folder, Some(1)))),
            };
            let top = main.as_ref().map_or(folder, |main| &main.folder);
            let mut all = Vec::new();
            if marked.is_none() {
                let above = folder.ancestors().skip(1).take(2).filter(|one| !one.starts_with(top));
                all.extend(above.filter_map(|above| admit(area(above, Some(1)))));
            }
            all.extend(roots().filter(|root| !root.starts_with(top)).map(|root| area(root, None)));
            all.extend(main);
            Arc::new(Areas { all, ..areas })
        })
    }

    /// Whether an area that nothing marks as a project has few enough files to read them all.
    fn is_small(&self, area: &Area) -> bool {
        self.small_areas.get(area, || {
            let config = self.folder(&area.folder).config.clone();
            let mut entries = files::walk(&area.folder, Selection::PossibleImporters, area.depth);
            let seen = entries.by_ref().take(limits::WORKSPACE_ENTRIES);
            let mut sources = seen.filter(|entry| config.host_of(&entry.path).is_some());
            sources.nth(limits::NEIGHBOURS).is_none() && entries.next().is_none()
        })
    }
}
