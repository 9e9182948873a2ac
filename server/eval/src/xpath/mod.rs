//! The evaluator. It stops at the first thing that fails, and outside a run at the first that is
//! unknown.

mod calls;
mod clauses;
mod comparisons;
mod constructors;
mod containers;
mod content;
mod departures;
mod existence;
mod flwor;
mod integers;
mod keys;
mod laziness;
mod node_sets;
mod operators;
mod output;
mod paths;
mod patterns;
mod variables;

pub(super) use calls::Passed;
pub(super) use constructors::add_attribute;
pub(super) use patterns::{Alternative, Alternatives, alternatives};

use std::sync::Arc;

use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind};
use numpic_base::value::{Atomic, Code, Outcome, Raised, Reason, Stop, raise, unknown};
use numpic_model::host::Host;

use super::compile::{Compiled, Lazy, Op, VariableRef};
use super::item::within_string_length;
use super::resolve::Referent;
use super::scope::Focus;
use super::{Evaluator, Item, Scope, Sequence, identity};

/// Lets a run go on with the parts of an expression after one that is unknown.
#[derive(Default)]
pub(super) struct Doubt(Option<Stop>);

impl Doubt {
    /// `None` is for a part that is unknown.
    #[inline]
    pub fn pass<T>(&mut self, evaluator: &Evaluator, part: Outcome<T>) -> Outcome<Option<T>> {
        match (part, &self.0) {
            (Err(Stop::Unknown(reason)), _) if evaluator.goes_on_after(&reason) => {
                self.0.get_or_insert(Stop::Unknown(reason));
                Ok(None)
            }
            // The unknown part may have raised another error first, for another `catch`.
            (Err(_), Some(first)) if evaluator.open_tries.get() > 0 => Err(first.clone()),
            (part, _) => part.map(Some),
        }
    }

    /// Whether every part so far is known.
    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    pub fn end(self) -> Outcome<()> {
        self.0.map_or(Ok(()), Err)
    }
}

impl<'a> Evaluator<'a> {
    /// A stylesheet is one task, so only a limit on all of it ends it.
    fn goes_on_after(&self, reason: &Reason) -> bool {
        match reason {
            Reason::Undecidable(_) | Reason::Clock(_) | Reason::Unread(_) => self.watch().is_some(),
            Reason::Limit(_) => self.runs_stylesheet() && self.budget.reached.get().is_none(),
        }
    }

    /// The value of an expression, if it is the same whenever it is evaluated.
    pub fn value(&self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.budget.reached.set(None);
        let value = self.budgeted(|| self.eval(expr, scope));
        if let Some(cut) = self.budget.reached.take() {
            self.note_cut(scope.location(expr.span), cut);
        }
        value
    }

