//! What the names of variables and functions refer to.

use std::rc::Rc;

use super::library::{self, Builtin};
use super::scope::{Link, Local, Scope};
use super::{Analysis, identity};
use crate::host::{Binding, Host, QName, Routine, RoutineKind, ns};
use crate::project::{File, Found};
use crate::syntax::{Call, Expr, Kind, Name};
use crate::value::{AtomicType, Code};

pub(super) type Globals<'a> = Rc<Found<'a, Binding>>;

/// What a variable reference refers to.
pub struct Variable<'a>(pub(super) Referent<'a>);

pub(super) enum Referent<'a> {
    /// One that the expression binds.
    Local(Rc<Link<'a>>),
    /// One that the host declares.
    Declared(Globals<'a>),
    /// One of the error that is being handled.
    Error(Option<Code>),
    Hidden,
}

#[derive(Clone, Copy)]
pub enum Callee<'a> {
    Builtin(&'static Builtin),
    Constructor(AtomicType),
    User(&'a File, &'a Routine),
    UndeclaredPrefix,
    Unknown,
}

impl Variable<'_> {
    pub fn exists(&self) -> bool {
        !matches!(&self.0, Referent::Declared(found) if found.candidates.is_empty())
    }

    /// Tells this variable from all others, or is 0.
    pub fn identity(&self) -> usize {
        match &self.0 {
            Referent::Local(link) => {
                if let Local::Variable(parameter, _) = link.local {
                    identity(parameter)
                } else {
                    0
                }
            }
            Referent::Declared(found) => {
                found.candidates.first().map_or(0, |(_, binding)| identity(*binding))
            }
            _ => 0,
        }
    }
}

