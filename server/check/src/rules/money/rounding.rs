//! Rounding to cents by scaling a double.

use numpic_base::syntax::{Binary, Expr, Operator};
use numpic_base::value::{Arithmetic, AtomicType};
use numpic_eval::Node;
use numpic_model::project::RuleLevel;

use super::casts::casts;
use super::model::Model;
use super::result_use::{End, ResultUse, result_uses};
use super::term::{Mode, Unary};
use super::witness::Amounts::{HalfAfter, Signed, Usual};
use super::witness::{self, Goal};
use crate::rules::{Check, Checker, Diagnostic, Rule, Severity, xquery};
use crate::semantics::Semantics;

pub static SCALED_ROUNDING: Rule = Rule {
    name: "scaled-rounding",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A double is rounded to decimals with `round(x * 100) div 100`.",
    why: "The double for 1.015 is a little below it, so the half cent is dropped and the result is \
          1.01. With `xs:decimal` it is 1.02. The finding shows amounts that round the wrong way. \
          It is a hint in XPath 1.0, which has no decimals; for a plain sum, which has no half \
          cent unless one of its terms has; for one value that is rounded only to be compared; and \
          before `<` or `>`. The test for two decimals, `. = round(. * 100) div 100`, is right and \
          is not reported.",
    example: xquery("round(price * 100) div 100", "round(xs:decimal(price) * 100) div 100"),
    checks: &[Check::Binary(check)],
};

/// Whether a value is compared with itself, rounded, and gets the true verdict all the same.
fn is_harmless<'a>(semantics: &Semantics<'a>, result_use: &ResultUse<'a>, places: u32) -> bool {
    let End::Equality(other) = result_use.end else { return false };
    let mut model = Model::new(semantics, None, 2);
    let Some((left, right)) =
        model.term(result_use.whole, &result_use.scope).zip(model.term(other, &result_use.scope))
    else {
        return false;
    };
    let is_constant = semantics.value(other, &result_use.scope).is_ok();
    let goes_wrong = |amounts| {
        witness::find(Goal::WrongVerdict(left.clone(), right.clone()), &model, amounts).is_some()
    };
    model.slots.len() == 1 && !is_constant && !goes_wrong(Usual) && !goes_wrong(HalfAfter(places))
}

