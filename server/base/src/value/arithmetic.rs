//! The arithmetic operators (section 4.2), and their meanings for dates and durations.

use std::ops::{Add, Div, Mul, Rem, Sub};

use bigdecimal::BigDecimal;
use num_traits::{ToPrimitive, Zero};

use super::operator::Arithmetic;
use super::{
    Atomic, AtomicType, Code, Duration, Number, Outcome, Rounding, Stop, decimal, raise, unknown,
};

impl Arithmetic {
    pub fn apply(self, a: &Number, b: &Number) -> Outcome<Number> {
        let exact = a.floating().is_none() && b.floating().is_none();
        if b.is_zero() && self.divides() && (exact || self == Arithmetic::IntegerDivide) {
            return raise(Code::FOAR0001, format!("`{}` by zero", self.symbol()));
        }
        let result = match (a, b) {
            (Number::Double(_), _) | (_, Number::Double(_)) => {
                Number::Double(self.on_primitives(a.to_f64(), b.to_f64()))
            }
            (Number::Float(_), _) | (_, Number::Float(_)) => {
                Number::Float(self.on_primitives(a.to_f32(), b.to_f32()))
            }
            _ => return self.exact(a, b),
        };
        if self != Arithmetic::IntegerDivide {
            return Ok(result);
        }
        match result.exact() {
            Some(quotient) => Ok(Number::integer(decimal::truncate(&quotient))),
            None if a.is_nan() || b.is_nan() => {
                raise(Code::FOAR0002, "`idiv` of NaN has no integer result")
            }
            None if a.is_infinite() => {
                raise(Code::FOAR0002, "`idiv` of infinity has no integer result")
            }
            None => raise(Code::FOAR0002, "the quotient of `idiv` overflows"),
        }
    }

    fn on_primitives<F>(self, a: F, b: F) -> F
    where
        F: Add<Output = F> + Sub<Output = F> + Mul<Output = F> + Div<Output = F> + Rem<Output = F>,
    {
        match self {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            Arithmetic::Divide | Arithmetic::IntegerDivide => a / b,
            Arithmetic::Modulo => a % b,
        }
    }

    /// The result for two integers that fit machine words, unless it is a decimal.
    fn on_words(self, left: &Number, right: &Number) -> Option<i128> {
        let (Number::Integer(a, _), Number::Integer(b, _)) = (left, right) else { return None };
        let (a, b) = (i128::from(a.to_i64()?), i128::from(b.to_i64()?));
        (self != Arithmetic::Divide).then(|| self.on_primitives(a, b))
    }

    fn exact(self, left: &Number, right: &Number) -> Outcome<Number> {
        if let Some(result) = self.on_words(left, right) {
            return Ok(Number::integer(result));
        }
        let (a, b) = (left.exact().unwrap_or_default(), right.exact().unwrap_or_default());
        let whole_quotient = || decimal::divide(&a, &b, 0, Rounding::TowardZero);
        let result = match self {
            Arithmetic::Add => &a + &b,
            Arithmetic::Subtract => &a - &b,
            Arithmetic::Multiply => {
                decimal::within_limit(left.size() + right.size() - 1)?;
                &a * &b
            }
            Arithmetic::Divide => {
                decimal::divide(&a, &b, quotient_places(left, right), Rounding::HalfTowardZero)?
            }
            Arithmetic::IntegerDivide => whole_quotient()?,
            Arithmetic::Modulo => &a - whole_quotient()? * &b,
        };
        decimal::within_limit(decimal::size(&result))?;
        let integers = matches!((left, right), (Number::Integer(..), Number::Integer(..)));
        Ok(if self == Arithmetic::IntegerDivide || (integers && self != Arithmetic::Divide) {
            Number::integer(decimal::truncate(&result))
        } else {
            Number::Decimal(result)
        })
    }
}

/// The precision of a decimal quotient is implementation-defined. Saxon keeps 18 places, and more
/// when the dividend has more places than the divisor. It counts the trailing zeros of a whole
/// number as negative places, except in an `xs:integer` beside a decimal or beside another that
/// fits 64 bits.
fn quotient_places(dividend: &Number, divisor: &Number) -> i64 {
    let wide = match (dividend, divisor) {
        (Number::Integer(a, _), Number::Integer(b, _)) => {
            a.to_i64().is_none() || b.to_i64().is_none()
        }
        _ => false,
    };
    let places = |number: &Number| match number {
        Number::Integer(..) if !wide => 0,
        _ => decimal::scale(&decimal::normalized(&number.exact().unwrap_or_default())),
    };
    18 + (places(dividend) - places(divisor)).max(0)
}

/// The type of the result for operands of exactly these types, of which one is a date, a time or a
/// duration. `None` is for an operation that is not defined.
pub fn dated_result(operator: Arithmetic, a: AtomicType, b: AtomicType) -> Option<AtomicType> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    use AtomicType::{Date, DateTime, DayTimeDuration, Decimal, Time, YearMonthDuration};
    let kind = |of: AtomicType| if of.is(DateTime) { DateTime } else { of };
    match (kind(a), operator, kind(b)) {
        (moment @ (Date | DateTime), Add | Subtract, DayTimeDuration | YearMonthDuration)
        | (DayTimeDuration | YearMonthDuration, Add, moment @ (Date | DateTime))
        | (moment @ Time, Add | Subtract, DayTimeDuration)
        | (DayTimeDuration, Add, moment @ Time) => Some(moment),
        (a @ (Date | DateTime | Time), Subtract, b) if a == b => Some(DayTimeDuration),
        (a @ (DayTimeDuration | YearMonthDuration), Add | Subtract, b) if a == b => Some(a),
        (a @ (DayTimeDuration | YearMonthDuration), Divide, b) if a == b => Some(Decimal),
        (duration @ (DayTimeDuration | YearMonthDuration), Multiply | Divide, factor)
        | (factor, Multiply, duration @ (DayTimeDuration | YearMonthDuration))
            if factor.is_numeric() || factor == AtomicType::Untyped =>
        {
            Some(duration)
        }
        _ => None,
    }
}

