//! The types in the signatures of standard functions.

use std::fmt;

use numpic_base::syntax::{NodeKind, Occurrence};
use numpic_base::value::AtomicType as T;
use numpic_model::document::Filter;

use crate::{Expected, ItemTest};

#[derive(Clone, Copy)]
pub struct Declared {
    sort: Sort,
    occurrence: Occurrence,
}

#[derive(Clone, Copy)]
enum Sort {
    Item,
    Node(NodeKind),
    Function,
    Map,
    Array,
    Atomic(T),
}

const fn one(sort: Sort) -> Declared {
    Declared { sort, occurrence: Occurrence::ONE }
}

pub(super) const ARRAY: Declared = one(Sort::Array);
pub(super) const FUNCTION: Declared = one(Sort::Function);
pub(super) const ITEM: Declared = one(Sort::Item);
pub(super) const MAP: Declared = one(Sort::Map);
pub(super) const NODE: Declared = one(Sort::Node(NodeKind::Any));
pub(super) const ELEMENT: Declared = one(Sort::Node(NodeKind::Element));
pub(super) const DURATION: Declared = one(Sort::Atomic(T::Duration));
pub(super) const ATOMIC: Declared = one(Sort::Atomic(T::Any));
pub(super) const BOOLEAN: Declared = one(Sort::Atomic(T::Boolean));
pub(super) const DATE: Declared = one(Sort::Atomic(T::Date));
pub(super) const DATE_TIME: Declared = one(Sort::Atomic(T::DateTime));
pub(super) const DAY_TIME_DURATION: Declared = one(Sort::Atomic(T::DayTimeDuration));
pub(super) const DECIMAL: Declared = one(Sort::Atomic(T::Decimal));
pub(super) const DOUBLE: Declared = one(Sort::Atomic(T::Double));
pub(super) const INTEGER: Declared = one(Sort::Atomic(T::Integer));
pub(super) const NUMERIC: Declared = one(Sort::Atomic(T::Numeric));
pub(super) const QNAME: Declared = one(Sort::Atomic(T::QName));
pub(super) const STRING: Declared = one(Sort::Atomic(T::String));
pub(super) const TIME: Declared = one(Sort::Atomic(T::Time));

impl Declared {
    pub(super) const fn optional(self) -> Declared {
        Declared { occurrence: Occurrence::OPTIONAL, ..self }
    }

    pub(super) const fn any(self) -> Declared {
        Declared { occurrence: Occurrence::ANY, ..self }
    }

    pub(super) const fn some(self) -> Declared {
        Declared { occurrence: Occurrence { may_be_empty: false, may_be_many: true }, ..self }
    }

    pub(super) fn is_function(self) -> bool {
        matches!(self.sort, Sort::Function)
    }

    pub(super) fn is_double_or_dated(self) -> bool {
        matches!(self.sort, Sort::Atomic(T::Double | T::Date | T::Time | T::DateTime))
    }

    /// The nearest of the types that XPath 1.0 has.
    pub(super) fn in_version_1(self) -> &'static str {
        match self.sort {
            Sort::Node(_) => "node-set",
            Sort::Atomic(T::Boolean) => "boolean",
            Sort::Atomic(T::String) => "string",
            Sort::Atomic(T::Numeric | T::Integer | T::Decimal | T::Double) => "number",
            _ => "object",
        }
    }

    pub fn expected(self) -> Expected {
        let item = match self.sort {
            Sort::Item => ItemTest::Any,
            Sort::Node(kind) => {
                ItemTest::Node { untyped: false, filter: Some(Filter::of_kind(kind).into()) }
            }
            Sort::Function => ItemTest::Function,
            Sort::Map => ItemTest::Map(None),
            Sort::Array => ItemTest::Array(None),
            Sort::Atomic(atomic) => ItemTest::Atomic(atomic),
        };
        Expected { item, occurrence: self.occurrence }
    }
}

impl fmt::Display for Declared {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.sort {
            Sort::Item => f.write_str("item()"),
            Sort::Node(kind) => f.write_str(kind.name()),
            Sort::Function => f.write_str("function(*)"),
            Sort::Map => f.write_str("map(*)"),
            Sort::Array => f.write_str("array(*)"),
            Sort::Atomic(atomic) => atomic.fmt(f),
        }?;
        f.write_str(self.occurrence.indicator())
    }
}
