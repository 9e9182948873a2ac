//! The inlay hints of a run.

use std::collections::BTreeMap;

use numpic_base::text::counted;
use numpic_eval::{Answer, Node};
use numpic_model::host::Role;
use numpic_run::live::Values;
use numpic_run::{Assertion, Decisions, Expression};

use super::{decisions, text_of};
use crate::hints::whose;
use crate::{InlayHint, View};

fn times(count: usize) -> String {
    if count > 1 { format!(" ×{count}") } else { String::new() }
}

/// An error stands for all the results, and otherwise the first that is known.
fn summary(Expression { results, .. }: &Expression) -> String {
    let rank = |(answer, ..): &&(Answer, _, _)| match answer {
        Answer::Error { .. } => 0,
        Answer::Items(_) => 1,
        Answer::Unknown(_) => 2,
    };
    let first = results.iter().min_by_key(rank).map_or(String::new(), |it| text_of(&it.0));
    let others = if results.len() > 1 { " …" } else { "" };
    format!("{first}{others}{}", times(results.iter().map(|(_, count, _)| count).sum()))
}

fn unreached(offset: usize, values: &Values) -> Option<InlayHint> {
    let tooltip = format!("the run on {} never gets here", values.name());
    values.is_complete().then(|| InlayHint { offset, label: "not reached".into(), tooltip })
}

/// That of a formatting call, the user's own included, or of a calculation that is no part of
/// another or of such a call.
pub(crate) fn hint<'a>(view: &View<'a>, node: &Node<'_, 'a>, values: &Values) -> Option<InlayHint> {
    let (semantics, expr, scope) = (&view.semantics, node.expr, node.scope);
    let name = |it: &Node<'_, 'a>| {
        semantics.operation(it.expr, it.scope).or_else(|| semantics.wrapper(it.expr, it.scope))
    };
    name(node)?;
    let has_value = |it: &Node| !values.at(&it.scope.location(it.expr.span)).is_empty();
    let is_inner = || node.lineage().skip(1).any(|it| name(it).is_some() && has_value(it));
    let is_formatted = semantics.format_call(expr, scope).is_some();
    if !is_formatted && semantics.wrapper(expr, scope).is_none() && is_inner() {
        return None;
    }
    let location = scope.location(expr.span);
    let found = values.at(&location);
    if found.is_empty() && is_formatted && scope.site.role != Role::Static {
        return unreached(location.span.end(), values);
    }
    let tooltip = match &found.first()?.1.results[..] {
        [(Answer::Unknown(reason), ..)] => format!("on {}, {reason}", values.name()),
        [_] => format!("the result on {}", values.name()),
        all => format!("one of {} on {}", counted(all.len(), "result"), values.name()),
    };
    let results = whose(found.iter().map(|(processor, it)| (processor.title(), summary(it))));
    Some(InlayHint { offset: location.span.end(), label: format!("→ {results}"), tooltip })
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

/// Each stands after the start tag, and after a test that is a parameter of an instance.
pub(crate) fn verdict_hints(view: &View, values: &Values) -> Vec<InlayHint> {
    let mut by_offset = BTreeMap::<usize, Vec<&Assertion>>::new();
    for assertion in &values.assertions {
        for place in assertion.places().filter(|it| it.path == view.file.path) {
            by_offset.entry(place.span.end()).or_default().push(assertion);
        }
    }
    let hint = |(offset, all): (usize, Vec<&Assertion>)| {
        let on = |(processor, report): &(numpic_base::value::Processor, _)| {
            Some((processor.title(), verdict(decisions(all.iter().copied(), report))?))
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
