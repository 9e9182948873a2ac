//! Where `format-number` in Saxon-HE 12 departs from the specification. `tests/reference` compares
//! the model with it.

use std::sync::LazyLock;

use bigdecimal::BigDecimal;

use super::analyse::{Picture, SubPicture};
use super::symbols::{Layout, Role, Symbol, symbols};
use super::validate::{no_multiplier_with_exponent, validate_with};
use crate::picture::digits::{Grouping, in_family};
use crate::picture::{DecimalFormat, Fault, Property};
use crate::text::quoted_char;
use crate::value::{Number, Rounding, decimal};

/// The sub-picture that Saxon takes this one for.
fn reread(written: &[Symbol], format: &DecimalFormat) -> Result<Vec<Symbol>, Fault> {
    let is_number = |it: &Symbol| it.role.is_digit() || it.role == Role::DecimalSeparator;
    let mut symbols = written.to_vec();
    // Before the first digit, text may follow a grouping separator.
    let start = symbols.iter().position(is_number).unwrap_or(0);
    for symbol in symbols[..start].iter_mut().filter(|it| it.role == Role::ExponentSign) {
        symbol.role = Role::Passive;
    }
    symbols[..start].sort_by_key(|symbol| symbol.role == Role::GroupingSeparator);

    // An `e` right after the number starts an exponent, which other text calls off.
    let is_e = |it: &Symbol| it.character == format.marker(Property::ExponentSeparator);
    let end = symbols.iter().rposition(|it| it.role.is_active()).map_or(0, |last| last + 1);
    let has_exponent = symbols.iter().any(|it| it.role == Role::ExponentSign);
    if end > 0 && !has_exponent && symbols.get(end).is_some_and(is_e) {
        match symbols.get(end + 1) {
            Some(next) if next.role.is_multiplier() => {
                let [e, sign] = [&symbols[end], next].map(|it| quoted_char(it.character));
                let message = format!("{sign} can't follow {e}, which Saxon takes for an exponent");
                return Err(Fault::new(next.span, message));
            }
            Some(next) if !is_e(next) => {}
            _ => drop(symbols.remove(end)),
        }
    }
    Ok(symbols)
}

fn no_multiplier_right_after_exponent(layout: &Layout) -> Option<Fault> {
    layout.suffix.first().filter(|symbol| symbol.role.is_multiplier())?;
    no_multiplier_with_exponent(layout)
}

pub fn parse(picture: &str, format: &DecimalFormat) -> Result<Picture, Fault> {
    let mut all = Vec::new();
    for part in symbols(picture, format).split_inclusive(|it| it.role == Role::PatternSeparator) {
        let length = part.iter().take_while(|it| it.role != Role::PatternSeparator).count();
        all.extend(reread(&part[..length], format)?);
        all.extend(&part[length..]);
    }
    validate_with(&all, format, no_multiplier_right_after_exponent)?;
    Ok(Picture::of_valid(&all, format))
}

/// The fewest digits, as Java 19 and later find them: of two that are as near, the even one.
fn digits_of(value: f64) -> BigDecimal {
    let shortest = decimal::shortest(value);
    let places = decimal::scale(&shortest);
    decimal::round(&decimal::exact(value), places, Rounding::HalfToEven).unwrap_or(shortest)
}

/// Saxon counts the places for separators in characters: from the end of the exponent if there is
/// no point, and in the fraction as if the integer part had none.
fn write(picture: &SubPicture, magnitude: &BigDecimal, format: &DecimalFormat) -> String {
    let ungrouped = SubPicture {
        integer_part_grouping_positions: Grouping::None,
        fractional_part_grouping_positions: Vec::new(),
        ..picture.clone()
    };
    static DEFAULT: LazyLock<DecimalFormat> = LazyLock::new(DecimalFormat::default);
    let plain = ungrouped.digits(magnitude, &DEFAULT);
    let (point, mut signs) = (plain.find('.').unwrap_or(plain.len()), Vec::new());
    for (index, sign) in plain.chars().enumerate() {
        let position = if index > 0 { point.saturating_sub(index) } else { 0 };
        let is_grouped = !picture.integer_part_grouping_positions.at(position).is_empty();
        signs.extend(is_grouped.then_some(',').into_iter().chain([sign]));
    }
    for (earlier, position) in picture.fractional_part_grouping_positions.iter().enumerate() {
        let at = point + 1 + position + earlier;
        if at < signs.len() {
            signs.insert(at, ',');
        }
    }
    let mut text = String::new();
    for sign in signs {
        match sign {
            '.' => text.push_str(format.rendition(Property::DecimalSeparator)),
            ',' => text.push_str(format.rendition(Property::GroupingSeparator)),
            'e' => text.push_str(format.rendition(Property::ExponentSeparator)),
            _ => text.push(in_family(sign, format.marker(Property::ZeroDigit))),
        }
    }
    text
}

pub fn format(value: &Number, picture: &Picture, format: &DecimalFormat) -> String {
    if value.is_nan() {
        return format.rendition(Property::NaN).into();
    }
    let own = if value.is_negative() { &picture.negative } else { &picture.positive };
    let of_double = |value: f64| value.is_finite().then(|| digits_of(value));
    // A float is written as the double of the same value.
    let scaled = match value {
        Number::Float(value) => of_double(f64::from(value * own.multiplier as f32)),
        Number::Double(value) => of_double(value * f64::from(own.multiplier)),
        _ => value.exact().map(|value| value * BigDecimal::from(own.multiplier)),
    };
    let infinity = || format.rendition(Property::Infinity).into();
    let number = scaled.map_or_else(infinity, |scaled| write(own, &scaled.abs(), format));
    [&*own.prefix, &number, &own.suffix].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn result(value: Number, picture: &str) -> String {
        let default = DecimalFormat::default();
        parse(picture, &default).map_or("error".into(), |it| format(&value, &it, &default))
    }

    #[test]
    fn departures_from_the_specification() {
        for (value, picture, expected) in [
            (1234.56789, "#,##0.00,000", "1,234.5,6789"),
            (1234.0, "#,#0e0", "1,e3"),
            (0.5, "%0.0e0", "%5.0e1"),
            (0.5, "0.0e0%", "error"),
            (1234.0, ",x000", "x1,234"),
            (12.0, "0e", "12"),
            (12.0, "0e%", "error"),
            (12.0, "0 metres", "12 metres"),
            (1e23, "0", "100000000000000000000000"),
        ] {
            assert_eq!(result(Number::Double(value), picture), expected, "{picture}");
        }
        assert_eq!(result(Number::Float(0.1), "0.000000000000"), "0.100000001490");
    }
}
