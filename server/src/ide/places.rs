//! Places as a reader is told of them.

use crate::document::Place;
use crate::project::{Context, Location, paths};
use crate::text::Lines;

pub(super) fn place_of(location: &Location, context: &Context) -> Option<Place> {
    let file = context.file(&location.path)?;
    let (line, column) = Lines::new(&file.text).position(location.span.start());
    Some(Place { path: location.path.clone(), line, column })
}

/// Such as "a.xsl:12".
pub(super) fn named(place: &Place) -> String {
    format!("{}:{}", paths::file_name(&place.path), place.line)
}
