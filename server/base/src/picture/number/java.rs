//! `format-number` as Xalan and the JDK do it, through Java's `DecimalFormat`. The model is fitted
//! to their output, and `tests/reference` compares them.

use bigdecimal::BigDecimal;
use num_traits::Zero;

use crate::picture::digits::Grouping;
use crate::picture::{DecimalFormat, Fault, Property};
use crate::text::{Span, quoted_char};
use crate::value::{Rounding, decimal, java_digits};

/// Java takes the exponent sign from no decimal format.
const EXPONENT: char = 'E';

#[derive(Default)]
struct Section {
    prefix: String,
    suffix: String,
    multiplier: Option<f64>,
    /// The digit signs are optional ones, then mandatory ones, then optional ones; the point stands
    /// after `point` of them.
    leading: usize,
    mandatory: usize,
    trailing: usize,
    point: Option<usize>,
    group: Option<usize>,
    exponent_size: usize,
    /// Where the next section starts.
    rest: Option<usize>,
}

#[derive(PartialEq)]
enum Stage {
    Prefix,
    Number,
    Suffix,
}

impl Section {
    fn signs(&self) -> usize {
        self.leading + self.mandatory + self.trailing
    }

    /// Of the negative section, only the prefix and the suffix count.
    fn read(
        picture: &str,
        start: usize,
        negative: bool,
        format: &DecimalFormat,
    ) -> Result<Section, Fault> {
        use Property::{
            DecimalSeparator, Digit, GroupingSeparator, PatternSeparator, PerMille, Percent,
            ZeroDigit,
        };
        let mut section = Section::default();
        let (mut stage, mut quote, mut past_prefix) = (Stage::Prefix, None, false);
        let mut last_group = Span::default();
        let mut chars = picture[start..].char_indices().peekable();
        while let Some((offset, c)) = chars.next() {
            let span = Span::of_char(start + offset, c);
            let fault =
                |predicate: &str| Err(Fault::new(span, format!("{} {predicate}", quoted_char(c))));
            let known = [
                Digit,
                ZeroDigit,
                GroupingSeparator,
                DecimalSeparator,
                PatternSeparator,
                Percent,
                PerMille,
            ];
            let property =
                known.into_iter().find(|&property| format.marker(property) == c && quote.is_none());
            if let Some(sign @ (Digit | ZeroDigit | GroupingSeparator | DecimalSeparator)) =
                property
            {
                (stage, past_prefix) = (Stage::Number, true);
                match sign {
                    _ if negative => continue,
                    ZeroDigit if section.trailing > 0 => {
                        return fault("follows an optional digit that follows a mandatory one");
                    }
                    DecimalSeparator if section.point.is_some() => {
                        return fault("is a second decimal separator");
                    }
                    DecimalSeparator => section.point = Some(section.signs()),
                    GroupingSeparator => (section.group, last_group) = (Some(0), span),
                    ZeroDigit => section.mandatory += 1,
                    _ if section.mandatory > 0 => section.trailing += 1,
                    _ => section.leading += 1,
                }
                if matches!(sign, Digit | ZeroDigit) && section.point.is_none() {
                    section.group = section.group.map(|size| size + 1);
                }
                continue;
            }
            if stage == Stage::Number && c == EXPONENT {
                if !negative {
                    let repeated = section.exponent_size > 0;
                    section.exponent_size = std::iter::from_fn(|| {
                        chars.next_if(|next| next.1 == format.marker(ZeroDigit))
                    })
                    .count();
                    if repeated
                        || section.exponent_size == 0
                        || section.leading + section.mandatory == 0
                    {
                        return fault(
                            "starts an exponent, which needs digits before it and zeros after it",
                        );
                    }
                    stage = Stage::Suffix;
                }
                continue;
            }
            stage = if past_prefix { Stage::Suffix } else { Stage::Prefix };
            let affix = if past_prefix { &mut section.suffix } else { &mut section.prefix };
            match property {
                _ if c == '\'' && chars.next_if(|next| next.1 == '\'').is_some() => affix.push(c),
                _ if c == '\'' => quote = if quote.is_some() { None } else { Some(span) },
                Some(PatternSeparator) if negative || !past_prefix => {
                    return fault("can only stand once, after the digits of the positive part");
                }
                Some(PatternSeparator) => {
                    section.rest = Some(span.end());
                    break;
                }
                Some(_) if section.multiplier.is_some() => {
                    return fault("is a second percent or per-mille sign");
                }
                Some(sign) => {
                    section.multiplier = Some(if sign == Percent { 100.0 } else { 1000.0 });
                    affix.push(c);
                }
                None => affix.push(c),
            }
        }
        if let Some(quote) = quote {
            return Err(Fault::new(quote, "`'` opens a quotation that is never closed"));
        }
        if section.group == Some(0) {
            return Err(Fault::new(
                last_group,
                "a grouping separator needs integer digits after it",
            ));
        }
        section.settle().ok_or(Fault::new(
            Span::new(start, picture.len()),
            "the optional and mandatory digits are out of order",
        ))
    }

    /// With a point and no mandatory digit, the sign before the point, or else the one after it,
    /// becomes mandatory.
    fn settle(mut self) -> Option<Section> {
        if let Some(point) = self.point
            && self.mandatory == 0
            && self.leading > 0
        {
            let before = point.max(1);
            (self.trailing, self.leading, self.mandatory) = (self.leading - before, before - 1, 1);
        }
        let in_order = self.point.map_or(self.trailing == 0, |point| {
            (self.leading..=self.leading + self.mandatory).contains(&point)
        });
        in_order.then_some(self)
    }

