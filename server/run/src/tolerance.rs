//! Recognises a comparison that allows a difference of whole units, such as one euro.

use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::value::{Arithmetic, Comparison};

fn is_whole_literal(expr: &Expr) -> bool {
    let Kind::Number(number) = &expr.unwrapped().kind else { return false };
    (**number).as_ref().is_ok_and(|it| !it.is_zero() && it.to_f64().fract() == 0.0)
}

/// An expression and what it wraps. For `../xs:decimal(a - 1)`: the path, the call, and `a - 1`.
fn layers(expr: &Expr) -> impl Iterator<Item = &Expr> {
    std::iter::successors(Some(expr.unwrapped()), |outer| {
        let inner = match &outer.kind {
            Kind::Path(steps) => steps.last()?,
            Kind::Call(call) if call.arguments.len() == 1 => &call.arguments[0].value,
            _ => return None,
        };
        Some(inner.unwrapped())
    })
}

/// Whether a comparison is like `total - 1 < sum(line)` or `abs(total - sum(line)) <= 1`.
pub(crate) fn has_whole_tolerance(comparison: &Expr) -> bool {
    let Some(binary) = comparison.as_binary() else { return false };
    let is_widened = |side: &Expr| {
        layers(side).filter_map(Expr::as_binary).any(|it| {
            matches!(it.operator, Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract))
                && is_whole_literal(&it.right)
        })
    };
    let is_distance =
        |side: &Expr| layers(side).filter_map(Expr::as_call).any(|it| it.name.local() == "abs");
    let sides = [(&binary.left, &binary.right), (&binary.right, &binary.left)];
    binary.operator.comparison().is_some_and(Comparison::is_ordering)
        && sides.iter().any(|(a, b)| is_widened(a) || (is_distance(a) && is_whole_literal(b)))
}
