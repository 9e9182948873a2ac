//! Passes over a path that asks for a name which the whole document lacks. Rule sets have hundreds
//! of tests like `not((InvoiceLine | CreditNoteLine)/UUID)`.

use numpic_base::syntax::{Operator, SetOperator};

use crate::compile::{Lazy, Op, PathStep};
use crate::scope::Focus;
use crate::{Evaluator, Item, Scope};

/// The nodes below the context node from which that pays.
const MANY: usize = 2_000;

impl<'a> Evaluator<'a> {
    /// Whether a path surely finds nothing, and its first step neither fails nor reads a text.
    pub(crate) fn ends_at_absent_name(
        &self,
        first: &Lazy<'a>,
        rest: &[PathStep<'a>],
        scope: &Scope<'a>,
    ) -> bool {
        let Focus::Known(focus, ..) = &scope.focus else { return false };
        let [Item::Node(node)] = &**focus else { return false };
        self.optimiser(node.size(), MANY).is_some()
            && rest.iter().map_while(PathStep::as_name).any(|name| name.finds_nothing_in(node))
            && self.only_names_nodes(first, scope)
    }

    /// Whether an expression is a union of paths whose steps only name children or attributes.
    fn only_names_nodes(&self, expr: &Lazy<'a>, scope: &Scope<'a>) -> bool {
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            match &self.compiled(part, scope).op {
                Op::Sequence(parts) => pending.extend(parts),
                Op::Binary(binary, sides)
                    if binary.operator == Operator::NodeSet(SetOperator::Union) =>
                {
                    pending.extend(sides)
                }
                Op::Path(steps) if steps.iter().all(|step| step.as_name().is_some()) => {}
                _ => return false,
            }
        }
        true
    }
}
