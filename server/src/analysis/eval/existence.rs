//! Steps of which only the first nodes are wanted, as in `test="following-sibling::line"`.

use super::paths::steps_of;
use crate::analysis::{Analysis, Item, Scope, Sequence};
use crate::document::{Among, NodeRef};
use crate::syntax::{Axis, Expr, Step};
use crate::value::{Code, Outcome};

impl<'a> Analysis<'a> {
    /// Whether a run stops, as processors do, once enough nodes of a step have passed a test.
    pub(super) fn may_stop_early(&self, step: &Step, test: &Expr) -> bool {
        let asks_size =
            |part: &Expr| part.as_call().is_some_and(|call| call.name.local() == "last");
        self.watch().is_some()
            && self.supposing().is_none()
            && step.axis != Axis::Root
            && !test.any(asks_size)
    }

    /// The nearest nodes of a step that pass a test, until there are enough.
    pub(super) fn first_passing(
        &self,
        from: &NodeRef,
        (step, among): (&'a Step, Option<&Among>),
        test: Option<&'a Expr>,
        enough: usize,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<NodeRef>> {
        let (mut passing, mut tested) = (Vec::new(), 0);
        loop {
            let (most, mut candidates) = (1 + 4 * tested, Vec::new());
            self.spend(1)?;
            self.nodes_along(from, step, among, most, &mut candidates, scope)?;
            for (index, node) in candidates.iter().enumerate().skip(tested) {
                let item = Item::Node(node.clone());
                if test
                    .map_or(Ok(true), |test| self.keeps(test, &item, index, usize::MAX, scope))?
                {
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
    pub(in crate::analysis) fn tested(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let inner = expr.unwrapped();
        let is_relative =
            |first: &Expr| first.as_filtered_step().is_some_and(|it| it.0.axis != Axis::Root);
        if let steps @ [before @ .., last] = steps_of(inner)
            && self.watch().is_some()
            && is_relative(&steps[0])
            && let Some((step, predicates)) = last.as_filtered_step()
            && predicates.len() < 2
            && (before.is_empty()
                || (predicates.len() == 1
                    && !steps.iter().filter_map(Expr::as_step).any(Step::is_any_depth)))
            && self.may_stop_early(step, last)
        {
            return self.watched(inner, scope, || {
                let from = if before.is_empty() {
                    self.focus(scope)?.0
                } else {
                    self.path(before, scope)?
                };
                let code = if before.is_empty() { Code::XPTY0020 } else { Code::XPTY0019 };
                let from = self.nodes(&from, code, scope)?;
                let among = self.joined_nodes(&from, step.axis, (step, &predicates), scope);
                for node in from {
                    let test = predicates.first().copied();
                    if let Some(first) =
                        self.first_passing(&node, (step, among.as_ref()), test, 1, scope)?.pop()
                    {
                        return Ok(first.into());
                    }
                }
                Ok(Sequence::default())
            });
        }
        self.eval(expr, scope)
    }
}
