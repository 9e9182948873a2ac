//! The functions that make arrays of arrays.

use numpic_base::value::{Atomic, Code, Outcome, raise, unknown};

use super::arguments::{Arguments, many, one};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE};
use super::types::{ARRAY, Declared, FUNCTION, INTEGER, ITEM};
use crate::{Item, Sequence};

const ONE_ARRAY: &[(&str, Declared)] = &[("array", ARRAY)];
const WITH_ACTION: &[(&str, Declared)] = &[("array", ARRAY), ("action", FUNCTION)];
const WITH_MEMBER: &[(&str, Declared)] =
    &[("array", ARRAY), ("position", INTEGER), ("member", ITEM.any())];
const FOLD: &[(&str, Declared)] = &[("array", ARRAY), ("init", ITEM.any()), ("action", FUNCTION)];

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "array:append",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("array", ARRAY), ("member", ITEM.any())],
        result: ARRAY,
        description: "The array with one more member at its end.",
        properties: Properties::empty(),
        run: |call| array(members(call)?.into_iter().chain([call.values[1].clone()])),
    },
    Builtin {
        name: "array:join",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("arrays", ARRAY.any())],
        result: ARRAY,
        description: "One array with the members of all.",
        properties: Properties::empty(),
        run: |call| array(members(call)?),
    },
    Builtin {
        name: "array:reverse",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: ONE_ARRAY,
        result: ARRAY,
        description: "The members, last first.",
        properties: Properties::empty(),
        run: |call| array(members(call)?.into_iter().rev()),
    },
    Builtin {
        name: "array:head",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: ONE_ARRAY,
        result: ITEM.any(),
        description: "The first member.",
        properties: Properties::empty(),
        run: |call| {
            let mut all = members(call)?;
            Ok(all.swap_remove(index(1, all.len())?))
        },
    },
    Builtin {
        name: "array:tail",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: ONE_ARRAY,
        result: ARRAY,
        description: "All the members but the first.",
        properties: Properties::empty(),
        run: |call| {
            let all = members(call)?;
            index(1, all.len()).and(array(all.into_iter().skip(1)))
        },
    },
    Builtin {
        name: "array:subarray",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[("array", ARRAY), ("start", INTEGER), ("length", INTEGER)],
        result: ARRAY,
        description: "The members from a position, counted from 1.",
        properties: Properties::empty(),
        run: subarray,
    },
    Builtin {
        name: "array:put",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: WITH_MEMBER,
        result: ARRAY,
        description: "The array with another member at a position.",
        properties: Properties::empty(),
        run: |call| {
            let mut all = members(call)?;
            let at = index(call.small(1).unwrap_or(0), all.len())?;
            all[at] = call.values[2].clone();
            array(all)
        },
    },
    Builtin {
        name: "array:insert-before",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: WITH_MEMBER,
        result: ARRAY,
        description: "The array with one more member before a position.",
        properties: Properties::empty(),
        run: |call| {
            let mut all = members(call)?;
            all.insert(index(call.small(1).unwrap_or(0), all.len() + 1)?, call.values[2].clone());
            array(all)
        },
    },
    Builtin {
        name: "array:remove",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("array", ARRAY), ("positions", INTEGER.any())],
        result: ARRAY,
        description: "The array without the members at some positions.",
        properties: Properties::empty(),
        run: remove,
    },
    Builtin {
        name: "array:flatten",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: ITEM.any(),
        description: "The items, with the members of each array in its place.",
        properties: Properties::empty(),
        run: flatten,
    },
    Builtin {
        name: "array:for-each",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: WITH_ACTION,
        result: ARRAY,
        description: "The results of a function for each member.",
        properties: Properties::empty(),
        run: |call| {
            let action = call.callback(1, 1)?;
            array(
                members(call)?
                    .into_iter()
                    .map(|one| action(vec![one]))
                    .collect::<Outcome<Vec<_>>>()?,
            )
        },
    },
    Builtin {
        name: "array:filter",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: WITH_ACTION,
        result: ARRAY,
        description: "The members for which a function gives true.",
        properties: Properties::empty(),
        run: filter,
    },
    Builtin {
        name: "array:fold-left",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: FOLD,
        result: ITEM.any(),
        description: "Combines the members with a function, from the first to the last.",
        properties: Properties::empty(),
        run: |call| {
            let action = call.callback(2, 2)?;
            members(call)?
                .into_iter()
                .try_fold(call.values[1].clone(), |so_far, one| action(vec![so_far, one]))
        },
    },
    Builtin {
        name: "array:fold-right",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: FOLD,
        result: ITEM.any(),
        description: "Combines the members with a function, from the last to the first.",
        properties: Properties::empty(),
        run: |call| {
            let action = call.callback(2, 2)?;
            members(call)?
                .into_iter()
                .try_rfold(call.values[1].clone(), |so_far, one| action(vec![one, so_far]))
        },
    },
];

/// The members of the arrays in the first argument.
fn members<'a>(call: &Arguments<'_, 'a>) -> Outcome<Vec<Sequence<'a>>> {
    let mut all = Vec::new();
    for item in call.items(0) {
        if let Item::Array(members) = item {
            call.evaluator.spend(members.len())?;
            all.extend_from_slice(members);
        }
    }
    crate::item::within_length(all.len()).map(|()| all)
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
        call.evaluator.spend(1)?;
        match item {
            Item::Array(all) => pending.extend(all.iter().rev().flat_map(|one| one.iter().rev())),
            _ => call.evaluator.extend(&mut items, std::slice::from_ref(item))?,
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
