//! Casts that fail, or may.

use numpic_base::syntax::{Kind, TypeOperator};
use numpic_base::text::quoted;
use numpic_base::value::{AtomicType, Code};
use numpic_eval::Node;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, xquery};

pub static INVALID_CAST: Rule = Rule {
    name: "invalid-cast",
    level: RuleLevel::Error,
    codes: &[Code::FORG0001, Code::FOCA0002, Code::FORG0011, Code::FORG0012],
    summary: "A constant can't be cast to the type that is asked for.",
    why: "A cast takes only the form that XML Schema gives the type: a full stop as the decimal \
          point, no grouping, and dates as `YYYY-MM-DD`. Untyped text in arithmetic is cast to \
          `xs:double` in the same way.",
    example: xquery("xs:decimal('7,25')", "xs:decimal('7.25')"),
    checks: &[Check::Raised(&[Code::FORG0001, Code::FOCA0002, Code::FORG0011, Code::FORG0012])],
};

pub static UNGUARDED_CAST: Rule = Rule {
    name: "unguarded-cast",
    level: RuleLevel::Off,
    codes: &[Code::FORG0001],
    summary: "Text from the input is cast to a number or a date with no check before it.",
    why: "One value such as `7,25` then ends the whole run, and in Schematron the message written \
          for that very input is lost. The rule is off by default, since input is often validated \
          by a schema first. A `castable` test or a `try` around the cast silences it.",
    example: xquery(
        "xs:decimal(fee) ge 0",
        "if (fee castable as xs:decimal) then xs:decimal(fee) ge 0 else false()",
    ),
    checks: &[Check::Call(|checker, node, _| unguarded(checker, node)), Check::Other(unguarded)],
};

fn unguarded<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (operand, target) = checker.semantics.cast_of(node.expr, node.scope)?;
    let can_fail = [AtomicType::Numeric, AtomicType::Date, AtomicType::Time, AtomicType::DateTime]
        .into_iter()
        .any(|kind| target.is(kind));
    let from_input = checker.semantics.type_of(operand, node.scope).is(AtomicType::Untyped)
        && checker.semantics.value(operand, node.scope).is_err();
    let tests_cast = |kind: &Kind| match kind {
        Kind::TypeOperation(operation) => operation.operator == TypeOperator::Castable,
        _ => false,
    };
    if !can_fail
        || !from_input
        || checker
            .semantics
            .premises(node)
            .iter()
            .any(|premise| premise.test.any(|inner| tests_cast(&inner.kind)))
    {
        return None;
    }
    let message = format!(
        "this fails when {} is not a valid {target}; test it with `castable as` first",
        quoted(node.scope.text(operand.span))
    );
    checker.report_at(
        node,
        Diagnostic::new(&UNGUARDED_CAST, node.scope.location(node.expr.span), message)
            .code(Code::FORG0001),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    #[test]
    fn constant_text_of_the_wrong_form() {
        check(
            "let $s := '2031-03-07T16:05:09' return xs:date($s),
                                               ^^ error: FORG0001
            '1.5' cast as xs:integer, xs:byte(200)
            ^^^^^ error: no decimal point
                                              ^^^ error: at most 127",
        );
        check(
            "//- a.xsl 2.0 template\n<xsl:variable name='v'>1,5</xsl:variable><p a='{$v + \
             1}'/>\n                                                ^^^^^^ error: FORG0001",
        );
    }

    #[test]
    fn look_alikes_are_silent() {
        check(
            "let $s := 'x' return if ($s castable as xs:date) then xs:date($s) else number($s), \
             xs:decimal(' 1.5 '), xs:decimal(@a)",
        );
    }
}
