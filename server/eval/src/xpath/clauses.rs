//! Switches, and `try`.

use numpic_base::syntax::{Case, Switch, Try};
use numpic_base::value::{Outcome, Stop, unknown};

use crate::coerce::all;
use crate::reach::catches;
use crate::scope::Local;
use crate::{Analysis, Scope, Sequence};

impl<'a> Analysis<'a> {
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
        match attempt.catches.iter().find(|catch| catches(catch, raised.code, scope)) {
            Some(catch) => self.eval(&catch.body, &scope.with(Local::Caught(Some(raised.code)))),
            None => result,
        }
    }
}
