//! Exact comparison of inexact results.

use numpic_base::syntax::{Binary, Expr, Kind};
use numpic_base::value::AtomicType;
use numpic_eval::{Node, Scope};
use numpic_model::project::RuleLevel;

use super::amounts::Amounts;
use super::casts::casts;
use super::model::Model;
use super::term::Mode;
use super::witness::{self, Goal};
use crate::rules::{Check, Checker, Diagnostic, Rule, Severity, xquery};
use crate::semantics::Semantics;

pub static DOUBLE_EQUALITY: Rule = Rule {
    name: "double-equality",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A sum or a product of untyped values is tested for exact equality.",
    why: "Untyped values are computed as doubles, in which 10.10 + 20.20 is 30.299999999999997, so \
          a correct invoice fails the test. Cast each value to `xs:decimal` first. The finding \
          shows amounts on which the test fails, and without any there is none. Where one of them \
          has to be negative, as for a sum that is compared with 0, it is a hint. Counters stay \
          silent: one value with whole constants, and names that end in a word such as `level`, \
          `count` or `index`; `words.counts` in `numpic.toml` adds more.",
    example: xquery("total = sum(part)", "total = sum(part/xs:decimal(.))"),
    checks: &[Check::Binary(check)],
};

/// Amounts that are equal on both sides and fail the test, in words.
fn evidence<'a>(
    semantics: &Semantics<'a>,
    side: &'a Expr,
    other: &'a Expr,
    scope: &Scope<'a>,
) -> Option<(Severity, String)> {
    use witness::Amounts::{Signed, Usual};
    [(2, Usual, Severity::Warning), (3, Usual, Severity::Warning), (3, Signed, Severity::Hint)]
        .into_iter()
        .find_map(|(items, amounts, severity)| {
            let mut model = Model::new(semantics, None, items);
            let terms = [model.term(side, scope)?, model.term(other, scope)?];
            let inputs = witness::find(
                Goal::MissedEquality(terms[0].clone(), terms[1].clone()),
                &model,
                amounts,
            )?;
            Some((
                severity,
                terms.iter().find_map(|term| witness::shown(term, &inputs, Mode::Exact))?,
            ))
        })
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, binary: &'a Binary) -> Option<()> {
    let comparison = binary.operator.comparison()?;
    let (semantics, scope) = (checker.semantics, node.scope);
    let drifting = |(side, other): (&'a Expr, &'a Expr)| {
        if comparison.is_ordering()
            || matches!(other.kind, Kind::String(_))
            || !semantics.type_of(side, scope).is(AtomicType::Double)
        {
            return None;
        }
        let amounts = Amounts::of(semantics, side, scope);
        // What is compared with a count is made of counts.
        let counts = semantics.type_of(other, scope).is(AtomicType::Integer)
            && semantics.value(other, scope).is_err();
        (amounts.can_drift() && !counts).then_some((side, other))
    };
    let sides = [(&binary.left, &binary.right), (&binary.right, &binary.left)];
    let (side, other) = sides.into_iter().find_map(drifting)?;
    let (severity, evidence) = evidence(semantics, side, other, scope)?;
    let advice = if scope.language.is_v1() {
        "round both sides to whole cents, or allow a tolerance"
    } else {
        "cast each value to xs:decimal"
    };
    let message = format!("this is computed in doubles and compared exactly: {evidence}; {advice}");
    let diagnostic =
        Diagnostic::new(&DOUBLE_EQUALITY, scope.location(side.span), message).severity(severity);
    checker.report_at(
        node,
        diagnostic.unsafe_fix("Cast the values to xs:decimal", casts(semantics, node.expr, node)),
    )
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
            ^^^^^^^^^^^^^ warning: 10.10 * 20.20 gives 204.01999999999998, not 204.02
                                                                        ^^ warning: doubles",
        );
        check("sum(a) - sum(b) = 0\n^^^^^^^^^^^^^^^ warning: not 0");
        check("net * rate div 100 = tax\n^^^^^^^^^^^^^^^^^^ warning: div 100 gives");
        check("a + b = 0.3\n^^^^^ warning: not 0.3");
        check("sum(share) = 100\n^^^^^^^^^^ warning: not 100");
        check_fix(
            "total = sum(part) - rebate",
            "total = sum(part/xs:decimal(.)) - xs:decimal(rebate)",
        );
    }

    #[test]
    fn number_makes_doubles_too() {
        check(
            "number(total) = sum(part/number(.))\n                ^^^^^^^^^^^^^^^^^^^ warning: 30.299999999999997",
        );
        check("sum(part ! number(.)) = total\n^^^^^^^^^^^^^^^^^^^^^ warning: doubles");
        check(
            "sum(for $p in line return number($p/net)) = total\n^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: doubles",
        );
        check(
            "sum(row/@count/number(.)) = total, sum(part/xs:decimal(.)) = total, sum(a/count(b)) = c",
        );
    }

    #[test]
    fn rounded_doubles_drift_again_when_they_are_added() {
        check("round(a, 2) + round(b, 2) = c\n^^^^^^^^^^^^^^^^^^^^^^^^^ warning: doubles");
        check("round(a + b, 2) = c, round(a) + round(b) = c, round(a * 100) + round(b * 100) = c");
        let scaled = "round(sum(a) * 100) div 100 + round(sum(b) * 100) div 100 = c";
        let found = crate::rules::testing::Fixture::new(scaled).diagnostics();
        assert!(found.iter().any(|it| it.rule.name == "double-equality"));
    }

    #[test]
    fn a_sum_is_zero_by_mistake_only_if_its_items_cancel_whatever_their_name() {
        check("sum(entry/@amount) = 0\n^^^^^^^^^^^^^^^^^^ hint: exactly: -");
        check("sum(entry/@betrag) = 0\n^^^^^^^^^^^^^^^^^^ hint: exactly: -");
    }

    #[test]
    fn look_alikes_are_silent() {
        check("@level + 1 = 3, @a + 1 = @b, @colnum + @colSpan = @x, count(a) + count(b) = 2, @a - @b = 0, @a * @b = 0, @a * 2 = @b,
            @a mod 2 = 1, round(sum(a) * 100) = round(b * 100), xs:decimal(a) + xs:decimal(b) = c, a + b < c, sum(@cols) = 3,
            abs(a + b - c) lt 0.005, a + b = count(c), count(a) + sum(a/@val) = @x, position() + @a = last(),
               sum(@a) = b, sum(a[1]/@b) = c, a + b = b + a, a + b = 0, a * 0.1 = 0");
    }
}
