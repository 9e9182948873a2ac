//! Compiles an expression for the place where it stands: its calls and prefixes are resolved, and
//! its literals are read.
//!
//! One syntax tree serves every place that has its text, so none of that can be kept there. A part
//! is compiled when it is first evaluated, and a run keeps it.

mod calls;
mod clauses;
mod paths;
mod variables;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::syntax::{
    Binary, Constructor, Expr, Flwor, InlineFunction, Kind, Name, Switch, Try, TypeOperator,
    steps_of,
};
use numpic_base::value::{Atomic, Code, Outcome, raise, unknown};

pub(super) use calls::ResolvedCall;
pub(super) use clauses::CompiledClause;
pub(super) use paths::{AxisStep, PathStep, Predicate};
pub(super) use variables::{VariableRef, VariableSlot};

use super::library::Builtin;
use super::optimise::Hoisting;
use super::{Callee, Evaluator, Expected, Key, Scope, Sequence, identity};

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
    ContextItem,
    Variable(VariableRef<'a>),
    Path(Box<[PathStep<'a>]>),
    Filter(Lazy<'a>, Predicate<'a>),
    Sequence(Box<[Lazy<'a>]>),
    Binary(&'a Binary, [Lazy<'a>; 2]),
    Call(ResolvedCall<'a>),
    Unary {
        negates: bool,
        operand: Lazy<'a>,
    },
    TypeOperation(TypeOperator, Lazy<'a>, Expected),
    /// The condition and the two branches.
    If(Box<[Lazy<'a>; 3]>),
    Flwor(&'a Flwor, Box<[CompiledClause<'a>]>, Lazy<'a>),
    Template(Box<[Lazy<'a>]>),
    SquareArray(Box<[Lazy<'a>]>),
    CurlyArray(Lazy<'a>),
    // The parts of the following are seldom hot, so each is looked up in the run's table.
    Constructor(&'a Constructor),
    DynamicCall(&'a Expr, &'a [Expr]),
    FunctionReference(&'a Name, usize),
    InlineFunction(&'a InlineFunction),
    Lookup(&'a Expr, Option<&'a Expr>),
    Map(&'a [(Expr, Expr)]),
    Switch(&'a Switch),
    Try(&'a Try),
}

/// What a run has compiled.
#[derive(Default)]
pub(super) struct CompiledCode<'a>(RefCell<HashMap<Key, Rc<Compiled<'a>>>>);

impl Compiled<'_> {
    /// The standard function that it calls, with the number of its arguments.
    pub fn standard_call(&self) -> Option<(&'static Builtin, usize)> {
        match &self.op {
            Op::Call(ResolvedCall { callee: Ok(Callee::Builtin(function)), call, .. }) => {
                Some((function, call.arguments.len()))
            }
            _ => None,
        }
    }
}

impl<'a> From<&'a Expr> for Lazy<'a> {
    fn from(expr: &'a Expr) -> Lazy<'a> {
        Lazy { expr, compiled: OnceCell::new() }
    }
}

/// The value of a literal such as `#xs:integer`.
fn expanded_name<'a>(name: &Name, scope: &Scope) -> Outcome<Sequence<'a>> {
    let lexical = name.text.rsplit_once('}').map_or(&*name.text, |(_, local)| local);
    match scope.expand(&name.text, "") {
        Some(("", _)) if name.text.contains(':') => unknown("the prefix has no namespace"),
        Some((uri, _)) => Ok(Atomic::QName { uri: uri.into(), lexical: lexical.into() }.into()),
        None => unknown("the prefix is not declared"),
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
            Kind::Variable(name) => Op::Variable(name.into()),
            Kind::ContextItem => Op::ContextItem,
            Kind::QName(name) => Op::Constant(expanded_name(name, scope)),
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
            Kind::Unary { negates, operand } => {
                Op::Unary { negates: *negates, operand: (&**operand).into() }
            }
            Kind::TypeOperation(operation) => Op::TypeOperation(
                operation.operator,
                (&operation.operand).into(),
                scope.expected(&operation.target),
            ),
            Kind::If(parts) => Op::If(parts.each_ref().map(Lazy::from).into()),
            Kind::Flwor(flwor) => {
                Op::Flwor(flwor, CompiledClause::all_of(&flwor.clauses), (&flwor.body).into())
            }
            Kind::Template(parts) => Op::Template(parts.iter().map(Lazy::from).collect()),
            Kind::SquareArray(members) => Op::SquareArray(members.iter().map(Lazy::from).collect()),
            Kind::CurlyArray(items) => Op::CurlyArray((&**items).into()),
            Kind::Constructor(constructor) => Op::Constructor(constructor),
            Kind::DynamicCall(function, arguments) => Op::DynamicCall(function, arguments),
            Kind::FunctionReference(name, arity) => Op::FunctionReference(name, *arity),
            Kind::InlineFunction(function) => Op::InlineFunction(function),
            Kind::Lookup(base, key) => Op::Lookup(base, key.as_deref()),
            Kind::Map(entries) => Op::Map(entries),
            Kind::Switch(switch) => Op::Switch(switch),
            Kind::Try(attempt) => Op::Try(attempt),
            Kind::Placeholder | Kind::Opaque(_) => {
                Op::Constant(unknown("this kind of expression is not evaluated"))
            }
            Kind::Broken(_) => Op::Constant(unknown("the expression has a syntax error")),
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
