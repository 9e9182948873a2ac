//! Steps of which only the first nodes are wanted, as in `test="following-sibling::line"`.

use numpic_base::syntax::{Axis, Expr};
use numpic_base::value::{Code, Outcome};
use numpic_model::document::{Among, NodeRef};

use crate::compile::{AxisStep, Compiled, Lazy, Op, PathStep, Predicate};
use crate::{Evaluator, Item, Scope, Sequence};

impl<'a> Evaluator<'a> {
    /// Whether a run stops, as processors do, once enough nodes of a step have passed its first
    /// predicate.
    pub(super) fn may_stop_early(&self, step: &AxisStep<'a>, scope: &Scope<'a>) -> bool {
        self.watch().is_some()
            && self.supposing().is_none()
            && step.step.axis != Axis::Root
            && step.predicates.first().is_none_or(|test| !test.dependencies(self, scope).size)
    }

    /// The nearest nodes of a step that pass a test, until there are enough.
    pub(super) fn first_passing(
        &self,
        from: &NodeRef,
        along: (&AxisStep<'a>, Option<&Among>),
        test: Option<&Predicate<'a>>,
        enough: usize,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<NodeRef>> {
        let (mut passing, mut tested) = (Vec::new(), 0);
        loop {
            let (most, mut candidates) = (1 + 4 * tested, Vec::new());
            self.spend(1)?;
            self.nodes_along(from, along, most, &mut candidates, scope)?;
            let Some(test) = test else { return Ok(candidates) };
            for (index, node) in candidates.iter().enumerate().skip(tested) {
                if self.keeps(test, node.clone(), index, usize::MAX, scope)? {
                    passing.push(node.clone());
                }
                if passing.len() >= enough {
                    return Ok(passing);
                }
            }
            if candidates.len() < most {
                return Ok(passing);
            }
            tested = most;
        }
    }

    /// For an expression of which only the truth is wanted: its value, or enough of that.
    pub fn tested(&self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.tested_lazy(&expr.into(), scope)
    }

    pub(crate) fn tested_lazy(&self, lazy: &Lazy<'a>, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let has_node = |start: Sequence<'a>| start[0].as_node().is_some().then_some(start);
        self.up_to_first_node(lazy, scope).or_else(|stop| match self.counted(lazy, scope) {
            Some(items) => {
                self.unless_avoided(stop, (items, scope), |start| Some(start.len().into()))
            }
            None => self.unless_avoided(stop, (lazy, scope), has_node),
        })
    }

    fn up_to_first_node(&self, lazy: &Lazy<'a>, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        if self.watch().is_none() {
            return self.eval_lazy(lazy, scope);
        }
        let mut inner: &Compiled = self.compiled(lazy, scope);
        while let Op::Sequence(parts) = &inner.op
            && let [only] = &**parts
        {
            inner = self.compiled(only, scope);
        }
        let Op::Path(steps) = &inner.op else { return self.eval_lazy(lazy, scope) };
        let axis_steps = || steps.iter().filter_map(PathStep::as_axis);
        if let [before @ .., PathStep::Axis(last)] = &**steps
            && steps[0].as_axis().is_some_and(|first| first.step.axis != Axis::Root)
            && last.predicates.len() < 2
            && (before.is_empty()
                || (last.predicates.len() == 1 && !axis_steps().any(|it| it.step.is_any_depth())))
            && self.may_stop_early(last, scope)
        {
            return self.watched(inner, scope, || self.first_of_path(before, last, scope));
        }
        self.eval_lazy(lazy, scope)
    }

    fn first_of_path(
        &self,
        before: &[PathStep<'a>],
        last: &AxisStep<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let (from, code) = match before {
            [] => (self.focus(scope)?.0, Code::XPTY0020),
            _ => (self.follow(before, scope)?, Code::XPTY0019),
        };
        let from = match &*from {
            [Item::Node(only)] => std::slice::from_ref(only),
            items => &self.nodes(items, code, scope)?,
        };
        let among = self.joined_nodes(from, last.step.axis, last, scope);
        for node in from {
            let (along, test) = ((last, among.as_ref()), last.predicates.first());
            if let Some(first) = self.first_passing(node, along, test, 1, scope)?.pop() {
                return Ok(first.into());
            }
        }
        Ok(Sequence::default())
    }
}
