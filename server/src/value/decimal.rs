//! Exact decimals. `bigdecimal` has its own precision and exponent defaults for division and
//! display, so those operations are here.

use bigdecimal::BigDecimal;
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Outcome, Rounding, beyond_limit};
use crate::limits;

pub fn power_of_ten(exponent: u64) -> BigInt {
    num_traits::pow(BigInt::from(10), exponent as usize)
}

pub fn scale(value: &BigDecimal) -> i64 {
    value.fractional_digit_count()
}

/// An upper estimate of the digits that the value takes when written out.
pub fn size(value: &BigDecimal) -> u64 {
    let (digits, scale) = value.as_bigint_and_scale();
    let digits = integer_size(&digits);
    if scale < 0 { digits + scale.unsigned_abs() } else { digits.max(scale as u64) }
}

pub fn integer_size(value: &BigInt) -> u64 {
    value.bits() * 30_103 / 100_000 + 1
}

pub fn within_limit(digits: u64) -> Outcome<()> {
    if digits > limits::DIGITS {
        return beyond_limit(format!("the number has more than {} digits", limits::DIGITS));
    }
    Ok(())
}

/// Reads the lexical form of `xs:decimal`. The inner `None` is text of another form.
pub fn parse(text: &str) -> Outcome<Option<BigDecimal>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return Ok(None);
    }
    within_limit(digits.len() as u64)?;
    let sign = if text.starts_with('-') { Sign::Minus } else { Sign::Plus };
    let magnitude = BigUint::parse_bytes(digits.as_bytes(), 10);
    Ok(magnitude.map(|magnitude| {
        BigDecimal::new(BigInt::from_biguint(sign, magnitude), fraction.len() as i64)
    }))
}

/// The digits before and after the point of the absolute value, with no leading and no trailing
/// zeros.
pub fn digits(value: &BigDecimal) -> (String, String) {
    let (unscaled, scale) = value.as_bigint_and_scale();
    if unscaled.is_zero() {
        return (String::new(), String::new());
    }
    let digits = unscaled.magnitude().to_string();
    let Ok(scale) = usize::try_from(scale) else {
        return (digits + &"0".repeat(scale.unsigned_abs() as usize), String::new());
    };
    let padded = "0".repeat(scale.saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = padded.split_at(padded.len() - scale);
    (whole.into(), fraction.trim_end_matches('0').into())
}

/// The canonical form.
pub fn to_string(value: &BigDecimal) -> String {
    let (whole, fraction) = digits(value);
    let sign = if value.is_negative() { "-" } else { "" };
    let whole = if whole.is_empty() { "0" } else { &whole };
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{whole}{point}{fraction}")
}

/// The exponent of the first significant digit: 2 for 123.4, and -2 for 0.05.
pub fn magnitude(value: &BigDecimal) -> i64 {
    value.digits() as i64 - scale(value) - 1
}

/// The value times ten to the power of `places`.
pub fn shifted(value: &BigDecimal, places: i64) -> BigDecimal {
    let (digits, scale) = value.as_bigint_and_scale();
    BigDecimal::new(digits.into_owned(), scale - places)
}

/// The exact value of a finite double.
pub fn exact(value: f64) -> BigDecimal {
    let (mantissa, exponent, sign) = num_traits::Float::integer_decode(value);
    if mantissa == 0 {
        return BigDecimal::zero();
    }
    let zeros = mantissa.trailing_zeros();
    let exponent = i64::from(exponent) + i64::from(zeros);
    let mantissa = BigInt::from(mantissa >> zeros) * sign;
    match usize::try_from(-exponent) {
        Ok(places) => {
            BigDecimal::new(mantissa * num_traits::pow(BigInt::from(5), places), -exponent)
        }
        Err(_) => BigDecimal::from(mantissa << exponent),
    }
}

/// Reads Rust's `{:e}` form of a finite float.
pub fn from_scientific(text: &str) -> BigDecimal {
    text.parse().unwrap_or_default()
}

/// The nearest double or float.
pub fn to_float<F: std::str::FromStr + Default>(value: &BigDecimal) -> F {
    let (digits, scale) = value.as_bigint_and_scale();
    format!("{digits}e{}", -scale).parse().unwrap_or_default()
}

/// `dividend / divisor` to `places` decimals. The divisor is not zero.
pub fn divide(
    dividend: &BigDecimal,
    divisor: &BigDecimal,
    places: i64,
    mode: Rounding,
) -> Outcome<BigDecimal> {
    let ((a, a_scale), (b, b_scale)) =
        (dividend.as_bigint_and_scale(), divisor.as_bigint_and_scale());
    let shift = places.saturating_add(b_scale - a_scale);
    let negative = a.is_negative() != b.is_negative();
    let quotient = if shift < -(integer_size(&a) as i64 + 1) {
        // Less than a tenth of the last place, so there is no need to raise ten to a power that may
        // be huge.
        BigInt::from(u8::from(
            !a.is_zero() && mode.rounds_away(negative, std::cmp::Ordering::Less, false),
        ))
    } else {
        within_limit(shift.max(0) as u64)?;
        let factor = power_of_ten(shift.unsigned_abs());
        let (a, b) =
            if shift >= 0 { (a.abs() * factor, b.abs()) } else { (a.abs(), b.abs() * factor) };
        let (quotient, remainder) = a.div_rem(&b);
        let away = !remainder.is_zero()
            && mode.rounds_away(negative, (remainder * 2u8).cmp(&b), quotient.is_odd());
        quotient + u8::from(away)
    };
    if quotient.is_zero() {
        return Ok(BigDecimal::zero());
    }
    within_limit(places.unsigned_abs())?;
    Ok(BigDecimal::new(if negative { -quotient } else { quotient }, places))
}

/// The value to `places` decimals.
pub fn round(value: &BigDecimal, places: i64, mode: Rounding) -> Outcome<BigDecimal> {
    if places >= scale(value) {
        Ok(value.clone())
    } else {
        divide(value, &BigDecimal::one(), places, mode)
    }
}

/// The integer part.
pub fn truncate(value: &BigDecimal) -> BigInt {
    value.with_scale(0).into_bigint_and_scale().0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> BigDecimal {
        parse(text).unwrap().unwrap()
    }

    #[test]
    fn canonical_form_has_no_exponent_and_no_spare_zeros() {
        let forms = ["-0.0", "+001.500", ".00000000000000000001", "1000."]
            .map(|text| to_string(&number(text)));
        assert_eq!(forms, ["0", "1.5", "0.00000000000000000001", "1000"]);
    }

    #[test]
    fn a_double_converts_exactly() {
        assert_eq!(
            to_string(&exact(0.1)),
            "0.1000000000000000055511151231257827021181583404541015625"
        );
        assert_eq!(to_string(&exact(-1e23)), "-99999999999999991611392");
    }

    #[test]
    fn a_huge_precision_costs_nothing() {
        assert_eq!(round(&number("1.5"), i64::MAX, Rounding::Floor).unwrap(), number("1.5"));
        assert!(round(&number("1.5"), -i64::MAX, Rounding::HalfToEven).unwrap().is_zero());
        assert!(round(&number("1.5"), -i64::MAX, Rounding::Ceiling).is_err());
    }
}
