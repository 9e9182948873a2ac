//! Positions that are counted from 0.

use numpic_base::syntax::{Call, Kind};
use numpic_base::text::counted;
use numpic_eval::Node;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, edit, xquery};

pub static SUBSTRING_FROM_ZERO: Rule = Rule {
    name: "substring-from-zero",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "`substring` or `subsequence` starts at 0, and has a constant length.",
    why: "Positions start at 1, and the 0 counts against the length, so the result is one short. \
          Authors often know that. So the rule is silent if the length is computed, or if the \
          result is compared with a text of its real length, as in `substring(id, 0, 4) = '04#'`. \
          It offers a fix only if the result is compared with a text of the written length.",
    example: xquery("substring(booked, 0, 4) = '2031'", "substring(booked, 1, 4) = '2031'"),
    checks: &[Check::Call(from_zero)],
};

/// The length of the longest constant text that a substring is tested for equality with.
fn compared_length<'a>(checker: &Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<usize> {
    const KEEP_LENGTH: [&str; 4] = ["string", "upper-case", "lower-case", "normalize-space"];
    let semantics = checker.semantics;
    let passes_it_on = |outer: &&Node<'_, 'a>| {
        matches!(&outer.expr.kind, Kind::Sequence(items) if items.len() == 1)
            || semantics.call_of(outer.expr, outer.scope, &KEEP_LENGTH).is_some()
    };
    let outer = node.lineage().skip(1).find(|outer| !passes_it_on(outer))?;
    let binary = outer.expr.as_binary()?;
    let comparison = binary.operator.comparison()?;
    let other = if binary.left.span.covers(node.expr.span) { &binary.right } else { &binary.left };
    let texts = semantics.value(other, outer.scope).ok().filter(|_| !comparison.is_ordering())?;
    texts.iter().filter_map(|item| Some(item.as_atomic()?.as_text()?.chars().count())).max()
}

fn from_zero<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, call: &'a Call) -> Option<()> {
    let (semantics, scope) = (checker.semantics, node.scope);
    let [_, start, length] = &call.arguments[..] else { return None };
    let Kind::Number(number) = &start.value.kind else { return None };
    let is_zero = (**number).as_ref().is_ok_and(|number| number.is_zero());
    if !is_zero || start.keyword.is_some() || !matches!(length.value.kind, Kind::Number(_)) {
        return None;
    }
    semantics.call_of(node.expr, scope, &["substring", "subsequence"])?;
    let written: usize = scope.text(length.value.span).parse().ok()?;
    let (real, is_text) = (written.checked_sub(1)?, call.name.local() == "substring");
    let compared = if is_text { compared_length(checker, node) } else { None };
    if compared == Some(real) {
        return None;
    }
    let given = counted(real, if is_text { "character" } else { "item" });
    let message = format!("positions start at 1, so this gives {given} at most, not {written}");
    let diagnostic =
        Diagnostic::new(&SUBSTRING_FROM_ZERO, scope.location(start.value.span), message);
    let edits = edit::replace(scope, start.value.span, "1").filter(|_| compared == Some(written));
    checker.report_at(node, diagnostic.unsafe_fix("Start at 1", edits))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix, check_no_fix};

    #[test]
    fn positions_start_at_one() {
        check(
            "substring(a, 0, 4),
             ^ hint: 3 characters at most, not 4
substring(a, 0), substring(a, 1, 4), substring(a, 0, string-length(a))",
        );
    }

    #[test]
    fn a_text_of_the_real_length_shows_that_the_code_is_right() {
        check("substring(a, 0, 4) = '04#', ('DK', 'NO') != upper-case((substring(a, 0, 3)))");
    }

    #[test]
    fn only_a_text_of_the_written_length_shows_that_1_was_meant() {
        check_fix("substring(a, 0, 4) = '2031'", "substring(a, 1, 4) = '2031'");
        for code in
            ["substring(a, 0, 11)", "subsequence(a, 0, 3) = 'abc'", "substring(a, 0, 4) = b"]
        {
            check_no_fix(code);
        }
    }
}
