//! The processors whose behaviour is modelled, in one table.

use bigdecimal::BigDecimal;

use super::{Number, Rounding, decimal};
use crate::text;

/// A processor of XSLT 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Processor {
    W3c,
    Libxslt,
    Xalan,
}

/// All that a processor does in its own way.
pub struct Model {
    /// The name in settings.
    pub name: &'static str,
    /// The name in messages.
    pub title: &'static str,
    /// What `string()` gives for a finite double, unless that is what the specification says.
    write: Option<fn(f64) -> String>,
    /// What `number()` gives for text without white space around it.
    read: fn(&str) -> Option<f64>,
    /// `round()`, unless it is exact.
    pub round: Option<fn(f64) -> f64>,
    pub reads_exponent_literals: bool,
    pub pictures: PictureEngine,
    /// Whether it complains of a bad picture, and goes on with one of its own.
    pub survives_bad_picture: bool,
    /// What `format-number` does with a half, as a clause.
    pub halves: &'static str,
    /// Whether that is to round it up. Otherwise it goes to the even digit.
    pub rounds_halves_up: bool,
    /// Whether it evaluates a local variable only when that is read, and a global one likewise.
    pub defers_locals: bool,
    pub defers_globals: bool,
    /// Whether it sorts text by a language, where the stylesheet names none.
    pub collates: bool,
    /// The system properties `version`, `vendor` and `vendor-url`.
    pub identity: [&'static str; 3],
    /// Whether `preceding` misses the first child of a document, if that has children.
    pub misses_first_preceding: bool,
    /// How the namespaces start in which it may have extensions of its own.
    pub extension_namespaces: &'static [&'static str],
    /// The modules of EXSLT that it has.
    pub exslt: &'static [&'static str],
}

/// An implementation of `format-number`.
#[derive(Clone, Copy)]
pub enum PictureEngine {
    Specification,
    Libxslt,
    Java,
}

/// In the order of [`Processor`].
const MODELS: [Model; 3] = [
    // The specifications, as Saxon implements them.
    Model {
        name: "w3c",
        title: "Saxon",
        write: None,
        read: Number::parse_float,
        round: None,
        reads_exponent_literals: true,
        pictures: PictureEngine::Specification,
        survives_bad_picture: false,
        halves: "halves round to even",
        rounds_halves_up: false,
        defers_locals: true,
        defers_globals: true,
        collates: false,
        identity: ["3.0", "Saxonica", "http://www.saxonica.com/"],
        misses_first_preceding: false,
        extension_namespaces: &["http://saxon.sf.net/"],
        exslt: &["common"],
    },
    Model {
        name: "libxslt",
        title: "libxslt",
        write: Some(write_with_15_digits),
        read: read_digit_by_digit,
        round: None,
        reads_exponent_literals: true,
        pictures: PictureEngine::Libxslt,
        survives_bad_picture: true,
        halves: "halves round up",
        rounds_halves_up: true,
        defers_locals: false,
        defers_globals: false,
        collates: false,
        identity: ["1.0", "libxslt", "http://xmlsoft.org/XSLT/"],
        misses_first_preceding: true,
        extension_namespaces: &[
            "http://xmlsoft.org/",
            "http://icl.com/saxon",
            "http://www.jclark.com/xt",
            "org.apache.xalan.",
        ],
        exslt: &["common", "math", "strings", "sets", "dates-and-times", "dynamic", "functions"],
    },
    Model {
        name: "xalan",
        title: "Xalan",
        write: Some(|value| decimal::to_string(&java_digits(value))),
        read: read_plain_digits,
        round: Some(|value| (value + 0.5).floor().copysign(value)),
        reads_exponent_literals: false,
        pictures: PictureEngine::Java,
        survives_bad_picture: false,
        halves: "halves round to even",
        rounds_halves_up: false,
        defers_locals: false,
        defers_globals: true,
        collates: true,
        identity: ["1.0", "Apache Software Foundation", "http://xml.apache.org/xalan-j"],
        misses_first_preceding: false,
        // Any namespace may name a class of Java.
        extension_namespaces: &[""],
        exslt: &["common", "math", "strings", "sets", "dates-and-times", "dynamic", "functions"],
    },
];

impl Processor {
    pub const ALL: [Processor; 3] = [Processor::W3c, Processor::Libxslt, Processor::Xalan];

    pub fn model(self) -> &'static Model {
        &MODELS[self as usize]
    }

    /// A list of this processor alone.
    pub fn alone(self) -> &'static [Processor] {
        std::slice::from_ref(&Processor::ALL[self as usize])
    }

    pub fn title(self) -> &'static str {
        self.model().title
    }

    /// What `string()` gives for a number.
    pub fn write(self, number: &Number) -> String {
        let Some(write) = self.model().write else { return number.to_string() };
        match number.to_f64() {
            value if value.is_nan() => "NaN".into(),
            f64::INFINITY => "Infinity".into(),
            f64::NEG_INFINITY => "-Infinity".into(),
            value => write(value),
        }
    }

    /// What `number()` gives for a string.
    pub fn read(self, text: &str) -> f64 {
        (self.model().read)(text::trim(text)).unwrap_or(f64::NAN)
    }
}

fn read_plain_digits(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-'));
    if is_plain { text.parse().ok() } else { None }
}

/// The digits that Java 17 finds for a finite double. They are the shortest, with a tie going to
/// the even digit, except that a whole number below 2^63 keeps all but its least significant
/// digits.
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

/// libxml2 builds the value in floating point, so it can be a last bit away from the nearest
/// double.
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
