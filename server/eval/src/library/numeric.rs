//! Functions on numbers (sections 4.4 and 4.5), and aggregates.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::Zero;
use numpic_base::text::{is_space, quoted};
use numpic_base::value::{
    Arithmetic, Atomic, AtomicType, Code, Number, Outcome, Rounding, Stop, decimal, raise, unknown,
};

use super::arguments::{Arguments, many, one};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE};
use super::types::{ATOMIC, BOOLEAN, DECIMAL, DOUBLE, INTEGER, MAP, NUMERIC, STRING};
use crate::{Item, Sequence};

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "abs",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", NUMERIC.optional())],
        result: NUMERIC.optional(),
        description: "The number without its sign.",
        properties: Properties::NUMERIC.union(Properties::KEEPS_NUMBER_TYPE),
        run: |call| {
            let given = call.atomic(0).zip(call.number(0));
            many(given.map(|(value, it)| call.evaluator.carried(it.abs(), value, |it| it.abs())))
        },
    },
    Builtin {
        name: "ceiling",
        arities: Arities::new(Of(&[1]), Of(&[1]), Of(&[1])),
        parameters: &[("value", NUMERIC.optional())],
        result: NUMERIC.optional(),
        description: "The least whole number that is not below the value.",
        properties: Properties::NUMERIC.union(Properties::KEEPS_NUMBER_TYPE),
        run: |call| rounded(call, Rounding::Ceiling),
    },
    Builtin {
        name: "floor",
        arities: Arities::new(Of(&[1]), Of(&[1]), Of(&[1])),
        parameters: &[("value", NUMERIC.optional())],
        result: NUMERIC.optional(),
        description: "The greatest whole number that is not above the value.",
        properties: Properties::NUMERIC.union(Properties::KEEPS_NUMBER_TYPE),
        run: |call| rounded(call, Rounding::Floor),
    },
    Builtin {
        name: "round",
        arities: Arities::new(Of(&[1]), Of(&[1, 2]), Of(&[1, 2, 3])),
        parameters: &[
            ("value", NUMERIC.optional()),
            ("precision", INTEGER),
            ("mode", STRING.optional()),
        ],
        result: NUMERIC.optional(),
        description: "The nearest whole number, or the nearest with `$precision` decimals. Halves \
            round towards +INF: 2.5 gives 3, and -2.5 gives -2.",
        properties: Properties::NUMERIC.union(Properties::KEEPS_NUMBER_TYPE),
        run: round,
    },
    Builtin {
        name: "round-half-to-even",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("value", NUMERIC.optional()), ("precision", INTEGER)],
        result: NUMERIC.optional(),
        description: "The nearest whole number, or the nearest with `$precision` decimals. Halves \
            round to an even digit: 2.5 gives 2, and 3.5 gives 4.",
        properties: Properties::NUMERIC.union(Properties::KEEPS_NUMBER_TYPE),
        run: |call| rounded(call, Rounding::HalfToEven),
    },
    Builtin {
        name: "is-NaN",
        arities: Arities::new(NONE, NONE, Of(&[1])),
        parameters: &[("value", ATOMIC)],
        result: BOOLEAN,
        description: "Whether the value is the float or double NaN.",
        properties: Properties::NUMERIC,
        run: |call| one(call.number(0).is_some_and(Number::is_nan)),
    },
    Builtin {
        name: "number",
        arities: Arities::new(Of(&[0, 1]), Of(&[0, 1]), Of(&[0, 1])),
        parameters: &[("value", ATOMIC.optional())],
        result: DOUBLE,
        description: "The value as a double. It is NaN if the value is absent or is not a number.",
        properties: Properties::NUMERIC
            .union(Properties::DEFAULTS_TO_ITEM)
            .union(Properties::READS_TEXT),
        run: |call| {
            one(call.evaluator.number_of(
                call.evaluator
                    .operand(&call.first_or_context()?, call.scope.language.is_v1())?
                    .as_ref(),
                call.scope,
            ))
        },
    },
    Builtin {
        name: "parse-integer",
        arities: Arities::new(NONE, NONE, Of(&[1, 2])),
        parameters: &[("value", STRING.optional()), ("radix", INTEGER.optional())],
        result: INTEGER.optional(),
        description: "Reads an integer in a radix from 2 to 36, ignoring spaces and underscores.",
        properties: Properties::NUMERIC,
        run: parse_integer,
    },
    Builtin {
        name: "divide-decimals",
        arities: Arities::new(NONE, NONE, Of(&[2, 3])),
        parameters: &[("value", DECIMAL), ("divisor", DECIMAL), ("precision", INTEGER.optional())],
        result: MAP,
        description: "A map of the `quotient`, cut off after `$precision` decimals, and the exact \
            `remainder`.",
        properties: Properties::NUMERIC,
        run: divide_decimals,
    },
    Builtin {
        name: "sum",
        arities: Arities::new(Of(&[1]), Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("values", ATOMIC.any()), ("zero", ATOMIC.optional())],
        result: ATOMIC.optional(),
        description: "The total of the values, or `$zero` if there are none. Untyped values are \
            added as doubles.",
        properties: Properties::NUMERIC.union(Properties::ATOMIZES).union(Properties::ADDS_UP),
        run: sum,
    },
    Builtin {
        name: "avg",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("values", ATOMIC.any())],
        result: ATOMIC.optional(),
        description: "The mean of the values. Untyped values count as doubles.",
        properties: Properties::NUMERIC.union(Properties::ADDS_UP),
        run: |call| {
            many(
                total(call)?
                    .map(|total| {
                        call.evaluator.calculate(
                            Arithmetic::Divide,
                            &total,
                            &Atomic::from(Number::integer(call.items(0).len())),
                            call.scope,
                        )
                    })
                    .transpose()?,
            )
        },
    },
    Builtin {
        name: "min",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("values", ATOMIC.any()), ("collation", STRING)],
        result: ATOMIC.optional(),
        description: "The least of the values. Untyped values count as doubles, and one NaN makes \
            the result NaN.",
        properties: Properties::NUMERIC.union(Properties::KEEPS_NUMBER_TYPE),
        run: |call| extreme(call, Ordering::Less),
    },
    Builtin {
        name: "max",
        arities: Arities::new(NONE, Of(&[1, 2]), Of(&[1, 2])),
        parameters: &[("values", ATOMIC.any()), ("collation", STRING)],
        result: ATOMIC.optional(),
        description: "The greatest of the values. Untyped values count as doubles, and one NaN \
            makes the result NaN.",
        properties: Properties::NUMERIC.union(Properties::KEEPS_NUMBER_TYPE),
        run: |call| extreme(call, Ordering::Greater),
    },
];

