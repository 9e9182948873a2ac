//! A proven fault takes the place of the static guess at it.

use foldhash::HashSet;
use numpic_base::text::Span;

use super::*;
use crate::rules::diagnostic::Subject;
use crate::rules::{Diagnostic, Severity, failures, money, pictures, slips};

type Key = (&'static str, Span);

fn key(finding: &Diagnostic) -> Key {
    (finding.rule.name, finding.location.span)
}

/// Whether a static finding is about the same fault as a proven one.
fn is_guess_at(guess: &Diagnostic, proven: &Diagnostic) -> bool {
    let (a, b) = (guess.location.span, proven.location.span);
    let is_any_of = |rules: &[&Rule]| rules.contains(&guess.rule);
    if a.end <= b.start || b.end <= a.start {
        return false;
    } else if *proven.rule == FAILS_ON_INPUT {
        let of_casts = [&failures::UNGUARDED_CAST, &slips::UNTYPED_VALUE_COMPARISON];
        return b.covers(a) && (guess.code == proven.code || is_any_of(&of_casts));
    } else if *proven.rule == PRINTED_NEGATIVE_ZERO {
        return *guess.rule == pictures::NEGATIVE_ZERO;
    }
    let of_rounding = [&money::SCALED_ROUNDING, &money::SCALED_TRUNCATION];
    let is_drift = *proven.rule == DRIFT_ON_INPUT;
    // The guess about a rounding is at all of its calculation, and that about a comparison at a
    // side.
    let is_comparison = proven.subject == Subject::Comparison
        && *guess.rule == money::DOUBLE_EQUALITY
        && b.covers(a);
    is_comparison
        || (is_drift && is_any_of(&of_rounding) && a.covers(b))
        || (is_drift && *guess.rule == money::LATE_DECIMAL_CAST)
}

/// Whether a static error says all that a run has found.
fn is_known(proven: &Diagnostic, found: &[Diagnostic]) -> bool {
    let is_same = |other: &Diagnostic| {
        let is_in_place =
            proven.subject == Subject::Picture || proven.location.span.covers(other.location.span);
        other.severity == Severity::Error && other.code == proven.code && is_in_place
    };
    let is_cause = |other: &Diagnostic| {
        other.severity == Severity::Error && proven.location.span.covers(other.location.span)
    };
    (*proven.rule == FAILS_ON_INPUT && found.iter().any(is_same))
        || (*proven.rule == STOPPED_RUN && found.iter().any(is_cause))
}

/// Each proven finding with a guess at it.
pub struct Replacements(Vec<(Key, Key)>);

impl Replacements {
    /// Adds the proven findings beside the static ones.
    pub fn add(found: &mut Vec<Diagnostic>, mut proven: Vec<Diagnostic>) -> Replacements {
        proven.retain(|one| !is_known(one, found));
        let mut pairs = Vec::new();
        for one in &proven {
            pairs.extend(
                found
                    .iter()
                    .filter(|guess| is_guess_at(guess, one))
                    .map(|guess| (key(one), key(guess))),
            );
        }
        found.append(&mut proven);
        Replacements(pairs)
    }

    /// Once comments have silenced what they name, leaves one finding for each fault. A comment for
    /// a guess silences its proof too.
    pub fn apply(self, found: &mut Vec<Diagnostic>) {
        let mut dropped = HashSet::default();
        for (proven, guess) in self.0 {
            let find = |wanted: Key| found.iter().position(|one| key(one) == wanted);
            match (find(proven), find(guess)) {
                (Some(own), Some(other)) => {
                    let (safe, others): (Vec<_>, _) =
                        found[other].fixes.iter().cloned().partition(|it| it.safe);
                    found[own].fixes.extend(safe);
                    found[own].untried_fixes.extend(others);
                    found[own].replaces.push(guess);
                }
                (Some(_), None) => drop(dropped.insert(proven)),
                _ => {}
            }
            dropped.insert(guess);
        }
        found.retain(|one| !dropped.contains(&key(one)));
        let mut places = HashSet::default();
        let mut gravest: Vec<&Diagnostic> =
            found.iter().filter(|one| one.rule.needs_input()).collect();
        gravest.sort_by_key(|one| one.severity);
        let lesser: HashSet<Key> =
            gravest.into_iter().filter(|one| !places.insert(one.location.span)).map(key).collect();
        found.retain(|one| !lesser.contains(&key(one)));
    }
}
