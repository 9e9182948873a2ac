//! The result of a run as plain data.

use std::sync::Arc;

use numpic_base::text::Span;
use numpic_model::document::Place;
use numpic_model::project::Location;

use super::names::{Name, NameId, Names};

/// All that a run has printed, in order, with the numbers and dates in it.
#[derive(Default)]
pub struct Printout {
    /// The texts of all pieces, one after another.
    pub text: String,
    pub parts: Vec<Part>,
    pub(super) names: Names,
}

pub enum Part {
    /// The start of an element, or of a further result document. An element of a validation report
    /// has its origin, since it stands for an assertion.
    Start(NameId, Option<Box<Origin>>),
    End,
    Text(Piece),
    Attribute(NameId, Piece),
    /// Something is missing here, and perhaps between the parts since the index `from`.
    Missing {
        from: usize,
        /// Whether an error is the reason. Otherwise it is unknown.
        has_failed: bool,
        /// Whether it can only be text, and no element or attribute.
        is_text: bool,
    },
}

/// A text that one instruction has written.
pub struct Piece {
    pub span: Span,
    /// Whether it is a constant that only shapes a page, such as the size of a font. It then has no numerals.
    pub is_layout: bool,
    pub numerals: Vec<Numeral>,
    /// The node that it is a copy of.
    pub(super) original: Option<Box<Place>>,
    /// Whether its numerals have been looked for.
    pub(super) is_finished: bool,
}

/// The text of one number or date.
#[derive(Clone)]
pub struct Numeral {
    pub span: Span,
    pub is_date: bool,
    /// The expression that has made the text, with the node that it has the value from.
    pub maker: Origin,
    /// The expression that has put the text into the result, with its context node.
    pub writer: Origin,
    pub picture: Option<Arc<str>>,
}

/// A place in the code, and a node in the input.
#[derive(Clone, Default)]
pub struct Origin {
    pub location: Option<Location>,
    pub at: Option<Place>,
}

impl Printout {
    pub fn name(&self, id: NameId) -> (&str, &str) {
        let Name { uri, local, .. } = self.names.get(id);
        (uri, local)
    }
}
