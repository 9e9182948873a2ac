//! Comparisons that don't compare numbers as they seem to.

use crate::analysis::{ItemKind, Node, Scope};
use crate::host::Role;
use crate::project::RuleLevel;
use crate::rules::words::names_a_date;
use crate::rules::{Check, Checker, Diagnostic, Edit, Rule, Severity, edit, xquery};
use crate::syntax::{Axis, Binary, Clause, Expr, Kind, Operator, Step};
use crate::text::quoted;
use crate::value::{AtomicType, Code, Comparison, Number};

pub static NAN_COMPARISON: Rule = Rule {
    name: "nan-comparison",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A value is compared with NaN.",
    why: "NaN equals nothing, not even itself, so the result never depends on the value. In XPath \
          1.0 the string `'NaN'` beside a number is NaN too, and a bare `NaN` is the name of an \
          element. Beside a number literal no value is being tested, so there it is a hint.",
    example: xquery("number(@n) = xs:double('NaN')", "string(number(@n)) = 'NaN'"),
    checks: &[Check::Binary(with_nan)],
};

pub static UNTYPED_VALUE_COMPARISON: Rule = Rule {
    name: "untyped-value-comparison",
    level: RuleLevel::Warning,
    codes: &[Code::XPTY0004],
    summary: "An untyped node is compared with a number by `eq`, `lt` or the like.",
    why: "These operators read an untyped value as a string, which can't be compared with a \
          number. So it fails whenever the node is there. `=` and `<` read it as a number.",
    example: xquery("@limit lt 100", "@limit < 100"),
    checks: &[Check::Binary(untyped_with_number)],
};

pub static TEXT_ORDERING: Rule = Rule {
    name: "text-ordering",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "Two untyped nodes are ordered, which compares them as text.",
    why: "From XPath 2.0 on, `9` sorts after `10` here. A name with a word such as `date` or \
          `time` is not reported, since those sort correctly as text; `words.dates` in \
          `numpic.toml` adds more.",
    example: xquery("low < high", "number(low) < number(high)"),
    checks: &[Check::Binary(two_untyped)],
};

fn sides(binary: &Binary) -> [(&Expr, &Expr); 2] {
    [(&binary.left, &binary.right), (&binary.right, &binary.left)]
}

fn with_nan<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    binary: &'a Binary,
) -> Option<()> {
    let (Operator::General(comparison) | Operator::Value(comparison)) = binary.operator else {
        return None;
    };
    let (analysis, scope) = (checker.analysis, node.scope);
    let is_nan = |&(side, other): &(&'a Expr, &'a Expr)| match &side.unwrapped().kind {
        Kind::Step(step) => step.axis == Axis::Child && step.name() == Some("NaN"),
        Kind::String(text) => {
            &*text.value == "NaN"
                && scope.language.is_v1()
                && analysis.type_of(other, scope).is(AtomicType::Numeric)
        }
        // A variable that happens to be NaN is not NaN written down.
        Kind::Variable(name) if !name.local().eq_ignore_ascii_case("nan") => false,
        Kind::Path(_) | Kind::Number(_) => false,
        kind => {
            let is_nan = analysis
                .atomic(side, scope)
                .is_some_and(|value| value.as_number().is_some_and(Number::is_nan));
            is_nan
                && (matches!(kind, Kind::Variable(_))
                    || !side.any(|inner| matches!(inner.kind, Kind::Variable(_))))
        }
    };
    let (nan, other) = sides(binary)
        .into_iter()
        .find(is_nan)
        .filter(|(nan, other)| scope.text(nan.span) != scope.text(other.span))?;
    // In 1.0, a number beside a boolean becomes a boolean.
    if scope.language.is_v1() && analysis.type_of(other, scope).is(AtomicType::Boolean) {
        return None;
    }
    let always = comparison == Comparison::NotEqual && !matches!(nan.kind, Kind::Step(_));
    let message =
        format!("this comparison with NaN is always {always}; test `string(number(…)) = 'NaN'`");
    let before = if analysis.type_of(other, scope).is(AtomicType::Numeric) {
        "string("
    } else {
        "string(number("
    };
    let edits = edit::wrap(scope, other, before, &")".repeat(before.matches('(').count()))
        .zip(edit::replace(scope, nan.span, &edit::string(scope, "NaN")));
    let found = analysis.type_of(other, scope);
    let is_single = scope.language.is_v1()
        || !found.occurrence.may_be_many
        || other.as_step().is_some_and(Step::is_single);
    let edits = match edits {
        Some((wrapped, replaced)) if is_single && !comparison.is_ordering() => {
            Some([wrapped, replaced].concat())
        }
        _ => None,
    };
    let severity = if matches!(other.unwrapped().kind, Kind::Number(_)) {
        Severity::Hint
    } else {
        Severity::Warning
    };
    let diagnostic =
        Diagnostic::new(&NAN_COMPARISON, scope.location(nan.span), message).severity(severity);
    checker.report_at(node, diagnostic.unsafe_fix("Compare as text", edits))
}

fn untyped_with_number<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    binary: &'a Binary,
) -> Option<()> {
    let (Operator::Value(comparison), scope) = (binary.operator, node.scope) else { return None };
    let is = |side, kind| checker.analysis.type_of(side, scope).is(kind);
    let (untyped, _) = sides(binary).into_iter().find(|(side, other)| {
        !scope.language.is_v4() && is(other, AtomicType::Numeric) && is(side, AtomicType::Untyped)
    })?;
    let (written, general) = (comparison.value_symbol(), comparison.general_symbol());
    let message = format!(
        "`{written}` reads {} as a string, which can't be compared with a number; write \
         `{general}`",
        quoted(scope.text(untyped.span))
    );
    let diagnostic =
        Diagnostic::new(&UNTYPED_VALUE_COMPARISON, scope.location(binary.operator_span), message)
            .code(Code::XPTY0004);
    checker.report_at(
        node,
        diagnostic.fix_safe_if(
            is_condition(checker, node),
            format!("Write `{general}`"),
            edit::replace(scope, binary.operator_span, general),
        ),
    )
}

