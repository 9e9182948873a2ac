//! Finds the items that `[position() > 1]`, `[$n]` or `[last()]` keeps, without a test of each.

use std::cell::OnceCell;
use std::ops::Range;

use numpic_base::syntax::{Expr, Operator};
use numpic_base::value::Comparison;

use super::conjuncts;
use super::dependencies::Dependencies;
use crate::compile::{Lazy, Predicate};
use crate::library::Properties;
use crate::{Evaluator, Item, Scope};

/// The items from which that pays.
const MANY: usize = 32;

/// The position has to compare in some way with the value of an expression.
pub(crate) struct Bound<'a> {
    comparison: Comparison,
    value: Lazy<'a>,
    /// Whether the text of a node counts as a number, as it does beside `>`.
    converts: bool,
}

/// Those of a predicate, once it has been looked at. `None` is for one that asks for more.
pub(crate) type Bounds<'a> = OnceCell<Option<Box<[Bound<'a>]>>>;

impl<'a> Evaluator<'a> {
    fn bounds(&self, predicate: &Predicate<'a>, scope: &Scope<'a>) -> Option<Box<[Bound<'a>]>> {
        let is_fixed = |it: &Dependencies| !(it.uses_item() || it.position || it.is_opaque);
        let test = predicate.test.expr;
        if is_fixed(predicate.dependencies(self, scope)) {
            let (comparison, value) = (Comparison::Equal, test.into());
            return Some([Bound { comparison, value, converts: false }].into());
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
            let is_fixed = is_fixed(&Dependencies::of(value, self, scope));
            is_fixed.then(|| Bound { comparison, value: value.into(), converts })
        };
        conjuncts(test).into_iter().map(bound).collect()
    }

    /// The indexes that a predicate keeps of so many items, if it only asks for their positions.
    pub(crate) fn kept_range(
        &self,
        predicate: &Predicate<'a>,
        first: impl FnOnce() -> Item<'a>,
        size: usize,
        scope: &Scope<'a>,
    ) -> Option<Range<usize>> {
        self.optimiser(size, MANY)?;
        self.range_of_bounds(predicate, first, size, scope)
    }

    /// Whether a predicate keeps no item that comes after these, of which there is at least one.
    pub(crate) fn ends_within(
        &self,
        predicate: &Predicate<'a>,
        start: &[Item<'a>],
        scope: &Scope<'a>,
    ) -> bool {
        let kept =
            || self.range_of_bounds(predicate, || start[0].clone(), u32::MAX as usize, scope);
        !predicate.dependencies(self, scope).size && kept().is_some_and(|it| it.end <= start.len())
    }

    fn range_of_bounds(
        &self,
        predicate: &Predicate<'a>,
        first: impl FnOnce() -> Item<'a>,
        size: usize,
        scope: &Scope<'a>,
    ) -> Option<Range<usize>> {
        let bounds = predicate.bounds.get_or_init(|| self.bounds(predicate, scope)).as_ref()?;
        let (scope, mut kept) = (scope.on_item(first(), 0, size), 0..size);
        for Bound { comparison, value, converts } in bounds {
            if kept.is_empty() {
                break;
            }
            let value = self.uneventful(|| self.eval_lazy(value, &scope))?;
            let [only] = &*value else { return None };
            let at = self.plain_number(&Self::atomic_value(only)?, *converts, &scope)?;
            let (start, end) = match comparison {
                // Processors differ on it.
                Comparison::Equal if at.fract() != 0.0 => return None,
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