fn rounded<'a>(call: &Arguments<'_, 'a>, mode: Rounding) -> Outcome<Sequence<'a>> {
    let Some((value, number)) = call.atomic(0).zip(call.number(0)) else { return many::<Item>([]) };
    let places = call.small(1).unwrap_or(0);
    one(call.evaluator.watch_rounding(value, number.round(places, mode)?, places, mode, call.scope))
}

/// `round` without a mode, which takes every half upwards.
fn round_half_up<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some((value, number)) = call.atomic(0).zip(call.number(0)) else { return many::<Item>([]) };
    let (evaluator, mode) = (call.evaluator, Rounding::HalfToCeiling);
    let (result, places) = match evaluator.processor(call.scope).model().round.zip(call.double(0)) {
        Some((own_way, double)) => (Number::Double(own_way(double)), 0),
        None => {
            let places = call.small(1).unwrap_or(0);
            (number.round(places, mode)?, places)
        }
    };
    let result = evaluator.watch_rounding(value, result, places, mode, call.scope);
    one(evaluator.watch_half(value, result, places, call.scope))
}

fn round<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(name) = call.optional_text(2) else { return round_half_up(call) };
    match Rounding::NAMED.iter().find(|(known, _)| *known == name) {
        Some((_, mode)) => rounded(call, *mode),
        None => raise(
            Code::XPTY0004,
            format!(
                "{} is not a rounding mode; the modes are {}",
                quoted(name),
                Rounding::NAMED.map(|(name, _)| name).join(", ")
            ),
        ),
    }
}

