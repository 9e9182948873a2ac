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
    pub cause: Option<Cause>,
}

/// The only change of a witness, with the local name of its node.
pub enum Cause {
    Absent(String),
    Empty(String),
    Repeated(String),
    /// With the decimals that such numbers may have.
    Number {
        decimals: u32,
    },
}
