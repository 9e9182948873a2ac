//! Values and their operands, as the lines of a card.

use std::path::Path;

use numpic_model::document::Place;
use numpic_run::{Discrepancy, Row, TermRow};

use crate::card::Piece::{self, Code, Link, Plain, Text};
use crate::places::named;

pub type Items = Vec<(usize, Vec<Piece>)>;

/// Writes the places of one input.
pub struct Writer<'w> {
    pub input: &'w Path,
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

    /// Adds the rows below one.
    fn operands(&self, row: &Row, depth: usize, items: &mut Items) {
        for child in &row.children {
            let mut pieces = vec![Code(child.label.clone())];
            if !child.value.is_empty() {
                pieces.extend([Plain(" → "), Code(child.value.clone())]);
            }
            pieces.extend(self.remarks(child));
            items.push((depth, pieces));
            self.operands(child, depth + 1, items);
        }
    }

    /// A line that starts with `head`, and as many operands as fit in `most` rows.
    pub fn tree(&self, mut head: Vec<Piece>, row: &Row, at: Option<&Place>, most: usize) -> Items {
        let row = &row.pruned(most);
        head.extend(self.remarks(row));
        head.extend(
            self.context(at.filter(|at| row.places.is_empty() && (at.line, at.column) != (1, 1))),
        );
        let mut items = vec![(0, head)];
        self.operands(row, 1, &mut items);
        items
    }

    /// The sentence, and below it the terms.
    pub fn discrepancy(
        &self,
        Discrepancy { sentence, at, terms, remarks, .. }: &Discrepancy,
    ) -> Items {
        let prose = |text: &String| Text(text.replace('`', "\""));
        let term = |row: &TermRow| {
            let figures = Some(row.figures()).filter(|it| !it.is_empty());
            let mut pieces =
                Vec::from_iter(figures.into_iter().flat_map(|it| [Code(it), Plain(" ")]));
            pieces.push(prose(&row.name));
            pieces.extend((!row.parts.is_empty()).then(|| Text(format!(" ({})", row.parts))));
            pieces.extend(self.links(&row.places));
            pieces.extend((row.unplaced > 0).then(|| Text(format!(" and {} more", row.unplaced))));
            (1, pieces)
        };
        let answer = (0, [prose(sentence)].into_iter().chain(self.links(at)).collect());
        let remarks = remarks.iter().map(|remark| (0, vec![prose(remark)]));
        [answer].into_iter().chain(terms.iter().map(term)).chain(remarks).collect()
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
