//! Exact fractions. They stay in machine words, and become big integers only when they must.

use std::cmp::Ordering;
use std::ops::Neg;

use bigdecimal::BigDecimal;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Arithmetic, Rounding, decimal};
use crate::limits;

/// A rational number of at most [`limits::SHADOW_DIGITS`] digits above and below the line.
#[derive(Clone, Debug)]
pub struct Fraction(Parts);

#[derive(Clone, Debug)]
enum Parts {
    /// The numerator, and a positive denominator. They are not in lowest terms, since amounts of
    /// money share a denominator and then add without a search for common factors.
    Small(i64, i64),
    Big(Box<BigRational>),
}

impl Fraction {
    /// `denominator` is positive.
    fn of_words(numerator: i128, denominator: i128) -> Fraction {
        let small = |above: i128, below: i128| {
            Some(Fraction(Parts::Small(above.try_into().ok()?, below.try_into().ok()?)))
        };
        small(numerator, denominator).unwrap_or_else(|| {
            let common = numerator.gcd(&denominator);
            let (above, below) = (numerator / common, denominator / common);
            let big = || Parts::Big(BigRational::new_raw(above.into(), below.into()).into());
            small(above, below).unwrap_or_else(|| Fraction(big()))
        })
    }

    fn of_big(value: BigRational) -> Fraction {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(above), Some(below)) => Fraction(Parts::Small(above, below)),
            _ => Fraction(Parts::Big(value.into())),
        }
    }

    /// The decimal with these digits, of which `scale` follow the point.
    pub(super) fn of_digits(digits: i64, scale: i64) -> Option<Fraction> {
        let power = decimal::word_power(scale.unsigned_abs())?;
        Some(match scale {
            0.. => Fraction(Parts::Small(digits, power)),
            _ => Fraction::of_words(i128::from(digits) * i128::from(power), 1),
        })
    }

    /// `None` is for a decimal that is too long.
    pub fn of(value: &BigDecimal) -> Option<Fraction> {
        let (digits, scale) = value.as_bigint_and_scale();
        if let Some(small) = digits.to_i64().and_then(|digits| Fraction::of_digits(digits, scale)) {
            return Some(small);
        }
        if decimal::size(value) > limits::SHADOW_DIGITS {
            return None;
        }
        let power = decimal::power_of_ten(scale.unsigned_abs());
        Some(Fraction::of_big(match scale {
            1.. => BigRational::new(digits.into_owned(), power),
            _ => BigRational::from_integer(&*digits * power),
        }))
    }

    fn words(&self) -> Option<(i128, i128)> {
        match self.0 {
            Parts::Small(above, below) => Some((above.into(), below.into())),
            Parts::Big(_) => None,
        }
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Parts::Small(above, below) => {
                let common = i128::from(*above).gcd(&i128::from(*below));
                let reduced = |part: i64| BigInt::from(i128::from(part) / common);
                BigRational::new_raw(reduced(*above), reduced(*below))
            }
            Parts::Big(value) => (**value).clone(),
        }
    }

    /// The nearest double, if one division finds it.
    pub(super) fn to_double_cheaply(&self) -> Option<f64> {
        let Parts::Small(above, below) = self.0 else { return None };
        let is_exact = |part: i64| part.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS;
        (is_exact(above) && is_exact(below)).then(|| above as f64 / below as f64)
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Parts::Small(0, _))
    }

    pub fn is_small(&self) -> bool {
        matches!(self.0, Parts::Small(..))
    }

    pub fn abs(self) -> Fraction {
        if self < Fraction(Parts::Small(0, 1)) { -self } else { self }
    }

    /// `idiv` is left as a quotient, for its caller to cut. `None` is for a division by zero, and
    /// for a result that is too long.
    pub fn calculate(&self, operator: Arithmetic, other: &Fraction) -> Option<Fraction> {
        if operator.divides() && other.is_zero() {
            return None;
        }
        let (&Parts::Small(a, b), &Parts::Small(c, d)) = (&self.0, &other.0) else {
            return calculate_big(operator, self.to_big(), other.to_big());
        };
        let times = |x: i64, y: i64| i128::from(x) * i128::from(y);
        // The two numerators over one denominator.
        let aligned = || match () {
            _ if b == d => (a.into(), c.into(), b.into()),
            _ if b % d == 0 => (a.into(), times(c, b / d), b.into()),
            _ if d % b == 0 => (times(a, d / b), c.into(), d.into()),
            _ => (times(a, d), times(c, b), times(b, d)),
        };
        let combined = |combine: fn(i128, i128) -> i128| {
            let (left, right, below) = aligned();
            Fraction::of_words(combine(left, right), below)
        };
        Some(match operator {
            Arithmetic::Add => combined(|left, right| left + right),
            Arithmetic::Subtract => combined(|left, right| left - right),
            Arithmetic::Modulo => combined(|left, right| left % right),
            Arithmetic::Multiply => Fraction::of_words(times(a, c), times(b, d)),
            Arithmetic::Divide | Arithmetic::IntegerDivide => {
                Fraction::of_words(times(a, d) * i128::from(c.signum()), times(b, c).abs())
            }
        })
    }

    /// The value to `places` decimals.
    pub fn round(&self, places: i64, mode: Rounding) -> Option<Fraction> {
        let unit = u64::try_from(places).ok().and_then(decimal::word_power).map(i128::from);
        if let Some(((above, below), unit)) = self.words().zip(unit) {
            return Some(Fraction::of_words(mode.divide(above * unit, below), unit));
        }
        (places.unsigned_abs() <= limits::SHADOW_DIGITS)
            .then(|| Fraction::of_big(round_big(&self.to_big(), places, mode)))
    }

    /// The value as a decimal without spare zeros, and whether that is all of it.
    pub fn to_decimal(&self) -> (BigDecimal, bool) {
        if let Parts::Small(above, below) = self.0
            && decimal::word_power(below.ilog10().into()) == Some(below)
        {
            return (decimal::of_digits(above, below.ilog10().into()), true);
        }
        let (above, below) = self.to_big().into_raw();
        let places = 40 + decimal::integer_size(&below) as i64;
        let [above, below] = [above, below].map(BigDecimal::from);
        let quotient =
            decimal::divide(&above, &below, places, Rounding::HalfToEven).unwrap_or_default();
        let is_whole = &quotient * below == above;
        (quotient.normalized(), is_whole)
    }
}

