//! The value of an expression on each processor.

use numpic_base::syntax::Expr;
use numpic_base::value::{Outcome, Processor};
use numpic_eval::show::show;
use numpic_eval::{Scope, Sequence};

use super::View;

/// The characters of a value that a hover shows.
const LONGEST: usize = 200;

/// The value of an expression on one processor.
pub struct Evaluation<'a> {
    pub processor: Processor,
    pub value: Outcome<Sequence<'a>>,
    /// Whether the specification leaves some of its digits to the processor.
    pub inexact: bool,
}

impl Evaluation<'_> {
    pub fn text(&self) -> Option<String> {
        Some(show(self.value.as_ref().ok()?, self.processor, LONGEST))
    }
}

impl<'a> View<'a> {
    /// The value on each processor that counts.
    pub(crate) fn evaluations(&self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Evaluation<'a>> {
        self.evaluations_on(scope.language.processors(), expr, scope)
    }

    pub(crate) fn evaluations_on(
        &self,
        processors: &[Processor],
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Vec<Evaluation<'a>> {
        let evaluate = |&processor: &Processor| {
            let evaluator = self.semantics.compared_on(processor);
            Evaluation {
                processor,
                value: evaluator.value(expr, scope),
                inexact: evaluator.is_inexact(),
            }
        };
        processors.iter().map(evaluate).collect()
    }
}
