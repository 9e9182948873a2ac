//! Which faults on a changed input are worth a warning. Every calculation goes wrong on some valid
//! document, so the change has to be one that the code was meant to cope with.

use std::collections::BTreeSet;

use bigdecimal::BigDecimal;
use num_traits::Signed;

use super::allowed::Allowed;
use super::change::Change;
use super::numbers::{self, is_everyday};
use super::outline::Class;
use crate::analysis::Symptom;
use crate::run::{Fault, FaultKind, Program};
use crate::value::Code;

/// Whether it is only how the message of an assertion writes a number.
pub fn is_cosmetic(fault: &Fault, program: &Program) -> bool {
    matches!(&fault.kind, FaultKind::Printed { symptom, .. } if *symptom != Symptom::NonFinite)
        && program.is_in_message(&fault.location)
}

/// `factors` are the classes of the parts that are multiplied with others.
pub fn is_worth_telling(
    kind: &FaultKind,
    changes: &[Change],
    allowed: &Allowed,
    factors: &BTreeSet<Class>,
) -> bool {
    let values = changes.iter().filter_map(Change::value);
    let numbers = Vec::from_iter(values.filter_map(|(id, text)| Some((id, numbers::parse(text)?))));
    let is_usual = |(id, number): &(_, _)| allowed.has_usual_decimals(*id, number);
    // Without a schema, nothing tells an amount from a duration, which is never negative.
    let has_known_sign = |(id, number): &(_, BigDecimal)| {
        !number.is_negative()
            || allowed.value_schema(*id).is_some()
            || allowed.shown(*id).is_some_and(|shown| shown.has_negative)
    };
    // Where an input has zero in a part, a printed zero does not look wrong.
    let is_zero_usual = |id| {
        allowed.most_decimals(id).is_none() && allowed.shown(id).is_some_and(|shown| shown.has_zero)
    };
    let are_everyday = numbers.iter().all(|(_, number)| is_everyday(number));
    match kind {
        // Without a schema, digits that a cast refuses show that the part is no amount.
        FaultKind::Fails { code: Code::FORG0001, .. } => {
            numbers.iter().all(|(id, _)| allowed.value_schema(*id).is_some())
        }
        FaultKind::Fails { .. } | FaultKind::Undefined { .. } => true,
        FaultKind::Verdict { .. } | FaultKind::Rounding { .. } => are_everyday,
        FaultKind::Printed { symptom, value, .. } => match symptom {
            Symptom::NonFinite | Symptom::Exponent => true,
            Symptom::Drift(_) => are_everyday && numbers.iter().all(is_usual),
            Symptom::NegativeZero => {
                are_everyday && numbers.iter().all(|own| is_usual(own) && has_known_sign(own))
            }
            // A result may round to zero. A price that does makes its line look wrong.
            Symptom::Vanished => numbers.iter().any(|own @ (id, number)| {
                numbers::parse(value).as_ref() == Some(number)
                    && !is_zero_usual(*id)
                    && (is_usual(own) || factors.contains(&allowed.outline.parts[*id].class))
            }),
        },
    }
}
