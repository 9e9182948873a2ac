//! Comparisons that don't compare numbers as they seem to.

use numpic_base::syntax::{Axis, Binary, Clause, Expr, Kind, NodeTest, Operator, Step};
use numpic_base::text::quoted;
use numpic_base::value::{AtomicType, Code, Comparison, Number};
use numpic_eval::Node;
use numpic_eval::show::shortened;
use numpic_model::host::Role;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, Severity, edit, xquery};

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

fn sides(binary: &Binary) -> [(&Expr, &Expr); 2] {
    [(&binary.left, &binary.right), (&binary.right, &binary.left)]
}

/// Whether the last step of a path is a wildcard, as in `a/@*`.
fn has_wildcard(path: &Expr) -> bool {
    let path = path.unwrapped().without_predicates().unwrapped();
    let last = if let Kind::Path(steps) = &path.kind { steps.last() } else { Some(path) };
    let step = last.and_then(|last| last.without_predicates().as_step());
    step.is_some_and(|step| matches!(step.test, NodeTest::Any | NodeTest::Namespace(_)))
}

fn with_nan<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    binary: &'a Binary,
) -> Option<()> {
    let comparison = binary.operator.comparison()?;
    let (semantics, scope) = (checker.semantics, node.scope);
    let is_nan = |&(side, other): &(&'a Expr, &'a Expr)| match &side.unwrapped().kind {
        Kind::Step(step) => step.axis == Axis::Child && step.name() == Some("NaN"),
        Kind::String(text) => {
            &*text.value == "NaN"
                && scope.language.is_v1()
                && semantics.type_of(other, scope).is(AtomicType::Numeric)
        }
        // A variable that happens to be NaN is not NaN written down.
        Kind::Variable(name) if !name.local().eq_ignore_ascii_case("nan") => false,
        Kind::Path(_) | Kind::Number(_) => false,
        kind => {
            let is_nan = semantics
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
    if scope.language.is_v1() && semantics.type_of(other, scope).is(AtomicType::Boolean) {
        return None;
    }
    let always = comparison == Comparison::NotEqual && !matches!(nan.kind, Kind::Step(_));
    let test = match has_wildcard(other) {
        true => format!("{}[string(number(.)) = 'NaN']", shortened(scope.text(other.span), 40)),
        false => "string(number(…)) = 'NaN'".into(),
    };
    let message = format!("this comparison with NaN is always {always}; test {}", quoted(&test));
    let before = if semantics.type_of(other, scope).is(AtomicType::Numeric) {
        "string("
    } else {
        "string(number("
    };
    let edits = edit::wrap(scope, other, before, &")".repeat(before.matches('(').count()))
        .zip(edit::replace(scope, nan.span, &edit::string(scope, "NaN")));
    let found = semantics.type_of(other, scope);
    // XPath 1.0 takes the first node as the number, which serves unless a wildcard asks for many.
    let is_single = (scope.language.is_v1() && !has_wildcard(other))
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
    let is = |side, kind| checker.semantics.type_of(side, scope).is(kind);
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
        _ => checker.semantics.call_of(outer.expr, outer.scope, &["not", "boolean"]).is_some(),
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix, check_no_fix};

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
    fn many_attributes_get_no_fix_that_needs_one() {
        check_fix("@a = xs:double('NaN')", "string(number(@a)) = \"NaN\"");
        check_no_fix("@* = xs:double('NaN')");
        check("@* = NaN\n     ^^^ warning: test `@*[string(number(.)) = 'NaN']`");
        for nodes in ["@*", "a/@f:*", "(*)", "@*[. != 0]"] {
            check_no_fix(&format!("//- a.xsl 1.0 template\n<xsl:if test='{nodes} = NaN'/>"));
        }
    }
}
