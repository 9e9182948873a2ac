//! A fault of a run, in words.

use numpic_base::text::quoted;
use numpic_check::rules::proven::*;
use numpic_check::rules::{Diagnostic, Rule, Subject};
use numpic_eval::Symptom;

use crate::{Fault, FaultKind};

pub fn rule(kind: &FaultKind) -> &'static Rule {
    match kind {
        FaultKind::Fails { .. } => &FAILS_ON_INPUT,
        FaultKind::Undefined { .. } => &NAN_ON_INPUT,
        FaultKind::Verdict { .. } | FaultKind::Rounding { .. } => &DRIFT_ON_INPUT,
        FaultKind::Asymmetric { .. } => &ASYMMETRIC_ROUNDING,
        FaultKind::Printed { symptom, .. } => match symptom {
            Symptom::NonFinite => &NAN_ON_INPUT,
            Symptom::Drift(_) => &DRIFT_ON_INPUT,
            Symptom::Exponent => &PRINTED_EXPONENT,
            Symptom::NegativeZero => &PRINTED_NEGATIVE_ZERO,
            Symptom::Vanished => &PRINTED_AS_ZERO,
        },
    }
}

pub(super) fn at_fault(fault: &Fault, message: String) -> Diagnostic {
    let mut finding = Diagnostic::new(rule(&fault.kind), fault.location.clone(), message);
    finding.repeated.clone_from(&fault.repeated);
    finding.subject = match fault.kind {
        FaultKind::Fails { is_of_picture: true, .. } => Subject::Picture,
        FaultKind::Verdict { .. } | FaultKind::Undefined { .. } => Subject::Comparison,
        _ => Subject::Other,
    };
    if let FaultKind::Fails { code, .. } = fault.kind { finding.code(code) } else { finding }
}

/// What goes wrong, and the reason if there is more to say.
fn clauses(kind: &FaultKind) -> (String, Option<String>) {
    match kind {
        FaultKind::Fails { message, .. } => ("this fails".into(), Some(message.clone())),
        FaultKind::Undefined { holds, operand } => {
            (format!("this is {holds} because an operand is {operand}"), None)
        }
        FaultKind::Verdict { holds, operands: [a, b], .. } => {
            let reason = match a == b {
                true => format!("both sides become {a}"),
                false => format!("it compares {a} with {b}"),
            };
            (format!("this is {holds}, but {} in exact arithmetic", !holds), Some(reason))
        }
        FaultKind::Rounding { operand, exact_operand, result, exact } => {
            let reason = match operand == exact_operand {
                true => format!("no double is exactly {operand}"),
                false => format!("it is given {operand}, not {exact_operand}"),
            };
            (format!("this gives {result}, but {exact} in exact arithmetic"), Some(reason))
        }
        FaultKind::Asymmetric { operand, result, mirrored } => {
            let [positive, away] = [operand, mirrored].map(|it| it.trim_start_matches('-'));
            let result = if result == "-0" { "0" } else { result };
            let reason = "a credit note is then not the mirror image of its invoice".into();
            (format!("this rounds {operand} to {result}, but {positive} to {away}"), Some(reason))
        }
        FaultKind::Printed { symptom, value, text } => {
            let what = match symptom {
                Symptom::Drift(exact) => format!(
                    "this is written as {}, but as {} in exact arithmetic",
                    quoted(text),
                    quoted(exact)
                ),
                Symptom::Vanished | Symptom::NegativeZero if value != text => {
                    format!("this prints {value} as {}", quoted(text))
                }
                _ => format!("this is printed as {}", quoted(text)),
            };
            (what, None)
        }
    }
}

fn because(reason: Option<String>) -> String {
    reason.map_or(String::new(), |reason| format!(": {reason}"))
}

/// What follows the name of the input.
pub(super) fn predicate(fault: &Fault) -> String {
    let (what, reason) = clauses(&fault.kind);
    let what = what + &because(reason);
    if fault.operands.is_empty() { what } else { format!("{what} ({})", fault.operands.join("; ")) }
}

/// A fault that some changes to an input would cause.
pub(super) fn supposed(kind: &FaultKind, when: &str) -> String {
    let (what, reason) = match kind {
        FaultKind::Printed { symptom: Symptom::NonFinite | Symptom::Exponent, text, .. } => {
            (format!("this prints {text}"), None)
        }
        _ => clauses(kind),
    };
    let comma = if what.contains(", but ") { "," } else { "" };
    format!("{what}{comma} when {when}{}", because(reason))
}
