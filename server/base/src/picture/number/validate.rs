//! The syntax of the picture string (section 4.7.3), one function for each of its rules.

use super::symbols::{Layout, Role, Symbol, with_role};
use crate::picture::{DecimalFormat, Fault, Property};
use crate::text::{Span, quoted_char};

/// The first rule that the picture breaks.
pub fn validate(symbols: &[Symbol], format: &DecimalFormat) -> Result<(), Fault> {
    validate_with(symbols, format, no_multiplier_with_exponent)
}

/// Saxon has its own form of one rule.
pub fn validate_with(
    symbols: &[Symbol],
    format: &DecimalFormat,
    no_multiplier_with_exponent: fn(&Layout) -> Option<Fault>,
) -> Result<(), Fault> {
    let mut separators = with_role(symbols, Role::PatternSeparator);
    let separator = separators.next();
    if let Some(second) = separators.next() {
        return Err(fault(
            second,
            "starts a third sub-picture; a picture has at most two, for positive and for negative \
             numbers",
        ));
    }
    for sub_picture in symbols.split(|symbol| symbol.role == Role::PatternSeparator) {
        let layout = Layout::new(sub_picture);
        let broken = one_decimal_separator(&layout)
            .or_else(|| one_multiplier(&layout))
            .or_else(|| some_digit(&layout, separator, format))
            .or_else(|| no_passive_inside(&layout))
            .or_else(|| grouping_between_digits(&layout))
            .or_else(|| digits_in_order(&layout, format))
            .or_else(|| one_exponent(&layout))
            .or_else(|| no_multiplier_with_exponent(&layout))
            .or_else(|| exponent_of_digits(&layout, format));
        if let Some(fault) = broken {
            return Err(fault);
        }
    }
    Ok(())
}

fn fault(symbol: &Symbol, predicate: &str) -> Fault {
    Fault::new(symbol.span, format!("{} {predicate}", quoted_char(symbol.character)))
}

fn sign(format: &DecimalFormat, property: Property) -> String {
    quoted_char(format.marker(property))
}

fn one_decimal_separator(layout: &Layout) -> Option<Fault> {
    let second = with_role(layout.all, Role::DecimalSeparator).nth(1)?;
    Some(fault(second, "is a second decimal separator; a sub-picture has at most one"))
}

fn one_multiplier(layout: &Layout) -> Option<Fault> {
    let mut signs = layout.all.iter().filter(|symbol| symbol.role.is_multiplier());
    let (first, second) = (signs.next()?, signs.next()?);
    Some(match (first.role, second.role) {
        (Role::Percent, Role::Percent) => {
            fault(second, "is a second percent sign; a sub-picture has at most one")
        }
        (Role::PerMille, Role::PerMille) => {
            fault(second, "is a second per-mille sign; a sub-picture has at most one")
        }
        _ => fault(second, "mixes percent and per-mille; a sub-picture has only one of them"),
    })
}

fn some_digit(
    layout: &Layout,
    separator: Option<&Symbol>,
    format: &DecimalFormat,
) -> Option<Fault> {
    if layout.mantissa_part.iter().any(|symbol| symbol.role.is_digit()) {
        return None;
    }
    let digits =
        format!("{} or {}", sign(format, Property::ZeroDigit), sign(format, Property::Digit));
    let Some((first, last)) = layout.all.first().zip(layout.all.last()) else {
        return Some(match separator {
            Some(separator) => fault(
                separator,
                &format!("has an empty sub-picture beside it; each side needs a {digits}"),
            ),
            None => Fault::new(
                Span::default(),
                format!("the picture is empty; it needs at least one {digits}"),
            ),
        });
    };
    let place = match (layout.exponent_part, separator) {
        ([_, ..], _) => "the mantissa, before the exponent,",
        (_, Some(_)) => "this sub-picture",
        _ => "the picture",
    };
    Some(Fault::new(
        first.span.to(last.span),
        format!("{place} has no digit; it needs at least one {digits}"),
    ))
}

fn no_passive_inside(layout: &Layout) -> Option<Fault> {
    let passive = layout.body.iter().find(|symbol| !symbol.role.is_active())?;
    Some(fault(
        passive,
        "is passive text between digits or separators; text can only stand before or after the \
         number",
    ))
}

