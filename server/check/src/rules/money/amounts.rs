//! Takes double arithmetic apart into the amounts that it works on.

use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::value::{Arithmetic, Atomic, AtomicType};
use numpic_eval::Scope;

use crate::rules::words::names_a_count;
use crate::semantics::Semantics;

/// What is known of some arithmetic.
#[derive(Default)]
pub struct Amounts {
    /// For each operand that is a double and may have decimals, whether it is summed.
    inputs: Vec<bool>,
    /// The constants.
    constants: Vec<f64>,
    /// The number of other operands.
    others: usize,
    /// Whether one of the others is a count or a position.
    has_count: bool,
    operators: Vec<Arithmetic>,
}

/// An operand that is still to be taken apart, and whether it is summed.
type Pending<'a> = (&'a Expr, Scope<'a>, bool);

impl Amounts {
    pub fn of<'a>(semantics: &Semantics<'a>, expr: &'a Expr, scope: &Scope<'a>) -> Amounts {
        let mut amounts = Amounts::default();
        let mut pending = vec![(expr, scope.clone(), false)];
        while amounts.operators.len() < numpic_base::limits::AMOUNT_TERMS
            && let Some(operand) = pending.pop()
        {
            amounts.add(semantics, operand, &mut pending);
        }
        amounts
    }

    fn add<'a>(
        &mut self,
        semantics: &Semantics<'a>,
        operand: Pending<'a>,
        pending: &mut Vec<Pending<'a>>,
    ) {
        let (written, written_in, summed) = operand;
        if let Some(Atomic::Number(constant, _)) = semantics.atomic(written, &written_in) {
            return self.constants.push(constant.to_f64());
        }
        let (expr, scope) = semantics.definition(written, &written_in);
        let found = semantics.type_of(expr, &scope);
        let is_double = found.is(AtomicType::Double);
        if is_double && is_rounded_to_decimals(semantics, expr, &scope) {
            self.inputs.push(summed);
        } else if let Kind::Binary(binary) = &expr.kind
            && let Operator::Arithmetic(operator) = binary.operator
            && is_double
        {
            self.operators.push(operator);
            pending.extend([(&binary.right, scope.clone(), summed), (&binary.left, scope, summed)]);
        } else if let Kind::Unary { operand, .. } = &expr.kind {
            pending.push((operand, scope, summed));
        } else if summed && is_double && computes_for_each(expr) {
            self.inputs.push(true);
        } else if summed && let Some((each, inner)) = for_each_item(expr, &scope) {
            pending.push((each, inner, true));
        } else if is_double && let Some(items) = argument(semantics, expr, &scope, &["sum", "avg"])
        {
            self.operators.push(Arithmetic::Add);
            pending.push((items, scope, true));
        } else {
            let converted = read_as_double(semantics, expr, &scope);
            if is_input(semantics, converted.unwrap_or(expr), &scope)
                && !names_a_count(written, &written_in)
            {
                self.inputs.push(summed);
            } else {
                self.others += 1;
                self.has_count |= found.is(AtomicType::Integer);
            }
        }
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
            [false] if multiplies => self.others > 0 || !self.constants.iter().all(is_power_of_two),
            [false] => self.constants.iter().any(|constant| constant.fract() != 0.0),
            _ => true,
        }
    }
}

fn argument<'a>(
    semantics: &Semantics<'a>,
    expr: &'a Expr,
    scope: &Scope<'a>,
    functions: &[&str],
) -> Option<&'a Expr> {
    Some(&semantics.call_of(expr, scope, functions)?.arguments.first()?.value)
}

/// What `number()` or a cast to `xs:double` is applied to.
fn read_as_double<'a>(
    semantics: &Semantics<'a>,
    expr: &'a Expr,
    scope: &Scope<'a>,
) -> Option<&'a Expr> {
    match semantics.cast_of(expr, scope) {
        Some((operand, AtomicType::Double)) => Some(operand),
        _ => argument(semantics, expr, scope, &["number"]),
    }
}

/// Whether it is `round(x * 100) div 100` or `round(x, 2)`, where `x` has amounts. The result is the
/// double nearest to a decimal, just as an amount that is read from text.
fn is_rounded_to_decimals<'a>(
    semantics: &Semantics<'a>,
    expr: &'a Expr,
    scope: &Scope<'a>,
) -> bool {
    let is_positive = |it: &'a Expr| {
        semantics
            .atomic(it, scope)
            .is_some_and(|it| it.as_number().is_some_and(|it| it.to_f64() >= 1.0))
    };
    let quotient =
        expr.as_binary().filter(|it| it.operator == Operator::Arithmetic(Arithmetic::Divide));
    let call = semantics.call_of(
        quotient.map_or(expr, |it| &it.left),
        scope,
        &["round", "round-half-to-even"],
    );
    let (value, scale) = match (call.map(|it| &it.arguments[..]), quotient) {
        (Some([value]), Some(quotient)) => (&value.value, &quotient.right),
        (Some([value, places]), None) => (&value.value, &places.value),
        _ => return false,
    };
    let has_amounts =
        || value.any(|it| is_input(semantics, it, scope) || matches!(it.kind, Kind::Variable(_)));
    is_positive(scale) && has_amounts()
}

/// What `line/number(.)`, `line ! number(.)` or a `for` gives for each item, with its scope.
fn for_each_item<'a>(expr: &'a Expr, scope: &Scope<'a>) -> Option<(&'a Expr, Scope<'a>)> {
    match &expr.kind {
        Kind::Path(steps) => match steps.as_slice() {
            [.., before, last] if last.as_call().is_some() && !names_a_count(before, scope) => {
                Some((last, scope.within(before)))
            }
            _ => None,
        },
        Kind::Binary(binary)
            if binary.operator == Operator::SimpleMap && !names_a_count(&binary.left, scope) =>
        {
            Some((&binary.right, scope.within(&binary.left)))
        }
        Kind::Flwor(flwor) if flwor.quantifier.is_none() => Some((
            &flwor.body,
            flwor.clauses.iter().fold(scope.clone(), |inner, it| inner.after(it)),
        )),
        _ => None,
    }
}

/// Whether it is a path such as `line/(@price * @count)`.
fn computes_for_each(expr: &Expr) -> bool {
    let Kind::Path(steps) = &expr.kind else { return false };
    steps.last().is_some_and(|last| last.as_binary().is_some())
}

fn is_input<'a>(semantics: &Semantics<'a>, expr: &'a Expr, scope: &Scope<'a>) -> bool {
    semantics.type_of(expr, scope).is(AtomicType::Untyped) && !names_a_count(expr, scope)
}
