//! Functions on maps and arrays.

use std::rc::Rc;

use foldhash::HashSet;
use numpic_base::value::{Atomic, Code, Outcome, raise, unknown};

use super::arguments::{Arguments, many, one};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE};
use super::types::{ARRAY, ATOMIC, BOOLEAN, FUNCTION, INTEGER, ITEM, MAP};
use crate::item::{Map, MapKey};
use crate::{Item, Sequence};

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "map:size",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("map", MAP)],
        result: INTEGER,
        description: "The number of entries.",
        properties: Properties::empty(),
        run: |call| one(maps(call).map(Map::len).sum::<usize>()),
    },
    Builtin {
        name: "map:keys",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("map", MAP)],
        result: ATOMIC.any(),
        description: "The keys. Before 4.0, their order is up to the processor.",
        properties: Properties::empty(),
        run: |call| many(entries(call)?.map(|(key, _)| key)),
    },
    Builtin {
        name: "map:contains",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("map", MAP), ("key", ATOMIC)],
        result: BOOLEAN,
        description: "Whether the map has the key.",
        properties: Properties::empty(),
        run: contains,
    },
    Builtin {
        name: "map:get",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("map", MAP), ("key", ATOMIC)],
        result: ITEM.any(),
        description: "The value for a key, or the empty sequence.",
        properties: Properties::empty(),
        run: get,
    },
    Builtin {
        name: "map:put",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: &[("map", MAP), ("key", ATOMIC), ("value", ITEM.any())],
        result: MAP,
        description: "The map with this value for the key.",
        properties: Properties::empty(),
        run: |call| put(call, copy(call)?, 1),
    },
    Builtin {
        name: "map:entry",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("key", ATOMIC), ("value", ITEM.any())],
        result: MAP,
        description: "A map of one entry.",
        properties: Properties::empty(),
        run: |call| put(call, Map::default(), 0),
    },
    Builtin {
        name: "map:merge",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("maps", MAP.any()), ("options", MAP)],
        result: MAP,
        description: "One map with the entries of all. Of equal keys, the first counts.",
        properties: Properties::empty(),
        run: merge,
    },
    Builtin {
        name: "array:size",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("array", ARRAY)],
        result: INTEGER,
        description: "The number of members.",
        properties: Properties::empty(),
        run: |call| one(if let [Item::Array(members)] = call.items(0) { members.len() } else { 0 }),
    },
    Builtin {
        name: "array:get",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("array", ARRAY), ("position", INTEGER)],
        result: ITEM.any(),
        description: "The member at a position, counted from 1.",
        properties: Properties::empty(),
        run: get,
    },
    Builtin {
        name: "map:remove",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("map", MAP), ("keys", ATOMIC.any())],
        result: MAP,
        description: "The map without some keys.",
        properties: Properties::empty(),
        run: |call| {
            let keys: HashSet<MapKey> = call.atomics(1).map(MapKey::of).collect::<Outcome<_>>()?;
            let mut map = copy(call)?;
            map.retain(|key, _| !keys.contains(key));
            one(Item::Map(Rc::new(map)))
        },
    },
    Builtin {
        name: "map:for-each",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("map", MAP), ("action", FUNCTION)],
        result: ITEM.any(),
        description: "The results of a function for each key and its value.",
        properties: Properties::empty(),
        run: |call| {
            let (action, entries) = (call.callback(1, 2)?, entries(call)?);
            call.evaluator.concatenate(entries.map(|(key, value)| action(vec![key.into(), value])))
        },
    },
];

fn merge<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let [Item::Map(options)] = call.items(1) else { return one(Item::Map(Rc::new(copy(call)?))) };
    let duplicates = options.get(&MapKey::Text("duplicates".into()));
    let way = duplicates.map_or(Some("use-first"), |(_, way)| way.single()?.as_text());
    let (Some(way @ ("use-first" | "use-last" | "combine" | "reject")), Some(_)) =
        (way, &call.evaluator.run)
    else {
        return unknown("the options of map:merge are not evaluated");
    };
    let mut merged = Map::default();
    for (key, entry) in maps(call).flatten() {
        call.evaluator.spend(1)?;
        match (merged.get_mut(key), way) {
            (None, _) | (_, "use-last") => drop(merged.insert(key.clone(), entry.clone())),
            (Some((_, known)), "combine") => {
                *known = call.evaluator.concatenate([Ok(known.clone()), Ok(entry.1.clone())])?
            }
            (_, "reject") => {
                return raise(Code::FOJS0003, format!("two maps have the key {}", entry.0));
            }
            _ => {}
        }
    }
    one(Item::Map(Rc::new(merged)))
}

fn maps<'c, 'a>(call: &'c Arguments<'_, 'a>) -> impl Iterator<Item = &'c Map<'a>> {
    call.items(0)
        .iter()
        .filter_map(|item| if let Item::Map(map) = item { Some(&**map) } else { None })
}

/// The entries of the maps in the first argument.
fn copy<'a>(call: &Arguments<'_, 'a>) -> Outcome<Map<'a>> {
    let mut merged = Map::default();
    for (key, entry) in maps(call).flatten() {
        call.evaluator.spend(1 + crate::coerce::weight(&entry.0))?;
        merged.entry(key.clone()).or_insert_with(|| entry.clone());
    }
    Ok(merged)
}

fn entries<'a>(call: &Arguments<'_, 'a>) -> Outcome<impl Iterator<Item = (Atomic, Sequence<'a>)>> {
    let map = copy(call)?;
    call.evaluator.note_order_of("the entries of a map", map.len(), call.scope);
    Ok(map.into_values())
}

fn contains<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let key = call.atomic(1).map(MapKey::of).transpose()?;
    one(maps(call).zip(key).any(|(map, key)| map.contains_key(&key)))
}

fn get<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    call.evaluator.apply(&call.items(0)[0], vec![call.values[1].clone()], call.scope)
}

/// Adds the key at an index, with the value after it.
fn put<'a>(call: &Arguments<'_, 'a>, mut map: Map<'a>, index: usize) -> Outcome<Sequence<'a>> {
    if let Some(key) = call.atomic(index) {
        map.insert(MapKey::of(key)?, (key.clone(), call.values[index + 1].clone()));
    }
    one(Item::Map(Rc::new(map)))
}
