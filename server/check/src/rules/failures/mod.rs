//! Expressions that are sure to fail.

mod arity;
mod casts;
mod dates;
mod division;
mod mismatch;

pub(super) use arity::WRONG_ARITY;
pub(super) use casts::{INVALID_CAST, UNGUARDED_CAST};
pub(super) use division::{DIVISION_BY_ZERO, INVALID_IDIV};
pub(super) use mismatch::TYPE_MISMATCH;

use numpic_base::syntax::{Expr, Kind, Operator, TypeOperator};
use numpic_base::text::Span;
use numpic_base::value::{Code, Raised, Stop};
use numpic_eval::{Callee, Node, Scope};
use numpic_model::host::Content;
use numpic_model::project::PartRef;

use super::{Checker, Diagnostic, Rule};

/// Whether an expression is a numeric operation, whose errors are numpic's to report.
fn is_numeric<'a>(checker: &Checker<'_, 'a>, expr: &'a Expr, scope: &Scope<'a>) -> bool {
    match &expr.kind {
        Kind::Binary(binary) => {
            matches!(binary.operator, Operator::Arithmetic(_) | Operator::Range)
        }
        Kind::Unary { .. } => true,
        Kind::TypeOperation(operation) => operation.operator == TypeOperator::Cast,
        Kind::Call(call) => match checker.semantics.callee_of(call, scope) {
            Callee::Builtin(builtin) => builtin.is_numeric(),
            callee => matches!(callee, Callee::Constructor(_)),
        },
        _ => false,
    }
}

/// The part of a failing expression that is to blame.
fn culprit<'a>(checker: &Checker<'_, 'a>, expr: &'a Expr, scope: &Scope<'a>, code: Code) -> Span {
    match (&expr.kind, checker.semantics.cast_of(expr, scope)) {
        (_, Some((operand, _))) => operand.span,
        (Kind::Binary(binary), _) if code == Code::FOAR0001 => {
            binary.operator_span.to(binary.right.span)
        }
        _ => expr.span,
    }
}

/// Reports the error that an expression raises from constants alone.
pub(super) fn report_raised<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    rules: &[(&'static Rule, &[Code])],
) -> Option<()> {
    let (expr, scope) = (node.expr, node.scope);
    let callee = if let Kind::Call(call) = &expr.kind {
        Some(checker.semantics.callee_of(call, scope))
    } else {
        None
    };
    // In these an inner expression may fail for one of the values that are bound, and not by
    // itself.
    let binds = match &expr.kind {
        Kind::Flwor(flwor) => flwor.quantifier.is_none(),
        Kind::Binary(binary) => binary.operator == Operator::SimpleMap,
        Kind::DynamicCall(..) => true,
        _ => matches!(callee, Some(Callee::User(..))),
    };
    let Some(Err(Stop::Error(raised))) =
        (binds || is_numeric(checker, expr, scope)).then(|| checker.semantics.value(expr, scope))
    else {
        return None;
    };
    let (rule, _) = rules.iter().find(|(_, codes)| codes.contains(&raised.code))?;
    let is_inside = expr.any(|inner| raised.origin == Some(inner.id()));
    let is_traced = raised.is_of_picture;
    let (span, message) = match callee {
        Some(Callee::User(part_ref, routine))
            if !is_inside
                && !is_traced
                && raised.code != Code::XPTY0004
                && !fails_anyway(checker, part_ref, &routine.body, expr, scope) =>
        {
            (expr.span, format!("this call fails inside the function: {}", raised.message))
        }
        _ if raised.origin == Some(expr.id())
            && !binds
            && !is_told_elsewhere(checker, node, &raised) =>
        {
            (culprit(checker, expr, scope, raised.code), raised.message.clone())
        }
        _ if binds && raised.code != Code::XPTY0004 => {
            (failing_part(checker, node, &raised)?, raised.message.clone())
        }
        _ => return None,
    };
    checker.report_at(node, Diagnostic::new(rule, scope.location(span), message).code(raised.code))
}

/// Pictures and the types of operands have rules that point more closely.
fn is_told_elsewhere<'a>(checker: &Checker<'_, 'a>, node: &Node<'_, 'a>, raised: &Raised) -> bool {
    match raised.code {
        Code::XPTY0004 | Code::FORG0006 => mismatch::mismatches(checker, node).next().is_some(),
        _ => raised.is_of_picture,
    }
}

/// The place of an operation inside a node that fails only for some of the values bound there.
fn failing_part<'a>(
    checker: &Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    raised: &Raised,
) -> Option<Span> {
    let mut pending = vec![node.expr];
    while let Some(inner) = pending.pop() {
        if raised.origin == Some(inner.id()) {
            let counts = if raised.is_of_picture {
                matches!(inner.kind, Kind::DynamicCall(..))
            } else {
                is_numeric(checker, inner, node.scope)
            };
            return counts.then(|| culprit(checker, inner, node.scope, raised.code));
        }
        inner.each_child(|child| pending.push(child));
    }
    None
}

/// Whether a call fails in an argument, or in a function that fails whatever it is given.
fn fails_anyway<'a>(
    checker: &Checker<'_, 'a>,
    part_ref: PartRef<'a>,
    body: &Content,
    call: &'a Expr,
    scope: &Scope<'a>,
) -> bool {
    let fails = |expr, scope: &Scope<'a>| {
        matches!(checker.semantics.value(expr, scope), Err(Stop::Error(_)))
    };
    let Content::Select(site) = body else { return true };
    let site = part_ref.part().site(*site);
    let mut in_argument = false;
    call.each_child(|argument| in_argument |= fails(argument, scope));
    in_argument
        || site.expr().is_none_or(|body| fails(body, &checker.semantics.scope(part_ref, site)))
}
