//! The two ways in which a computation gives no value.

use std::borrow::Cow;
use std::sync::Arc;

pub type Outcome<T> = Result<T, Stop>;

#[derive(Clone, Debug)]
pub enum Stop {
    /// A processor raises this error.
    Error(Arc<Raised>),
    /// The value can't be known here, for this reason. It never becomes a diagnostic.
    Unknown(Cow<'static, str>),
}

#[derive(Clone, Debug)]
pub struct Raised {
    /// The local name of the W3C error code.
    pub code: &'static str,
    pub message: String,
    /// The identity of the expression that raised it, once the evaluator has seen it pass.
    pub origin: Option<usize>,
}

impl Stop {
    pub fn error(code: &'static str, message: impl Into<String>) -> Stop {
        Stop::Error(Arc::new(Raised { code, message: message.into(), origin: None }))
    }

    pub fn unknown(reason: impl Into<Cow<'static, str>>) -> Stop {
        Stop::Unknown(reason.into())
    }
}

pub fn raise<T>(code: &'static str, message: impl Into<String>) -> Outcome<T> {
    Err(Stop::error(code, message))
}

pub fn unknown<T>(reason: impl Into<Cow<'static, str>>) -> Outcome<T> {
    Err(Stop::unknown(reason))
}
