//! The decimal format for the signs of a text.

use numpic_base::picture::{DecimalFormat, Property};

/// Characters for the signs that a text does not use, where it has their usual one for something else.
const SPARE: &str = ".,'_!|~^`@";

/// A format in which some properties have these values, and in which no other sign is among the
/// characters of `text`.
pub fn format_with(settings: &[(Property, String)], text: &str) -> Option<DecimalFormat> {
    let mut format = DecimalFormat::default();
    for (property, value) in settings {
        format.set(*property, value, false).ok()?;
    }
    let is_set = |property| settings.iter().any(|(own, _)| *own == property);
    for property in Property::SIGNS.into_iter().filter(|it| !is_set(*it)) {
        let is_taken =
            |c: char| Property::SIGNS.iter().any(|it| *it != property && format.marker(*it) == c);
        let own = format.marker(property);
        // The sign of the exponent is text unless it stands between digits.
        if is_taken(own) || (text.contains(own) && property != Property::ExponentSeparator) {
            let spare = SPARE.chars().find(|c| !is_taken(*c) && !text.contains(*c))?;
            format = format.with(property, spare);
        }
    }
    format.clash().is_none().then_some(format)
}

/// A name that is not taken.
pub fn new_name(format: &DecimalFormat, taken: &[String]) -> String {
    let stem = match [Property::DecimalSeparator, Property::GroupingSeparator]
        .map(|it| format.marker(it))
    {
        [',', _] => "eu",
        ['.', '\'' | '’'] => "swiss",
        _ if format.marker(Property::ExponentSeparator) == 'E' => "scientific",
        _ => "custom",
    };
    let mut names =
        (1..).map(|count| if count == 1 { stem.into() } else { format!("{stem}-{count}") });
    names.find(|name| !taken.contains(name)).unwrap_or_default()
}