impl<'a> Analysis<'a> {
    pub fn variable(&self, name: &str, scope: &Scope<'a>) -> Variable<'a> {
        let Some(wanted) = scope.expand(name, "") else { return Variable(Referent::Hidden) };
        let mut hidden = false;
        for link in scope.links() {
            match link.local {
                Local::Variable(bound, _)
                    if bound.name.text.ends_with(wanted.1)
                        && link.outer.expand(&bound.name.text, "") == Some(wanted) =>
                {
                    return Variable(if hidden {
                        Referent::Hidden
                    } else {
                        Referent::Local(link.clone())
                    });
                }
                Local::Caught(code) if wanted.0 == ns::ERR => {
                    return Variable(Referent::Error(code.filter(|_| wanted.1 == "code")));
                }
                Local::Barrier => hidden = true,
                _ => {}
            }
        }
        if scope.site.source.parsed().broken {
            return Variable(Referent::Hidden);
        }
        let module = &scope.file.module;
        let may_be_meant =
            |binding: &&Binding| binding.name.is(wanted.0, wanted.1) || binding.name.is_any();
        for binding in
            module.locals(scope.site.scope).filter(may_be_meant).filter(|_| self.context.is_some())
        {
            if binding.name.is_any() {
                return Variable(Referent::Hidden);
            }
            // A variable has the `use-when` conditions of the code around it, and may have one of its own.
            match self.included(scope.file, binding.guard) {
                Some(false) => {}
                included => {
                    let complete = included.is_some() || binding.guard == scope.site.guard;
                    return Variable(Referent::Declared(Rc::new(Found {
                        candidates: vec![(scope.file, binding)],
                        complete,
                    })));
                }
            }
        }
        let key = (identity(scope.file), QName::new(wanted.0, wanted.1));
        let known = self.globals.borrow().get(&key).cloned();
        Variable(Referent::Declared(known.unwrap_or_else(|| {
            let found = Rc::new(match self.context {
                Some(context) => context.global(scope.file, &key.1),
                None => {
                    // The one of the highest precedence counts, or else the stylesheet has the error XTSE3450.
                    let statics =
                        |file: &'a File| file.globals(&key.1).filter(|binding| binding.is_static);
                    let mut members = self.members.iter().map(|(file, _)| &**file);
                    let home =
                        members.find(|file| statics(file).next().is_some()).unwrap_or(scope.file);
                    let candidates: Vec<_> = statics(home).map(|binding| (home, binding)).collect();
                    Found {
                        complete: candidates.iter().all(|(_, binding)| binding.guard.is_none()),
                        candidates,
                    }
                }
            });
            self.globals.borrow_mut().insert(key, found.clone());
            found
        })))
    }

    pub fn callee(&self, name: &Name, arity: usize, scope: &Scope<'a>) -> Callee<'a> {
        let Some((uri, local)) = scope.expand(&name.text, scope.statics().function_namespace())
        else {
            return Callee::UndeclaredPrefix;
        };
        let name = || QName::new(uri, local);
        // In XQuery 4.0 a function declared without a prefix hides the standard one.
        if scope.host() == Host::XQuery
            && uri == ns::FN
            && scope.file.routines(&name()).next().is_some()
        {
            return Callee::Unknown;
        }
        match uri {
            ns::XS => AtomicType::named(local).map_or(Callee::Unknown, Callee::Constructor),
            ns::FN | ns::MATH | ns::MAP | ns::ARRAY => {
                library::find(uri, local).map_or(Callee::Unknown, Callee::Builtin)
            }
            _ => {
                let found = self.context.and_then(|context| {
                    context
                        .routine(scope.file, RoutineKind::Function, &name(), Some(arity))
                        .certain()
                });
                found.map_or(Callee::Unknown, |(file, routine)| Callee::User(file, routine))
            }
        }
    }

    pub fn callee_of(&self, call: &Call, scope: &Scope<'a>) -> Callee<'a> {
        self.callee(&call.name, call.arguments.len(), scope)
    }

    /// The call that an expression is, if it calls the standard function of one of these names.
    pub fn call_of(&self, expr: &'a Expr, scope: &Scope<'a>, names: &[&str]) -> Option<&'a Call> {
        expr.as_call().filter(|call| {
            names.contains(&call.name.local())
                && matches!(self.callee_of(call, scope), Callee::Builtin(_))
        })
    }

    /// The operand and the target of a cast, in either of its forms.
    pub fn cast_of(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<(&'a Expr, AtomicType)> {
        match &expr.unwrapped().kind {
            Kind::Call(call) => match (self.callee_of(call, scope), call.arguments.as_slice()) {
                (Callee::Constructor(target), [only]) => Some((&only.value, target)),
                _ => None,
            },
            Kind::TypeOperation(operation)
                if operation.operator == crate::syntax::TypeOperator::Cast =>
            {
                Some((&operation.operand, scope.expected(&operation.target).atomic()?))
            }
            _ => None,
        }
    }

    /// The expression that a variable stands for, with its scope.
    pub(super) fn defined_as(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Option<(&'a Expr, Scope<'a>)> {
        let Kind::Variable(name) = &expr.kind else { return None };
        match self.variable(&name.text, scope).0 {
            Referent::Local(link) => match link.local {
                Local::Variable(_, super::scope::Slot::Let(value)) => {
                    Some((value.unwrapped(), link.outer.clone()))
                }
                _ => None,
            },
            Referent::Declared(found) => {
                let (file, binding) = found
                    .certain()
                    .filter(|(_, binding)| !binding.is_parameter && !binding.is_tree)?;
                let crate::host::Content::Select(site) = binding.content else { return None };
                let site = file.module.site(site);
                Some((site.expr()?.unwrapped(), self.scope(file, site)))
            }
            _ => None,
        }
    }

    /// The same through any number of variables. Any other expression is its own definition.
    pub fn definition(&self, expr: &'a Expr, scope: &Scope<'a>) -> (&'a Expr, Scope<'a>) {
        let mut found = (expr.unwrapped(), scope.clone());
        for _ in 0..crate::limits::CALL_DEPTH {
            let Some(next) = self.defined_as(found.0, &found.1) else { break };
            found = next;
        }
        found
    }
}
