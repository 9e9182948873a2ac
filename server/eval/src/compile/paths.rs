//! The steps of a path, with their prefixes resolved and their predicates at hand.

use std::cell::OnceCell;

use numpic_base::syntax::{Axis, Expr, Step};
use numpic_base::value::{Outcome, unknown};
use numpic_model::document::{Filter, Selector};

use super::Lazy;
use crate::optimise::{Bounds, Dependencies};
use crate::{Evaluator, Scope};

pub(crate) enum PathStep<'a> {
    Axis(AxisStep<'a>),
    /// Any other expression, such as `$lines` or `string(.)`.
    Other(Lazy<'a>),
}

pub(crate) struct AxisStep<'a> {
    pub step: &'a Step,
    selector: Outcome<Selector<'a>>,
    pub predicates: Box<[Predicate<'a>]>,
}

pub(crate) struct Predicate<'a> {
    pub test: Lazy<'a>,
    /// The position that it selects, if it is a literal such as `1`.
    pub position: Option<usize>,
    pub bounds: Bounds<'a>,
    dependencies: OnceCell<Box<Dependencies<'a>>>,
}

impl<'a> Scope<'a> {
    pub fn filter(&self, step: &'a Step) -> Outcome<Filter<'a>> {
        if self.statics().default_type_namespace == "##any" {
            return unknown("`##any` as the default namespace is not evaluated");
        }
        Filter::new(&step.test, step.axis.principal_kind(), &|one| self.element_namespace(one))
    }
}

impl<'a> PathStep<'a> {
    pub fn all_of(steps: &'a [Expr], scope: &Scope<'a>) -> Box<[PathStep<'a>]> {
        let compile = |expr: &'a Expr| match expr.as_filtered_step() {
            Some((step, predicates)) => PathStep::Axis(AxisStep::new(step, &predicates, scope)),
            None => PathStep::Other(expr.into()),
        };
        steps.iter().map(compile).collect()
    }

    pub fn as_axis(&self) -> Option<&AxisStep<'a>> {
        if let PathStep::Axis(step) = self { Some(step) } else { None }
    }

    /// The selector of a step that only names a child or an attribute, as those of `a/b/@c` do.
    pub fn as_name(&self) -> Option<&Selector<'a>> {
        let AxisStep { step, selector, predicates } = self.as_axis()?;
        let selector = selector.as_ref().ok().filter(|_| predicates.is_empty())?;
        let is_down = matches!(step.axis, Axis::Child | Axis::Attribute);
        (is_down && selector.named_kind() == Some(step.axis.principal_kind())).then_some(selector)
    }
}

impl<'a> AxisStep<'a> {
    pub fn new(step: &'a Step, predicates: &[&'a Expr], scope: &Scope<'a>) -> AxisStep<'a> {
        let predicates = predicates.iter().map(|&test| test.into()).collect();
        AxisStep { step, selector: scope.filter(step).map(Selector::from), predicates }
    }

    pub fn selector(&self) -> Outcome<&Selector<'a>> {
        self.selector.as_ref().map_err(Clone::clone)
    }
}

impl<'a> From<&'a Expr> for Predicate<'a> {
    fn from(test: &'a Expr) -> Predicate<'a> {
        let (bounds, dependencies) = Default::default();
        Predicate { test: test.into(), position: test.as_position(), bounds, dependencies }
    }
}

impl<'a> Predicate<'a> {
    pub fn dependencies(&self, evaluator: &Evaluator<'a>, scope: &Scope<'a>) -> &Dependencies<'a> {
        self.dependencies.get_or_init(|| Dependencies::of(self.test.expr, evaluator, scope).into())
    }
}
