//! The files on disk and in the editor, each read once, and the imports between them.

mod areas;
mod cache;
mod entries;
mod hooks;
mod importers;
mod index;
mod mentions;

pub use cache::Cache;
pub use hooks::Hooks;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, RwLock};

use foldhash::HashMap;

use numpic_base::stopwatch::Stopwatch;

use crate::files::{self, Stamp, stamp};
use crate::host::Host;
use crate::project::catalog::{self, Catalog};
use crate::project::config::{self, Config, ConfigError};
use crate::project::{Context, Entry, File, Gap, Input, Settings, Surroundings, paths};
use areas::Areas;
use entries::Placed;
use importers::{Importers, Mentioners, Reach};
use index::{Area, Index};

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
struct Folder {
    pub config: Arc<Config>,
    pub error: Option<ConfigError>,
    pub catalog: Arc<Catalog>,
    /// Of the files that were looked for in this very folder.
    stamps: Vec<(PathBuf, Stamp)>,
}

/// The paths and the units of the entries, and why there may be more.
type ContextKey = (Vec<(OsString, u32)>, Option<Gap>);

/// Paths that are keys are canonical or tidy, so their bytes tell them apart. That is much quicker
/// than going by their components.
pub struct Workspace {
    hooks: Hooks,
    /// Choices from the command line or the editor, which win over `numpic.toml`.
    settings: Settings,
    /// The folders that the user works in.
    roots: Vec<PathBuf>,
    /// The folder that a command runs in, which counts as a root only for the files under it.
    cwd: Option<PathBuf>,
    /// For a file that the user reaches through a link, every path that they know it by.
    spellings: HashMap<PathBuf, Vec<Arc<Path>>>,
    /// Text that takes the place of what is on disk.
    overlays: HashMap<PathBuf, Arc<File>>,
    /// Of the external entities of each overlay.
    overlay_stamps: HashMap<PathBuf, Vec<(PathBuf, Stamp)>>,
    files: Cache<OsString, Loaded>,
    folders: Cache<OsString, Arc<Folder>>,
    areas: Cache<OsString, Arc<Areas>>,
    small_areas: Cache<Area, bool>,
    indexes: Cache<Area, Arc<RwLock<Index>>>,
    reaches: Cache<OsString, Arc<Reach>>,
    /// By a file name, for an area or else for the overlays.
    mentioners: Cache<(Option<Area>, String), Arc<Mentioners>>,
    importers: Cache<OsString, Arc<Importers>>,
    entries: Cache<(OsString, u32), Arc<Entry>>,
    contexts: Cache<ContextKey, Arc<Context>>,
}

impl Workspace {
    pub fn new(hooks: Hooks, settings: Settings, roots: Vec<PathBuf>) -> Workspace {
        Workspace {
            hooks,
            settings,
            roots,
            cwd: None,
            spellings: HashMap::default(),
            overlays: HashMap::default(),
            overlay_stamps: HashMap::default(),
            files: Cache::default(),
            folders: Cache::default(),
            areas: Cache::default(),
            small_areas: Cache::default(),
            indexes: Cache::default(),
            reaches: Cache::default(),
            mentioners: Cache::default(),
            importers: Cache::default(),
            entries: Cache::default(),
            contexts: Cache::default(),
        }
    }

    pub fn within(self, cwd: PathBuf) -> Workspace {
        Workspace { cwd: Some(cwd), ..self }
    }

    /// The files as they are now, for another thread. It finds their relations anew.
    pub fn snapshot(&self) -> Workspace {
        Workspace {
            cwd: self.cwd.clone(),
            spellings: self.spellings.clone(),
            overlays: self.overlays.clone(),
            files: self.files.clone(),
            folders: self.folders.clone(),
            ..Workspace::new(self.hooks.clone(), self.settings.clone(), self.roots.clone())
        }
    }

