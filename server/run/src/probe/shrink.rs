//! Makes a witness smaller: first fewer changes, and then simpler values.

use bigdecimal::BigDecimal;

use super::allowed::Allowed;
use super::change::Change;
use super::numbers::{self, digits, units};
use super::plan::Trial;
use super::trial::Seen;

/// The smaller documents that are tried at once.
const BATCH: usize = 4;

/// A search whose witnesses can be made smaller.
pub trait Shrinking {
    /// What a document shows, with that document.
    type Found: AsRef<Trial>;

    fn allowed(&self) -> &Allowed<'_>;

    /// Runs some documents. Each gives what it has read, and what it shows if that is the same as `like`.
    fn attempt_like(
        &self,
        trials: &[Trial],
        like: &Self::Found,
    ) -> Vec<(Vec<Seen>, Option<Self::Found>)>;
}

/// The first of some changes that shows the same, if need be with its comparison balanced.
fn first_with<S: Shrinking>(search: &S, found: &S::Found, all: &[Vec<Change>]) -> Option<S::Found> {
    let balanced = |trial: &Trial, seen: Vec<Seen>| {
        let own = found.as_ref().balance.as_ref()?.subject();
        let mut all = seen.iter().filter_map(|it| trial.balanced(it, search.allowed()));
        all.find(|it| it.balance.as_ref().is_some_and(|it| it.subject() == own))
    };
    let trial = |changes: &Vec<Change>| Trial {
        changes: changes.clone(),
        balance: None,
        ..*found.as_ref()
    };
    for some in Vec::from_iter(all.iter().map(trial)).chunks(BATCH) {
        let mut others = Vec::new();
        for (trial, (seen, smaller)) in some.iter().zip(search.attempt_like(some, found)) {
            if smaller.is_some() {
                return smaller;
            }
            others.extend(balanced(trial, seen));
        }
        if let Some(smaller) = search.attempt_like(&others, found).into_iter().find_map(|it| it.1) {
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
fn alone(allowed: &Allowed, changes: &[Change]) -> Vec<Vec<Change>> {
    const NEIGHBOURS: i64 = 12;
    let near = |change: &Change, step: i64| {
        let (id, text) = change.value()?;
        let own = numbers::parse(text)?;
        let other = units(step, numbers::decimals(&own)) + own;
        Some(vec![change.with_value(allowed.spell(id, &other)?)])
    };
    let all = (1..=NEIGHBOURS).flat_map(|step| changes.iter().map(move |change| (change, step)));
    all.filter_map(|(change, step)| near(change, step)).collect()
}

pub fn shrink<S: Shrinking>(search: &S, mut found: S::Found) -> S::Found {
    while found.as_ref().changes.len() > 1 {
        let changes = &found.as_ref().changes;
        let without = |index: usize| [&changes[..index], &changes[index + 1..]].concat();
        match first_with(search, &found, &Vec::from_iter((0..changes.len()).map(without))) {
            Some(smaller) => found = smaller,
            None => break,
        }
    }
    if found.as_ref().is_drawn && found.as_ref().changes.len() > 1 {
        found = first_with(search, &found, &alone(search.allowed(), &found.as_ref().changes))
            .unwrap_or(found);
    }
    for index in
        (0..found.as_ref().changes.len()).filter(|_| found.as_ref().is_drawn).collect::<Vec<_>>()
    {
        let changes = &found.as_ref().changes;
        let Some((id, text)) = changes[index].value() else { continue };
        let with = |text: String| {
            [&changes[..index], &[changes[index].with_value(text)], &changes[index + 1..]].concat()
        };
        let others = numbers::parse(text).map_or(Vec::new(), |number| simpler(&number));
        let others =
            others.iter().filter(|other| search.allowed().number(id).as_ref() != Some(other));
        let all = Vec::from_iter(others.filter_map(|it| search.allowed().spell(id, it)).map(with));
        found = first_with(search, &found, &all).unwrap_or(found);
    }
    found
}
