//! The changed input that a probe has found a fault with.

use std::path::Path;
use std::sync::Arc;

/// The document on which a finding shows.
pub struct Witness {
    /// The one that it is made from.
    pub input: Arc<Path>,
    /// `None` if the encoding of the input can't be written.
    pub bytes: Option<Vec<u8>>,
    /// Each as a clause.
    pub changes: Vec<String>,
    /// If its only change is a new number: the decimals that such numbers may have.
    pub decimals: Option<u32>,
}
