//! Sequence types.

use super::{Name, NodeTest};
use crate::text::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct SequenceType {
    pub item: ItemType,
    pub occurrence: Occurrence,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub may_be_empty: bool,
    pub may_be_many: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemType {
    /// That of `empty-sequence()`.
    Nothing,
    Any,
    Named(Name),
    /// `untyped` is for elements, attributes, text and documents that have no type annotation.
    Node {
        untyped: bool,
        test: NodeTest,
    },
    AnyFunction,
    /// With the key and value types, unless it is `map(*)`.
    Map(Option<Box<(ItemType, SequenceType)>>),
    /// With the member type, unless it is `array(*)`.
    Array(Option<Box<SequenceType>>),
    Enum(Vec<String>),
    /// A type that is not analysed.
    Other,
}

impl Occurrence {
    pub const ONE: Occurrence = Occurrence { may_be_empty: false, may_be_many: false };
    pub const OPTIONAL: Occurrence = Occurrence { may_be_empty: true, may_be_many: false };
    pub const ANY: Occurrence = Occurrence { may_be_empty: true, may_be_many: true };

    pub fn of(indicator: &str) -> Occurrence {
        Occurrence {
            may_be_empty: matches!(indicator, "?" | "*"),
            may_be_many: matches!(indicator, "+" | "*"),
        }
    }

    pub fn indicator(self) -> &'static str {
        ["", "?", "+", "*"][usize::from(self.may_be_empty) + 2 * usize::from(self.may_be_many)]
    }

    pub fn allows(self, count: usize) -> bool {
        count == 1 || if count == 0 { self.may_be_empty } else { self.may_be_many }
    }

    /// What either allows.
    pub fn or(self, other: Occurrence) -> Occurrence {
        Occurrence {
            may_be_empty: self.may_be_empty || other.may_be_empty,
            may_be_many: self.may_be_many || other.may_be_many,
        }
    }
}
