//! The XSDs of a project that its inputs are valid against.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inputs::Kind;
use crate::probe::{Library, Outline};
use crate::project::catalog::Catalog;
use crate::project::paths::relative;
use crate::project::{InputPattern, InputSource};
use crate::run::expand;

pub struct Schemas<'s> {
    project: &'s Path,
    files: Vec<&'s PathBuf>,
    library: Library,
}

impl<'s> Schemas<'s> {
    pub fn among(listing: &'s [PathBuf], project: &'s Path) -> Schemas<'s> {
        let is_xsd =
            |path: &&PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("xsd"));
        Schemas {
            project,
            files: listing.iter().filter(is_xsd).collect(),
            library: Library::default(),
        }
    }

    /// The file that declares the root of an input and takes it. Where that needs copies of schemas
    /// on the web, it is the nearest folder that has those too.
    fn taking(&mut self, input: &Outline, kind: &Kind, catalog: &Arc<Catalog>) -> Option<&'s Path> {
        let declares =
            |path: &&PathBuf| self.library.has_element(path, &kind.namespace, &kind.root);
        let declaring = Vec::from_iter(self.files.iter().copied().filter(declares));
        let folders = declaring.iter().flat_map(|path| path.ancestors().skip(1).take(2));
        let folders = folders.filter(|folder| folder.starts_with(self.project));
        declaring.iter().map(|path| path.as_path()).chain(folders).find(|path| {
            let (folder, text) = (self.project.into(), path.into());
            let files = expand(&InputPattern { folder, text, source: InputSource::Flag }, "xsd");
            files.is_ok_and(|files| self.library.accepts(input, &files, catalog))
        })
    }

    /// As `numpic.toml` has them.
    pub fn of(&mut self, kinds: &[&Kind], catalog: &Arc<Catalog>) -> Vec<String> {
        let mut found = BTreeSet::new();
        for kind in kinds {
            let samples = kind.samples().filter_map(|it| Outline::read(&kind.paths[it]).ok());
            found.extend(samples.filter_map(|input| self.taking(&input, kind, catalog)));
        }
        let is_in_other = |path: &Path| path.ancestors().skip(1).any(|it| found.contains(it));
        let written = |path: &&Path| match relative(path, self.project) {
            top if top.is_empty() => ".".into(),
            below => below,
        };
        found.iter().filter(|path| !is_in_other(path)).map(written).collect()
    }
}
