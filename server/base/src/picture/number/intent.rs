//! What the writer of a wrong picture most likely meant.

use super::analyse::Picture;
use super::symbols::{Layout, Role, Symbol, symbols, with_role};
use crate::picture::{DecimalFormat, Property, digits};
use crate::text::Span;

#[derive(Debug, PartialEq, Eq)]
pub enum Intent {
    /// The picture is written for a decimal format with these properties. `rewritten` is the same
    /// picture in the symbols of the format in force.
    OtherFormat { properties: Vec<(Property, char)>, rewritten: String },
    /// A prefix or suffix such as `Rs.` holds a separator, so it has to stay outside the picture.
    TextWithSeparator { number: Span },
    /// As in a spreadsheet, a third section is for zero.
    ThreeSections { third: Span },
    /// A token of `xsl:number` and `format-integer`.
    Numbering,
}

pub fn intent(picture: &str, format: &DecimalFormat) -> Option<Intent> {
    if ["I", "i", "A", "a", "W", "w", "Ww"].contains(&picture) {
        return Some(Intent::Numbering);
    }
    let symbols = symbols(picture, format);
    if let Some(second) = with_role(&symbols, Role::PatternSeparator).nth(1) {
        let third = Span::new(second.span.start(), picture.len());
        return Picture::parse(&picture[..third.start()], format)
            .ok()
            .map(|_| Intent::ThreeSections { third });
    }
    let first = symbols.split(|symbol| symbol.role == Role::PatternSeparator).next()?;
    let start = first.iter().position(|symbol| symbol.role.is_digit())?;
    let end = first.iter().rposition(|symbol| symbol.role.is_digit())?;
    other_format(picture, &first[start..=end], format).or_else(|| {
        let number = first[start].span.to(first[end].span);
        let body = Layout::new(first).body;
        let outside =
            body.iter().any(|symbol| !symbol.role.is_active() && !number.covers(symbol.span));
        let plain =
            first.len() == symbols.len() && !first.iter().any(|symbol| symbol.role.is_multiplier());
        let has_letters = first.iter().any(|symbol| symbol.role == Role::Passive);
        let valid = Picture::parse(number.of(picture), format).is_ok();
        (plain && valid && (outside || has_letters)).then_some(Intent::TextWithSeparator { number })
    })
}

/// Reads the signs between the digits as a person would.
fn other_format(picture: &str, number: &[Symbol], format: &DecimalFormat) -> Option<Intent> {
    let groups: Vec<&[Symbol]> = number.split(|symbol| !symbol.role.is_digit()).collect();
    let signs: Vec<char> = number
        .iter()
        .filter(|symbol| !symbol.role.is_digit())
        .map(|symbol| symbol.character)
        .collect();
    if groups.iter().any(|group| group.is_empty()) {
        return None;
    }
    let (&last, earlier) = signs.split_last()?;
    let mut wanted = Vec::new();
    if matches!(last, 'E' | 'e') {
        wanted.push((Property::ExponentSeparator, last));
    } else {
        let decimals = groups.last()?;
        let looks_like_a_group =
            decimals.len() == 3 && groups[groups.len() - 2].last()?.role != Role::MandatoryDigit;
        let is_point = matches!(last, '.' | ',')
            && !earlier.contains(&last)
            && !(earlier.is_empty() && looks_like_a_group);
        let grouping = if is_point { earlier } else { &signs };
        if grouping
            .iter()
            .any(|sign| sign != &grouping[0] || !".,'’ \u{A0}\u{202F}\u{2009}_".contains(*sign))
        {
            return None;
        }
        // Nobody groups by ones or twos at the end of a number: `0.0.0` is something else.
        if !grouping.is_empty() && groups[grouping.len()].len() < 3 {
            return None;
        }
        let counterpart = |sign: char| if sign == ',' { '.' } else { ',' };
        let point = format.marker(Property::DecimalSeparator);
        let separator = grouping.first().copied().unwrap_or(counterpart(last));
        let point = if is_point {
            last
        } else if point == separator {
            counterpart(point)
        } else {
            point
        };
        wanted.extend([
            (Property::DecimalSeparator, point),
            (Property::GroupingSeparator, separator),
        ]);
    }
    let other =
        wanted.iter().fold(format.clone(), |other, &(property, sign)| other.with(property, sign));
    if other == *format || other.clash().is_some() || Picture::parse(picture, &other).is_err() {
        return None;
    }
    let rewrite = |symbol: &Symbol| match symbol.role {
        Role::DecimalSeparator => format.marker(Property::DecimalSeparator),
        Role::GroupingSeparator => format.marker(Property::GroupingSeparator),
        Role::ExponentSign => format.marker(Property::ExponentSeparator),
        _ => symbol.character,
    };
    Some(Intent::OtherFormat {
        properties: wanted,
        rewritten: symbols(picture, &other).iter().map(rewrite).collect(),
    })
}

