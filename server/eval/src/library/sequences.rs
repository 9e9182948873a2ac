//! Functions on sequences and booleans, and those that take functions.

use numpic_base::value::{Atomic, Code, Number, Outcome, Raised, Rounding, Stop, raise, unknown};

use super::arguments::not_constant;
use super::arguments::{Arguments, many, one};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::in_runs;
use super::signature::{Arities, Builtin, NONE};
use super::types::{ATOMIC, BOOLEAN, DOUBLE, FUNCTION, INTEGER, ITEM, QNAME, STRING};
use crate::distinct::{Direction, Groups, Keys};
use crate::{Item, Sequence};

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "true",
        arities: Arities::new(Of(&[0]), Of(&[0]), Of(&[0])),
        parameters: &[],
        result: BOOLEAN,
        description: "The boolean true.",
        properties: Properties::empty(),
        run: |_| one(true),
    },
    Builtin {
        name: "false",
        arities: Arities::new(Of(&[0]), Of(&[0]), Of(&[0])),
        parameters: &[],
        result: BOOLEAN,
        description: "The boolean false.",
        properties: Properties::empty(),
        run: |_| one(false),
    },
    Builtin {
        name: "boolean",
        arities: Arities::new(Of(&[1]), Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: BOOLEAN,
        description: "The effective boolean value. Zero and NaN are false.",
        properties: Properties::TESTS_EXISTENCE.union(Properties::CONSTANT_TIME),
        run: |call| one(call.values[0].truth()?),
    },
    Builtin {
        name: "not",
        arities: Arities::new(Of(&[1]), Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: BOOLEAN,
        description: "The opposite of the effective boolean value.",
        properties: Properties::TESTS_EXISTENCE.union(Properties::CONSTANT_TIME),
        run: |call| one(!call.values[0].truth()?),
    },
    Builtin {
        name: "count",
        arities: Arities::new(Of(&[1]), Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: INTEGER,
        description: "The number of items.",
        properties: Properties::TRACED.union(Properties::COUNTS).union(Properties::CONSTANT_TIME),
        run: |call| one(call.items(0).len()),
    },
    Builtin {
        name: "empty",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: BOOLEAN,
        description: "Whether there are no items.",
        properties: Properties::TESTS_EXISTENCE.union(Properties::CONSTANT_TIME),
        run: |call| one(call.items(0).is_empty()),
    },
    Builtin {
        name: "exists",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: BOOLEAN,
        description: "Whether there is an item.",
        properties: Properties::TESTS_EXISTENCE.union(Properties::CONSTANT_TIME),
        run: |call| one(!call.items(0).is_empty()),
    },
    Builtin {
        name: "position",
        arities: Arities::new(Of(&[0]), Of(&[0]), Of(&[0])),
        parameters: &[],
        result: INTEGER,
        description: "The position of the context item, from 1.",
        properties: Properties::COUNTS.union(Properties::USES_POSITION),
        run: |call| one(position_and_size(call)?.0),
    },
    Builtin {
        name: "last",
        arities: Arities::new(Of(&[0]), Of(&[0]), Of(&[0])),
        parameters: &[],
        result: INTEGER,
        description: "The number of items that are being processed.",
        properties: Properties::COUNTS.union(Properties::USES_SIZE),
        run: |call| one(call.evaluator.certain_size(position_and_size(call)?.1, call.scope)?),
    },
    Builtin {
        name: "current",
        arities: Arities::new(Of(&[0]), Of(&[0]), Of(&[0])),
        parameters: &[],
        result: ITEM,
        description: "The context item outside the expression.",
        properties: Properties::USES_CURRENT,
        run: |call| {
            let input = call.evaluator.run.as_ref().and_then(|run| run.setup.input.clone());
            match call.scope.current.first().cloned().or(input.map(Item::Node)) {
                Some(item) => call.in_xslt().and(one(item)),
                None => not_constant(call),
            }
        },
    },
    Builtin {
        name: "data",
        arities: Arities::new(NONE, Of(&[0, 1]), Of(&[0, 1])),
        parameters: &[("input", ITEM.any())],
        result: ATOMIC.any(),
        description: "The atomic values of the items.",
        properties: Properties::DEFAULTS_TO_ITEM
            .union(Properties::SELECTS_VALUES)
            .union(Properties::STREAMS),
        run: |call| many(call.evaluator.atomize(&call.first_or_context()?)?),
    },
    Builtin {
        name: "head",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: ITEM.optional(),
        description: "The first item.",
        properties: Properties::CONSTANT_TIME
            .union(Properties::SELECTS_ITEMS)
            .union(Properties::READS_START),
        run: |call| many(call.items(0).first().cloned()),
    },
    Builtin {
        name: "tail",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: ITEM.any(),
        description: "All the items but the first.",
        properties: Properties::CONSTANT_TIME
            .union(Properties::SELECTS_ITEMS)
            .union(Properties::STREAMS),
        run: |call| Ok(call.values[0].slice(1..usize::MAX)),
    },
    Builtin {
        name: "reverse",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: ITEM.any(),
        description: "The items, last first.",
        properties: Properties::SELECTS_ITEMS,
        run: |call| copied(call, call.items(0).iter().rev()),
    },
    Builtin {
        name: "subsequence",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[("input", ITEM.any()), ("start", DOUBLE), ("length", DOUBLE)],
        result: ITEM.any(),
        description: "The items from a position, counted from 1.",
        properties: Properties::CONSTANT_TIME
            .union(Properties::SELECTS_ITEMS)
            .union(Properties::TAKES_POSITIONS)
            .union(Properties::READS_START),
        run: |call| Ok(call.values[0].slice(window(call))),
    },
    Builtin {
        name: "remove",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("input", ITEM.any()), ("positions", INTEGER)],
        result: ITEM.any(),
        description: "The items without the one at a position.",
        properties: Properties::SELECTS_ITEMS,
        run: |call| {
            if call.small(1) == Some(1) {
                return Ok(call.values[0].slice(1..usize::MAX));
            }
            copied(
                call,
                call.items(0)
                    .iter()
                    .zip(1..)
                    .filter(|(_, at)| Some(*at) != call.small(1))
                    .map(|(item, _)| item),
            )
        },
    },
    Builtin {
        name: "insert-before",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: &[("input", ITEM.any()), ("position", INTEGER), ("insert", ITEM.any())],
        result: ITEM.any(),
        description: "The items with others put in before a position.",
        properties: Properties::empty(),
        run: insert_before,
    },
    Builtin {
        name: "index-of",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[("input", ATOMIC.any()), ("target", ATOMIC), ("collation", STRING)],
        result: INTEGER.any(),
        description: "The positions of the values that equal the target.",
        properties: Properties::empty(),
        run: index_of,
    },
    Builtin {
        name: "distinct-values",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("values", ATOMIC.any()), ("collation", STRING)],
        result: ATOMIC.any(),
        description: "The values without repeats.",
        properties: Properties::SELECTS_VALUES.union(Properties::STREAMS),
        run: distinct_values,
    },
    Builtin {
        name: "deep-equal",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2])),
        parameters: &[("input1", ITEM.any()), ("input2", ITEM.any()), ("collation", STRING)],
        result: BOOLEAN,
        description: "Whether the sequences hold equal items in the same order.",
        properties: Properties::empty(),
        run: |call| {
            call.by_codepoint(2).and_then(|()| {
                one(call.evaluator.deep_equal(&call.values[0], &call.values[1], call.scope)?)
            })
        },
    },
    Builtin {
        name: "zero-or-one",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: ITEM.optional(),
        description: "The input, or an error if it has several items.",
        properties: Properties::CONSTANT_TIME.union(Properties::SELECTS_ITEMS),
        run: |call| sized(call, 0..=1, Code::FORG0003),
    },
    Builtin {
        name: "one-or-more",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: ITEM.some(),
        description: "The input, or an error if it is empty.",
        properties: Properties::CONSTANT_TIME.union(Properties::SELECTS_ITEMS),
        run: |call| sized(call, 1..=usize::MAX, Code::FORG0004),
    },
    Builtin {
        name: "exactly-one",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: ITEM,
        description: "The input, or an error unless it is one item.",
        properties: Properties::CONSTANT_TIME.union(Properties::SELECTS_ITEMS),
        run: |call| sized(call, 1..=1, Code::FORG0005),
    },
    Builtin {
        name: "replicate",
        arities: Arities::new(NONE, NONE, Of(&[2])),
        parameters: &[("input", ITEM.any()), ("count", INTEGER)],
        result: ITEM.any(),
        description: "The items, so many times over.",
        properties: Properties::empty(),
        run: replicate,
    },
    Builtin {
        name: "for-each",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("input", ITEM.any()), ("action", FUNCTION)],
        result: ITEM.any(),
        description: "The results of a function for each item.",
        properties: Properties::empty(),
        run: for_each,
    },
    Builtin {
        name: "filter",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("input", ITEM.any()), ("predicate", FUNCTION)],
        result: ITEM.any(),
        description: "The items for which a function gives true.",
        properties: Properties::empty(),
        run: filter,
    },
    Builtin {
        name: "fold-left",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: &[("input", ITEM.any()), ("init", ITEM.any()), ("action", FUNCTION)],
        result: ITEM.any(),
        description: "Combines the items from the first, starting with `$init`.",
        properties: Properties::empty(),
        run: fold_left,
    },
    Builtin {
        name: "fold-right",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: &[("input", ITEM.any()), ("init", ITEM.any()), ("action", FUNCTION)],
        result: ITEM.any(),
        description: "Combines the items from the last, starting with `$init`.",
        properties: Properties::empty(),
        run: fold_right,
    },
    Builtin {
        name: "function-arity",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("function", FUNCTION)],
        result: INTEGER,
        description: "The number of arguments that a function takes.",
        properties: Properties::empty(),
        run: |call| many(call.items(0)[0].arity()),
    },
    Builtin {
        name: "unordered",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("input", ITEM.any())],
        result: ITEM.any(),
        description: "The items, in an order that the processor chooses.",
        properties: Properties::STREAMS,
        run: |call| Ok(call.values[0].clone()),
    },
    in_runs("trace", &[1, 2], &[("input", ITEM.any()), ("label", STRING)], |call| {
        Ok(call.values[0].clone())
    }),
    in_runs(
        "error",
        &[0, 1, 2, 3],
        &[("code", QNAME.optional()), ("description", STRING), ("value", ITEM.any())],
        error,
    ),
    Builtin {
        name: "sort",
        arities: Arities::new(NONE, Of(&[1, 2, 3]), Of(&[1, 2, 3])),
        parameters: &[("input", ITEM.any()), ("collation", STRING.optional()), ("key", FUNCTION)],
        result: ITEM.any(),
        description: "The items in the order of their values, or of their keys.",
        properties: Properties::empty(),
        run: sort,
    },
    Builtin {
        name: "for-each-pair",
        arities: Arities::new(NONE, Of(&[3]), Of(&[3])),
        parameters: &[("input1", ITEM.any()), ("input2", ITEM.any()), ("action", FUNCTION)],
        result: ITEM.any(),
        description: "The results of a function for the items at each position of two sequences.",
        properties: Properties::empty(),
        run: |call| {
            let (action, pairs) = (call.callback(2, 2)?, call.items(0).iter().zip(call.items(1)));
            call.evaluator
                .concatenate(pairs.map(|(a, b)| action(vec![a.clone().into(), b.clone().into()])))
        },
    },
];

