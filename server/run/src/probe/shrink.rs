//! Makes a witness smaller: first fewer changes, and then simpler values.

use bigdecimal::BigDecimal;

use super::change::Change;
use super::found::Found;
use super::numbers::{self, digits, units};
use super::plan::Trial;
use super::search::Search;
use super::trial::Outcome;

/// The smaller documents that are tried at once.
const BATCH: usize = 4;

/// The first of some changes that has the fault too, if need be with its comparison balanced.
fn first_with(search: &Search, found: &Found, all: &[Vec<Change>]) -> Option<Found> {
    let is_it = |other: &Found| {
        other.fault.is_like(&found.fault) && other.processors[0] == found.processors[0]
    };
    let balanced = |trial: &Trial, outcome: Outcome| {
        let own = found.trial.balance.as_ref()?.subject();
        let mut all = outcome.seen.iter().filter_map(|it| trial.balanced(it, search.allowed));
        all.find(|it| it.balance.as_ref().is_some_and(|it| it.subject() == own))
    };
    let trial =
        |changes: &Vec<Change>| Trial { changes: changes.clone(), balance: None, ..found.trial };
    for some in Vec::from_iter(all.iter().map(trial)).chunks(BATCH) {
        let mut others = Vec::new();
        for (trial, (outcome, mut findings)) in some.iter().zip(search.attempt(some, &is_it)) {
            if let Some(smaller) = findings.pop() {
                return Some(smaller);
            }
            others.extend(balanced(trial, outcome));
        }
        let mut results = search.attempt(&others, &is_it).into_iter();
        if let Some(smaller) = results.find_map(|(_, mut findings)| findings.pop()) {
            return Some(smaller);
        }
    }
    None
}

/// Those with fewer digits, the simplest first.
fn simpler(number: &BigDecimal) -> Vec<BigDecimal> {
    let mut all = Vec::from([1, 2, 3].map(|count| units(count, 0)));
    all.extend([1, 2, 3, 4, 6, 7, 8, 9, 11, 22].map(|count| units(count, 1)));
    all.extend([1, 2, 3, 7].map(|count| units(count, 2)));
    all.extend(
        (0..numbers::needed_decimals(number)).map(|places| number.with_scale(places.into())),
    );
    all.retain(|other| digits(other) < digits(number));
    all
}

/// Each change alone, with values near its own. Amounts that drift together seldom do so apart.
fn alone(search: &Search, changes: &[Change]) -> Vec<Vec<Change>> {
    const NEIGHBOURS: i64 = 12;
    let near = |change: &Change, step: i64| {
        let (id, text) = change.value()?;
        let own = numbers::parse(text)?;
        let other = units(step, numbers::decimals(&own)) + own;
        Some(vec![change.with_value(search.allowed.spell(id, &other)?)])
    };
    let all = (1..=NEIGHBOURS).flat_map(|step| changes.iter().map(move |change| (change, step)));
    all.filter_map(|(change, step)| near(change, step)).collect()
}

pub fn shrink(search: &Search, mut found: Found) -> Found {
    while found.trial.changes.len() > 1 {
        let changes = &found.trial.changes;
        let without = |index: usize| [&changes[..index], &changes[index + 1..]].concat();
        match first_with(search, &found, &Vec::from_iter((0..changes.len()).map(without))) {
            Some(smaller) => found = smaller,
            None => break,
        }
    }
    if found.trial.is_drawn && found.trial.changes.len() > 1 {
        found = first_with(search, &found, &alone(search, &found.trial.changes)).unwrap_or(found);
    }
    for index in (0..found.trial.changes.len()).filter(|_| found.trial.is_drawn).collect::<Vec<_>>()
    {
        let changes = &found.trial.changes;
        let Some((id, text)) = changes[index].value() else { continue };
        let with = |text: String| {
            [&changes[..index], &[changes[index].with_value(text)], &changes[index + 1..]].concat()
        };
        let others = numbers::parse(text).map_or(Vec::new(), |number| simpler(&number));
        let others =
            others.iter().filter(|other| search.allowed.number(id).as_ref() != Some(other));
        let all = Vec::from_iter(others.filter_map(|it| search.allowed.spell(id, it)).map(with));
        found = first_with(search, &found, &all).unwrap_or(found);
    }
    found
}
