//! Rounding to cents by scaling a double.

use super::amounts::Amounts;
use crate::analysis::{Analysis, Node, Scope};
use crate::project::RuleLevel;
use crate::rules::{Check, Checker, Diagnostic, Rule, Severity, xquery};
use crate::syntax::{Binary, Expr, Kind, Operator};
use crate::value::{Arithmetic, AtomicType};

pub static SCALED_ROUNDING: Rule = Rule {
    name: "scaled-rounding",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A double is rounded to decimals with `round(x * 100) div 100`.",
    why: "The double for 1.015 is a little below it, so the half cent is dropped and the result is 1.01. With \
          `xs:decimal` it is 1.02. XPath 1.0 has no decimals, so there this is a hint. It is one for a plain sum \
          too, which has no half cent unless one of its terms has.",
    example: xquery("round(price * 100) div 100", "round(xs:decimal(price) * 100) div 100"),
    checks: &[Check::Binary(check)],
};

/// A half in the last place that rounds the wrong way at a scale, and the wrong and the right result.
fn example(places: usize) -> Option<String> {
    let scale = 10f64.powi(places as i32);
    (0..10_000).find_map(|step| {
        let lower = scale + f64::from(step);
        let value = format!("{:.places$}5", lower / scale);
        let drops = (value.parse::<f64>().ok()? * scale).round() == lower;
        drops.then(|| format!("{value} gives {:.places$}, not {:.places$}", lower / scale, (lower + 1.0) / scale))
    })
}

/// Whether an expression only adds and subtracts values that are given or already rounded.
fn is_plain_sum<'a>(analysis: &Analysis<'a>, expr: &'a Expr, scope: &Scope<'a>) -> bool {
    let (mut adds, mut pending) = (false, vec![(expr, scope.clone())]);
    for _ in 0..200 {
        let Some((written, written_in)) = pending.pop() else { return adds };
        let (expr, scope) = analysis.definition(written, &written_in);
        if let Some(argument) = analysis.call_of(expr, &scope, &["abs", "sum"]).and_then(|call| call.arguments.first())
        {
            adds |= analysis.call_of(expr, &scope, &["sum"]).is_some();
            pending.push((&argument.value, scope));
        } else if let Some(binary) = expr.as_binary() {
            match binary.operator {
                Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => {
                    adds = true;
                    pending.extend([(&binary.left, scope.clone()), (&binary.right, scope)]);
                }
                Operator::Arithmetic(Arithmetic::Divide)
                    if analysis.call_of(&binary.left, &scope, &["round"]).is_some() => {}
                Operator::Arithmetic(_) => return false,
                _ => {}
            }
        } else if let Kind::Path(steps) = &expr.kind {
            pending.extend(steps.last().map(|last| (last, scope)));
        } else if let Kind::Flwor(flwor) = &expr.kind
            && flwor.body.as_binary().is_some()
        {
            return false;
        }
    }
    false
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, binary: &'a Binary) -> Option<()> {
    let (analysis, scope) = (checker.analysis, node.scope);
    let round = analysis
        .call_of(&binary.left, scope, &["round", "round-half-to-even"])
        .filter(|round| round.arguments.len() == 1)?;
    let constant = |expr| analysis.atomic(expr, scope)?.as_number().map(|number| number.to_f64());
    let scale = match binary.operator {
        Operator::Arithmetic(Arithmetic::Divide) => constant(&binary.right)?,
        Operator::Arithmetic(Arithmetic::Multiply) => (1.0 / constant(&binary.right)?).round(),
        _ => return None,
    };
    let places = (2..=8).find(|&places| 10f64.powi(places) == scale)?;
    let scaled = &round.arguments[0].value;
    let (mut factor, mut others, mut pending) = (1.0, Vec::new(), vec![scaled]);
    while let Some(expr) = pending.pop() {
        match expr.as_binary().filter(|product| product.operator == Operator::Arithmetic(Arithmetic::Multiply)) {
            Some(product) => pending.extend([&product.left, &product.right]),
            None => match constant(expr).filter(|constant| constant.log10().fract() == 0.0) {
                Some(power) => factor *= power,
                None => others.push(expr),
            },
        }
    }
    if factor != scale
        || !analysis.type_of(scaled, scope).is(AtomicType::Double)
        || analysis.value(scaled, scope).is_ok()
    {
        return None;
    }
    let is_hint = scope.language.is_v1() || matches!(others[..], [only] if is_plain_sum(analysis, only, scope));
    let advice = if scope.language.is_v1() { "" } else { "; cast each value to xs:decimal" };
    let message = format!("rounding a scaled double can drop a half: {}{advice}", example(places as usize)?);
    let diagnostic = Diagnostic::new(&SCALED_ROUNDING, scope.location(node.expr.span), message).severity(if is_hint {
        Severity::Hint
    } else {
        Severity::Warning
    });
    checker.report_at(
        node,
        diagnostic.unsafe_fix(
            "Cast the values to xs:decimal",
            Amounts::of(analysis, scaled, scope).casts(analysis, scaled, scope),
        ),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn the_idiom_on_a_double() {
        check("round(price * 100) div 100,\n^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: 1.005 gives 1.00, not 1.01\n1");
        check("round(sum(a) * 100) div 100\n^^^^^^^^^^^^^^^^^^^^^^^^^^^ hint: half");
        check("round(abs(a - b) * 100) div 100\n^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ hint: half");
        check("round(sum(a/(b * c)) * 100) div 100\n^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: half");
        check_fix("round(10 * 10 * @a * @b) div 100", "round(10 * 10 * xs:decimal(@a) * xs:decimal(@b)) div 100");
    }

    #[test]
    fn look_alikes_are_silent() {
        check(
            "declare variable $p external; round(xs:decimal(a) * 100) div 100, round(a) div 100, round(a * 3) div 3, round($p * 100) div 100, round(a, 2)",
        );
    }
}
