//! Values and their operands, as the lines of a card.

use std::path::Path;

use numpic_model::document::Place;
use numpic_run::Row;

use crate::card::Piece::{self, Code, Link, Plain, Text};
use crate::places::named;

pub type Items = Vec<(usize, Vec<Piece>)>;

/// Writes the places of one input.
pub struct Writer<'w> {
    pub input: &'w Path,
}

/// The rows that a tree has down to a depth.
fn size(row: &Row, depth: usize) -> usize {
    let children = row.children.iter().take(if depth > 0 { usize::MAX } else { 0 });
    1 + children.map(|child| size(child, depth - 1)).sum::<usize>()
}

/// The rows that are read from a document.
fn sources<'r>(row: &'r Row, found: &mut Vec<&'r Row>) {
    match row.places.is_empty() {
        true => row.children.iter().for_each(|child| sources(child, found)),
        false => found.push(row),
    }
}

impl Writer<'_> {
    /// Such as " · line 3, 7".
    pub fn links<'p>(&self, places: impl IntoIterator<Item = &'p Place>) -> Vec<Piece> {
        let (mut pieces, mut last) = (Vec::new(), None::<&Place>);
        for place in places {
            let text = match last.replace(place) {
                Some(last) if (&last.path, last.line) == (&place.path, place.line) => continue,
                Some(last) if last.path == place.path => place.line.to_string(),
                _ if *place.path == *self.input => format!("line {}", place.line),
                _ => named(place),
            };
            pieces.extend([
                Plain(if pieces.is_empty() { " · " } else { ", " }),
                Link(text, place.clone()),
            ]);
        }
        pieces
    }

    /// The context node, which need not be where a value is from.
    fn context(&self, at: Option<&Place>) -> Vec<Piece> {
        let mut pieces = self.links(at);
        if let Some(separator) = pieces.first_mut() {
            *separator = Plain(" · at ");
        }
        pieces
    }

    fn remarks(&self, row: &Row) -> Vec<Piece> {
        let note = (!row.note.is_empty()).then(|| [Plain(" · "), Text(row.note.clone())]);
        note.into_iter().flatten().chain(self.links(&row.places)).collect()
    }

    /// Adds the rows below one, down to a depth. Of a deeper one, the places are kept.
    fn operands(&self, row: &Row, depth: usize, deepest: usize, items: &mut Items) {
        for child in &row.children {
            let mut pieces = vec![Code(child.label.clone())];
            if !child.value.is_empty() {
                pieces.extend([Plain(" → "), Code(child.value.clone())]);
            }
            pieces.extend(self.remarks(child));
            if depth == deepest && child.places.is_empty() {
                let mut found = Vec::new();
                sources(child, &mut found);
                pieces.extend(self.links(found.iter().take(3).map(|row| &row.places[0])));
            }
            items.push((depth, pieces));
            if depth < deepest {
                self.operands(child, depth + 1, deepest, items);
            }
        }
    }

    /// A line that starts with `head`, and as many whole levels of operands as fit in `most` rows.
    pub fn tree(&self, mut head: Vec<Piece>, row: &Row, at: Option<&Place>, most: usize) -> Items {
        head.extend(self.remarks(row));
        head.extend(
            self.context(at.filter(|at| row.places.is_empty() && (at.line, at.column) != (1, 1))),
        );
        let deepest = (2..most).take_while(|&depth| size(row, depth) <= most).last().unwrap_or(1);
        let mut items = vec![(0, head)];
        self.operands(row, 1, deepest, &mut items);
        items
    }

    /// One line that starts with `head`, and has what the value is made of.
    pub fn line(&self, mut head: Vec<Piece>, row: &Row, at: Option<&Place>) -> Items {
        const SOURCES: usize = 3;
        let mut found = Vec::new();
        sources(row, &mut found);
        match &found[..] {
            [] => head.extend(self.context(at)),
            [only] if std::ptr::eq(*only, row) => head.extend(self.remarks(row)),
            _ => {
                for (index, source) in found.iter().take(SOURCES).enumerate() {
                    let link = Link(source.value.clone(), source.places[0].clone());
                    head.extend([Plain(if index == 0 { " · from " } else { ", " }), link]);
                }
                head.extend((found.len() > SOURCES).then_some(Plain(", …")));
                head.extend(self.links([&found[0].places[0]]));
            }
        }
        vec![(0, head)]
    }
}
