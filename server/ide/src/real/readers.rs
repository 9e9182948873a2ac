//! The hover of a value in an input: the rules that check it, and the results that are printed from it.

use indexmap::IndexMap;
use numpic_base::text::listed;
use numpic_model::project::{Location, paths};
use numpic_run::live::Readers;
use numpic_run::{Assertion, Program, Reply, Value};

use super::rows::Items;
use crate::Card;
use crate::card::Piece::{self, Code, Link, Plain, Text};
use crate::places::{named, place_of};

fn link(words: &'static str, location: &Location, program: &Program) -> Vec<Piece> {
    let place = place_of(location, program.context());
    place.into_iter().flat_map(|it| [Plain(words), Link(named(&it), it)]).collect()
}

/// Those that fire come first.
fn assertions(reply: &Reply, program: &Program) -> Items {
    let mut all = program.assertions();
    all.retain(|it| reply.assertions.contains_key(&it.index));
    all.sort_by_key(|it| !reply.assertions[&it.index]);
    let line = |assertion: Assertion| {
        let verdict = Plain(if reply.assertions[&assertion.index] { "✗ " } else { "✓ " });
        let name = Text(assertion.id.unwrap_or_else(|| "an assertion".into()));
        (0, [vec![verdict, name], link(" · ", &assertion.location, program)].concat())
    };
    all.into_iter().map(line).collect()
}

/// The formatting calls, and then the calculations that are no part of another.
fn results(reply: &Reply, program: &Program) -> Items {
    let is_inner = |Value { location: own, .. }: &Value| {
        let is_around = |other: &Location| {
            other != own && other.path == own.path && other.span.covers(own.span)
        };
        reply.results.iter().any(|it| is_around(&it.location))
    };
    let mut by_place = IndexMap::<_, Vec<&Value>>::new();
    let mut kept =
        Vec::from_iter(reply.results.iter().filter(|it| it.is_formatted || !is_inner(it)));
    kept.sort_by_key(|value| !value.is_formatted);
    for value in kept {
        by_place.entry(value.caller.as_ref().unwrap_or(&value.location)).or_default().push(value);
    }
    let line = |(location, values): (&Location, Vec<&Value>)| {
        let tree = &values[0].tree;
        let mut pieces = vec![Code(tree.label.clone()), Plain(" → "), Code(tree.value.clone())];
        pieces.extend(values.iter().any(|it| it.answer != values[0].answer).then_some(Plain(" …")));
        let words = if values[0].caller.is_some() { " · called at " } else { " · " };
        (0, [pieces, link(words, location, program)].concat())
    };
    by_place.into_iter().map(line).collect()
}

/// That nothing reads a value is said only of a number.
pub fn readers_card(Readers { reports: all, is_number, .. }: &Readers) -> Card {
    const LINES: usize = 8;
    let (mut card, mut items) = (Card::default(), Items::new());
    for (program, reply) in
        all.iter().filter_map(|(program, it)| Some((program, it.reply.as_ref()?)))
    {
        items.extend(if reply.assertions.is_empty() {
            results(reply, program)
        } else {
            assertions(reply, program)
        });
    }
    let more = items.len().saturating_sub(LINES);
    items.truncate(LINES);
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
