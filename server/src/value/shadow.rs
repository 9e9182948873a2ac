//! The exact value beside a double, after the shadow values of Herbgrind.
//!
//! A number without a shadow means itself, and a double then means its shortest decimal. So reading
//! `0.1` costs nothing, and only a result that has gone off carries a fraction.

use std::cmp::Ordering;
use std::sync::Arc;

use bigdecimal::BigDecimal;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::{Arithmetic, Atomic, Number, Rounding, decimal};
use crate::limits;

#[derive(Clone, Debug)]
pub enum Shadow {
    /// The number is what it is meant to be.
    Plain,
    /// Exact arithmetic gives this.
    Off(BigRational),
    /// The same, after a rounding that has been blamed for the difference.
    Blamed(BigRational),
    /// The exact value is irrational, undefined or too long.
    Lost,
    /// The code itself spells it out, as with `xs:double('INF')`.
    Meant,
}

pub fn fraction(value: &BigDecimal) -> Option<BigRational> {
    if decimal::size(value) > limits::SHADOW_DIGITS {
        return None;
    }
    let (digits, scale) = value.as_bigint_and_scale();
    let power = decimal::power_of_ten(scale.unsigned_abs());
    Some(match scale {
        1.. => BigRational::new(digits.into_owned(), power),
        _ => BigRational::from_integer(&*digits * power),
    })
}

/// A fraction as a decimal, and whether that is all of it.
pub fn to_decimal(exact: &BigRational) -> (BigDecimal, bool) {
    let [above, below] = [exact.numer(), exact.denom()].map(|part| BigDecimal::from(part.clone()));
    let places = 40 + decimal::integer_size(exact.denom()) as i64;
    let quotient =
        decimal::divide(&above, &below, places, Rounding::HalfToEven).unwrap_or_default();
    let is_whole = &quotient * below == above;
    (quotient.normalized(), is_whole)
}

pub fn round(exact: &BigRational, places: i64, mode: Rounding) -> Option<BigRational> {
    if places.unsigned_abs() > limits::SHADOW_DIGITS {
        return None;
    }
    let unit = BigRational::from_integer(10.into()).pow(-places as i32);
    let scaled = exact.abs() / &unit;
    let (whole, rest) = scaled.numer().div_rem(scaled.denom());
    let away = !rest.is_zero()
        && mode.rounds_away(exact.is_negative(), (rest * 2u8).cmp(scaled.denom()), whole.is_odd());
    Some(BigRational::from_integer(whole + u8::from(away)) * unit * exact.signum())
}

/// `idiv` is left as a quotient, for its caller to cut.
pub fn calculate(operator: Arithmetic, a: &Atomic, b: &Atomic) -> Option<BigRational> {
    let (a, b) = (a.meaning()?, b.meaning()?);
    let result = match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        _ if b.is_zero() => return None,
        Arithmetic::Divide | Arithmetic::IntegerDivide => a / b,
        Arithmetic::Modulo => &a - (&a / &b).trunc() * b,
    };
    let digits = decimal::integer_size(result.numer()).max(decimal::integer_size(result.denom()));
    (digits <= limits::SHADOW_DIGITS).then_some(result)
}

pub fn order(a: &Atomic, b: &Atomic) -> Option<Ordering> {
    Some(a.meaning()?.cmp(&b.meaning()?))
}

impl Number {
    pub fn with_shadow(self, shadow: Shadow) -> Atomic {
        Atomic::Number(self, Some(Arc::new(shadow)))
    }

    /// The result of an operation on some operands, for which exact arithmetic gives `exact`.
    pub fn standing_for(self, exact: Option<BigRational>, operands: &[&Atomic]) -> Atomic {
        let is_blamed = operands.iter().any(|one| matches!(one.shadow(), Some(Shadow::Blamed(_))));
        let own = Atomic::from(self.clone()).meaning();
        match exact {
            _ if self.is_nan() || self.is_infinite() => {
                let mut causes = operands.iter().filter(|one| one.is_non_finite()).peekable();
                let is_meant = causes.peek().is_some() && causes.all(|one| one.is_meant());
                if is_meant { self.with_shadow(Shadow::Meant) } else { self.into() }
            }
            None => self.with_shadow(Shadow::Lost),
            exact if exact == own => self.into(),
            Some(exact) if is_blamed => self.with_shadow(Shadow::Blamed(exact)),
            Some(exact) => self.with_shadow(Shadow::Off(exact)),
        }
    }
}

impl Atomic {
    pub fn shadow(&self) -> Option<&Shadow> {
        if let Atomic::Number(_, shadow) = self { shadow.as_deref() } else { None }
    }

    /// The exact value, if the number differs from it.
    pub fn drift(&self) -> Option<&BigRational> {
        match self.shadow()? {
            Shadow::Off(exact) | Shadow::Blamed(exact) => Some(exact),
            _ => None,
        }
    }

    /// What a finite number stands for, if that is known.
    pub fn meaning(&self) -> Option<BigRational> {
        match self.shadow() {
            Some(Shadow::Off(exact) | Shadow::Blamed(exact)) => Some(exact.clone()),
            Some(Shadow::Lost) => None,
            _ => fraction(&self.as_number()?.shortest()?),
        }
    }

    pub fn meaning_is_known(&self) -> bool {
        !matches!(self.shadow(), Some(Shadow::Lost))
    }

    pub fn is_non_finite(&self) -> bool {
        self.as_number().is_some_and(|number| number.is_nan() || number.is_infinite())
    }

    pub fn is_meant(&self) -> bool {
        matches!(self.shadow(), Some(Shadow::Meant))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(a: f64, b: f64) -> Atomic {
        let (left, right) = (Atomic::double(a), Atomic::double(b));
        Number::Double(a + b).standing_for(calculate(Arithmetic::Add, &left, &right), &[])
    }

    #[test]
    fn only_a_result_that_has_gone_off_has_a_shadow() {
        assert!(sum(0.1, 0.4).shadow().is_none());
        let (exact, is_whole) = to_decimal(sum(10.1, 20.2).drift().unwrap());
        assert_eq!((decimal::to_string(&exact).as_str(), is_whole), ("30.3", true));
    }

    #[test]
    fn a_fraction_rounds_as_a_decimal_does() {
        for (_, mode) in Rounding::NAMED {
            for text in ["2.675", "-2.665", "0.004", "-150", "7"] {
                let value = decimal::parse(text).unwrap().unwrap();
                for places in [-2, 0, 2] {
                    let expected = fraction(&decimal::round(&value, places, mode).unwrap());
                    assert_eq!(round(&fraction(&value).unwrap(), places, mode), expected);
                }
            }
        }
    }
}
