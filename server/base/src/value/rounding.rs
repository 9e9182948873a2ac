//! The rounding modes of `fn:round` in 4.0, which cover every rounding of earlier versions.

use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    TowardZero,
    AwayFromZero,
    HalfToFloor,
    HalfToCeiling,
    HalfTowardZero,
    HalfAwayFromZero,
    HalfToEven,
}

impl Rounding {
    pub const NAMED: [(&str, Rounding); 9] = [
        ("floor", Rounding::Floor),
        ("ceiling", Rounding::Ceiling),
        ("toward-zero", Rounding::TowardZero),
        ("away-from-zero", Rounding::AwayFromZero),
        ("half-to-floor", Rounding::HalfToFloor),
        ("half-to-ceiling", Rounding::HalfToCeiling),
        ("half-toward-zero", Rounding::HalfTowardZero),
        ("half-away-from-zero", Rounding::HalfAwayFromZero),
        ("half-to-even", Rounding::HalfToEven),
    ];

    /// Whether an inexact value moves away from zero. `half` is how the dropped part compares with
    /// a half, and `odd` tells of the last digit that is kept.
    pub fn rounds_away(self, negative: bool, half: Ordering, odd: bool) -> bool {
        let on_tie = |away: bool| if half.is_eq() { away } else { half.is_gt() };
        match self {
            Rounding::Floor => negative,
            Rounding::Ceiling => !negative,
            Rounding::TowardZero => false,
            Rounding::AwayFromZero => true,
            Rounding::HalfToFloor => on_tie(negative),
            Rounding::HalfToCeiling => on_tie(!negative),
            Rounding::HalfTowardZero => on_tie(false),
            Rounding::HalfAwayFromZero => on_tie(true),
            Rounding::HalfToEven => on_tie(odd),
        }
    }

    /// The quotient as a whole number. The divisor is positive.
    pub(super) fn divide(self, dividend: i128, divisor: i128) -> i128 {
        let (whole, rest) = (dividend / divisor, (dividend % divisor).abs());
        let half = rest.cmp(&(divisor - rest));
        let away = rest != 0 && self.rounds_away(dividend < 0, half, whole % 2 != 0);
        whole + if away { dividend.signum() } else { 0 }
    }
}
