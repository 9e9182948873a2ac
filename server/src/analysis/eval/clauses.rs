//! FLWOR and quantified expressions, switches, and `try`.

use crate::analysis::coerce::all;
use crate::analysis::reach::catches;
use crate::analysis::scope::Local;
use crate::analysis::{Analysis, Scope, Sequence};
use crate::limits;
use crate::syntax::{Case, Clause, Flwor, Parameter, Quantifier, Switch, Try};
use crate::value::{Outcome, Stop, unknown};

impl<'a> Analysis<'a> {
    pub(super) fn flwor(&self, flwor: &'a Flwor, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        if flwor
            .clauses
            .iter()
            .any(|clause| matches!(clause, Clause::Group | Clause::Opaque { .. }))
        {
            return unknown("only `for`, `let` and `where` clauses are evaluated");
        }
        let Some(quantifier) = flwor.quantifier else {
            let mut items = Vec::new();
            self.tuples(&flwor.clauses, scope, &mut |inner| {
                self.extend(&mut items, &self.eval(&flwor.body, inner)?).map(|()| true)
            })?;
            return Ok(items.into_iter().collect());
        };
        let every = quantifier == Quantifier::Every;
        let exhausted = self.tuples(&flwor.clauses, scope, &mut |inner| {
            Ok(self.eval(&flwor.body, inner)?.truth()? == every)
        })?;
        Ok((exhausted == every).into())
    }

    /// A value for a variable that may have a type. Before 4.0, it is not converted.
    pub(super) fn typed(
        &self,
        variable: &Parameter,
        value: Sequence<'a>,
        scope: &Scope,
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
    fn tuples(
        &self,
        clauses: &'a [Clause],
        scope: &Scope<'a>,
        each: &mut dyn FnMut(&Scope<'a>) -> Outcome<bool>,
    ) -> Outcome<bool> {
        self.spend(1)?;
        let Some((clause, rest)) = clauses.split_first() else { return each(scope) };
        limits::recurse(|| match clause {
            Clause::For { variable, position, value } => {
                all(self.eval(value, scope)?.iter().enumerate(), |(index, item)| {
                    let inner =
                        scope.bind(variable, Ok(self.typed(variable, item.clone().into(), scope)?));
                    self.tuples(
                        rest,
                        &position.iter().fold(inner, |inner, position| {
                            inner.bind(position, Ok((index + 1).into()))
                        }),
                        each,
                    )
                })
            }
            Clause::Let { variable, value } => {
                let value =
                    self.eval(value, scope).and_then(|value| self.typed(variable, value, scope));
                let may_fail = matches!(value, Err(Stop::Error(_)))
                    || (value.is_err() && variable.declared.is_some());
                let finished = self.tuples(rest, &scope.bind(variable, value), each)?;
                if may_fail {
                    unknown("processors may or may not evaluate a variable that is not used")
                } else {
                    Ok(finished)
                }
            }
            Clause::Where(test) if !self.eval(test, scope)?.truth()? => Ok(true),
            _ => self.tuples(rest, scope, each),
        })
    }

    /// The case of a switch that is taken, and the scope of its body.
    pub(in crate::analysis) fn chosen_case(
        &self,
        switch: &'a Switch,
        scope: &Scope<'a>,
    ) -> Outcome<(&'a Case, Scope<'a>)> {
        let value = self.eval(&switch.operand, scope)?;
        for case in &switch.cases {
            let differs =
                all(&case.types, |declared| Ok(!self.matches(&value, &scope.expected(declared))?))?
                    && all(&case.values, |candidate| {
                        let (value, candidate) =
                            (self.operand(&value, false)?, self.eval(candidate, scope)?);
                        if candidate.len() > 1 && scope.language.allows_v4() {
                            return unknown("a case of several values is not evaluated");
                        }
                        Ok(!self.deep_equal(
                            &value.into_iter().collect(),
                            &self.operand(&candidate, false)?.into_iter().collect(),
                            scope,
                        )?)
                    })?;
            if !differs || (case.types.is_empty() && case.values.is_empty()) {
                return Ok((
                    case,
                    case.variable.iter().fold(scope.clone(), |inner, variable| {
                        inner.bind(variable, Ok(value.clone()))
                    }),
                ));
            }
        }
        unknown("the switch has no default")
    }

    pub(super) fn attempt(&self, attempt: &'a Try, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.open_tries.set(self.open_tries.get() + 1);
        let result = self.eval(&attempt.body, scope);
        self.open_tries.set(self.open_tries.get() - 1);
        let Err(Stop::Error(raised)) = &result else { return result };
        if raised.code.may_be_static() {
            return unknown("a processor may raise this error before the `try` runs");
        }
        match attempt.catches.iter().find(|catch| catches(catch, raised.code, scope)) {
            Some(catch) => self.eval(&catch.body, &scope.with(Local::Caught(Some(raised.code)))),
            None => result,
        }
    }
}
