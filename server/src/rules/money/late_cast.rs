//! A cast to a decimal that comes after the damage.

use super::amounts::Amounts;
use crate::analysis::Node;
use crate::project::RuleLevel;
use crate::rules::{Check, Checker, Diagnostic, Rule, xquery};
use crate::value::AtomicType;

pub static LATE_DECIMAL_CAST: Rule = Rule {
    name: "late-decimal-cast",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "`xs:decimal()` is applied to the result of double arithmetic.",
    why: "The cast keeps the error that the doubles have already made, and shows it in fifty digits. Cast the values, \
          and then compute.",
    example: xquery("xs:decimal(sum(part))", "sum(part/xs:decimal(.))"),
    checks: &[Check::Call(|checker, node, _| check(checker, node)), Check::Other(check)],
};

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (analysis, scope) = (checker.analysis, node.scope);
    let (operand, _) = analysis.cast_of(node.expr, scope).filter(|(_, target)| *target == AtomicType::Decimal)?;
    let amounts = analysis
        .type_of(operand, scope)
        .is(AtomicType::Double)
        .then(|| Amounts::of(analysis, operand, scope))
        .filter(Amounts::can_drift)?;
    let message =
        format!("the cast comes after arithmetic in doubles, where {}; cast each value first", amounts.example());
    let diagnostic = Diagnostic::new(&LATE_DECIMAL_CAST, scope.location(node.expr.span), message);
    checker.report_at(
        node,
        diagnostic.unsafe_fix("Cast the values to xs:decimal", amounts.casts(analysis, operand, scope)),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn either_form_of_cast() {
        check("(a * b) cast as xs:decimal\n^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: cast each value first");
        check_fix("xs:decimal(a + b)", "xs:decimal(xs:decimal(a) + xs:decimal(b))");
    }

    #[test]
    fn look_alikes_are_silent() {
        check(
            "xs:decimal(a), xs:decimal(sum(a ! xs:decimal(.))), xs:decimal(@level + 1), xs:decimal(count(a) div 3), xs:decimal(round(a + b))",
        );
    }
}
