//! What an analysis could not read.

use numpic_base::text::Span;

use super::{File, Location};
use crate::host::{Level, ProblemKind};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Gap {
    pub kind: GapKind,
    pub location: Location,
    /// What is wrong at that place, as a clause.
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GapKind {
    /// An import that was not followed.
    Import,
    /// A part of a file.
    Text,
    /// A stylesheet that may import the file.
    Importer,
    /// The search for importers, which reached its limit.
    Search,
}

impl File {
    pub fn gap_at(&self, kind: GapKind, span: Span, reason: impl Into<String>) -> Gap {
        Gap { kind, location: self.location(span), reason: reason.into() }
    }

    /// The first part of the file itself that could not be read for sure.
    pub fn gap(&self) -> Option<Gap> {
        let module = &self.module;
        let gap = |span, reason| Some(self.gap_at(GapKind::Text, span, reason));
        let is_unknown_dialect = || {
            module.statics().level == Level::Vendor
                && self.sites().any(|(_, site)| site.source.parsed().broken)
        };
        if let Some(fault) = &self.undecodable {
            gap(fault.span, "the bytes here don't fit the encoding")
        } else if let Some(problem) =
            module.problems.iter().find(|problem| problem.kind == ProblemKind::MalformedXml)
        {
            gap(problem.span, "the XML here is not well-formed")
        } else if module.incomplete || module.has_unknown_entities || is_unknown_dialect() {
            gap(Span::at(0), "not all of this file can be read")
        } else {
            None
        }
    }
}
