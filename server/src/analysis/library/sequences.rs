//! Functions on sequences and booleans, and those that take functions.

use super::arguments::{Arguments, many, one};
use super::signature::{Builtin, function, not_constant};
use crate::analysis::coerce::all;
use crate::analysis::{Item, Sequence};
use crate::value::{Atomic, Code, Number, Outcome, Rounding, Stop, raise, unknown};

const OF_ITEMS: &str = "input item()* -> item()*";

#[rustfmt::skip]
pub static FUNCTIONS: &[Builtin] = &[
    function("true", "0/0/0", "-> xs:boolean", "The boolean true.", |_| one(true)),
    function("false", "0/0/0", "-> xs:boolean", "The boolean false.", |_| one(false)),
    function("boolean", "1/1/1", "input item()* -> xs:boolean", "The effective boolean value. Zero and NaN are false.", |call| one(call.values[0].truth()?)),
    function("not", "1/1/1", "input item()* -> xs:boolean", "The opposite of the effective boolean value.", |call| one(!call.values[0].truth()?)),
    function("count", "1/1/1", "input item()* -> xs:integer", "The number of items.", |call| one(call.items(0).len())),
    function("empty", "/1/1", "input item()* -> xs:boolean", "Whether there are no items.", |call| one(call.items(0).is_empty())),
    function("exists", "/1/1", "input item()* -> xs:boolean", "Whether there is an item.", |call| one(!call.items(0).is_empty())),
    function("position", "0/0/0", "-> xs:integer", "The position of the context item, from 1.", |call| one(call.analysis.focus(call.scope)?.1)),
    function("last", "0/0/0", "-> xs:integer", "The number of items that are being processed.", |call| one(call.analysis.focus(call.scope)?.2)),
    function("current", "0/0/0", "-> item()", "The context item outside the expression.", not_constant),
    function("data", "/01/01", "input item()* -> xs:anyAtomicType*", "The atomic values of the items.", |call| many(call.analysis.atomize(&call.first_or_context()?)?)),
    function("head", "/1/1", "input item()* -> item()?", "The first item.", |call| many(call.items(0).first().cloned())),
    function("tail", "/1/1", OF_ITEMS, "All the items but the first.", |call| copied(call, call.items(0).iter().skip(1))),
    function("reverse", "/1/1", OF_ITEMS, "The items, last first.", |call| copied(call, call.items(0).iter().rev())),
    function("subsequence", "/23/23", "input item()*, start xs:double, length xs:double -> item()*", "The items from a position, counted from 1.",
        |call| copied(call, window(call, call.items(0).iter()))),
    function("remove", "/2/2", "input item()*, positions xs:integer -> item()*", "The items without the one at a position.",
        |call| copied(call, call.items(0).iter().zip(1..).filter(|(_, at)| Some(*at) != call.small(1)).map(|(item, _)| item))),
    function("insert-before", "/3/3", "input item()*, position xs:integer, insert item()* -> item()*", "The items with others put in before a position.", insert_before),
    function("index-of", "/23/23", "input xs:anyAtomicType*, target xs:anyAtomicType, collation xs:string -> xs:integer*", "The positions of the values that equal the target.", index_of),
    function("distinct-values", "/12/12", "values xs:anyAtomicType*, collation xs:string -> xs:anyAtomicType*", "The values without repeats.", distinct_values),
    function("deep-equal", "/23/2", "input1 item()*, input2 item()*, collation xs:string -> xs:boolean", "Whether the sequences hold equal items in the same order.",
        |call| call.by_codepoint(2).and_then(|()| one(call.analysis.deep_equal(&call.values[0], &call.values[1], call.scope)?))),
    function("zero-or-one", "/1/1", "input item()* -> item()?", "The input, or an error if it has several items.", |call| sized(call, 0..=1, Code::FORG0003)),
    function("one-or-more", "/1/1", "input item()* -> item()+", "The input, or an error if it is empty.", |call| sized(call, 1..=usize::MAX, Code::FORG0004)),
    function("exactly-one", "/1/1", "input item()* -> item()", "The input, or an error unless it is one item.", |call| sized(call, 1..=1, Code::FORG0005)),
    function("replicate", "//2", "input item()*, count xs:integer -> item()*", "The items, so many times over.", replicate),
    function("for-each", "/2/2", "input item()*, action function(*) -> item()*", "The results of a function for each item.", for_each),
    function("filter", "/2/2", "input item()*, predicate function(*) -> item()*", "The items for which a function gives true.", filter),
    function("fold-left", "/3/3", "input item()*, init item()*, action function(*) -> item()*", "Combines the items from the first, starting with `$init`.", fold_left),
    function("fold-right", "/3/3", "input item()*, init item()*, action function(*) -> item()*", "Combines the items from the last, starting with `$init`.", fold_right),
    function("function-arity", "/1/1", "function function(*) -> xs:integer", "The number of arguments that a function takes.", |call| many(call.items(0)[0].arity())),
];

