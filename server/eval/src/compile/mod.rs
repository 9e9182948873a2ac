//! Compiles an expression for the place where it stands: its calls and prefixes are resolved, and
//! its literals are read.
//!
//! One syntax tree serves every place that has its text, so none of that can be kept there. A part
//! is compiled when it is first evaluated, and a run keeps it. The kinds of expression that have
//! nothing to resolve are evaluated from their syntax.

mod calls;
mod paths;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::syntax::{Binary, Expr, Kind, Name, steps_of};
use numpic_base::value::{Atomic, Code, Outcome, raise};

pub(super) use calls::ResolvedCall;
pub(super) use paths::{AxisStep, PathStep, Predicate};

use super::optimise::Hoisting;
use super::{Evaluated, Evaluator, Key, Scope, Sequence, identity};

/// An expression that is compiled when it is first evaluated.
pub struct Lazy<'a> {
    pub expr: &'a Expr,
    compiled: OnceCell<Rc<Compiled<'a>>>,
}

pub(super) struct Compiled<'a> {
    pub expr: &'a Expr,
    pub op: Op<'a>,
    /// For an observer: its name in a trace, if it calculates or formats.
    pub operation: Option<&'a str>,
    pub hoisting: Hoisting<'a>,
}

pub(super) enum Op<'a> {
    Constant(Outcome<Sequence<'a>>),
    /// With the value, once it has turned out to be a global variable of a run.
    Variable(&'a Name, OnceCell<Rc<Evaluated<'a>>>),
    Path(Box<[PathStep<'a>]>),
    Filter(Lazy<'a>, Predicate<'a>),
    Sequence(Box<[Lazy<'a>]>),
    Binary(&'a Binary, [Lazy<'a>; 2]),
    Call(ResolvedCall<'a>),
    Syntax,
}

/// What a run has compiled.
#[derive(Default)]
pub(super) struct CompiledCode<'a>(RefCell<HashMap<Key, Rc<Compiled<'a>>>>);

impl<'a> From<&'a Expr> for Lazy<'a> {
    fn from(expr: &'a Expr) -> Lazy<'a> {
        Lazy { expr, compiled: OnceCell::new() }
    }
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub(super) fn compiled<'l>(&self, lazy: &'l Lazy<'a>, scope: &Scope<'a>) -> &'l Compiled<'a> {
        lazy.compiled.get_or_init(|| {
            // Outside a run, it is the values that are kept.
            let Some(run) = &self.run else { return self.compile(lazy.expr, scope) };
            let (all, key) = (&run.compiled.0, (identity(scope.site), lazy.expr.id()));
            if let Some(known) = all.borrow().get(&key) {
                return known.clone();
            }
            let compiled = self.compile(lazy.expr, scope);
            all.borrow_mut().insert(key, compiled.clone());
            compiled
        })
    }

    #[inline(never)]
    fn compile(&self, expr: &'a Expr, scope: &Scope<'a>) -> Rc<Compiled<'a>> {
        let op = match &expr.kind {
            Kind::Number(number) if self.processor(scope).is_modern() => {
                Op::Constant((**number).clone().map(Sequence::from))
            }
            Kind::Number(_) => Op::Constant(self.number_of_v1(expr, scope)),
            Kind::String(literal) => Op::Constant(Ok(Atomic::string(literal.value.clone()).into())),
            Kind::Variable(name) => Op::Variable(name, OnceCell::new()),
            Kind::Filter(base, predicate) if self.run.is_none() || !expr.is_axis_step() => {
                Op::Filter((&**base).into(), (&**predicate).into())
            }
            Kind::Path(_) | Kind::Step(_) | Kind::Filter(..) => {
                Op::Path(PathStep::all_of(steps_of(expr), scope))
            }
            Kind::Sequence(parts) => Op::Sequence(parts.iter().map(Lazy::from).collect()),
            Kind::Binary(binary) => {
                Op::Binary(binary, [&binary.left, &binary.right].map(Lazy::from))
            }
            Kind::Call(call) => Op::Call(self.resolve_call(call, scope)),
            _ => Op::Syntax,
        };
        let operation = self.watch().and_then(|_| self.operation(expr, scope));
        Rc::new(Compiled { expr, op, operation, hoisting: Hoisting::of(expr) })
    }

    /// A processor of XPath 1.0 reads a literal as it reads the text of a node.
    fn number_of_v1(&self, literal: &Expr, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        if self.is_too_long(literal, scope) {
            return raise(Code::XPST0003, "the JDK reads no whole number above 2^63");
        }
        Ok(self.number_of(Some(&Atomic::untyped(scope.text(literal.span))), scope).into())
    }
}
