//! OASIS XML Catalogs 1.1, as far as they map an identifier to a local file. Sections 7.1.2 and
//! 7.2.2 give the order.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use numpic_base::text::collapse;
use url::Url;

use super::{encoding, paths};
use crate::host::xml::{Doctype, Document, Element, Identifier};

pub const FILE_NAME: &str = "catalog.xml";
pub const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

#[derive(Debug, Default)]
pub struct Catalog {
    /// The files that a search starts with, in order.
    first: Vec<PathBuf>,
    /// Those and all that they name. `None` is a file that is no catalog.
    files: HashMap<PathBuf, Option<CatalogFile>>,
}

#[derive(Debug, Default)]
struct CatalogFile {
    /// In the order in which they are tried.
    entries: Vec<Entry>,
    next: Vec<Url>,
}

#[derive(Debug)]
struct Entry {
    key: Key,
    kind: Kind,
    text: String,
    target: Url,
}

/// What an entry is looked up by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Key {
    Uri,
    System,
    Public,
}

/// In the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Whole,
    Prefix,
    Suffix,
    Delegate,
}

/// For each element, the attributes that hold its text and its target.
const ELEMENTS: [(&str, Key, Kind, &str, &str); 10] = [
    ("uri", Key::Uri, Kind::Whole, "name", "uri"),
    ("rewriteURI", Key::Uri, Kind::Prefix, "uriStartString", "rewritePrefix"),
    ("uriSuffix", Key::Uri, Kind::Suffix, "uriSuffix", "uri"),
    ("delegateURI", Key::Uri, Kind::Delegate, "uriStartString", "catalog"),
    ("system", Key::System, Kind::Whole, "systemId", "uri"),
    ("rewriteSystem", Key::System, Kind::Prefix, "systemIdStartString", "rewritePrefix"),
    ("systemSuffix", Key::System, Kind::Suffix, "systemIdSuffix", "uri"),
    ("delegateSystem", Key::System, Kind::Delegate, "systemIdStartString", "catalog"),
    ("public", Key::Public, Kind::Whole, "publicId", "uri"),
    ("delegatePublic", Key::Public, Kind::Delegate, "publicIdStartString", "catalog"),
];

impl Entry {
    fn matches(&self, key: Key, identifier: &str) -> bool {
        self.key == key
            && match self.kind {
                Kind::Whole => identifier == self.text,
                Kind::Prefix | Kind::Delegate => identifier.starts_with(&self.text),
                Kind::Suffix => identifier.ends_with(&self.text),
            }
    }
}

impl CatalogFile {
    fn read(path: &Path) -> Option<CatalogFile> {
        let text = encoding::text_at(path)?;
        // The DTD of catalogs declares their namespace.
        if !text.contains(NAMESPACE) && !text.contains("-//OASIS//DTD") {
            return None;
        }
        let doctype = Doctype::read(&text, path, &|_, _| None);
        let document = Document::parse(&text, &doctype);
        let root = document.roots().next().filter(|root| root.split_name().1 == "catalog")?;
        let mut file = CatalogFile::default();
        file.element(root, &Url::from_file_path(path).ok()?, true);
        file.entries.sort_by_key(|entry| (entry.kind, Reverse(entry.text.len())));
        Some(file)
    }

    fn element(&mut self, element: Element, base: &Url, prefers_public: bool) -> Option<()> {
        let base = base.join(&element.text_of("xml:base").unwrap_or_default()).ok()?;
        let prefers_public =
            element.text_of("prefer").map_or(prefers_public, |prefer| prefer != "system");
        let (name, uri) =
            (element.split_name().1, |attribute| base.join(&element.text_of(attribute)?).ok());
        match ELEMENTS.iter().find(|(known, ..)| *known == name) {
            // An entity always has a system identifier too.
            Some((_, Key::Public, ..)) if !prefers_public => {}
            Some(&(_, key, kind, text, target)) => self.entries.push(Entry {
                key,
                kind,
                text: collapse(&element.text_of(text)?),
                target: uri(target)?,
            }),
            None if name == "nextCatalog" => self.next.push(uri("catalog")?),
            None => {
                for child in element.elements() {
                    numpic_base::limits::recurse(|| self.element(child, &base, prefers_public));
                }
            }
        }
        Some(())
    }
}

/// `from` is the catalog that names it.
fn catalog_at(uri: &Url, from: &Path) -> Option<PathBuf> {
    paths::local_file(uri, &[from]).map(|path| paths::canonical(&path))
}

