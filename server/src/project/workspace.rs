//! The files on disk and in the editor, each read once.

use std::path::{Path, PathBuf};
use std::sync::{Arc, RwLock};
use std::time::SystemTime;

use foldhash::HashMap;

use super::cache::Cache;
use super::catalog::{self, Catalog};
use super::config::{self, Config, ConfigError};
use super::entry::Entry;
use super::importers::Importers;
use super::index::{Area, Index};
use super::{Context, File, Gap, Input, Member, Placed, Settings, paths};
use crate::host::{Content, GuardId, Host};

/// What this layer needs from those below it in the list of modules.
#[derive(Clone, Copy, Debug)]
pub struct Services {
    /// Whether the `use-when` conditions of a guard hold, if the file and the members' static variables tell.
    pub included: fn(&File, Option<GuardId>, &[Member]) -> Option<bool>,
    /// The text of an attribute, likewise.
    pub text: fn(&File, &Content, &[Member]) -> Option<String>,
    pub rule_names: fn() -> Vec<&'static str>,
}

/// What tells that a file on disk has changed.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

fn is_setting(path: &Path) -> bool {
    [config::FILE_NAME, catalog::FILE_NAME].iter().any(|name| path.ends_with(name))
}

#[derive(Clone)]
struct Loaded {
    file: Result<Arc<File>, String>,
    /// Of the file and of its external entities.
    stamps: Arc<[(PathBuf, Stamp)]>,
}

/// The configuration of a folder. One with an error counts as none.
#[derive(Clone, Default)]
pub(super) struct Folder {
    pub config: Arc<Config>,
    pub error: Option<ConfigError>,
    pub catalog: Arc<Catalog>,
    /// Of the files that were looked for in this very folder.
    stamps: Vec<(PathBuf, Stamp)>,
}

/// The paths of the entries, and why there may be more.
type ContextKey = (Vec<Arc<Path>>, Option<Gap>);

pub struct Workspace {
    pub(super) services: Services,
    /// Choices from the command line or the editor, which win over `numpic.toml`.
    settings: Settings,
    /// The folders that the user works in.
    pub(super) roots: Vec<PathBuf>,
    /// The folder that a command runs in, which counts as a root only for the files under it.
    pub(super) cwd: Option<PathBuf>,
    /// For a file that the user reaches through a link, every path that they know it by.
    spellings: HashMap<PathBuf, Vec<Arc<Path>>>,
    /// Text that takes the place of what is on disk.
    pub(super) overlays: HashMap<PathBuf, Arc<File>>,
    /// Of the external entities of each overlay.
    overlay_stamps: HashMap<PathBuf, Vec<(PathBuf, Stamp)>>,
    files: Cache<PathBuf, Loaded>,
    folders: Cache<PathBuf, Folder>,
    pub(super) areas: Cache<PathBuf, Arc<[Area]>>,
    pub(super) indexes: Cache<Area, Arc<RwLock<Index>>>,
    pub(super) importers: Cache<PathBuf, Arc<Importers>>,
    entries: Cache<PathBuf, Arc<Entry>>,
    contexts: Cache<ContextKey, Arc<Context>>,
}

impl Workspace {
    pub fn new(services: Services, settings: Settings, roots: Vec<PathBuf>) -> Workspace {
        let (overlays, files, folders, areas, indexes, importers, entries, contexts) =
            Default::default();
        let (cwd, spellings, overlay_stamps) = Default::default();
        Workspace {
            services,
            settings,
            roots,
            cwd,
            spellings,
            overlays,
            overlay_stamps,
            files,
            folders,
            areas,
            indexes,
            importers,
            entries,
            contexts,
        }
    }

    pub fn within(self, cwd: PathBuf) -> Workspace {
        Workspace { cwd: Some(cwd), ..self }
    }

