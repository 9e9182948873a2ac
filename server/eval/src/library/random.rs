//! `random-number-generator` (section 4.9). The sequence is implementation-dependent; this one is
//! SplitMix64.

use numpic_base::value::{Outcome, unknown};

use super::arguments::{Arguments, one};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE};
use super::types::{ATOMIC, MAP};
use crate::item::Function;
use crate::{Item, Sequence};

pub static FUNCTIONS: &[Builtin] = &[Builtin {
    name: "random-number-generator",
    arities: Arities::new(NONE, Of(&[0, 1]), Of(&[0, 1])),
    parameters: &[("seed", ATOMIC.optional())],
    result: MAP,
    description: "A map of a random `number` from 0 up to 1, a function `next` for another such \
        map, and a function `permute` that shuffles a sequence.",
    properties: Properties::NUMERIC,
    run: seeded,
}];

fn step(state: u64) -> u64 {
    let z = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

fn seeded<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    if call.evaluator.run.is_none() || call.evaluator.watch().is_some() {
        return unknown("the numbers are random");
    }
    let seed = call.atomic(0).map(ToString::to_string).unwrap_or_default();
    one(generator(seed.bytes().fold(0, |state, byte| step(state) ^ u64::from(byte))))
}

fn generator<'a>(state: u64) -> Item<'a> {
    let state = step(state);
    let number = (state >> 11) as f64 / (1u64 << 53) as f64;
    Item::record([
        ("number", number.into()),
        (
            "next",
            Function::Native { arity: 0, state, run: |state, _| generator(state).into() }.into(),
        ),
        ("permute", Function::Native { arity: 1, state, run: permute }.into()),
    ])
}

fn permute<'a>(mut state: u64, arguments: &[Sequence<'a>]) -> Sequence<'a> {
    let mut items = arguments[0].to_vec();
    for last in (1..items.len()).rev() {
        state = step(state);
        items.swap(last, (state % (last as u64 + 1)) as usize);
    }
    items.into_iter().collect()
}
