//! The static expressions of XSLT: `use-when` and shadow attributes. They see only their own file.

use super::Analysis;
use crate::host::{Content, GuardId};
use crate::project::File;
use crate::value::Processor;

/// Whether the `use-when` conditions of a guard hold.
pub fn included(file: &File, guard: Option<GuardId>) -> Option<bool> {
    if guard.is_none() || !file.module.has_use_when {
        return Some(true);
    }
    Analysis::with(None, Processor::W3c).included(file, guard)
}

/// The text of an attribute that may be a shadow attribute.
pub fn static_text(file: &File, content: &Content) -> Option<String> {
    match content {
        Content::Text(literal) => Some(literal.text.to_string()),
        _ => Analysis::with(None, Processor::W3c).text_of(file, content).ok(),
    }
}