fn position_and_size(call: &Arguments) -> Outcome<(usize, usize)> {
    match call.evaluator.focus(call.scope)? {
        (_, _, 0) => unknown("the position of this context item depends on the processor"),
        (_, position, size) => Ok((position, size)),
    }
}

fn error<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let own_code = call.atomic(0).and_then(Atomic::expanded_name).map(|(uri, local)| match uri {
        "" | numpic_model::host::ns::ERR => local.into(),
        _ => format!("Q{{{uri}}}{local}"),
    });
    let message = numpic_base::text::collapse(call.optional_text(1).unwrap_or("error() is called"));
    Err(Stop::Error(Raised { own_code, ..Raised::new(Code::FOER0000, message) }.into()))
}

fn sort<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    call.by_codepoint(1)?;
    let (evaluator, mut rows) = (call.evaluator, Vec::new());
    let key = (call.values.len() == 3).then(|| call.callback(2, 1)).transpose()?;
    for item in call.items(0) {
        let own = Sequence::from(item.clone());
        let value = key.as_ref().map_or(Ok(own.clone()), |key| key(vec![own]))?;
        rows.push((
            evaluator.atomize(&value)?.into_iter().map(Some).collect::<Keys>(),
            item.clone(),
        ));
    }
    let width = rows.iter().map(|(keys, _)| keys.len()).max().unwrap_or(0);
    evaluator.spend(width * rows.len())?;
    rows.iter_mut().for_each(|(keys, _)| keys.resize(width, None));
    match evaluator.sort(&mut rows, &vec![Direction::default(); width], call.scope) {
        Err(Stop::Error(_)) if width > 1 => unknown("keys of mixed types may never be compared"),
        sorted => sorted.and(many(rows.into_iter().map(|(_, item)| item))),
    }
}

