//! Finds the nodes of an open document in its text.

use foldhash::HashMap;
use numpic_base::text::{Lines, Span, trim};
use numpic_model::document::Place;

use crate::probe::Outline;

pub(super) struct Finder<'o> {
    pub outline: &'o Outline,
    by_position: HashMap<(usize, usize), usize>,
}

impl<'o> Finder<'o> {
    pub fn new(outline: &'o Outline, wanted: impl Iterator<Item = &'o Place>) -> Finder<'o> {
        let (lines, starts) = (Lines::new(&outline.text), outline.starts());
        let part = |place: &Place| {
            let line = lines.span(place.line - 1);
            let (distance, _) = line.of(&outline.text).char_indices().nth(place.column - 1)?;
            Some(((place.line, place.column), *starts.get(&(line.start() + distance))?))
        };
        Finder {
            outline,
            by_position: wanted.filter(|it| it.path == outline.path).filter_map(part).collect(),
        }
    }

    /// The value of a node, or else the name in its start tag. The root element stands in for a node
    /// that is not written in the document.
    pub fn span(&self, place: Option<&Place>) -> Span {
        let own = place.filter(|it| it.path == self.outline.path);
        let id = own.and_then(|it| self.by_position.get(&(it.line, it.column)));
        let part = &self.outline.parts[id.copied().unwrap_or(0)];
        let value = part
            .content
            .filter(|it| part.value.is_some() && !trim(it.of(&self.outline.text)).is_empty());
        let name = Span::new(0, part.name.len())
            .shifted(part.span.start() + usize::from(!part.is_attribute));
        value.filter(|_| id.is_some()).unwrap_or(name)
    }
}
