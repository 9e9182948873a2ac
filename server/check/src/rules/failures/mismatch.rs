//! Values of a type that can never be the number or the date that is required.

use numpic_base::syntax::{Call, Expr, Kind, Operator};
use numpic_base::text::quoted;
use numpic_base::value::{AtomicType as T, Code, cast};
use numpic_eval::{Callee, Expected, Node, Scope, converts};
use numpic_model::host::ns;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, edit, xquery};

pub static TYPE_MISMATCH: Rule = Rule {
    name: "type-mismatch",
    level: RuleLevel::Error,
    codes: &[Code::XPTY0004, Code::FORG0006],
    summary: "A string, a boolean or another type stands where a number or a date is required.",
    why: "From XPath 2.0 on, only untyped nodes are converted for you. It is a warning where the \
          value may be the empty sequence, which does not fail. Arithmetic that the types of dates \
          and durations rule out is an error, since a processor rejects it while it compiles.",
    example: xquery(
        "format-date('2031-03-07', '[D]/[M]/[Y]')",
        "format-date(xs:date('2031-03-07'), '[D]/[M]/[Y]')",
    ),
    checks: &[
        Check::Raised(&[Code::XPTY0004, Code::FORG0006]),
        Check::Binary(|checker, node, _| check(checker, node)),
        Check::Call(|checker, node, _| check(checker, node)),
        Check::Other(check),
        Check::Binary(super::dates::check),
    ],
};

/// An expression, the type that it has to have, and what requires that.
pub(super) struct Requirement<'a> {
    given: &'a Expr,
    wanted: T,
    by: String,
    code: Code,
}

fn is_checked(wanted: T) -> bool {
    wanted.is_numeric() || matches!(wanted, T::Date | T::Time | T::DateTime)
}

fn of_call<'a>(
    checker: &Checker<'_, 'a>,
    call: &'a Call,
    scope: &Scope<'a>,
) -> Option<Vec<Requirement<'a>>> {
    let callee = checker.semantics.callee_of(call, scope);
    if matches!(callee, Callee::Unknown | Callee::UndeclaredPrefix | Callee::Constructor(_)) {
        return None;
    }
    let requirement = |(index, given): (usize, Option<&'a Expr>)| {
        let (wanted, code, by): (T, _, &dyn Fn() -> String) = match callee {
            Callee::Builtin(builtin) if index == 0 && matches!(builtin.name, "sum" | "avg") => (
                checker
                    .semantics
                    .type_of(given?, scope)
                    .atomic()
                    .filter(|found| !found.is(T::Duration))
                    .and(Some(T::Numeric))?,
                Code::FORG0006,
                &move || format!("{}()", builtin.name),
            ),
            Callee::Builtin(builtin) => {
                (builtin.expects(index, scope.language)?.atomic()?, Code::XPTY0004, &move || {
                    builtin.describe_argument(index)
                })
            }
            Callee::User(part_ref, routine) => {
                let parameter = part_ref.part().binding(*routine.parameters.get(index)?);
                let wanted =
                    Expected::declared(parameter.declared.as_ref()?, &routine.statics).atomic()?;
                (wanted, Code::XPTY0004, &move || {
                    format!("${} of {}", parameter.name.local(), call.name.text)
                })
            }
            _ => return None,
        };
        let is_converted = scope.language.is_v1() && matches!(wanted, T::Double | T::Numeric);
        (is_checked(wanted) && !is_converted)
            .then(|| Some(Requirement { given: given?, wanted, by: by(), code }))?
    };
    if let Callee::Builtin(builtin) = callee
        && !(builtin.takes_number_or_date() && builtin.takes(call.arguments.len(), scope.language))
    {
        return None;
    }
    Some(callee.arrange(call).ok()?.into_iter().enumerate().filter_map(requirement).collect())
}

