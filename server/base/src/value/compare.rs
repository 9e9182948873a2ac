//! Value comparisons (section 4.3).

use std::cmp::Ordering;

use super::{Atomic, AtomicType, Code, Outcome, raise};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    /// Each with its general and its value operator.
    pub const SYMBOLS: [(Comparison, &str, &str); 6] = [
        (Comparison::Equal, "=", "eq"),
        (Comparison::NotEqual, "!=", "ne"),
        (Comparison::Less, "<", "lt"),
        (Comparison::LessOrEqual, "<=", "le"),
        (Comparison::Greater, ">", "gt"),
        (Comparison::GreaterOrEqual, ">=", "ge"),
    ];

    pub fn general_symbol(self) -> &'static str {
        Comparison::SYMBOLS[self as usize].1
    }

    pub fn value_symbol(self) -> &'static str {
        Comparison::SYMBOLS[self as usize].2
    }

    /// The one that says the same of the operands in the other order.
    pub fn reversed(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::LessOrEqual => Comparison::GreaterOrEqual,
            Comparison::Greater => Comparison::Less,
            Comparison::GreaterOrEqual => Comparison::LessOrEqual,
            Comparison::Equal | Comparison::NotEqual => self,
        }
    }

    /// The one that holds for two numbers just when this does not, unless one is NaN.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessOrEqual,
            Comparison::GreaterOrEqual => Comparison::Less,
        }
    }

    pub fn is_ordering(self) -> bool {
        !matches!(self, Comparison::Equal | Comparison::NotEqual)
    }

    /// Whether it holds for operands in this order. `None` is for those that are unequal and have
    /// no order.
    pub fn holds(self, order: Option<Ordering>) -> bool {
        order.map_or(self == Comparison::NotEqual, |order| match self {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        })
    }
}

/// The order of two values, with text in codepoint order. `ordering` asks for more than equality,
/// and `exact` for the 4.0 comparison of numbers.
pub fn order(a: &Atomic, b: &Atomic, ordering: bool, exact: bool) -> Outcome<Option<Ordering>> {
    Ok(match (a, b) {
        (Atomic::Number(a, _), Atomic::Number(b, _)) => a.order(b, exact),
        (Atomic::Text(a, _), Atomic::Text(b, _)) => Some(a.cmp(b)),
        (Atomic::Boolean(a), Atomic::Boolean(b)) => Some(a.cmp(b)),
        (Atomic::Moment(a), Atomic::Moment(b))
            if a.kind == b.kind && (a.is_ordered() || !ordering) =>
        {
            Some(a.since(b)?.cmp(&0))
        }
        (Atomic::Duration(a), Atomic::Duration(b))
            if !ordering || (a.kind == b.kind && a.kind != AtomicType::Duration) =>
        {
            Some((a.months, a.nanos).cmp(&(b.months, b.nanos)))
        }
        (Atomic::QName { .. }, Atomic::QName { .. }) if !ordering || exact => {
            Some(a.expanded_name().cmp(&b.expanded_name()))
        }
        _ if exact && a.kind().primitive() == b.kind().primitive() => {
            return super::unknown(format!(
                "the order of {} values in 4.0 is not evaluated",
                a.kind()
            ));
        }
        _ => {
            return raise(
                Code::XPTY0004,
                format!("{} can't be compared with {}", a.kind(), b.kind()),
            );
        }
    })
}
