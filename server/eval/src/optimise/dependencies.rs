//! What the value of an expression depends on.

use numpic_base::limits;
use numpic_base::syntax::{Axis, Call, Expr, Kind, Name, Operator, steps_of};

use crate::library::Properties;
use crate::{Callee, Evaluator, Scope};

/// The parts of the dynamic context that an expression may read.
#[derive(Default)]
pub struct Dependencies<'a> {
    /// The context item itself, as `price` and `name()` read it.
    pub item: bool,
    /// The steps by which paths climb from the context item, such as the `..` of `../line`. Many
    /// items lead to the same node that way.
    pub climbs: Vec<&'a [Expr]>,
    /// The root of the context item's tree.
    pub root: bool,
    pub position: bool,
    pub size: bool,
    /// What `current()` gives.
    pub current: bool,
    /// The current group, or the groups of a regular expression.
    pub instruction: bool,
    /// Every variable that it names, including those that it binds itself.
    pub variables: Vec<&'a Name>,
    pub may_make_nodes: bool,
    /// Whether it may read more than these fields tell.
    pub is_opaque: bool,
}

fn climbs(expr: &Expr) -> bool {
    expr.as_filtered_step().is_some_and(|(step, predicates)| {
        matches!(step.axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf)
            && predicates.iter().all(|predicate| predicate.as_position().is_some())
    })
}

impl<'a> Dependencies<'a> {
    pub fn of(expr: &'a Expr, evaluator: &Evaluator<'a>, scope: &Scope<'a>) -> Dependencies<'a> {
        let mut search = Search { evaluator, scope, found: Dependencies::default(), visited: 0 };
        search.visit(expr, true);
        // If this uses up the budget, the next evaluation reports the limit.
        evaluator.spend(search.visited / 8).ok();
        search.found
    }

    /// Whether its value may differ from one context item to the next.
    pub fn uses_item(&self) -> bool {
        self.item || self.root || !self.climbs.is_empty()
    }
}

struct Search<'s, 'a> {
    evaluator: &'s Evaluator<'a>,
    scope: &'s Scope<'a>,
    found: Dependencies<'a>,
    visited: usize,
}

impl<'a> Search<'_, 'a> {
    /// `has_outer_focus` is false where a step or a predicate has moved the focus.
    fn visit(&mut self, expr: &'a Expr, has_outer_focus: bool) {
        self.visited += 1;
        let steps = steps_of(expr);
        let climbing = steps.iter().take_while(|step| climbs(step)).count();
        if has_outer_focus && climbing > 0 {
            self.found.climbs.push(&steps[..climbing]);
            return steps[climbing..].iter().for_each(|step| self.visit(step, false));
        }
        limits::recurse(|| match &expr.kind {
            Kind::Step(step) if step.axis == Axis::Root => self.found.root |= has_outer_focus,
            Kind::Step(_) | Kind::ContextItem => self.found.item |= has_outer_focus,
            Kind::Variable(name) => self.found.variables.push(name),
            Kind::Path(_) | Kind::Filter(..) => self.visit_from_first(expr, has_outer_focus),
            Kind::Binary(binary)
                if matches!(binary.operator, Operator::SimpleMap | Operator::Pipeline) =>
            {
                self.visit_from_first(expr, has_outer_focus)
            }
            Kind::FunctionReference(..) | Kind::Opaque(_) | Kind::Broken(_) => {
                // `last#0` takes the focus with it.
                let found = &mut self.found;
                (found.is_opaque, found.position, found.size) = (true, true, true);
            }
            kind => {
                if let Kind::Call(call) = kind {
                    self.call(call, has_outer_focus);
                }
                // A constructor may give the prefixes inside it other meanings.
                self.found.is_opaque |= matches!(kind, Kind::Constructor(_));
                self.found.may_make_nodes |= matches!(kind, Kind::DynamicCall(..));
                expr.each_child(|child| self.visit(child, has_outer_focus));
            }
        })
    }

    /// For an expression whose first part gives the focus of its other parts.
    fn visit_from_first(&mut self, expr: &'a Expr, mut has_outer_focus: bool) {
        expr.each_child(|child| self.visit(child, std::mem::take(&mut has_outer_focus)));
    }

    fn call(&mut self, call: &'a Call, has_outer_focus: bool) {
        let (found, arity) = (&mut self.found, call.arguments.len());
        match self.evaluator.callee_of(call, self.scope) {
            Callee::Builtin(builtin) => {
                found.item |= has_outer_focus && builtin.uses_context_item(arity);
                found.root |= has_outer_focus && builtin.has(Properties::USES_ROOT);
                found.position |= has_outer_focus && builtin.has(Properties::USES_POSITION);
                found.size |= has_outer_focus && builtin.has(Properties::USES_SIZE);
                found.current |= builtin.has(Properties::USES_CURRENT);
                found.instruction |= builtin.has(Properties::USES_INSTRUCTION);
                found.may_make_nodes |=
                    builtin.has(Properties::MAKES_NODES) || builtin.is_higher_order();
            }
            Callee::Constructor(_) => found.item |= has_outer_focus && arity == 0,
            Callee::User(..) => found.may_make_nodes = true,
            Callee::Exslt(_) => {
                (found.is_opaque, found.may_make_nodes) = (true, true);
                (found.item, found.position, found.size) = (true, true, true);
            }
            Callee::UndeclaredPrefix | Callee::Unknown => found.is_opaque = true,
        }
    }
}
