//! Carries the exact value through each operation, and notices where it leads elsewhere.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use numpic_base::syntax::{Expr, Kind};
use numpic_base::text::trim;
use numpic_base::value::{
    Arithmetic, Atomic, AtomicType, Comparison, Fraction, Number, Outcome, Processor, Rounding,
    Shadow, ShortDecimal, cast, decimal, shadow,
};

use super::{EventKind, MARK, Mode, Spot, Watch};
use crate::{Evaluator, Item, Scope, Sequence};

/// The steps that working with a fraction costs, if it is too long for machine words.
const BIG_FRACTION_STEPS: usize = 40;

/// Whether a number is a whole one that a double holds exactly.
fn is_small_whole(value: &Atomic) -> bool {
    let is_small = |value: f64| value.fract() == 0.0 && value.abs() < 1e15;
    match value {
        Atomic::Number(number @ (Number::Double(_) | Number::Integer(..)), _) => {
            value.drift().is_none() && value.meaning_is_known() && is_small(number.to_f64())
        }
        _ => false,
    }
}

/// Whether it is a double or a float, or comes from one.
pub(super) fn is_inexact(value: &Atomic) -> bool {
    value.shadow().is_some() || value.as_number().is_some_and(|it| it.floating().is_some())
}

/// Whether its text may have an exponent, a sign on zero, or no digits.
fn is_striking(number: &Number) -> bool {
    number.floating().is_some_and(|value| {
        !(1e-5..1e6).contains(&value.abs()) && (value != 0.0 || value.is_sign_negative())
    })
}

fn reads_data(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Variable(_)
        | Kind::ContextItem
        | Kind::Step(_)
        | Kind::Path(_)
        | Kind::Filter(..) => true,
        Kind::Call(call) => {
            call.arguments.is_empty()
                || call.name.text.contains(':') && !call.name.text.starts_with("xs")
        }
        _ => false,
    }
}

/// The texts of the paths and the variables that an operand is made of.
fn sources<'a>(expr: &'a Expr, scope: &Scope<'a>) -> BTreeSet<&'a str> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            Kind::Call(call) if call.arguments.is_empty() => found.extend(["."]),
            Kind::Call(_) => expr.each_child(|child| pending.push(child)),
            _ if reads_data(expr) => found.extend([scope.text(expr.span)]),
            _ => expr.each_child(|child| pending.push(child)),
        }
    }
    found
}

/// Whether a comparison sets a value against itself, as `$x != $x` and `floor(a) = a` do.
fn tests_itself(spot: &Spot) -> bool {
    let Some(binary) = spot.expr.as_binary() else { return false };
    sources(&binary.left, &spot.scope) == sources(&binary.right, &spot.scope)
}

impl<'a> Evaluator<'a> {
    /// A double or a float that was read from text, which may have more digits than it holds.
    fn read_from(&self, text: &str, number: Number, processor: Processor) -> Atomic {
        let is_short = text.len() <= if number.kind() == AtomicType::Float { 6 } else { 15 };
        if self.watch().is_none() || (is_short && processor.is_modern()) {
            return number.into();
        } else if let (Some(short), Number::Double(value)) = (ShortDecimal::read(text), &number) {
            let is_nearest = short.nearest() == *value;
            return if is_nearest {
                number.into()
            } else {
                number.standing_for(short.exact(), &[])
            };
        }
        match decimal::parse(trim(text)) {
            Ok(Some(written)) => number.standing_for(Fraction::of(&written), &[]),
            _ => number.into(),
        }
    }

    /// `number()`, with the shadow.
    pub(crate) fn number_of(&self, value: Option<&Atomic>, scope: &Scope) -> Atomic {
        let number = Number::Double(self.to_double(value, scope));
        match value {
            Some(Atomic::Text(text, _)) => self.read_from(text, number, self.processor(scope)),
            Some(same @ Atomic::Number(Number::Double(_), _)) => same.clone(),
            Some(other @ Atomic::Number(..)) => self.converted(number, other),
            _ => number.into(),
        }
    }

    /// The total of some nodes, if each has a short decimal. No step of such a sum has anything to
    /// note, so only the last needs a shadow.
    pub(crate) fn sum_of_nodes(&self, items: &[Item], scope: &Scope) -> Option<Atomic> {
        let read = self.processor(scope).model().read_short;
        let term = |item: &Item| {
            ShortDecimal::read(
                item.as_node().filter(|it| it.is_untyped() && it.unknown_text().is_none())?.text(),
            )
        };
        let (sum, exact) = ShortDecimal::total(items.iter().map(term), read)?;
        self.spend(items.len() / 2).ok()?;
        Some(match self.watch() {
            Some(_) => Number::Double(sum).standing_for(Some(exact), &[]),
            None => Atomic::double(sum),
        })
    }

