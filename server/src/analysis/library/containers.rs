//! Functions on maps and arrays.

use std::rc::Rc;

use super::arguments::{Arguments, many, one};
use super::signature::{Builtin, function};
use crate::analysis::item::{Map, MapKey};
use crate::analysis::{Item, Sequence};
use crate::value::{Outcome, unknown};

#[rustfmt::skip]
pub static FUNCTIONS: &[Builtin] = &[
    function("map:size", "/1/1", "map map(*) -> xs:integer", "The number of entries.", |call| one(maps(call).map(Map::len).sum::<usize>())),
    function("map:keys", "/1/1", "map map(*) -> xs:anyAtomicType*", "The keys. Before 4.0, their order is up to the processor.",
        |call| many(copy(call)?.into_values().map(|(key, _)| key))),
    function("map:contains", "/2/2", "map map(*), key xs:anyAtomicType -> xs:boolean", "Whether the map has the key.", contains),
    function("map:get", "/2/2", "map map(*), key xs:anyAtomicType -> item()*", "The value for a key, or the empty sequence.", get),
    function("map:put", "/3/3", "map map(*), key xs:anyAtomicType, value item()* -> map(*)", "The map with this value for the key.", |call| put(call, copy(call)?, 1)),
    function("map:entry", "/2/2", "key xs:anyAtomicType, value item()* -> map(*)", "A map of one entry.", |call| put(call, Map::default(), 0)),
    function("map:merge", "/12/12", "maps map(*)*, options map(*) -> map(*)", "One map with the entries of all. Of equal keys, the first counts.",
        |call| if call.values.len() > 1 { unknown("the options of map:merge are not evaluated") } else { one(Item::Map(Rc::new(copy(call)?))) }),
    function("array:size", "/1/1", "array array(*) -> xs:integer", "The number of members.",
        |call| one(if let [Item::Array(members)] = call.items(0) { members.len() } else { 0 })),
    function("array:get", "/2/2", "array array(*), position xs:integer -> item()*", "The member at a position, counted from 1.", get),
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
