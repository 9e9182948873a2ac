//! Divisions that have no result.

use numpic_base::syntax::{Binary, Expr, Operator};
use numpic_base::value::{Arithmetic, Atomic, AtomicType, Code, Number, cast};
use numpic_eval::Node;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, xquery};

pub static DIVISION_BY_ZERO: Rule = Rule {
    name: "division-by-zero",
    level: RuleLevel::Error,
    codes: &[Code::FOAR0001],
    summary: "An integer or a decimal is divided by a constant zero.",
    why: "`div` and `mod` fail on a zero divisor unless an operand is a float or a double, and \
          `idiv` always does. In XPath 1.0 all arithmetic is double, so only `idiv` is reported \
          there.",
    example: xquery("count(item) div 0", "count(item) div 2"),
    checks: &[Check::Raised(&[Code::FOAR0001]), Check::Binary(by_zero)],
};

pub static INVALID_IDIV: Rule = Rule {
    name: "invalid-idiv",
    level: RuleLevel::Error,
    codes: &[Code::FOAR0002],
    summary: "An operand of `idiv` is NaN, or its dividend is infinite.",
    why: "The result of `idiv` is an integer, and no integer stands for NaN or infinity.",
    example: xquery("number('1,5') idiv @n", "number('1.5') idiv @n"),
    checks: &[Check::Raised(&[Code::FOAR0002]), Check::Binary(not_finite)],
};

fn constant<'a>(
    checker: &Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    operand: &'a Expr,
) -> Option<Number> {
    match checker.semantics.atomic(operand, node.scope)? {
        Atomic::Number(number, _) => Some(number),
        other if other.is_untyped() => cast(&other, AtomicType::Double).ok()?.as_number().cloned(),
        _ => None,
    }
}

fn by_zero<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    binary: &'a Binary,
) -> Option<()> {
    let Operator::Arithmetic(operator) = binary.operator else { return None };
    let divisor = operator
        .divides()
        .then(|| constant(checker, node, &binary.right))?
        .filter(Number::is_zero)?;
    let is_exact = divisor.floating().is_none()
        && !node.scope.language.is_v1()
        && checker.semantics.type_of(&binary.left, node.scope).is(AtomicType::Decimal);
    let fails = (is_exact || operator == Arithmetic::IntegerDivide)
        && checker.semantics.value(node.expr, node.scope).is_err();
    let location =
        fails.then(|| node.scope.location(binary.operator_span.to(binary.right.span)))?;
    checker.report_at(
        node,
        Diagnostic::new(&DIVISION_BY_ZERO, location, format!("`{}` by zero", operator.symbol()))
            .code(Code::FOAR0001),
    )
}

fn not_finite<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    binary: &'a Binary,
) -> Option<()> {
    let operands = (binary.operator == Operator::Arithmetic(Arithmetic::IntegerDivide))
        .then(|| [&binary.left, &binary.right].map(|operand| constant(checker, node, operand)))?;
    let what = match operands {
        _ if checker.semantics.value(node.expr, node.scope).is_ok() => return None,
        [Some(known), None] | [None, Some(known)] if known.is_nan() => "NaN",
        [Some(dividend), None] if dividend.is_infinite() => "infinity",
        _ => return None,
    };
    checker.report_at(
        node,
        Diagnostic::new(
            &INVALID_IDIV,
            node.scope.location(node.expr.span),
            format!("`idiv` of {what} has no integer result"),
        )
        .code(Code::FOAR0002),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    #[test]
    fn a_constant_zero_is_found_through_variables_loops_and_calls() {
        check(
            "
            declare function local:share($a, $n) { $a div $n };
            let $n := 2 - 2 return xs:decimal(@a) mod $n,
                                                  ^^^^^^ error: FOAR0001
            for $i in (1, 0) return 1 div $i,
                                      ^^^^^^ error: FOAR0001
            @a idiv 0e0,
               ^^^^^^^^ error: FOAR0001
            local:share(1, 0), local:share(1, 2)
            ^^^^^^^^^^^^^^^^^ error: inside the function",
        );
    }

    #[test]
    fn every_function_that_needs_no_input_gives_a_constant() {
        check(
            "
            1 div seconds-from-time(xs:time('10:30:00')),
              ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ error: FOAR0001
            1 div days-from-duration(xs:dayTimeDuration('PT5H')),
              ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ error: FOAR0001
            1 div array:head([0])
              ^^^^^^^^^^^^^^^^^^^ error: FOAR0001",
        );
    }

    #[test]
    fn look_alikes_are_silent() {
        check("declare variable $p external := 0; 1 div 0e0, @a div 0, 1 div $p, () idiv 0, 1 idiv xs:double('INF'),
            try { 1 div 0 } catch err:FOAR0001 { 0 }, let $n := 0 return (if ($n = 0) then 0 else 1 div $n, @a and $n and 1 div $n),
            let $n := 0 where $n != 0 return 1 div $n, switch (1) case 1 return 1 default return 1 div 0");
        check("//- a.xsl 1.0 template\n<xsl:value-of select='1 div 0'/>");
        check(
            r#"//- a.xsl 3.0 template
            <xsl:variable name="n" select="0"/>
            <xsl:choose><xsl:when test="$n = 0"/><xsl:otherwise><p a="{1 div $n}"/></xsl:otherwise></xsl:choose>
            <xsl:try select="1 div 0"><xsl:catch select="2 div 0"/></xsl:try>
                                                           ^^^^^ error: FOAR0001"#,
        );
    }

    #[test]
    fn a_try_for_another_code_does_not_count() {
        check("try { 1 div 0 } catch err:FORG0001 { 0 }\n        ^^^^^ error: FOAR0001");
    }

    #[test]
    fn an_importer_may_override_a_variable() {
        check(
            r#"//- lib.xsl 2.0
            <xsl:variable name="n" select="0"/><xsl:variable name="x" select="1 div $n"/>
            //- main.xsl 2.0
            <xsl:import href="lib.xsl"/><xsl:variable name="n" select="1"/>"#,
        );
    }
}
