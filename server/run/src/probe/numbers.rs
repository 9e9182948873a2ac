//! Numbers as documents write them.

use bigdecimal::BigDecimal;
use num_traits::Signed;
use numpic_base::value::{Number, decimal};

/// A text as a number, with the decimals that it is written with.
pub fn parse(text: &str) -> Option<BigDecimal> {
    const LONGEST: usize = 60;
    let scientific = || {
        let value = Number::parse_float::<f64>(text).filter(|it| it.abs() < 1e30)?;
        decimal::parse(&value.to_string()).ok()?.filter(|it| decimal::size(it) <= LONGEST as u64)
    };
    if text.len() > LONGEST { None } else { decimal::parse(text).ok()?.or_else(scientific) }
}

pub fn decimals(number: &BigDecimal) -> u32 {
    number.fractional_digit_count().max(0) as u32
}

/// Those that its value needs.
pub fn needed_decimals(number: &BigDecimal) -> u32 {
    decimal::digits(number).1.len() as u32
}

/// Those that it can't be written without.
pub fn digits(number: &BigDecimal) -> usize {
    let (whole, fraction) = decimal::digits(number);
    whole.len() + fraction.len()
}

/// So many units of the last of some decimals.
pub fn units(count: i64, decimals: u32) -> BigDecimal {
    BigDecimal::new(count.into(), decimals.into())
}

/// With at least so many decimals.
pub fn write(number: &BigDecimal, decimals: u32) -> String {
    let (whole, fraction) = decimal::digits(number);
    let sign = if number.is_negative() { "-" } else { "" };
    let fraction = format!("{fraction:0<0$}", decimals as usize);
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{whole:0>1}{point}{fraction}")
}

/// Whether amounts of this size are met every day. No double holds the cents of much larger ones.
pub fn is_everyday(number: &BigDecimal) -> bool {
    number.abs() < units(10_000_000, 0) && decimal::size(&number.normalized()) <= 13
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_keeps_the_decimals_of_its_document() {
        assert_eq!([0, -5, 1234].map(|it| write(&units(it, 1), 2)), ["0.00", "-0.50", "123.40"]);
        assert_eq!(write(&units(1005, 3), 0), "1.005");
        let read = ["4.20", "1.5E2", "7,25", "NaN"].map(|it| parse(it).map(|it| decimals(&it)));
        assert_eq!(read, [Some(2), Some(0), None, None]);
    }
}
