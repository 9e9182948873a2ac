//! The XSDs of a project that its inputs are valid against.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;
use numpic_model::project::catalog::Catalog;
use numpic_model::project::wildcards::{self, has_extension};

use super::documents::Kind;
use super::fitting::nearness;
use crate::probe::{Library, Outline};

/// The XSDs that are tried for one document, of those that declare its root element.
const TRIED: usize = 6;

pub struct Schemas<'s> {
    project: &'s Path,
    catalog: &'s Arc<Catalog>,
    files: Vec<&'s Path>,
    library: RefCell<Library>,
    /// For each document that has been looked at, the file or the folder that takes it.
    taking: RefCell<HashMap<PathBuf, Option<&'s Path>>>,
}

/// The documents that `probe` can use, and the schemas that it needs for that.
#[derive(Default)]
pub struct Usable {
    pub documents: BTreeSet<PathBuf>,
    /// Files and folders.
    pub schemas: Vec<PathBuf>,
}

impl<'s> Schemas<'s> {
    pub fn among(listing: &'s [PathBuf], project: &'s Path, catalog: &'s Arc<Catalog>) -> Self {
        let files = listing.iter().map(PathBuf::as_path).filter(|it| has_extension(it, "xsd"));
        let (library, taking) = Default::default();
        Schemas { project, catalog, files: files.collect(), library, taking }
    }

    fn files_of(&self, schemas: &[&Path]) -> Vec<PathBuf> {
        let files = |path: &&Path| wildcards::files(path, self.project, "xsd").unwrap_or_default();
        schemas.iter().flat_map(files).collect()
    }

    /// The nearest file that declares the root of a document and takes it. Where that needs copies
    /// of schemas on the web, it is the nearest folder that has those too.
    fn search(&self, path: &Path, kind: &Kind) -> Option<&'s Path> {
        let mut library = self.library.borrow_mut();
        let declares = |file: &&Path| library.has_element(file, &kind.namespace, &kind.root);
        let mut declaring = Vec::from_iter(self.files.iter().copied().filter(declares));
        declaring.sort_by_cached_key(|file| Reverse(nearness(file, &kind.folder)));
        declaring.truncate(TRIED);
        let input = declaring.first().and_then(|_| Outline::read(path).ok())?;
        let mut missing =
            |schema| library.missing_for(&input, &self.files_of(&[schema]), self.catalog);
        let mut incomplete = None;
        for &file in &declaring {
            let folders =
                file.ancestors().skip(1).take(2).filter(|it| it.starts_with(self.project));
            match missing(file) {
                Some(0) => return Some(file),
                None => continue,
                Some(_) => incomplete = incomplete.or(Some(file)),
            }
            if let Some(folder) = folders.into_iter().find(|&folder| missing(folder) == Some(0)) {
                return Some(folder);
            }
        }
        incomplete
    }

    fn taking(&self, path: &Path, kind: &Kind) -> Option<&'s Path> {
        *self.taking.borrow_mut().entry(path.into()).or_insert_with(|| self.search(path, kind))
    }

    /// Whether no XSD takes a document, though one takes another of its kind.
    pub fn is_odd_one_out(&self, path: &Path, kind: &Kind) -> bool {
        self.taking(path, kind).is_none()
            && kind.samples().any(|(other, _)| self.taking(other, kind).is_some())
    }

    /// The well-formed documents that are valid against some schemas, or with none of those,
    /// against the schemas that they name themselves.
    fn valid(&self, kinds: &[&Kind], schemas: &[&Path]) -> BTreeSet<PathBuf> {
        let (files, mut library) = (self.files_of(schemas), self.library.borrow_mut());
        let is_valid = |path: &&PathBuf| {
            // The search for a sample's schema has validated it already.
            let found = self.taking.borrow().get(*path).copied().flatten();
            found.is_some_and(|schema| schemas == [schema])
                || Outline::read(path)
                    .is_ok_and(|it| library.missing_for(&it, &files, self.catalog).is_some())
        };
        kinds.iter().flat_map(|kind| kind.paths()).filter(is_valid).cloned().collect()
    }

    /// A list of schemas holds for all the inputs of an entry. So there is one only if it takes
    /// most of the documents, and some with each root element.
    pub fn usable(&self, kinds: &[&Kind]) -> Usable {
        let of_kind = |kind: &&Kind| {
            Vec::from_iter(kind.samples().filter_map(|(path, _)| self.taking(path, kind)))
        };
        let found = BTreeSet::from_iter(kinds.iter().flat_map(of_kind));
        let is_in_other = |path: &Path| path.ancestors().skip(1).any(|it| found.contains(it));
        let schemas = Vec::from_iter(found.iter().copied().filter(|path| !is_in_other(path)));
        let documents = self.valid(kinds, &schemas);
        let roots = |is_counted: &dyn Fn(&PathBuf) -> bool| {
            let counted = kinds.iter().filter(|kind| kind.paths().any(is_counted));
            BTreeSet::from_iter(counted.map(|kind| kind.root_name())).len()
        };
        let is_enough = 2 * documents.len() >= kinds.iter().map(|it| it.documents.len()).sum()
            && roots(&|path| documents.contains(path)) == roots(&|_| true);
        match is_enough || schemas.is_empty() {
            true => Usable { documents, schemas: schemas.into_iter().map(Into::into).collect() },
            false => Usable { documents: self.valid(kinds, &[]), schemas: Vec::new() },
        }
    }
}
