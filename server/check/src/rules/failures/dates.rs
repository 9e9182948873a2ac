//! Arithmetic on dates and durations that their types rule out, whatever their values are.

use numpic_base::syntax::{Binary, Expr, Kind, Operator};
use numpic_base::text::Span;
use numpic_base::value::{AtomicType as T, Code, Stop, dated_result, scales_any_duration};
use numpic_eval::{Node, Scope};

use super::TYPE_MISMATCH;
use crate::rules::checker::Checker;
use crate::rules::{Diagnostic, Edit, edit};

/// The types that an operand may have when it runs. A declared `xs:duration` may be of either kind.
fn kinds<'a>(checker: &Checker<'_, 'a>, operand: &'a Expr, scope: &Scope<'a>) -> Option<Vec<T>> {
    let found = checker.semantics.type_of(operand, scope).atomic()?;
    let (definition, inside) = checker.semantics.definition(operand, scope);
    let is_exact = checker.semantics.cast_of(definition, &inside).is_some();
    match found {
        T::Duration if !is_exact => {
            Some(vec![T::Duration, T::DayTimeDuration, T::YearMonthDuration])
        }
        _ if found.is_dated() || found.is_numeric() || found == T::Untyped => Some(vec![found]),
        _ => None,
    }
}

/// Names the kind of a duration that is written with only years and months, or with neither.
fn narrowed<'a>(
    checker: &Checker<'_, 'a>,
    operand: &'a Expr,
    scope: &Scope<'a>,
) -> Option<(T, Vec<Edit>)> {
    let (text, _) =
        checker.semantics.cast_of(operand, scope).filter(|(_, to)| *to == T::Duration)?;
    let (Kind::String(literal), name) = (&text.kind, &operand.as_call()?.name) else { return None };
    let value = numpic_base::value::Atomic::string(literal.value.clone());
    let mut kinds = [T::YearMonthDuration, T::DayTimeDuration].into_iter();
    let kind = kinds.find(|&kind| numpic_base::value::cast(&value, kind).is_ok())?;
    let local = Span::new(name.span.end() - name.local().len(), name.span.end());
    Some((kind, edit::replace(scope, local, kind.local_name())?))
}

pub(super) fn check<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    binary: &'a Binary,
) -> Option<()> {
    let (Operator::Arithmetic(operator), scope) = (binary.operator, node.scope) else {
        return None;
    };
    if scope.language.is_v1() {
        return None;
    }
    let (left, right) =
        (kinds(checker, &binary.left, scope)?, kinds(checker, &binary.right, scope)?);
    let (a, b) = (left[0], right[0]);
    let is_defined =
        left.iter().any(|&a| right.iter().any(|&b| dated_result(operator, a, b).is_some()))
            || (scope.language.allows_v4() && scales_any_duration(operator, a, b));
    if !(a.is_dated() || b.is_dated()) || is_defined {
        return None;
    }
    // With constants alone, the error that is raised is reported.
    let Err(Stop::Unknown(_)) = checker.semantics.value(node.expr, scope) else { return None };
    let advice = if [a, b].contains(&T::Duration) {
        "; use an xs:yearMonthDuration or an xs:dayTimeDuration"
    } else if [a, b].contains(&T::Untyped) {
        "; an untyped value is read as a number, so cast it"
    } else if a.is_numeric() || b.is_numeric() {
        "; a length of time is a duration, such as xs:dayTimeDuration('P1D')"
    } else {
        ""
    };
    let message = format!("`{}` is not defined for {a} and {b}{advice}", operator.symbol());
    let mut diagnostic = Diagnostic::new(&TYPE_MISMATCH, scope.location(node.expr.span), message);
    if let Some((kind, edits)) = narrowed(checker, &binary.right, scope)
        && dated_result(operator, a, kind).is_some()
    {
        diagnostic = diagnostic.safe_fix(format!("Make it an {kind}"), Some(edits));
    }
    checker.report_at(node, diagnostic.code(Code::XPTY0004))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn the_types_alone_rule_an_operation_out() {
        check(
            "declare variable $d as xs:duration external;
  xs:date(a) + xs:duration('P3M'),
  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ error: XPTY0004 `+` is not defined for xs:date and xs:duration
  current-date() - 30,
  ^^^^^^^^^^^^^^^^^^^ error: a length of time is a duration
  current-date() - @due,
  ^^^^^^^^^^^^^^^^^^^^^ error: so cast it
  current-dateTime() - xs:date(a),
  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ error: xs:dateTime and xs:date
  current-date() - xs:date(a) > 30,
  ^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: is an xs:dayTimeDuration
  current-date() + $d, xs:date(a) + @n * xs:dayTimeDuration('P1D'),
  (current-date() - xs:date(a)) div xs:dayTimeDuration('P1D') > 30",
        );
        check_fix("xs:date(a) - xs:duration('P3M')", "xs:yearMonthDuration('P3M')");
    }

    #[test]
    fn version_4_scales_any_duration() {
        check(
            "xquery version '4.0'; xs:duration('P1D') div 8, 2 * xs:duration(a),
1 div xs:integer(string(xs:duration('P1Y1D') div 2) ne 'P6MT12H'),
  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ error: FOAR0001
2 div xs:duration(a)
^^^^^^^^^^^^^^^^^^^^ error: XPTY0004",
        );
        check("xquery version '3.1';\nxs:duration(a) div 8\n^^^^^^^^^^^^^^^^^^^^ error: XPTY0004");
    }
}
