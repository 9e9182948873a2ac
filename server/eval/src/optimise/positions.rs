//! Finds the items that `[position() > 1]`, `[$n]` or `[last()]` keeps, without a test of each.

use std::ops::Range;

use numpic_base::syntax::{Expr, Operator};
use numpic_base::value::Comparison;

use super::dependencies::Dependencies;
use super::{Plans, conjuncts};
use crate::library::Properties;
use crate::{Evaluator, Item, Scope};

/// The items from which that pays.
const MANY: usize = 32;

/// The position has to compare in some way with the value of an expression.
pub(super) struct Bound<'a> {
    comparison: Comparison,
    value: &'a Expr,
    /// Whether the text of a node counts as a number, as it does beside `>`.
    converts: bool,
}

pub(super) type Bounds<'a> = Plans<Vec<Bound<'a>>>;

impl<'a> Evaluator<'a> {
    fn bounds(&self, predicate: &'a Expr, scope: &Scope<'a>) -> Option<Vec<Bound<'a>>> {
        let is_fixed = |value: &'a Expr| {
            let needs = Dependencies::of(value, self, scope);
            !(needs.uses_item() || needs.position || needs.is_opaque)
        };
        if is_fixed(predicate) {
            return Some(vec![Bound {
                comparison: Comparison::Equal,
                value: predicate,
                converts: false,
            }]);
        }
        let is_position = |side: &Expr| {
            side.as_call().is_some_and(|call| self.call_has(call, scope, Properties::USES_POSITION))
        };
        let bound = |term: &'a Expr| {
            let negation = self.call_of(term, scope, &["not"]).map(|call| &call.arguments[..]);
            let binary =
                if let Some([only]) = negation { &only.value } else { term }.as_binary()?;
            let comparison = binary.operator.comparison()?;
            let comparison = if negation.is_some() { comparison.negated() } else { comparison };
            let (comparison, value) = match (is_position(&binary.left), is_position(&binary.right))
            {
                (true, _) => (comparison, &binary.right),
                (_, true) => (comparison.reversed(), &binary.left),
                _ => return None,
            };
            let converts = matches!(binary.operator, Operator::General(_));
            is_fixed(value).then_some(Bound { comparison, value, converts })
        };
        conjuncts(predicate).into_iter().map(bound).collect()
    }

    /// The indexes that a predicate keeps of so many items, if it only asks for their positions.
    pub(crate) fn kept_range(
        &self,
        predicate: &'a Expr,
        first: impl FnOnce() -> Item<'a>,
        size: usize,
        scope: &Scope<'a>,
    ) -> Option<Range<usize>> {
        let plans = &self.optimiser(size, MANY)?.bounds;
        let bounds = plans.get(predicate, scope, || self.bounds(predicate, scope))?;
        let (scope, mut kept) = (scope.on_item(first(), 0, size), 0..size);
        for &Bound { comparison, value, converts } in bounds.iter() {
            if kept.is_empty() {
                break;
            }
            let value = self.uneventful(|| self.eval(value, &scope))?;
            let [only] = &*value else { return None };
            let at = self.plain_number(&Self::atomic_value(only)?, converts, &scope)?;
            let (start, end) = match comparison {
                Comparison::Greater => (at.floor(), f64::INFINITY),
                Comparison::GreaterOrEqual => (at.ceil() - 1.0, f64::INFINITY),
                Comparison::Less => (0.0, at.ceil() - 1.0),
                Comparison::LessOrEqual => (0.0, at.floor()),
                Comparison::Equal => (at.ceil() - 1.0, at.floor()),
                Comparison::NotEqual if at == (kept.start + 1) as f64 => (at, f64::INFINITY),
                Comparison::NotEqual if at == kept.end as f64 => (0.0, at - 1.0),
                Comparison::NotEqual => return None,
            };
            kept = kept.start.max(start as usize)..kept.end.min(end as usize);
        }
        Some(if kept.is_empty() { 0..0 } else { kept })
    }
}
