//! One file: its text, what it holds, and the settings that apply to it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use numpic_base::limits;
use numpic_base::text::Span;

use super::catalog::Catalog;
use super::config::Config;
use super::encoding::{self, Decoded, Encoding, Undecodable};
use super::location::Location;
use super::signs::{Sign, signs_in};
use super::{Formats, Settings, paths};
use crate::files;
use crate::host::sheet::{self, Sheet};
use crate::host::xml::Identifier;
use crate::host::{self, Earlier, Host, Markup, Module, Substance};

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
    pub catalog: Arc<Catalog>,
    /// By the path that the file is reached by: for each import, the file that it names.
    targets: Mutex<Vec<(Arc<Path>, Targets)>>,
    /// The decimal formats of an XQuery module, which are its own.
    pub(super) own_formats: OnceLock<Formats>,
    signs: OnceLock<Vec<Sign>>,
    /// For each unit, once a run has asked for one.
    sheets: OnceLock<Vec<OnceLock<Option<Sheet>>>>,
}

/// What a file takes from its folder and from the user.
pub struct Surroundings {
    pub config: Arc<Config>,
    pub settings: Settings,
    pub catalog: Arc<Catalog>,
}

type Targets = Arc<[Option<Target>]>;

/// The file that an import names.
#[derive(Clone, Debug)]
pub struct Target {
    pub at: Arc<Path>,
    /// The canonical path.
    pub real: PathBuf,
    /// Whether its name is that of a file that is checked.
    pub is_indexed: bool,
}

/// What a file is made from.
pub enum Input<'e> {
    Bytes(Vec<u8>),
    Text(String),
    /// The text that an edit has made of a file.
    Edit(&'e File, String),
}

fn entity(catalog: &Catalog, base: &Path, identifier: Identifier) -> Option<(PathBuf, String)> {
    let path = paths::canonical(&catalog.locate_entity(base, identifier)?);
    let text = encoding::decode(files::read(&path).ok()?).exact().ok()?;
    Some((path, text))
}

impl File {
    pub fn new(path: &Path, host: Option<Host>, input: Input, around: Surroundings) -> File {
        let Surroundings { config, settings, catalog } = around;
        let (size, earlier) = match &input {
            Input::Bytes(bytes) => (bytes.len(), None),
            Input::Text(text) => (text.len(), None),
            Input::Edit(old, text) => {
                (text.len(), Some(Earlier { text: &old.text, module: &old.module }))
            }
        };
        let is_too_large = size > limits::FILE_SIZE;
        let plain = |text| Decoded { text, encoding: Encoding::default(), fault: None };
        let Decoded { text, encoding, fault: undecodable } = match input {
            _ if is_too_large => plain(String::new()),
            Input::Text(text) | Input::Edit(_, text) => plain(text),
            Input::Bytes(bytes) => encoding::decode(bytes),
        };
        let by_look = || if text.trim_start().starts_with('<') { Host::Xslt } else { Host::XQuery };
        let host = host.or_else(|| config.host_of(path)).unwrap_or_else(by_look);
        let load = |base: &Path, identifier: Identifier| entity(&catalog, base, identifier);
        let module = if is_too_large || (text.is_empty() && undecodable.is_some()) {
            let is_circuit = host == Host::Schematron && !is_too_large;
            let mut module =
                Module::unread(host, if is_circuit { Substance::Circuit } else { Substance::Code });
            module.incomplete = true;
            module
        } else {
            host::read(host, &text, path, &load, earlier)
        };
        let (path, (targets, own_formats, signs, sheets)) = (path.into(), Default::default());
        File {
            path,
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
            signs,
            sheets,
        }
    }

    /// The instructions of a unit, if that is a well-formed stylesheet or Schematron schema.
    pub fn sheet(&self, unit: u32) -> Option<&Sheet> {
        let units = &self.module.units;
        let sheets = self.sheets.get_or_init(|| units.iter().map(|_| OnceLock::new()).collect());
        let own = &units[unit as usize];
        let read = || {
            let has_instructions = matches!(own.header.host, Host::Xslt | Host::Schematron);
            if !has_instructions || self.module.substance != Substance::Code {
                return None;
            }
            let load = |base: &Path, id: Identifier| entity(&self.catalog, base, id);
            sheet::sheet(&self.text, &self.path, &load, own, unit)
        };
        sheets[unit as usize].get_or_init(read).as_ref()
    }

    /// The offsets at which a word starts in the text. After an edit, only the new text is searched.
    pub fn find(&self, word: &str) -> Arc<[usize]> {
        self.module.searches.find(&self.text, word)
    }

    pub(super) fn signs(&self) -> &[Sign] {
        self.signs.get_or_init(|| signs_in(self))
    }

    /// Its elements, if it is well-formed XML.
    pub fn outline(&self) -> Option<Markup> {
        host::outline(&self.text, &self.path, &|base, id| entity(&self.catalog, base, id))
    }

    pub fn location(&self, span: Span) -> Location {
        Location { path: self.path.clone(), span }
    }

    pub fn is(&self, other: &File) -> bool {
        std::ptr::eq(self, other)
    }

    /// Tells this file from all others while it lives.
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    /// What the imports name when the file is reached by a path. It is found once.
    pub fn targets(&self, at: &Arc<Path>, find: impl FnOnce() -> Targets) -> Targets {
        let mut known = self.targets.lock().unwrap_or_else(PoisonError::into_inner);
        let index = known.iter().position(|(path, _)| path.as_os_str() == at.as_os_str());
        let index = index.unwrap_or_else(|| {
            known.push((at.clone(), find()));
            known.len() - 1
        });
        known[index].1.clone()
    }

    /// For a change on disk, which may change where a link or a name leads.
    pub fn forget_targets(&self) {
        self.targets.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}
