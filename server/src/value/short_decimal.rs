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

    pub fn exact(self) -> Option<Fraction> {
        Fraction::of_digits(
            if self.is_negative { -self.digits } else { self.digits },
            self.places.into(),
        )
    }
}
