//! Whether a draft does right on one document: it may mend faults, and must change nothing else.

use numpic_check::rules::Diagnostic;
use numpic_check::rules::proven::{
    FAILS_ON_INPUT, NAN_ON_INPUT, PRINTED_AS_ZERO, PRINTED_EXPONENT,
};
use numpic_eval::Symptom;
use numpic_model::project::Location;

use super::draft::Draft;
use crate::compare::{Change, Kind, Pair};
use crate::probe::variants::Likelihood;
use crate::proofs::rule_of;
use crate::{Failure, Fault, FaultKind, Report};

/// Why a candidate is not offered, as a clause for the log.
pub type Objection = &'static str;

pub fn require(holds: bool, otherwise: Objection) -> Result<(), Objection> {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// A fault by its kind and its places in the code as it is.
#[derive(Clone, PartialEq)]
pub struct Placed {
    rank: u8,
    location: Location,
    caller: Option<Location>,
}

/// What a draft does to one document, if it does no harm there.
#[derive(Default)]
pub struct Effect {
    /// Whether the fault that is to be mended shows before the repair, and after it.
    pub has_fault: [bool; 2],
    pub changes: Vec<Change>,
    pub changes_text: bool,
    /// What that fault has printed.
    pub wrong_text: Option<String>,
    /// All faults before the repair, and those that show only after it.
    pub old_faults: Vec<Placed>,
    pub new_faults: Vec<Placed>,
}

pub struct Judge<'j> {
    pub finding: &'j Diagnostic,
    pub draft: &'j Draft<'j>,
    pub pair: Pair<'j>,
}

fn meets(a: &Location, b: &Location) -> bool {
    a.path == b.path && (a.span.overlaps(b.span) || a.span.covers(b.span) || b.span.covers(a.span))
}

impl Placed {
    fn of(fault: &Fault, place: impl Fn(&Location) -> Location) -> Placed {
        Placed {
            rank: fault.kind.rank(),
            location: place(&fault.location),
            caller: fault.caller.as_ref().map(place),
        }
    }

    /// Whether a fault after the repair is this one. An error that comes later, in an expression around
    /// this one, is another.
    pub fn is_still(&self, later: &Placed) -> bool {
        let is_hidden_error = self.rank == 0 && !self.location.span.covers(later.location.span);
        self.rank == later.rank
            && meets(&self.location, &later.location)
            && !is_hidden_error
            && self.caller.as_ref().zip(later.caller.as_ref()).is_none_or(|(a, b)| meets(a, b))
    }
}

/// Whether a fault is the one of a finding.
pub fn is_fault_of(finding: &Diagnostic, fault: &Fault) -> bool {
    rule_of(&fault.kind) == finding.rule
        && (fault.location == finding.location || fault.caller.as_ref() == Some(&finding.location))
}

fn is_zero(text: &str) -> bool {
    !text.contains(|c: char| c.is_numeric() && c != '0')
}

/// Whether mending a fault may bring a change about.
fn explains(kind: &FaultKind, change: &Change) -> bool {
    let FaultKind::Printed { symptom, .. } = kind else { return true };
    let before = change.before.as_deref().unwrap_or_default();
    match symptom {
        Symptom::Drift(_) => true,
        _ if change.kind != Kind::Printed => false,
        Symptom::NonFinite => !before.contains(char::is_numeric),
        Symptom::Exponent => before.contains(['E', 'e']),
        Symptom::NegativeZero | Symptom::Vanished => is_zero(before),
    }
}

/// All that a run prints, with the messages of its assertions.
fn texts(report: &Report) -> impl Iterator<Item = &str> {
    let messages = report.verdicts.iter().map(|it| &*it.message);
    report.printout.iter().map(|it| &*it.text).chain(messages)
}

