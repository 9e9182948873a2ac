//! Exact decimals. `bigdecimal` has its own precision and exponent defaults for division and
//! display, so those operations are here. Each first tries to do its work in machine words.

use bigdecimal::BigDecimal;
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Outcome, Rounding, beyond_limit};
use crate::limits;

/// The powers of ten that a double holds exactly.
const DOUBLE_POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// A power of ten, if it fits a machine word.
pub(super) fn word_power(exponent: u64) -> Option<i64> {
    (exponent <= 18).then(|| DOUBLE_POWERS[exponent as usize] as i64)
}

pub fn power_of_ten(exponent: u64) -> BigInt {
    word_power(exponent)
        .map_or_else(|| num_traits::pow(BigInt::from(10), exponent as usize), BigInt::from)
}

/// The same digits and scale, without zeros at the end.
fn trimmed(mut digits: i64, mut scale: i64) -> (i64, i64) {
    if digits == 0 {
        return (0, 0);
    }
    for (power, zeros) in [(100_000_000, 8), (100_000_000, 8), (10_000, 4), (100, 2), (10, 1)] {
        if digits % power == 0 {
            (digits, scale) = (digits / power, scale - zeros);
        }
    }
    (digits, scale)
}

/// The decimal with these digits, of which `scale` follow the point. It has no spare zeros.
pub(super) fn of_digits(digits: i64, scale: i64) -> BigDecimal {
    let (digits, scale) = trimmed(digits, scale);
    BigDecimal::new(digits.into(), scale)
}

/// The same value without spare zeros.
pub fn normalized(value: &BigDecimal) -> BigDecimal {
    let (digits, scale) = value.as_bigint_and_scale();
    digits.to_i64().map_or_else(|| value.normalized(), |digits| of_digits(digits, scale))
}

/// The digits and the scale of the shortest decimal that reads back as a double. It finds only
/// those of up to 15 digits: no two such decimals read as the same double, so one division proves
/// the answer.
pub(super) fn short_digits(value: f64) -> Option<(i64, i64)> {
    let is_short = |scale: &usize| (value * DOUBLE_POWERS[*scale]).abs() < 1e15;
    let reads_back = |scale: usize| {
        let scaled = value * DOUBLE_POWERS[scale];
        let digits = (scaled + 0.5f64.copysign(scaled)) as i64;
        (digits as f64 / DOUBLE_POWERS[scale] == value).then_some((digits, scale as i64))
    };
    // Most numbers are amounts of money.
    if let Some(cents) = Some(2).filter(is_short).and_then(reads_back) {
        return Some(cents);
    }
    let (digits, scale) = reads_back((0..DOUBLE_POWERS.len()).take_while(is_short).last()?)?;
    Some(trimmed(digits, scale))
}

/// The decimal with the fewest digits that reads back as a finite double.
pub fn shortest(value: f64) -> BigDecimal {
    match short_digits(value) {
        Some((digits, scale)) => of_digits(digits, scale),
        None => from_scientific(&format!("{value:e}")),
    }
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
    let (digits, count) = (whole.bytes().chain(fraction.bytes()), whole.len() + fraction.len());
    if count == 0 || !digits.clone().all(|b| b.is_ascii_digit()) {
        return Ok(None);
    }
    within_limit(count as u64)?;
    let sign = if text.starts_with('-') { Sign::Minus } else { Sign::Plus };
    let magnitude = match count {
        ..=19 => Some(digits.fold(0, |sum, digit| 10 * sum + u64::from(digit - b'0')).into()),
        _ => BigUint::parse_bytes(&Vec::from_iter(digits), 10),
    };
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
    let magnitude = unscaled.magnitude();
    let mut digits = magnitude.to_u128().map_or_else(|| magnitude.to_string(), |it| it.to_string());
    let Ok(scale) = usize::try_from(scale) else {
        return (digits + &"0".repeat(scale.unsigned_abs() as usize), String::new());
    };
    if scale > digits.len() {
        digits.insert_str(0, &"0".repeat(scale - digits.len()));
    }
    let point = digits.len() - scale;
    let fraction = digits[point..].trim_end_matches('0').into();
    digits.truncate(point);
    (digits, fraction)
}

/// The canonical form.
pub fn to_string(value: &BigDecimal) -> String {
    let (whole, fraction) = digits(value);
    let sign = if value.is_negative() { "-" } else { "" };
    let whole = if whole.is_empty() { "0" } else { &whole };
    let point = if fraction.is_empty() { "" } else { "." };
    [sign, whole, point, &fraction].concat()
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
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    shifted(&parse(mantissa).ok().flatten().unwrap_or_default(), exponent.parse().unwrap_or(0))
}

/// The nearest double.
pub fn to_double(value: &BigDecimal) -> f64 {
    let (digits, scale) = value.as_bigint_and_scale();
    let exact_digits = digits.to_i64().filter(|it| it.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS);
    match exact_digits.zip(DOUBLE_POWERS.get(scale.unsigned_abs() as usize)) {
        Some((digits, power)) if scale < 0 => digits as f64 * power,
        Some((digits, power)) => digits as f64 / power,
        None => to_float(value),
    }
}

/// The nearest double or float, by way of its text.
pub fn to_float<F: std::str::FromStr + Default>(value: &BigDecimal) -> F {
    let (digits, scale) = value.as_bigint_and_scale();
    format!("{digits}e{}", -scale).parse().unwrap_or_default()
}

/// `a` times ten to the power of `shift`, divided by `b`, if all of that fits in words.
fn divide_words(a: &BigInt, b: &BigInt, shift: i64, mode: Rounding) -> Option<i128> {
    let (a, b) = (i128::from(a.to_i64()?), i128::from(b.to_i64()?));
    let factor = i128::from(word_power(shift.unsigned_abs())?);
    let (a, b) = if shift >= 0 { (a * factor, b) } else { (a, b * factor) };
    Some(mode.divide(a * b.signum(), b.abs()))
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
    let quotient = if let Some(quotient) = divide_words(&a, &b, shift, mode) {
        BigInt::from(quotient.unsigned_abs())
    } else if shift < -(integer_size(&a) as i64 + 1) {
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

    #[test]
    fn words_give_what_the_standard_library_gives() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let digits = random.i64(..) >> random.u32(..64);
            let written = BigDecimal::new(digits.into(), random.i64(-25..30));
            let value = to_double(&written);
            assert_eq!(value, to_float::<f64>(&written));
            assert_eq!(number(&to_string(&written)), written);
            for value in [value, value.next_up(), value * 3.0] {
                let expected: BigDecimal = format!("{value:e}").parse().unwrap();
                assert_eq!(shortest(value).as_bigint_and_scale(), expected.as_bigint_and_scale());
            }
            // Zeros at the end make the digits too long for a word.
            let (long, places) = (written.with_scale(60), random.i64(-25..30));
            let (_, mode) = Rounding::NAMED[random.usize(..9)];
            assert_eq!(round(&written, places, mode).unwrap(), round(&long, places, mode).unwrap());
        }
    }
}
