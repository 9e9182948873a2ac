//! A fault of a run, in words.

use super::*;
use crate::analysis::Symptom;
use crate::run::{Fault, FaultKind};
use crate::text::quoted;

pub(super) fn rule(kind: &FaultKind) -> &'static Rule {
    match kind {
        FaultKind::Fails { .. } => &FAILS_ON_INPUT,
        FaultKind::Undefined { .. } => &NAN_ON_INPUT,
        FaultKind::Verdict { .. } | FaultKind::Rounding { .. } => &DRIFT_ON_INPUT,
        FaultKind::Printed { symptom, .. } => match symptom {
            Symptom::NonFinite => &NAN_ON_INPUT,
            Symptom::Drift(_) => &DRIFT_ON_INPUT,
            Symptom::Exponent => &PRINTED_EXPONENT,
            Symptom::NegativeZero => &PRINTED_NEGATIVE_ZERO,
            Symptom::Vanished => &PRINTED_AS_ZERO,
        },
    }
}

/// What follows the name of the input.
pub(super) fn predicate(fault: &Fault) -> String {
    let what = match &fault.kind {
        FaultKind::Fails { message, .. } => format!("this fails: {message}"),
        FaultKind::Undefined { holds, operand } => {
            format!("this is {holds} because an operand is {operand}")
        }
        FaultKind::Verdict { holds, operands: [a, b] } if a == b => {
            format!("this is {holds}, but {} in exact arithmetic: both sides become {a}", !holds)
        }
        FaultKind::Verdict { holds, operands: [a, b] } => {
            format!("this is {holds}, but {} in exact arithmetic: it compares {a} with {b}", !holds)
        }
        FaultKind::Rounding { operand, exact_operand, result, exact }
            if operand == exact_operand =>
        {
            format!(
                "this gives {result}, but {exact} in exact arithmetic: no double is exactly \
                 {operand}"
            )
        }
        FaultKind::Rounding { operand, exact_operand, result, exact } => {
            format!(
                "this gives {result}, but {exact} in exact arithmetic: it is given {operand}, not \
                 {exact_operand}"
            )
        }
        FaultKind::Printed { symptom, value, text } => match symptom {
            Symptom::Drift(exact) => format!(
                "this is written as {}, but as {} in exact arithmetic",
                quoted(text),
                quoted(exact)
            ),
            Symptom::Vanished | Symptom::NegativeZero if value != text => {
                format!("this prints {value} as {}", quoted(text))
            }
            _ => format!("this is printed as {}", quoted(text)),
        },
    };
    if fault.operands.is_empty() { what } else { format!("{what} ({})", fault.operands.join("; ")) }
}