impl Judge<'_> {
    /// Whether the draft raises an error that the code did not. An error that is mended may have hidden
    /// another of its kind.
    fn fails_anew(&self, [before, after]: [&Report; 2], has_mended: bool) -> bool {
        let is_new = |later: &Failure| {
            let place = self.draft.original(&later.location);
            let is_known = |old: &Failure| {
                let was_hidden = has_mended && old.is_numeric && !place.span.is_empty();
                old.code == later.code && (meets(&old.location, &place) || was_hidden)
            };
            !((later.is_deliberate && has_mended) || before.failures.iter().any(is_known))
        };
        after.failures.iter().any(is_new)
    }

    /// Whether the only error is in a comparison that had NaN on one side. A processor does not cast the
    /// other side then, so a word there has gone unnoticed only by chance.
    fn has_skipped_cast(&self, [before, after]: [&Report; 2]) -> bool {
        let is_own = |it: &Fault| {
            matches!(it.kind, FaultKind::Undefined { .. }) && is_fault_of(self.finding, it)
        };
        before.faults.iter().any(is_own)
            && after
                .failures
                .iter()
                .all(|it| self.draft.original(&it.location) == self.finding.location)
    }

    /// Whether the end of another fault may be a reason for a change. What NaN has decided so far is
    /// decided otherwise only by a repair that is about it.
    fn may_mend_too(&self, kind: &FaultKind) -> bool {
        let is_about = |rule| self.finding.rule == rule;
        match kind {
            FaultKind::Undefined { .. } => is_about(&NAN_ON_INPUT),
            FaultKind::Printed { symptom: Symptom::NonFinite, .. } => {
                is_about(&NAN_ON_INPUT) || is_about(&FAILS_ON_INPUT)
            }
            _ => true,
        }
    }

    /// Whether an error has only kept the run from getting to a fault, which has nothing to do with the
    /// repair.
    fn was_hidden(&self, fault: &Fault, reports @ [before, _]: [&Report; 2]) -> bool {
        let is_printed_more = |text: &str| {
            let [before, after] =
                reports.map(|it| texts(it).map(|all| all.matches(text).count()).sum::<usize>());
            after > before
        };
        !before.failures.is_empty()
            && !meets(&self.draft.original(&fault.location), &self.finding.location)
            && !matches!(&fault.kind, FaultKind::Printed { text, .. } if is_printed_more(text))
    }

    /// Whether a change is what the repair is for, even where no fault was seen.
    fn is_its_purpose(&self, change: &Change) -> bool {
        let are_both = |test: fn(&str) -> bool| {
            [&change.before, &change.after].iter().all(|it| it.as_deref().is_some_and(test))
        };
        let loses_sign = are_both(|it| it.contains('0') && is_zero(it))
            && change.before.as_deref().and_then(|it| it.strip_prefix('-'))
                == change.after.as_deref();
        match self.finding.rule {
            // A longer picture shows more of other values too.
            rule if *rule == PRINTED_AS_ZERO => change.pictures[0] != change.pictures[1],
            // `INF` becomes `Infinity`.
            rule if *rule == PRINTED_EXPONENT => are_both(|it| !it.contains(char::is_numeric)),
            _ => loses_sign,
        }
    }

    /// Whether each change has a reason.
    fn are_meant(&self, changes: &[Change], mended: &[&FaultKind]) -> bool {
        let is_meant =
            |it: &&Change| self.is_its_purpose(it) || mended.iter().any(|kind| explains(kind, it));
        let other = changes.iter().find(|it| !is_meant(it));
        other.inspect(|it| tracing::debug!(it.before, it.after, "another change")).is_none()
    }

    pub fn effect(
        &self,
        reports @ [before, after]: [&Report; 2],
        likelihood: Likelihood,
    ) -> Result<Effect, Objection> {
        let has_failed = before.failures.iter().any(|it| !it.is_deliberate);
        // An odd document on which the code fails, or may fail, may do so in another way.
        let may_fail =
            has_failed || after.gaps.len() < before.gaps.len() || self.has_skipped_cast(reports);
        if may_fail && likelihood >= Likelihood::Odd && !after.failures.is_empty() {
            return Ok(Effect::default());
        }
        let old = Vec::from_iter(before.faults.iter().map(|it| Placed::of(it, Location::clone)));
        let new = Vec::from_iter(
            after.faults.iter().map(|it| Placed::of(it, |it| self.draft.original(it))),
        );
        let (mut has_fault, mut mended) = ([false; 2], Vec::new());
        for (fault, placed) in before.faults.iter().zip(&old) {
            let (is_own, is_left) =
                (is_fault_of(self.finding, fault), new.iter().any(|it| placed.is_still(it)));
            has_fault = [has_fault[0] || is_own, has_fault[1] || (is_own && is_left)];
            // The same expression may still go wrong for another cause, on another node.
            mended.extend(
                (is_own || (!is_left && self.may_mend_too(&fault.kind))).then_some(&fault.kind),
            );
        }
        require(!self.fails_anew(reports, !mended.is_empty()), "it raises a new error")?;
        require(
            after.gaps.len() <= before.gaps.len() || has_failed,
            "numpic can't evaluate all of it",
        )?;

        let (changes, changes_text) =
            (self.pair.compare_past_errors(reports).changes, !texts(before).eq(texts(after)));
        let is_right = match likelihood {
            _ if has_failed && after.failures.len() < before.failures.len() => true,
            // XPath 1.0 takes the first of several nodes, which is seldom a choice of the author.
            Likelihood::Repeated => {
                changes.iter().all(|it| it.kind == Kind::Printed) || !mended.is_empty()
            }
            _ if changes.is_empty() => !changes_text || !mended.is_empty(),
            _ => self.are_meant(&changes, &mended),
        };
        require(is_right, "it changes something else")?;

        let mut new_faults = Vec::new();
        for (fault, placed) in after.faults.iter().zip(new).filter(|_| likelihood < Likelihood::Odd)
        {
            // An error has been judged, and a rounding that becomes exact was asymmetric before too.
            if !matches!(fault.kind, FaultKind::Fails { .. } | FaultKind::Asymmetric { .. })
                && !old.iter().any(|it| it.is_still(&placed))
                && !self.was_hidden(fault, reports)
            {
                require(
                    likelihood != Likelihood::Given || *rule_of(&fault.kind) != NAN_ON_INPUT,
                    "it gives NaN",
                )?;
                new_faults.push(placed);
            }
        }
        let wrong_text = before.faults.iter().filter(|it| is_fault_of(self.finding, it)).find_map(
            |it| match &it.kind {
                FaultKind::Printed { text, .. } => Some(text.clone()),
                _ => None,
            },
        );
        Ok(Effect { has_fault, changes, changes_text, wrong_text, old_faults: old, new_faults })
    }
}
