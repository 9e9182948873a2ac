//! The hover of a value in an input: the expressions that read it, and what they made of it.

use indexmap::IndexMap;
use numpic_base::text::listed;
use numpic_model::project::paths;
use numpic_run::live::Readers;
use numpic_run::{Program, Value};

use crate::Card;
use crate::card::Piece::{Code, Link, Plain, Text};
use crate::places::{named, place_of};

/// That nothing reads a value is said only of a number.
pub fn readers_card(Readers { reports: all, is_number, .. }: &Readers) -> Card {
    const LINES: usize = 12;
    let (mut card, mut by_place) = (Card::default(), IndexMap::<_, (&Program, Vec<&Value>)>::new());
    for (program, report) in all {
        for value in report.reply.iter().flat_map(|reply| &reply.results) {
            by_place.entry(&value.location).or_insert((program, Vec::new())).1.push(value);
        }
    }
    let line = |(program, values): &(&Program, Vec<&Value>)| {
        let Value { location, tree, .. } = values[0];
        let mut pieces = vec![Code(tree.label.clone()), Plain(" → "), Code(tree.value.clone())];
        pieces.extend(values.iter().any(|it| it.answer != values[0].answer).then_some(Plain(" …")));
        let link =
            place_of(location, program.context()).map(|it| [Plain(" · "), Link(named(&it), it)]);
        (0, pieces.into_iter().chain(link.into_iter().flatten()).collect())
    };
    let mut items = Vec::from_iter(by_place.values().take(LINES).map(line));
    let more = by_place.len().saturating_sub(LINES);
    items.extend((more > 0).then(|| (0, vec![Text(format!("and {more} more"))])));
    let is_complete = all.iter().all(|(_, it)| it.gaps.is_empty() && it.failures.is_empty());
    let names = Vec::from_iter(all.iter().map(|(it, _)| paths::file_name(&it.root().file.path)));
    if !items.is_empty() {
        card.prose("Read by:");
        card.list(items);
    } else if *is_number && is_complete {
        let names = Text(listed(&names, "or"));
        card.line(vec![Plain("No calculation of "), names, Plain(" was seen to read this.")]);
    }
    card
}
