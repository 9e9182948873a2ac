//! The fix that makes a calculation exact.

use std::cell::LazyCell;

use numpic_base::syntax::{Binary, Expr, Kind, Operator};
use numpic_base::value::{Arithmetic, AtomicType};
use numpic_eval::Node;
use numpic_model::host::ns;

use super::amounts::Amounts;
use crate::rules::{Edit, edit};
use crate::semantics::Semantics;

/// Whether a calculation has a divisor that is not constant, and that no condition around it names.
/// Where that is zero, doubles give infinity, and decimals would stop the run.
fn may_divide_by_zero<'a>(semantics: &Semantics<'a>, whole: &'a Expr, node: &Node<'_, 'a>) -> bool {
    let (scope, premises) = (node.scope, LazyCell::new(|| semantics.near_premises(node)));
    let is_tested = |divisor: &Expr| {
        let text = scope.text(divisor.unwrapped().span);
        premises.iter().any(|premise| premise.scope.text(premise.test.span).contains(text))
    };
    whole.any(|part| match part.as_binary() {
        Some(Binary { operator: Operator::Arithmetic(Arithmetic::Divide), right, .. }) => {
            semantics.value(right, scope).is_err() && !is_tested(right)
        }
        _ => false,
    })
}

impl<'a> Amounts<'a> {
    /// Edits that cast every input to a decimal, if they all stand untyped in `whole`, which is at
    /// or inside `node`.
    pub fn casts(
        &self,
        semantics: &Semantics<'a>,
        whole: &'a Expr,
        node: &Node<'_, 'a>,
    ) -> Option<Vec<Edit>> {
        let scope = node.scope;
        if scope.language.is_v1() || self.others > 0 || may_divide_by_zero(semantics, whole, node) {
            return None;
        }
        let constructor = format!("{}:decimal(", scope.prefix_of(ns::XS)?);
        let mut edits = Vec::new();
        for (input, written_in, summed) in &self.inputs {
            let is_here =
                std::ptr::eq(written_in.site, scope.site) && whole.span.covers(input.span);
            if !is_here || !semantics.type_of(input, written_in).is(AtomicType::Untyped) {
                return None;
            }
            edits.extend(match input.kind {
                _ if !summed => edit::wrap(scope, input, &constructor, ")")?,
                Kind::Step(_)
                | Kind::Path(_)
                | Kind::Filter(..)
                | Kind::Variable(_)
                | Kind::Sequence(_) => edit::wrap(scope, input, "", &format!("/{constructor}.)"))?,
                _ => return None,
            });
        }
        Some(edits)
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check_fix, check_no_fix};

    #[test]
    fn no_cast_turns_infinity_into_an_error() {
        check_no_fix("price div pack * quantity = total");
        check_fix("price div 100 * quantity = total", "xs:decimal(price) div 100");
        check_fix("pack != 0 and price div pack * quantity = total", "div xs:decimal(pack)");
    }
}
