//! The candidates for the repair of a fault that a run has proved.
//!
//! They are guesses from the code alone, and many are wrong. The crate `run` tries them on the inputs
//! in their order, and offers the first of each choice that mends the fault and changes nothing else.

mod drift;
mod failures;
mod guards;
mod printing;
mod repetition;
mod target;
mod undefined;

use numpic_base::limits;
use numpic_base::text::Span;
use numpic_base::value::Rounding;
use numpic_eval::walk;
use numpic_model::host::Site;
use numpic_model::project::{Context, File, PartRef};

use super::proven::*;
use super::rewrite::Calculation;
use super::rewrite::rounding::Rounded;
use super::{Diagnostic, Fix, Rule, Subject, money};
use crate::semantics::Semantics;
use target::{Candidate, Candidates, Target};

/// The ways to write one decision of the author, the plainest first.
pub type Choice = Vec<Fix>;

/// Whether a static rule foresees a drift.
fn foresees_drift(rule: &Rule) -> bool {
    [
        &money::DOUBLE_EQUALITY,
        &money::SCALED_ROUNDING,
        &money::SCALED_TRUNCATION,
        &money::LATE_DECIMAL_CAST,
    ]
    .contains(&rule)
}

/// Whether a finding is of a kind that has candidates.
pub fn has_candidates(finding: &Diagnostic) -> bool {
    finding.may_be_repaired() || foresees_drift(finding.rule)
}

fn symmetric<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let Target { semantics, node, .. } = target;
    Vec::from_iter(target.candidate("Round a half away from zero", |rewrite| {
        let (rounded, _) = Rounded::of_call(semantics, node.expr, node.scope)?;
        rounded.as_it_is().replace_call(rewrite, node, Rounding::HalfAwayFromZero)
    }))
}

fn choices_at<'a>(target: &Target<'_, 'a>) -> Vec<Candidates<'a>> {
    match target.finding.rule {
        _ if target.finding.subject == Subject::Picture => Vec::new(),
        rule if *rule == FAILS_ON_INPUT => failures::choices(target),
        rule if *rule == NAN_ON_INPUT => undefined::choices(target),
        rule if *rule == PRINTED_EXPONENT => vec![printing::without_exponent(target)],
        rule if *rule == PRINTED_NEGATIVE_ZERO => vec![printing::without_sign(target)],
        rule if *rule == PRINTED_AS_ZERO => vec![printing::with_more_decimals(target)],
        rule if *rule == ASYMMETRIC_ROUNDING => vec![symmetric(target)],
        rule if *rule == DRIFT_ON_INPUT => {
            vec![[drift::in_decimals(target), drift::rounded_away(target)].concat()]
        }
        // Without a drift on any input, nothing would show that a rounding mends it.
        _ => vec![drift::in_decimals(target)],
    }
}

/// Does some work on the innermost expression at a span of a file, if there is one.
fn at_span<'a, T>(
    semantics: &Semantics<'a>,
    (file, span): (&'a File, Span),
    finding: &Diagnostic,
    work: impl Fn(&Target<'_, 'a>) -> T,
) -> Option<T> {
    let is_around = |(part_ref, site): &(PartRef, &Site)| {
        part_ref.decoded(&site.mapping, span.start()).is_some()
    };
    let mut found = None;
    for (part_ref, site) in file.sites().filter(is_around) {
        walk(&semantics.scope(part_ref, site), &mut |node| {
            if found.is_none() && node.scope.written(node.expr.span) == span {
                let calculation = &Calculation::at(semantics, node);
                found = Some(work(&Target { semantics, node, finding, calculation }));
            }
            found.is_none()
        });
    }
    found
}

/// The other places in the target's site that have the same code. A test often has one calculation in
/// both bounds of a tolerance, and the run has got only to the first.
fn twins(target: &Target) -> Vec<Span> {
    let (own, mut found) = (target.node, Vec::new());
    let Some(top) = own.lineage().last().filter(|it| it.scope.host().is_xml()) else {
        return found;
    };
    walk(top.scope, &mut |node| {
        let is_twin = node.expr.span != own.expr.span
            && node.scope.text(node.expr.span) == own.scope.text(own.expr.span);
        found.extend(is_twin.then(|| node.scope.written(node.expr.span)));
        true
    });
    found
}

/// The candidates that also mend the other places of a finding, each in the same way.
fn at_all_places<'a>(own: &Candidates<'a>, others: &[&Candidates<'a>]) -> Candidates<'a> {
    let widen = |(index, one): (usize, &Candidate<'a>)| {
        let rank = own[..index].iter().filter(|it| it.title == one.title).count();
        let alike =
            others.iter().filter_map(|all| all.iter().filter(|it| it.title == one.title).nth(rank));
        let mut joined = one.clone();
        let count = alike.map(|other| joined.rewrite.join(&other.rewrite)).count();
        (count > 0).then_some(joined)
    };
    own.iter().enumerate().filter_map(widen).collect()
}

/// The choices for a finding in a file. There are none if a part of its context could not be read.
pub fn candidates(file: &File, context: &Context, finding: &Diagnostic) -> Vec<Choice> {
    if !has_candidates(finding) || context.gaps().next().is_some() {
        return Vec::new();
    }
    let semantics = Semantics::new(context);
    let at = |span| at_span(&semantics, (file, span), finding, choices_at).unwrap_or_default();
    let mut choices = at(finding.location.span);
    if let Some((_, span)) = finding.helper.as_ref().filter(|(helper, _)| helper.path == file.path)
    {
        let of_helper = at(*span);
        choices.resize(choices.len().max(of_helper.len()), Vec::new());
        choices.iter_mut().zip(of_helper).for_each(|(own, more)| own.extend(more));
    }
    let twins =
        at_span(&semantics, (file, finding.location.span), finding, twins).unwrap_or_default();
    let others = Vec::from_iter(
        finding.repeats.iter().copied().chain(twins).take(limits::REPAIR_FORMS).map(at),
    );
    let finish = |(index, own): (usize, Candidates<'_>)| {
        let everywhere =
            at_all_places(&own, &Vec::from_iter(others.iter().filter_map(|it| it.get(index))));
        let all = everywhere.into_iter().chain(own).filter_map(Candidate::into_fix);
        let untried = finding.untried_fixes.iter().filter(|_| index == 0).cloned();
        let mut distinct: Choice = Vec::new();
        for one in all.chain(untried) {
            if distinct.len() < limits::REPAIR_FORMS
                && distinct.iter().all(|it| it.edits != one.edits)
            {
                distinct.push(one);
            }
        }
        distinct
    };
    choices.into_iter().enumerate().map(finish).filter(|it| !it.is_empty()).collect()
}

/// Where only the author can decide, adds to a message the code of each choice.
pub(super) fn add_advice(file: &File, context: &Context, findings: &mut [Diagnostic]) {
    for finding in findings.iter_mut().filter(|it| it.repeated.is_some()) {
        let advice = at_span(
            &Semantics::new(context),
            (file, finding.location.span),
            finding,
            repetition::advice,
        );
        finding.message.extend(advice.flatten());
    }
}