fn copied<'c, 'a: 'c>(
    call: &Arguments<'_, 'a>,
    items: impl Iterator<Item = &'c Item<'a>>,
) -> Outcome<Sequence<'a>> {
    let mut copies = Vec::new();
    for item in items {
        call.evaluator.extend(&mut copies, std::slice::from_ref(item))?;
    }
    Ok(Sequence::of(copies))
}

/// The indexes of the positions that the second and third arguments select, as in `substring`.
pub(super) fn window(call: &Arguments) -> std::ops::Range<usize> {
    let rounded = |index| {
        call.number(index).map(|number| {
            number.round(0, Rounding::HalfToCeiling).map_or(f64::NAN, |number| number.to_f64())
        })
    };
    let start = rounded(1).unwrap_or(f64::NAN);
    let end = rounded(2).map_or(f64::INFINITY, |length| start + length);
    if start < end { (start - 1.0) as usize..(end - 1.0) as usize } else { 0..0 }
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
        call.evaluator
            .same(value, target, call.scope)
            .map(|same| same.then_some(position))
            .transpose()
    };
    call.atomics(0).zip(1..).filter_map(found).collect()
}

fn distinct_values<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    call.by_codepoint(1)?;
    let mut groups = Groups::default();
    for value in call.atomics(0) {
        groups.add(call.evaluator, vec![Some(value.clone())], (), call.scope)?;
    }
    many(groups.all.into_iter().flat_map(|(keys, _)| keys).flatten())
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
    call.evaluator.concatenate(call.items(0).iter().map(|item| action(vec![item.clone().into()])))
}

fn filter<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let predicate = call.callback(1, 1)?;
    call.evaluator.concatenate(call.items(0).iter().map(|item| {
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
