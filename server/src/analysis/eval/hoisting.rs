//! Evaluates once what depends only on the root and on variables that stay as they are, such as
//! `sum(//amount)` in a rule for each line, or `sum($lines/@net)` in a loop.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use crate::analysis::resolve::Referent;
use crate::analysis::running::Run;
use crate::analysis::scope::{Arguments, Link};
use crate::analysis::{Analysis, Callee, Evaluated, Item, Key, Scope, Sequence, identity};
use crate::syntax::{Axis, Expr, Kind, Name, Operator};
use crate::value::Outcome;

/// Steps below which an expression is not worth keeping.
const COSTLY: u64 = 400;

/// The costly expressions.
#[derive(Default)]
pub struct Hoisted<'a>(RefCell<HashMap<Key, Known<'a>>>);

#[derive(Clone)]
enum Known<'a> {
    Varies,
    /// With the variables that it reads, and its latest value if it has been evaluated again.
    Fixed(Rc<[&'a Name]>, Option<Rc<Kept<'a>>>),
}

struct Kept<'a> {
    basis: Basis<'a>,
    value: Rc<Evaluated<'a>>,
}

/// What a value is kept for.
struct Basis<'a> {
    /// That of the context node.
    tree: Option<u64>,
    /// The bindings of the local variables.
    links: Vec<Rc<Link<'a>>>,
    /// The call whose parameters it reads.
    frame: Option<Arguments<'a>>,
}

impl PartialEq for Basis<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.tree == other.tree
            && self.frame.as_ref().map(Rc::as_ptr) == other.frame.as_ref().map(Rc::as_ptr)
            && self.links.iter().map(Rc::as_ptr).eq(other.links.iter().map(Rc::as_ptr))
    }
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
    /// The variables that an expression names, unless it depends on more than those and the root.
    fn sole_variables(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<Rc<[&'a Name]>> {
        let mut names = Vec::new();
        let varies = expr.any(|part| match &part.kind {
            Kind::Call(call) => {
                let name = call.name.local();
                name.starts_with("current")
                    || matches!(name, "parse-xml" | "analyze-string" | "regex-group" | "copy-of")
                    || !matches!(
                        self.callee_of(call, scope),
                        Callee::Builtin(_) | Callee::Constructor(_)
                    )
            }
            Kind::Variable(name) => {
                names.push(name);
                false
            }
            Kind::Constructor(_) | Kind::FunctionReference(..) => true,
            _ => false,
        });
        if varies || needs_focus(expr) { None } else { Some(names.into()) }
    }

    fn basis(&self, names: &[&'a Name], scope: &Scope<'a>) -> Option<Basis<'a>> {
        let tree = match self.focus(scope) {
            Ok((focus, ..)) => {
                let [Item::Node(node)] = &*focus else { return None };
                Some(node.tree_key())
            }
            Err(_) => None,
        };
        let mut basis = Basis { tree, links: Vec::new(), frame: None };
        for name in names {
            match self.variable(&name.text, scope).0 {
                Referent::Local(link) => basis.links.push(link),
                Referent::Declared(found) if found.candidates.iter().all(|it| it.1.is_global) => {}
                Referent::Declared(_) => basis.frame = Some(scope.arguments.clone()?),
                Referent::Error(_) | Referent::Hidden => return None,
            }
        }
        Some(basis)
    }

    pub(super) fn hoisting(
        &self,
        run: &Run<'a>,
        expr: &'a Expr,
        scope: &Scope<'a>,
        evaluate: impl FnOnce() -> Outcome<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        if !matches!(expr.kind, Kind::Path(_) | Kind::Call(_) | Kind::Filter(..)) {
            return evaluate();
        }
        let (key, all) = ((identity(scope.site), expr.id()), &run.hoisted.0);
        let known = all.borrow().get(&key).cloned();
        let (names, latest) = match known {
            Some(Known::Fixed(names, latest)) => (names, latest),
            Some(Known::Varies) => return evaluate(),
            None => {
                let (before, result) = (self.steps.get(), evaluate());
                if before.saturating_sub(self.steps.get()) >= COSTLY {
                    let names = self.sole_variables(expr, scope);
                    let known = names.map_or(Known::Varies, |names| Known::Fixed(names, None));
                    all.borrow_mut().insert(key, known);
                }
                return result;
            }
        };
        let Some(basis) = self.basis(&names, scope) else { return evaluate() };
        if let Some(kept) = latest
            && kept.basis == basis
        {
            return self.read(&kept.value);
        }
        let value = self.evaluated(None, evaluate);
        // A variable may hold a function that makes new nodes at each call.
        let is_repeatable = |item: &Item| match item {
            Item::Node(node) => Some(node.tree_key()) == basis.tree,
            item => item.as_atomic().is_some(),
        };
        if let Ok(items) = &value.value
            && (names.is_empty() || items.iter().all(is_repeatable))
        {
            let kept = Kept { basis, value: value.clone() };
            all.borrow_mut().insert(key, Known::Fixed(names, Some(kept.into())));
        }
        self.read(&value)
    }
}
