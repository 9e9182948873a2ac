//! One atomic value of any supported type.

use std::fmt;
use std::sync::Arc;

use super::{AtomicType, Duration, Fraction, Moment, Number};

#[derive(Clone, Debug)]
pub enum Atomic {
    /// In a run, with what exact arithmetic gives in its place.
    Number(Number, Option<Arc<Shadow>>),
    /// An `xs:string`, a type derived from it, `xs:untypedAtomic` or `xs:anyURI`.
    Text(Arc<str>, AtomicType),
    Boolean(bool),
    Moment(Moment),
    Duration(Duration),
    QName {
        uri: Arc<str>,
        lexical: Arc<str>,
    },
}

impl From<Number> for Atomic {
    fn from(number: Number) -> Atomic {
        Atomic::Number(number, None)
    }
}

impl Atomic {
    pub fn string(text: impl Into<Arc<str>>) -> Atomic {
        Atomic::Text(text.into(), AtomicType::String)
    }

    pub fn untyped(text: impl Into<Arc<str>>) -> Atomic {
        Atomic::Text(text.into(), AtomicType::Untyped)
    }

    pub fn double(value: f64) -> Atomic {
        Atomic::from(Number::Double(value))
    }

    pub fn kind(&self) -> AtomicType {
        match self {
            Atomic::Number(number, _) => number.kind(),
            Atomic::Text(_, kind) => *kind,
            Atomic::Boolean(_) => AtomicType::Boolean,
            Atomic::Moment(moment) => moment.kind,
            Atomic::Duration(duration) => duration.kind,
            Atomic::QName { .. } => AtomicType::QName,
        }
    }

    pub fn as_number(&self) -> Option<&Number> {
        if let Atomic::Number(number, _) = self { Some(number) } else { None }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Atomic::Text(text, _) = self { Some(text) } else { None }
    }

    /// The text of a string or of untyped text. Two of those are equal if their characters are.
    pub fn as_plain_text(&self) -> Option<&Arc<str>> {
        match self {
            Atomic::Text(text, kind) if *kind != AtomicType::AnyUri => Some(text),
            _ => None,
        }
    }

    pub fn is_untyped(&self) -> bool {
        self.kind() == AtomicType::Untyped
    }

    /// The namespace and the local name of a QName.
    pub fn expanded_name(&self) -> Option<(&str, &str)> {
        let Atomic::QName { uri, lexical } = self else { return None };
        Some((uri, lexical.split_once(':').map_or(lexical, |(_, local)| local)))
    }
}

/// The result of a cast to `xs:string`.
impl fmt::Display for Atomic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Atomic::Number(number, _) => number.fmt(f),
            Atomic::Text(text, _) | Atomic::QName { lexical: text, .. } => f.write_str(text),
            Atomic::Boolean(value) => value.fmt(f),
            Atomic::Moment(moment) => moment.fmt(f),
            Atomic::Duration(duration) => duration.fmt(f),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Shadow {
    /// The number is what it is meant to be.
    Plain,
    /// Exact arithmetic gives this.
    Off(Fraction),
    /// The same, after a rounding that has been blamed for the difference.
    Blamed(Fraction),
    /// The exact value is irrational, undefined or too long.
    Lost,
    /// The code itself spells it out, as with `xs:double('INF')`.
    Meant,
}
