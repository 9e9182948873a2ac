//! The hover of an operator, a function, a variable or a number: its value, or its type and what
//! can go wrong.

use indexmap::IndexMap;
use numpic_base::syntax::{Binary, Expr, Kind, Operator, TypeOperator};
use numpic_base::text::Span;
use numpic_base::value::{Arithmetic, AtomicType as T, Processor, Reason, Stop};
use numpic_check::semantics::{Cause, ItemKind, Type};
use numpic_eval::show::{shortened, show, type_name};
use numpic_eval::{Callee, Node, Scope};

use super::card::{Piece, code};
use super::places::{named, place_of};
use super::values::Evaluation;
use super::{Card, View};

fn type_text(found: Type) -> Option<String> {
    match found.item {
        ItemKind::Atomic(atomic) if atomic != T::Any => {
            Some(format!("{atomic}{}", found.occurrence.indicator()))
        }
        ItemKind::Node => Some(format!("node(){}, untyped", found.occurrence.indicator())),
        _ => None,
    }
}

fn reason(found: Type, whole: &str) -> Option<String> {
    let (atomic, named) =
        (found.atomic()?, |text: &str| code(&shortened(&numpic_base::text::collapse(text), 60)));
    let cause = match found.cause {
        Cause::None => return None,
        Cause::Literal(text) | Cause::Cast(text) if text == whole => return None,
        Cause::Function(name) if whole.starts_with(name) && whole.ends_with(')') => return None,
        Cause::Declared(text) if text == whole => {
            return Some(format!("It is declared as `{atomic}`."));
        }
        Cause::Untyped(text) => format!("{} is untyped", named(text)),
        Cause::Literal(text) => format!("{} is a literal of that type", named(text)),
        Cause::Declared(text) => format!("{} is declared with that type", named(text)),
        Cause::Cast(text) => format!("{} is a cast", named(text)),
        Cause::Function(name) => format!("{} gives that type", named(name)),
        Cause::IntegerDivision => "It divides two integers".into(),
        Cause::Version1 => "All arithmetic in XPath 1.0 is double".into(),
    };
    Some(format!("{cause}, so this is `{atomic}`."))
}

impl<'a> View<'a> {
    /// The hover for an offset in an expression's own tokens, with the span of those.
    pub(crate) fn expression_card(&self, node: &Node<'_, 'a>, at: usize) -> Option<(Span, Card)> {
        let (expr, scope, mut card) = (node.expr, node.scope, Card::default());
        let (span, title) = match &expr.kind {
            Kind::Binary(binary)
                if matches!(
                    binary.operator,
                    Operator::Arithmetic(_)
                        | Operator::General(_)
                        | Operator::Value(_)
                        | Operator::Range
                        | Operator::Concat
                ) =>
            {
                (binary.operator_span, scope.text(binary.operator_span))
            }
            Kind::TypeOperation(operation) => {
                (operation.operator_span, scope.text(operation.operator_span))
            }
            Kind::Unary { .. } => {
                (Span::of_char(expr.span.start(), '-'), &scope.text(expr.span)[..1])
            }
            Kind::Call(call) => (call.name.span, &*call.name.text),
            Kind::Variable(_) | Kind::Number(_) => (expr.span, scope.text(expr.span)),
            _ => return None,
        };
        if !span.contains(at) {
            return None;
        }
        let callee = expr.as_call().map(|call| self.semantics.callee_of(call, scope));
        let has_value = self.value_or_type(node, title, &mut card);
        if let Some(Callee::Builtin(builtin)) = callee {
            let help =
                builtin.help(scope.language, expr.as_call().map_or(0, |it| it.arguments.len()));
            card.prose(code(&help.signature));
            card.prose(help.description);
        }
        if has_value != Some(true) {
            self.risks(node).into_iter().for_each(|risk| card.prose(risk));
        }
        if let Kind::Variable(name) = &expr.kind {
            let declarations = self.semantics.variable(&name.text, scope).declarations();
            if let Some(place) = declarations.first().and_then(|it| place_of(it, self.context)) {
                card.line(vec![Piece::Plain("Declared at "), Piece::Link(named(&place), place)]);
                return Some((span, card));
            }
        }
        (has_value.is_some()
            || matches!(callee, Some(Callee::Builtin(_)))
            || matches!(expr.kind, Kind::Binary(_)))
        .then_some((span, card))
    }