/// Whether the picture is valid for some values of the `open` properties, the others being those of
/// `format`. It answers yes when there are too many possibilities to try.
pub fn valid_under_some_format(picture: &str, format: &DecimalFormat, open: &[Property]) -> bool {
    let mut characters: Vec<char> = picture.chars().collect();
    characters.sort_unstable();
    characters.dedup();
    let open: Vec<Property> = open
        .iter()
        .copied()
        .filter(|p| Property::SIGNS.contains(p) || *p == Property::ZeroDigit)
        .collect();
    // Start with every open property out of the way, on private-use characters.
    let unused =
        |property: Property| char::from_u32(0xF0000 + 16 * property as u32).unwrap_or_default();
    let blank = open
        .iter()
        .fold(format.clone(), |format, &property| format.with(property, unused(property)));
    search(picture, &characters, blank, &open, &mut 5_000)
}

fn search(
    picture: &str,
    characters: &[char],
    format: DecimalFormat,
    open: &[Property],
    tries: &mut usize,
) -> bool {
    let Some((&property, rest)) = open.split_first() else {
        *tries = tries.saturating_sub(picture.len() / 16 + 1);
        return *tries == 0 || Picture::parse(picture, &format).is_ok();
    };
    search(picture, characters, format.clone(), rest, tries)
        || characters.iter().filter(|&&c| format.property_of(c).is_none()).any(|&c| {
            let value = if property == Property::ZeroDigit { digits::zero_of(c) } else { Some(c) };
            let other = value
                .map(|value| format.clone().with(property, value))
                .filter(|other| other.clash().is_none());
            other.is_some_and(|other| search(picture, characters, other, rest, tries))
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewritten(picture: &str) -> Option<String> {
        match intent(picture, &DecimalFormat::default())? {
            Intent::OtherFormat { rewritten, .. } => Some(rewritten),
            _ => None,
        }
    }

    #[test]
    fn separators_are_read_as_a_person_would() {
        assert_eq!(rewritten("#.##0,00 €").unwrap(), "#,##0.00 €");
        assert_eq!(rewritten("#.###.##0").unwrap(), "#,###,##0");
        assert_eq!(rewritten("# ##0,00").unwrap(), "#,##0.00");
        assert_eq!(rewritten("0,##").unwrap(), "0.##");
        assert_eq!(rewritten("0.00E00").unwrap(), "0.00e00");
        assert_eq!(rewritten("#,##0.00"), None);
        assert_eq!(rewritten("0.00.00"), None);
    }

    #[test]
    fn known_properties_narrow_what_may_be_valid() {
        let all: Vec<Property> = Property::all().collect();
        let default = DecimalFormat::default();
        assert!(valid_under_some_format("#.##0,00", &default, &all));
        assert!(!valid_under_some_format("", &default, &all));
        assert!(!valid_under_some_format("0.0.0", &default, &all[1..]));
    }
}
