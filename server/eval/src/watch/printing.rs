//! Tells the texts that reach the result of a stylesheet from those that only steer it.

use std::cell::LazyCell;

use super::{Event, EventKind, Symptom};
use crate::Evaluator;

/// A text without the separators that `translate` may have changed.
fn bare(text: &str) -> String {
    text.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '\n', "")
}

/// Whether a text goes on with the rest of a number that is not zero, as `.25` and `:30` do.
fn has_fraction(rest: &str) -> bool {
    let digits = rest.strip_prefix(['.', ',', ':']).unwrap_or(rest).trim_start_matches('0');
    digits.starts_with(|c: char| c.is_ascii_digit())
}

/// Tells whether some output has the text of a number in it.
pub fn is_shown_in(output: &str) -> impl Fn(&str) -> bool {
    let bare_output = LazyCell::new(|| bare(output));
    move |text| match text.trim_end_matches('0') {
        // Code that writes the whole part of -0.25 on its own needs the sign of `-0`.
        "-" => output.match_indices(text).any(|(at, _)| !has_fraction(&output[at + text.len()..])),
        _ => output.contains(text) || bare_output.contains(&bare(text)),
    }
}

impl<'a> Evaluator<'a> {
    /// Keeps the events of some work that has added a text to the result.
    pub(crate) fn note_printed(&self, events: Vec<Event<'a>>, output: &str) {
        let (Some(watch), is_shown) = (self.watch(), is_shown_in(output)) else { return };
        for event in events {
            if let EventKind::Written { symptom, text, .. } = &event.kind
                && is_shown(text)
            {
                let mut printed = watch.printed.borrow_mut();
                let key = (event.key(), std::mem::discriminant(symptom));
                if printed.get(&key).is_none_or(|known| known.is_held && !event.is_held) {
                    printed.insert(key, event.clone());
                }
            }
            watch.keep(event);
        }
    }

    /// Does work whose value only decides what comes next. None of its texts is printed, though
    /// one that has drifted may change the decision.
    pub(crate) fn deciding<T>(&self, work: impl FnOnce() -> T) -> T {
        let ((result, mut events), _) = self.holding_conversions(|| self.noting_events(work));
        events.retain(|event| match &event.kind {
            EventKind::Written { symptom, .. } => matches!(symptom, Symptom::Drift(_)),
            _ => true,
        });
        self.keep_events(events);
        result
    }

    pub(crate) fn keep_events(&self, events: Vec<Event<'a>>) {
        self.watch().inspect(|watch| events.into_iter().for_each(|event| watch.keep(event)));
    }

    /// The first printed text of each kind from each expression.
    pub fn take_printed(&self) -> Vec<Event<'a>> {
        self.watch().map_or(Vec::new(), |watch| watch.printed.take().into_values().collect())
    }

    /// For a place at which a processor may stop: what follows is not certainly reached.
    pub(crate) fn mute(&self) {
        self.watch().inspect(|watch| watch.is_muted.set(true));
    }

    pub fn is_muted(&self) -> bool {
        self.watch().is_some_and(|watch| watch.is_muted.get())
    }
}
