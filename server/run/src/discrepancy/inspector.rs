//! Evaluates the parts of a test again, and follows them through variables and functions.

use std::cell::Cell;

use numpic_base::syntax::{Call, Expr, Flwor, Kind, Operator};
use numpic_base::value::Comparison;
use numpic_eval::{Callee, Evaluator, FunctionResult, Scope, Sequence, Spot};

pub(super) struct Inspector<'e, 'a> {
    pub evaluator: &'e Evaluator<'a>,
    /// The expressions that may still be looked at. A recursive function could have any number.
    visits: Cell<usize>,
}

/// Another expression with the same variables and focus.
pub(super) fn beside<'a>(spot: &Spot<'a>, expr: &'a Expr) -> Spot<'a> {
    Spot { expr: expr.unwrapped(), scope: spot.scope.clone() }
}

/// An expression with each of some items as its focus.
fn on_each<'a>(items: &Sequence<'a>, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Spot<'a>> {
    let on = |index: usize| scope.on_item(items[index].clone(), index, items.len());
    (0..items.len()).map(|index| Spot { expr: expr.unwrapped(), scope: on(index) }).collect()
}

impl<'e, 'a> Inspector<'e, 'a> {
    pub fn new(evaluator: &'e Evaluator<'a>) -> Self {
        const VISITS: usize = 1_000;
        Inspector { evaluator, visits: VISITS.into() }
    }

    /// Counts a look at an expression, and tells whether it is still allowed.
    pub fn visit(&self) -> bool {
        self.visits.update(|left| left.saturating_sub(1));
        !self.is_exhausted()
    }

    pub fn is_exhausted(&self) -> bool {
        self.visits.get() == 0
    }

    /// One with visits of its own, for an item of a sum.
    pub fn for_item(&self) -> Self {
        const VISITS: usize = 16;
        Inspector { evaluator: self.evaluator, visits: self.visits.get().min(VISITS).into() }
    }

    pub fn value(&self, Spot { expr, scope }: &Spot<'a>) -> Option<Sequence<'a>> {
        self.evaluator.again(|| self.evaluator.evaluate(expr, scope)).0.ok()
    }

    fn path(&self, steps: &'a [Expr], scope: &Scope<'a>) -> Option<Sequence<'a>> {
        self.evaluator.again(|| self.evaluator.path(steps, scope)).0.ok()
    }

    pub fn truth(&self, Spot { expr, scope }: &Spot<'a>) -> Option<bool> {
        self.evaluator.again(|| self.evaluator.tested(expr, scope)?.truth()).0.ok()
    }

    /// The truth of a comparison whose sides have been evaluated, each to at most one item.
    pub fn compares(
        &self,
        comparison: Comparison,
        [left, right]: [Sequence<'a>; 2],
        scope: &Scope<'a>,
    ) -> Option<bool> {
        let compare = || self.evaluator.general_comparison(comparison, left, right, scope);
        self.evaluator.again(compare).0.ok()
    }

    /// The name of the standard function that an expression calls, with the call.
    pub fn standard_call(&self, spot: &Spot<'a>) -> Option<(&'static str, &'a Call)> {
        let call = spot.expr.as_call()?;
        let Callee::Builtin(builtin) = self.evaluator.callee_of(call, &spot.scope) else {
            return None;
        };
        Some((builtin.name, call))
    }

    /// The one argument of a call of one of some standard functions.
    pub fn argument_of(&self, spot: &Spot<'a>, names: &[&str]) -> Option<Spot<'a>> {
        match &self.evaluator.call_of(spot.expr, &spot.scope, names)?.arguments[..] {
            [only] => Some(beside(spot, &only.value)),
            _ => None,
        }
    }

    pub fn result_of(&self, spot: &Spot<'a>) -> Option<FunctionResult<'a>> {
        let call = spot.expr.as_call()?;
        self.evaluator.again(|| self.evaluator.result_of(call, &spot.scope)).0
    }

    /// The body of a FLWOR or a quantified expression, in each of its tuples.
    pub fn bodies(&self, flwor: &'a Flwor, scope: &Scope<'a>) -> Option<Vec<Spot<'a>>> {
        let mut all = Vec::new();
        let mut each = |inner: &Scope<'a>| {
            all.push(Spot { expr: flwor.body.unwrapped(), scope: inner.clone() });
            Ok(true)
        };
        self.evaluator
            .again(|| self.evaluator.each_tuple(&flwor.clauses, scope, &mut each))
            .0
            .ok()?;
        Some(all)
    }

    /// For an expression that works on each of some items, as `line/xs:decimal(price)` does: its
    /// last part, on each item.
    pub fn on_each_item(&self, spot: &Spot<'a>) -> Option<Vec<Spot<'a>>> {
        let (items, last) = match &spot.expr.kind {
            Kind::Flwor(flwor) if flwor.quantifier.is_none() => {
                return self.bodies(flwor, &spot.scope);
            }
            Kind::Binary(binary) if binary.operator == Operator::SimpleMap => {
                (self.value(&beside(spot, &binary.left))?, &binary.right)
            }
            Kind::Path(steps) => {
                let (last, before) = steps.split_last().filter(|(last, before)| {
                    !before.is_empty() && last.as_filtered_step().is_none()
                })?;
                (self.path(before, &spot.scope)?, last)
            }
            _ => return None,
        };
        Some(on_each(&items, last, &spot.scope))
    }

    /// The last predicate of a path, on each item that it tests.
    pub fn last_predicate(&self, path: &Spot<'a>) -> Option<Vec<Spot<'a>>> {
        let (last, before) = match &path.expr.kind {
            Kind::Path(steps) => steps.split_last()?,
            _ => (path.expr, &[][..]),
        };
        let Kind::Filter(base, predicate) = &last.kind else { return None };
        let bases = match before {
            [] => vec![beside(path, base)],
            _ => on_each(&self.path(before, &path.scope)?, base, &path.scope),
        };
        let tests = bases.iter().map(|it| Some(on_each(&self.value(it)?, predicate, &it.scope)));
        Some(tests.collect::<Option<Vec<_>>>()?.concat())
    }

    /// The expression that a variable or a call of the user's function stands for, or the branch
    /// of an `if` that is taken.
    pub fn definition(&self, spot: &Spot<'a>) -> Option<Spot<'a>> {
        let found = match &spot.expr.kind {
            Kind::Variable(name) => {
                self.evaluator.again(|| self.evaluator.defining(name, &spot.scope)).0?
            }
            Kind::Call(_) => self.result_of(spot)?.definition,
            Kind::If(parts) => {
                let holds = self.truth(&beside(spot, &parts[0]))?;
                beside(spot, &parts[if holds { 1 } else { 2 }])
            }
            _ => return None,
        };
        Some(Spot { expr: found.expr.unwrapped(), ..found })
    }

    /// The one expression further in that gives an expression its whole value.
    pub fn inner(&self, spot: &Spot<'a>) -> Option<Spot<'a>> {
        self.definition(spot)
            .or_else(|| self.on_each_item(spot).filter(|all| all.len() == 1)?.pop())
    }

    /// The same, as far in as there is one.
    pub fn innermost(&self, spot: &Spot<'a>) -> Spot<'a> {
        let mut found = spot.clone();
        while let Some(inner) = self.inner(&found).filter(|_| self.visit()) {
            found = inner;
        }
        found
    }
}
