//! One file: its text, what it holds, and the settings that apply to it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

use super::catalog::Catalog;
use super::config::Config;
use super::encoding::{self, Decoded, Encoding, Undecodable};
use super::{Formats, Member, Services, Settings, paths};
use crate::host::{self, Host, Module, QName, Substance};
use crate::limits;
use crate::text::Span;

#[derive(Debug)]
pub struct File {
    /// The canonical path.
    pub path: Arc<Path>,
    /// Without a byte-order mark, and with U+FFFD for the bytes that can't be read.
    pub text: String,
    pub encoding: Encoding,
    pub undecodable: Option<Undecodable>,
    /// Whether the file is beyond the limit on size, and so has no text.
    pub is_too_large: bool,
    pub module: Module,
    pub config: Arc<Config>,
    pub settings: Settings,
    pub(super) catalog: Arc<Catalog>,
    /// By the path that the file is reached by: for each import, the file that it names.
    targets: Mutex<Vec<(Arc<Path>, Targets)>>,
    /// The decimal formats of an XQuery module, which are its own.
    pub(super) own_formats: OnceLock<Formats>,
    names: OnceLock<Names>,
    formatting_sites: OnceLock<Vec<usize>>,
}

/// A file, and the path that it is reached by. That may go through links, and its imports are relative to it.
#[derive(Clone)]
pub(super) struct Placed {
    pub file: Arc<File>,
    pub at: Arc<Path>,
}

type Targets = Arc<[Option<Target>]>;

/// The file that an import names.
#[derive(Clone, Debug)]
pub(super) struct Target {
    pub at: Arc<Path>,
    /// The canonical path.
    pub real: PathBuf,
    /// Whether its name is that of a file that is checked.
    pub is_indexed: bool,
}

/// A place in any file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    pub path: Arc<Path>,
    pub span: Span,
}

/// The indexes of the global variables and of the routines, by name.
#[derive(Debug, Default)]
struct Names {
    globals: HashMap<QName, Vec<usize>>,
    routines: HashMap<QName, Vec<usize>>,
}

/// What a file is made from.
pub enum Input {
    Bytes(Vec<u8>),
    Text(String),
}

impl File {
    pub(super) fn new(
        path: &Path,
        host: Option<Host>,
        input: Input,
        config: Arc<Config>,
        settings: Settings,
        catalog: Arc<Catalog>,
    ) -> File {
        let size = match &input {
            Input::Bytes(bytes) => bytes.len(),
            Input::Text(text) => text.len(),
        };
        let is_too_large = size > limits::FILE_SIZE;
        let plain = |text| Decoded { text, encoding: Encoding::default(), fault: None };
        let Decoded { text, encoding, fault: undecodable } = match input {
            _ if is_too_large => plain(String::new()),
            Input::Text(text) => plain(text),
            Input::Bytes(bytes) => encoding::decode(bytes),
        };
        let host = host
            .or_else(|| config.host_of(path))
            .unwrap_or(if text.trim_start().starts_with('<') { Host::Xslt } else { Host::XQuery });
        let load = |base: &Path, identifier: host::xml::Identifier| {
            let path = paths::canonical(&catalog.locate_entity(base, identifier)?);
            let text = encoding::decode(paths::read(&path).ok()?).exact().ok()?;
            Some((path, text))
        };
        let module = if is_too_large || (text.is_empty() && undecodable.is_some()) {
            let substance = if host == Host::Schematron && !is_too_large {
                Substance::Circuit
            } else {
                Substance::Code
            };
            Module { host, substance, incomplete: true, ..Module::default() }
        } else {
            host::read(host, &text, path, &load)
        };
        let (targets, own_formats, names, formatting_sites) = Default::default();
        File {
            path: path.into(),
            text,
            encoding,
            undecodable,
            is_too_large,
            module,
            config,
            settings,
            catalog,
            targets,
            own_formats,
            names,
            formatting_sites,
        }
    }

    pub fn location(&self, span: Span) -> Location {
        Location { path: self.path.clone(), span }
    }

    pub fn is(&self, other: &File) -> bool {
        std::ptr::eq(self, other)
    }

    fn names(&self) -> &Names {
        self.names.get_or_init(|| {
            let mut names = Names::default();
            for (index, binding) in
                self.module.bindings.iter().enumerate().filter(|(_, binding)| binding.is_global)
            {
                names.globals.entry(binding.name.clone()).or_default().push(index);
            }
            for (index, routine) in self.module.routines.iter().enumerate() {
                names.routines.entry(routine.name.clone()).or_default().push(index);
            }
            names
        })
    }

    pub fn globals(&self, name: &QName) -> impl Iterator<Item = &host::Binding> + use<'_> {
        self.names()
            .globals
            .get(name)
            .into_iter()
            .flatten()
            .map(|&index| &self.module.bindings[index])
    }

    pub fn routines(&self, name: &QName) -> impl Iterator<Item = &host::Routine> + use<'_> {
        self.names()
            .routines
            .get(name)
            .into_iter()
            .flatten()
            .map(|&index| &self.module.routines[index])
    }

    /// The sites whose text may call a function that takes a picture.
    pub fn formatting_sites(&self) -> impl Iterator<Item = &host::Site> {
        let find = || {
            let finder = memchr::memmem::Finder::new("format-");
            (0..self.module.sites.len())
                .filter(|&index| {
                    finder.find(self.module.sites[index].source.text.as_bytes()).is_some()
                })
                .collect()
        };
        self.formatting_sites.get_or_init(find).iter().map(|&index| &self.module.sites[index])
    }

    /// `members` give the static variables of a shadow attribute.
    pub(super) fn target(
        &self,
        at: &Path,
        import: &host::Import,
        members: &[Member],
        services: &Services,
    ) -> Option<Target> {
        let path = self.catalog.locate(
            at,
            &import.bases,
            (services.text)(self, &import.location, members)?.trim(),
        )?;
        Some(Target {
            real: paths::canonical(&path),
            is_indexed: self.config.host_of(&path).is_some(),
            at: path.into(),
        })
    }

    pub(super) fn targets(&self, at: &Arc<Path>, services: &Services) -> Targets {
        let mut known = self.targets.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, targets)) =
            known.iter().find(|(path, _)| path.as_os_str() == at.as_os_str())
        {
            return targets.clone();
        }
        let targets: Targets = self
            .module
            .imports
            .iter()
            .map(|import| self.target(at, import, &[], services))
            .collect();
        known.push((at.clone(), targets.clone()));
        targets
    }

    /// For a change on disk, which may change where a link or a name leads.
    pub(super) fn forget_targets(&self) {
        self.targets.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}
