//! Analysing the picture string (section 4.7.4).

use super::symbols::{Layout, Role, Symbol, symbols, with_role};
use super::validate::validate;
use crate::picture::digits::Grouping;
use crate::picture::{DecimalFormat, Fault, Property};

/// A valid picture.
#[derive(Clone, Debug)]
pub struct Picture {
    pub positive: SubPicture,
    pub negative: SubPicture,
    pub has_negative_sub_picture: bool,
}

#[derive(Clone, Debug)]
pub struct SubPicture {
    pub integer_part_grouping_positions: Grouping,
    pub minimum_integer_part_size: usize,
    pub scaling_factor: usize,
    pub prefix: String,
    pub fractional_part_grouping_positions: Vec<usize>,
    pub minimum_fractional_part_size: usize,
    pub maximum_fractional_part_size: usize,
    pub minimum_exponent_size: usize,
    pub suffix: String,
    /// 100 for percent, 1000 for per-mille, otherwise 1.
    pub multiplier: u32,
}

impl Picture {
    pub fn parse(picture: &str, format: &DecimalFormat) -> Result<Picture, Fault> {
        let symbols = symbols(picture, format);
        validate(&symbols, format)?;
        Ok(Picture::of_valid(&symbols, format))
    }

    pub(super) fn of_valid(symbols: &[Symbol], format: &DecimalFormat) -> Picture {
        let mut sub_pictures = symbols.split(|symbol| symbol.role == Role::PatternSeparator);
        let positive =
            SubPicture::new(&Layout::new(sub_pictures.next().unwrap_or_default()), format);
        let negative =
            sub_pictures.next().map(|symbols| SubPicture::new(&Layout::new(symbols), format));
        let signed = || SubPicture {
            prefix: [format.rendition(Property::MinusSign), &positive.prefix].concat(),
            ..positive.clone()
        };
        Picture {
            has_negative_sub_picture: negative.is_some(),
            negative: negative.unwrap_or_else(signed),
            positive,
        }
    }
}

/// For each grouping separator, the number of digit signs that come before it.
fn grouping_positions<'a>(symbols: impl Iterator<Item = &'a Symbol>) -> Vec<usize> {
    let mut digits = 0;
    let position = |symbol: &Symbol| {
        digits += usize::from(symbol.role.is_digit());
        (symbol.role == Role::GroupingSeparator).then_some(digits)
    };
    symbols.filter_map(position).collect()
}

impl SubPicture {
    /// The decimals that a value is rounded to. With an exponent, that depends on the value.
    pub fn places(&self) -> Option<u32> {
        let places = self.maximum_fractional_part_size as u32 + self.multiplier.ilog10();
        (self.minimum_exponent_size == 0).then_some(places)
    }

    fn new(layout: &Layout, format: &DecimalFormat) -> SubPicture {
        let mandatory = |part| with_role(part, Role::MandatoryDigit).count();
        let optional = |part| with_role(part, Role::OptionalDigit).count();
        let passive = |part: &[Symbol]| -> String {
            let rendition = |symbol: &Symbol| match symbol.role {
                Role::Percent => format.rendition(Property::Percent).to_string(),
                Role::PerMille => format.rendition(Property::PerMille).to_string(),
                _ => symbol.character.to_string(),
            };
            part.iter().map(rendition).collect()
        };

        let scaling_factor = mandatory(layout.integer_part);
        let mut minimum_integer_part_size = scaling_factor;
        let mut minimum_fractional_part_size = mandatory(layout.fractional_part);
        let mut maximum_fractional_part_size =
            minimum_fractional_part_size + optional(layout.fractional_part);
        let minimum_exponent_size = mandatory(layout.exponent_part);
        let has_exponent = minimum_exponent_size > 0;
        if minimum_integer_part_size == 0 && maximum_fractional_part_size == 0 {
            if has_exponent {
                (minimum_fractional_part_size, maximum_fractional_part_size) = (1, 1);
            } else {
                minimum_integer_part_size = 1;
            }
        }
        if has_exponent && minimum_integer_part_size == 0 && optional(layout.integer_part) > 0 {
            minimum_integer_part_size = 1;
        }
        if minimum_integer_part_size == 0 && minimum_fractional_part_size == 0 {
            minimum_fractional_part_size = 1;
        }

        let separator = format.rendition(Property::GroupingSeparator);
        let separators = grouping_positions(layout.integer_part.iter().rev())
            .into_iter()
            .map(|at| (at, separator.into()));
        SubPicture {
            integer_part_grouping_positions: Grouping::new(
                separators.collect(),
                scaling_factor + optional(layout.integer_part),
            ),
            minimum_integer_part_size,
            scaling_factor,
            prefix: passive(layout.prefix),
            fractional_part_grouping_positions: grouping_positions(layout.fractional_part.iter()),
            minimum_fractional_part_size,
            maximum_fractional_part_size,
            minimum_exponent_size,
            suffix: passive(layout.suffix),
            multiplier: match layout.all.iter().find(|symbol| symbol.role.is_multiplier()) {
                Some(symbol) if symbol.role == Role::Percent => 100,
                Some(_) => 1000,
                None => 1,
            },
        }
    }
}
