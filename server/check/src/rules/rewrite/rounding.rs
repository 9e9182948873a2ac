//! The code for each way of rounding, in each version of XPath.

use numpic_base::syntax::{Expr, Kind};
use numpic_base::value::{AtomicType, Rounding};
use numpic_eval::{Node, Scope};

use super::{HOLE, Rewrite, as_factor, enclosed, is_primary};
use crate::rules::edit;
use crate::semantics::Semantics;

/// The decimals that a double keeps when its error is rounded away. With more, the error of a large
/// amount would stay.
pub const TRUSTED_DECIMALS: u32 = 6;

pub fn power_of_ten(places: u32) -> String {
    format!("1{}", "0".repeat(places as usize))
}

/// The template of a value times a power of ten, with the error of its doubles rounded away.
pub fn without_error(value: &Expr, places: u32, scope: &Scope) -> String {
    let factor = as_factor(value);
    match (scope.language.is_v1(), places) {
        (true, _) => {
            let [up, down] = [places + TRUSTED_DECIMALS, TRUSTED_DECIMALS].map(power_of_ten);
            format!("round({factor} * {up}) div {down}")
        }
        (false, 0) => format!("round-half-to-even({HOLE}, {TRUSTED_DECIMALS})"),
        (false, _) => {
            format!("round-half-to-even({factor} * {}, {TRUSTED_DECIMALS})", power_of_ten(places))
        }
    }
}

/// A value that is to be rounded to some decimals.
#[derive(Clone, Copy)]
pub struct Rounded<'a> {
    pub value: &'a Expr,
    pub places: u32,
    /// Whether a half may be off by the error of a double.
    may_drift: bool,
}

impl<'a> Rounded<'a> {
    pub fn new(
        semantics: &Semantics<'a>,
        value: &'a Expr,
        places: u32,
        scope: &Scope<'a>,
    ) -> Rounded<'a> {
        let is_exact =
            semantics.type_of(value, scope).is(AtomicType::Decimal) && !scope.language.is_v1();
        let is_read = semantics.type_of(value, scope).is(AtomicType::Untyped);
        Rounded { value, places, may_drift: !(is_exact || (is_read && places == 0)) }
    }

    /// For a call of `round` or `round-half-to-even`: what it rounds, and how.
    pub fn of_call(
        semantics: &Semantics<'a>,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Option<(Rounded<'a>, Rounding)> {
        let call = semantics.call_of(expr, scope, &["round", "round-half-to-even"])?;
        let constant = |index: usize| {
            Some(semantics.atomic(&call.arguments.get(index)?.value, scope)?.to_string())
        };
        let places = if call.arguments.len() > 1 {
            constant(1)?.parse().ok().filter(|it| *it <= 12)?
        } else {
            0
        };
        let mode = match (call.name.local(), call.arguments.len()) {
            _ if call.arguments.iter().any(|it| it.keyword.is_some()) => return None,
            ("round", 3) => {
                Rounding::NAMED.iter().find(|(name, _)| constant(2).as_deref() == Some(name))?.1
            }
            ("round", _) => Rounding::HalfToCeiling,
            _ => Rounding::HalfToEven,
        };
        Some((Rounded::new(semantics, &call.arguments.first()?.value, places, scope), mode))
    }

    /// Whether a value is a rounding, or one that is scaled back as in `round($a * 100) div 100`.
    pub fn is_rounded(semantics: &Semantics<'a>, value: &'a Expr, scope: &Scope<'a>) -> bool {
        match &value.unwrapped().kind {
            Kind::Binary(it) if matches!(it.right.kind, Kind::Number(_)) => {
                Rounded::is_rounded(semantics, &it.left, scope)
            }
            _ => Rounded::of_call(semantics, value.unwrapped(), scope).is_some(),
        }
    }

    /// The same, with the value taken as the code has it, even if it is a double.
    pub fn as_it_is(self) -> Rounded<'a> {
        Rounded { may_drift: false, ..self }
    }

    /// The template that rounds to a whole number, and whether it needs parentheses beside `div`.
    fn whole(&self, scaled: &str, mode: Rounding, scope: &Scope) -> Option<(String, bool)> {
        let operand = if scaled == HOLE { as_factor(self.value) } else { scaled.into() };
        Some(match (mode, scope.language.is_v1()) {
            (Rounding::HalfToCeiling, _) => (format!("round({scaled})"), false),
            (Rounding::HalfToEven, false) => (format!("round-half-to-even({scaled})"), false),
            (Rounding::HalfToEven, true) => {
                (format!("round({scaled}) - (({operand} + 1.5) mod 2 = 0)"), true)
            }
            (Rounding::HalfAwayFromZero, false) => {
                (format!("round(abs({scaled})) * (if ({operand} < 0) then -1 else 1)"), false)
            }
            (Rounding::HalfAwayFromZero, true) => {
                (format!("round({scaled}) - ({operand} mod 1 = -0.5)"), true)
            }
            (Rounding::TowardZero, _) => (format!("{operand} - {operand} mod 1"), true),
            _ => return None,
        })
    }

    /// The code that rounds it in one of four ways: half up, half to even, half away from zero, or
    /// towards zero. It comes with whether it is a single call.
    fn template(&self, mode: Rounding, scope: &Scope) -> Option<(String, bool)> {
        let (places, power) = (self.places, power_of_ten(self.places));
        if scope.language.is_v4() && !self.may_drift {
            let (name, _) = Rounding::NAMED.iter().find(|(_, it)| *it == mode)?;
            return Some((format!("round({HOLE}, {places}, {})", edit::string(scope, name)), true));
        } else if mode == Rounding::HalfToEven
            && places > 0
            && !self.may_drift
            && !scope.language.is_v1()
        {
            return Some((format!("round-half-to-even({HOLE}, {places})"), true));
        }
        let scaled = match (self.may_drift, places) {
            (true, _) => without_error(self.value, places, scope),
            (false, 0) => HOLE.into(),
            (false, _) => format!("{} * {power}", as_factor(self.value)),
        };
        let (whole, is_sum) = self.whole(&scaled, mode, scope)?;
        let is_call = mode == Rounding::HalfToCeiling || (mode == Rounding::HalfToEven && !is_sum);
        Some(match (places, is_sum) {
            (0, _) => (whole, is_call),
            (_, true) => (format!("({whole}) div {power}"), false),
            (_, false) => (format!("{whole} div {power}"), false),
        })
    }

    /// Writes that code in place of the call at a node, which rounds the value.
    pub fn replace_call(&self, rewrite: &mut Rewrite, node: &Node, mode: Rounding) -> Option<()> {
        let (template, is_call) = self.template(mode, node.scope)?;
        let template =
            if is_call && is_primary(node.expr) { template } else { enclosed(node, &template) };
        rewrite.fill(node.scope, node.expr.span, self.value.span, &template)
    }

    /// Writes that code around the value, which is an argument.
    pub fn wrap_argument(
        &self,
        rewrite: &mut Rewrite,
        scope: &Scope,
        mode: Rounding,
    ) -> Option<()> {
        rewrite.wrap(scope, self.value, &self.template(mode, scope)?.0)
    }
}
