//! Finds the entries of a long list by an attribute, as `code[@id = $id]` does, without evaluating
//! the predicate for each.

use crate::analysis::{Analysis, Item, Scope};
use crate::document::NodeRef;
use crate::syntax::{Axis, Expr, Kind, Operator};
use crate::value::{AtomicType, Comparison};

/// The candidates from which that pays.
const MANY: usize = 32;

impl<'a> Analysis<'a> {
    /// The candidates that pass a predicate, if it sets an attribute against one fixed text.
    pub(super) fn looked_up(
        &self,
        candidates: &[NodeRef],
        predicate: &'a Expr,
        scope: &Scope<'a>,
    ) -> Option<Vec<NodeRef>> {
        let binary = predicate.as_binary().filter(|_| candidates.len() >= MANY)?;
        let (
            Operator::General(Comparison::Equal),
            Kind::Step(step),
            Kind::Variable(_) | Kind::String(_),
        ) = (binary.operator, &binary.left.kind, &binary.right.kind)
        else {
            return None;
        };
        if step.axis != Axis::Attribute || scope.statics().has_collation {
            return None;
        }
        let (filter, value) = (scope.filter(step).ok()?, self.eval(&binary.right, scope).ok()?);
        let wanted = match &*value {
            [Item::Node(node)] => node.text(),
            [Item::Atomic(one)] if one.is_untyped() || one.kind() == AtomicType::String => {
                one.as_text()?
            }
            _ => return None,
        };
        self.spend(candidates.len() / 2).ok()?;
        let has_it =
            |node: &&NodeRef| node.attributes().any(|it| filter.passes(&it) && it.text() == wanted);
        Some(candidates.iter().filter(has_it).cloned().collect())
    }
}
