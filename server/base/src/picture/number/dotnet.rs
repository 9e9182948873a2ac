//! `format-number` as .NET's `XslCompiledTransform` does it. It turns the picture into a custom
//! format of .NET, in which text may stand anywhere. `tests/reference` compares the model with Mono.

use bigdecimal::BigDecimal;
use num_traits::Zero;

use crate::picture::digits::in_family;
use crate::picture::{DecimalFormat, Fault, Property};
use crate::text::{Span, quoted_char};
use crate::value::{Rounding, decimal};

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Digit {
        is_mandatory: bool,
    },
    Point,
    Comma,
    Scale(Property),
    Text(char),
    /// A quote or a backslash, which is not printed, and counts towards the size of a group.
    Escape,
}

const MANDATORY: Sign = Sign::Digit { is_mandatory: true };
const OPTIONAL: Sign = Sign::Digit { is_mandatory: false };

fn is_digit(sign: &&Sign) -> bool {
    matches!(sign, Sign::Digit { .. })
}

struct Section {
    signs: Vec<Sign>,
    /// The digits in a group, or 0.
    group: usize,
}

/// The signs on each side of the pattern separator.
fn read(picture: &str, format: &DecimalFormat) -> Result<Vec<Vec<Sign>>, Fault> {
    let (mut sections, mut signs, mut start) = (Vec::new(), Vec::new(), 0);
    let (mut is_quoted, mut is_fraction, mut last_digit) = (false, false, None);
    let without_digit = |span| Fault::new(span, "this has no digit; it needs at least one");
    for (offset, c) in picture.char_indices() {
        let is = |property| format.marker(property) == c;
        let fault = |predicate: &str| {
            Err(Fault::new(Span::of_char(offset, c), format!("{} {predicate}", quoted_char(c))))
        };
        let sign = match c {
            _ if is_quoted && c != '\'' => Sign::Text(c),
            _ if is(Property::Digit) && !is_fraction && last_digit == Some(MANDATORY) => {
                return fault("follows a mandatory digit in the integer part");
            }
            _ if is(Property::Digit) => *last_digit.insert(OPTIONAL),
            _ if is(Property::ZeroDigit) && is_fraction && last_digit == Some(OPTIONAL) => {
                return fault("follows an optional digit in the fractional part");
            }
            _ if is(Property::ZeroDigit) => *last_digit.insert(MANDATORY),
            _ if is(Property::PatternSeparator) => {
                if !signs.iter().any(|sign| is_digit(&sign)) {
                    return Err(without_digit(Span::new(start, offset + c.len_utf8())));
                } else if !sections.is_empty() {
                    return fault("starts a third sub-picture; a picture has at most two");
                }
                sections.push(std::mem::take(&mut signs));
                (start, is_fraction, last_digit) = (offset, false, None);
                continue;
            }
            _ if is(Property::DecimalSeparator) && is_fraction => {
                return fault("is a second decimal separator");
            }
            _ if is(Property::DecimalSeparator) => {
                (is_fraction, last_digit) = (true, None);
                Sign::Point
            }
            _ if is(Property::GroupingSeparator) => Sign::Comma,
            _ if is(Property::Percent) => Sign::Scale(Property::Percent),
            _ if is(Property::PerMille) => Sign::Scale(Property::PerMille),
            '\'' => {
                is_quoted = !is_quoted;
                Sign::Escape
            }
            _ => {
                signs.extend("0#.,%‰Ee\\\";".contains(c).then_some(Sign::Escape));
                Sign::Text(c)
            }
        };
        signs.push(sign);
    }
    if !signs.iter().any(|sign| is_digit(&sign)) {
        return Err(without_digit(Span::new(start, picture.len())));
    }
    sections.push(signs);
    Ok(sections)
}

impl Section {
    /// A group has as many digits as there are signs of any kind after the last comma.
    fn new(mut signs: Vec<Sign>) -> Section {
        const LONGEST_GROUP: usize = 9;
        let last = signs.iter().rposition(|sign| is_digit(&sign) || *sign == Sign::Comma);
        let point = signs.iter().position(|sign| *sign == Sign::Point);
        let point = point.unwrap_or(last.map_or(0, |last| last + 1));
        let comma = signs.iter().rposition(|sign| *sign == Sign::Comma).unwrap_or(0);
        if comma > 0 && comma + 1 == point {
            signs.remove(comma);
        }
        let group = point.saturating_sub(comma + 1);
        Section { signs, group: if group > LONGEST_GROUP { 0 } else { group } }
    }

    /// The power of ten that it multiplies by, and whether it has groups. Each comma after the last
    /// integer digit divides by a thousand.
    fn scaling(&self, whole: &[Sign]) -> (i64, bool) {
        let commas = |signs: &[Sign]| signs.iter().filter(|sign| **sign == Sign::Comma).count();
        let first = whole.iter().position(|sign| is_digit(&sign));
        let digits = first.zip(whole.iter().rposition(|sign| is_digit(&sign)));
        let (inside, after) = digits
            .map_or((0, 0), |(first, last)| (commas(&whole[first..last]), commas(&whole[last..])));
        let power = |sign: &Sign| match sign {
            Sign::Scale(Property::Percent) => 2,
            Sign::Scale(_) => 3,
            _ => 0,
        };
        (self.signs.iter().map(power).sum::<i64>() - 3 * after as i64, inside > 0 && self.group > 0)
    }

