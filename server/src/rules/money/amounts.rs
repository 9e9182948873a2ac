//! Takes double arithmetic apart into the amounts that it works on.

use crate::analysis::{Analysis, Cause, Scope};
use crate::host::ns;
use crate::rules::words::names_a_count;
use crate::rules::{Edit, edit};
use crate::syntax::{Expr, Kind, Operator};
use crate::value::{Arithmetic, Atomic, AtomicType};

/// What is known of some arithmetic.
#[derive(Default)]
pub struct Amounts<'a> {
    /// The operands that are read from text as doubles and may have decimals, each with whether it is summed.
    pub inputs: Vec<(&'a Expr, Scope<'a>, bool)>,
    /// The constants.
    pub constants: Vec<f64>,
    /// The number of other operands.
    pub others: usize,
    /// Whether one of the others is a count or a position.
    has_count: bool,
    pub operators: Vec<Arithmetic>,
}

impl<'a> Amounts<'a> {
    pub fn of(analysis: &Analysis<'a>, expr: &'a Expr, scope: &Scope<'a>) -> Amounts<'a> {
        let mut amounts = Amounts::default();
        let mut pending = vec![(expr, scope.clone(), false)];
        while let Some((written, written_in, summed)) =
            pending.pop().filter(|_| amounts.operators.len() < crate::limits::AMOUNT_TERMS)
        {
            if let Some(Atomic::Number(constant)) = analysis.atomic(written, &written_in) {
                amounts.constants.push(constant.to_f64());
                continue;
            }
            let (expr, scope) = analysis.definition(written, &written_in);
            let argument = |names: &[&str]| {
                analysis
                    .call_of(expr, &scope, names)
                    .and_then(|call| Some(&call.arguments.first()?.value))
            };
            let as_double = argument(&["number"]).or(analysis
                .cast_of(expr, &scope)
                .filter(|(_, target)| *target == AtomicType::Double)
                .map(|(operand, _)| operand));
            let found = analysis.type_of(expr, &scope);
            match (&expr.kind, argument(&["sum", "avg"])) {
                (Kind::Binary(binary), _)
                    if matches!(binary.operator, Operator::Arithmetic(_))
                        && found.is(AtomicType::Double) =>
                {
                    amounts.operators.extend(
                        if let Operator::Arithmetic(operator) = binary.operator {
                            Some(operator)
                        } else {
                            None
                        },
                    );
                    pending.extend([
                        (&binary.right, scope.clone(), summed),
                        (&binary.left, scope, summed),
                    ]);
                }
                (Kind::Unary { operand, .. }, _) => pending.push((operand, scope, summed)),
                (Kind::Path(steps), _)
                    if summed
                        && steps.last().is_some_and(|last| last.as_binary().is_some())
                        && matches!(found.cause, Cause::Untyped(_)) =>
                {
                    amounts.inputs.push((expr, scope, true));
                }
                (_, Some(items)) if found.is(AtomicType::Double) => {
                    amounts.operators.push(Arithmetic::Add);
                    pending.push((items, scope, true));
                }
                _ if is_input(analysis, as_double.unwrap_or(expr), &scope)
                    && !names_a_count(written, &written_in) =>
                {
                    amounts.inputs.push(if as_double.is_some() {
                        (expr, scope, summed)
                    } else {
                        (written, written_in, summed)
                    });
                }
                _ => {
                    amounts.others += 1;
                    amounts.has_count |= found.is(AtomicType::Integer);
                }
            }
        }
        amounts
    }

    /// Whether it can give a double other than the one nearest to the true result.
    pub fn can_drift(&self) -> bool {
        let is_power_of_two =
            |constant: &f64| *constant == 0.0 || constant.abs().log2().fract() == 0.0;
        let multiplies = self
            .operators
            .iter()
            .any(|operator| matches!(operator, Arithmetic::Multiply | Arithmetic::Divide));
        match self.inputs.as_slice() {
            _ if self.operators.is_empty() || self.operators.contains(&Arithmetic::Modulo) => false,
            [] => false,
            // What is added to a count is a count.
            _ if self.has_count && !multiplies => false,
            // One value and whole constants is how counters look: `@depth + 1`.
            [(_, _, false)] if multiplies => {
                self.others > 0 || !self.constants.iter().all(is_power_of_two)
            }
            [(_, _, false)] => self.constants.iter().any(|constant| constant.fract() != 0.0),
            _ => true,
        }
    }

    /// Edits that cast every input to a decimal, if they all stand untyped in the expression at `scope`.
    pub fn casts(
        &self,
        analysis: &Analysis<'a>,
        whole: &Expr,
        scope: &Scope<'a>,
    ) -> Option<Vec<Edit>> {
        let constructor =
            format!("{}:decimal(", scope.prefix_of(ns::XS).filter(|_| !scope.language.is_v1())?);
        let cast = |(input, home, summed): &(&'a Expr, Scope<'a>, bool)| {
            let is_here = std::ptr::eq(home.site, scope.site)
                && whole.span.covers(input.span)
                && analysis.type_of(input, home).is(AtomicType::Untyped);
            match (&input.kind, summed) {
                _ if !is_here => None,
                (_, false) => edit::wrap(scope, input, &constructor, ")"),
                (
                    Kind::Step(_)
                    | Kind::Path(_)
                    | Kind::Filter(..)
                    | Kind::Variable(_)
                    | Kind::Sequence(_),
                    true,
                ) => edit::wrap(scope, input, "", &format!("/{constructor}.)")),
                _ => None,
            }
        };
        Some(self.inputs.iter().map(cast).collect::<Option<Vec<_>>>()?.concat())
            .filter(|_| self.others == 0)
    }
}

fn is_input<'a>(analysis: &Analysis<'a>, expr: &'a Expr, scope: &Scope<'a>) -> bool {
    analysis.type_of(expr, scope).is(AtomicType::Untyped) && !names_a_count(expr, scope)
}
