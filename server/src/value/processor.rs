//! The processors whose behaviour is modelled, and how each turns numbers into text and back.

use bigdecimal::BigDecimal;

use super::{Number, Rounding, decimal};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Processor {
    /// The specifications, as Saxon implements them.
    W3c,
    Libxslt,
    Xalan,
}

impl Processor {
    pub const ALL: [Processor; 3] = [Processor::W3c, Processor::Libxslt, Processor::Xalan];

    /// The name in messages.
    pub fn title(self) -> &'static str {
        match self {
            Processor::W3c => "Saxon",
            Processor::Libxslt => "libxslt",
            Processor::Xalan => "Xalan",
        }
    }

    /// What `string()` gives for a number.
    pub fn write(self, number: &Number) -> String {
        if self == Processor::W3c {
            return number.to_string();
        }
        match number.to_f64() {
            value if value.is_nan() => "NaN".into(),
            f64::INFINITY => "Infinity".into(),
            f64::NEG_INFINITY => "-Infinity".into(),
            value if self == Processor::Libxslt => write_with_15_digits(value),
            value => decimal::to_string(&java_digits(value)),
        }
    }

    /// What `number()` gives for a string.
    pub fn read(self, text: &str) -> f64 {
        let text = text::trim(text);
        let value = match self {
            Processor::W3c => Number::parse_float(text),
            Processor::Libxslt => read_digit_by_digit(text),
            Processor::Xalan => text
                .parse()
                .ok()
                .filter(|_| text.bytes().all(|b| matches!(b, b'0'..=b'9' | b'.' | b'-'))),
        };
        value.unwrap_or(f64::NAN)
    }
}

/// The digits that Java 17 finds for a finite double. They are the shortest, with a tie going to the even digit, except
/// that a whole number below 2^63 keeps all but its least significant digits.
pub fn java_digits(value: f64) -> BigDecimal {
    let bits = value.abs().log2().floor();
    let (places, mode) = match value.fract() == 0.0 && bits < 63.0 {
        true => (
            -(((bits - 54.0).max(0.0) * std::f64::consts::LOG10_2) as i64),
            Rounding::HalfAwayFromZero,
        ),
        false => (
            decimal::scale(&Number::Double(value).shortest().unwrap_or_default()),
            Rounding::HalfToEven,
        ),
    };
    decimal::round(&decimal::exact(value), places, mode).unwrap_or_default()
}

/// libxml2 prints about 15 significant digits, with an exponent outside 0.00001 to 1000000000.
fn write_with_15_digits(value: f64) -> String {
    let without_zeros =
        |digits: &str| digits.trim_end_matches('0').trim_end_matches('.').to_string();
    if value.fract() == 0.0 && value > f64::from(i32::MIN) && value < f64::from(i32::MAX) {
        return (value as i32).to_string();
    }
    if (1e-5..=1e9).contains(&value.abs()) {
        let magnitude = value.abs().log10() as i32;
        let places = (15 - magnitude - i32::from(magnitude > 0)) as usize;
        return without_zeros(&format!("{value:.places$}"));
    }
    let scientific = format!("{value:.14e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    format!("{}e{:+03}", without_zeros(mantissa), exponent.parse::<i32>().unwrap_or(0))
}

/// libxml2 builds the value in floating point, so it can be a last bit away from the nearest double.
fn read_digit_by_digit(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, ""));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let power = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let malformed =
        [whole, fraction, power].iter().any(|digits| !digits.bytes().all(|b| b.is_ascii_digit()));
    if malformed || mantissa == "." || (mantissa.is_empty() && unsigned.len() == text.len()) {
        return None;
    }
    let accumulate = |digits: &str| {
        digits.bytes().fold(0.0, |sum: f64, digit| sum * 10.0 + f64::from(digit - b'0'))
    };
    let zeros = fraction.len() - fraction.trim_start_matches('0').len();
    let fraction = &fraction[..fraction.len().min(zeros + 20)];
    let value = accumulate(whole) + accumulate(fraction) / 10f64.powf(fraction.len() as f64);
    let sign = |text: &str| if text.starts_with('-') { -1.0 } else { 1.0 };
    Some(sign(text) * value * 10f64.powf(sign(exponent) * accumulate(power)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_processor_writes_large_numbers_its_own_way() {
        assert_eq!(
            Processor::ALL.map(|p| p.write(&Number::Double(9e9))),
            ["9.0E9", "9e+09", "9000000000"]
        );
        assert_eq!(Processor::Libxslt.write(&Number::Double(0.1 + 0.2)), "0.3");
    }

    #[test]
    fn xalan_reads_no_exponent() {
        assert_eq!(Processor::ALL.map(|p| p.read(" 2.5e3 ").to_string()), ["2500", "2500", "NaN"]);
    }
}