    /// Sets the absolute paths by which the user knows the file at a canonical path.
    pub fn set_spellings(&mut self, path: &Path, spellings: Vec<PathBuf>) {
        if spellings.iter().all(|spelling| spelling == path) {
            self.spellings.remove(path);
        } else {
            self.spellings.insert(path.into(), spellings.into_iter().map(Arc::from).collect());
        }
    }

    /// A file at each of the paths that the user knows it by.
    pub(super) fn placed(&self, file: &Arc<File>) -> Vec<Placed> {
        let spellings =
            self.spellings.get(&*file.path).map_or(std::slice::from_ref(&file.path), Vec::as_slice);
        spellings.iter().map(|at| Placed { file: file.clone(), at: at.clone() }).collect()
    }

    pub(super) fn folder(&self, folder: &Path) -> Folder {
        self.folders.get(folder, || {
            let mut found = folder.parent().map(|parent| self.folder(parent)).unwrap_or_default();
            let (config, catalog) =
                (folder.join(config::FILE_NAME), folder.join(catalog::FILE_NAME));
            let is_configured = config.exists();
            if is_configured {
                (found.config, found.error) =
                    match Config::load(&config, &(self.services.rule_names)()) {
                        Ok(config) => (Arc::new(config), None),
                        Err(error) => (Arc::default(), Some(error)),
                    };
            }
            if (is_configured && !found.config.catalogs.is_empty()) || catalog.is_file() {
                let nearest_first =
                    [&found.config.catalogs, std::slice::from_ref(&catalog), found.catalog.first()];
                found.catalog = Arc::new(Catalog::load(nearest_first.concat()));
            }
            let is_own = found.catalog.first().contains(&catalog);
            let named = found.catalog.paths().filter(|_| is_own).cloned();
            found.stamps =
                named.chain([config, catalog]).map(|path| (path.clone(), stamp(&path))).collect();
            found
        })
    }

    /// The nearest `numpic.toml` at or above a canonical folder.
    pub fn config(&self, folder: &Path) -> Result<Arc<Config>, ConfigError> {
        let found = self.folder(folder);
        found.error.map_or(Ok(found.config), Err)
    }

    /// Reads text as if it stood at a canonical path. Nothing else sees it.
    pub fn parse(&self, path: &Path, host: Option<Host>, input: Input) -> Arc<File> {
        let folder = path
            .parent()
            .filter(|_| path.is_absolute())
            .map(|parent| self.folder(parent))
            .unwrap_or_default();
        let mut settings = folder.config.settings_for(path);
        settings.apply(&self.settings);
        Arc::new(File::new(path, host, input, folder.config, settings, folder.catalog))
    }

    /// The file at a canonical path, or why it can't be read.
    pub fn file(&self, path: &Path) -> Result<Arc<File>, String> {
        if let Some(file) = self.overlays.get(path) {
            return Ok(file.clone());
        }
        let load = || {
            let own = (path.to_path_buf(), stamp(path));
            let file = paths::read(path)
                .map(|bytes| self.parse(path, None, Input::Bytes(bytes)))
                .map_err(|error| paths::describe(&error));
            let entities = file
                .iter()
                .flat_map(|file| &file.module.entity_files)
                .map(|entity| (entity.clone(), stamp(entity)));
            Loaded { stamps: entities.chain([own]).collect(), file }
        };
        self.files.get(path, load).file
    }

    /// The file, if it has been read already.
    pub(super) fn known_file(&self, path: &Path) -> Option<Arc<File>> {
        self.overlays.get(path).cloned().or_else(|| self.files.peek(path)?.file.ok())
    }

    /// Puts a file in the place of what is on disk, or with `None` takes it away again.
    pub fn overlay(&mut self, path: &Path, file: Option<Arc<File>>) {
        let entities = file.iter().flat_map(|file| &file.module.entity_files);
        self.overlay_stamps
            .insert(path.into(), entities.map(|entity| (entity.clone(), stamp(entity))).collect());
        self.overlay_stamps.retain(|_, stamps| !stamps.is_empty());
        match file {
            Some(file) => self.overlays.insert(path.into(), file),
            None => self.overlays.remove(path),
        };
        self.files.retain(|known, _| known != path);
        self.reindex(path);
        self.forget_relations();
    }

