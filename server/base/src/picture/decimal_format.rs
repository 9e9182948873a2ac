//! Decimal formats (section 4.7.1).

use super::digits;
use crate::text::{quoted, quoted_char};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    DecimalSeparator,
    GroupingSeparator,
    ExponentSeparator,
    Percent,
    PerMille,
    Digit,
    PatternSeparator,
    ZeroDigit,
    MinusSign,
    Infinity,
    NaN,
}

/// In the order of `Property`: its name, its default, and what it is.
const PROPERTIES: [(Property, &str, &str, &str); 11] = [
    (
        Property::DecimalSeparator,
        "decimal-separator",
        ".",
        "The decimal point, in pictures and in results.",
    ),
    (
        Property::GroupingSeparator,
        "grouping-separator",
        ",",
        "Separates groups of digits, in pictures and in results.",
    ),
    (
        Property::ExponentSeparator,
        "exponent-separator",
        "e",
        "Stands between the mantissa and the exponent.",
    ),
    (Property::Percent, "percent", "%", "In a picture, multiplies the number by 100."),
    (Property::PerMille, "per-mille", "‰", "In a picture, multiplies the number by 1000."),
    (Property::Digit, "digit", "#", "In a picture, a digit that is shown only when it is needed."),
    (
        Property::PatternSeparator,
        "pattern-separator",
        ";",
        "Stands between the positive and the negative sub-picture.",
    ),
    (
        Property::ZeroDigit,
        "zero-digit",
        "0",
        "The zero of the digit family, in pictures and in results.",
    ),
    (
        Property::MinusSign,
        "minus-sign",
        "-",
        "Marks a negative number when there is no negative sub-picture.",
    ),
    (Property::Infinity, "infinity", "Infinity", "The text for an infinite value."),
    (Property::NaN, "NaN", "NaN", "The text for NaN, which is also what an absent value gives."),
];

impl Property {
    /// Those that are one character of a picture. They must differ from each other and from the
    /// digits.
    pub const SIGNS: [Property; 7] = [
        Property::DecimalSeparator,
        Property::GroupingSeparator,
        Property::ExponentSeparator,
        Property::Percent,
        Property::PerMille,
        Property::Digit,
        Property::PatternSeparator,
    ];

    pub fn all() -> impl Iterator<Item = Property> {
        PROPERTIES.iter().map(|entry| entry.0)
    }

    pub fn named(name: &str) -> Option<Property> {
        Property::all().find(|property| property.name() == name)
    }

    pub fn name(self) -> &'static str {
        PROPERTIES[self as usize].1
    }

    pub fn default_value(self) -> &'static str {
        PROPERTIES[self as usize].2
    }

    pub fn description(self) -> &'static str {
        PROPERTIES[self as usize].3
    }

    /// Whether 4.0 allows `marker:rendition`.
    fn has_rendition(self) -> bool {
        self as usize <= Property::PerMille as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DecimalFormat {
    /// What stands for each property in a picture.
    markers: [char; 11],
    /// What stands for each in a result.
    renditions: [String; 11],
}

impl Default for DecimalFormat {
    fn default() -> DecimalFormat {
        DecimalFormat {
            markers: PROPERTIES.map(|entry| entry.2.chars().next().unwrap_or_default()),
            renditions: PROPERTIES.map(|entry| entry.2.to_string()),
        }
    }
}

impl DecimalFormat {
    pub fn marker(&self, property: Property) -> char {
        self.markers[property as usize]
    }

    pub fn rendition(&self, property: Property) -> &str {
        &self.renditions[property as usize]
    }

    /// With one character as a property, whether or not that is allowed.
    pub fn with(mut self, property: Property, marker: char) -> DecimalFormat {
        self.markers[property as usize] = marker;
        self.renditions[property as usize] = marker.into();
        self
    }

    /// Sets a property, or says why it can't have this value. `v4` allows the longer values of 4.0.
    pub fn set(&mut self, property: Property, value: &str, v4: bool) -> Result<(), String> {
        let mut chars = value.chars();
        let marker = chars.next();
        let free = matches!(property, Property::Infinity | Property::NaN)
            || (v4 && property == Property::MinusSign);
        let rendition = match chars.as_str().strip_prefix(':') {
            Some(rendition) if v4 && property.has_rendition() => rendition,
            _ if free || (marker.is_some() && chars.as_str().is_empty()) => value,
            _ => {
                return Err(format!(
                    "{} must be one character, and {} has {}",
                    property.name(),
                    quoted(value),
                    value.chars().count()
                ));
            }
        };
        if property == Property::ZeroDigit && marker.and_then(digits::zero_of) != marker {
            return Err(format!(
                "zero-digit must be a digit whose value is zero, such as `0`, and {} is not",
                quoted(value)
            ));
        }
        self.markers[property as usize] = marker.unwrap_or_default();
        self.renditions[property as usize] = rendition.into();
        Ok(())
    }

    /// The properties that are not the default, each with its value.
    pub fn settings(&self) -> Vec<(Property, &str)> {
        let all = Property::all().map(|property| (property, self.rendition(property)));
        all.filter(|(property, value)| *value != property.default_value()).collect()
    }

    pub fn is_digit(&self, c: char) -> bool {
        (c as u32).wrapping_sub(self.marker(Property::ZeroDigit) as u32) < 10
    }

    /// The property that a character of a picture stands for. Each digit of the family is the
    /// zero-digit.
    pub fn property_of(&self, c: char) -> Option<Property> {
        let sign = Property::SIGNS.into_iter().find(|&property| self.marker(property) == c);
        sign.or(self.is_digit(c).then_some(Property::ZeroDigit))
    }

    /// Two properties that use the same character, and a message that says so.
    pub fn clash(&self) -> Option<(Property, Property, String)> {
        Property::SIGNS.into_iter().find_map(|property| {
            let marker = self.marker(property);
            let (name, sign) = (property.name(), quoted_char(marker));
            if self.is_digit(marker) {
                return Some((
                    property,
                    Property::ZeroDigit,
                    format!("{sign} is both the {name} and a digit"),
                ));
            }
            let other = self.property_of(marker).filter(|&first| first != property)?;
            Some((other, property, format!("{sign} is both the {} and the {name}", other.name())))
        })
    }

    /// A picture of the default format, rewritten for this one.
    pub fn localize(&self, picture: &str) -> String {
        let default = DecimalFormat::default();
        picture.chars().map(|c| self.counterpart(c, &default).unwrap_or(c)).collect()
    }

    /// The same for a picture of another format, unless its text has a character that is active
    /// in this one.
    pub fn adopt(&self, picture: &str, from: &DecimalFormat) -> Option<String> {
        let passive = |c| self.property_of(c).is_none().then_some(c);
        picture.chars().map(|c| self.counterpart(c, from).or_else(|| passive(c))).collect()
    }

    /// What stands here for an active character of another format.
    fn counterpart(&self, c: char, from: &DecimalFormat) -> Option<char> {
        let zero = |format: &DecimalFormat| format.marker(Property::ZeroDigit) as u32;
        match from.property_of(c)? {
            Property::ZeroDigit => char::from_u32(c as u32 - zero(from) + zero(self)),
            property => Some(self.marker(property)),
        }
    }
}