    fn write(&self, magnitude: f64, format: &DecimalFormat, empty_picture: bool) -> String {
        let point = self.point.unwrap_or(self.signs());
        let minimum_whole = point - self.leading;
        let minimum_places = (self.leading + self.mandatory).saturating_sub(point);
        let places = if empty_picture { 340 } else { (self.signs() - point) as i64 };
        let zero = format.marker(Property::ZeroDigit);
        let write = |digits: &str, width: usize| Grouping::None.write(digits, width, zero);
        let with_fraction = |whole: String, fraction: &str, width: usize| {
            let fraction = format!("{fraction:0<width$}");
            let shown = !fraction.is_empty()
                || self.point.is_some_and(|point| point == 0 || point == self.signs());
            [
                whole.as_str(),
                if shown { format.rendition(Property::DecimalSeparator) } else { "" },
                &write(&fraction, 0),
            ]
            .concat()
        };
        if self.exponent_size == 0 {
            let (whole, fraction) = decimal::digits(&round(magnitude, places));
            let grouping =
                self.group.or(empty_picture.then_some(3)).map_or(Grouping::None, |size| {
                    Grouping::Regular(size, format.rendition(Property::GroupingSeparator).into())
                });
            let width = minimum_whole.max(usize::from(minimum_places == 0 && fraction.is_empty()));
            return with_fraction(grouping.write(&whole, width, zero), &fraction, minimum_places);
        }

        // More than one integer sign, some of them optional, asks for exponents that are multiples
        // of their number.
        let first_digit =
            |value: &BigDecimal| if value.is_zero() { -1 } else { decimal::magnitude(value) };
        let shortest = java_digits(magnitude);
        let rounded = round(magnitude, point as i64 + places - 1 - first_digit(&shortest));
        let stepped = point > 1 && point > minimum_whole;
        let exponent = match first_digit(&rounded) {
            _ if rounded.is_zero() => 0,
            first if stepped => first.div_euclid(point as i64) * point as i64,
            first => first + 1 - minimum_whole as i64,
        };
        let (whole, fraction) = decimal::digits(&decimal::shifted(&rounded, -exponent));
        let whole_size = whole.len().max(if stepped { 1 } else { minimum_whole });
        let width = (minimum_whole + minimum_places).saturating_sub(whole_size);
        let minus = if exponent < 0 { format.rendition(Property::MinusSign) } else { "" };
        let mantissa = with_fraction(write(&whole, whole_size), &fraction, width);
        format!(
            "{mantissa}{EXPONENT}{minus}{}",
            write(&exponent.abs().to_string(), self.exponent_size)
        )
    }
}

/// Java starts from the shortest digits, and settles what looks like a tie by the exact binary
/// value. In a whole number, a tie goes up.
fn round(magnitude: f64, places: i64) -> BigDecimal {
    let shortest = decimal::shortest(magnitude);
    // Digits that go on past the place of a tie round as the exact value does.
    if magnitude.fract() != 0.0 && decimal::scale(&shortest) > places + 1 {
        return decimal::round(&shortest, places, Rounding::HalfToEven).unwrap_or(shortest);
    }
    let shortest = decimal::normalized(&java_digits(magnitude));
    if decimal::scale(&shortest) <= places {
        return shortest;
    }
    // Below a thousandth, a tie that is the only digit goes down.
    if magnitude < 1e-3 && shortest == decimal::shifted(&BigDecimal::from(5), -places - 1) {
        return BigDecimal::zero();
    }
    let mode =
        if magnitude.fract() == 0.0 { Rounding::HalfAwayFromZero } else { Rounding::HalfToEven };
    decimal::round(&decimal::exact(magnitude), places, mode).unwrap_or(shortest)
}

/// Xalan does not look at the first character.
pub fn refuse_currency(picture: &str) -> Result<(), Fault> {
    match picture.find('¤') {
        Some(at @ 1..) => {
            Err(Fault::new(Span::of_char(at, '¤'), "`¤` is not allowed in a picture"))
        }
        _ => Ok(()),
    }
}

/// What the JDK takes an empty picture for.
pub fn usual_picture(format: &DecimalFormat) -> String {
    let own = |c| DecimalFormat::default().property_of(c).map_or(c, |it| format.marker(it));
    "#,##0.###".chars().map(own).collect()
}

/// A picture that Java takes.
pub struct Pattern {
    positive: Section,
    /// `None` is for negative numbers that only get a minus sign.
    negative: Option<Section>,
    is_empty: bool,
}

impl Pattern {
    pub fn read(picture: &str, format: &DecimalFormat) -> Result<Pattern, Fault> {
        let positive = Section::read(picture, 0, false, format)?;
        let negative = Section::read(picture, positive.rest.unwrap_or(0), true, format)?;
        let own_form = positive.rest != Some(picture.len())
            && (&negative.prefix, &negative.suffix) != (&positive.prefix, &positive.suffix);
        Ok(Pattern {
            positive,
            negative: own_form.then_some(negative),
            is_empty: picture.is_empty(),
        })
    }

    pub fn format(&self, value: f64, format: &DecimalFormat) -> String {
        if value.is_nan() {
            return format.rendition(Property::NaN).into();
        }
        let (minus, affixes) = match (value.is_sign_negative(), &self.negative) {
            (true, Some(negative)) => ("", negative),
            (true, None) => (format.rendition(Property::MinusSign), &self.positive),
            (false, _) => ("", &self.positive),
        };
        let magnitude = value.abs() * self.positive.multiplier.unwrap_or(1.0);
        let number = if magnitude.is_infinite() {
            format.rendition(Property::Infinity).into()
        } else {
            self.positive.write(magnitude, format, self.is_empty)
        };
        [minus, &affixes.prefix, &number, &affixes.suffix].concat()
    }
}
