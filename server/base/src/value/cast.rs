//! Casts between atomic types (Functions and Operators 3.1, section 19).

use num_bigint::BigInt;

use super::AtomicType as T;
use super::{Atomic, Code, Duration, Moment, Number, Outcome, decimal, raise, unknown};
use crate::text::{self, quoted};

pub fn cast(value: &Atomic, target: T) -> Outcome<Atomic> {
    let source = value.kind();
    if source == target || (target == T::Numeric && source.is_numeric()) {
        return Ok(value.clone());
    }
    match (value, target) {
        (
            _,
            T::Any | T::Notation | T::DateTimeStamp | T::HexBinary | T::Base64Binary | T::QName,
        ) => unknown(format!("casts to {target} are not evaluated")),
        (_, T::Numeric) => cast(value, T::Double),
        (Atomic::Text(text, _), T::String | T::Untyped) => Ok(Atomic::Text(text.clone(), target)),
        (_, T::String | T::Untyped) => Ok(Atomic::Text(value.to_string().into(), target)),
        _ if target.is(T::String) => from_text(&value.to_string(), target),
        (Atomic::Text(text, _), _) if source != T::AnyUri => from_text(text, target),
        (Atomic::Number(number, _), T::Boolean) => {
            Ok(Atomic::Boolean(!number.is_zero() && !number.is_nan()))
        }
        (Atomic::Number(number, _), _) if target.is_numeric() => convert(number, target),
        (Atomic::Boolean(truth), _) if target.is_numeric() => {
            convert(&Number::integer(u8::from(*truth)), target)
        }
        (Atomic::Duration(duration), _) if target.is(T::Duration) => {
            Duration::new(target, duration.months, duration.nanos).map(Atomic::Duration)
        }
        (Atomic::Moment(moment), _)
            if is_moment(target)
                && (source == T::DateTime || (source == T::Date && target != T::Time)) =>
        {
            Ok(Atomic::Moment(moment.to_kind(target)))
        }
        _ => raise(Code::XPTY0004, format!("{source} can't be cast to {target}")),
    }
}

fn is_moment(kind: T) -> bool {
    matches!(
        kind,
        T::DateTime
            | T::Date
            | T::Time
            | T::GYear
            | T::GYearMonth
            | T::GMonth
            | T::GMonthDay
            | T::GDay
    )
}

fn convert(number: &Number, target: T) -> Outcome<Atomic> {
    Ok(Atomic::from(match (target, number.exact()) {
        (T::Double, _) => Number::Double(number.to_f64()),
        (T::Float, _) => Number::Float(number.to_f32()),
        (_, None) => return raise(Code::FOCA0002, format!("{number} can't be cast to {target}")),
        (T::Decimal, Some(exact)) => Number::Decimal(exact),
        (_, Some(exact)) => restrict(decimal::truncate(&exact), target)?,
    }))
}

fn restrict(value: BigInt, target: T) -> Outcome<Number> {
    match target.bounds() {
        (Some(least), _) if value < least.into() => {
            raise(Code::FORG0001, format!("an {target} is at least {least}"))
        }
        (_, Some(most)) if value > most.into() => {
            raise(Code::FORG0001, format!("an {target} is at most {most}"))
        }
        _ => Ok(Number::Integer(value, target)),
    }
}

fn from_text(original: &str, target: T) -> Outcome<Atomic> {
    let text = text::trim(original);
    let value = match target {
        T::Double => Number::parse_float(text).map(Atomic::double),
        T::Float => Number::parse_float(text).map(|value| Atomic::from(Number::Float(value))),
        T::Decimal => decimal::parse(text)?.map(|value| Atomic::from(Number::Decimal(value))),
        _ if target.is(T::Integer) => {
            match if text.contains('.') { None } else { decimal::parse(text)? } {
                Some(value) => Some(Atomic::from(restrict(decimal::truncate(&value), target)?)),
                None => None,
            }
        }
        T::Boolean => matches!(text, "true" | "false" | "1" | "0")
            .then(|| Atomic::Boolean(matches!(text, "true" | "1"))),
        _ if is_moment(target) => Moment::parse(text, target)?.map(Atomic::Moment),
        _ if target.is(T::Duration) => Duration::parse(text, target)?.map(Atomic::Duration),
        T::NormalizedString => {
            Some(Atomic::Text(original.replace(text::is_space, " ").into(), target))
        }
        T::AnyUri
            if text.contains(['%', '\\', '['])
                || text.starts_with(':')
                || text.matches('#').count() > 1 =>
        {
            return unknown("which texts are URIs is implementation-defined");
        }
        _ => is_token_of(text, target).then(|| Atomic::Text(text::collapse(text).into(), target)),
    };
    value.map_or_else(
        || {
            let subject = if text.is_empty() { "an empty text".into() } else { quoted(original) };
            let message = format!("{subject} is not a valid {target}{}", advice(text, target));
            raise(Code::FORG0001, message)
        },
        Ok,
    )
}

fn is_token_of(text: &str, kind: T) -> bool {
    let name_chars = !text.is_empty() && text.chars().all(|c| c == ':' || text::is_name_char(c));
    match kind {
        T::Language => text.split('-').enumerate().all(|(i, part)| {
            (1..=8).contains(&part.len())
                && part.bytes().all(|b| b.is_ascii_alphabetic() || (i > 0 && b.is_ascii_digit()))
        }),
        T::NmToken => name_chars,
        T::Name => name_chars && text.starts_with(|c| c == ':' || text::is_name_start(c)),
        _ => !kind.is(T::NcName) || text::is_ncname(text),
    }
}

/// What the text would have to look like.
fn advice(text: &str, target: T) -> &'static str {
    match target {
        _ if text.is_empty() => "",
        _ if target.is_numeric() && text.contains(',') => {
            ": a number has a full stop as its point, and no grouping"
        }
        _ if target.is(T::Integer) && text.contains('.') => ": an integer has no decimal point",
        _ if target.is(T::Decimal) && Number::parse_float::<f64>(text).is_some() => {
            ": only a double or a float has this form"
        }
        T::Date if text.contains('T') => ": it has a time, so cast it to xs:dateTime first",
        T::Date => ": write an existing date as YYYY-MM-DD",
        T::DateTime => ": write YYYY-MM-DDThh:mm:ss",
        T::Time => ": write hh:mm:ss",
        _ => "",
    }
}
