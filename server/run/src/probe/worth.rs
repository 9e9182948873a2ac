//! Which faults on a changed input are worth a warning. Every calculation goes wrong on some valid
//! document, so the change has to be one that the code was meant to cope with.

use std::collections::BTreeSet;

use bigdecimal::BigDecimal;
use num_traits::{Signed, Zero};
use numpic_base::value::Code;
use numpic_eval::{Act, Calculation, Symptom};
use numpic_model::project::Location;

use super::allowed::Allowed;
use super::change::Change;
use super::numbers::{is_everyday, needed_decimals, parse};
use super::outline::{Class, Id};
use super::trial::Seen;
use crate::{Fault, FaultKind, Program};

/// Whether it is only how the message of an assertion writes a number.
pub fn is_cosmetic(fault: &Fault, program: &Program) -> bool {
    let is_slight = match &fault.kind {
        FaultKind::Printed { symptom, .. } => *symptom != Symptom::NonFinite,
        kind => matches!(kind, FaultKind::Asymmetric { .. }),
    };
    is_slight && program.is_in_message(&fault.location)
}

/// The decimals of an ordinary amount of money.
const CENTS: u32 = 2;

/// What is known of the run that has a fault.
pub struct Evidence<'e> {
    pub changes: &'e [Change],
    pub allowed: &'e Allowed<'e>,
    /// What the numeric expressions have read, the inner ones before the outer.
    pub seen: &'e [Seen],
    /// The classes of the parts that are multiplied with others.
    pub factors: &'e BTreeSet<Class>,
}

/// A number that a change has put into a part.
type NewNumber = (Id, BigDecimal);

impl Evidence<'_> {
    fn class(&self, id: Id) -> Class {
        self.allowed.outline.parts[id].class
    }

    fn has_usual_decimals(&self, (id, number): &NewNumber) -> bool {
        self.allowed.has_usual_decimals(*id, number)
    }

    /// Whether the faulty expression adds or subtracts a part before it does anything else to it.
    fn is_term(&self, id: Id, fault: &Location) -> bool {
        let calculation = |one: &Seen| match one.act {
            Act::Calculates(calculation, _)
                if one.location.path == fault.path
                    && fault.span.covers(one.location.span)
                    && one.parts.iter().any(|&other| self.class(other) == self.class(id)) =>
            {
                Some(calculation)
            }
            _ => None,
        };
        let first = self.seen.iter().find_map(calculation);
        matches!(first, Some(Calculation::Aggregate | Calculation::Other))
    }

    /// Whether it is a fraction of a cent in a sum. Code rounds a price because that may have more
    /// decimals. It rounds a sum of whole cents only to remove the noise of doubles.
    fn is_odd_term(&self, own @ (id, number): &NewNumber, fault: &Location) -> bool {
        needed_decimals(number) > CENTS && !self.has_usual_decimals(own) && self.is_term(*id, fault)
    }

    /// Only a numeric type or an input tells an amount from a duration, which is never negative.
    fn has_known_sign(&self, (id, number): &NewNumber) -> bool {
        !number.is_negative()
            || self.allowed.value_schema(*id).is_some_and(|schema| !schema.allows(*id, "a word"))
            || self.allowed.shown(*id).is_some_and(|shown| shown.has_negative)
    }

    /// Whether a number looks wrong when it is printed as `zero`, as a price does.
    fn must_not_vanish(&self, own @ (id, _): &NewNumber, zero: &str) -> bool {
        if self.allowed.most_decimals(*id).is_some() || self.factors.contains(&self.class(*id)) {
            return true;
        }
        let is_zero_usual = self.allowed.shown(*id).is_some_and(|shown| shown.has_zero);
        // With more decimals than money has, a picture shows where the author wants to cut.
        let is_cut_chosen = zero.matches(char::is_numeric).count() > 1 + CENTS as usize;
        self.has_usual_decimals(own) && !is_zero_usual && !is_cut_chosen
    }

    pub fn is_worth_telling(&self, Fault { kind, location, .. }: &Fault) -> bool {
        let values = self.changes.iter().filter_map(Change::value);
        let numbers = Vec::from_iter(values.filter_map(|(id, text)| Some((id, parse(text)?))));
        let are_everyday = numbers.iter().all(|(_, number)| is_everyday(number));
        let are_usual = || are_everyday && numbers.iter().all(|it| self.has_usual_decimals(it));
        match kind {
            // Without a schema, digits that a cast refuses show that the part is no amount.
            FaultKind::Fails { code: Code::FORG0001, .. } => {
                numbers.iter().all(|(id, _)| self.allowed.value_schema(*id).is_some())
            }
            FaultKind::Fails { .. } | FaultKind::Undefined { .. } => true,
            // Totals are often off by exactly a cent, and hardly ever by exactly one euro.
            FaultKind::Verdict { has_whole_tolerance: true, .. } => false,
            FaultKind::Verdict { .. } | FaultKind::Rounding { .. } => {
                are_everyday && !numbers.iter().any(|it| self.is_odd_term(it, location))
            }
            FaultKind::Asymmetric { .. } => {
                are_usual() && numbers.iter().all(|it| self.has_known_sign(it))
            }
            FaultKind::Printed { symptom, value, text } => match symptom {
                Symptom::NonFinite | Symptom::Exponent => true,
                Symptom::Drift(_) => are_usual(),
                Symptom::NegativeZero => {
                    // Any product gives one if a factor becomes zero just as another turns negative.
                    let has = |test: fn(&BigDecimal) -> bool| numbers.iter().any(|it| test(&it.1));
                    let is_chance = has(BigDecimal::is_zero) && has(BigDecimal::is_negative);
                    are_usual() && !is_chance && numbers.iter().all(|it| self.has_known_sign(it))
                }
                // A result may round to zero. This is about a number that is printed as it stands.
                Symptom::Vanished => numbers.iter().any(|own @ (_, number)| {
                    parse(value).as_ref() == Some(number) && self.must_not_vanish(own, text)
                }),
            },
        }
    }
}
