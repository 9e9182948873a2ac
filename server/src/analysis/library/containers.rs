//! Functions on maps and arrays.

use std::rc::Rc;

use super::arguments::{Arguments, many, one};
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE};
use super::types::{ARRAY, ATOMIC, BOOLEAN, INTEGER, ITEM, MAP};
use crate::analysis::item::{Map, MapKey};
use crate::analysis::{Item, Sequence};
use crate::value::{Outcome, unknown};

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "map:size",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("map", MAP)],
        result: INTEGER,
        description: "The number of entries.",
        run: |call| one(maps(call).map(Map::len).sum::<usize>()),
    },
    Builtin {
        name: "map:keys",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("map", MAP)],
        result: ATOMIC.any(),
        description: "The keys. Before 4.0, their order is up to the processor.",
        run: |call| many(copy(call)?.into_values().map(|(key, _)| key)),
    },
    Builtin {
        name: "map:contains",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("map", MAP), ("key", ATOMIC)],
        result: BOOLEAN,
        description: "Whether the map has the key.",
        run: contains,
    },
    Builtin {
        name: "map:get",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("map", MAP), ("key", ATOMIC)],
        result: ITEM.any(),
        description: "The value for a key, or the empty sequence.",
        run: get,
    },
    Builtin {
        name: "map:put",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: &[("map", MAP), ("key", ATOMIC), ("value", ITEM.any())],
        result: MAP,
        description: "The map with this value for the key.",
        run: |call| put(call, copy(call)?, 1),
    },
    Builtin {
        name: "map:entry",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("key", ATOMIC), ("value", ITEM.any())],
        result: MAP,
        description: "A map of one entry.",
        run: |call| put(call, Map::default(), 0),
    },
    Builtin {
        name: "map:merge",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("maps", MAP.any()), ("options", MAP)],
        result: MAP,
        description: "One map with the entries of all. Of equal keys, the first counts.",
        run: |call| {
            if call.values.len() > 1 {
                unknown("the options of map:merge are not evaluated")
            } else {
                one(Item::Map(Rc::new(copy(call)?)))
            }
        },
    },
    Builtin {
        name: "array:size",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("array", ARRAY)],
        result: INTEGER,
        description: "The number of members.",
        run: |call| one(if let [Item::Array(members)] = call.items(0) { members.len() } else { 0 }),
    },
    Builtin {
        name: "array:get",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("array", ARRAY), ("position", INTEGER)],
        result: ITEM.any(),
        description: "The member at a position, counted from 1.",
        run: get,
    },
];

fn maps<'c, 'a>(call: &'c Arguments<'_, 'a>) -> impl Iterator<Item = &'c Map<'a>> {
    call.items(0)
        .iter()
        .filter_map(|item| if let Item::Map(map) = item { Some(&**map) } else { None })
}

/// The entries of the maps in the first argument.
fn copy<'a>(call: &Arguments<'_, 'a>) -> Outcome<Map<'a>> {
    let mut merged = Map::default();
    for (key, entry) in maps(call).flatten() {
        call.analysis.spend(1 + crate::analysis::coerce::weight(&entry.0))?;
        merged.entry(key.clone()).or_insert_with(|| entry.clone());
    }
    Ok(merged)
}

fn contains<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let key = call.atomic(1).map(MapKey::of).transpose()?;
    one(maps(call).zip(key).any(|(map, key)| map.contains_key(&key)))
}

fn get<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    call.analysis.apply(&call.items(0)[0], vec![call.values[1].clone()], call.scope)
}

/// Adds the key at an index, with the value after it.
fn put<'a>(call: &Arguments<'_, 'a>, mut map: Map<'a>, index: usize) -> Outcome<Sequence<'a>> {
    if let Some(key) = call.atomic(index) {
        map.insert(MapKey::of(key)?, (key.clone(), call.values[index + 1].clone()));
    }
    one(Item::Map(Rc::new(map)))
}
