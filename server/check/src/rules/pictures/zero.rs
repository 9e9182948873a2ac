//! A zero that is printed with a minus sign.

use numpic_base::syntax::{Binary, Expr, Kind, Operator};
use numpic_base::text::{Span, listed, quoted};
use numpic_base::value::{Arithmetic, AtomicType, Number};
use numpic_eval::Scope;
use numpic_model::project::RuleLevel;

use super::numbers::results;
use crate::rules::checker::{Checker, PictureUse};
use crate::rules::{Check, Diagnostic, Edit, Rule, edit, xquery};
use crate::semantics::Semantics;

pub static NEGATIVE_ZERO: Rule = Rule {
    name: "negative-zero",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "A double is negated and then formatted, so that zero prints as `-0.00`.",
    why: "Doubles have a negative zero, which `-x` and `x * -1` make of zero and `0 - x` does \
          not. It is silent for decimals, and where a test around the call compares the value.",
    example: xquery(
        "format-number(-sum(refund), '0.00')",
        "format-number(0 - sum(refund), '0.00')",
    ),
    checks: &[Check::Picture(check)],
};

/// The factors of a product that are not constant, if its signs turn zero into negative zero.
fn negated<'a>(
    semantics: &Semantics<'a>,
    value: &'a Expr,
    scope: &Scope<'a>,
) -> Option<Vec<&'a str>> {
    let (mut is_negative, mut factors) = (false, Vec::new());
    let mut pending = vec![(value, scope.clone())];
    for _ in 0..numpic_base::limits::AMOUNT_TERMS {
        let Some((written, outer)) = pending.pop() else {
            return (is_negative && !factors.is_empty()).then_some(factors);
        };
        let (expr, scope) = semantics.definition(written, &outer);
        let keeps_sign =
            semantics.call_of(expr, &scope, &["number", "round", "round-half-to-even"]);
        match (&expr.kind, keeps_sign.and_then(|call| call.arguments.first())) {
            (Kind::Number(_), _) => {}
            (_, Some(argument)) => pending.push((&argument.value, scope)),
            (Kind::Unary { negates, operand }, _) => {
                is_negative ^= negates;
                pending.push((operand, scope));
            }
            (Kind::Binary(binary), _)
                if matches!(
                    binary.operator,
                    Operator::Arithmetic(Arithmetic::Multiply | Arithmetic::Divide)
                ) =>
            {
                pending.extend([(&binary.left, scope.clone()), (&binary.right, scope)]);
            }
            _ => factors.push(outer.text(written.unwrapped().span)),
        }
    }
    None
}

/// Writes `-x`, `x * -1` or `-1 * x` as `0 - x`.
fn subtraction(value: &Expr, scope: &Scope) -> Option<Vec<Edit>> {
    let value = value.unwrapped();
    let is_minus_one = |side: &Expr| matches!(scope.text(side.unwrapped().span), "-1" | "-1.0");
    let operand = match &value.kind {
        Kind::Unary { negates: true, operand } => &**operand,
        Kind::Binary(binary) if binary.operator != Operator::Arithmetic(Arithmetic::Multiply) => {
            return None;
        }
        Kind::Binary(binary) if is_minus_one(&binary.right) => &binary.left,
        Kind::Binary(binary) if is_minus_one(&binary.left) => &binary.right,
        _ => return None,
    };
    let mut edits =
        edit::replace(scope, Span::new(value.span.start(), operand.span.start()), "0 - ")?;
    if operand.span.end < value.span.end {
        edits.extend(edit::replace(scope, Span::new(operand.span.end(), value.span.end()), "")?);
    }
    Some(edits)
}

fn check<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    let (semantics, scope, value) = (checker.semantics, usage.node.scope, usage.call.value?);
    let format = usage.certain_format()?;
    if checker.is_elsewhere || !semantics.type_of(value, scope).is(AtomicType::Double) {
        return None;
    }
    let factors = negated(semantics, value, scope)?;
    let is_tested = semantics.near_premises(usage.node).iter().any(|premise| {
        let mut is_compared = |expr: &Expr| {
            let Some(Binary {
                operator: Operator::General(_) | Operator::Value(_),
                left,
                right,
                ..
            }) = expr.as_binary()
            else {
                return false;
            };
            let is_value = |text: &str| factors.contains(&text) || text == scope.text(value.span);
            [left, right]
                .into_iter()
                .any(|side| side.any(|part| is_value(premise.scope.text(part.span))))
        };
        // A long chain of conditions would be gone through for each of its links.
        premise.test.span.len() > 1_000 || premise.test.any(&mut is_compared)
    });
    if is_tested || semantics.value(value, scope).is_ok() {
        return None;
    }
    let [negative, positive] =
        [-0.0, 0.0].map(|zero| results(usage, format, &Number::Double(zero)));
    let all = negative?.into_iter().zip(positive?);
    let signed: Vec<_> =
        all.filter(|(negative, positive)| negative != positive).map(|pair| pair.0).collect();
    let mut message = format!("when this is zero, it prints as {}", quoted(&signed.first()?.1));
    if signed.len() < scope.language.processors().len() {
        let titles: Vec<&str> = signed.iter().map(|(processor, _)| processor.title()).collect();
        message += &format!(" on {}", listed(&titles, "and"));
    }
    let diagnostic = Diagnostic::new(
        &NEGATIVE_ZERO,
        scope.location(value.span),
        message + "; subtract from 0 in place of negating",
    );
    checker
        .report_at(usage.node, diagnostic.unsafe_fix("Subtract from 0", subtraction(value, scope)))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn a_negated_double_has_a_sign_at_zero() {
        check(
            "format-number(sum(a) * -1, '0.00'),
              ^^^^^^^^^^^ hint: `-0.00`
let $n := -round(a) div 100 return format-number($n, '0.00;(0.00)'),
                                                 ^^ hint: `(0.00)`
format-number(0 - a, '0'), format-number(-xs:decimal(a), '0'), format-number(-a * -1, '0'),
format-number(-a, '0;0'), if (a < 0) then format-number(-a, '0') else ''",
        );
        check_fix("format-number(sum(a) * -1, '0')", "format-number(0 - sum(a), '0')");
        check_fix("format-number(-(a + b), '0')", "format-number(0 - (a + b), '0')");
    }
}
