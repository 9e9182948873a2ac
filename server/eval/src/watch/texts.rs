//! Notices what is amiss when a number becomes text.

use std::rc::Rc;

use bigdecimal::BigDecimal;
use num_traits::{Signed, Zero};
use numpic_base::picture::{DecimalFormat, Property};
use numpic_base::syntax::{Expr, Kind};
use numpic_base::value::{Atomic, Number, Outcome, Processor, Rounding, Shadow, decimal};

use super::{Event, EventKind, MARK, Mode, Passing, Spot, Symptom, Watch};
use crate::library::Properties;
use crate::{Evaluator, Scope};

/// The steps that it costs to write the exact value of a double beside its own 17 digits.
const EXACT_TEXT_STEPS: usize = 20;

/// The exact value as a number of the same type, if a reader would tell the two apart.
fn exact_like(value: &Atomic) -> Option<Number> {
    let (exact, is_whole) = value.drift()?.to_decimal();
    match value.as_number()? {
        _ if !is_whole => None,
        Number::Double(_) if exact.digits() <= 15 => {
            Some(Number::Double(decimal::to_double(&exact)))
        }
        Number::Float(_) if exact.digits() <= 6 => Some(Number::Float(decimal::to_float(&exact))),
        _ if exact.fractional_digit_count() > 12 => None,
        _ => Some(Number::Decimal(exact)),
    }
}

/// The text of the exact value of a number that has drifted.
pub(super) fn exact_text(value: &Atomic, processor: Processor) -> Option<String> {
    Some(match exact_like(value)? {
        exact @ Number::Decimal(_) => exact.to_string(),
        exact => processor.write(&exact),
    })
}

/// What `format-number` gives when nothing is lost to doubles.
fn exact_format(
    value: &Atomic,
    processor: Processor,
    format: &dyn Fn(&Number) -> Outcome<String>,
) -> Option<String> {
    let exact = value.meaning()?.to_decimal().0;
    if processor.is_modern() {
        return format(&Number::Decimal(exact)).ok();
    }
    // The others format only doubles.
    let written = |number: &BigDecimal| format(&Number::Double(decimal::to_double(number))).ok();
    let (digits, scale) = exact.as_bigint_and_scale();
    // A half ends in a 5 that the picture does not show.
    if exact.digits() > 12 || !(&*digits % 5u8).is_zero() {
        return value.drift().and_then(|_| written(&exact));
    }
    let further = |units: i32| written(&BigDecimal::new(&*digits + digits.signum() * units, scale));
    let below = further(-1)?;
    if further(-2)? != below {
        return written(&exact);
    }
    let is_even = below.bytes().rfind(u8::is_ascii_digit).is_some_and(|it| it % 2 == 0);
    if is_even && !processor.model().rounds_halves_up { Some(below) } else { further(1) }
}

/// A number that becomes a text which is amiss.
struct Writing<'w, 'a> {
    spot: Spot<'a>,
    /// The expression that has given the number.
    operand: &'a Expr,
    value: &'w Atomic,
    text: String,
    /// The text of the exact value, if that is another.
    exact: Option<String>,
}

