//! Between the client's URIs, which may go through links, and canonical paths.

use std::path::{Path, PathBuf};

use ropey::Rope;
use tower_lsp::lsp_types::{Location, Url};

use super::convert;
use super::documents::State;
use crate::project::paths;

/// The path of a file as the client knows it.
pub fn spelling_of(uri: &Url) -> Option<PathBuf> {
    if uri.scheme() == "file" { uri.to_file_path().ok() } else { None }
}

/// A buffer that is no file gets a relative path, which has no folder and so no imports.
pub fn path_of(uri: &Url) -> PathBuf {
    spelling_of(uri).map_or_else(
        || uri.as_str().replace(['/', '\\', ':'], "_").into(),
        |path| paths::canonical(&path),
    )
}

impl State {
    /// The URI of a file that is not open, by way of the nearest folder that the client has named.
    pub fn uri_of(&self, path: &Path) -> Option<Url> {
        let named: Vec<PathBuf> =
            self.roots.iter().chain(self.documents.keys()).filter_map(spelling_of).collect();
        let mut folders: Vec<&Path> = named.iter().flat_map(|named| named.ancestors()).collect();
        folders.sort();
        folders.dedup();
        let below = |folder: &&Path| {
            let rest = path.strip_prefix(paths::canonical(folder)).ok()?;
            Some((rest.components().count(), folder.join(rest)))
        };
        let nearest = folders.iter().filter_map(below).min_by_key(|(depth, _)| *depth);
        Url::from_file_path(nearest.as_ref().map_or(path, |(_, spelled)| spelled)).ok()
    }

    /// A place in any file, open or not.
    pub fn locate(&self, location: &crate::project::Location) -> Option<Location> {
        let open = self.documents.values().filter(|document| document.path == *location.path);
        match open.max_by_key(|document| Some(&document.uri) == self.latest.as_ref()) {
            Some(document) => Some(Location::new(
                document.uri.clone(),
                convert::range(&document.text, location.span),
            )),
            None => {
                let text = Rope::from_str(&self.workspace.file(&location.path).ok()?.text);
                Some(Location::new(
                    self.uri_of(&location.path)?,
                    convert::range(&text, location.span),
                ))
            }
        }
    }
}