/// Amounts on which the rounding at a node, of `scaled`, goes wrong.
fn evidence<'a>(
    checker: &Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    scaled: &'a Expr,
    places: u32,
) -> Option<(Severity, String)> {
    let semantics = checker.semantics;
    let mut model = Model::new(semantics, None, 2);
    let term = model.term(node.expr, node.scope)?.under(Unary::Subject);
    let has_halves = model.term(scaled, node.scope)?.most_places(2).is_none_or(|left| left > 0);
    let find = |amounts| witness::find(Goal::WrongValue(term.clone()), &model, amounts);
    let usual = if has_halves { find(Usual).or_else(|| find(Signed)) } else { None };
    let inputs = usual.clone().or_else(|| find(HalfAfter(places)))?;
    let severity_of = |result_use: ResultUse<'a>| match result_use.end {
        _ if is_harmless(semantics, &result_use, places) => None,
        End::Equality(_) if usual.is_some() => Some(Severity::Warning),
        // One value is rounded for the output because it may have more decimals.
        End::Other | End::Formatted(_) if has_halves || model.slots.len() == 1 => {
            Some(Severity::Warning)
        }
        _ => Some(Severity::Hint),
    };
    let severity = result_uses(checker, node).into_iter().filter_map(severity_of).min()?;
    Some((severity, witness::shown(&term, &inputs, Mode::Repaired)?))
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, binary: &'a Binary) -> Option<()> {
    let (semantics, scope) = (checker.semantics, node.scope);
    let round = semantics
        .call_of(&binary.left, scope, &["round", "round-half-to-even"])
        .filter(|round| round.arguments.len() == 1)?;
    let constant = |expr| semantics.atomic(expr, scope)?.as_number().map(|number| number.to_f64());
    let scale = match binary.operator {
        Operator::Arithmetic(Arithmetic::Divide) => constant(&binary.right)?,
        Operator::Arithmetic(Arithmetic::Multiply) => (1.0 / constant(&binary.right)?).round(),
        _ => return None,
    };
    let places = (2..=8).find(|&places| 10f64.powi(places) == scale)?;
    let scaled = &round.arguments[0].value;
    let (mut factor, mut pending) = (1.0, vec![scaled]);
    while let Some(expr) = pending.pop() {
        match expr
            .as_binary()
            .filter(|product| product.operator == Operator::Arithmetic(Arithmetic::Multiply))
        {
            Some(product) => pending.extend([&product.left, &product.right]),
            None => {
                factor *=
                    constant(expr).filter(|constant| constant.log10().fract() == 0.0).unwrap_or(1.0)
            }
        }
    }
    if factor != scale
        || !semantics.type_of(scaled, scope).is(AtomicType::Double)
        || semantics.value(scaled, scope).is_ok()
    {
        return None;
    }
    let (severity, evidence) = evidence(checker, node, scaled, places as u32)?;
    let (severity, advice) = if scope.language.is_v1() {
        (Severity::Hint, "")
    } else {
        (severity, "; cast each value to xs:decimal")
    };
    let message = format!("rounding a scaled double can drop a half: {evidence}{advice}");
    let diagnostic = Diagnostic::new(&SCALED_ROUNDING, scope.location(node.expr.span), message)
        .severity(severity);
    checker.report_at(
        node,
        diagnostic.unsafe_fix("Cast the values to xs:decimal", casts(semantics, scaled, node)),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn the_idiom_on_a_double() {
        check(
            "round(price * 100) div 100,\n^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: round(1.005 * 100) \
             div 100 gives 1, not 1.01\n1",
        );
        check("round(sum(a) * 100) div 100\n^^^^^^^^^^^^^^^^^^^^^^^^^^^ hint: half");
        check("round(abs(a - b) * 100) div 100\n^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ hint: half");
        check(
            "round(sum(a/(b * c)) * 100) div 100\n^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: \
             half",
        );
        check_fix(
            "round(10 * 10 * @a * @b) div 100",
            "round(10 * 10 * xs:decimal(@a) * xs:decimal(@b)) div 100",
        );
    }

    #[test]
    fn what_becomes_of_the_result_decides() {
        check("a[. = round(. * 100) div 100], let $r := round(b * 100) div 100 return $r != b");
        check("round(a * 100) div 100 = b\n^^^^^^^^^^^^^^^^^^^^^^ hint: half");
        check(
            "let $r := round(a * 100) div 100 return $r = b\n          ^^^^^^^^^^^^^^^^^^^^^^ \
             hint: half",
        );
        check(
            "let $r := round(a * 100) div 100 return ($r = b, $r)\n          \
             ^^^^^^^^^^^^^^^^^^^^^^ warning: half",
        );
        check("round(a * b * 100) div 100 = c\n^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: half");
        check(
            "abs(round(a * b * 100) div 100 - c) < 0.02\n    ^^^^^^^^^^^^^^^^^^^^^^^^^^ hint: half",
        );
    }

    #[test]
    fn the_usual_shapes_of_tax_have_their_evidence() {
        for amount in [
            "a * 1.19",
            "a * 0.07",
            "a * b div 100",
            "a * (1 + b div 100)",
            "a div b",
            "a div 1.2",
            "(a * b - c)",
            "avg(a)",
        ] {
            let found =
                crate::rules::testing::Fixture::new(&format!("round({amount} * 100) div 100 = z"))
                    .diagnostics();
            assert_eq!(
                found.first().map(|finding| finding.severity.name()),
                Some("warning"),
                "{amount}"
            );
        }
    }

    #[test]
    fn every_scale_has_its_evidence() {
        for (amount, zeros) in
            (2..=8).map(|zeros| ("a", zeros)).chain([("count(a) div b", 4), ("a * b", 3)])
        {
            let scale = 10u32.pow(zeros);
            let found = crate::rules::testing::Fixture::new(&format!(
                "round({amount} * {scale}) div {scale}"
            ))
            .diagnostics();
            assert_eq!(
                found.first().map(|finding| finding.severity.name()),
                Some("warning"),
                "{amount} {scale}"
            );
        }
    }

    #[test]
    fn look_alikes_are_silent() {
        check(
            "declare variable $p external; round(xs:decimal(a) * 100) div 100, round(a) div 100, \
             round(a * 3) div 3, round($p * 100) div 100, round(a, 2)",
        );
    }
}
