//! Functions on numbers (sections 4.4 and 4.5), and aggregates.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::Zero;

use super::arguments::{Arguments, many, one};
use super::signature::{Builtin, function};
use crate::analysis::{Item, Sequence};
use crate::text::{is_space, quoted};
use crate::value::{
    Arithmetic, Atomic, AtomicType, Code, Number, Outcome, Processor, Rounding, Stop, cast,
    decimal, raise, unknown,
};

#[rustfmt::skip]
pub static FUNCTIONS: &[Builtin] = &[
    function("abs", "/1/1", "value xs:numeric? -> xs:numeric?", "The number without its sign.",
        |call| many(call.number(0).map(Number::abs))),
    function("ceiling", "1/1/1", "value xs:numeric? -> xs:numeric?", "The least whole number that is not below the value.",
        |call| rounded(call, Rounding::Ceiling)),
    function("floor", "1/1/1", "value xs:numeric? -> xs:numeric?", "The greatest whole number that is not above the value.",
        |call| rounded(call, Rounding::Floor)),
    function("round", "1/12/123", "value xs:numeric?, precision xs:integer, mode xs:string? -> xs:numeric?",
        "The nearest whole number, or the nearest with `$precision` decimals. Halves round towards +INF: 2.5 gives 3, and -2.5 gives -2.", round),
    function("round-half-to-even", "/12/12", "value xs:numeric?, precision xs:integer -> xs:numeric?",
        "The nearest whole number, or the nearest with `$precision` decimals. Halves round to an even digit: 2.5 gives 2, and 3.5 gives 4.",
        |call| rounded(call, Rounding::HalfToEven)),
    function("is-NaN", "//1", "value xs:anyAtomicType -> xs:boolean", "Whether the value is the float or double NaN.",
        |call| one(call.number(0).is_some_and(Number::is_nan))),
    function("number", "01/01/01", "value xs:anyAtomicType? -> xs:double", "The value as a double. It is NaN if the value is absent or is not a number.",
        |call| one(call.analysis.to_double(call.analysis.operand(&call.first_or_context()?, call.scope.language.is_v1())?.as_ref(), call.scope))),
    function("parse-integer", "//12", "value xs:string?, radix xs:integer? -> xs:integer?",
        "Reads an integer in a radix from 2 to 36, ignoring spaces and underscores.", parse_integer),
    function("divide-decimals", "//23", "value xs:decimal, divisor xs:decimal, precision xs:integer? -> map(*)",
        "A map of the `quotient`, cut off after `$precision` decimals, and the exact `remainder`.", divide_decimals),
    function("sum", "1/12/12", "values xs:anyAtomicType*, zero xs:anyAtomicType? -> xs:anyAtomicType?",
        "The total of the values, or `$zero` if there are none. Untyped values are added as doubles.", sum),
    function("avg", "/1/1", "values xs:anyAtomicType* -> xs:anyAtomicType?", "The mean of the values. Untyped values count as doubles.",
        |call| many(total(call)?.map(|total| call.analysis.calculate(Arithmetic::Divide, &total, &Atomic::Number(Number::integer(call.items(0).len())))).transpose()?)),
    function("min", "/12/12", "values xs:anyAtomicType*, collation xs:string -> xs:anyAtomicType?",
        "The least of the values. Untyped values count as doubles, and one NaN makes the result NaN.", |call| extreme(call, Ordering::Less)),
    function("max", "/12/12", "values xs:anyAtomicType*, collation xs:string -> xs:anyAtomicType?",
        "The greatest of the values. Untyped values count as doubles, and one NaN makes the result NaN.", |call| extreme(call, Ordering::Greater)),
];

fn rounded<'a>(call: &Arguments<'_, 'a>, mode: Rounding) -> Outcome<Sequence<'a>> {
    many(call.number(0).map(|value| value.round(call.small(1).unwrap_or(0), mode)).transpose()?)
}

fn round<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let own_way = call.analysis.processor(call.scope).model().round;
    if let (Some(round), Some(value)) = (own_way, call.double(0)) {
        return one(round(value));
    }
    let name = call.optional_text(2).unwrap_or("half-to-ceiling");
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
    call.analysis.spend(text.len().pow(2) / 20_000)?;
    let plain =
        text.strip_prefix(['+', '-']).unwrap_or(&text).chars().all(|c| c.is_digit(radix as u32));
    let value = BigInt::parse_bytes(text.as_bytes(), radix as u32).filter(|_| plain);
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
    call.analysis.spend(precision.max(0) as usize)?;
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
        true if call.analysis.processor(call.scope) != Processor::W3c => {
            Ok(Atomic::double(call.analysis.to_double(Some(value), call.scope)))
        }
        true => cast(value, AtomicType::Double),
        false => Ok(value.clone()),
    };
    call.atomics(0).map(typed).collect()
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
            call.analysis.calculate(Arithmetic::Add, &total, next)
        })
        .map(Some)
}

fn sum<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    Ok(total(call)?
        .map_or_else(|| call.values.get(1).cloned().unwrap_or(0i64.into()), Sequence::from))
}

fn extreme<'a>(call: &Arguments<'_, 'a>, wanted: Ordering) -> Outcome<Sequence<'a>> {
    call.by_codepoint(1)?;
    let values = typed_values(call)?;
    let Some(mut best) = values.first() else { return Ok(Sequence::default()) };
    for value in &values {
        match call.analysis.order(value, best, true, call.scope) {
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
        Some(kind) => one(cast(best, kind)?),
        None => one(best.clone()),
    }
}