fn requirements<'a>(
    checker: &Checker<'_, 'a>,
    node: &Node<'_, 'a>,
) -> Option<Vec<Requirement<'a>>> {
    let scope = node.scope;
    let type_of = |expr| checker.semantics.type_of(expr, scope);
    let number = |given: &'a Expr, by: &dyn Fn() -> String| {
        let found = type_of(given).atomic()?;
        let is_compared = node
            .expr
            .as_binary()
            .is_some_and(|one| !matches!(one.operator, Operator::Arithmetic(_)));
        (found.is(T::String) || found.is(T::Boolean) || (is_compared && found.is_dated()))
            .then(|| Requirement { given, wanted: T::Numeric, by: by(), code: Code::XPTY0004 })
    };
    match &node.expr.kind {
        Kind::Call(call) => of_call(checker, call, scope),
        _ if scope.language.is_v1() => None,
        Kind::Unary { operand, .. } => Some(vec![number(operand, &|| "a sign".into())?]),
        Kind::Binary(binary) => {
            let sides = [(&binary.left, &binary.right), (&binary.right, &binary.left)].into_iter();
            match binary.operator {
                Operator::Arithmetic(operator) => Some(
                    sides
                        .filter_map(|(side, _)| {
                            number(side, &|| format!("`{}`", operator.symbol()))
                        })
                        .collect(),
                ),
                Operator::General(_) | Operator::Value(_) => Some(
                    sides
                        .filter(|(_, other)| type_of(other).is(T::Numeric))
                        .filter_map(|(side, _)| {
                            number(side, &|| "a comparison with a number".into())
                        })
                        .collect(),
                ),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The requirements of a node that the types rule out, each with the type that is found.
pub(super) fn mismatches<'a>(
    checker: &Checker<'_, 'a>,
    node: &Node<'_, 'a>,
) -> impl Iterator<Item = (Requirement<'a>, T)> {
    requirements(checker, node).into_iter().flatten().filter_map(|requirement| {
        let (found, wanted) = (
            checker.semantics.type_of(requirement.given, node.scope).atomic()?,
            requirement.wanted,
        );
        // A decimal may be an integer, and 4.0 converts between all numeric types.
        let may_fit = found.is(wanted)
            || wanted.is(found)
            || converts(found, wanted)
            || (found.is(T::Decimal) && wanted.is(T::Decimal));
        let relaxed = node.scope.language.is_v4() && found.is_numeric() && wanted.is_numeric();
        (!may_fit && !relaxed).then_some((requirement, found))
    })
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let scope = node.scope;
    let (Requirement { given, wanted, by, code }, found) = mismatches(checker, node).next()?;
    if checker.semantics.value(node.expr, scope).is_ok() {
        return None;
    }
    let noun = if wanted == T::Numeric { "a number".into() } else { format!("an {wanted}") };
    let message =
        format!("{by} needs {noun}, and {} is an {found}", quoted(scope.text(given.span)));
    let target = if wanted == T::Numeric { T::Decimal } else { wanted };
    let constructor =
        scope.prefix_of(ns::XS).map(|prefix| format!("{prefix}:{}", target.local_name()));
    let constant = checker.semantics.atomic(given, scope);
    let is_castable = constant
        .as_ref()
        .map_or(found.is(T::String) || (found == T::DateTime && !wanted.is_numeric()), |value| {
            cast(value, target).is_ok()
        });
    let edits = match &constructor {
        Some(name) if is_castable && code == Code::XPTY0004 => {
            edit::wrap(scope, given, &format!("{name}("), ")")
        }
        _ => None,
    };
    let is_there = |operand: &'a Expr| {
        checker.semantics.atomic(operand, scope).is_some()
            || !checker.semantics.type_of(operand, scope).occurrence.may_be_empty
    };
    // With nothing on its other side, a comparison compares nothing.
    let is_present = match &node.expr.kind {
        Kind::Binary(binary) if !matches!(binary.operator, Operator::Arithmetic(_)) => {
            is_there(&binary.left) && is_there(&binary.right)
        }
        _ => is_there(given),
    };
    let diagnostic = Diagnostic::new(&TYPE_MISMATCH, scope.location(given.span), message)
        .code(code)
        .certain(is_present);
    let title = format!("Cast it with {}()", constructor.unwrap_or_default());
    let is_plain = found.is(T::String)
        && code == Code::XPTY0004
        && (constant.is_some() || !wanted.is_numeric());
    checker.report_at(node, diagnostic.fix_safe_if(is_plain, title, edits))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn types_that_never_fit() {
        check("declare variable $n as xs:integer? external;\n$n = 'a'\n     ^^^ warning: XPTY0004");
        check(
            "declare function local:f($n as xs:integer, $s as xs:string?) { $s * 2 };
                                                               ^^ warning: XPTY0004
            substring-after(@a, '-') + 1,
            ^^^^^^^^^^^^^^^^^^^^^^^^ error: `+` needs a number
            round(@a = 1), local:f(name(), ()),
                  ^^^^^^ error: xs:boolean
                                   ^^^^^^ error: $n of local:f
            format-date(current-dateTime(), '[Y]'), format-number(1, '0') > 5
                        ^^^^^^^^^^^^^^^^^^ error: needs an xs:date
                                                    ^^^^^^^^^^^^^^^^^^^^^ error: comparison",
        );
        check_fix(
            "//- a.xsl 2.0 template\n<p a=\"{format-date('2031-03-07', '[D]')}\"/>",
            "format-date(xs:date('2031-03-07'), ",
        );
    }

    #[test]
    fn look_alikes_are_silent() {
        check("@a + 1, format-date(@d, '[Y]'), format-integer(xs:decimal(@a), '1'), current-date() + xs:dayTimeDuration('P1D'),
            sum(xs:dayTimeDuration(@a)), substring('a', 1), (if (@a) then 1 else 'x') + 1, @a = '1', math:pow(2, 3)");
        check(
            "//- a.xsl 1.0 template\n<p a=\"{'1' + true() + round(name()) + format-number('1', \
             '0')}\"/>",
        );
    }
}
