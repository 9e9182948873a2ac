//! Values that put a rounding or a comparison exactly on its edge. There a double falls to the wrong
//! side, and two versions of a calculation part.
//!
//! Few amounts make 19% of them end in half a cent, so drawing seldom finds one. Two runs give the
//! slope of what is rounded, and the amounts follow from that.

use bigdecimal::BigDecimal;
use indexmap::IndexSet;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use numpic_base::value::Fraction;

use super::allowed::Allowed;
use super::numbers::{self, units};
use super::outline::Id;

/// The amounts that are looked at, and those of them that are tried.
const LOOKED_AT: i64 = 30_000;
const LIKELY: usize = 12;
const OTHERS: usize = 6;

/// The edge of a rounding or a comparison, as `offset + slope * amount`.
pub struct Line {
    offset: BigRational,
    slope: BigRational,
}

fn fraction(value: &BigDecimal) -> Option<BigRational> {
    Fraction::of(value).map(|it| it.to_big())
}

impl Line {
    pub fn through([(a, at_a), (b, at_b)]: [(&BigDecimal, &BigRational); 2]) -> Option<Line> {
        let (a, b) = (fraction(a)?, fraction(b)?);
        if a == b || at_a == at_b {
            return None;
        }
        let slope = (at_b - at_a) / (b - &a);
        Some(Line { offset: at_a - &slope * a, slope })
    }

    /// The positive amounts with some decimals that land on an edge, in units of the last.
    fn solutions(&self, decimals: u32) -> Option<impl Iterator<Item = i64> + use<>> {
        let (step, start) = (&self.slope * fraction(&units(1, decimals))?, self.offset.fract());
        let parts = |it: &BigRational| Some((it.numer().to_i32()?, it.denom().to_i32()?));
        let [(p, q), (a, b)] =
            [parts(&step.fract())?, parts(&start)?].map(|(n, d)| (i128::from(n), i128::from(d)));
        Some((1..LOOKED_AT).filter(move |&k| ((a * q + i128::from(k) * p * b) % (b * q)).is_zero()))
    }

    /// Whether one of the usual ways to calculate with an amount comes out too small in doubles.
    fn falls_short(&self, amount: &BigDecimal) -> Option<bool> {
        let exact = fraction(amount)?;
        let is_short = |scale: i32| {
            let factor = &self.slope / BigRational::from_integer(scale.into());
            Some(
                exact.to_f64()? * factor.to_f64()? * f64::from(scale)
                    < (&exact * &self.slope).to_f64()?,
            )
        };
        Some(is_short(1)? || is_short(100)?)
    }

    /// The amounts at which it is zero or just beside, with the usual decimals and with more. The same
    /// distance on the other side of the part's own amount is there too, for a comparison under `abs`.
    pub fn around_zero(&self, allowed: &Allowed, id: Id) -> Vec<String> {
        let (own, mut found) = (allowed.number(id).unwrap_or_default(), IndexSet::new());
        let (written, root) = (numbers::decimals(&own).min(6), -&self.offset / &self.slope);
        let mirrored = fraction(&own).map(|own| &own + &own - &root);
        for decimals in written..=written.max(2) + 1 {
            for root in [&root].into_iter().chain(&mirrored) {
                let count =
                    fraction(&units(1, decimals)).and_then(|unit| (root / unit).round().to_i32());
                let near = count
                    .into_iter()
                    .flat_map(|count| [0, 1, -1].map(|step| i64::from(count) + step));
                found.extend(
                    near.filter_map(|count| {
                        allowed.spell(id, &units(count, decimals).normalized())
                    }),
                );
            }
        }
        found.into_iter().collect()
    }

    /// With as few decimals as give any.
    pub fn edges(&self, allowed: &Allowed, id: Id) -> Vec<String> {
        let own = allowed.number(id).unwrap_or_default();
        // A rate of 2,850 percent would convince nobody.
        let (written, most) =
            (numbers::decimals(&own).min(6), (own.abs() * units(2, 0)).max(units(100, 0)));
        let mut found = Vec::new();
        for decimals in written..=written.max(2) + 2 {
            let amounts = self.solutions(decimals).into_iter().flatten().take(400);
            let amounts = amounts.map(|count| units(count, decimals)).take_while(|it| *it <= most);
            let (likely, others): (Vec<_>, Vec<_>) =
                amounts.partition(|it| self.falls_short(it) == Some(true));
            let spelled =
                |all: Vec<BigDecimal>| all.into_iter().filter_map(|it| allowed.spell(id, &it));
            let likely = Vec::from_iter(spelled(likely).take(LIKELY));
            if found.is_empty() {
                found.extend(spelled(others).take(OTHERS));
            }
            if !likely.is_empty() {
                found.splice(..0, likely);
                break;
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tax_of_19_percent_ends_in_half_a_cent_for_one_amount_in_a_hundred() {
        let edge = |cents: i64| fraction(&(units(cents * 19, 2) + units(5, 1))).unwrap();
        let points = [(&units(1000, 2), &edge(1000)), (&units(1001, 2), &edge(1001))];
        let found = Vec::from_iter(Line::through(points).unwrap().solutions(2).unwrap().take(3));
        assert_eq!(found, [50, 150, 250]);
    }
}