    /// The text, and whether the number in it is zero.
    fn write(&self, magnitude: f64, format: &DecimalFormat) -> (String, bool) {
        let point = self.signs.iter().position(|sign| *sign == Sign::Point);
        let (before, after) = self.signs.split_at(point.unwrap_or(self.signs.len()));
        let count = |signs: &[Sign], wanted| signs.iter().filter(|it| **it == wanted).count();
        let (power, has_groups) = self.scaling(before);
        let places = after.iter().filter(is_digit).count() as i64;
        let scaled = decimal::shifted(&significant(magnitude), power);
        let rounded = decimal::round(&scaled, places, Rounding::HalfAwayFromZero).unwrap_or(scaled);
        let (whole, fraction) = decimal::digits(&rounded);
        let pad = |digits: &str, least: usize| "0".repeat(least.saturating_sub(digits.len()));
        let whole = pad(&whole, count(before, MANDATORY)) + &whole;
        let fraction = fraction.clone() + &pad(&fraction, count(after, MANDATORY));

        let (mut text, zero) = (String::new(), format.marker(Property::ZeroDigit));
        let (mut signs_left, mut unwritten) = (before.iter().filter(is_digit).count(), &*whole);
        let mut decimals = fraction.chars();
        for (index, sign) in self.signs.iter().enumerate() {
            match *sign {
                Sign::Digit { .. } if index > before.len() => {
                    text.extend(decimals.next().map(|digit| in_family(digit, zero)))
                }
                // The first of these takes the digits that have no sign.
                Sign::Digit { .. } | Sign::Point => {
                    signs_left = signs_left.saturating_sub(1);
                    while unwritten.len() > signs_left {
                        text.push(in_family(unwritten.as_bytes()[0].into(), zero));
                        unwritten = &unwritten[1..];
                        let left = unwritten.len();
                        if has_groups && left > 0 && left.is_multiple_of(self.group) {
                            text.push_str(format.rendition(Property::GroupingSeparator));
                        }
                    }
                    if *sign == Sign::Point && !fraction.is_empty() {
                        text.push_str(format.rendition(Property::DecimalSeparator));
                    }
                }
                Sign::Scale(property) => text.push_str(format.rendition(property)),
                Sign::Text(c) => text.push(c),
                Sign::Comma | Sign::Escape => {}
            }
        }
        (text, rounded.is_zero())
    }
}

/// .NET rounds to 15 digits first, so 1.005 is a true half.
fn significant(magnitude: f64) -> BigDecimal {
    let exact = decimal::exact(magnitude);
    let places = if exact.is_zero() { 0 } else { 14 - decimal::magnitude(&exact) };
    decimal::round(&exact, places, Rounding::HalfAwayFromZero).unwrap_or(exact)
}

pub fn format(value: f64, picture: &str, format: &DecimalFormat) -> Result<String, Fault> {
    let (mut sections, minus) = (read(picture, format)?, format.rendition(Property::MinusSign));
    if value.is_nan() {
        return Ok(format.rendition(Property::NaN).into());
    } else if value.is_infinite() {
        return Ok(
            [if value < 0.0 { minus } else { "" }, format.rendition(Property::Infinity)].concat()
        );
    }
    let has_own_form = value < 0.0 && sections.len() > 1;
    let section = Section::new(sections.swap_remove(usize::from(has_own_form)));
    let (text, is_zero) = section.write(value.abs(), format);
    Ok(if value < 0.0 && !has_own_form && !is_zero { [minus, &text].concat() } else { text })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_as_on_mono() {
        for (value, picture, expected) in [
            (1.005, "0.00", "1.01"),
            (0.125, "0.00", "0.13"),
            (0.0, "#", ""),
            (0.5, "#.##", ".5"),
            (-0.001, "0.00", "0.00"),
            (-0.001, "0.00;(0.00)", "(0.00)"),
            (1234567.0, "#,##,##0", "1,234,567"),
            (5551234.0, "000-0000", "555-1234"),
            (1234567.0, "0,,", "1235"),
            (1234.5, "0.0E0", "1234.5E0"),
            (0.5, "0'%'", "1%"),
            (0.5, "0%%", "5000%%"),
            (f64::NEG_INFINITY, "a0;b0", "-Infinity"),
            (1.0, "", "error"),
            (1.0, "0#", "error"),
            (1.0, "0.#0", "error"),
            (1.0, "0;", "error"),
            (1.0, "0.0.0", "error"),
        ] {
            let result = format(value, picture, &DecimalFormat::default());
            assert_eq!(result.unwrap_or("error".into()), expected, "{picture}");
        }
    }
}