fn copied<'c, 'a: 'c>(
    call: &Arguments<'_, 'a>,
    items: impl Iterator<Item = &'c Item<'a>>,
) -> Outcome<Sequence<'a>> {
    let mut copies = Vec::new();
    for item in items {
        call.analysis.extend(&mut copies, std::slice::from_ref(item))?;
    }
    many(copies)
}

/// The members at the positions that the second and third arguments select, as in `substring`.
pub(super) fn window<T>(
    call: &Arguments,
    members: impl Iterator<Item = T>,
) -> impl Iterator<Item = T> {
    let rounded = |index| {
        call.number(index).map(|number| {
            number.round(0, Rounding::HalfToCeiling).map_or(f64::NAN, |number| number.to_f64())
        })
    };
    let start = rounded(1).unwrap_or(f64::NAN);
    let end = rounded(2).map_or(f64::INFINITY, |length| start + length);
    members
        .zip(1u32..)
        .filter(move |(_, position)| (start..end).contains(&f64::from(*position)))
        .map(|(member, _)| member)
}

fn insert_before<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let items = call.items(0);
    let (before, after) =
        items.split_at((call.small(1).unwrap_or(1) - 1).clamp(0, items.len() as i64) as usize);
    copied(call, before.iter().chain(call.items(2)).chain(after))
}

fn index_of<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    call.by_codepoint(2)?;
    let Some(target) =
        call.atomic(1).filter(|target| !target.as_number().is_some_and(Number::is_nan))
    else {
        return if call.scope.language.is_v4() {
            unknown("a search for NaN is not evaluated in 4.0")
        } else {
            Ok(Sequence::default())
        };
    };
    let found = |(value, position): (&Atomic, usize)| {
        call.analysis
            .same(value, target, call.scope)
            .map(|same| same.then_some(position))
            .transpose()
    };
    call.atomics(0).zip(1..).filter_map(found).collect()
}

fn distinct_values<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    call.by_codepoint(1)?;
    let mut kept: Vec<Atomic> = Vec::new();
    for value in call.atomics(0) {
        if all(&kept, |earlier| Ok(!call.analysis.same(earlier, value, call.scope)?))? {
            kept.push(value.clone());
        }
    }
    many(kept)
}

fn sized<'a>(
    call: &Arguments<'_, 'a>,
    sizes: std::ops::RangeInclusive<usize>,
    code: Code,
) -> Outcome<Sequence<'a>> {
    let size = call.items(0).len();
    if sizes.contains(&size) {
        Ok(call.values[0].clone())
    } else {
        raise(code, format!("{}() is given {size} items", call.builtin.name))
    }
}

fn replicate<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let times = call
        .small(1)
        .and_then(|times| usize::try_from(times).ok())
        .ok_or(Stop::error(Code::XPTY0004, "the count of replicate() is negative"))?;
    copied(call, call.items(0).iter().cycle().take(call.items(0).len().saturating_mul(times)))
}

fn for_each<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let action = call.callback(1, 1)?;
    call.analysis.concatenate(call.items(0).iter().map(|item| action(vec![item.clone().into()])))
}

fn filter<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let predicate = call.callback(1, 1)?;
    call.analysis.concatenate(call.items(0).iter().map(|item| {
        match predicate(vec![item.clone().into()])?.single() {
            Some(Atomic::Boolean(keeps)) => many(keeps.then(|| item.clone())),
            _ => unknown("the predicate of filter() does not give one boolean"),
        }
    }))
}

fn fold_left<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let action = call.callback(2, 2)?;
    call.items(0)
        .iter()
        .try_fold(call.values[1].clone(), |so_far, item| action(vec![so_far, item.clone().into()]))
}

fn fold_right<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let action = call.callback(2, 2)?;
    call.items(0)
        .iter()
        .try_rfold(call.values[1].clone(), |so_far, item| action(vec![item.clone().into(), so_far]))
}
