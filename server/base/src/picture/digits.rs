//! Unicode digit families, and grouping.

use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};

fn category(c: char) -> GeneralCategory {
    CodePointMapData::<GeneralCategory>::new().get(c)
}

pub fn is_alphanumeric(c: char) -> bool {
    GeneralCategoryGroup::Letter.union(GeneralCategoryGroup::Number).contains(category(c))
}

/// The zero of the family that a decimal digit is in. Families are runs of ten, and some stand side
/// by side.
pub fn zero_of(digit: char) -> Option<char> {
    let is_digit = |code: &u32| {
        char::from_u32(*code).is_some_and(|c| category(c) == GeneralCategory::DecimalNumber)
    };
    let run = (0..=digit as u32).rev().take_while(is_digit).count() as u32;
    char::from_u32(digit as u32 - run.checked_sub(1)? % 10)
}

/// An ASCII digit in the family of `zero`. Any other character stays.
pub fn in_family(c: char, zero: char) -> char {
    c.to_digit(10).and_then(|value| char::from_u32(zero as u32 + value)).unwrap_or(c)
}

/// Where separators go, as counts of digits from the point.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Grouping {
    #[default]
    None,
    /// After every so many digits, without end.
    Regular(usize, String),
    Irregular(Vec<(usize, String)>),
}

impl Grouping {
    /// Sections 4.6.1 and 4.7.4: separators that are all alike, and stand at every multiple of one
    /// size within the `digit_signs` of the picture, repeat.
    pub fn new(mut separators: Vec<(usize, String)>, digit_signs: usize) -> Grouping {
        separators.sort();
        let Some((size, first)) = separators.first().filter(|(size, _)| *size > 0) else {
            return Grouping::None;
        };
        let multiples = separators
            .iter()
            .enumerate()
            .all(|(i, (at, sign))| *at == (i + 1) * size && sign == first);
        if multiples && (separators.len() + 1) * size >= digit_signs {
            Grouping::Regular(*size, first.clone())
        } else {
            Grouping::Irregular(separators)
        }
    }

    /// The separator that has `position` digits between it and the point.
    pub fn at(&self, position: usize) -> &str {
        match self {
            Grouping::Regular(size, sign) if position > 0 && position.is_multiple_of(*size) => sign,
            Grouping::Irregular(separators) if position > 0 => separators
                .binary_search_by_key(&position, |(at, _)| *at)
                .map_or("", |i| &separators[i].1),
            _ => "",
        }
    }

    /// ASCII digits before the point, padded to `minimum`, in the family of `zero`, with
    /// separators.
    pub fn write(&self, digits: &str, minimum: usize, zero: char) -> String {
        let length = digits.len().max(minimum);
        let mut out = String::with_capacity(2 * length + 8);
        for (i, digit) in
            std::iter::repeat_n('0', length - digits.len()).chain(digits.chars()).enumerate()
        {
            out.push(in_family(digit, zero));
            out.push_str(self.at(length - i - 1));
        }
        out
    }

    pub fn is_irregular(&self) -> bool {
        matches!(self, Grouping::Irregular(_))
    }

    pub fn describe(&self) -> Option<String> {
        match self {
            Grouping::None => None,
            Grouping::Regular(size, _) => Some(format!("groups of {size}")),
            Grouping::Irregular(separators) => {
                let positions: Vec<String> =
                    separators.iter().map(|(at, _)| at.to_string()).collect();
                Some(format!(
                    "separators only {} digits from the right",
                    crate::text::listed(&positions, "and")
                ))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adjacent_families_are_told_apart() {
        assert_eq!(
            ['7', '٣', '\u{1D7D9}', 'a', '①'].map(zero_of),
            [Some('0'), Some('٠'), Some('\u{1D7D8}'), None, None]
        );
    }
}
