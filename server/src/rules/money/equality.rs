//! Exact comparison of inexact results.

use super::amounts::Amounts;
use crate::analysis::Node;
use crate::project::RuleLevel;
use crate::rules::{Check, Checker, Diagnostic, Rule, xquery};
use crate::syntax::{Binary, Expr, Kind, Operator};
use crate::value::{Arithmetic, AtomicType};

pub static DOUBLE_EQUALITY: Rule = Rule {
    name: "double-equality",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A sum or a product of untyped values is tested for exact equality.",
    why: "Untyped values are computed as doubles, in which 10.10 + 20.20 is 30.299999999999997, so a correct invoice \
          fails the test. Cast each value to `xs:decimal` first. Counters stay silent: one value with whole \
          constants, and names that end in a word such as `level`, `count` or `index`.",
    example: xquery("total = sum(part)", "total = sum(part/xs:decimal(.))"),
    checks: &[Check::Binary(check)],
};

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, binary: &'a Binary) -> Option<()> {
    let (Operator::General(comparison) | Operator::Value(comparison)) = binary.operator else { return None };
    let (analysis, scope) = (checker.analysis, node.scope);
    let drifting = |(side, other): (&'a Expr, &'a Expr)| {
        if comparison.is_ordering()
            || matches!(other.kind, Kind::String(_))
            || !analysis.type_of(side, scope).is(AtomicType::Double)
        {
            return None;
        }
        let amounts = Amounts::of(analysis, side, scope);
        // A product, or a difference of two values, is zero exactly when it should be.
        let is_zero = || {
            analysis.atomic(other, scope).is_some_and(|other| other.as_number().is_some_and(|number| number.is_zero()))
        };
        let keeps_zero = !amounts.may_cancel()
            && (amounts.operators.len() == 1
                || amounts
                    .operators
                    .iter()
                    .all(|operator| matches!(operator, Arithmetic::Multiply | Arithmetic::Divide)));
        // What is compared with a count is made of counts.
        let counts = analysis.type_of(other, scope).is(AtomicType::Integer) && analysis.value(other, scope).is_err();
        (amounts.can_drift() && !counts && !(keeps_zero && is_zero())).then_some((side, amounts))
    };
    let sides: Vec<_> =
        [(&binary.left, &binary.right), (&binary.right, &binary.left)].into_iter().filter_map(drifting).collect();
    let (side, amounts) = sides.first()?;
    let advice = if scope.language.is_v1() {
        "round both sides to whole cents, or allow a tolerance"
    } else {
        "cast each value to xs:decimal"
    };
    let message =
        format!("this is computed in doubles, where {}, and then compared exactly; {advice}", amounts.example());
    let casts: Option<Vec<_>> = sides.iter().map(|(side, amounts)| amounts.casts(analysis, side, scope)).collect();
    let diagnostic = Diagnostic::new(&DOUBLE_EQUALITY, scope.location(side.span), message);
    checker.report_at(node, diagnostic.unsafe_fix("Cast the values to xs:decimal", casts.map(|edits| edits.concat())))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn sums_and_products_of_amounts() {
        check(
            "gross = net + tax,
        ^^^^^^^^^ warning: 10.10 + 20.20 gives 30.299999999999997
            @price * @qty != @total, let $t := sum(line/@amount) return $t eq 30.3
            ^^^^^^^^^^^^^ warning: 1.10 * 3 gives 3.3000000000000003
                                                                        ^^ warning: doubles",
        );
        check("sum(entry/@amount) = 0\n^^^^^^^^^^^^^^^^^^ warning: doubles");
        check_fix("total = sum(part) - rebate", "total = sum(part/xs:decimal(.)) - xs:decimal(rebate)");
    }

    #[test]
    fn look_alikes_are_silent() {
        check("@level + 1 = 3, @a + 1 = @b, @colnum + @colSpan = @x, count(a) + count(b) = 2, @a - @b = 0, @a * @b = 0, @a * 2 = @b,
            @a mod 2 = 1, round(sum(a) * 100) = round(b * 100), xs:decimal(a) + xs:decimal(b) = c, a + b < c, sum(@cols) = 3,
            abs(a + b - c) lt 0.005, a + b = count(c), count(a) + sum(a/@val) = @x, sum(col/@star) = 0, position() + @a = last()");
    }
}
