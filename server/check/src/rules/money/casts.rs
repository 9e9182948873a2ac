//! The fix that makes a calculation exact where no input can prove it. So it edits nothing that
//! other code shares, and no value that worked may fail after it.

use numpic_base::syntax::Expr;
use numpic_base::value::AtomicType;
use numpic_eval::Node;
use numpic_model::host::ns;

use crate::rules::Edit;
use crate::rules::rewrite::{Calculation, Casts, Operand, Rewrite};
use crate::semantics::{Semantics, Source};

/// Whether a calculation has a divisor that no condition around it names. Where that is zero,
/// doubles give infinity, and decimals would stop the run.
fn may_divide_by_zero<'a>(
    semantics: &Semantics<'a>,
    calculation: &Calculation<'a>,
    node: &Node<'_, 'a>,
) -> bool {
    calculation.divisors.iter().any(|(Source { expr, scope }, _)| {
        let text = scope.text(expr.unwrapped().span);
        !semantics.near_premises(node).iter().any(|it| it.scope.text(it.test.span).contains(text))
    })
}

/// Edits that cast every operand of `whole` to a decimal, if they are all untyped and stand in it.
/// `whole` is at or inside `node`.
pub fn casts<'a>(
    semantics: &Semantics<'a>,
    whole: &'a Expr,
    node: &Node<'_, 'a>,
) -> Option<Vec<Edit>> {
    let scope = node.scope;
    scope.prefix_of(ns::XS).filter(|_| !scope.language.is_v1())?;
    let start = if whole.id() == node.expr.id() {
        *node
    } else {
        Node { expr: whole, scope, parent: Some(node) }
    };
    let (calculation, mut rewrite) =
        (Calculation::at(semantics, &start), Rewrite::new(scope.file()));
    let is_untyped = |it: &Operand<'a>| {
        it.target().is(AtomicType::Decimal)
            || it.expr.is_none_or(|expr| semantics.type_of(expr, &it.scope).is(AtomicType::Untyped))
    };
    if !calculation.operands.iter().all(is_untyped)
        || may_divide_by_zero(semantics, &calculation, node)
    {
        return None;
    }
    calculation.make_exact(semantics, &mut rewrite, Casts::KeepingNumber)?;
    let place = scope.written(whole.span);
    rewrite.finish().filter(|edits| edits.iter().all(|edit| place.covers(edit.span)))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check_fix, check_no_fix};

    #[test]
    fn number_still_reads_what_is_no_decimal() {
        check_fix(
            "total = number(net) + tax",
            "total = (if (net castable as xs:decimal) then xs:decimal(net) else number(net)) + xs:decimal(tax)",
        );
    }

    #[test]
    fn a_cast_that_goes_leaves_its_parentheses_beside_an_operator() {
        check_fix("xs:decimal(a + b) * 2", "(xs:decimal(a) + xs:decimal(b)) * 2");
    }

    #[test]
    fn a_variable_that_other_code_may_read_stays_as_it_is() {
        check_no_fix("let $net := sum(line) return ($net + tax = total, $net)");
    }

    #[test]
    fn no_cast_turns_infinity_into_an_error() {
        check_no_fix("price div pack * quantity = total");
        check_fix("price div 100 * quantity = total", "xs:decimal(price) div 100");
        check_fix("pack != 0 and price div pack * quantity = total", "div xs:decimal(pack)");
    }
}
