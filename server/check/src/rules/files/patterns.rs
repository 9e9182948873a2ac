//! The part of XPath that an XSLT pattern may use (XSLT 3.0, section 5.5.2).

use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::value::Code;
use numpic_eval::Scope;
use numpic_model::host::Role;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, xslt};

pub static INVALID_PATTERN: Rule = Rule {
    name: "invalid-pattern",
    level: RuleLevel::Error,
    codes: &[Code::XTSE0340],
    summary: "A pattern is an expression of a kind that patterns don't allow.",
    why: "A pattern is a union of paths that go downwards, each step with any predicates. \
          Conditions and other axes belong in a predicate.",
    example: xslt(
        "2.0",
        r#"<xsl:number count="item or note"/>"#,
        r#"<xsl:number count="item | note"/>"#,
    ),
    checks: &[Check::Source(check)],
};

fn check<'a>(checker: &mut Checker<'_, 'a>, scope: &Scope<'a>) -> Option<()> {
    let applies = scope.site.role == Role::Pattern
        && !scope.language.allows_v4()
        && scope.site.source.parsed().errors.is_empty();
    if !applies {
        return None;
    }
    let pattern = scope.site.expr()?;
    if matches!(unfiltered(pattern).kind, Kind::ContextItem) {
        return None;
    }
    let (offender, what) = union(pattern)?;
    let message = format!(
        "{what} can't stand here in a pattern; conditions and other axes belong in a predicate"
    );
    // XSLT 1.0 processors let more through.
    checker.report(
        Diagnostic::new(&INVALID_PATTERN, scope.location(offender.span), message)
            .code(Code::XTSE0340)
            .certain(scope.language.is_modern()),
    )
}

type Fault<'a> = Option<(&'a Expr, &'static str)>;

fn unfiltered(mut expr: &Expr) -> &Expr {
    while let Kind::Filter(base, _) = &expr.kind {
        expr = base;
    }
    expr
}

fn union<'a>(expr: &'a Expr) -> Fault<'a> {
    limits::recurse(|| match &expr.kind {
        Kind::Binary(binary) if matches!(binary.operator, Operator::NodeSet(_)) => {
            union(&binary.left).or_else(|| union(&binary.right))
        }
        Kind::Path(steps) => steps.iter().enumerate().find_map(|(i, each)| step(each, i == 0)),
        _ => step(expr, true),
    })
}

fn step<'a>(expr: &'a Expr, is_first: bool) -> Fault<'a> {
    let base = unfiltered(expr);
    match &base.kind {
        Kind::Step(step) if step.axis.goes_down() => None,
        Kind::Step(_) => Some((base, "this axis")),
        Kind::Sequence(inner) if inner.len() == 1 => union(&inner[0]),
        Kind::Variable(_) if is_first => None,
        Kind::Call(call)
            if is_first
                && !call.is_arrow()
                && ["doc", "id", "element-with-id", "key", "root"].contains(&call.name.local()) =>
        {
            let computed = call.arguments.iter().find(|argument| {
                !matches!(
                    argument.value.kind,
                    Kind::String(_) | Kind::Number(_) | Kind::Variable(_)
                )
            });
            computed.map(|argument| {
                (&argument.value, "an argument that is not a literal or a variable")
            })
        }
        Kind::Call(_) => Some((base, "this function call")),
        _ => Some((base, "this expression")),
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    #[test]
    fn patterns() {
        check(
            r#"//- a.xsl 3.0
            <xsl:template match="/ | //a/@b | key('k', $v)//text() | (a | b)[../c]/d except $v"/>
            <xsl:template match=".[. gt 1]"/>
            <xsl:template match="a/../b"/>
                                   ^^ error: XTSE0340"#,
        );
    }
}
