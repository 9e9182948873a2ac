//! How each processor reads a number from text, and writes one.

use bigdecimal::BigDecimal;
use num_traits::Zero;

use crate::value::{Number, Rounding, decimal};

pub fn read_plain_digits(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-'));
    if is_plain { text.parse().ok() } else { None }
}

/// The digits that Java 17 finds for a finite double. They are the shortest, with a tie going to
/// the even digit, except that a whole number below 2^63 keeps all but its least significant
/// digits, and that a larger one is never written as the number halfway to its neighbour.
pub fn java_digits(value: f64) -> BigDecimal {
    if let Some((digits, scale)) = decimal::short_digits(value) {
        return decimal::of_digits(digits, scale);
    }
    let bits = value.abs().log2().floor();
    if bits >= 63.0 {
        return digits_inside(value, neighbours(value)).0;
    }
    let (places, mode) = match value.fract() == 0.0 {
        true => (
            -(((bits - 54.0).max(0.0) * std::f64::consts::LOG10_2) as i64),
            Rounding::HalfAwayFromZero,
        ),
        false => (decimal::scale(&decimal::shortest(value)), Rounding::HalfToEven),
    };
    decimal::round(&decimal::exact(value), places, mode).unwrap_or_default()
}

/// libxml2 prints about 15 significant digits, with an exponent outside 0.00001 to 1000000000.
pub fn write_with_15_digits(value: f64) -> String {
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
pub fn read_digit_by_digit(text: &str) -> Option<f64> {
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

/// Java also takes a plus sign, `Infinity`, a letter for the type, and hexadecimal digits.
pub fn read_as_java(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let number = unsigned.strip_suffix(['d', 'D', 'f', 'F']).unwrap_or(unsigned);
    let magnitude = match number.strip_prefix("0x").or(number.strip_prefix("0X")) {
        _ if unsigned == "Infinity" => f64::INFINITY,
        Some(hexadecimal) => {
            let (mantissa, exponent) = hexadecimal.split_once(['p', 'P'])?;
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let digits = Some([whole, fraction].concat()).filter(|all| !all.starts_with('+'))?;
            let power = f64::from(exponent.parse::<i32>().ok()?) - 4.0 * fraction.len() as f64;
            u128::from_str_radix(&digits, 16).ok()? as f64 * power.exp2()
        }
        None if number.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
            number.parse().ok()?
        }
        None => return None,
    };
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

fn neighbours(value: f64) -> [f64; 2] {
    [value.abs().next_down(), value.abs().next_up()]
}

/// The numbers halfway from a magnitude to its neighbours.
fn bounds(magnitude: &BigDecimal, [below, above]: [f64; 2]) -> [BigDecimal; 2] {
    let low = (magnitude + decimal::exact(below)).half();
    match above.is_finite() {
        true => [low, (magnitude + decimal::exact(above)).half()],
        false => [low.clone(), magnitude.double() - low],
    }
}

fn cut(value: &BigDecimal, places: i64) -> BigDecimal {
    decimal::round(value, places, Rounding::TowardZero).unwrap_or_default()
}

fn unit(places: i64) -> BigDecimal {
    BigDecimal::new(1.into(), places)
}

/// The fewest digits that lie strictly between the bounds of a value that is not zero, with the
/// power of ten at which the search for them starts.
fn digits_inside(value: f64, neighbours: [f64; 2]) -> (BigDecimal, i64) {
    let exact = decimal::exact(value.abs());
    let [low, high] = bounds(&exact, neighbours);
    let first = decimal::magnitude(&high);
    let attempt = |places| {
        let below = cut(&exact, places);
        let above = &below + unit(places);
        let is_nearer = &above - &exact < &exact - &below;
        match (below > low, above < high) {
            (true, true) if is_nearer => Some(above),
            (true, _) => Some(below),
            (false, fits) => fits.then_some(above),
        }
    };
    let digits = (-first..20 - first).find_map(attempt).unwrap_or(exact.clone());
    (if value < 0.0 { -digits } else { digits }, first)
}

/// With an exponent, Saxon does not always find the fewest digits, nor the first one.
pub fn write_as_saxon(number: &Number) -> String {
    let (plain, value) = (number.to_string(), number.to_f64());
    let neighbours = match number {
        _ if !plain.contains('E') => return plain,
        Number::Double(value) if value.is_normal() => neighbours(*value),
        Number::Float(value) if value.is_normal() => {
            [value.abs().next_down(), value.abs().next_up()].map(f64::from)
        }
        _ => return plain,
    };
    let (digits, exponent) = digits_inside(value, neighbours);
    let mantissa = decimal::to_string(&decimal::shifted(&digits, -exponent));
    format!("{mantissa}{}E{exponent}", if mantissa.contains('.') { "" } else { ".0" })
}

/// .NET stops at the first digit in which the bounds of a double differ, and takes the digit
/// midway between theirs.
pub fn write_as_dotnet(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let [low, high] = bounds(&decimal::exact(value.abs()), neighbours(value));
    let (first, is_even) = (decimal::magnitude(&high), value.to_bits().is_multiple_of(2));
    let attempt = |places| {
        let (below, above) = (cut(&low, places), cut(&high, places));
        let last = (&below - cut(&low, places - 1)).is_zero();
        match () {
            _ if below == above => None,
            _ if is_even && last && below == low => Some(below),
            _ if !is_even && above == high && &above - &below == unit(places) => None,
            // It works with a little less than the upper bound.
            _ if above == high && &above - &below > unit(places) => {
                Some(cut(&(below + above).half(), places))
            }
            _ => Some(cut(&(below + above + unit(places)).half(), places)),
        }
    };
    let digits = (-first..20 - first).find_map(attempt).unwrap_or(high.clone());
    decimal::to_string(&if value < 0.0 { -digits } else { digits })
}

#[cfg(test)]
mod tests {
    use crate::value::{Number, Processor};

    fn written(value: f64) -> String {
        Processor::ALL.map(|processor| processor.write(&Number::Double(value))).join(" ")
    }

    fn read(text: &str) -> String {
        Processor::ALL.map(|processor| processor.read(text).to_string()).join(" ")
    }

    #[test]
    fn each_processor_writes_numbers_its_own_way() {
        assert_eq!(written(9e9), "9.0E9 9.0E9 9e+09 9000000000 9000000000 9000000000");
        assert_eq!(written(-0.0), "-0 -0 0 0 0 0");
        assert_eq!(Processor::Libxslt.write(&Number::Double(0.1 + 0.2)), "0.3");
        assert_eq!(
            written(1e23),
            "1.0E23 0.9999999999999999E23 1e+23 99999999999999990000000 99999999999999990000000 \
             100000000000000000000000"
        );
        let long = Number::Double(1.2345678901234568e29);
        assert_eq!(Processor::Dotnet.write(&long), "123456789012345670000000000000");
        let edge = Number::Double(377633761499539648.0);
        assert_eq!(Processor::Dotnet.write(&edge), "377633761499539640");
        assert_eq!(written(f64::MAX).split(' ').nth(1), Some("1.7976931348623157E308"));
    }

    #[test]
    fn each_processor_reads_numbers_its_own_way() {
        assert_eq!(read(" 2.5e3 "), "2500 2500 2500 NaN 2500 NaN");
        assert_eq!(read("+1"), "1 1 NaN NaN 1 NaN");
        assert_eq!(read("1.5f"), "NaN NaN NaN NaN 1.5 NaN");
        assert_eq!(read("-Infinity"), "NaN NaN NaN NaN -inf NaN");
        assert_eq!(read("0x1.8p3"), "NaN NaN NaN NaN 12 NaN");
        assert_eq!(read("1,5"), "NaN NaN NaN NaN NaN NaN");
    }

    #[test]
    fn a_short_decimal_is_read_as_any_other_text() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut text = (random.i64(-999_999_999_999_999..1_000_000_000_000_000)
                >> random.u32(..50))
            .to_string();
            text.insert_str(random.usize(..=text.len()), [".", ".0", ""][random.usize(..3)]);
            for processor in Processor::ALL {
                // White space keeps it from counting as short.
                let expected = processor.read(&format!(" {text}"));
                assert_eq!(processor.read(&text).to_bits(), expected.to_bits(), "{text}");
            }
        }
    }
}
