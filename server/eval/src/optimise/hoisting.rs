//! Keeps the value of a costly expression for as long as all that it depends on stays the same.
//! That is so for `sum(//amount)` in a rule for each line, and for `sum(../line/price)` in a loop
//! over the lines.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use numpic_base::syntax::{Expr, Kind};
use numpic_base::value::Outcome;
use numpic_model::document::{NodeRef, next_tree_key};

use super::dependencies::Dependencies;
use crate::compile::{Compiled, PathStep};
use crate::resolve::Referent;
use crate::running::Run;
use crate::scope::{Arguments, Link};
use crate::transform::Current;
use crate::{Evaluated, Evaluator, Item, Scope, Sequence};

/// The steps from which an expression is worth keeping.
const COSTLY: usize = 400;
/// How often in a row a kept value may be of no use, before the expression has to prove costly
/// again.
const MISSES: u8 = 8;

/// What is known of the cost of one expression.
pub struct Hoisting<'a> {
    /// Whether its evaluations are measured, to see if it is costly.
    is_measured: Cell<bool>,
    costly: RefCell<Option<Rc<Costly<'a>>>>,
}

impl Hoisting<'_> {
    pub fn of(expr: &Expr) -> Self {
        let may_be_costly =
            matches!(expr.kind, Kind::Path(_) | Kind::Call(_) | Kind::Filter(..) | Kind::Flwor(_));
        Hoisting { is_measured: Cell::new(may_be_costly), costly: RefCell::default() }
    }
}

struct Costly<'a> {
    dependencies: Dependencies<'a>,
    /// The climbs of those, compiled.
    climbs: Vec<Box<[PathStep<'a>]>>,
    /// What its dependencies were at its latest evaluation.
    basis: RefCell<Option<Basis<'a>>>,
    /// It is kept only once a basis has come twice, since it may be large.
    value: RefCell<Option<Rc<Evaluated<'a>>>>,
    misses: Cell<u8>,
}

/// What the dependencies of an expression were at one evaluation.
#[derive(Default)]
struct Basis<'a> {
    /// For the context item, its root, each climb and the current item, the nodes.
    nodes: Vec<Vec<NodeRef>>,
    /// The bindings of the local variables.
    links: Vec<Rc<Link<'a>>>,
    /// The call whose parameters it reads.
    frame: Option<Arguments<'a>>,
    instructed: Option<Rc<Current<'a>>>,
}

impl PartialEq for Basis<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes
            && self.links.iter().map(Rc::as_ptr).eq(other.links.iter().map(Rc::as_ptr))
            && self.frame.as_ref().map(Rc::as_ptr) == other.frame.as_ref().map(Rc::as_ptr)
            && self.instructed.as_ref().map(Rc::as_ptr) == other.instructed.as_ref().map(Rc::as_ptr)
    }
}

fn only_nodes(items: &[Item]) -> Option<Vec<NodeRef>> {
    items.iter().map(|item| item.as_node().cloned()).collect()
}

impl<'a> Evaluator<'a> {
    fn basis(&self, costly: &Costly<'a>, scope: &Scope<'a>) -> Option<Basis<'a>> {
        let (dependencies, mut basis) = (&costly.dependencies, Basis::default());
        if dependencies.item {
            basis.nodes.push(only_nodes(&self.focus(scope).ok()?.0)?);
        } else if dependencies.root {
            // A function has no focus, and may still call `key` with three arguments.
            let focus = self.focus(scope).map(|(focus, ..)| focus).unwrap_or_default();
            basis.nodes.push(only_nodes(&focus)?.iter().map(NodeRef::root).collect());
        }
        for steps in &costly.climbs {
            basis.nodes.push(only_nodes(&self.follow(steps, scope).ok()?)?);
        }
        if dependencies.current {
            basis.nodes.push(only_nodes(&scope.current)?);
        }
        if dependencies.instruction {
            basis.instructed = scope.instructed.clone();
        }
        for name in &dependencies.variables {
            match self.variable(&name.text, scope).0 {
                Referent::Local(link) => basis.links.push(link),
                global if global.is_global() => {}
                Referent::Declared(_) => basis.frame = Some(scope.arguments.clone()?),
                Referent::Error(_) | Referent::Hidden => return None,
            }
        }
        Some(basis)
    }

    /// The value of an expression: the one that is kept for it, or else that of `evaluate`.
    #[inline]
    pub(crate) fn hoisting(
        &self,
        run: &Run<'a>,
        compiled: &Compiled<'a>,
        scope: &Scope<'a>,
        evaluate: impl Fn() -> Outcome<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let hoisting = &compiled.hoisting;
        let costly = hoisting.costly.borrow().clone();
        if let Some(costly) = costly {
            return self.kept_or_evaluated(run, (hoisting, &costly), scope, &evaluate);
        }
        let (before, result) = (self.budget.steps.get(), evaluate());
        let spent = before.saturating_sub(self.budget.steps.get()) as usize;
        if run.setup.optimisation.applies(spent, COSTLY) && hoisting.is_measured.replace(false) {
            self.note_costly(compiled, scope);
        }
        result
    }

    #[inline(never)]
    fn note_costly(&self, compiled: &Compiled<'a>, scope: &Scope<'a>) {
        let dependencies = Dependencies::of(compiled.expr, self, scope);
        let Dependencies { position, size, is_opaque, .. } = dependencies;
        if !(position || size || is_opaque) {
            let (basis, value, misses) = Default::default();
            let climbs = dependencies.climbs.iter().map(|it| PathStep::all_of(it, scope)).collect();
            let costly = Costly { dependencies, climbs, basis, value, misses };
            compiled.hoisting.costly.replace(Some(costly.into()));
        }
    }

    #[inline(never)]
    fn kept_or_evaluated(
        &self,
        run: &Run<'a>,
        (hoisting, costly): (&Hoisting<'a>, &Costly<'a>),
        scope: &Scope<'a>,
        evaluate: &dyn Fn() -> Outcome<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let basis = self.basis(costly, scope);
        let basis = match basis {
            Some(basis) if costly.basis.borrow().as_ref() == Some(&basis) => basis,
            other => {
                costly.basis.replace(other);
                costly.value.take();
                costly.misses.update(|misses| misses.saturating_add(1));
                if costly.misses.get() > MISSES {
                    hoisting.costly.take();
                    hoisting.is_measured.set(true);
                }
                return evaluate();
            }
        };
        costly.misses.set(0);
        if let Some(kept) = &*costly.value.borrow() {
            return self.replay(kept);
        }
        let (first_new_tree, identified) = (next_tree_key(), run.trees.borrow().len());
        let evaluated = self.evaluated(None, evaluate);
        let is_old = |item: &Item| match item {
            Item::Node(node) => node.tree_key() < first_new_tree,
            item => item.as_atomic().is_some(),
        };
        // `generate-id` gives another text for each new node.
        let is_repeatable = |items: &Sequence| {
            !costly.dependencies.may_make_nodes
                || (self.spend(items.len() / 16).is_ok()
                    && items.iter().all(is_old)
                    && run.trees.borrow().len() == identified)
        };
        if evaluated.value.as_ref().is_ok_and(is_repeatable) {
            // The evaluation may have come back to this expression, with another basis.
            costly.basis.replace(Some(basis));
            costly.value.replace(Some(evaluated.clone()));
        }
        self.replay(&evaluated)
    }
}