impl Catalog {
    pub fn load(first: Vec<PathBuf>) -> Catalog {
        let (mut files, mut pending) = (HashMap::default(), first.clone());
        while let Some(path) = pending.pop() {
            files.entry(path).or_insert_with_key(|path| {
                let file = CatalogFile::read(path)?;
                let delegates = file.entries.iter().filter(|entry| entry.kind == Kind::Delegate);
                let named = delegates.map(|entry| &entry.target).chain(&file.next);
                pending.extend(named.filter_map(|uri| catalog_at(uri, path)));
                Some(file)
            });
        }
        Catalog { first, files }
    }

    pub fn first(&self) -> &[PathBuf] {
        &self.first
    }

    /// Every file that was read, or looked for.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.keys()
    }

    pub fn is_empty(&self) -> bool {
        self.files.values().flatten().all(|file| file.entries.is_empty())
    }

    /// Each file is asked for all the identifiers before the next file is.
    fn resolve(&self, identifiers: &[(Key, &str)]) -> Option<Url> {
        let mut pending: Vec<PathBuf> = self.first.iter().rev().cloned().collect();
        let mut seen = HashSet::default();
        while let Some(path) = pending.pop() {
            let (Some(Some(file)), true) = (self.files.get(&path), seen.insert(path.clone()))
            else {
                continue;
            };
            let found = identifiers.iter().find_map(|&(key, identifier)| {
                Some((
                    file.entries.iter().find(|entry| entry.matches(key, identifier))?,
                    identifier,
                ))
            });
            match found {
                None => {
                    pending.extend(file.next.iter().rev().filter_map(|uri| catalog_at(uri, &path)))
                }
                Some((entry, identifier)) => match entry.kind {
                    Kind::Whole | Kind::Suffix => return Some(entry.target.clone()),
                    Kind::Prefix => {
                        return Url::parse(&format!(
                            "{}{}",
                            entry.target,
                            &identifier[entry.text.len()..]
                        ))
                        .ok();
                    }
                    // Only the delegates are searched from here on.
                    Kind::Delegate => {
                        let delegates = file
                            .entries
                            .iter()
                            .rev()
                            .filter(|other| other.matches(entry.key, identifier));
                        pending = delegates
                            .filter_map(|delegate| catalog_at(&delegate.target, &path))
                            .collect();
                    }
                },
            }
        }
        None
    }

    /// The local file that a reference in a file stands for. Processors try `system` entries for it
    /// too.
    pub fn locate(&self, file: &Path, bases: &[String], reference: &str) -> Option<PathBuf> {
        let absolute = paths::join(file, bases, reference);
        let spellings =
            |key| [(key, reference), (key, absolute.as_ref().map_or(reference, Url::as_str))];
        let mapped =
            self.resolve(&spellings(Key::Uri)).or_else(|| self.resolve(&spellings(Key::System)));
        self.file_at(&mapped.or(absolute)?, file)
    }

    /// A file may lead to its own computer, and to that of a catalog.
    fn file_at(&self, uri: &Url, from: &Path) -> Option<PathBuf> {
        let near = Vec::from_iter(self.first.iter().map(PathBuf::as_path).chain([from]));
        paths::local_file(uri, &near)
    }

    /// The local file of an external entity.
    pub fn locate_entity(&self, file: &Path, identifier: Identifier) -> Option<PathBuf> {
        let mapped = self.mapping_of_entity(file, identifier);
        self.file_at(&mapped.or_else(|| paths::join(file, &[], identifier.system))?, file)
    }

    /// What an entry maps an external entity to, if one does.
    pub fn mapping_of_entity(&self, file: &Path, identifier: Identifier) -> Option<Url> {
        let (absolute, public) =
            (paths::join(file, &[], identifier.system), identifier.public.map(collapse));
        let mut identifiers = vec![(Key::System, identifier.system)];
        identifiers.extend(absolute.as_ref().map(|uri| (Key::System, uri.as_str())));
        identifiers.extend(public.as_deref().map(|public| (Key::Public, public)));
        let as_uris = identifiers.iter().filter(|(key, _)| *key == Key::System);
        let as_uris = Vec::from_iter(as_uris.map(|(_, text)| (Key::Uri, *text)));
        self.resolve(&identifiers).or_else(|| self.resolve(&as_uris))
    }
}
