//! Places as a reader is told of them.

use numpic_base::text::Lines;
use numpic_model::document::Place;
use numpic_model::project::{Context, Location, paths};

pub(crate) fn place_of(location: &Location, context: &Context) -> Option<Place> {
    let file = context.file(&location.path)?;
    let (line, column) = Lines::new(&file.text).position(location.span.start());
    Some(Place { path: location.path.clone(), line, column })
}

/// Such as "a.xsl:12".
pub(crate) fn named(place: &Place) -> String {
    format!("{}:{}", paths::file_name(&place.path), place.line)
}
