//! The exact value beside a double, after the shadow values of Herbgrind.
//!
//! A number without a shadow means itself, and a double then means its shortest decimal. So reading
//! `0.1` costs nothing, and only a result that has gone off carries a fraction.

use std::cmp::Ordering;
use std::sync::Arc;

use super::atomic::Shadow;
use super::{Atomic, Fraction, Number, decimal};

pub fn order(a: &Atomic, b: &Atomic) -> Option<Ordering> {
    Some(a.meaning()?.cmp(&b.meaning()?))
}

impl Number {
    /// What a finite number without a shadow stands for.
    fn meaning(&self) -> Option<Fraction> {
        if let Number::Double(value) = self
            && let Some((digits, scale)) = decimal::short_digits(*value)
            && let Some(small) = Fraction::of_digits(digits, scale)
        {
            return Some(small);
        }
        Fraction::of(&self.shortest()?)
    }

    fn means(&self, exact: &Fraction) -> bool {
        // A double that has gone off has up to 17 digits, which are slow to find.
        if let (Number::Double(value), Some(nearest)) = (self, exact.to_double_cheaply())
            && *value != nearest
        {
            return false;
        }
        self.meaning().as_ref() == Some(exact)
    }

    pub fn with_shadow(self, shadow: Shadow) -> Atomic {
        Atomic::Number(self, Some(Arc::new(shadow)))
    }

    /// The result of an operation on some operands, for which exact arithmetic gives `exact`.
    pub fn standing_for(self, exact: Option<Fraction>, operands: &[&Atomic]) -> Atomic {
        let is_blamed = operands.iter().any(|one| matches!(one.shadow(), Some(Shadow::Blamed(_))));
        match exact {
            _ if self.is_nan() || self.is_infinite() => {
                let mut causes = operands.iter().filter(|one| one.is_non_finite()).peekable();
                let is_meant = causes.peek().is_some() && causes.all(|one| one.is_meant());
                if is_meant { self.with_shadow(Shadow::Meant) } else { self.into() }
            }
            None => self.with_shadow(Shadow::Lost),
            Some(exact) if self.means(&exact) => self.into(),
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
    pub fn drift(&self) -> Option<&Fraction> {
        match self.shadow()? {
            Shadow::Off(exact) | Shadow::Blamed(exact) => Some(exact),
            _ => None,
        }
    }

    /// What a finite number stands for, if that is known.
    pub fn meaning(&self) -> Option<Fraction> {
        match self.shadow() {
            Some(Shadow::Off(exact) | Shadow::Blamed(exact)) => Some(exact.clone()),
            Some(Shadow::Lost) => None,
            _ => self.as_number()?.meaning(),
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
    use crate::value::Arithmetic;

    fn sum(a: f64, b: f64) -> Atomic {
        let [left, right] = [a, b].map(|it| Atomic::double(it).meaning().unwrap());
        Number::Double(a + b).standing_for(left.calculate(Arithmetic::Add, &right), &[])
    }

    #[test]
    fn only_a_result_that_has_gone_off_has_a_shadow() {
        assert!(sum(0.1, 0.4).shadow().is_none());
        let (exact, is_whole) = sum(10.1, 20.2).drift().unwrap().to_decimal();
        assert_eq!((decimal::to_string(&exact).as_str(), is_whole), ("30.3", true));
    }
}