fn calculate_big(operator: Arithmetic, a: BigRational, b: BigRational) -> Option<Fraction> {
    let result = match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide | Arithmetic::IntegerDivide => a / b,
        Arithmetic::Modulo => &a - (&a / &b).trunc() * b,
    };
    let digits = decimal::integer_size(result.numer()).max(decimal::integer_size(result.denom()));
    (digits <= limits::SHADOW_DIGITS).then(|| Fraction::of_big(result))
}

fn round_big(exact: &BigRational, places: i64, mode: Rounding) -> BigRational {
    let unit = BigRational::from_integer(10.into()).pow(-places as i32);
    let scaled = exact.abs() / &unit;
    let (whole, rest) = scaled.numer().div_rem(scaled.denom());
    let away = !rest.is_zero()
        && mode.rounds_away(exact.is_negative(), (rest * 2u8).cmp(scaled.denom()), whole.is_odd());
    BigRational::from_integer(whole + u8::from(away)) * unit * exact.signum()
}

impl Neg for Fraction {
    type Output = Fraction;

    fn neg(self) -> Fraction {
        match self.0 {
            Parts::Small(above, below) => Fraction::of_words(-i128::from(above), below.into()),
            Parts::Big(value) => Fraction::of_big(-*value),
        }
    }
}

impl Ord for Fraction {
    fn cmp(&self, other: &Fraction) -> Ordering {
        match self.words().zip(other.words()) {
            Some(((a, b), (c, d))) => (a * d).cmp(&(c * b)),
            None => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Fraction) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Fraction) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Fraction {}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of every size up to the ends of a word, with round denominators and others.
    fn drawn(random: &mut fastrand::Rng) -> Fraction {
        let above = match random.u8(..10) {
            0 => [i64::MIN, i64::MAX, 0][random.usize(..3)],
            _ => random.i64(..) >> random.u32(..64),
        };
        let below = match random.bool() {
            true => 10i64.pow(random.u32(..19)),
            false => (random.i64(0..) >> random.u32(..63)).max(1),
        };
        Fraction(Parts::Small(above, below))
    }

    #[test]
    fn words_give_what_big_integers_give() {
        use Arithmetic::*;
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let (a, b) = (drawn(random), drawn(random));
            let big = |it: &Fraction| Fraction(Parts::Big(it.to_big().into()));
            assert_eq!(a.cmp(&b), a.to_big().cmp(&b.to_big()));
            assert_eq!((-a.clone()).to_big(), -a.to_big());
            assert_eq!(a.to_decimal(), big(&a).to_decimal());
            for operator in [Add, Subtract, Multiply, Divide, Modulo] {
                let (small, large) = (a.calculate(operator, &b), big(&a).calculate(operator, &b));
                assert_eq!(small.map(|it| it.to_big()), large.map(|it| it.to_big()));
            }
            let (places, (_, mode)) = (random.i64(-2..22), Rounding::NAMED[random.usize(..9)]);
            let rounded = a.round(places, mode).unwrap().to_big();
            assert_eq!(rounded, round_big(&a.to_big(), places, mode));
        }
    }

    #[test]
    fn a_fraction_rounds_as_a_decimal_does() {
        for (_, mode) in Rounding::NAMED {
            for text in ["2.675", "-2.665", "0.004", "-150", "7"] {
                let value = decimal::parse(text).unwrap().unwrap();
                for places in [-2, 0, 2] {
                    let expected = Fraction::of(&decimal::round(&value, places, mode).unwrap());
                    assert_eq!(Fraction::of(&value).unwrap().round(places, mode), expected);
                }
            }
        }
    }
}
