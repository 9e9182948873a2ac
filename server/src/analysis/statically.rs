//! The static expressions of XSLT: `use-when` and shadow attributes. They see only static variables.

use super::Analysis;
use crate::host::{Content, GuardId};
use crate::project::{File, Member};

/// Whether the `use-when` conditions of a guard hold.
pub fn included(file: &File, guard: Option<GuardId>, members: &[Member]) -> Option<bool> {
    if guard.is_none() || !file.module.has_use_when {
        return Some(true);
    }
    Analysis::of_static_expressions(members).included(file, guard)
}

/// The text of an attribute that may be a shadow attribute.
pub fn static_text(file: &File, content: &Content, members: &[Member]) -> Option<String> {
    match content {
        Content::Text(literal) => Some(literal.text.to_string()),
        _ => Analysis::of_static_expressions(members).text_of(file, content).ok(),
    }
}