/// Whether only the truth of an expression is used. Without the node, `lt` gives nothing and `<`
/// gives false.
fn is_condition<'a>(checker: &Checker<'_, 'a>, node: &Node<'_, 'a>) -> bool {
    let is_bracket =
        |outer: &&Node| matches!(&outer.expr.kind, Kind::Sequence(items) if items.len() == 1);
    let Some(outer) = node.lineage().skip(1).find(|outer| !is_bracket(outer)) else {
        return node.scope.site.role == Role::Test;
    };
    let is = |part: &Expr| std::ptr::eq(part.unwrapped(), node.expr);
    match &outer.expr.kind {
        Kind::If(parts) => is(&parts[0]),
        Kind::Filter(_, predicate) => is(predicate),
        Kind::Binary(binary) => matches!(binary.operator, Operator::And | Operator::Or),
        Kind::Flwor(flwor) if is(&flwor.body) => flwor.quantifier.is_some(),
        Kind::Flwor(flwor) => {
            flwor.clauses.iter().any(|clause| matches!(clause, Clause::Where(test) if is(test)))
        }
        _ => checker.analysis.call_of(outer.expr, outer.scope, &["not", "boolean"]).is_some(),
    }
}

/// Edits that make a number of each node of an operand. `number()` itself fails on more than one.
fn as_numbers<'a>(
    checker: &Checker<'_, 'a>,
    side: &'a Expr,
    binary: &Binary,
    scope: &Scope<'a>,
) -> Option<Vec<Edit>> {
    let is_single = matches!(binary.operator, Operator::Value(_))
        || side.as_step().is_some_and(Step::is_single)
        || !checker.analysis.type_of(side, scope).occurrence.may_be_many;
    match side.kind {
        _ if is_single => edit::wrap(scope, side, "number(", ")"),
        Kind::Step(_)
        | Kind::Path(_)
        | Kind::Filter(..)
        | Kind::Variable(_)
        | Kind::Sequence(_) => {
            let is_node = checker.analysis.type_of(side, scope).item == ItemKind::Node;
            if is_node { edit::wrap(scope, side, "", "/number()") } else { None }
        }
        _ => None,
    }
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
            .all(|side| checker.analysis.type_of(side, scope).is(AtomicType::Untyped))
        || operands.iter().any(|side| names_a_date(side, scope))
    {
        return None;
    }
    let message =
        "both sides are untyped, so they are compared as text, where 9 is greater than 10";
    let edits: Option<Vec<_>> =
        operands.iter().map(|side| as_numbers(checker, side, binary, scope)).collect();
    let diagnostic = Diagnostic::new(&TEXT_ORDERING, scope.location(binary.operator_span), message);
    checker.report_at(
        node,
        diagnostic.unsafe_fix("Compare as numbers", edits.map(|edits| edits.concat())),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn nan() {
        check("//- a.xsl 1.0 template\n<xsl:if test=\"false() = number('no')\"/>");
        check("number('no') = 0\n^^^^^^^^^^^^ hint: always false");
        check(
            "@a != number('x'), @a = NaN\n      ^^^^^^^^^^^ warning: always \
             true\n                        ^^^ warning: always false",
        );
        check_fix(
            "//- a.xsl 1.0 template\n<xsl:if test=\"number(a) = 'NaN'\"/>",
            "string(number(a)) = 'NaN'",
        );
        check(
            "string(number(a)) = 'NaN', @a = 'NaN', number(a) = number(a), let $x := number('x') \
             return ($x = $x, $x > 1)",
        );
    }

    #[test]
    fn a_value_comparison_of_a_node_with_a_number() {
        check_fix("//- a.xsl 2.0 template\n<xsl:if test='@n lt 100'/>", "test='@n &lt; 100'");
        check(
            "@a eq '1', @a < 1, number(@a) lt 1, xs:integer(@a) eq 1, count(a) eq 1, (1, 2)[. lt \
             2]",
        );
        check("import schema 'urn:s'; @a lt 1");
        let is_safe =
            |text| crate::rules::testing::Fixture::new(text).diagnostics()[0].fixes[0].safe;
        assert!(
            ["a[@n lt 1]", "not((@n lt 1))", "//- a.xsl 2.0 template\n<xsl:if test='@n lt 1'/>"]
                .into_iter()
                .all(is_safe)
        );
        assert!(
            !["string(@n lt 1)", "//- a.xsl 2.0 template\n<p a='{@n lt 1}'/>"]
                .into_iter()
                .any(is_safe)
        );
    }

    #[test]
    fn two_nodes_in_order() {
        check("a/low <= a/high\n      ^^ hint: as text");
        check_fix("a/v > @limit", "a/v/number() > number(@limit)");
        check("a = b, a < 1, @startDate < @endDate, a + 0 < b");
        check("//- a.xsl 1.0 template\n<xsl:if test='a > b'/>");
    }

    #[test]
    fn many_attributes_get_no_fix_that_needs_one() {
        let fixes = |text| crate::rules::testing::Fixture::new(text).diagnostics()[0].fixes.len();
        assert_eq!((fixes("@a = xs:double('NaN')"), fixes("@* = xs:double('NaN')")), (1, 0));
    }
}
