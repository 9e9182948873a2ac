//! A cast to a decimal that comes after the damage.

use numpic_base::syntax::Expr;
use numpic_base::value::AtomicType;
use numpic_eval::Node;
use numpic_model::project::RuleLevel;

use super::amounts::Amounts;
use super::casts::casts;
use super::model::Model;
use super::result_use::{End, ResultUse, result_uses};
use super::term::{Mode, Unary};
use super::witness::{self, Goal};
use crate::rules::{Check, Checker, Diagnostic, Rule, Severity, xquery};
use crate::semantics::Semantics;

pub static LATE_DECIMAL_CAST: Rule = Rule {
    name: "late-decimal-cast",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "`xs:decimal()` is applied to the result of double arithmetic.",
    why: "The cast keeps the error that the doubles have already made, and shows it in fifty \
          digits. Cast the values, and then compute. The finding shows amounts on which the result \
          is wrong. It is a hint where the result is rounded, so that it takes an amount with \
          three decimals, and where it is only tested with `<` or `>`.",
    example: xquery("xs:decimal(sum(part))", "sum(part/xs:decimal(.))"),
    checks: &[Check::Call(|checker, node, _| check(checker, node)), Check::Other(check)],
};

fn evidence<'a>(
    semantics: &Semantics<'a>,
    operand: &'a Expr,
    result_use: &ResultUse<'a>,
) -> Option<(Severity, String)> {
    let mut model = Model::new(semantics, Some(operand), 2);
    let term = match (model.term(result_use.whole, &result_use.scope)?, result_use.end) {
        (term, End::Formatted(places)) => term.under(Unary::RoundHalfToEven(places)),
        (term, _) => term,
    };
    // Beside a constant, only the amounts that come to it matter.
    let constant = match result_use.end {
        End::Equality(other) if semantics.value(other, &result_use.scope).is_ok() => {
            model.term(other, &result_use.scope)
        }
        _ => None,
    };
    let goal = constant.map_or(Goal::WrongValue(term.clone()), |constant| {
        Goal::MissedEquality(term.clone(), constant)
    });
    let usual =
        if matches!(result_use.end, End::Ordering) { Severity::Hint } else { Severity::Warning };
    [(witness::Amounts::Usual, usual), (witness::Amounts::HalfAfter(2), Severity::Hint)]
        .into_iter()
        .find_map(|(amounts, severity)| {
            let inputs = witness::find(goal.clone(), &model, amounts)?;
            Some((severity, witness::shown(&term, &inputs, Mode::Repaired)?))
        })
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (semantics, scope) = (checker.semantics, node.scope);
    let (operand, _) =
        semantics.cast_of(node.expr, scope).filter(|(_, target)| *target == AtomicType::Decimal)?;
    semantics
        .type_of(operand, scope)
        .is(AtomicType::Double)
        .then(|| Amounts::of(semantics, operand, scope))
        .filter(Amounts::can_drift)?;
    let (subject, _) = semantics.definition(operand, scope);
    let all = result_uses(checker, node)
        .into_iter()
        .filter_map(|result_use| evidence(semantics, subject, &result_use));
    let (severity, evidence) = all.min_by_key(|(severity, _)| *severity)?;
    let message =
        format!("the cast comes after arithmetic in doubles: {evidence}; cast each value first");
    let diagnostic = Diagnostic::new(&LATE_DECIMAL_CAST, scope.location(node.expr.span), message)
        .severity(severity);
    checker.report_at(
        node,
        diagnostic.unsafe_fix("Cast the values to xs:decimal", casts(semantics, node.expr, node)),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn either_form_of_cast() {
        check(
            "(a * b) cast as xs:decimal\n^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: cast each value first",
        );
        check_fix("xs:decimal(a + b)", "xs:decimal(a) + xs:decimal(b)");
    }

    #[test]
    fn rounding_afterwards_mends_a_sum_and_not_a_product() {
        check(
            "xs:decimal(sum(a))\n^^^^^^^^^^^^^^^^^^ warning: xs:decimal(10.10 + 20.20) gives \
             30.299999999999997158…, not 30.3",
        );
        check("round(xs:decimal(sum(a)) * 100) div 100\n      ^^^^^^^^^^^^^^^^^^ hint: 5 + ");
        check(
            "let $s := xs:decimal(a + b) return format-number($s, '0.00')\n          \
             ^^^^^^^^^^^^^^^^^ hint: 5 + ",
        );
        check("round(xs:decimal(a * b), 2)\n      ^^^^^^^^^^^^^^^^^ warning: gives");
    }

    #[test]
    fn look_alikes_are_silent() {
        check(
            "xs:decimal(a), xs:decimal(sum(a ! xs:decimal(.))), xs:decimal(@level + 1), \
             xs:decimal(count(a) div 3), xs:decimal(round(a + b)), xs:decimal(a - b) = 0",
        );
    }
}
