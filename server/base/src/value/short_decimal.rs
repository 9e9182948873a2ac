//! The numbers that documents are full of, such as `19.99`. Every processor reads them, and no step
//! of that needs more than a machine word.

use super::{Fraction, decimal};

/// At most 15 digits, perhaps with a minus sign and with a point between them.
#[derive(Clone, Copy)]
pub struct ShortDecimal {
    is_negative: bool,
    digits: i64,
    /// How many of the digits follow the point.
    places: u8,
}

impl ShortDecimal {
    pub fn read(text: &str) -> Option<ShortDecimal> {
        let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
        let (mut digits, mut point) = (0, None);
        if unsigned.is_empty() || unsigned.len() > 15 {
            return None;
        }
        for (at, byte) in unsigned.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
                b'.' if point.is_none() && (1..unsigned.len() - 1).contains(&at) => {
                    point = Some(at)
                }
                _ => return None,
            }
        }
        let places = point.map_or(0, |point| unsigned.len() - 1 - point) as u8;
        Some(ShortDecimal { is_negative: unsigned.len() < text.len(), digits, places })
    }

    fn unit(self) -> i64 {
        decimal::word_power(self.places.into()).unwrap_or(1)
    }

    fn signed(self, magnitude: f64) -> f64 {
        if self.is_negative { -magnitude } else { magnitude }
    }

    /// The nearest double.
    pub fn nearest(self) -> f64 {
        self.signed(self.digits as f64 / self.unit() as f64)
    }

    /// The whole part plus the fraction, each as a double. That can be a last bit off the nearest.
    pub(super) fn sum_of_parts(self) -> f64 {
        let (whole, fraction) = (self.digits / self.unit(), self.digits % self.unit());
        self.signed(whole as f64 + fraction as f64 / self.unit() as f64)
    }

    /// The exact sum of two, unless its digits are too many for a word.
    #[inline]
    fn plus(self, other: ShortDecimal) -> Option<ShortDecimal> {
        let places = self.places.max(other.places);
        let scaled = |it: ShortDecimal| match it.places == places {
            true => Some(it.signed_digits()),
            false => {
                it.signed_digits().checked_mul(decimal::word_power((places - it.places).into())?)
            }
        };
        let sum = scaled(self)?.checked_add(scaled(other)?)?;
        Some(ShortDecimal { is_negative: sum < 0, digits: sum.checked_abs()?, places })
    }

    /// The sum of some in doubles, each as `read` gives it, and their exact sum.
    pub fn total(
        mut terms: impl Iterator<Item = Option<ShortDecimal>>,
        read: fn(ShortDecimal) -> f64,
    ) -> Option<(f64, Fraction)> {
        let first = terms.next()??;
        let (sum, exact) = terms.try_fold((read(first), first), |(sum, exact), term| {
            Some((sum + read(term?), exact.plus(term?)?))
        })?;
        Some((sum, exact.exact()?))
    }

    fn signed_digits(self) -> i64 {
        if self.is_negative { -self.digits } else { self.digits }
    }

    pub fn exact(self) -> Option<Fraction> {
        Fraction::of_digits(self.signed_digits(), self.places.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn total(terms: &[&str]) -> Option<(f64, String)> {
        let terms = terms.iter().map(|term| ShortDecimal::read(term));
        let (sum, exact) = ShortDecimal::total(terms, ShortDecimal::nearest)?;
        Some((sum, decimal::to_string(&exact.to_decimal().0)))
    }

    #[test]
    fn a_total_has_the_sum_in_doubles_and_the_exact_one() {
        assert_eq!(total(&["10.1", "20.20", "-40"]), Some((10.1 + 20.2 - 40.0, "-9.7".into())));
        for others in [&[][..], &["1", "1e3"], &["999999999999999", "0.0000000000001"]] {
            assert_eq!(total(others), None);
        }
    }
}
