//! Value comparisons and general comparisons.

use numpic_base::syntax::Binary;
use numpic_base::value::{Atomic, AtomicType, Comparison, Outcome, cast, order, unknown};

use crate::coerce::{all, weight};
use crate::{Evaluator, Item, Scope, Sequence};

impl<'a> Evaluator<'a> {
    /// The order of two values in the default collation.
    pub(crate) fn order(
        &self,
        a: &Atomic,
        b: &Atomic,
        ordering: bool,
        scope: &Scope,
    ) -> Outcome<Option<std::cmp::Ordering>> {
        if scope.statics().has_collation && a.as_text().is_some() {
            return unknown("it depends on a collation");
        }
        self.spend(1 + weight(a).max(weight(b)) / 8)?;
        order(&self.in_time_zone(a), &self.in_time_zone(b), ordering, scope.language.is_v4())
    }

    pub(super) fn compare(
        &self,
        comparison: Comparison,
        a: &Atomic,
        b: &Atomic,
        scope: &Scope<'a>,
    ) -> Outcome<bool> {
        let holds = comparison.holds(self.order(a, b, comparison.is_ordering(), scope)?);
        Ok(self.watch_comparison(comparison, [a, b], holds, scope))
    }

    /// Applies `=`, `<` or the like to the values of its operands.
    pub(super) fn compare_generally(
        &self,
        comparison: Comparison,
        [mut left, mut right]: [Sequence<'a>; 2],
        binary: &'a Binary,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        self.note_compared([&left, &right], binary, scope);
        if comparison == Comparison::Equal && left.len() > right.len() {
            left = self.equal_item((&binary.left, &left), &right, scope).unwrap_or(left);
        } else if comparison == Comparison::Equal {
            right = self.equal_item((&binary.right, &right), &left, scope).unwrap_or(right);
        }
        self.general_comparison(comparison, left, right, scope).map(Sequence::from)
    }

    /// Whether any two texts are equal, or with `!is_equal` differ. It copies none out of its node.
    fn compare_texts(&self, is_equal: bool, left: &[Item], right: &[Item]) -> Outcome<bool> {
        self.spend((left.len() + right.len()) / 8)?;
        for text in left.iter().filter_map(Item::as_plain_text) {
            self.spend(1 + right.len() * (1 + text.len() / 32) / 4)?;
            if right.iter().any(|other| (other.as_plain_text() == Some(text)) == is_equal) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn general_comparison(
        &self,
        comparison: Comparison,
        mut left: Sequence<'a>,
        mut right: Sequence<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<bool> {
        let are_texts = left.iter().chain(right.iter()).all(|item| item.as_plain_text().is_some());
        if are_texts && !comparison.is_ordering() && !scope.statics().has_collation {
            return self.compare_texts(comparison == Comparison::Equal, &left, &right);
        }
        let is_v1 = scope.language.is_v1();
        // XPath 1.0 itself orders a boolean as a number, unless it stands beside nodes.
        let orders_numbers = !self.processor(scope).is_modern()
            && comparison.is_ordering()
            && [&left, &right].iter().all(|side| matches!(&***side, [Item::Atomic(_)]));
        if is_v1
            && !orders_numbers
            && [&left, &right].iter().any(|side| matches!(side.single(), Some(Atomic::Boolean(_))))
        {
            (left, right) = (left.truth()?.into(), right.truth()?.into());
        }
        let converted = |value: &Atomic, other: &Atomic| match other.kind() {
            _ if is_v1
                && (comparison.is_ordering()
                    || value.kind().is_numeric()
                    || other.kind().is_numeric()) =>
            {
                Ok(self.compared_number(value, comparison, scope))
            }
            kind if is_v1 && kind.is(AtomicType::String) => cast(value, AtomicType::String),
            _ if !value.is_untyped() => Ok(value.clone()),
            // Saxon does not cast text beside NaN, so `number(a) = a` is a test for a number.
            _ if self.watch().is_some() && other.as_number().is_some_and(|it| it.is_nan()) => {
                Ok(other.clone())
            }
            // 4.0 tries the type of the other operand first.
            kind if kind.is_numeric() && scope.language.is_v4() => {
                cast(value, kind.primitive()).or_else(|_| cast(value, AtomicType::Double))
            }
            kind if kind.is_numeric() => {
                let number = self.convert(value, AtomicType::Double, scope)?;
                self.require_like_zeros([&number, other], scope).map(|()| number)
            }
            AtomicType::QName if self.run.is_some() => {
                self.cast_to_name(value.as_text().unwrap_or(""), scope)
            }
            kind => {
                cast(value, if kind.is(AtomicType::Duration) { kind } else { kind.primitive() })
            }
        };
        let (left, right) = (self.atomize(&left)?, self.atomize(&right)?);
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        Ok(!all(pairs, |(a, b)| {
            Ok(!self.compare(comparison, &converted(a, b)?, &converted(b, a)?, scope)?)
        })?)
    }
}
