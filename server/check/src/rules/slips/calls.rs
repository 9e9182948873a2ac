//! Calls that are written as in another language.

use numpic_base::syntax::{Axis, Call, Kind, Name, Operator};
use numpic_base::text::{Span, quoted};
use numpic_base::value::{AtomicType, Stop};
use numpic_eval::{Callee, Node};
use numpic_model::project::RuleLevel;

use crate::rules::checker::Checker;
use crate::rules::words::names_a_collation;
use crate::rules::{Check, Diagnostic, Rule, edit, xquery};
use crate::semantics::ItemKind;

pub static TWO_ARGUMENT_EXTREME: Rule = Rule {
    name: "two-argument-extreme",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "`max(a, b)` or `min(a, b)` is written for the greater or the lesser of two values.",
    why: "The values are one sequence, and the second argument names a collation. So the call \
          fails, or never looks at `b`. A string, or a name with a word such as `collation`, is \
          not reported.",
    example: xquery("max(@width, @height)", "max((@width, @height))"),
    checks: &[Check::Call(extreme)],
};

pub static NAME_IN_PARENTHESES: Rule = Rule {
    name: "name-in-parentheses",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "The name of a function stands inside the parentheses of its arguments.",
    why: "That is a sequence, whose first item is an element of that name, so the arguments are \
          printed as they are. A name that an element may well have, such as `sum`, is reported \
          only before a calculation.",
    example: xquery("(format-number, price, '0.00')", "format-number(price, '0.00')"),
    checks: &[Check::Other(name_in_parentheses)],
};

fn extreme<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, call: &'a Call) -> Option<()> {
    let (semantics, scope) = (checker.semantics, node.scope);
    let [first, second] = &call.arguments[..] else { return None };
    semantics.call_of(node.expr, scope, &["min", "max"])?;
    let [values, other] = [first, second].map(|one| semantics.type_of(&one.value, scope));
    let is_value = match other.item {
        ItemKind::Any => values.is(AtomicType::Numeric),
        _ => other
            .atomic()
            .is_some_and(|kind| !kind.is(AtomicType::String) && kind != AtomicType::AnyUri),
    };
    let is_written_plainly = second.keyword.is_none() && !call.is_arrow();
    // A call of constants fails, which is reported as an error.
    let fails = matches!(semantics.value(node.expr, scope), Err(Stop::Error(_)));
    if !is_value || !is_written_plainly || fails || names_a_collation(&second.value) {
        return None;
    }
    let name = &call.name.text;
    let message = format!("the second argument of {name}() is a collation; write `{name}((a, b))`");
    let before = edit::wrap(scope, &first.value, "(", "");
    let edits = before.zip(edit::wrap(scope, &second.value, "", ")")).map(|(a, b)| [a, b].concat());
    let diagnostic =
        Diagnostic::new(&TWO_ARGUMENT_EXTREME, scope.location(second.value.span), message);
    checker.report_at(node, diagnostic.unsafe_fix("Make one sequence of them", edits))
}

fn name_in_parentheses<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (Kind::Sequence(items), scope) = (&node.expr.kind, node.scope) else { return None };
    let [first, second, ..] = &items[..] else { return None };
    let step = first.as_step().filter(|step| step.axis == Axis::Child)?;
    let name = Name { text: step.name()?.into(), span: first.span };
    let Callee::Builtin(builtin) = checker.semantics.callee(&name, items.len() - 1, scope) else {
        return None;
    };
    let outer = node.parent.filter(|outer| std::ptr::eq(outer.expr.unwrapped(), node.expr))?;
    let is_filtered =
        outer.parent.is_some_and(|parent| matches!(parent.expr.kind, Kind::Filter(..)));
    let calculates =
        second.as_binary().is_some_and(|one| matches!(one.operator, Operator::Arithmetic(_)));
    let is_telling = name.text.contains(['-', ':']) || (calculates && !is_filtered);
    if !is_telling
        || !builtin.takes_number_or_date()
        || !builtin.takes(items.len() - 1, scope.language)
        || !scope.text(outer.expr.span).starts_with('(')
    {
        return None;
    }
    let opening = format!("{}(", name.text);
    let message = format!(
        "this is an element in a sequence, and no call; write {}",
        quoted(&format!("{opening}…)"))
    );
    let edits =
        edit::replace(scope, Span::new(outer.expr.span.start(), second.span.start()), &opening);
    let diagnostic = Diagnostic::new(&NAME_IN_PARENTHESES, scope.location(first.span), message);
    checker.report_at(node, diagnostic.unsafe_fix("Call the function", edits))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn the_second_argument_of_an_extreme_is_a_collation() {
        check(
            "declare variable $c external;
max(@w, @h), min(count(a), $c),
        ^^ warning: write `max((a, b))`
                           ^^ warning: write `min((a, b))`
max(1, 2),
^^^^^^^^^ error: XPTY0004
max((@w, @h)), max(a, $c), max(a, @collation), max(a, 'urn:c'), max(a, ())",
        );
        check_fix("max(@w, @h + 1)", "max((@w, @h + 1))");
    }

    #[test]
    fn a_name_in_its_own_parentheses_is_an_element() {
        check(
            "(format-date, shipped, '[D]'), (round, a * 2),
 ^^^^^^^^^^^ warning: write `format-date(…)`
                                ^^^^^ warning: write `round(…)`
(sum, tax), (floor, 0)[1], (min, a + 1)[1], (format-date, a), (local-name, a), (@format-number, a, b)",
        );
        check_fix("( format-number , a, '0')", "format-number(a, '0')");
    }
}