fn parse_integer<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(original) = call.optional_text(0) else { return Ok(Sequence::default()) };
    let radix @ 2..=36 = call.small(1).unwrap_or(10) else {
        return raise(Code::FORG0011, "the radix must be from 2 to 36");
    };
    let text = original.replace(|c| is_space(c) || c == '_', "");
    decimal::within_limit(text.len() as u64 * 2)?;
    call.evaluator.spend(text.len().pow(2) / 20_000)?;
    let plain =
        text.strip_prefix(['+', '-']).unwrap_or(&text).chars().all(|c| c.is_digit(radix as u32));
    let value = if plain { BigInt::parse_bytes(text.as_bytes(), radix as u32) } else { None };
    one(Number::integer(value.ok_or_else(|| {
        Stop::error(
            Code::FORG0012,
            format!("{} is not an integer in radix {radix}", quoted(original)),
        )
    })?))
}

fn divide_decimals<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let [value, divisor] =
        [0, 1].map(|index| call.number(index).and_then(Number::exact).unwrap_or_default());
    if divisor.is_zero() {
        return raise(Code::FOAR0001, "divide-decimals by zero");
    }
    let precision = call.small(2).unwrap_or(0);
    decimal::within_limit(precision.max(0) as u64)?;
    call.evaluator.spend(precision.max(0) as usize)?;
    let quotient = decimal::divide(&value, &divisor, precision, Rounding::TowardZero)?;
    let remainder = &value - &quotient * &divisor;
    one(Item::record([
        ("quotient", Number::Decimal(quotient).into()),
        ("remainder", Number::Decimal(remainder).into()),
    ]))
}

/// The first argument, with untyped values as doubles.
fn typed_values(call: &Arguments) -> Outcome<Vec<Atomic>> {
    let typed = |value: &Atomic| match value.is_untyped() {
        _ if !call.evaluator.processor(call.scope).is_modern() && value.as_text().is_some() => {
            Ok(call.evaluator.number_of(Some(value), call.scope))
        }
        true => call.evaluator.convert(value, AtomicType::Double, call.scope),
        false => Ok(value.clone()),
    };
    call.evaluator.atomize(&call.values[0])?.iter().map(typed).collect()
}

fn total(call: &Arguments) -> Outcome<Option<Atomic>> {
    let values = typed_values(call)?;
    let Some((first, rest)) = values.split_first() else { return Ok(None) };
    let family = [AtomicType::Numeric, AtomicType::DayTimeDuration, AtomicType::YearMonthDuration]
        .into_iter()
        .find(|&family| first.kind().is(family));
    if let Some(odd) =
        values.iter().find(|value| family.is_none_or(|family| !value.kind().is(family)))
    {
        return raise(
            Code::FORG0006,
            format!(
                "{}() adds numbers, or durations of one kind, and this has an {}",
                call.builtin.name,
                odd.kind()
            ),
        );
    }
    rest.iter()
        .try_fold(first.clone(), |total, next| {
            call.evaluator.calculate(Arithmetic::Add, &total, next, call.scope)
        })
        .map(Some)
}

fn sum<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    if let Some(total) = call.evaluator.sum_of_nodes(call.items(0), call.scope) {
        return one(total);
    }
    Ok(total(call)?
        .map_or_else(|| call.values.get(1).cloned().unwrap_or(0i64.into()), Sequence::from))
}

fn extreme<'a>(call: &Arguments<'_, 'a>, wanted: Ordering) -> Outcome<Sequence<'a>> {
    call.by_codepoint(1)?;
    let values = typed_values(call)?;
    let Some(mut best) = values.first() else { return Ok(Sequence::default()) };
    for value in &values {
        match call.evaluator.order(value, best, true, call.scope) {
            Ok(order) if order == Some(wanted) || value.as_number().is_some_and(Number::is_nan) => {
                best = value
            }
            Ok(_) => {}
            Err(Stop::Error(raised)) => {
                return raise(
                    Code::FORG0006,
                    format!("{}(): {}", call.builtin.name, raised.message),
                );
            }
            Err(stop) => return Err(stop),
        }
    }
    let is_mixed = values.iter().any(|value| value.kind().primitive() != best.kind().primitive());
    let widest = [AtomicType::Double, AtomicType::Float, AtomicType::String]
        .into_iter()
        .find(|&kind| values.iter().any(|value| value.kind().is(kind)));
    match widest.filter(|&kind| is_mixed && !best.kind().is(kind)) {
        Some(_) if call.scope.language.is_v4() => {
            unknown("the type of an extreme of mixed types is not evaluated in 4.0")
        }
        Some(kind) => one(call.evaluator.convert(best, kind, call.scope)?),
        None => one(best.clone()),
    }
}