    /// `number()` for an operand of a comparison in 1.0. That a word equals no number is as meant.
    pub(crate) fn compared_number(
        &self,
        value: &Atomic,
        comparison: Comparison,
        scope: &Scope,
    ) -> Atomic {
        let is_word =
            value.as_text().is_some_and(|text| trim(text).starts_with(char::is_alphabetic));
        match self.number_of(Some(value), scope) {
            Atomic::Number(number, _)
                if is_word && number.is_nan() && !comparison.is_ordering() =>
            {
                number.with_shadow(Shadow::Meant)
            }
            number => number,
        }
    }

    /// A number as another type.
    fn converted(&self, number: Number, from: &Atomic) -> Atomic {
        let is_lossless = from.shadow().is_none()
            && from.as_number().is_some_and(|from| from.floating().is_none() && from.size() <= 15)
            && number.kind() != AtomicType::Float;
        if self.watch().is_none() || is_lossless {
            return number.into();
        }
        number.standing_for(from.meaning(), &[from])
    }

    /// A cast, with the shadow.
    pub(crate) fn convert(
        &self,
        value: &Atomic,
        target: AtomicType,
        scope: &Scope<'a>,
    ) -> Outcome<Atomic> {
        let unmarked =
            value.as_text().filter(|_| target.is_numeric()).and_then(|it| it.strip_suffix(MARK));
        let value = &unmarked.map_or(Cow::Borrowed(value), |it| Cow::Owned(Atomic::untyped(it)));
        let (value, result) = (&**value, cast(value, target)?);
        if self.watch().is_none() || value.kind() == target {
            return Ok(result);
        }
        result.as_text().inspect(|text| self.note_cast(value, text, scope));
        Ok(match (value, result) {
            (Atomic::Text(text, _), Atomic::Number(number, _)) if number.floating().is_some() => {
                self.read_from(text, number, Processor::W3c)
            }
            (Atomic::Number(..), Atomic::Number(whole @ Number::Integer(..), _)) => {
                self.watch_rounding(value, whole, 0, Rounding::TowardZero, scope)
            }
            (Atomic::Number(..), Atomic::Number(number, _)) => self.converted(number, value),
            (Atomic::Number(..), Atomic::Text(text, kind)) => {
                Atomic::Text(self.watch_text(value, text.to_string(), Processor::W3c).into(), kind)
            }
            (_, result) => result,
        })
    }

    /// The result of an operation that is exact in doubles too.
    pub(crate) fn carried(
        &self,
        result: Number,
        operand: &Atomic,
        operation: impl FnOnce(Fraction) -> Fraction,
    ) -> Atomic {
        match operand.shadow() {
            None => result.into(),
            Some(_) => result.standing_for(operand.meaning().map(operation), &[operand]),
        }
    }

