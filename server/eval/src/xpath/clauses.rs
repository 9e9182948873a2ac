//! Switches, and `try`.

use numpic_base::syntax::{Case, Catch, Switch, Try};
use numpic_base::value::{Code, Outcome, Stop, unknown};
use numpic_model::host::caught_code;

use crate::coerce::all;
use crate::compile::Lazy;
use crate::scope::Local;
use crate::{Evaluator, Scope, Sequence};

impl<'a> Evaluator<'a> {
    /// The case of a switch that is taken, and the scope of its body.
    pub fn chosen_case(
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

    pub(super) fn conditional(
        &self,
        [test, then, otherwise]: &[Lazy<'a>; 3],
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let verdict = self.tested_lazy(test, scope).and_then(|value| value.truth());
        let holds = self.or_either(verdict, scope.text(test.expr.span), None)?;
        self.eval_lazy(if holds { then } else { otherwise }, scope)
    }

    #[inline(never)]
    pub(super) fn switch(&self, switch: &'a Switch, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let (case, inner) = self.chosen_case(switch, scope)?;
        self.eval(&case.body, &inner)
    }

    #[inline(never)]
    pub(super) fn attempt(&self, attempt: &'a Try, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.open_tries.set(self.open_tries.get() + 1);
        let result = self.eval(&attempt.body, scope);
        self.open_tries.set(self.open_tries.get() - 1);
        let Err(Stop::Error(raised)) = &result else { return result };
        if raised.own_code.is_some() {
            return unknown("an error with a code of the query's own is not caught");
        } else if raised.code.may_be_static() {
            return unknown("a processor may raise this error before the `try` runs");
        }
        match attempt.catches.iter().find(|catch| scope.catches(catch, raised.code)) {
            Some(catch) => self.eval(&catch.body, &scope.with(Local::Caught(Some(raised.code)))),
            None => result,
        }
    }

    /// The case that a `switch` takes, if that is the same whenever it is evaluated.
    pub fn constant_case(&self, switch: &'a Switch, scope: &Scope<'a>) -> Outcome<&'a Case> {
        self.budgeted(|| Ok(self.chosen_case(switch, scope)?.0))
    }
}

impl Scope<'_> {
    /// Whether a `catch` clause that stands here takes an error with this code.
    pub fn catches(&self, catch: &Catch, code: Code) -> bool {
        let namespaces = &self.statics().namespaces;
        let mut caught = catch.tests.iter().filter_map(|test| caught_code(&test.text, namespaces));
        caught.any(|caught| code.is_caught_as(&caught))
    }
}
