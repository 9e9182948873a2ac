//! FLWOR and quantified expressions.

use std::rc::Rc;

use numpic_base::limits;
use numpic_base::syntax::{
    Boundary, Clause, Expr, Flwor, Kind, Name, OrderKey, Parameter, Quantifier, Setter, Window,
};
use numpic_base::value::{Outcome, Stop, unknown};

use super::Doubt;
use crate::coerce::all;
use crate::compile::{CompiledClause, Lazy};
use crate::distinct::{Direction, Groups, Keys};
use crate::scope::{Local, Slot};
use crate::{Evaluator, Item, Scope, Sequence};

/// Takes the scope of each binding of some clauses, and tells whether to go on.
pub type Tuples<'t, 'a> = &'t mut dyn FnMut(&Scope<'a>) -> Outcome<bool>;

/// Whether an expression may read a variable.
fn mentions(expr: &Expr, variable: &Parameter) -> bool {
    expr.any(|part| matches!(&part.kind, Kind::Variable(it) if it.local() == variable.name.local()))
}

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn flwor(
        &self,
        flwor: &'a Flwor,
        clauses: &[CompiledClause<'a>],
        body: &Lazy<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let is_evaluated = |clause: &Clause| match clause {
            Clause::For { allows_empty: false, .. } | Clause::Let { .. } | Clause::Where(_) => true,
            Clause::Opaque { .. } => false,
            _ => self.run.is_some(),
        };
        if !flwor.clauses.iter().all(is_evaluated) {
            return unknown(match self.run {
                Some(_) => "a clause, or its collation, is not evaluated",
                None => "only `for`, `let` and `where` clauses are evaluated",
            });
        }
        let Some(quantifier) = flwor.quantifier else {
            let (mut items, mut doubt) = (Vec::new(), Doubt::default());
            let mut tuples = 0;
            self.all_tuples(clauses, scope, &mut |inner| {
                tuples += 1;
                let value = doubt.pass(self, self.eval_lazy(body, inner))?;
                self.extend(&mut items, &value.unwrap_or_default()).map(|()| true)
            })?;
            let arranges = |clause: &&Clause| matches!(clause, Clause::Group(_) | Clause::Order(_));
            if let Some(Clause::Group(_)) = flwor.clauses.iter().rfind(arranges) {
                self.note_order_of("groups without `order by`", tuples, scope);
            }
            return doubt.end().map(|()| Sequence::of(items));
        };
        let every = quantifier == Quantifier::Every;
        let needed = (!every).then_some(&flwor.body);
        let exhausted = self.tuples(clauses, needed, scope, &mut |inner| {
            Ok(self.tested_lazy(body, inner)?.truth()? == every)
        });
        match exhausted {
            Ok(exhausted) => Ok((exhausted == every).into()),
            Err(stop) => self.decide_by_start(stop, flwor, scope),
        }
    }

    /// A value for a variable that may have a type. Before 4.0, it is not converted.
    pub(super) fn typed(
        &self,
        variable: &Parameter,
        value: Sequence<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let Some(declared) = &variable.declared else { return Ok(value) };
        let (expected, what) = (scope.expected(declared), || format!("${}", variable.name.text));
        if scope.language.is_v4() {
            self.coerce(value, &expected, scope, &what)
        } else {
            self.check(value, &expected, scope, &what)
        }
    }

    /// Calls `each` for every binding of the clauses until it returns false, and tells whether it
    /// never did.
    pub fn each_tuple(
        &self,
        clauses: &'a [Clause],
        scope: &Scope<'a>,
        each: Tuples<'_, 'a>,
    ) -> Outcome<bool> {
        self.all_tuples(&CompiledClause::all_of(clauses), scope, each)
    }

    fn all_tuples(
        &self,
        clauses: &[CompiledClause<'a>],
        scope: &Scope<'a>,
        each: Tuples<'_, 'a>,
    ) -> Outcome<bool> {
        let needs_all = |one: &CompiledClause| {
            matches!(one.as_other(), Some(Clause::Count(_) | Clause::Group(_) | Clause::Order(_)))
        };
        let Some(at) = clauses.iter().rposition(needs_all) else {
            return self.tuples(clauses, None, scope, each);
        };
        let mut so_far = Vec::new();
        limits::recurse(|| {
            self.all_tuples(&clauses[..at], scope, &mut |tuple| {
                so_far.push(tuple.clone());
                self.within_length(so_far.len()).map(|()| true)
            })
        })?;
        let rearranged = match clauses[at].as_other() {
            Some(Clause::Order(keys)) => self.ordered(so_far, keys, scope)?,
            Some(Clause::Group(names)) => {
                let grouped = self.grouped(so_far, names, scope);
                match clauses[..at].last().and_then(CompiledClause::as_other) {
                    Some(Clause::Key { value, .. }) => self.in_clause(value, scope, grouped)?,
                    _ => grouped?,
                }
            }
            Some(Clause::Count(variable)) => {
                let counted = so_far.iter().zip(1usize..);
                counted.map(|(tuple, count)| tuple.bind(variable, Ok(count.into()))).collect()
            }
            _ => so_far,
        };
        all(&rearranged, |tuple| self.tuples(&clauses[at + 1..], None, tuple, each))
    }

    /// The same for clauses that take one tuple at a time. `each` does nothing for a tuple that
    /// fails the test `needed`, so such a tuple may be left out.
    fn tuples(
        &self,
        clauses: &[CompiledClause<'a>],
        needed: Option<&'a Expr>,
        scope: &Scope<'a>,
        each: Tuples<'_, 'a>,
    ) -> Outcome<bool> {
        self.spend(1)?;
        let Some((clause, rest)) = clauses.split_first() else { return each(scope) };
        limits::recurse(|| match clause {
            CompiledClause::For { variable, position, value, allows_empty } => {
                let items = self.eval_lazy(value, scope)?;
                let mut bind = |item: Sequence<'a>, at: usize| {
                    let item =
                        self.in_clause(value.expr, scope, self.typed(variable, item, scope))?;
                    let mut inner = scope.bind(variable, Ok(item));
                    if let Some(position) = position {
                        inner = inner.bind(position, Ok(at.into()));
                    }
                    self.tuples(rest, needed, &inner, each)
                };
                if items.is_empty() && *allows_empty {
                    return bind(items, 0);
                }
                let test = match rest {
                    _ if variable.declared.is_some() => None,
                    [CompiledClause::Where(test), ..] => Some(test.expr),
                    [] => needed,
                    _ => None,
                };
                let test = test.filter(|test| position.is_none_or(|it| !mentions(test, it)));
                let indexes = self.worth_testing(&items, test.as_slice(), Some(variable), scope);
                all(indexes, |index| bind(items[index].clone().into(), index + 1))
            }
            CompiledClause::Let { variable, value } if self.watch().is_some() => {
                let definition = crate::Spot { expr: value.expr, scope: scope.clone() };
                let evaluated = self.evaluated(Some(definition), || {
                    self.in_clause(
                        value.expr,
                        scope,
                        self.typed(variable, self.eval_lazy(value, scope)?, scope),
                    )
                });
                self.record_variable(None, evaluated.definition.as_ref(), &evaluated.value);
                let inner = scope.with(Local::Variable(variable, Slot::Evaluated(evaluated)));
                let finished = self.tuples(rest, needed, &inner, each)?;
                // A tuple that is kept for sorting or grouping may still be read.
                if inner.locals.as_ref().is_some_and(|link| Rc::strong_count(link) == 1) {
                    self.release(&inner, 1);
                }
                Ok(finished)
            }
            CompiledClause::Let { variable, value } => {
                let value = self
                    .eval_lazy(value, scope)
                    .and_then(|value| self.typed(variable, value, scope));
                let may_fail = matches!(value, Err(Stop::Error(_)))
                    || (value.is_err() && variable.declared.is_some());
                let finished = self.tuples(rest, needed, &scope.bind(variable, value), each)?;
                if may_fail {
                    unknown("processors may or may not evaluate a variable that is not used")
                } else {
                    Ok(finished)
                }
            }
            CompiledClause::Other(Clause::Key { variable, value }) => {
                let key = self.atomize(&self.eval(value, scope)?);
                let key =
                    key.and_then(|key| self.typed(variable, key.into_iter().collect(), scope));
                let key = self.in_clause(value, scope, key)?;
                self.tuples(rest, needed, &scope.bind(variable, Ok(key)), each)
            }
            CompiledClause::Other(Clause::Window(window)) => {
                self.windows(window, scope, &mut |inner| self.tuples(rest, needed, inner, each))
            }
            CompiledClause::Where(test) if !self.holds_in_clause(test, scope)? => {
                if self.watch().is_some() {
                    self.try_later_conditions(test.expr, scope);
                }
                Ok(true)
            }
            CompiledClause::Where(_) => self.tuples(rest, needed, scope, each),
            CompiledClause::Other(_) => unknown("a clause is not evaluated"),
        })
    }

    fn holds_in_clause(&self, test: &Lazy<'a>, scope: &Scope<'a>) -> Outcome<bool> {
        self.in_clause(test.expr, scope, self.tested_lazy(test, scope)?.truth())
    }

    fn ordered(
        &self,
        tuples: Vec<Scope<'a>>,
        keys: &'a [OrderKey],
        scope: &Scope<'a>,
    ) -> Outcome<Vec<Scope<'a>>> {
        let by_default = scope.statics().setters.contains(&Setter::EmptyIsGreatest);
        let direction = |key: &OrderKey| Direction {
            descends: key.descends,
            empty_is_greatest: key.empty_is_greatest.unwrap_or(by_default),
        };
        let mut rows = Vec::with_capacity(tuples.len());
        for tuple in tuples {
            let values = keys.iter().map(|OrderKey { value, .. }| {
                self.in_clause(value, &tuple, self.operand(&self.eval(value, &tuple)?, false))
            });
            rows.push((values.collect::<Outcome<Keys>>()?, tuple));
        }
        let sorted = self.sort(&mut rows, &keys.iter().map(direction).collect::<Vec<_>>(), scope);
        match (keys.first(), rows.first()) {
            (Some(key), Some((_, tuple))) => self.in_clause(&key.value, tuple, sorted)?,
            _ => sorted?,
        }
        Ok(rows.into_iter().map(|(_, tuple)| tuple).collect())
    }

    fn grouped(
        &self,
        tuples: Vec<Scope<'a>>,
        names: &'a [Name],
        scope: &Scope<'a>,
    ) -> Outcome<Vec<Scope<'a>>> {
        let Some(first) = tuples.first() else { return Ok(tuples) };
        let is_outer = |link| scope.locals.as_ref().is_some_and(|outer| Rc::ptr_eq(outer, link));
        let mut variables: Vec<&'a Parameter> = Vec::new();
        for link in first.links().take_while(|link| !is_outer(link)) {
            if let Local::Variable(variable, _) = link.local {
                variables.push(variable);
            }
        }
        let mut groups = Groups::default();
        for tuple in &tuples {
            let keys =
                names.iter().map(|name| self.operand(&self.variable_value(name, tuple)?, false));
            groups.add(self, keys.collect::<Outcome<Keys>>()?, tuple, scope)?;
        }
        let rebind = |(keys, members): &(Keys, Vec<&Scope<'a>>)| {
            variables.iter().rev().try_fold(scope.clone(), |inner, variable| {
                let wanted = scope.expand(&variable.name.text, "");
                let value = match names.iter().position(|one| scope.expand(&one.text, "") == wanted)
                {
                    Some(index) => Ok(keys[index].iter().cloned().collect()),
                    None => self.concatenate(
                        members.iter().map(|tuple| self.variable_value(&variable.name, tuple)),
                    ),
                };
                self.spend(1).map(|()| inner.bind(variable, value))
            })
        };
        groups.all.iter().map(rebind).collect()
    }

    /// The scope with the variables of a boundary at an item, if its condition holds there.
    fn boundary(
        &self,
        boundary: &'a Boundary,
        items: &[Item<'a>],
        index: usize,
        scope: &Scope<'a>,
    ) -> Outcome<(Scope<'a>, bool)> {
        self.spend(1)?;
        let at = |index: usize| items.get(index).cloned().into_iter().collect::<Sequence>();
        let Boundary { item, position, previous, next, test } = boundary;
        let values = [at(index), (index + 1).into(), at(index.wrapping_sub(1)), at(index + 1)];
        let mut inner = scope.clone();
        for (variable, value) in [item, position, previous, next].into_iter().zip(values) {
            if let Some(variable) = variable {
                inner = inner.bind(variable, Ok(value));
            }
        }
        let holds =
            test.as_ref().map_or(Ok(true), |test| self.holds_in_clause(&test.into(), &inner))?;
        Ok((inner, holds))
    }

    fn windows(
        &self,
        window: &'a Window,
        scope: &Scope<'a>,
        each: Tuples<'_, 'a>,
    ) -> Outcome<bool> {
        let (items, mut start) = (self.eval(&window.value, scope)?, 0);
        while start < items.len() {
            let (mut inner, starts) = self.boundary(&window.start, &items, start, scope)?;
            if !starts {
                start += 1;
                continue;
            }
            let (mut end, mut is_closed, outer) = (start, false, inner.clone());
            loop {
                if let Some(boundary) = &window.end {
                    (inner, is_closed) = self.boundary(boundary, &items, end, &outer)?;
                } else if end + 1 < items.len() {
                    is_closed = self.boundary(&window.start, &items, end + 1, scope)?.1;
                }
                if is_closed || end + 1 == items.len() {
                    break;
                }
                end += 1;
            }
            if is_closed || !window.needs_end {
                let value = items[start..=end].iter().cloned().collect();
                let value = self.typed(&window.variable, value, scope);
                let value = self.in_clause(&window.value, scope, value)?;
                if !each(&inner.bind(&window.variable, Ok(value)))? {
                    return Ok(false);
                }
            }
            start = if window.slides { start + 1 } else { end + 1 };
        }
        Ok(true)
    }
}
