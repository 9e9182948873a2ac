//! Decimal formats, and the picture languages of numbers, integers, dates and `xsl:number`.
//!
//! Spans here are bytes of the picture string. Section numbers 4.x are those of Functions and
//! Operators 4.0, and 9.8.x those of 3.1.

pub mod date;
mod decimal_format;
mod digits;
pub mod integer;
pub mod number;
mod numbering;
mod tree;

pub use decimal_format::{DecimalFormat, Property};
pub use digits::zero_of;
pub use numbering::Numbering;

use std::sync::Arc;

use crate::text::Span;
use crate::value::{Code, Raised, Stop};

/// Why a picture is invalid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub code: Code,
    /// The offending characters.
    pub span: Span,
    pub message: String,
}

impl Fault {
    fn new(span: Span, message: impl Into<String>) -> Fault {
        Fault { code: Code::FODF1310, span, message: message.into() }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        let Fault { code, message, .. } = fault;
        Stop::Error(Arc::new(Raised { is_of_picture: true, ..Raised::new(code, message) }))
    }
}

/// A stretch of a picture and what it does there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub span: Span,
    pub class: Class,
    pub role: String,
}

/// The kinds of parts, as far as highlighting tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Digit,
    Separator,
    Keyword,
    Literal,
}

impl Part {
    fn new(span: Span, class: Class, role: impl Into<String>) -> Part {
        Part { span, class, role: role.into() }
    }
}
