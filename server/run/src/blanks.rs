//! Comparisons in which NaN stands for "there is no value", as the author meant it to.

use numpic_base::syntax::{Clause, Expr, Kind};
use numpic_eval::{Evaluator, Spot};
use numpic_model::host::Host;

use super::explain::{OddBlanks, explain};
use super::judge::Effect;

/// Whether an expression is in a predicate or in a `where` clause.
fn is_in_filter(spot: &Spot) -> bool {
    let has_it = |test: &Expr| test.span.covers(spot.expr.span);
    let filters_by_it = |expr: &Expr| match &expr.kind {
        Kind::Filter(_, predicate) => has_it(predicate),
        Kind::Flwor(flwor) => {
            flwor.clauses.iter().any(|it| matches!(it, Clause::Where(test) if has_it(test)))
        }
        _ => false,
    };
    spot.scope.site.expr().is_some_and(|whole| whole.any(filters_by_it))
}

fn is_equality(expr: &Expr) -> bool {
    expr.as_binary().and_then(|it| it.operator.comparison()).is_some_and(|it| !it.is_ordering())
}

/// Whether a comparison with NaN has the result that is wanted for a value that is absent or blank.
///
/// Such a value equals nothing, passes no filter and exceeds no constant, and an assertion may
/// refuse it. A filter or an assertion may refuse a word too. Either is still a fault where it
/// spoils a calculation, and so is a number in another notation, such as `7,25`.
pub(crate) fn is_meant<'a>(evaluator: &Evaluator<'a>, spot: &Spot<'a>, effect: Effect) -> bool {
    let mut row = explain(evaluator, spot);
    let has_constant_side = row.children.len() <= 1;
    row.children.retain(|side| !side.value.parse().is_ok_and(f64::is_finite));
    let blanks = if effect == Effect::Rejects || is_in_filter(spot) {
        OddBlanks::InCalculationWithData
    } else if has_constant_side || is_equality(spot.expr) {
        OddBlanks::InCalculation
    } else {
        OddBlanks::Everywhere
    };
    // In a stylesheet, NaN that comes from no document is a parameter that has not been set.
    let is_explained = spot.scope.host() == Host::Xslt || row.reads_oddity(OddBlanks::Everywhere);
    is_explained && !row.reads_oddity(blanks)
}
