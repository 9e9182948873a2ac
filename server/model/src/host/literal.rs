//! Text of a host, with the way back to its place in the file.

use std::sync::Arc;

use numpic_base::mapping::Mapping;

/// How text has to be written where something stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    None,
    /// In an attribute, between these quotes.
    Attribute(u8),
    Text,
    Cdata,
    /// It comes from an entity or a substitution, and can't be edited.
    Fixed,
}

/// Constant text.
#[derive(Clone, Debug)]
pub struct Literal {
    pub text: Arc<str>,
    pub mapping: Mapping,
    pub escape: Escape,
}
