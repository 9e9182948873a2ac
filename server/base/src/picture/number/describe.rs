//! A number picture in words.

use super::analyse::Picture;
use super::symbols::{Role, symbols};
use crate::picture::{Class, DecimalFormat, Part};
use crate::text::counted;

impl Picture {
    /// Short facts, such as "groups of 3" and "exactly 2 decimals".
    pub fn summary(&self) -> Vec<String> {
        let picture = &self.positive;
        let mut facts = Vec::from_iter(picture.integer_part_grouping_positions.describe());
        facts.push(match picture.minimum_integer_part_size {
            0 => "no leading zero".into(),
            size => format!("at least {}", counted(size, "integer digit")),
        });
        facts.push(
            match (picture.minimum_fractional_part_size, picture.maximum_fractional_part_size) {
                (_, 0) => "no decimals".into(),
                (least, most) if least == most => format!("exactly {}", counted(most, "decimal")),
                (0, most) => format!("up to {}", counted(most, "decimal")),
                (least, most) => format!("{least} to {most} decimals"),
            },
        );
        if picture.minimum_exponent_size > 0 {
            facts.push(format!(
                "an exponent of at least {}",
                counted(picture.minimum_exponent_size, "digit")
            ));
        }
        if picture.multiplier > 1 {
            facts.push(format!("multiplied by {}", picture.multiplier));
        }
        for (name, text) in [("prefix", &picture.prefix), ("suffix", &picture.suffix)] {
            if !text.is_empty() {
                facts.push(format!("{name} \"{text}\""));
            }
        }
        if self.has_negative_sub_picture {
            facts.push("its own form for negative numbers".into());
        }
        facts
    }
}

/// The role of each character. The picture need not be valid.
pub fn parts(picture: &str, format: &DecimalFormat) -> Vec<Part> {
    let mut place = "integer part";
    let mut parts = Vec::new();
    for symbol in symbols(picture, format) {
        let (class, role) = match symbol.role {
            Role::MandatoryDigit => {
                (Class::Digit, format!("mandatory digit of the {place}: always shown"))
            }
            Role::OptionalDigit => {
                (Class::Digit, format!("optional digit of the {place}: shown only when needed"))
            }
            Role::GroupingSeparator => {
                (Class::Separator, format!("grouping separator of the {place}"))
            }
            Role::DecimalSeparator => (Class::Separator, "decimal separator".into()),
            Role::ExponentSign => {
                (Class::Keyword, "exponent separator: starts the power of ten".into())
            }
            Role::PatternSeparator => {
                (Class::Keyword, "pattern separator: what follows is for negative numbers".into())
            }
            Role::Percent => (Class::Keyword, "percent sign: multiplies the number by 100".into()),
            Role::PerMille => {
                (Class::Keyword, "per-mille sign: multiplies the number by 1000".into())
            }
            Role::Passive => (Class::Literal, "passive character: copied to the result".into()),
        };
        parts.push(Part::new(symbol.span, class, role));
        place = match symbol.role {
            Role::DecimalSeparator => "fractional part",
            Role::ExponentSign => "exponent",
            Role::PatternSeparator => "integer part",
            _ => place,
        };
    }
    parts
}
