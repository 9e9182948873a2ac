//! Formatting the number (section 4.7.5).

use bigdecimal::BigDecimal;
use num_traits::Zero;

use super::analyse::{Picture, SubPicture};
use crate::picture::digits::{Grouping, in_family};
use crate::picture::{DecimalFormat, Property};
use crate::value::{Number, Rounding, decimal};

impl Picture {
    pub fn format(&self, input_number: &Number, format: &DecimalFormat) -> String {
        if input_number.is_nan() {
            return format.rendition(Property::NaN).into();
        }
        let sub_picture = if input_number.is_negative() { &self.negative } else { &self.positive };
        let multiplier = sub_picture.multiplier;
        let adjusted_number = match input_number {
            Number::Float(value) => Number::Float(value * multiplier as f32).shortest(),
            Number::Double(value) => Number::Double(value * f64::from(multiplier)).shortest(),
            _ => input_number.exact().map(|value| value * BigDecimal::from(multiplier)),
        };
        let number = match adjusted_number {
            Some(adjusted_number) => sub_picture.digits(&adjusted_number.abs(), format),
            None => format.rendition(Property::Infinity).into(),
        };
        [&*sub_picture.prefix, &number, &sub_picture.suffix].concat()
    }
}

impl SubPicture {
    /// Steps 5 to 13.
    pub(super) fn digits(&self, adjusted_number: &BigDecimal, format: &DecimalFormat) -> String {
        let scaled = self.minimum_exponent_size > 0 && !adjusted_number.is_zero();
        let exponent = if scaled {
            decimal::magnitude(adjusted_number) + 1 - self.scaling_factor as i64
        } else {
            0
        };
        let mantissa = decimal::shifted(adjusted_number, -exponent);
        let places = self.maximum_fractional_part_size as i64;
        let rounded_number =
            decimal::round(&mantissa, places, Rounding::HalfToEven).unwrap_or(mantissa);
        let (whole, fraction) = decimal::digits(&rounded_number);

        let zero = format.marker(Property::ZeroDigit);
        let mut out = self.integer_part_grouping_positions.write(
            &whole,
            self.minimum_integer_part_size,
            zero,
        );
        let padding = self.minimum_fractional_part_size.saturating_sub(fraction.len());
        for (position, digit) in
            fraction.chars().chain(std::iter::repeat_n('0', padding)).enumerate()
        {
            if position == 0 {
                out.push_str(format.rendition(Property::DecimalSeparator));
            } else if self.fractional_part_grouping_positions.binary_search(&position).is_ok() {
                out.push_str(format.rendition(Property::GroupingSeparator));
            }
            out.push(in_family(digit, zero));
        }
        if self.minimum_exponent_size > 0 {
            out.push_str(format.rendition(Property::ExponentSeparator));
            if exponent < 0 {
                out.push_str(format.rendition(Property::MinusSign));
            }
            out.push_str(&Grouping::None.write(
                &exponent.abs().to_string(),
                self.minimum_exponent_size,
                zero,
            ));
        }
        out
    }
}