    /// The folder that the user works in, if it is above another, and may be a project.
    pub fn folder_around(&self, inner: &Path) -> Option<&Path> {
        let mut folders = self.roots.iter().chain(&self.cwd).map(PathBuf::as_path);
        folders.find(|folder| inner.starts_with(folder) && areas::may_be_project(folder))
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
    fn placed(&self, file: &Arc<File>) -> Vec<Placed> {
        let spellings =
            self.spellings.get(&*file.path).map_or(std::slice::from_ref(&file.path), Vec::as_slice);
        spellings.iter().map(|at| Placed { file: file.clone(), at: at.clone() }).collect()
    }

    fn folder(&self, folder: &Path) -> Arc<Folder> {
        self.folders.get(folder.as_os_str(), || {
            let parent = folder.parent().map(|parent| self.folder(parent));
            let mut found = parent.as_deref().cloned().unwrap_or_default();
            let (config, catalog) =
                (folder.join(config::FILE_NAME), folder.join(catalog::FILE_NAME));
            let [of_config, of_catalog] = [&config, &catalog].map(|it| files::metadata(it).ok());
            let is_configured = of_config.is_some();
            if is_configured {
                tracing::info!(path = ?config, "configuration");
                (found.config, found.error) = match Config::load(&config, &self.hooks.rule_names) {
                    Ok(config) => (Arc::new(config), None),
                    Err(error) => (Arc::default(), Some(error)),
                };
            }
            let has_catalog = of_catalog.as_ref().is_some_and(|it| it.kind == files::Kind::File);
            if (is_configured && !found.config.catalogs.is_empty()) || has_catalog {
                let nearest_first =
                    [&found.config.catalogs, std::slice::from_ref(&catalog), found.catalog.first()];
                found.catalog = Arc::new(Catalog::load(nearest_first.concat()));
            }
            let is_own = found.catalog.first().contains(&catalog);
            let named = found.catalog.paths().take(if is_own { usize::MAX } else { 0 }).cloned();
            let own = [(config, of_config), (catalog, of_catalog)];
            let own = own.map(|(path, metadata)| (path, metadata.and_then(|it| it.stamp())));
            found.stamps = named.map(|path| (path.clone(), stamp(&path))).chain(own).collect();
            Arc::new(found)
        })
    }

    /// The nearest `numpic.toml` at or above a canonical folder.
    pub fn config(&self, folder: &Path) -> Result<Arc<Config>, ConfigError> {
        let found = self.folder(folder);
        found.error.clone().map_or(Ok(found.config.clone()), Err)
    }

    /// The catalogs that apply to the files of a folder.
    pub fn catalog(&self, folder: &Path) -> Arc<Catalog> {
        self.folder(folder).catalog.clone()
    }

    /// Reads text as if it stood at a canonical path. Nothing else sees it.
    pub fn parse(&self, path: &Path, host: Option<Host>, input: Input) -> Arc<File> {
        let folder = path
            .parent()
            .filter(|parent| parent.is_absolute())
            .map(|parent| self.folder(parent))
            .unwrap_or_default();
        let mut settings = folder.config.settings_for(path);
        settings.apply(&self.settings);
        let (config, catalog) = (folder.config.clone(), folder.catalog.clone());
        let time = Stopwatch::start();
        let file = File::new(path, host, input, Surroundings { config, settings, catalog });
        tracing::debug!(?path, parts = file.module.slots.len(), ?time, "read");
        Arc::new(file)
    }

    /// The file at a canonical path, or why it can't be read.
    pub fn file(&self, path: &Path) -> Result<Arc<File>, String> {
        if let Some(file) = self.overlays.get(path) {
            return Ok(file.clone());
        }
        let load = || {
            // A command ends before it would look for changes.
            let own = (path.to_path_buf(), if self.cwd.is_some() { None } else { stamp(path) });
            let file = files::read(path)
                .map(|bytes| self.parse(path, None, Input::Bytes(bytes)))
                .map_err(|error| paths::describe(&error));
            let entities = file
                .iter()
                .flat_map(|file| &file.module.entity_files)
                .map(|entity| (entity.clone(), stamp(entity)));
            Loaded { stamps: entities.chain([own]).collect(), file }
        };
        self.files.get(path.as_os_str(), load).file
    }

    /// The file, if it has been read already.
    fn known_file(&self, path: &Path) -> Option<Arc<File>> {
        self.overlays.get(path).cloned().or_else(|| self.files.peek(path.as_os_str())?.file.ok())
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
        self.files.remove(path.as_os_str());
        self.reindex(path);
        self.forget_relations();
    }

    /// Forgets what has changed on disk. The overlays have to be made again, since their settings
    /// may differ.
    pub fn refresh(&mut self) {
        let is_current =
            |stamps: &[(PathBuf, Stamp)]| stamps.iter().all(|(path, known)| stamp(path) == *known);
        let same_settings = self.folders.values().iter().all(|folder| is_current(&folder.stamps));
        self.files.retain(|_, loaded| same_settings && is_current(&loaded.stamps));
        self.files
            .values()
            .iter()
            .flat_map(|loaded| &loaded.file)
            .for_each(|file| file.forget_targets());
        self.folders.clear();
        self.areas.clear();
        self.small_areas.clear();
        self.indexes.clear();
        self.forget_relations();
    }

    pub fn is_in_roots(&self, path: &Path) -> bool {
        self.roots.iter().any(|root| path.starts_with(root))
    }

    /// The files that were read, or looked for, and are not as they were. Those under the roots may
    /// be left to a watcher.
    pub fn changed_on_disk(&self, roots_are_watched: bool) -> Vec<PathBuf> {
        let (folders, files) = (self.folders.values(), self.files.values());
        let of_files = files.iter().flat_map(|loaded| loaded.stamps.iter());
        let known = folders
            .iter()
            .flat_map(|folder| &folder.stamps)
            .chain(of_files)
            .chain(self.overlay_stamps.values().flatten());
        let is_watched = |path: &Path| roots_are_watched && self.is_in_roots(path);
        known
            .filter(|(path, known)| !is_watched(path) && stamp(path) != *known)
            .map(|(path, _)| path.clone())
            .collect()
    }

    /// Whether a change to a path can change any result. The path may be a folder, which is all
    /// that a rename reports.
    pub fn may_matter(&self, path: &Path) -> bool {
        let is_named =
            |file: &Arc<File>| file.module.entity_files.iter().any(|entity| entity == path);
        let was_read =
            |loaded: &Loaded| loaded.stamps.iter().any(|(known, _)| known.starts_with(path));
        let is_entity =
            self.overlays.values().any(is_named) || self.files.values().iter().any(was_read);
        let folder = path.parent().map(|folder| self.folder(folder)).unwrap_or_default();
        let is_setting = is_setting(path) || folder.catalog.paths().any(|catalog| catalog == path);
        let is_indexed =
            |index: &Arc<RwLock<Index>>| index.read().is_ok_and(|index| index.knows(path));
        let is_folder = files::is_folder(path) || self.indexes.values().iter().any(is_indexed);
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

    /// Frees a file that has been checked, if no other needs it.
    pub fn release(&self, file: &File, context: &Context) {
        if context.files().any(|other| !other.is(file)) || file.imports().next().is_some() {
            return;
        }
        let path = file.path.as_os_str();
        let entries: Vec<_> =
            (0..file.module.units.len() as u32).map(|unit| (path.into(), unit)).collect();
        entries.iter().for_each(|key| self.entries.remove(key));
        self.contexts.remove(&(entries, None));
        self.files.remove(path);
    }

    fn forget_relations(&mut self) {
        self.reaches.clear();
        self.mentioners.clear();
        self.importers.clear();
        self.entries.clear();
        self.contexts.clear();
    }

    fn entry(&self, root: &Placed, unit: u32) -> Arc<Entry> {
        let key = (root.at.as_os_str().into(), unit);
        self.entries.get(&key, || Arc::new(entries::build(root.clone(), unit, self)))
    }

    /// The entries of a file by itself, without a search for its importers.
    pub fn own_entries(&self, file: &Arc<File>) -> Vec<Arc<Entry>> {
        let placed = &self.placed(file)[0];
        (0..file.module.units.len() as u32).map(|unit| self.entry(placed, unit)).collect()
    }

    /// The context of a file that came from [`Workspace::file`]. Each unit of a root is an entry.
    pub fn context(&self, file: &Arc<File>) -> Arc<Context> {
        let ((above, gap), own) = (self.entry_roots(file), self.placed(file));
        let units = |root: &Placed| 0..root.file.module.units.len() as u32;
        let mut roots: Vec<(&Placed, u32)> =
            above.iter().flat_map(|root| units(root).map(move |unit| (root, unit))).collect();
        if !above.iter().any(|root| root.file.is(file)) {
            roots.extend(units(&own[0]).skip(1).map(|unit| (&own[0], unit)));
        }
        let paths = roots.iter().map(|(root, unit)| (root.at.as_os_str().into(), *unit)).collect();
        let entries = || roots.iter().map(|(root, unit)| self.entry(root, *unit)).collect();
        self.contexts.get(&(paths, gap.clone()), || Arc::new(Context::new(entries(), gap)))
    }
}
