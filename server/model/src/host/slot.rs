//! Where a part stands in one version of its file.

use std::sync::Arc;

use numpic_base::mapping::Mapping;
use numpic_base::text::Span;

use super::Part;

/// A part where it stands in one version of a file.
#[derive(Clone, Debug)]
pub struct Slot {
    pub part: Arc<Part>,
    pub unit: u32,
    /// What the spans of the part count from. It is 0 for a part with text from elsewhere.
    pub origin: u32,
    /// The text that the part was read from, if that alone decides what it holds.
    pub extent: Option<Span>,
}

impl Slot {
    /// Where a span of the part is in the file.
    pub fn place(&self, span: Span) -> Span {
        span.shifted(self.origin as usize)
    }

    /// Where in the file a span of some text of the part is written.
    pub fn written(&self, mapping: &Mapping, span: Span) -> Span {
        self.place(mapping.origin(span))
    }

    /// The same, if replacing it there replaces that span and nothing else.
    pub fn editable(&self, mapping: &Mapping, span: Span) -> Option<Span> {
        mapping.editable(span).map(|span| self.place(span))
    }

    /// The offset in some text of the part for an offset of the file.
    pub fn decoded(&self, mapping: &Mapping, offset: usize) -> Option<usize> {
        mapping.decoded(offset.checked_sub(self.origin as usize)?)
    }
}
