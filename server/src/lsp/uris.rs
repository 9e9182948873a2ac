//! Between the client's URIs, which may go through links, and canonical paths.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use numpic_model::document::Place;
use numpic_model::project::paths;
use ropey::Rope;
use tower_lsp::lsp_types::{Location, Position, Url};

use super::convert;
use super::documents::State;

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
        self.uris()(path)
    }

    /// The same for many files.
    pub fn uris(&self) -> impl Fn(&Path) -> Option<Url> + use<> {
        let named: Vec<PathBuf> =
            self.roots.iter().chain(self.documents.keys()).filter_map(spelling_of).collect();
        let folders = BTreeSet::from_iter(named.iter().flat_map(|named| named.ancestors()));
        let folders =
            Vec::from_iter(folders.iter().map(|it| (it.to_path_buf(), paths::canonical(it))));
        move |path| {
            let below = |(spelled, real): &(PathBuf, PathBuf)| {
                let rest = path.strip_prefix(real).ok()?;
                Some((rest.components().count(), spelled.iter().chain(rest).collect::<PathBuf>()))
            };
            let nearest = folders.iter().filter_map(below).min_by_key(|(depth, _)| *depth);
            Url::from_file_path(nearest.as_ref().map_or(path, |(_, spelled)| spelled)).ok()
        }
    }

    /// Only an open document has its characters counted as the protocol does.
    pub fn position_of(&self, Place { path, line, column }: &Place) -> Position {
        let open = self.documents.values().find(|document| document.path == **path);
        let text = open.and_then(|document| document.text.get_line(line - 1));
        let has_mark = *line == 1 && text.and_then(|it| it.get_char(0)) == Some('\u{FEFF}');
        let characters = column - 1 + usize::from(has_mark);
        let before = text.map(|it| it.char_to_utf16_cu(it.len_chars().min(characters)));
        Position::new(*line as u32 - 1, before.unwrap_or(column - 1) as u32)
    }

    /// Gives a URI that an editor opens at a place.
    pub fn linker(&self) -> impl Fn(&Place) -> Option<String> {
        let uri_of = LazyCell::new(|| self.uris());
        move |place| {
            let Position { line, character } = self.position_of(place);
            Some(format!("{}#L{},{}", uri_of(&place.path)?, line + 1, character + 1))
        }
    }

    /// A place in any file, open or not.
    pub fn locate(&self, location: &numpic_model::project::Location) -> Option<Location> {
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