    /// The value, if it is one atomic value or a tree of text.
    pub fn atomic(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<Atomic> {
        match &*self.value(expr, scope).ok()? {
            [Item::Atomic(atomic)] => Some(atomic.clone()),
            [Item::Tree(text)] => Some(Atomic::untyped(text.clone())),
            _ => None,
        }
    }

    pub(super) fn eval(&self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.eval_lazy(&expr.into(), scope)
    }

    pub(super) fn eval_lazy(&self, lazy: &Lazy<'a>, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let Some(run) = &self.run else { return self.eval_constant(lazy, scope) };
        if run.setup.cancel.is_set() {
            self.budget.steps.set(0);
        }
        self.spend(1)?;
        self.within_memory()?;
        let compiled = self.compiled(lazy, scope);
        if let Op::Constant(Ok(literal)) = &compiled.op
            && !self.watches_literals()
        {
            return Ok(literal.clone());
        }
        let evaluate = || self.watched(compiled, scope, || self.compute(compiled, scope));
        let hoisted = || self.hoisting(run, compiled, scope, evaluate);
        limits::recurse(|| self.reading(compiled, scope, hoisted))
    }

    /// The same outside a run, where each expression has one value for all that ask.
    #[inline(never)]
    fn eval_constant(&self, lazy: &Lazy<'a>, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let expr = lazy.expr;
        if matches!(expr.kind, Kind::Step(_) | Kind::Path(_)) {
            return unknown("it depends on the input");
        }
        let key = (identity(scope.site), expr.id());
        let remembers = !scope.concrete && !expr.is_literal();
        if remembers && let Some(known) = self.constants.borrow().get(&key) {
            return known.clone();
        }
        self.spend(1)?;
        let compute = || self.compute(self.compiled(lazy, scope), scope);
        let result = limits::recurse(compute).map_err(|stop| match stop {
            Stop::Error(raised) if raised.origin.is_none() => Stop::Error(Arc::new(Raised {
                origin: Some(expr.id()),
                ..Arc::unwrap_or_clone(raised)
            })),
            other => other,
        });
        if remembers {
            self.constants.borrow_mut().insert(key, result.clone());
        }
        result
    }

    /// Most operations are never inlined here, so that deep recursion needs little stack.
    fn compute(&self, compiled: &Compiled<'a>, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let expr = compiled.expr;
        match &compiled.op {
            Op::Constant(value) => value.clone(),
            // A form's variable has another context than its reader, and an earlier value.
            Op::Variable(VariableRef { name, .. })
                if self.run.is_some()
                    && scope.host() == Host::XForms
                    && !matches!(self.variable(&name.text, scope).0, Referent::Local(_)) =>
            {
                self.constant_of_form(expr, scope)
            }
            Op::Variable(reference) => self.read_variable(reference, scope),
            Op::Path(steps) => self.follow(steps, scope),
            Op::Filter(base, predicate) => self.filter(base, predicate, scope),
            Op::Sequence(parts) => match &**parts {
                [only] => self.eval_lazy(only, scope),
                _ => self.concatenate(parts.iter().map(|part| self.eval_lazy(part, scope))),
            },
            Op::Binary(binary, operands) => {
                self.in_32_bits(self.binary(binary, operands, scope)?, expr, scope)
            }
            Op::Call(call) => self.call(call, scope),
            Op::ContextItem => self.focus(scope).map(|(value, ..)| value),
            Op::Unary { negates, operand } => {
                self.in_32_bits(self.unary(*negates, operand, scope)?, expr, scope)
            }
            Op::TypeOperation(operator, operand, target) => {
                self.type_operation(*operator, operand, target, scope)
            }
            Op::If(parts) => self.conditional(parts, scope),
            Op::Flwor(flwor, clauses, body) => self.flwor(flwor, clauses, body, scope),
            Op::Template(parts) => self.string_template(parts, scope),
            Op::SquareArray(members) => self.square_array(members, scope),
            Op::CurlyArray(items) => self.curly_array(items, scope),
            Op::Constructor(constructor) => self.construct(constructor, scope),
            Op::DynamicCall(function, arguments) => self.dynamic_call(function, arguments, scope),
            Op::FunctionReference(name, arity) => self.function_reference(name, *arity, scope),
            Op::InlineFunction(function) => Ok(calls::closure(function, scope)),
            Op::Lookup(base, key) => self.lookup(base, *key, scope),
            Op::Map(entries) => self.map(entries, scope),
            Op::Switch(switch) => self.switch(switch, scope),
            Op::Try(attempt) => self.attempt(attempt, scope),
        }
    }

    #[inline(never)]
    fn constant_of_form(&self, variable: &'a Expr, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let constant =
            self.on(self.processor).value(variable, &self.scope(scope.part_ref, scope.site));
        constant.or_else(|_| unknown("a variable of a form is followed only if it is constant"))
    }

    #[inline(never)]
    fn string_template(&self, parts: &[Lazy<'a>], scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let text = |part| {
            self.join(&self.atomize(&self.eval_lazy(part, scope)?)?, " ", scope).map(Atomic::string)
        };
        Ok(self.join(&parts.iter().map(text).collect::<Outcome<Vec<_>>>()?, "", scope)?.into())
    }

    /// The context value, its position and the size.
    pub fn focus(&self, scope: &Scope<'a>) -> Outcome<(Sequence<'a>, usize, usize)> {
        match (&scope.focus, &self.run) {
            (Focus::Known(value, position, size), _) => Ok((value.clone(), *position, *size)),
            (Focus::Host | Focus::Absent, Some(run)) => {
                match (&scope.focus, &*run.context_item.borrow()) {
                    (Focus::Host, Some(item)) => Ok((item.clone()?, 1, 1)),
                    _ => raise(Code::XPDY0002, "there is no context item"),
                }
            }
            _ => unknown("it depends on the context item"),
        }
    }

    pub(super) fn concatenate(
        &self,
        parts: impl IntoIterator<Item = Outcome<Sequence<'a>>>,
    ) -> Outcome<Sequence<'a>> {
        let (mut items, mut doubt) = (Vec::new(), Doubt::default());
        for part in parts {
            self.extend(&mut items, &doubt.pass(self, part)?.unwrap_or_default())?;
        }
        doubt.end().map(|()| Sequence::of(items))
    }

    pub(super) fn extend(&self, items: &mut Vec<Item<'a>>, more: &[Item<'a>]) -> Outcome<()> {
        self.spend(
            more.iter()
                .map(|item| {
                    1 + match item {
                        Item::Atomic(Atomic::Number(number, _)) => number.size() as usize / 64,
                        // Until the sequence is whole, its memory is not counted.
                        Item::Atomic(Atomic::Text(text, _)) if self.run.is_some() => text.len() / 8,
                        _ => 0,
                    }
                })
                .sum(),
        )?;
        self.within_length(items.len() + more.len())?;
        items.extend_from_slice(more);
        Ok(())
    }

    pub fn join(&self, values: &[Atomic], separator: &str, scope: &Scope<'a>) -> Outcome<String> {
        let mut text = String::new();
        for (i, value) in values.iter().enumerate() {
            text.push_str(if i > 0 { separator } else { "" });
            text.push_str(&self.to_text(value, scope));
            within_string_length(text.len())?;
        }
        self.spend(text.len() / 16)?;
        Ok(text)
    }
}
