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

enum Known<'a> {
    Varies,
    /// With the variables that it reads, and its latest value if it has been evaluated again.
    Fixed(Rc<[&'a Name]>, Option<(Basis<'a>, Rc<Evaluated<'a>>)>),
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
        let (mut names, mut pending) = (Vec::new(), vec![expr]);
        while let Some(part) = pending.pop() {
            match &part.kind {
                Kind::Call(call) => {
                    let is_impure =
                        matches!(call.name.local(), "current" | "parse-xml" | "analyze-string");
                    if is_impure || matches!(self.callee_of(call, scope), Callee::User(..)) {
                        return None;
                    }
                }
                Kind::Variable(name) => names.push(name),
                Kind::Constructor(_) | Kind::FunctionReference(..) => return None,
                _ => {}
            }
            part.each_child(|child| pending.push(child));
        }
        (!needs_focus(expr)).then(|| names.into())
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
        let known = all.borrow().get(&key).map(|known| match known {
            Known::Fixed(names, _) => Some(names.clone()),
            Known::Varies => None,
        });
        let Some(names) = known else {
            let (before, result) = (self.steps.get(), evaluate());
            if before.saturating_sub(self.steps.get()) >= COSTLY {
                let names = self.sole_variables(expr, scope);
                all.borrow_mut()
                    .insert(key, names.map_or(Known::Varies, |it| Known::Fixed(it, None)));
            }
            return result;
        };
        let Some((basis, names)) = names.and_then(|it| Some((self.basis(&it, scope)?, it))) else {
            return evaluate();
        };
        let kept = match all.borrow().get(&key) {
            Some(Known::Fixed(_, Some((former, kept)))) if *former == basis => Some(kept.clone()),
            _ => None,
        };
        if let Some(kept) = kept {
            return self.read(&kept);
        }
        let kept = self.evaluated(None, evaluate);
        // A variable may hold a function that makes new nodes at each call.
        let is_repeatable = |item: &Item| match item {
            Item::Node(node) => names.is_empty() || Some(node.tree_key()) == basis.tree,
            item => names.is_empty() || item.as_atomic().is_some(),
        };
        if kept.value.as_ref().is_ok_and(|items| items.iter().all(is_repeatable)) {
            all.borrow_mut().insert(key, Known::Fixed(names, Some((basis, kept.clone()))));
        }
        self.read(&kept)
    }
}
