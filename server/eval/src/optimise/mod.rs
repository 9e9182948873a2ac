//! Ways to the same value with less work.
//!
//! Each looks at an expression once, when a run finds it costly, and keeps its plan for that run.
//! None has rules of XPath of its own: it only passes over work that is sure to give nothing new.
//! Where it is in doubt, it leaves all the work to the evaluator.

mod absent_names;
mod dependencies;
mod hoisting;
mod index;
mod join_plans;
mod joins;
mod positions;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::syntax::{Expr, Operator};
use numpic_base::value::{Atomic, AtomicType, Number, Outcome};

pub(super) use dependencies::Dependencies;
pub(super) use hoisting::Hoisting;
pub(super) use positions::Bounds;

use super::{Evaluator, Key, Scope, identity};

/// When a run optimises.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Optimisation {
    /// For work that is large enough to gain by it.
    #[default]
    WhereItPays,
    /// No result is kept for later, so each evaluation reads all that it depends on.
    Never,
    /// For tests, whose documents are small.
    Always,
}

#[derive(Default)]
pub(super) struct Optimiser<'a> {
    /// By the first of some predicates or conditions.
    joins: joins::Joins<'a>,
    /// By an operand of `=` that goes along an axis, and by one that gives a long list.
    axes: joins::Joins<'a>,
    lists: joins::Joins<'a>,
}

/// For each expression that has been looked at, its plan, if it has one.
struct Plans<T>(RefCell<HashMap<Key, Option<Rc<T>>>>);

impl<T> Default for Plans<T> {
    fn default() -> Plans<T> {
        Plans(RefCell::default())
    }
}

impl<T> Plans<T> {
    fn get(&self, expr: &Expr, scope: &Scope, make: impl FnOnce() -> Option<T>) -> Option<Rc<T>> {
        let key = (identity(scope.site), expr.id());
        if let Some(known) = self.0.borrow().get(&key) {
            return known.clone();
        }
        let plan = make().map(Rc::new);
        self.0.borrow_mut().insert(key, plan.clone());
        plan
    }
}

impl Optimisation {
    /// Whether to optimise some work, where that pays from a threshold on.
    fn applies(self, work: usize, threshold: usize) -> bool {
        match self {
            Optimisation::WhereItPays => work >= threshold,
            Optimisation::Never => false,
            Optimisation::Always => work > 0,
        }
    }
}

/// The operands of a chain of `and`, in the order in which they are evaluated.
fn conjuncts(test: &Expr) -> Vec<&Expr> {
    let (mut found, mut pending) = (Vec::new(), vec![test]);
    while let Some(expr) = pending.pop() {
        match expr.as_binary() {
            Some(both) if both.operator == Operator::And => {
                pending.extend([&both.right, &both.left])
            }
            _ => found.push(expr),
        }
    }
    found
}

impl<'a> Evaluator<'a> {
    /// The run's optimiser, if some work reaches the threshold from which optimising pays.
    fn optimiser(&self, work: usize, threshold: usize) -> Option<&Optimiser<'a>> {
        let run = self.run.as_deref()?;
        // A preview guesses the outcome of a predicate that depends on the input.
        let applies = run.setup.optimisation.applies(work, threshold) && run.supposing.is_none();
        applies.then_some(&run.optimiser)
    }

    /// The result of some work, unless that fails or has a number go wrong.
    fn uneventful<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Option<T> {
        let (result, events) = self.noting_events(work);
        result.ok().filter(|_| events.is_empty())
    }

    /// A double that compares with any other just as a value does, so that no observer would have
    /// anything to note. With `converts`, text is read as a general comparison reads it.
    fn plain_number(&self, value: &Atomic, converts: bool, scope: &Scope<'a>) -> Option<f64> {
        let value = match value {
            Atomic::Text(..) if converts && scope.language.is_v1() => {
                self.number_of(Some(value), scope)
            }
            _ if converts && value.is_untyped() => {
                self.convert(value, AtomicType::Double, scope).ok()?
            }
            _ => value.clone(),
        };
        let double = match value.as_number()? {
            Number::Float(_) => return None,
            // No two decimals of up to 15 digits are the same double.
            number => Some(number.to_f64()).filter(|it| it.is_finite() && number.size() <= 15)?,
        };
        // 4.0 compares a decimal with the exact value of a double.
        let is_plain =
            value.drift().is_none() && (double.fract() == 0.0 || !scope.language.is_v4());
        is_plain.then_some(double + 0.0)
    }
}
