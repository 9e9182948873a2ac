//! The two ways in which a computation gives no value.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::Code;

pub type Outcome<T> = Result<T, Stop>;

#[derive(Clone, Debug)]
pub enum Stop {
    /// A processor raises this error.
    Error(Arc<Raised>),
    /// The value can't be known here, for this reason. It never becomes a diagnostic.
    Unknown(Reason),
}

/// Why a value is unknown, as a clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    /// It depends on what numpic can't see, or does not evaluate.
    Undecidable(Cow<'static, str>),
    /// It depends on the clock, and so far it has only been passed on as a date or as text. Such a
    /// value leaves no gap in a run if it is printed and nothing else reads it.
    Clock(Cow<'static, str>),
    /// It depends on a document or an included file that is missing or can't be read.
    Unread(Cow<'static, str>),
    /// It is beyond one of numpic's own limits.
    Limit(Cow<'static, str>),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Reason::Undecidable(clause)
        | Reason::Clock(clause)
        | Reason::Unread(clause)
        | Reason::Limit(clause)) = self;
        f.write_str(clause)
    }
}

#[derive(Clone, Debug)]
pub struct Raised {
    pub code: Code,
    /// Whether a picture is at fault. The code does not tell: a bad calendar has that of a picture.
    pub is_of_picture: bool,
    /// Whether a value lacks the numeric or dated type that a stylesheet declares for it.
    pub is_of_number: bool,
    pub message: String,
    /// The name that a call of `error` gives it.
    pub own_code: Option<String>,
    /// The identity of the expression that raised it, once the evaluator has seen it pass.
    pub origin: Option<usize>,
}

impl Raised {
    pub fn new(code: Code, message: impl Into<String>) -> Raised {
        let (is_of_picture, is_of_number, own_code, origin) = Default::default();
        Raised { code, message: message.into(), is_of_picture, is_of_number, own_code, origin }
    }

    /// Whether the code asks for it, with `xsl:message` or `error()`.
    pub fn is_deliberate(&self) -> bool {
        matches!(self.code, Code::XTMM9000 | Code::FOER0000)
    }

    pub fn code_name(&self) -> &str {
        self.own_code.as_deref().unwrap_or(self.code.name())
    }
}

impl Stop {
    pub fn error(code: Code, message: impl Into<String>) -> Stop {
        Stop::Error(Arc::new(Raised::new(code, message)))
    }

    /// Whether the value is unknown for another reason than a limit, so that a run may go on.
    pub fn is_undecided(&self) -> bool {
        matches!(self, Stop::Unknown(reason) if !matches!(reason, Reason::Limit(_)))
    }

    pub fn unknown(reason: impl Into<Cow<'static, str>>) -> Stop {
        Stop::Unknown(Reason::Undecidable(reason.into()))
    }
}

pub fn raise<T>(code: Code, message: impl Into<String>) -> Outcome<T> {
    Err(Stop::error(code, message))
}

pub fn unknown<T>(reason: impl Into<Cow<'static, str>>) -> Outcome<T> {
    Err(Stop::unknown(reason))
}

pub fn beyond_limit<T>(reason: impl Into<Cow<'static, str>>) -> Outcome<T> {
    Err(Stop::Unknown(Reason::Limit(reason.into())))
}
