//! Nodes that are ordered as text.

use numpic_base::syntax::{Binary, Expr, Kind, Operator, Step};
use numpic_base::value::AtomicType;
use numpic_eval::{Node, Scope, walk};
use numpic_model::project::RuleLevel;

use crate::rules::words::names_a_date;
use crate::rules::{Check, Checker, Diagnostic, Edit, Rule, edit, xquery};
use crate::semantics::ItemKind;

pub static TEXT_ORDERING: Rule = Rule {
    name: "text-ordering",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "Two untyped nodes are ordered, which compares them as text.",
    why: "From XPath 2.0 on, `9` sorts after `10` here. A name with a word such as `date` or \
          `time` is not reported, since those sort correctly as text; `words.dates` in \
          `numpic.toml` adds more. It offers a fix only if the same declaration also uses one of \
          the two nodes as a number.",
    example: xquery("low < high", "number(low) < number(high)"),
    checks: &[Check::Binary(two_untyped)],
};

/// Edits that make a number of each node of an operand. `number()` itself fails on more than one.
fn as_numbers<'a>(
    checker: &Checker<'_, 'a>,
    side: &'a Expr,
    binary: &Binary,
    scope: &Scope<'a>,
) -> Option<Vec<Edit>> {
    let is_single = matches!(binary.operator, Operator::Value(_))
        || side.as_step().is_some_and(Step::is_single)
        || !checker.semantics.type_of(side, scope).occurrence.may_be_many;
    match side.kind {
        _ if is_single => edit::wrap(scope, side, "number(", ")"),
        Kind::Step(_)
        | Kind::Path(_)
        | Kind::Filter(..)
        | Kind::Variable(_)
        | Kind::Sequence(_) => {
            let is_node = checker.semantics.type_of(side, scope).item == ItemKind::Node;
            if is_node { edit::wrap(scope, side, "", "/number()") } else { None }
        }
        _ => None,
    }
}

/// Whether the expression around a node takes it as a number.
fn takes_as_number<'a>(checker: &Checker<'_, 'a>, node: &Node<'_, 'a>) -> bool {
    const NUMERIC: [&str; 7] = ["number", "sum", "avg", "abs", "round", "floor", "format-number"];
    let (semantics, Some(&Node { expr, scope, .. })) = (checker.semantics, node.parent) else {
        return false;
    };
    let is_number = |side| semantics.type_of(side, scope).is(AtomicType::Numeric);
    match expr.as_binary() {
        Some(Binary { operator: Operator::Arithmetic(_), .. }) => true,
        Some(Binary { operator: Operator::General(_), left, right, .. }) => {
            is_number(left) || is_number(right)
        }
        Some(_) => false,
        None => {
            let first =
                semantics.call_of(expr, scope, &NUMERIC).and_then(|it| it.arguments.first());
            first.is_some_and(|first| std::ptr::eq(&first.value, node.expr))
                || semantics.cast_of(expr, scope).is_some_and(|(_, target)| target.is_numeric())
        }
    }
}

/// Whether the declaration around an operand has the same text where a number is taken. Dates and
/// codes are ordered too, and `number()` would make NaN of them.
fn is_used_as_number<'a>(checker: &Checker<'_, 'a>, operand: &Expr, scope: &Scope<'a>) -> bool {
    // Each finding searches again, so the search has bounds.
    const SITES: usize = 200;
    const BYTES: usize = 2_000;
    let (text, mut is_found) = (scope.text(operand.span), false);
    for site in scope.part_ref.part().sites.iter().take(SITES) {
        if site.source.text.len() <= BYTES && site.source.text.contains(text) {
            walk(&checker.semantics.scope(scope.part_ref, site), &mut |node| {
                is_found |=
                    node.scope.text(node.expr.span) == text && takes_as_number(checker, node);
                !is_found
            });
        }
    }
    is_found
}

fn two_untyped<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    binary: &'a Binary,
) -> Option<()> {
    let scope = node.scope;
    let as_text = match binary.operator {
        Operator::General(comparison) => comparison.is_ordering() && !scope.language.is_v1(),
        Operator::Value(comparison) => comparison.is_ordering(),
        _ => false,
    };
    let operands = [&binary.left, &binary.right];
    if !as_text
        || !operands
            .iter()
            .all(|side| checker.semantics.type_of(side, scope).is(AtomicType::Untyped))
        || operands.iter().any(|side| names_a_date(side, scope))
    {
        return None;
    }
    let message = "both sides are untyped, so they are compared as text, where 9 is greater \
        than 10; if they are numbers, put `number()` around each";
    let are_numbers = operands.iter().any(|side| is_used_as_number(checker, side, scope));
    let edits: Option<Vec<_>> =
        operands.iter().map(|side| as_numbers(checker, side, binary, scope)).collect();
    let edits = edits.filter(|_| are_numbers);
    let diagnostic = Diagnostic::new(&TEXT_ORDERING, scope.location(binary.operator_span), message);
    checker.report_at(
        node,
        diagnostic.unsafe_fix("Compare as numbers", edits.map(|edits| edits.concat())),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix, check_no_fix};

    #[test]
    fn two_nodes_in_order() {
        check("a/low <= a/high\n      ^^ hint: as text");
        check("a = b, a < 1, @startDate < @endDate, a + 0 < b");
        check("//- a.xsl 1.0 template\n<xsl:if test='a > b'/>");
    }

    #[test]
    fn only_nodes_that_are_numbers_elsewhere_get_a_fix() {
        check_fix("a/v > @limit, sum(a/v)", "a/v/number() > number(@limit)");
        check_fix(
            "//- a.xsl 2.0 template\n<xsl:if test='@a > @b'><p c='{@b * 2}'/></xsl:if>",
            "number(@a) > number(@b)",
        );
        for code in ["sent < paid", "sent < paid, xs:dateTime(sent), paid/@n + 1, sent = 'x'"] {
            check_no_fix(code);
        }
    }
}