    /// The result of a function such as `math:sqrt`. A short one of exact operands is exact.
    pub(crate) fn irrational<'v>(
        &self,
        result: Atomic,
        mut operands: impl Iterator<Item = &'v Atomic>,
    ) -> Atomic {
        let Atomic::Number(number, _) = &result else { return result };
        let is_short = || number.shortest().is_none_or(|digits| digits.normalized().digits() <= 12);
        let is_exact = |operand: &Atomic| operand.drift().is_none() && operand.meaning_is_known();
        if self.watch().is_none() || (operands.all(is_exact) && is_short()) {
            return result;
        }
        number.clone().standing_for(None, &[])
    }

    pub(crate) fn watch_calculation(
        &self,
        operator: Arithmetic,
        operands: [&Atomic; 2],
        result: Atomic,
        scope: &Scope<'a>,
    ) -> Outcome<Atomic> {
        let (Some(watch), Atomic::Number(number, _)) = (self.watch(), &result) else {
            return Ok(result);
        };
        let is_whole = operands.into_iter().chain([&result]).all(is_small_whole);
        if !operands.into_iter().any(is_inexact) || (is_whole && operator != Arithmetic::Divide) {
            return Ok(result);
        }
        if operands.iter().any(|one| one.is_non_finite()) {
            watch.note_here(scope, EventKind::Spread);
        }
        let [a, b] = operands;
        let meanings = a.meaning().and_then(|first| Some([first, b.meaning()?]));
        let exact = meanings.as_ref().and_then(|[a, b]| a.calculate(operator, b));
        let is_small = meanings.iter().flatten().chain(&exact).all(Fraction::is_small);
        self.spend(if is_small { 1 } else { BIG_FRACTION_STEPS })?;
        if operator != Arithmetic::IntegerDivide {
            return Ok(number.clone().standing_for(exact, &operands));
        }
        let Atomic::Number(quotient, _) = numpic_base::value::calculate(Arithmetic::Divide, a, b)?
        else {
            return Ok(result);
        };
        let quotient = quotient.standing_for(exact, &operands);
        Ok(self.watch_rounding(&quotient, number.clone(), 0, Rounding::TowardZero, scope))
    }

    pub(crate) fn watch_rounding(
        &self,
        operand: &Atomic,
        result: Number,
        places: i64,
        mode: Rounding,
        scope: &Scope<'a>,
    ) -> Atomic {
        let is_floating = operand.as_number().is_some_and(|number| number.floating().is_some());
        let Some(watch) = self.watch() else { return result.into() };
        self.read_rounded(operand, places, mode);
        if operand.shadow().is_none() && (places == 0 || !is_floating) {
            return result.into();
        }
        let exact = operand.meaning().and_then(|exact| exact.round(places, mode));
        let result = result.standing_for(exact, &[operand]);
        let (Atomic::Number(number, _), Some(Shadow::Off(exact))) = (&result, result.shadow())
        else {
            return result;
        };
        // Beyond its digits, a double is not rounded at all.
        if places > 0 && number.to_f64().abs() * 10f64.powi(places.min(99) as i32) >= 1e15 {
            return result;
        }
        if watch.spot(scope).is_some_and(|spot| watch.is_in(Mode::Exact, &spot)) {
            let right = Number::Decimal(exact.to_decimal().0).into();
            return cast(&right, number.kind()).unwrap_or(right);
        }
        let result = number.clone().with_shadow(Shadow::Blamed(exact.clone()));
        watch.note_here(
            scope,
            EventKind::Rounded { operand: operand.clone(), result: result.clone() },
        );
        result
    }

    /// The result of `round` in the mode of the run. `result` is what it has given.
    pub(crate) fn watch_half(
        &self,
        operand: &Atomic,
        result: Atomic,
        places: i64,
        scope: &Scope<'a>,
    ) -> Atomic {
        let is_negative = operand.as_number().is_some_and(Number::is_negative);
        let (Some(watch), true, None) = (self.watch(), is_negative, result.drift()) else {
            return result;
        };
        let other = || {
            let exact = operand.meaning()?;
            let [usual, away] = [Rounding::HalfToCeiling, Rounding::HalfAwayFromZero]
                .map(|it| exact.round(places, it));
            let away =
                Number::Decimal(away.filter(|it| Some(it) != usual.as_ref())?.to_decimal().0)
                    .into();
            cast(&away, result.kind()).ok()
        };
        let (Some(mirrored), Some(spot)) = (other(), watch.spot(scope)) else { return result };
        if watch.is_in(Mode::Mirrored, &spot) {
            return mirrored;
        }
        watch.note(
            &spot,
            EventKind::Asymmetric { operand: operand.clone(), result: result.clone(), mirrored },
        );
        result
    }

    /// Whether a comparison holds in the mode of the run.
    pub(crate) fn watch_comparison(
        &self,
        comparison: Comparison,
        operands @ [a, b]: [&Atomic; 2],
        holds: bool,
        scope: &Scope<'a>,
    ) -> bool {
        let Some(watch) = self.watch() else { return holds };
        let is_suspect = |one: &&Atomic| {
            one.is_non_finite() || one.drift().is_some() || one.kind() == AtomicType::Float
        };
        if !operands.iter().any(is_suspect) {
            return holds;
        }
        let Some(spot) = watch.spot(scope) else { return holds };
        if let Some(operand) = operands.into_iter().find(|one| one.is_non_finite()) {
            if operands.iter().any(|one| one.is_non_finite() && one.is_meant())
                || tests_itself(&spot)
            {
                return holds;
            }
            watch.note(&spot, EventKind::Undefined { holds, operand: operand.clone() });
            return holds != watch.is_in(Mode::Flipped, &spot);
        }
        if shadow::order(a, b).is_none_or(|order| comparison.holds(Some(order)) == holds) {
            return holds;
        }
        watch.note(&spot, EventKind::Drifted { holds, operands: [a.clone(), b.clone()] });
        holds != watch.is_in(Mode::Exact, &spot)
    }

    /// Remembers the operation that gave a number, if printing that may be a fault.
    pub(super) fn mark_origin(
        &self,
        watch: &Watch<'a>,
        value: &mut Sequence<'a>,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) {
        let Some(result @ Atomic::Number(number, _)) = value.single() else { return };
        let is_worth_a_look =
            result.drift().is_some() || (is_striking(number) && !result.is_meant());
        if !is_worth_a_look {
            return;
        }
        let shadow = Arc::new(match result.shadow() {
            _ if result.drift().is_none() && !expr.any(reads_data) => Shadow::Meant,
            shadow => shadow.cloned().unwrap_or(Shadow::Plain),
        });
        if !matches!(*shadow, Shadow::Meant) {
            watch.origins.add(&shadow, Spot { expr, scope: scope.clone() });
        }
        *value = Atomic::Number(number.clone(), Some(shadow)).into();
    }
}