/// Whether an operation multiplies or divides an `xs:duration` by a number. XPath 4.0 allows that,
/// and 3.1 only for the two subtypes.
pub fn scales_any_duration(operator: Arithmetic, a: AtomicType, b: AtomicType) -> bool {
    let of_subtype =
        |kind| if kind == AtomicType::Duration { AtomicType::DayTimeDuration } else { kind };
    let has_factor = !(a.is_dated() && b.is_dated());
    [a, b].contains(&AtomicType::Duration)
        && has_factor
        && dated_result(operator, of_subtype(a), of_subtype(b)).is_some()
}

/// As [`calculate`], by the rules of XPath 4.0. The months and the seconds of an `xs:duration` are
/// scaled apart.
pub fn calculate_in_v4(operator: Arithmetic, a: &Atomic, b: &Atomic) -> Outcome<Atomic> {
    match (a, b) {
        (Atomic::Duration(duration), Atomic::Number(factor, _))
        | (Atomic::Number(factor, _), Atomic::Duration(duration))
            if scales_any_duration(operator, a.kind(), b.kind()) =>
        {
            let scaled = |kind| {
                let part = Duration::new(kind, duration.months, duration.nanos)?;
                scale_duration(&part, operator, factor)
            };
            let months = scaled(AtomicType::YearMonthDuration)?.months;
            let nanos = scaled(AtomicType::DayTimeDuration)?.nanos;
            Duration::new(AtomicType::Duration, months, nanos).map(Atomic::Duration)
        }
        _ => calculate(operator, a, b),
    }
}

/// Applies an operator to two values that are no longer untyped.
pub fn calculate(operator: Arithmetic, a: &Atomic, b: &Atomic) -> Outcome<Atomic> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    let ordered = |duration: &Duration| duration.kind != AtomicType::Duration;
    let signed =
        |duration: &Duration| if operator == Subtract { duration.negated() } else { *duration };
    match (a, operator, b) {
        (Atomic::Number(a, _), _, Atomic::Number(b, _)) => operator.apply(a, b).map(Atomic::from),
        (Atomic::Moment(moment), Add | Subtract, Atomic::Duration(duration))
        | (Atomic::Duration(duration), Add, Atomic::Moment(moment))
            if moment.takes(duration) =>
        {
            moment.plus(&signed(duration)).map(Atomic::Moment)
        }
        (Atomic::Moment(a), Subtract, Atomic::Moment(b)) if a.is_ordered() && a.kind == b.kind => {
            Duration::new(AtomicType::DayTimeDuration, 0, a.since(b)?).map(Atomic::Duration)
        }
        (Atomic::Duration(a), Add | Subtract, Atomic::Duration(b))
            if a.kind == b.kind && ordered(a) =>
        {
            Duration::new(a.kind, a.months + signed(b).months, a.nanos + signed(b).nanos)
                .map(Atomic::Duration)
        }
        (Atomic::Duration(a), Divide, Atomic::Duration(b)) if a.kind == b.kind && ordered(a) => {
            // Saxon keeps 20 places.
            let [a, b] = [a, b].map(|duration| BigDecimal::from(duration.months + duration.nanos));
            if b.is_zero() {
                return raise(Code::FOAR0001, "`div` by zero");
            }
            Ok(Number::Decimal(decimal::divide(&a, &b, 20, Rounding::HalfToEven)?).into())
        }
        (Atomic::Duration(duration), Multiply | Divide, Atomic::Number(factor, _))
        | (Atomic::Number(factor, _), Multiply, Atomic::Duration(duration))
            if ordered(duration) =>
        {
            scale_duration(duration, operator, factor).map(Atomic::Duration)
        }
        _ => raise(
            Code::XPTY0004,
            format!("`{}` is not defined for {} and {}", operator.symbol(), a.kind(), b.kind()),
        ),
    }
}

fn scale_duration(duration: &Duration, operator: Arithmetic, factor: &Number) -> Outcome<Duration> {
    if factor.is_nan() {
        return raise(Code::FOCA0005, "a duration can't be multiplied or divided by NaN");
    }
    let factor = match (operator, factor.shortest()) {
        (Arithmetic::Divide, None) => return Duration::new(duration.kind, 0, 0),
        (Arithmetic::Divide, Some(factor)) if factor.is_zero() => {
            return raise(Code::FODT0002, "a duration is divided by zero");
        }
        (_, None) => return raise(Code::FODT0002, "a duration is multiplied by infinity"),
        (_, Some(factor)) => factor,
    };
    let length = BigDecimal::from(duration.months + duration.nanos);
    let (dividend, divisor) =
        if operator == Arithmetic::Divide { (length, factor) } else { (length * factor, 1.into()) };
    let scaled = decimal::divide(&dividend, &divisor, 0, Rounding::HalfToCeiling)?;
    let whole =
        decimal::truncate(&scaled).to_i128().ok_or(Stop::unknown("the duration is too long"))?;
    if duration.kind == AtomicType::YearMonthDuration {
        Duration::new(duration.kind, whole, 0)
    } else if scaled * divisor == dividend {
        Duration::new(duration.kind, 0, whole)
    } else {
        unknown("the precision of a scaled duration is implementation-defined")
    }
}
