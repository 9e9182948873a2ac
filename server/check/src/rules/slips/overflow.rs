//! Whole numbers that the JDK calculates in 32 bits.

use numpic_base::syntax::{Binary, Expr, Kind};
use numpic_eval::Node;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, edit};

pub static INTEGER_OVERFLOW: Rule = Rule {
    name: "integer-overflow",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "On the JDK, a sum or a product of whole numbers wraps around at 2,147,483,647.",
    why: "The JDK's own processor calculates in 32 bits with whole literals, `count`, `position`, \
          `last`, `string-length`, and variables of those. So `365 * 86400 * 1000` is 1471228928. \
          A literal with a decimal point makes it use doubles. It is reported when the processor \
          is `jdk`, and a count of 10,000 or less is enough. A whole literal above 2^63 does \
          not compile there at all.",
    example: None,
    checks: &[Check::Binary(check), Check::Other(literal)],
};

const LARGE_COUNT: i32 = 10_000;

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, binary: &'a Binary) -> Option<()> {
    let (semantics, scope) = (checker.semantics, node.scope);
    let exact = |expr, count| semantics.java_int(expr, scope, count);
    let overflows = |expr, count| exact(expr, count).is_some_and(|it| i32::try_from(it).is_err());
    let is_first = |count| {
        overflows(node.expr, count)
            && !overflows(&binary.left, count)
            && !overflows(&binary.right, count)
    };
    // Of a chain of operators, the innermost that overflows is reported.
    let inner_overflows = |side: &'a Expr| side.any(|part| overflows(part, LARGE_COUNT));
    if !is_first(LARGE_COUNT) || inner_overflows(&binary.left) || inner_overflows(&binary.right) {
        return None;
    }
    let count = (0..=LARGE_COUNT).collect::<Vec<_>>().partition_point(|&it| !is_first(it)) as i32;
    let meant = exact(node.expr, count)?;
    let when = if count == 0 { String::new() } else { format!(" at a count of {count}") };
    let message = format!(
        "the JDK calculates this in 32 bits, so{when} it gives {}, not {meant}",
        meant as i32
    );
    let literal =
        [&binary.right, &binary.left].into_iter().find(|it| matches!(it.kind, Kind::Number(_)));
    let (title, edits) = match literal {
        Some(literal) => ("Add `.0`", edit::wrap(scope, literal, "", ".0")),
        None => ("Convert with `number()`", edit::wrap(scope, &binary.right, "number(", ")")),
    };
    let diagnostic = Diagnostic::new(&INTEGER_OVERFLOW, scope.location(node.expr.span), message);
    checker.report_at(node, diagnostic.unsafe_fix(title, edits))
}

fn literal<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (expr, scope) = (node.expr, node.scope);
    if !matches!(expr.kind, Kind::Number(_)) || !checker.semantics.is_too_long(expr, scope) {
        return None;
    }
    let message = "the JDK reads no whole number above 2^63";
    let diagnostic = Diagnostic::new(&INTEGER_OVERFLOW, scope.location(expr.span), message);
    checker.report(diagnostic.unsafe_fix("Add `.0`", edit::wrap(scope, expr, "", ".0")))
}
