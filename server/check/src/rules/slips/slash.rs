//! `/` for `div`.

use numpic_base::syntax::{Expr, Kind};
use numpic_base::text::Span;
use numpic_base::value::AtomicType;
use numpic_eval::Node;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, edit, xquery};

pub static SLASH_FOR_DIV: Rule = Rule {
    name: "slash-for-div",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "`/` is written for division.",
    why: "`/` separates the steps of a path. `size / 8` gives 8 for each `size`, and a number \
          before the slash is an error. A step that computes from its node, such as `item/(@a * \
          @b)`, is not reported.",
    example: xquery("size / 8", "size div 8"),
    checks: &[Check::Other(check)],
};

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (Kind::Path(steps), scope) = (&node.expr.kind, node.scope) else { return None };
    let is_number = |step: &'a Expr| {
        !matches!(step.kind, Kind::Step(_) | Kind::Filter(..))
            && checker.semantics.type_of(step, scope).is(AtomicType::Numeric)
    };
    // In 4.0 a number selects a member of an array.
    let ignores_focus = |step: &'a Expr| {
        !scope.language.is_v4()
            && !step.any(|inner| {
                matches!(inner.kind, Kind::Step(_) | Kind::ContextItem | Kind::Call(_))
            })
            && is_number(step)
    };
    let is_division = |(index, pair): &(usize, &'a [Expr])| {
        (*index == 0 && is_number(&pair[0]))
            || (!matches!(pair[1].kind, Kind::Step(_)) && ignores_focus(&pair[1]))
    };
    let (_, pair) = steps.windows(2).enumerate().find(is_division)?;
    let gap = Span::new(pair[0].span.end(), pair[1].span.start());
    let (before, after) = scope
        .text(gap)
        .split_once('/')
        .filter(|(before, after)| before.trim().is_empty() && after.trim().is_empty())?;
    // `sum(item/1)` counts.
    if before.is_empty() && scope.text(pair[1].span) == "1" {
        return None;
    }
    let slash = Span::of_char(gap.start() + before.len(), '/');
    let operator = format!(
        "{}div{}",
        if before.is_empty() { " " } else { "" },
        if after.is_empty() { " " } else { "" }
    );
    let diagnostic = Diagnostic::new(
        &SLASH_FOR_DIV,
        scope.location(slash),
        "`/` is a step of a path, not a division; write `div`",
    );
    checker.report_at(
        node,
        diagnostic.unsafe_fix("Write `div`", edit::replace(scope, slash, &operator)),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn a_number_on_either_side() {
        check(
            "let $n := 4 return (a/b / $n, sum(a)/count(a))
                        ^ warning: write `div`
                                    ^ warning: write `div`",
        );
        check_fix("(a + b)/2", "(a + b) div 2");
    }

    #[test]
    fn look_alikes_are_silent() {
        check(
            "declare variable $v external; a/(@b * 2), a/count(b), a/position(), a/$v, $v/a, \
             sum(a/1), a/'x', a/b[1]",
        );
    }
}
