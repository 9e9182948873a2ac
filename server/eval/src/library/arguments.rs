//! The arguments of a call of a standard function, already converted to the types of its signature.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use numpic_base::value::{Atomic, Code, Number, Outcome, raise, unknown};
use numpic_model::document::NodeRef;
use numpic_model::host::Host;

use super::{Builtin, Properties};
use crate::partial::text_of;
use crate::{Evaluator, Item, Scope, Sequence};

pub struct Arguments<'c, 'a> {
    pub builtin: &'static Builtin,
    pub evaluator: &'c Evaluator<'a>,
    pub scope: &'c Scope<'a>,
    pub values: Vec<Sequence<'a>>,
}

/// A result of one item.
pub fn one<'a>(item: impl Into<Item<'a>>) -> Outcome<Sequence<'a>> {
    Ok(item.into().into())
}

/// A result of any number of items.
pub fn many<'a, T: Into<Item<'a>>>(items: impl IntoIterator<Item = T>) -> Outcome<Sequence<'a>> {
    Ok(items.into_iter().collect())
}

impl<'a> Arguments<'_, 'a> {
    /// An argument that is absent counts as the empty sequence.
    pub fn items(&self, index: usize) -> &[Item<'a>] {
        self.values.get(index).map_or(&[], |value| value)
    }

    pub fn atomics(&self, index: usize) -> impl Iterator<Item = &Atomic> + Clone {
        self.items(index).iter().filter_map(Item::as_atomic)
    }

    pub fn atomic(&self, index: usize) -> Option<&Atomic> {
        self.atomics(index).next()
    }

    pub fn number(&self, index: usize) -> Option<&Number> {
        self.atomic(index)?.as_number()
    }

    pub fn double(&self, index: usize) -> Option<f64> {
        self.number(index).map(Number::to_f64)
    }

    pub fn integer(&self, index: usize) -> Option<&BigInt> {
        if let Number::Integer(value, _) = self.number(index)? { Some(value) } else { None }
    }

    /// An integer, held within a range in which nothing overflows.
    pub fn small(&self, index: usize) -> Option<i64> {
        const BOUND: i64 = 1 << 48;
        self.integer(index).map(|value| {
            value
                .to_i64()
                .unwrap_or(if value.is_negative() { -BOUND } else { BOUND })
                .clamp(-BOUND, BOUND)
        })
    }

    pub fn optional_text(&self, index: usize) -> Option<&str> {
        self.atomic(index)?.as_text()
    }

    pub fn text(&self, index: usize) -> &str {
        self.optional_text(index).unwrap_or("")
    }

    pub fn context_value(&self) -> Outcome<Sequence<'a>> {
        let reads_focus = Properties::DEFAULTS_TO_ITEM | Properties::USES_ROOT;
        debug_assert!(self.builtin.has(reads_focus), "{} lacks a property", self.builtin.name);
        Ok(self.evaluator.focus(self.scope)?.0)
    }

    /// The first argument, or without one the context value.
    pub fn first_or_context(&self) -> Outcome<Sequence<'a>> {
        self.values.first().cloned().map_or_else(|| self.context_value(), Ok)
    }

    /// The node at an index, or without so many arguments the context node.
    pub fn node_or_context(&self, index: usize) -> Outcome<Option<NodeRef>> {
        if self.evaluator.run.is_none() {
            return not_constant(self).map(|_| None);
        }
        let items = match self.values.get(index) {
            Some(given) => given.clone(),
            None => self.context_value()?,
        };
        if let [Item::Node(only)] = &*items {
            return Ok(Some(only.clone()));
        }
        Ok(self.evaluator.nodes(&items, Code::XPTY0004, self.scope)?.into_iter().next())
    }

    /// Requires a host that has the functions of XSLT.
    pub fn in_xslt(&self) -> Outcome<()> {
        match self.scope.host() {
            Host::XQuery => unknown(format!("{}() is a function of XSLT", self.builtin.name)),
            _ => Ok(()),
        }
    }

    /// The string value of the first argument or of the context item.
    pub fn string_value(&self) -> Outcome<std::sync::Arc<str>> {
        match self.first_or_context()?.first() {
            None => Ok("".into()),
            Some(Item::Atomic(atomic)) => self
                .evaluator
                .spend(crate::coerce::weight(atomic))
                .map(|()| self.evaluator.to_text(atomic, self.scope)),
            Some(Item::Tree(text)) => Ok(text.clone()),
            Some(Item::Node(node)) => {
                let text = text_of(node)?;
                self.evaluator.spend(text.len() / 16).map(|()| text.into())
            }
            Some(_) if self.scope.language.is_v4() => {
                unknown("the string value of this item is not evaluated in 4.0")
            }
            Some(other) => {
                raise(Code::FOTY0014, format!("a {} has no string value", other.type_name()))
            }
        }
    }

    /// For a function that counts or maps characters: whether it meets one beyond U+FFFF. The
    /// first argument of `translate` may have one, as long as the others have none.
    pub fn splits_long_character(&self) -> Outcome<bool> {
        let is_long = |text: &str| text.bytes().any(|byte| byte >= 0xF0);
        Ok(match self.optional_text(1) {
            Some(mapped) => is_long(mapped) || is_long(self.text(2)),
            None => is_long(&self.string_value()?),
        })
    }

    /// Requires that the collation at an index, or else the default one, is by codepoint.
    pub fn by_codepoint(&self, index: usize) -> Outcome<()> {
        let named =
            self.optional_text(index).map(|uri| uri == numpic_base::syntax::CODEPOINT_COLLATION);
        if named != Some(false) && !self.scope.statics().has_collation {
            Ok(())
        } else {
            unknown("it depends on a collation")
        }
    }

    /// Calls the function at an index, which has to take so many arguments.
    pub fn callback(
        &self,
        index: usize,
        arity: usize,
    ) -> Outcome<impl Fn(Vec<Sequence<'a>>) -> Outcome<Sequence<'a>>> {
        match self.items(index) {
            [function] if function.arity() == Some(arity) => {
                Ok(|arguments| self.evaluator.apply(function, arguments, self.scope))
            }
            _ if self.scope.language.allows_v4() => {
                unknown("functions of another arity are not evaluated in 4.0")
            }
            _ => raise(
                Code::XPTY0004,
                format!(
                    "{} must take {}",
                    self.builtin.describe_argument(index),
                    numpic_base::text::counted(arity, "argument")
                ),
            ),
        }
    }
}

/// For a function whose type is of use, and whose value only a run knows.
pub(super) fn not_constant<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    unknown(format!("{}() depends on the input", call.builtin.name))
}