fn grouping_between_digits(layout: &Layout) -> Option<Fault> {
    use Role::{DecimalSeparator, GroupingSeparator};
    let adjacent = layout.all.windows(2).find_map(|pair| match (pair[0].role, pair[1].role) {
        (GroupingSeparator, GroupingSeparator) => {
            Some(fault(&pair[1], "follows another grouping separator; put a digit between them"))
        }
        (GroupingSeparator, DecimalSeparator) | (DecimalSeparator, GroupingSeparator) => {
            let grouping = with_role(pair, GroupingSeparator).next()?;
            Some(fault(
                grouping,
                "is a grouping separator next to the decimal separator; put a digit between them",
            ))
        }
        _ => None,
    });
    adjacent.or_else(|| {
        let last = layout.integer_part.last().filter(|symbol| symbol.role == GroupingSeparator)?;
        Some(fault(
            last,
            "is a grouping separator at the end of the integer part; a digit must follow it",
        ))
    })
}

fn digits_in_order(layout: &Layout, format: &DecimalFormat) -> Option<Fault> {
    fn after(part: &[Symbol], earlier: Role, later: Role) -> Option<&Symbol> {
        part.iter().skip_while(|symbol| symbol.role != earlier).find(|symbol| symbol.role == later)
    }
    let (zero, digit) = (sign(format, Property::ZeroDigit), sign(format, Property::Digit));
    if let Some(optional) = after(layout.integer_part, Role::MandatoryDigit, Role::OptionalDigit) {
        return Some(fault(
            optional,
            &format!(
                "follows a mandatory digit in the integer part; there, every {digit} comes before \
                 the first {zero}"
            ),
        ));
    }
    let mandatory = after(layout.fractional_part, Role::OptionalDigit, Role::MandatoryDigit)?;
    Some(fault(
        mandatory,
        &format!(
            "follows an optional digit in the fractional part; there, every {zero} comes before \
             the first {digit}"
        ),
    ))
}

fn one_exponent(layout: &Layout) -> Option<Fault> {
    let second = with_role(layout.exponent_part, Role::ExponentSign).next()?;
    Some(fault(second, "is a second exponent separator; a sub-picture has at most one"))
}

pub fn no_multiplier_with_exponent(layout: &Layout) -> Option<Fault> {
    let multiplier = layout
        .all
        .iter()
        .find(|symbol| symbol.role.is_multiplier() && !layout.exponent_part.is_empty())?;
    Some(fault(multiplier, "can't be used in a sub-picture that has an exponent"))
}

fn exponent_of_digits(layout: &Layout, format: &DecimalFormat) -> Option<Fault> {
    let other = layout.exponent_part.iter().find(|symbol| symbol.role != Role::MandatoryDigit)?;
    Some(fault(
        other,
        &format!(
            "can't stand in the exponent, which takes only mandatory digits such as {}",
            sign(format, Property::ZeroDigit)
        ),
    ))
}

#[cfg(test)]
mod tests {
    use crate::picture::DecimalFormat;
    use crate::picture::number::Picture;

    #[test]
    fn each_rule_has_its_own_message_and_points_at_its_character() {
        // The offending characters are between the bars.
        let cases = [
            "0;0|;|0",
            "#.#|.|#",
            "%0|%|",
            "‰0|‰|",
            "%0|‰|",
            "|abc|",
            "0;|(x)|",
            "0|;|",
            "||",
            "|.e0|",
            "#| |##0",
            "#|,|.0",
            "#,|,|#",
            "#|,| x",
            "0|#|",
            "0.#|0|",
            "0e0|e|0",
            "0e0|%|",
            "0e|#|",
        ];
        let mut messages = std::collections::HashSet::new();
        for case in cases {
            let picture = case.replace('|', "");
            let fault = Picture::parse(&picture, &DecimalFormat::default()).unwrap_err();
            assert_eq!(
                fault.span.range(),
                case.find('|').unwrap()..case.rfind('|').unwrap() - 1,
                "{case}"
            );
            assert!(messages.insert(fault.message), "{case}");
        }
    }

    #[test]
    fn an_e_outside_the_number_is_text() {
        for picture in ["0 metres", "fee 0", "0.0e0 each", "e0e"] {
            assert!(Picture::parse(picture, &DecimalFormat::default()).is_ok(), "{picture}");
        }
    }
}