    /// Forgets what has changed on disk. The overlays have to be made again, since their settings may differ.
    pub fn refresh(&mut self) {
        let is_current =
            |stamps: &[(PathBuf, Stamp)]| stamps.iter().all(|(path, known)| stamp(path) == *known);
        let mut same_settings = true;
        self.folders.retain(|_, folder| {
            same_settings &= is_current(&folder.stamps);
            true
        });
        self.files.retain(|_, loaded| same_settings && is_current(&loaded.stamps));
        self.files
            .values()
            .iter()
            .flat_map(|loaded| &loaded.file)
            .for_each(|file| file.forget_targets());
        self.folders.clear();
        self.areas.clear();
        self.indexes.clear();
        self.forget_relations();
    }

    /// The files that were read, or looked for, and are not as they were. Those under the roots may be left to a watcher.
    pub fn changed_on_disk(&self, roots_are_watched: bool) -> Vec<PathBuf> {
        let (folders, files) = (self.folders.values(), self.files.values());
        let of_files = files.iter().flat_map(|loaded| loaded.stamps.iter());
        let known = folders
            .iter()
            .flat_map(|folder| &folder.stamps)
            .chain(of_files)
            .chain(self.overlay_stamps.values().flatten());
        let is_watched =
            |path: &Path| roots_are_watched && self.roots.iter().any(|root| path.starts_with(root));
        known
            .filter(|(path, known)| !is_watched(path) && stamp(path) != *known)
            .map(|(path, _)| path.clone())
            .collect()
    }

    /// Whether a change to a path can change any result. The path may be a folder, which is all that a rename reports.
    pub fn may_matter(&mut self, path: &Path) -> bool {
        let mut is_entity = self
            .overlays
            .values()
            .any(|file| file.module.entity_files.iter().any(|entity| entity == path));
        self.files.retain(|_, loaded| {
            is_entity |= loaded.stamps.iter().any(|(known, _)| known.starts_with(path));
            true
        });
        let folder = path.parent().map(|folder| self.folder(folder)).unwrap_or_default();
        let is_setting = is_setting(path) || folder.catalog.paths().any(|catalog| catalog == path);
        let is_indexed =
            |index: &Arc<RwLock<Index>>| index.read().is_ok_and(|index| index.knows(path));
        let is_folder = path.is_dir() || self.indexes.values().iter().any(is_indexed);
        let is_hidden = path
            .components()
            .any(|part| [".git", "node_modules"].iter().any(|name| part.as_os_str() == *name));
        is_entity
            || is_setting
            || (!is_hidden
                && (is_folder
                    || path
                        .extension()
                        .is_none_or(|extension| extension == "ent" || extension == "dtd")
                    || folder.config.host_of(path).is_some()))
    }

    /// Forgets a file whose change the time stamp may not show.
    pub fn forget(&mut self, path: &Path) {
        self.files.retain(|_, loaded| {
            !is_setting(path) && loaded.stamps.iter().all(|(known, _)| known != path)
        });
    }

    fn forget_relations(&mut self) {
        self.importers.clear();
        self.entries.clear();
        self.contexts.clear();
    }

    pub(super) fn entry(&self, root: &Placed) -> Arc<Entry> {
        self.entries.get(&*root.at, || Arc::new(Entry::new(root.clone(), self)))
    }

    /// The context of a file that came from [`Workspace::file`].
    pub fn context(&self, file: &Arc<File>) -> Arc<Context> {
        let (roots, gap) = self.entry_roots(file);
        let key: ContextKey = (roots.iter().map(|root| root.at.clone()).collect(), gap.clone());
        let entries = || roots.iter().map(|root| self.entry(root)).collect();
        self.contexts.get(&key, || Arc::new(Context::new(entries(), gap, self.services)))
    }
}
