//! Recognises the expressions for which a processor has other results than XPath says.

use numpic_base::syntax::{Axis, Expr, Kind, NodeKind, NodeTest};
use numpic_base::value::{Atomic, Habits, Outcome};
use numpic_model::document::NodeRef;

use crate::compile::{AxisStep, Predicate};
use crate::{Evaluator, Item, Scope};

fn has_preceding(expr: &Expr) -> bool {
    expr.any(|it| it.as_step().is_some_and(|step| step.axis == Axis::Preceding))
}

impl<'a> Evaluator<'a> {
    /// Requires that a predicate counts no positions in a call of `key` with several values.
    #[inline(never)]
    pub(super) fn require_sorted_key(
        &self,
        base: &'a Expr,
        predicate: &Predicate<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        let call = self.call_of(base.without_predicates(), scope, &["key"]);
        let Some([_, values]) = call.map(|call| &call.arguments[..]) else { return Ok(()) };
        let needs = predicate.dependencies(self, scope);
        if (needs.position || needs.size || !needs.uses_item())
            && self.unrecorded(|| self.eval(&values.value, scope))?.len() > 1
        {
            return self.departs(scope, "a position in `key()` of several values");
        }
        Ok(())
    }

    /// Whether the processor may ignore the predicates of a first step on `descendant-or-self`.
    pub(super) fn drops_predicates(&self, step: &AxisStep, scope: &Scope) -> bool {
        let habit = match step.step.is_any_depth() {
            true => Habits::DROPS_TEST_OF_DESCENT,
            false => Habits::MISWALKS_AXES,
        };
        !step.predicates.is_empty() && self.processor(scope).has(habit)
    }

    /// With `MISWALKS_AXES`: requires that a step in a temporary tree names what it looks for. For
    /// the step after `//`, `axis` is `descendant`.
    pub(super) fn require_plain_step(
        &self,
        from: &NodeRef,
        step: &AxisStep,
        axis: Axis,
        scope: &Scope,
    ) -> Outcome<()> {
        let is_deep = matches!(axis, Axis::Descendant | Axis::DescendantOrSelf);
        let is_loose = match step.step.test {
            NodeTest::Kind(..) => {
                is_deep || (from.kind() == NodeKind::Document && axis != Axis::Root)
            }
            NodeTest::Any => is_deep,
            _ => false,
        };
        match is_loose && from.path().is_none() {
            true => self.departs(scope, "`node()`, `text()` and `//*` in a temporary tree"),
            false => Ok(()),
        }
    }

    /// With `MISWALKS_AXES`: requires that the processor follows a step rightly. `count` is the
    /// number of its nodes before any predicate.
    pub(super) fn require_plain_walk(
        &self,
        step: &AxisStep,
        count: usize,
        scope: &Scope,
    ) -> Outcome<()> {
        let position = step.predicates.first().and_then(|first| first.position);
        let runs_out = count < position.unwrap_or(1);
        let counts_it = |expr: &Expr| {
            let call = expr.as_call().filter(|it| it.name.local() == "count");
            let counted = call.and_then(|it| it.arguments.first());
            counted
                .and_then(|it| it.value.without_predicates().as_step())
                .is_some_and(|it| std::ptr::eq(it, step.step))
        };
        let is_compared_again = |expr: &Expr| {
            expr.as_binary().is_some_and(|it| {
                let is_single = match &it.left.kind {
                    Kind::Step(step) => step.axis == Axis::Attribute,
                    other => matches!(other, Kind::ContextItem),
                };
                it.operator.comparison().is_some() && !is_single && has_preceding(&it.right)
            })
        };
        match step.step.axis {
            Axis::Following if runs_out => {
                self.departs(scope, "`following` where that finds nothing")
            }
            _ if (runs_out || step.predicates.len() > 1)
                && position.is_some()
                && scope.site.expr().is_some_and(|it| it.any(counts_it)) =>
            {
                self.departs(scope, "`count()` of a step with a position")
            }
            Axis::Preceding
                if count > 0 && scope.site.expr().is_some_and(|it| it.any(is_compared_again)) =>
            {
                self.departs(scope, "a comparison of several nodes with those of `preceding`")
            }
            _ => Ok(()),
        }
    }

    /// Requires that a number from untyped text and the number that it is compared with are not 0
    /// and -0, if the processor tells those apart.
    pub(crate) fn require_like_zeros(&self, numbers: [&Atomic; 2], scope: &Scope) -> Outcome<()> {
        let zero = |it: &Atomic| it.as_number().map(|it| it.to_f64()).filter(|it| *it == 0.0);
        if let Some(first) = zero(numbers[0])
            && zero(numbers[1]).is_some_and(|it| it.is_sign_negative() != first.is_sign_negative())
            && self.watch().is_some()
            && self.processor(scope).has(Habits::ORDERS_ZEROS)
        {
            return self.departs(scope, "a comparison of 0 and -0, if one is untyped text");
        }
        Ok(())
    }

    /// Requires that the processor can read some nodes twice.
    pub(crate) fn require_rewindable(&self, items: &[Item<'a>], scope: &Scope<'a>) -> Outcome<()> {
        if !self.processor(scope).has(Habits::REWINDS_BADLY)
            || items.iter().all(|it| it.as_node().is_none())
        {
            return Ok(());
        }
        match scope.site.expr().is_some_and(has_preceding) {
            true => {
                self.departs(scope, "the nodes of `preceding` in a variable, a loop or a function")
            }
            false => Ok(()),
        }
    }
}