    /// Adds what is known, and tells whether that is a value, only a type, or nothing.
    fn value_or_type(&self, node: &Node<'_, 'a>, title: &str, card: &mut Card) -> Option<bool> {
        let (expr, scope, title) = (node.expr, node.scope, code(&shortened(title, 60)));
        let evaluations = self.evaluations_on(scope.language.compared(), expr, scope);
        match &evaluations[0].value {
            Ok(value) => {
                card.prose(format!("{title} → `{}`", type_name(value)));
                write_values(&evaluations, card);
                if evaluations[0].inexact
                    && value.iter().any(|item| {
                        item.as_atomic().is_some_and(|atomic| atomic.as_number().is_some())
                    })
                {
                    card.prose("The last digits are up to the processor, and may vary.");
                }
                Some(true)
            }
            Err(Stop::Error(raised)) => {
                card.facts(vec![
                    format!("Raises {}", raised.code),
                    raised.message.replace('`', "\""),
                ]);
                Some(true)
            }
            Err(Stop::Unknown(why)) => {
                let found = self.semantics.type_of(expr, scope);
                let default = if let Kind::Variable(name) = &expr.kind {
                    self.semantics.default_value(name, scope)
                } else {
                    None
                };
                let name = type_text(found);
                card.prose(format!(
                    "{title} → {}",
                    name.as_ref()
                        .map_or("a type that depends on the input".into(), |name| format!(
                            "`{name}`"
                        ))
                ));
                reason(found, scope.text(expr.span))
                    .into_iter()
                    .for_each(|reason| card.prose(reason));
                if let Some(default) = &default {
                    card.prose(format!(
                        "A parameter, whose default is {}.",
                        code(&show(default, Processor::W3c, 80))
                    ));
                } else if matches!(why, Reason::Limit(_)) {
                    card.facts(vec![format!("The value is not shown, since {why}")]);
                }
                (name.is_some() || default.is_some()).then_some(false)
            }
        }
    }

    fn risks(&self, node: &Node<'_, 'a>) -> Vec<String> {
        let (expr, scope) = (node.expr, node.scope);
        let found = self.semantics.type_of(expr, scope);
        let mut risks = Vec::new();
        match &expr.kind {
            Kind::Binary(binary) => risks.extend(self.operator_risks(binary, found, scope)),
            Kind::TypeOperation(operation) if operation.operator != TypeOperator::Cast => {}
            _ => {
                let cast = self.semantics.cast_of(expr, scope).filter(|(operand, target)| {
                    !target.is(T::String) && !self.semantics.type_of(operand, scope).is(T::Numeric)
                });
                risks.extend(cast.map(|(_, target)| {
                    format!("Text that is not a valid `{target}` raises FORG0001.")
                }));
            }
        }
        let computes = matches!(&expr.kind, Kind::Binary(_))
            || self.semantics.call_of(expr, scope, &["sum", "avg"]).is_some();
        if found.is(T::Double) && computes {
            risks.push(
                "Doubles are binary: 0.1 + 0.2 is 0.30000000000000004. From one million \
                up, a double prints with an exponent (`1.0E6`) on a 2.0 or later \
                 processor."
                    .into(),
            );
        }
        risks
    }

    fn operator_risks(&self, binary: &'a Binary, found: Type, scope: &Scope<'a>) -> Vec<String> {
        let is = |operand: &'a Expr, kind| self.semantics.type_of(operand, scope).is(kind);
        let untyped = [&binary.left, &binary.right].map(|operand| is(operand, T::Untyped));
        let mut risks = Vec::new();
        match binary.operator {
            Operator::Arithmetic(operator) => {
                if operator.divides() && self.semantics.value(&binary.right, scope).is_err() {
                    risks.push(match operator {
                        _ if operator == Arithmetic::IntegerDivide || found.is(T::Decimal) => {
                            "A zero divisor raises FOAR0001 here."
                        }
                        _ if found.is(T::Double) || found.is(T::Float) => {
                            "A zero divisor gives infinity or NaN here, and no error."
                        }
                        _ => {
                            "A zero divisor raises FOAR0001, unless an operand is a double or \
                            a float."
                        }
                    });
                }
                if operator == Arithmetic::Divide && found.is(T::Decimal) {
                    risks.push(
                        "The digits of a decimal quotient are up to the processor, and may vary.",
                    );
                }
                if untyped.contains(&true) {
                    risks.push(if scope.language.is_v1() {
                        "A value that is absent or not a number gives NaN."
                    } else {
                        "Text that is not a number raises FORG0001, and an absent value makes the \
                         result empty."
                    });
                }
            }
            Operator::General(comparison)
                if untyped == [true; 2]
                    && !(scope.language.is_v1() && comparison.is_ordering()) =>
            {
                risks.push(
                    "Both sides are untyped, so they are compared as text: `1.0` differs from `1`.",
                );
            }
            _ => {}
        }
        risks.into_iter().map(String::from).collect()
    }
}

fn write_values(evaluations: &[Evaluation], card: &mut Card) {
    let texts: Vec<String> =
        evaluations.iter().map(|evaluation| evaluation.text().unwrap_or("error".into())).collect();
    if texts.iter().all(|text| *text == texts[0]) {
        return card.verbatim(&format!("= {}", texts[0]));
    }
    let mut groups = IndexMap::<String, Vec<Processor>>::new();
    for (text, evaluation) in texts.into_iter().zip(evaluations) {
        groups.entry(text).or_default().push(evaluation.processor);
    }
    let titles = groups.values().map(|group| Processor::title_of_group(group)).collect();
    card.table(&[(titles, ""), (groups.into_keys().collect(), "")]);
}
