//! What the numbers of a file are on its input.

mod changes;
mod hints;
mod hover;
mod readers;
mod rows;

pub use changes::{change_label, count_of_changes, mark_changes};
pub(super) use hints::{hint, instruction_hints, is_half_typed, is_known, verdict_hints};
pub(super) use hover::is_only_a_part;
pub use hover::topic;
pub use readers::readers_card;

use std::path::Path;

use indexmap::IndexSet;
use numpic_base::text::{counted, listed};
use numpic_eval::{Answer, Tally};
use numpic_model::document::Place;
use numpic_model::project::Location;
use numpic_run::live::Values;
use numpic_run::{Assertion, Decisions, Expression, Program, Report, Verdict};

use super::places::{named, place_of};

/// The text of a result, whatever its type. Processors that agree may differ in that.
pub(super) fn text_of(answer: &Answer) -> String {
    const ITEMS: usize = 3;
    match answer {
        Answer::Items(items) if items.is_empty() => "()".into(),
        Answer::Items(items) => {
            let texts = items.iter().take(ITEMS).map(|(_, text)| super::card::brief(text));
            let more = (items.len() > ITEMS).then(|| "…".into());
            Vec::from_iter(texts.chain(more)).join(", ")
        }
        Answer::Error { code, .. } => format!("error {code}"),
        Answer::Unknown(_) => "unknown".into(),
    }
}

/// Each distinct result of the innermost expression at an offset that has several, as a label and a
/// place in the input.
pub fn all_results(values: &Values, path: &Path, offset: usize) -> Vec<(String, Place)> {
    let is_here = |it: &&Expression| {
        *it.location.path == *path && it.location.span.touches(offset) && it.results.len() > 1
    };
    let innermost =
        values.report().expressions.iter().filter(is_here).min_by_key(|it| it.location.span.len());
    let describe = |(answer, Tally { count, at, given, .. }): &(Answer, Tally)| {
        let at = at.clone().unwrap_or(Place { path: values.path.clone(), line: 1, column: 1 });
        let given = given.as_ref().map(|it| format!("{it} → ")).unwrap_or_default();
        (format!("line {}: {given}{}{}", at.line, text_of(answer), hints::times(*count)), at)
    };
    innermost.iter().flat_map(|it| &it.results).map(describe).collect()
}

/// Of all the instances of one assertion.
fn decisions<'v>(all: impl IntoIterator<Item = &'v Assertion>, report: &Report) -> Decisions {
    let each = all.into_iter().filter_map(|assertion| report.tallies.get(&assertion.index));
    each.fold(Decisions::default(), |sum, one| Decisions {
        silent: sum.silent + one.silent,
        fired: sum.fired + one.fired,
        failed: sum.failed + one.failed,
        unknown: sum.unknown + one.unknown,
    })
}

/// The errors of a run and what it has left out, each as a clause.
fn shortfalls(report: &Report, program: &Program) -> Vec<String> {
    let at = |location: Option<&Location>| {
        let place = location.and_then(|location| place_of(location, program.context()));
        place.map(|place| format!(" at {}", named(&place))).unwrap_or_default()
    };
    let failures = report.failures.iter().map(|failure| {
        format!(
            "it fails{} with {}: {}",
            at(Some(&failure.location)),
            failure.code,
            failure.message
        )
    });
    let gaps = report.gaps.iter();
    let gaps = gaps
        .map(|gap| format!("it leaves something out{}: {}", at(gap.location.as_ref()), gap.reason));
    failures.chain(gaps).collect()
}

/// How a run has ended, in a few words, unless there is nothing to say.
pub fn outcome(values: &Values) -> Option<String> {
    let Report { failures, gaps, decided, fired, .. } = values.report();
    let verdicts = (!values.assertions.is_empty())
        .then(|| format!("{fired} of {} fired", counted(*decided, "test")));
    let errors = match &failures[..] {
        [] => None,
        [only] => Some(format!("fails with {}", only.code)),
        all => Some(counted(all.len(), "error")),
    };
    let gaps = (!gaps.is_empty()).then(|| "run not complete".into());
    let all = Vec::from_iter([verdicts, errors, gaps].into_iter().flatten());
    (!all.is_empty()).then(|| all.join(", "))
}

/// The same at length, as clauses.
pub fn account(values: &Values) -> Vec<String> {
    const NAMES: usize = 20;
    let report = values.report();
    let name = |verdict: &Verdict| {
        let place = place_of(&verdict.location, values.program.context());
        verdict.id.clone().or(place.as_ref().map(named))
    };
    let fired = IndexSet::<_>::from_iter(report.verdicts.iter().filter_map(name));
    let more = (fired.len() > NAMES).then(|| format!("{} more", fired.len() - NAMES));
    let names = Vec::from_iter(fired.into_iter().take(NAMES).chain(more));
    let verdicts = match &names[..] {
        [] => (!values.assertions.is_empty()).then(|| "no assertion fires".into()),
        [only] => Some(format!("{only} fires")),
        _ => Some(format!("{} fire", listed(&names, "and"))),
    };
    let all = Vec::from_iter(verdicts.into_iter().chain(shortfalls(report, &values.program)));
    if all.is_empty() { vec!["the run is complete".into()] } else { all }
}
