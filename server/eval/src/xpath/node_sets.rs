//! The operators on nodes: unions and the like, and comparisons of document order.

use numpic_base::syntax::SetOperator;
use numpic_base::value::{Code, Comparison, Outcome, raise};
use numpic_model::document::in_document_order;

use crate::{Evaluator, Item, Scope, Sequence};

fn is_in_document_order(items: &[Item]) -> bool {
    items.iter().all(|item| item.as_node().is_some())
        && items.is_sorted_by(|a, b| a.as_node() < b.as_node())
}

impl<'a> Evaluator<'a> {
    pub(super) fn node_set(
        &self,
        operator: SetOperator,
        [left, right]: [&Sequence<'a>; 2],
        scope: &Scope,
    ) -> Outcome<Sequence<'a>> {
        let only = if right.is_empty() { left } else { right };
        if operator == SetOperator::Union
            && only.len() == left.len() + right.len()
            && is_in_document_order(only)
        {
            return self.spend(only.len() / 8).map(|()| only.clone());
        }
        let (mut left, mut right) =
            (self.nodes(left, Code::XPTY0004, scope)?, self.nodes(right, Code::XPTY0004, scope)?);
        self.spend(left.len() + right.len())?;
        in_document_order(&mut right);
        match operator {
            SetOperator::Union => left.append(&mut right),
            SetOperator::Intersect => left.retain(|node| right.binary_search(node).is_ok()),
            SetOperator::Except => left.retain(|node| right.binary_search(node).is_err()),
        }
        in_document_order(&mut left);
        Ok(left.into_iter().collect())
    }

    pub(super) fn node_order(
        &self,
        comparison: Comparison,
        sides: [&Sequence<'a>; 2],
        scope: &Scope,
    ) -> Outcome<Sequence<'a>> {
        if sides.iter().any(|side| side.is_empty()) {
            return Ok(Sequence::default());
        }
        let [left, right] = sides.map(|side| self.nodes(side, Code::XPTY0004, scope));
        match (&left?[..], &right?[..]) {
            ([a], [b]) => Ok(comparison.holds(Some(a.cmp(b))).into()),
            _ => raise(Code::XPTY0004, "one node is required on each side, and there are more"),
        }
    }
}
