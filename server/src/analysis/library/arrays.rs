//! The functions that make arrays of arrays.

use super::arguments::{Arguments, many, one};
use super::signature::{Builtin, in_runs};
use super::types::{ARRAY, Declared, FUNCTION, INTEGER, ITEM};
use crate::analysis::{Item, Sequence};
use crate::value::{Atomic, Code, Outcome, raise, unknown};

const ONE_ARRAY: &[(&str, Declared)] = &[("array", ARRAY)];
const WITH_ACTION: &[(&str, Declared)] = &[("array", ARRAY), ("action", FUNCTION)];
const WITH_MEMBER: &[(&str, Declared)] =
    &[("array", ARRAY), ("position", INTEGER), ("member", ITEM.any())];
const FOLD: &[(&str, Declared)] = &[("array", ARRAY), ("init", ITEM.any()), ("action", FUNCTION)];

pub static IN_RUNS: &[Builtin] = &[
    in_runs("array:append", &[2], &[("array", ARRAY), ("member", ITEM.any())], |call| {
        array(members(call)?.into_iter().chain([call.values[1].clone()]))
    }),
    in_runs("array:join", &[1], &[("arrays", ARRAY.any())], |call| array(members(call)?)),
    in_runs("array:reverse", &[1], ONE_ARRAY, |call| array(members(call)?.into_iter().rev())),
    in_runs("array:head", &[1], ONE_ARRAY, |call| {
        let mut all = members(call)?;
        Ok(all.swap_remove(index(1, all.len())?))
    }),
    in_runs("array:tail", &[1], ONE_ARRAY, |call| {
        let all = members(call)?;
        index(1, all.len()).and(array(all.into_iter().skip(1)))
    }),
    in_runs(
        "array:subarray",
        &[2, 3],
        &[("array", ARRAY), ("start", INTEGER), ("length", INTEGER)],
        subarray,
    ),
    in_runs("array:put", &[3], WITH_MEMBER, |call| {
        let mut all = members(call)?;
        let at = index(call.small(1).unwrap_or(0), all.len())?;
        all[at] = call.values[2].clone();
        array(all)
    }),
    in_runs("array:insert-before", &[3], WITH_MEMBER, |call| {
        let mut all = members(call)?;
        all.insert(index(call.small(1).unwrap_or(0), all.len() + 1)?, call.values[2].clone());
        array(all)
    }),
    in_runs("array:remove", &[2], &[("array", ARRAY), ("positions", INTEGER.any())], remove),
    in_runs("array:flatten", &[1], &[("input", ITEM.any())], flatten),
    in_runs("array:for-each", &[2], WITH_ACTION, |call| {
        let action = call.callback(1, 1)?;
        array(members(call)?.into_iter().map(|one| action(vec![one])).collect::<Outcome<Vec<_>>>()?)
    }),
    in_runs("array:filter", &[2], WITH_ACTION, filter),
    in_runs("array:fold-left", &[3], FOLD, |call| {
        let action = call.callback(2, 2)?;
        members(call)?
            .into_iter()
            .try_fold(call.values[1].clone(), |so_far, one| action(vec![so_far, one]))
    }),
    in_runs("array:fold-right", &[3], FOLD, |call| {
        let action = call.callback(2, 2)?;
        members(call)?
            .into_iter()
            .try_rfold(call.values[1].clone(), |so_far, one| action(vec![one, so_far]))
    }),
];

/// The members of the arrays in the first argument.
fn members<'a>(call: &Arguments<'_, 'a>) -> Outcome<Vec<Sequence<'a>>> {
    let mut all = Vec::new();
    for item in call.items(0) {
        if let Item::Array(members) = item {
            call.analysis.spend(members.len())?;
            all.extend_from_slice(members);
        }
    }
    crate::analysis::item::within_length(all.len()).map(|()| all)
}

fn array<'a>(members: impl IntoIterator<Item = Sequence<'a>>) -> Outcome<Sequence<'a>> {
    one(Item::Array(members.into_iter().collect()))
}

/// The index of a position, which counts from 1.
fn index(position: i64, size: usize) -> Outcome<usize> {
    match usize::try_from(position - 1) {
        Ok(index) if index < size => Ok(index),
        _ => raise(Code::FOAY0001, format!("the position {position} is outside the array")),
    }
}

fn subarray<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (all, start) = (members(call)?, call.small(1).unwrap_or(1));
    let first = index(start, all.len() + 1)?;
    let end = match call.small(2) {
        Some(..0) => return raise(Code::FOAY0002, "the length of an array can't be negative"),
        Some(length) => index(start + length, all.len() + 1)?,
        None => all.len(),
    };
    array(all[first..end].iter().cloned())
}

fn remove<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let mut all: Vec<_> = members(call)?.into_iter().map(Some).collect();
    for position in call.atomics(1).filter_map(Atomic::as_number) {
        let at = index(position.to_f64().clamp(-1.0, 1e15) as i64, all.len())?;
        all[at] = None;
    }
    array(all.into_iter().flatten())
}

fn flatten<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (mut pending, mut items) = (Vec::from_iter(call.items(0).iter().rev()), Vec::new());
    while let Some(item) = pending.pop() {
        call.analysis.spend(1)?;
        match item {
            Item::Array(all) => pending.extend(all.iter().rev().flat_map(|one| one.iter().rev())),
            _ => call.analysis.extend(&mut items, std::slice::from_ref(item))?,
        }
    }
    many(items)
}

fn filter<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (predicate, mut kept) = (call.callback(1, 1)?, Vec::new());
    for member in members(call)? {
        match predicate(vec![member.clone()])?.single() {
            Some(Atomic::Boolean(keeps)) => kept.extend(keeps.then_some(member)),
            _ => return unknown("the predicate of array:filter() does not give one boolean"),
        }
    }
    array(kept)
}
