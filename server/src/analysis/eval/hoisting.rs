//! Evaluates once what depends only on the root, such as `sum(//amount)` in a rule for each line.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use crate::analysis::running::Run;
use crate::analysis::scope::Focus;
use crate::analysis::{Analysis, Callee, Evaluated, Item, Key, Scope, Sequence, identity};
use crate::syntax::{Axis, Expr, Kind, Operator};
use crate::value::Outcome;

/// Steps below which an expression is not worth keeping.
const COSTLY: u64 = 400;

/// The costly expressions.
#[derive(Default)]
pub struct Hoisted<'a>(RefCell<HashMap<Key, Known<'a>>>);

enum Known<'a> {
    Varies,
    /// It has been evaluated once, and may never be again.
    Seen,
    /// With the tree that it is for.
    Kept(u64, Rc<Evaluated<'a>>),
}

fn needs_focus(expr: &Expr) -> bool {
    crate::limits::recurse(|| match &expr.kind {
        Kind::Step(step) => step.axis != Axis::Root,
        Kind::ContextItem => true,
        Kind::Path(steps) => needs_focus(&steps[0]),
        Kind::Filter(base, _) => needs_focus(base),
        Kind::Binary(binary) if binary.operator == Operator::SimpleMap => needs_focus(&binary.left),
        Kind::Call(call) if call.arguments.is_empty() => {
            !matches!(call.name.local(), "true" | "false")
        }
        Kind::Call(call) if call.name.local() == "lang" => true,
        _ => {
            let mut any = false;
            expr.each_child(|child| any = any || needs_focus(child));
            any
        }
    })
}

impl<'a> Analysis<'a> {
    fn depends_on_root_alone(&self, expr: &'a Expr, scope: &Scope<'a>) -> bool {
        let varies = |part: &Expr| match &part.kind {
            Kind::Call(call) => {
                matches!(call.name.local(), "current" | "parse-xml" | "analyze-string")
                    || matches!(self.callee_of(call, scope), Callee::User(..))
            }
            Kind::Variable(_) | Kind::Constructor(_) | Kind::FunctionReference(..) => true,
            _ => false,
        };
        !needs_focus(expr) && !expr.any(varies)
    }

    pub(super) fn hoisting(
        &self,
        run: &Run<'a>,
        expr: &'a Expr,
        scope: &Scope<'a>,
        evaluate: impl FnOnce() -> Outcome<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let (Kind::Path(_) | Kind::Call(_) | Kind::Filter(..), Focus::Known(focus, ..)) =
            (&expr.kind, &scope.focus)
        else {
            return evaluate();
        };
        let [Item::Node(node)] = &**focus else { return evaluate() };
        let (key, all) = ((identity(scope.site), expr.id()), &run.hoisted.0);
        let known = all.borrow().get(&key).map(|known| match known {
            Known::Kept(tree, kept) if *tree == node.tree_key() => Ok(kept.clone()),
            known => Err(matches!(known, Known::Varies)),
        });
        match known {
            Some(Ok(kept)) => self.read(&kept),
            Some(Err(true)) => evaluate(),
            Some(Err(false)) => {
                let kept = self.evaluated(None, evaluate);
                if kept.value.is_ok() {
                    all.borrow_mut().insert(key, Known::Kept(node.tree_key(), kept.clone()));
                }
                self.read(&kept)
            }
            None => {
                let (before, result) = (self.steps.get(), evaluate());
                if before.saturating_sub(self.steps.get()) >= COSTLY {
                    let is_fixed = self.depends_on_root_alone(expr, scope);
                    all.borrow_mut()
                        .insert(key, if is_fixed { Known::Seen } else { Known::Varies });
                }
                result
            }
        }
    }
}
