//! The inlay hints of a run.

use std::collections::{BTreeMap, BTreeSet};

use numpic_base::syntax::Kind;
use numpic_base::text::{counted, listed};
use numpic_eval::{Answer, Callee, Node, Tally, library};
use numpic_model::host::{Role, ns};
use numpic_model::project::Location;
use numpic_run::live::Values;
use numpic_run::{Assertion, Decisions, Expression, Report};

use super::{decisions, text_of};
use crate::card::brief;
use crate::hints::whose;
use crate::{InlayHint, View};

pub(super) fn times(count: usize) -> String {
    if count > 1 { format!(" ×{count}") } else { String::new() }
}

/// An error stands for all the results, then one that has drifted, and then the first that is known.
fn summary(Expression { results, .. }: &Expression) -> String {
    let rank = |(answer, tally): &&(Answer, Tally)| match answer {
        Answer::Error { .. } => 0,
        Answer::Items(_) if tally.exact.is_some() => 1,
        Answer::Items(_) => 2,
        Answer::Unknown(_) => 3,
    };
    let Some((answer, first)) = results.iter().min_by_key(rank) else { return String::new() };
    let drift =
        first.exact.as_ref().map(|it| format!(" ⚠ exactly {}", brief(it))).unwrap_or_default();
    let others = if results.len() > 1 { " …" } else { "" };
    format!(
        "{}{drift}{others}{}",
        text_of(answer),
        times(results.iter().map(|(_, it)| it.count).sum())
    )
}

fn unreached(offset: usize, values: &Values) -> Option<InlayHint> {
    let tooltip = format!("the run on {} never gets here", values.name());
    values.is_complete().then(|| InlayHint { offset, label: "not reached".into(), tooltip })
}

/// The results at a place. If they differ between processors, or only some get there, it says whose
/// they are.
fn results_at(location: &Location, values: &Values) -> Option<InlayHint> {
    let found = values.at(location);
    let tooltip = match &found.first()?.1.results[..] {
        [(Answer::Unknown(reason), ..)] => format!("on {}, {reason}", values.name()),
        [_] => format!("the result on {}", values.name()),
        all => format!("one of {} on {}", counted(all.len(), "result"), values.name()),
    };
    let mut results = whose(found.iter().map(|(processor, it)| (processor.title(), summary(it))));
    if found.len() < values.reports.len() && results == summary(found[0].1) {
        results +=
            &format!(" ({})", listed(&Vec::from_iter(found.iter().map(|it| it.0.title())), "and"));
    }
    Some(InlayHint { offset: location.span.end(), label: format!("→ {results}"), tooltip })
}

/// That of a formatting call, the user's own included, of a variable, or of a calculation that is no
/// part of one of those.
pub(crate) fn hint<'a>(view: &View<'a>, node: &Node<'_, 'a>, values: &Values) -> Option<InlayHint> {
    let (semantics, expr, scope) = (&view.semantics, node.expr, node.scope);
    let has_value = |it: &Node| {
        let is_comparison =
            it.expr.as_binary().is_some_and(|it| it.operator.comparison().is_some());
        !is_comparison && !values.at(&it.scope.location(it.expr.span)).is_empty()
    };
    let (location, is_formatted) =
        (scope.location(expr.span), semantics.format_call(expr, scope).is_some());
    if !has_value(node) {
        return unreached(location.span.end(), values)
            .filter(|_| is_formatted && scope.site.role != Role::Static);
    }
    let is_helper = || {
        expr.as_call()
            .is_some_and(|call| matches!(semantics.callee_of(call, scope), Callee::User(..)))
    };
    let is_inner = node.lineage().skip(1).any(has_value);
    results_at(&location, values).filter(|_| is_formatted || is_helper() || !is_inner)
}

/// Each stands after the start tag of a call of a formatting template, or of a variable with content.
pub(crate) fn instruction_hints(view: &View, values: &Values) -> Vec<InlayHint> {
    let all = values.reports.iter().flat_map(|(_, report)| &report.expressions);
    let own = all.filter(|it| it.is_instruction && it.location.path == view.file.path);
    let places = BTreeSet::from_iter(own.map(|it| &it.location));
    places.into_iter().filter_map(|location| results_at(location, values)).collect()
}

/// Whether every result of an expression is a value.
pub(crate) fn is_known(node: &Node, values: &Values) -> bool {
    let found = values.at(&node.scope.location(node.expr.span));
    found
        .iter()
        .flat_map(|(_, it)| &it.results)
        .all(|(answer, _)| matches!(answer, Answer::Items(_)))
}

/// Whether the code is half typed, so that an error or a gap in its run says nothing about the input.
pub(crate) fn is_half_typed(view: &View, values: &Values) -> bool {
    let Report { failures, gaps, .. } = values.report();
    let is_unfinished = |Location { path, span }: &Location| {
        let verdict = || {
            view.innermost(span.start(), |Node { expr, scope, .. }, _| match &expr.kind {
                Kind::Variable(name) => Some(!view.semantics.variable(&name.text, scope).exists()),
                Kind::Call(call) => Some(
                    !call.name.text.contains(':')
                        && matches!(view.semantics.callee_of(call, scope), Callee::Unknown)
                        && library::find(ns::FN, call.name.local()).is_none(),
                ),
                _ => Some(false),
            })
        };
        *path == view.file.path && verdict() == Some(true)
    };
    let has_syntax_error = || {
        view.file
            .sites()
            .any(|(_, site)| site.source.parsed().broken && site.role != Role::Tentative)
    };
    failures.iter().any(|it| it.code.starts_with("XPST"))
        || gaps.iter().flat_map(|it| &it.location).any(is_unfinished)
        || (!gaps.is_empty() && (view.file.gap().is_some() || has_syntax_error()))
}

fn verdict(Decisions { silent, fired, failed, unknown }: Decisions) -> Option<String> {
    let all = silent + fired + failed + unknown;
    let (word, count) = match () {
        _ if all == 0 => return None,
        _ if failed > 0 => ("✗ error", failed),
        _ if fired > 0 => ("✗ fires", fired),
        _ if unknown > 0 => ("? unknown", unknown),
        _ => ("✓", silent),
    };
    Some(if count == all {
        format!("{word}{}", times(all))
    } else {
        format!("{word} {count} of {all}")
    })
}

/// Each stands after the start tag, and after a test that is a parameter of an instance. With
/// `only_decided`, an assertion that fails or is unknown has none.
pub(crate) fn verdict_hints(view: &View, values: &Values, only_decided: bool) -> Vec<InlayHint> {
    let mut by_offset = BTreeMap::<usize, Vec<&Assertion>>::new();
    for assertion in &values.assertions {
        for place in assertion.places().filter(|it| it.path == view.file.path) {
            by_offset.entry(place.span.end()).or_default().push(assertion);
        }
    }
    let hint = |(offset, all): (usize, Vec<&Assertion>)| {
        let on = |(processor, report): &(numpic_base::value::Processor, _)| {
            let sum = decisions(all.iter().copied(), report);
            let label = verdict(sum).filter(|_| !only_decided || sum.failed + sum.unknown == 0)?;
            Some((processor.title(), label))
        };
        let label = whose(values.reports.iter().filter_map(on));
        if label.is_empty() {
            return unreached(offset, values);
        }
        let name = all[0].id.as_deref().unwrap_or("the assertion");
        let tooltip = format!("the verdict of {name} on {}", values.name());
        Some(InlayHint { offset, label, tooltip })
    };
    by_offset.into_iter().filter_map(hint).collect()
}
