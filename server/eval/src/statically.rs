//! The static expressions of XSLT: `use-when` and shadow attributes. They see only static
//! variables.

use numpic_model::host::{Content, GuardId};
use numpic_model::project::{Home, Member};

use super::Analysis;

/// Whether the `use-when` conditions of a guard hold.
pub fn included(home: Home, guard: Option<GuardId>, members: &[Member]) -> Option<bool> {
    if guard.is_none() || !home.part().has_use_when {
        return Some(true);
    }
    Analysis::of_static_expressions(members).included(home, guard)
}

/// The text of an attribute that may be a shadow attribute.
pub fn static_text(home: Home, content: &Content, members: &[Member]) -> Option<String> {
    match content.literal() {
        Some(text) => Some(text.into()),
        None => Analysis::of_static_expressions(members).text_of(home, content).ok(),
    }
}
