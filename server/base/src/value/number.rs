//! The four numeric types.

use std::cmp::Ordering;
use std::fmt;

use bigdecimal::BigDecimal;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{AtomicType, Outcome, Rounding, decimal};

#[derive(Clone, Debug)]
pub enum Number {
    /// With `xs:integer` or the type derived from it.
    Integer(BigInt, AtomicType),
    Decimal(BigDecimal),
    Float(f32),
    Double(f64),
}

impl Number {
    pub fn integer(value: impl Into<BigInt>) -> Number {
        Number::Integer(value.into(), AtomicType::Integer)
    }

    /// Reads the lexical form of `xs:double` or `xs:float`.
    pub fn parse_float<F: std::str::FromStr>(text: &str) -> Option<F> {
        let special = matches!(text, "INF" | "+INF" | "-INF" | "NaN");
        let plain =
            text.bytes().all(|b| matches!(b, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-'));
        if special || plain { text.parse().ok() } else { None }
    }

    pub fn kind(&self) -> AtomicType {
        match self {
            Number::Integer(_, kind) => *kind,
            Number::Decimal(_) => AtomicType::Decimal,
            Number::Float(_) => AtomicType::Float,
            Number::Double(_) => AtomicType::Double,
        }
    }

    /// The value of an `xs:float` or `xs:double`.
    pub fn floating(&self) -> Option<f64> {
        match *self {
            Number::Float(value) => Some(value.into()),
            Number::Double(value) => Some(value),
            _ => None,
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Number::Integer(value, _) => value.to_f64().unwrap_or(f64::NAN),
            Number::Decimal(value) => decimal::to_double(value),
            Number::Float(value) => (*value).into(),
            Number::Double(value) => *value,
        }
    }

    pub fn to_f32(&self) -> f32 {
        match self {
            Number::Integer(value, _) => value.to_f32().unwrap_or(f32::NAN),
            Number::Decimal(value) => decimal::to_float(value),
            Number::Float(value) => *value,
            Number::Double(value) => *value as f32,
        }
    }

    /// The exact value, unless it is NaN or infinite.
    pub fn exact(&self) -> Option<BigDecimal> {
        match self {
            Number::Integer(value, _) => Some(value.clone().into()),
            Number::Decimal(value) => Some(value.clone()),
            _ => self.floating().filter(|value| value.is_finite()).map(decimal::exact),
        }
    }

    /// The decimal with the fewest digits that reads back as this value, unless it is NaN or
    /// infinite.
    pub fn shortest(&self) -> Option<BigDecimal> {
        match self {
            Number::Float(value) if value.is_finite() => {
                Some(decimal::from_scientific(&format!("{value:e}")))
            }
            Number::Double(value) if value.is_finite() => Some(decimal::shortest(*value)),
            _ => self.exact(),
        }
    }

    /// When the value lies midway between two shortest forms, Rust writes the one further from
    /// zero, and Saxon this.
    fn nearer_zero(&self, scientific: &str) -> Option<String> {
        let (mantissa, exponent) = scientific.split_once('e')?;
        let places = mantissa.split_once('.')?.1.len();
        let longer = format!("{:.*e}", places + 1, self.to_f64());
        let truncated = format!("{}e{exponent}", longer.strip_suffix(&format!("5e{exponent}"))?);
        let reads_back = if let Number::Float(value) = self {
            truncated.parse() == Ok(*value)
        } else {
            truncated.parse() == Ok(self.to_f64())
        };
        (reads_back && self.exact() == Some(decimal::from_scientific(&longer))).then_some(truncated)
    }

    /// An estimate of the digits that the value holds, which is what working with it costs.
    pub fn size(&self) -> u64 {
        match self {
            Number::Integer(value, _) => decimal::integer_size(value),
            Number::Decimal(value) => decimal::size(value),
            _ => 1,
        }
    }

    /// Whether it is an integer that a double holds exactly.
    fn is_short_integer(&self) -> bool {
        matches!(self, Number::Integer(value, _) if value.bits() <= f64::MANTISSA_DIGITS.into())
    }

    pub fn is_nan(&self) -> bool {
        self.floating().is_some_and(f64::is_nan)
    }

    pub fn is_infinite(&self) -> bool {
        self.floating().is_some_and(f64::is_infinite)
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Number::Integer(value, _) => value.is_zero(),
            Number::Decimal(value) => value.is_zero(),
            _ => self.to_f64() == 0.0,
        }
    }

    /// Negative zero counts as negative.
    pub fn is_negative(&self) -> bool {
        match self {
            Number::Integer(value, _) => value.is_negative(),
            Number::Decimal(value) => value.is_negative(),
            _ => self.to_f64().is_sign_negative() && !self.is_nan(),
        }
    }

    pub fn negated(&self) -> Number {
        match self {
            Number::Integer(value, _) => Number::integer(-value),
            Number::Decimal(value) => Number::Decimal(-value),
            Number::Float(value) => Number::Float(-value),
            Number::Double(value) => Number::Double(-value),
        }
    }

    /// The value as one of the four types, without a derived one.
    pub fn plain(&self) -> Number {
        match self {
            Number::Integer(value, _) => Number::integer(value.clone()),
            _ => self.clone(),
        }
    }

    pub fn abs(&self) -> Number {
        if self.is_negative() { self.negated() } else { self.plain() }
    }

    /// Section 4.4.4: a float rounds as its exact decimal value does, and a zero keeps the sign.
    pub fn round(&self, places: i64, mode: Rounding) -> Outcome<Number> {
        if let (&Number::Double(value), 0) = (self, places) {
            return Ok(Number::Double(round_to_whole(value, mode)));
        }
        let Some(exact) = self.exact() else { return Ok(self.clone()) };
        let rounded = decimal::round(&exact, places, mode)?;
        Ok(match self {
            Number::Integer(..) => Number::integer(decimal::truncate(&rounded)),
            Number::Decimal(_) => Number::Decimal(rounded),
            Number::Float(value) => {
                Number::Float(decimal::to_float::<f32>(&rounded).copysign(*value))
            }
            Number::Double(value) => Number::Double(decimal::to_double(&rounded).copysign(*value)),
        })
    }

    /// `None` if either is NaN. 3.1 promotes both to a common type; 4.0 compares the `exact`
    /// values.
    pub fn order(&self, other: &Number, exact: bool) -> Option<Ordering> {
        use Number::{Double, Float, Integer};
        match (self, other) {
            (Integer(a, _), Integer(b, _)) => Some(a.cmp(b)),
            (Float(_) | Double(_), Float(_) | Double(_)) => {
                self.to_f64().partial_cmp(&other.to_f64())
            }
            (Double(_), rest) | (rest, Double(_)) if !exact || rest.is_short_integer() => {
                self.to_f64().partial_cmp(&other.to_f64())
            }
            (Float(_), _) | (_, Float(_)) if !exact => self.to_f32().partial_cmp(&other.to_f32()),
            _ => match (self.exact(), other.exact()) {
                (Some(a), Some(b)) => Some(a.cmp(&b)),
                _ => self.floating().unwrap_or(0.0).partial_cmp(&other.floating().unwrap_or(0.0)),
            },
        }
    }
}

fn round_to_whole(value: f64, mode: Rounding) -> f64 {
    let (whole, rest) = (value.trunc(), value.fract().abs());
    let away =
        rest > 0.0 && mode.rounds_away(value < 0.0, rest.total_cmp(&0.5), whole % 2.0 != 0.0);
    if away { whole + value.signum() } else { whole }
}

/// The result of a cast to `xs:string`.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Only a double of 16 or 17 digits can lie midway between two shortest forms.
        if let Number::Double(value) = self
            && (1e-6..1e6).contains(&value.abs())
            && let Some((digits, scale)) = decimal::short_digits(*value)
        {
            return f.write_str(&decimal::to_string(&decimal::of_digits(digits, scale)));
        }
        let (scientific, plain) = match self {
            Number::Integer(value, _) => return write!(f, "{value}"),
            Number::Decimal(value) => return f.write_str(&decimal::to_string(value)),
            _ if self.is_nan() => return f.write_str("NaN"),
            _ if self.is_infinite() => {
                return f.write_str(if self.is_negative() { "-INF" } else { "INF" });
            }
            _ if self.is_zero() => return f.write_str(if self.is_negative() { "-0" } else { "0" }),
            Number::Float(value) => (format!("{value:e}"), (1e-6..1e6).contains(&value.abs())),
            Number::Double(value) => (format!("{value:e}"), (1e-6..1e6).contains(&value.abs())),
        };
        let scientific = self.nearer_zero(&scientific).unwrap_or(scientific);
        if plain {
            return f.write_str(&decimal::to_string(&decimal::from_scientific(&scientific)));
        }
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
        write!(f, "{mantissa}{}E{exponent}", if mantissa.contains('.') { "" } else { ".0" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_print_with_an_exponent_outside_a_millionth_to_a_million() {
        let forms = [1e6, 999_999.9, 1e-6, 1e-7, -0.0, 1.25e6]
            .map(|value| Number::Double(value).to_string());
        assert_eq!(forms, ["1.0E6", "999999.9", "0.000001", "1.0E-7", "-0", "1.25E6"]);
        assert_eq!(Number::Float(0.1).to_string(), "0.1");
    }

    #[test]
    fn only_the_schema_spellings_of_special_values_parse() {
        for text in ["inf", "Infinity", "nan", "-NaN", "1e", "", ".", "1_0"] {
            assert_eq!(Number::parse_float::<f64>(text), None, "{text}");
        }
        assert_eq!(Number::parse_float("-INF"), Some(f64::NEG_INFINITY));
    }

    #[test]
    fn a_double_rounds_to_a_whole_number_as_its_exact_value_does() {
        for (_, mode) in Rounding::NAMED {
            for size in
                [0.0, 0.3, 0.5f64.next_down(), 0.5, 1.5, 2.5, 7.0, 4503599627370495.5, 1e300]
            {
                for value in [size, -size] {
                    let exact = decimal::round(&decimal::exact(value), 0, mode).unwrap();
                    let expected = decimal::to_double(&exact).copysign(value);
                    assert_eq!(round_to_whole(value, mode).to_bits(), expected.to_bits());
                }
            }
            assert_eq!(round_to_whole(f64::INFINITY, mode), f64::INFINITY);
        }
    }
}
