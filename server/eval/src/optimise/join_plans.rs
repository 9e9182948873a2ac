//! Finds the equality joins in a test, however they are spelled.
//!
//! In `rate[@active and @id = current()/@ref]`, the candidates are the `rate` elements. `@active`
//! is a *guard*, since it depends on the candidate alone. So does the *key* `@id`. The *value*
//! `current()/@ref` does not depend on the candidate at all.

use numpic_base::syntax::{Expr, Name, Operator, Parameter};
use numpic_base::value::Comparison;

use super::conjuncts;
use super::dependencies::Dependencies;
use crate::compile::PathStep;
use crate::{Evaluator, Item, Scope};

/// How a test gets at its candidate.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// It is a predicate.
    ContextItem,
    /// It is a `where` or a `satisfies`, after the clause that binds this.
    Variable(&'a Parameter),
}

/// What the key of a candidate is.
pub(super) enum KeyOf<'a> {
    Expr(&'a Expr),
    /// What some steps lead to from it. Without any, that is the candidate itself.
    Steps(Box<[PathStep<'a>]>),
}

pub(super) struct Join<'a> {
    pub key: KeyOf<'a>,
    pub value: &'a Expr,
    pub is_general: bool,
}

/// The first conditions of a test, each of which a candidate has to meet.
pub(super) struct JoinPlan<'a> {
    pub subject: Subject<'a>,
    pub guards: Vec<&'a Expr>,
    pub joins: Vec<Join<'a>>,
    /// Whether these are all of its conditions.
    pub is_whole: bool,
    /// Whether a value depends on the tree that the candidate is in.
    pub uses_root: bool,
}

impl<'a> Subject<'a> {
    pub fn bind(self, candidate: &Item<'a>, scope: &Scope<'a>) -> Scope<'a> {
        match self {
            Subject::ContextItem => scope.on_item(candidate, 0, 1),
            Subject::Variable(variable) => scope.bind(variable, Ok(candidate.clone().into())),
        }
    }
}

impl<'a> JoinPlan<'a> {
    /// For tests that apply one after another. It ends at the first condition that is neither a
    /// guard nor a join.
    pub fn of(
        tests: &[&'a Expr],
        subject: Subject<'a>,
        evaluator: &Evaluator<'a>,
        scope: &Scope<'a>,
    ) -> JoinPlan<'a> {
        let (guards, joins) = (Vec::new(), Vec::new());
        let mut plan = JoinPlan { subject, guards, joins, is_whole: false, uses_root: false };
        plan.is_whole = tests.iter().all(|&test| {
            // A candidate that is passed over changes the positions of the others.
            let needs = Dependencies::of(test, evaluator, scope);
            let counts_positions = needs.position || needs.size || test.as_position().is_some();
            !(counts_positions || scope.statics().has_collation)
                && conjuncts(test).into_iter().all(|it| plan.add(it, evaluator, scope).is_some())
        });
        plan
    }

    pub fn is_empty(&self) -> bool {
        self.guards.is_empty() && self.joins.is_empty()
    }

    fn add(&mut self, term: &'a Expr, evaluator: &Evaluator<'a>, scope: &Scope<'a>) -> Option<()> {
        let needs = |expr| Dependencies::of(expr, evaluator, scope);
        if self.is_of_candidate(&needs(term), evaluator, scope) {
            self.guards.push(term);
            return Some(());
        }
        let binary = term.as_binary()?;
        let is_general = match binary.operator {
            Operator::General(Comparison::Equal) => true,
            Operator::Value(Comparison::Equal) => false,
            _ => return None,
        };
        let (left, right) = (&binary.left, &binary.right);
        let is_key =
            |(side, _): &(&'a Expr, _)| self.is_of_candidate(&needs(side), evaluator, scope);
        let (key, value) = [(left, right), (right, left)].into_iter().find(is_key)?;
        let of_value = needs(value);
        let uses_candidate = match self.subject {
            Subject::ContextItem => of_value.item || !of_value.climbs.is_empty(),
            Subject::Variable(own) => {
                of_value.variables.iter().any(|it| it.local() == own.name.local())
            }
        };
        if uses_candidate || of_value.is_opaque {
            return None;
        }
        self.uses_root |= of_value.root && matches!(self.subject, Subject::ContextItem);
        self.joins.push(Join { key: KeyOf::Expr(key), value, is_general });
        Some(())
    }

    /// Whether an expression has the same value for a candidate throughout a run.
    fn is_of_candidate(
        &self,
        needs: &Dependencies,
        evaluator: &Evaluator<'a>,
        scope: &Scope<'a>,
    ) -> bool {
        let is_global = |name: &Name| evaluator.variable(&name.text, scope).0.is_global();
        let is_fixed = match self.subject {
            Subject::ContextItem => needs.variables.iter().all(|name| is_global(name)),
            Subject::Variable(own) => {
                !needs.uses_item()
                    && needs.variables.iter().all(|it| it.text == own.name.text || is_global(it))
            }
        };
        is_fixed && !(needs.current || needs.instruction || needs.is_opaque)
    }
}
