//! What a workspace needs from the layers that are built on it.

use crate::host::{Content, GuardId};
use crate::project::{Member, PartRef};

/// `use-when` and shadow attributes decide what a stylesheet imports, so the workspace has them
/// evaluated. The members give the static variables.
#[derive(Clone)]
pub struct Hooks {
    /// The rules that `numpic.toml` may name.
    pub rule_names: Vec<&'static str>,
    /// Whether the `use-when` conditions of a guard hold, if that is known.
    pub included: fn(PartRef, Option<GuardId>, &[Member]) -> Option<bool>,
    /// The text of an attribute that may be a shadow attribute, if that is known.
    pub static_text: fn(PartRef, &Content, &[Member]) -> Option<String>,
}
