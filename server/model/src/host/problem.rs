//! A fault in the text of a file, which is found while it is read.

use numpic_base::syntax::Vendor;
use numpic_base::text::Span;
use numpic_base::value::Code;

use super::{GuardId, Level};

/// A fault in the host language itself.
#[derive(Clone, Debug)]
pub struct Problem {
    pub kind: ProblemKind,
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    MalformedXml,
    Limit,
    /// A fault of syntax that this vendor allows.
    Vendor(Vendor),
    /// With its code, and where it stands.
    Syntax(Code, Level, Option<GuardId>),
}
