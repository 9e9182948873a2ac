//! The JDK compiles what it knows to be whole numbers to Java's `int`, which wraps around.

use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::value::{Arithmetic, Atomic, Outcome};
use numpic_model::host::Content;

use crate::library::Properties;
use crate::resolve::Referent;
use crate::{Evaluator, Scope, Sequence};

/// The expressions that are looked at to tell the type of one.
const BUDGET: usize = 2_000;

impl<'a> Evaluator<'a> {
    /// As [`Evaluator::java_int`], with so many expressions left to look at.
    fn int_within(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        given: i32,
        left: &mut usize,
    ) -> Option<i64> {
        *left = left.checked_sub(1)?;
        let mut inner = |expr, scope: &Scope<'a>| {
            limits::recurse(|| self.int_within(expr, scope, given, left))
                .map(|it| i64::from(it as i32))
        };
        match &expr.unwrapped().kind {
            // It reads 0 as a double, to keep the sign of -0.
            Kind::Number(_) => {
                let text = scope.text(expr.unwrapped().span);
                text.parse::<i32>().ok().filter(|&value| value != 0).map(i64::from)
            }
            Kind::Unary { negates: true, operand } => Some(-inner(operand, scope)?),
            Kind::Binary(binary) => {
                let Operator::Arithmetic(operator) = binary.operator else { return None };
                let apply = match operator {
                    Arithmetic::Add => i64::wrapping_add,
                    Arithmetic::Subtract => i64::wrapping_sub,
                    Arithmetic::Multiply => i64::wrapping_mul,
                    _ => return None,
                };
                let right = inner(&binary.right, scope)?;
                Some(apply(inner(&binary.left, scope)?, right))
            }
            Kind::Call(call) => {
                self.call_has(call, scope, Properties::COUNTS).then_some(given.into())
            }
            Kind::Variable(name) => {
                let Referent::Declared(found) = self.variable(&name.text, scope).0 else {
                    return None;
                };
                let (part_ref, binding) = found.certain().filter(|(_, it)| !it.is_parameter)?;
                let Content::Select(site) = binding.content else { return None };
                let site = part_ref.part().site(site);
                inner(site.expr()?, &self.scope(part_ref, site))
            }
            _ => None,
        }
    }

    /// For an expression of the type `int`: the result of its last step before that wraps around,
    /// if each count, position and length in it is `given`.
    pub fn java_int(&self, expr: &'a Expr, scope: &Scope<'a>, given: i32) -> Option<i64> {
        if !self.processor(scope).model().has_32_bit_integers {
            return None;
        }
        self.int_within(expr, scope, given, &mut { BUDGET })
    }

    /// Whether a literal is a whole number that the processor refuses to compile.
    pub fn is_too_long(&self, literal: &Expr, scope: &Scope) -> bool {
        let text = scope.text(literal.span);
        self.processor(scope).model().has_32_bit_integers
            && text.bytes().all(|byte| byte.is_ascii_digit())
            && text.parse::<i64>().is_err()
    }

    /// The result of an operator as the processor has it.
    pub(super) fn in_32_bits(
        &self,
        result: Sequence<'a>,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        if !self.processor(scope).model().has_32_bit_integers {
            return Ok(result);
        }
        let Some(value) = result.single().and_then(Atomic::as_number).map(|it| it.to_f64()) else {
            return Ok(result);
        };
        let fits = f64::from(value as i32).to_bits() == value.to_bits();
        if fits || self.java_int(expr, scope, 1).is_none() {
            return Ok(result);
        }
        let exact = match expr.as_binary() {
            // The double has lost the last digits of such a product.
            Some(product) if value.abs() >= EXACT => {
                let factor = |side| -> Outcome<i64> {
                    let value = self.unrecorded(|| self.eval(side, scope))?;
                    Ok(self.to_double(value.single(), scope) as i64)
                };
                factor(&product.left)?.wrapping_mul(factor(&product.right)?)
            }
            _ => value as i64,
        };
        Ok(Atomic::double((exact as i32).into()).into())
    }
}
