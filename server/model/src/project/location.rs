//! A span together with its file.

use std::path::Path;
use std::sync::Arc;

use numpic_base::text::Span;

/// A place in any file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    pub path: Arc<Path>,
    pub span: Span,
}