impl<'a> Evaluator<'a> {
    /// The caller that is to blame for a text. An exponent or a negative zero is up to the code that
    /// writes it, and so is a rounding of a number that has not drifted.
    fn caller_of(&self, writing: &Writing<'_, 'a>, symptom: Option<&Symptom>) -> Option<Spot<'a>> {
        let passing = match symptom? {
            Symptom::NonFinite => Passing::Calculated,
            Symptom::Vanished => Passing::Unchanged,
            Symptom::Drift(_) if writing.value.drift().is_some() => Passing::Unchanged,
            _ => return None,
        };
        self.passed_by(&Spot { expr: writing.operand, scope: writing.spot.scope.clone() }, passing)
    }

    /// Notes the symptom of a text, if it has one, and returns the text as the mode of the run has it.
    fn note_written(
        &self,
        watch: &Watch<'a>,
        writing: Writing<'_, 'a>,
        symptom: Option<Symptom>,
    ) -> String {
        let caller = self.caller_of(&writing, symptom.as_ref()).map(Rc::new);
        let Writing { spot, value, text, exact, .. } = writing;
        let key = (spot.key(), caller.as_deref().map(Spot::key));
        if let Some(exact) = exact.filter(|_| watch.applies(Mode::Exact, key)) {
            return exact;
        }
        let Some(symptom) = symptom else { return text };
        let kind = EventKind::Written { symptom, value: value.clone(), text: text.clone() };
        watch.keep(Event { spot, caller, kind, is_held: false });
        if watch.applies(Mode::Marked, key) { format!("{text}{MARK}") } else { text }
    }

    /// The text of a number in the mode of the run.
    pub(crate) fn watch_text(&self, value: &Atomic, text: String, processor: Processor) -> String {
        let (Some(watch), Atomic::Number(number, Some(shadow))) = (self.watch(), value) else {
            return text;
        };
        let Some(spot) = watch.origins.get(shadow) else { return text };
        // If this uses up the budget, the next evaluation reports the limit.
        self.spend(EXACT_TEXT_STEPS).ok();
        let exact = exact_text(value, processor).filter(|exact| *exact != text);
        let symptom = match &exact {
            _ if value.is_non_finite() => Some(Symptom::NonFinite),
            Some(exact) if matches!(**shadow, Shadow::Off(_)) => {
                Some(Symptom::Drift(exact.clone()))
            }
            _ if text.contains(['E', 'e']) => Some(Symptom::Exponent),
            _ => (number.is_zero() && text.starts_with('-')).then_some(Symptom::NegativeZero),
        };
        self.note_written(watch, Writing { operand: spot.expr, spot, value, text, exact }, symptom)
    }

    /// The same for `format-number`, where `format` applies the picture.
    pub(crate) fn watch_format(
        &self,
        value: &Atomic,
        text: String,
        symbols: &DecimalFormat,
        format: &dyn Fn(&Number) -> Outcome<String>,
        scope: &Scope<'a>,
    ) -> String {
        let (Some(watch), Some(number)) = (self.watch(), value.as_number()) else { return text };
        let (Some(spot), false) = (watch.spot(scope), value.is_meant()) else { return text };
        let processor = self.processor(scope);
        if watch.options.reads {
            let fraction = text.rsplit_once(symbols.rendition(Property::DecimalSeparator));
            let places = fraction.map_or(0, |(_, it)| it.matches(char::is_numeric).count());
            self.read_rounded(value, places as i64, Rounding::HalfToEven);
        }
        let may_differ = value.drift().is_some() || !processor.is_modern();
        let exact = if may_differ { exact_format(value, processor, format) } else { None };
        let exact = exact.filter(|exact| *exact != text);
        if let Some(call) =
            watch.formatting.latest.borrow_mut().as_mut().filter(|_| watch.is_recording())
        {
            call.exact.clone_from(&exact);
        }
        let is_like = |zero: f64| {
            number.to_f64().abs() < 1.0 && format(&Number::Double(zero)).is_ok_and(|it| it == text)
        };
        let symptom = match &exact {
            _ if value.is_non_finite() => {
                let property = if number.is_nan() { Property::NaN } else { Property::Infinity };
                (symbols.rendition(property) == property.default_value())
                    .then_some(Symptom::NonFinite)
            }
            _ if is_like(-0.0) && !is_like(0.0) => Some(Symptom::NegativeZero),
            Some(exact) if !matches!(value.shadow(), Some(Shadow::Blamed(_))) => {
                Some(Symptom::Drift(exact.clone()))
            }
            _ => (is_like(0.0) && value.meaning().is_some_and(|it| !it.is_zero()))
                .then_some(Symptom::Vanished),
        };
        let first = spot.expr.as_call().and_then(|call| call.arguments.first());
        let operand = first.map_or(spot.expr, |argument| &argument.value);
        self.note_written(watch, Writing { spot, operand, value, text, exact }, symptom)
    }

    /// Code that looks for the text `NaN` has made that text on purpose.
    pub(super) fn note_test_for_nan(&self, watch: &Watch<'a>, expr: &'a Expr, scope: &Scope<'a>) {
        let mut events = watch.events.borrow_mut();
        let Some(EventKind::Written { symptom: Symptom::NonFinite, text, .. }) =
            events.last().map(|event| &event.kind)
        else {
            return;
        };
        let is_test = match &expr.kind {
            Kind::Binary(binary) => binary.operator != numpic_base::syntax::Operator::Concat,
            Kind::Call(call) => self.call_has(call, scope, Properties::SEARCHES_TEXT),
            _ => false,
        };
        let start: String = text.chars().filter(char::is_ascii_alphabetic).take(2).collect();
        let mut names_it = false;
        expr.each_child(|operand| {
            let is_it =
                |one: &Expr| matches!(&one.kind, Kind::String(it) if it.value.contains(&start));
            names_it |= is_test
                && matches!(operand.kind, Kind::String(_) | Kind::Sequence(_))
                && operand.any(is_it);
        });
        if names_it {
            events.pop();
        }
    }
}
