//! Visits every expression of a site, each with its scope.

use std::rc::Rc;

use numpic_base::limits;
use numpic_base::syntax::{Boundary, Clause, Expr, Kind, Operator, Parameter};

use super::scope::{Focus, Local, Scope, Slot};

/// An expression in its place.
#[derive(Clone, Copy)]
pub struct Node<'n, 'a> {
    pub expr: &'a Expr,
    pub scope: &'n Scope<'a>,
    pub parent: Option<&'n Node<'n, 'a>>,
}

impl<'n, 'a> Node<'n, 'a> {
    /// This node and those around it, innermost first.
    pub fn lineage(&'n self) -> impl Iterator<Item = &'n Node<'n, 'a>> {
        std::iter::successors(Some(self), |node| node.parent)
    }
}

/// Calls `visit` on each expression before those inside it, and goes inside if it returns true.
pub fn walk<'a>(scope: &Scope<'a>, visit: &mut dyn FnMut(&Node<'_, 'a>) -> bool) {
    if let Some(expr) = scope.site.expr() {
        descend(&Node { expr, scope, parent: None }, visit);
    }
}

fn unknown<'a>(scope: Scope<'a>, variables: impl IntoIterator<Item = &'a Parameter>) -> Scope<'a> {
    variables
        .into_iter()
        .fold(scope, |scope, variable| scope.with(Local::Variable(variable, Slot::Unknown)))
}

impl<'a> Scope<'a> {
    /// The scope after a clause, for any of its iterations.
    pub fn after(&self, clause: &'a Clause) -> Scope<'a> {
        match clause {
            Clause::For { variable, position, allows_empty: true, .. } => {
                unknown(self.clone(), [variable].into_iter().chain(position))
            }
            Clause::For { variable, position, value, .. } => {
                let scope = self.with(Local::Variable(variable, Slot::Each(value)));
                position.iter().fold(scope, |scope, position| {
                    scope.with(Local::Variable(position, Slot::Position))
                })
            }
            Clause::Let { variable, value } => {
                self.with(Local::Variable(variable, Slot::Let(value)))
            }
            Clause::Where(condition) => self.with(Local::Condition(condition)),
            Clause::Group(_) => self.with(Local::Barrier),
            Clause::Count(variable) | Clause::Key { variable, .. } => {
                unknown(self.clone(), [variable])
            }
            Clause::Order(_) => self.clone(),
            Clause::Window(window) => {
                let of_boundaries = window.boundaries().flat_map(Boundary::variables);
                unknown(self.clone(), of_boundaries.chain([&window.variable]))
            }
            Clause::Opaque { variables, .. } => unknown(self.clone(), variables),
        }
    }

    /// The scope in which the focus is any item of an expression.
    pub fn within(&self, items: &'a Expr) -> Scope<'a> {
        match &items.kind {
            Kind::Step(step) => self.focused(Focus::Node(step.yields())),
            _ => self.focused(Focus::Each(items, Rc::new(self.clone()))),
        }
    }
}

fn descend<'a>(node: &Node<'_, 'a>, visit: &mut dyn FnMut(&Node<'_, 'a>) -> bool) {
    if !visit(node) {
        return;
    }
    let scope = node.scope;
    let mut child = |expr: &'a Expr, scope: &Scope<'a>| match expr.kind {
        Kind::Step(_) | Kind::String(_) | Kind::Number(_) => {
            visit(&Node { expr, scope, parent: Some(node) });
        }
        _ => limits::recurse(|| descend(&Node { expr, scope, parent: Some(node) }, visit)),
    };
    match &node.expr.kind {
        Kind::Path(steps) => {
            steps.iter().take(1).for_each(|first| child(first, scope));
            for pair in steps.windows(2) {
                match pair[1].kind {
                    // A step looks at no scope.
                    Kind::Step(_) => child(&pair[1], scope),
                    _ => child(&pair[1], &scope.within(&pair[0])),
                }
            }
        }
        Kind::Filter(base, predicate) => {
            child(base, scope);
            child(predicate, &scope.within(base));
        }
        Kind::Binary(binary)
            if matches!(binary.operator, Operator::SimpleMap | Operator::Pipeline) =>
        {
            child(&binary.left, scope);
            child(
                &binary.right,
                &if binary.operator == Operator::SimpleMap {
                    scope.within(&binary.left)
                } else {
                    scope.focused(Focus::Unknown)
                },
            );
        }
        Kind::Flwor(flwor) => {
            let mut inner = scope.clone();
            for clause in &flwor.clauses {
                if let Clause::Window(window) = clause {
                    child(&window.value, &inner);
                    let mut bound = inner.clone();
                    for boundary in window.boundaries() {
                        bound = unknown(bound, boundary.variables());
                        boundary.test.iter().for_each(|test| child(test, &bound));
                    }
                } else {
                    clause.each_child(&mut |value| child(value, &inner));
                }
                inner = inner.after(clause);
            }
            child(&flwor.body, &inner);
        }
        Kind::InlineFunction(function) => child(
            &function.body,
            &unknown(scope.focused(Focus::Unknown), function.parameters.iter().flatten()),
        ),
        Kind::Switch(switch) => {
            child(&switch.operand, scope);
            for case in &switch.cases {
                case.values.iter().for_each(|value| child(value, scope));
                child(&case.body, &unknown(scope.clone(), &case.variable));
            }
        }
        Kind::Try(attempt) => {
            child(&attempt.body, scope);
            attempt
                .catches
                .iter()
                .for_each(|catch| child(&catch.body, &scope.with(Local::Caught(None))));
        }
        Kind::Constructor(constructor) if !constructor.namespaces.is_empty() => {
            let inner = scope.with(Local::Namespaces(&constructor.namespaces));
            constructor.expressions().for_each(|part| child(part, &inner));
        }
        Kind::Opaque(parts) | Kind::Broken(parts) => {
            parts.iter().for_each(|part| child(part, &scope.focused(Focus::Unknown)))
        }
        _ => node.expr.each_child(|part| child(part, scope)),
    }
}
