//! Shows in the inlay hints what differs from the last commit.

use std::collections::BTreeMap;

use numpic_base::text::{Span, counted};
use numpic_model::project::Location;
use numpic_run::compare::{Change, Kind};
use numpic_run::live::{Changes, Values};

use crate::card::brief;
use crate::{InlayHint, View};

/// Where a change is shown: at the expression that makes the value, and at another that prints it.
fn places<'c>((location, change): &'c (Location, Change), values: &'c Values) -> Vec<&'c Location> {
    match (change.kind, &change.after) {
        (Kind::Printed, Some(_)) if change.before != change.after => {
            [location].into_iter().chain(change.other_writer()).collect()
        }
        (Kind::Verdict, _) => {
            let is_it = |it: &&numpic_run::Assertion| match &change.id {
                Some(id) => it.id.as_ref() == Some(id),
                None => it.location.path == location.path && it.location.span.covers(location.span),
            };
            values.assertions.iter().filter(is_it).flat_map(|it| it.places()).collect()
        }
        _ => Vec::new(),
    }
}

/// The label of a hint with a change in it. `label` is the one that it has without.
fn marked(label: &str, change: &Change) -> String {
    let [before, after] = [&change.before, &change.after].map(|it| it.as_deref().map(brief));
    match (change.kind, before, after) {
        (Kind::Verdict, None, _) => format!("{label} (new)"),
        (Kind::Verdict, ..) => format!("{label} (fired before)"),
        (_, before, after) => {
            let start = format!("→ {}", after.unwrap_or_default());
            let was = before.map_or("new".into(), |it| format!("was {it}"));
            // A hint with several results shows one of them, and then ` … ×3`.
            let others = label.rfind(" … ×").map(|at| &label[at..]);
            let rest =
                label.strip_prefix(&start).filter(|rest| rest.is_empty() || rest.starts_with(' '));
            format!("{start} ({was}){}", rest.or(others).unwrap_or(""))
        }
    }
}

/// Adds to the hints in a range of a file what their values were.
pub fn mark_changes(
    hints: &mut Vec<InlayHint>,
    view: &View,
    range: Span,
    values: &Values,
    changes: &Changes,
) {
    if changes.is_empty() || super::is_half_typed(view, values) {
        return;
    }
    let mut by_offset = BTreeMap::<usize, Vec<&Change>>::new();
    for one in changes {
        let own = places(one, values)
            .into_iter()
            .filter(|it| it.path == view.file.path && range.touches(it.span.end()));
        own.for_each(|it| by_offset.entry(it.span.end()).or_default().push(&one.1));
    }
    for (offset, all) in by_offset {
        let index =
            hints.binary_search_by_key(&offset, |hint| hint.offset).unwrap_or_else(|index| {
                hints.insert(
                    index,
                    InlayHint { offset, label: String::new(), tooltip: String::new() },
                );
                index
            });
        let label = marked(&hints[index].label, all[0]).trim_start().into();
        let count = counted(all.iter().map(|it| it.count).sum(), "change");
        let tooltip = format!("{count} here since the last commit, on {}", values.name());
        hints[index] = InlayHint { offset, label, tooltip };
    }
}

/// One change in a list of them.
pub fn change_label(change: &Change) -> String {
    let texts = change.texts(&str::to_string);
    let words = match (change.kind, &change.before, &change.after) {
        (Kind::Printed, None, _) => format!("{texts} is new"),
        (Kind::Printed, _, None) => format!("{texts} is no longer printed"),
        (Kind::Printed, before, after) if before == after => format!("{texts} has moved"),
        (Kind::Verdict, None, _) => format!("{texts} begins to fire"),
        (Kind::Verdict, ..) => format!("{texts} no longer fires"),
        (Kind::Error, None, _) => format!("the run begins to fail with {texts}"),
        (Kind::Error, _, None) => format!("the run no longer fails with {texts}"),
        _ => texts,
    };
    let line = change.at.as_ref().map(|at| format!("line {}: ", at.line)).unwrap_or_default();
    format!("{line}{words}{}", super::hints::times(change.count))
}

/// How many changes there are, unless there are none or the code is half typed.
pub fn count_of_changes(view: &View, values: &Values, changes: &Changes) -> Option<String> {
    let count = counted(changes.iter().map(|(_, it)| it.count).sum(), "change");
    (!changes.is_empty() && !super::is_half_typed(view, values))
        .then(|| format!("{count} since the last commit"))
}
