//! The DTD of a document, with the parts of it that are in other files.

use std::cell::{LazyCell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use numpic_base::limits;
use numpic_base::text::{is_space, quoted};

use super::{Identity, NodeRef};
use crate::files::{self, Stamp, stamp};
use crate::host::xml::{Doctype, Identifier};
use crate::project::catalog::{self, Catalog};
use crate::project::config::{self, Config};
use crate::project::{encoding, paths};

#[derive(Default)]
pub struct Dtd {
    pub(super) doctype: Doctype,
    /// What names a part that can't be read, if one could change the document.
    unread: Option<String>,
    /// The files that were read or looked for, as they were.
    files: Vec<(PathBuf, Stamp)>,
}

/// Where the parts of a DTD are looked for.
struct Surroundings {
    catalog: Catalog,
    /// A document may come from anyone. So without a catalog, it leads to no file outside this
    /// folder.
    project: PathBuf,
    files: Vec<PathBuf>,
}

impl Surroundings {
    fn of(folder: &Path) -> Surroundings {
        let in_each = |name| folder.ancestors().map(move |above| above.join(name));
        let config = in_each(config::FILE_NAME).find(|path| files::is_file(path));
        let mut catalogs = config.as_deref().map_or(Vec::new(), Config::catalogs_in);
        catalogs.extend(in_each(catalog::FILE_NAME));
        let marker = config.or_else(|| in_each(".git").find(|path| files::exists(path)));
        let project = marker.as_deref().and_then(Path::parent).unwrap_or(folder).into();
        let catalog = Catalog::load(catalogs);
        let files = catalog.paths().cloned().chain(in_each(config::FILE_NAME)).collect();
        Surroundings { catalog, project, files }
    }

    /// The file for an identifier that stands in another, if it may be read.
    fn locate(&self, base: &Path, identifier: Identifier) -> Option<PathBuf> {
        let path = self.catalog.locate_entity(base, identifier)?;
        let is_mapped = || self.catalog.mapping_of_entity(base, identifier).is_some();
        let real = paths::canonical(&path);
        // A DTD that a catalog has led to brings its own modules.
        (real.starts_with(&self.project) || !base.starts_with(&self.project) || is_mapped())
            .then_some(real)
    }
}

/// Whether the XML declaration says that no other file changes the document.
fn is_standalone(text: &str) -> bool {
    let declaration = text.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>"));
    let value = declaration.and_then(|(inside, _)| inside.split_once("standalone"));
    value.is_some_and(|(_, value)| value.contains("yes"))
}

impl Dtd {
    /// That of a text, if it has one. A text that is in no file leads to no other.
    pub(super) fn of(text: &str, path: Option<&Path>) -> Option<Arc<Dtd>> {
        // Many inputs share one DTD, which may be much longer than they are.
        const KEPT: usize = 4;
        static LATEST: Mutex<Vec<(PathBuf, String, Arc<Dtd>)>> = Mutex::new(Vec::new());
        let doctype = Doctype::read(text, Path::new(""), &|_, _| None);
        let is_all_here = !doctype.partial && doctype.entities.values().all(Option::is_some);
        let (Some((path, folder)), false) =
            (path.and_then(|path| Some((path, path.parent()?))), is_all_here)
        else {
            let unread = doctype.partial.then(|| "in another file".into());
            return (doctype.end > 0).then(|| Arc::new(Dtd { doctype, unread, files: Vec::new() }));
        };
        let prolog = &text[..doctype.end];
        let latest = || LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        let known = latest().iter().rfind(|it| it.0 == folder && it.1 == prolog).cloned();
        if let Some((.., known)) = known.filter(|(.., known)| known.is_current()) {
            return Some(known);
        }
        let (dtd, mut latest) = (Arc::new(Dtd::read(prolog, path, folder)), latest());
        latest.push((folder.into(), prolog.into(), dtd.clone()));
        if latest.len() > KEPT {
            latest.remove(0);
        }
        Some(dtd)
    }

    fn read(prolog: &str, path: &Path, folder: &Path) -> Dtd {
        let around = LazyCell::new(|| Surroundings::of(folder));
        let (files, missing) = (RefCell::new(Vec::new()), RefCell::new(None));
        let load = |base: &Path, identifier: Identifier| {
            let loaded = around.locate(base, identifier).and_then(|path| {
                files.borrow_mut().push((path.clone(), stamp(&path)));
                let bytes = files::read_start(&path, limits::ENTITY_EXPANSION).ok()?;
                Some((path, encoding::decode(bytes).exact().ok()?))
            });
            if loaded.is_none() {
                missing.replace(Some(quoted(identifier.system)));
            }
            loaded
        };
        let (doctype, mut files) = (Doctype::read(prolog, path, &load), files.take());
        files.extend(around.files.iter().map(|path| (path.clone(), stamp(path))));
        let unread = (doctype.partial && !is_standalone(prolog))
            .then(|| missing.take().unwrap_or("in another file".into()));
        Dtd { doctype, unread, files }
    }

    /// Whether all its files are as they were.
    pub fn is_current(&self) -> bool {
        self.files.iter().all(|(path, known)| stamp(path) == *known)
    }

    /// The files that were read or looked for.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().map(|(path, _)| path)
    }

    /// Whether it says that an element with this name holds only elements.
    pub fn has_element_content(&self, name: &str) -> bool {
        self.doctype.has_element_content.get(name) == Some(&true)
    }

    pub fn has_any_element_content(&self) -> bool {
        self.doctype.has_element_content.values().any(|has| *has)
    }
}

impl NodeRef {
    /// That of its document, or of one that it has copies from.
    pub fn dtd(&self) -> Option<&Arc<Dtd>> {
        self.tree.dtd.as_ref()
    }

    /// If a part of that DTD can't be read, the words for it: its name, or "in another file".
    pub fn unread_dtd(&self) -> Option<&str> {
        self.dtd()?.unread.as_deref()
    }
}

/// The value of a default as it is written, with its references expanded.
pub(super) fn default_value(doctype: &Doctype, written: &str) -> Option<String> {
    let written = written.replace("\r\n", " ").replace(is_space, " ");
    super::entities::attribute_value(doctype, &written)
}

pub(super) fn identity(declared: &str) -> Option<Identity> {
    match declared {
        "ID" => Some(Identity::Id),
        "IDREF" | "IDREFS" => Some(Identity::Reference),
        _ => None,
    }
}
