//! `format-number` as libxslt 1.1.35 does it. The model is fitted to its output, and
//! `tests/reference` compares them.
//!
//! Where libxslt reports a bad picture and goes on with a default one, the model gives a fault.

use crate::picture::digits::Grouping;
use crate::picture::{DecimalFormat, Fault, Property};
use crate::text::{Span, quoted_char};

struct Reader<'a> {
    picture: &'a str,
    offset: usize,
    format: &'a DecimalFormat,
    multiplier: f64,
    multiplier_seen: bool,
}

#[derive(Default)]
struct Shape {
    integer_optional: usize,
    integer_mandatory: usize,
    /// Only the last group counts.
    group: Option<usize>,
    point: bool,
    fraction_mandatory: usize,
    fraction_optional: usize,
}

impl Reader<'_> {
    fn peek(&self) -> Option<char> {
        self.picture[self.offset..].chars().next()
    }

    /// Of the digits, only zero has a meaning.
    fn property(&self) -> Option<Property> {
        use Property::{
            DecimalSeparator, Digit, GroupingSeparator, PatternSeparator, PerMille, Percent,
            ZeroDigit,
        };
        let c = self.peek()?;
        let known = [
            DecimalSeparator,
            PatternSeparator,
            Digit,
            ZeroDigit,
            GroupingSeparator,
            Percent,
            PerMille,
        ];
        known.into_iter().find(|&property| self.format.marker(property) == c)
    }

    fn advance(&mut self) {
        self.offset += self.peek().map_or(0, char::len_utf8);
    }

    fn fault<T>(&self, predicate: &str) -> Result<T, Fault> {
        let c = self.peek().unwrap_or_default();
        Err(Fault::new(Span::of_char(self.offset, c), format!("{} {predicate}", quoted_char(c))))
    }

    /// The factor of a percent or per-mille sign here.
    fn factor(&self) -> Result<Option<f64>, Fault> {
        match self.property() {
            Some(Property::Percent | Property::PerMille) if self.multiplier_seen => {
                self.fault("is a second percent or per-mille sign")
            }
            Some(Property::Percent) => Ok(Some(100.0)),
            Some(Property::PerMille) => Ok(Some(1000.0)),
            _ => Ok(None),
        }
    }

    fn apply(&mut self, factor: Option<f64>) {
        if let Some(factor) = factor {
            (self.multiplier, self.multiplier_seen) = (factor, true);
        }
    }

    /// A prefix or suffix, as written. An apostrophe takes the meaning from the one character after
    /// it.
    fn affix(&mut self) -> Result<String, Fault> {
        let start = self.offset;
        while let Some(c) = self.peek() {
            if c == '\'' {
                if self.offset + 1 == self.picture.len() {
                    return self.fault("quotes the next character, and there is none");
                }
                self.advance();
            } else if let Some(factor) = self.factor()? {
                self.apply(Some(factor));
            } else if self.property().is_some() {
                break;
            }
            self.advance();
        }
        Ok(self.picture[start..self.offset].into())
    }

    /// The digits and separators. A percent sign may stand among them; one at their end belongs to
    /// the suffix.
    fn shape(&mut self) -> Result<Shape, Fault> {
        let mut shape = Shape::default();
        let mut pending = None;
        let mut last_length = 0;
        while self.peek().is_some()
            && !matches!(
                self.property(),
                Some(Property::DecimalSeparator | Property::PatternSeparator)
            )
        {
            self.apply(pending.take());
            match self.property() {
                Some(Property::Digit) if shape.integer_mandatory > 0 => {
                    return self.fault("follows a mandatory digit in the integer part");
                }
                Some(Property::Digit) => shape.integer_optional += 1,
                Some(Property::ZeroDigit) => shape.integer_mandatory += 1,
                Some(Property::GroupingSeparator) => shape.group = Some(0),
                Some(_) => pending = self.factor()?,
                None => break,
            }
            if matches!(self.property(), Some(Property::Digit | Property::ZeroDigit)) {
                shape.group = shape.group.map(|size| size + 1);
            }
            last_length = self.peek().map_or(0, char::len_utf8);
            self.advance();
        }
        if self.property() == Some(Property::DecimalSeparator) {
            shape.point = true;
            last_length = self.peek().map_or(0, char::len_utf8);
            self.advance();
        }
        loop {
            let factor = self.factor()?;
            match self.property() {
                Some(Property::ZeroDigit) if shape.fraction_optional > 0 => {
                    return self.fault("follows an optional digit in the fractional part");
                }
                Some(Property::ZeroDigit) => shape.fraction_mandatory += 1,
                Some(Property::Digit) => shape.fraction_optional += 1,
                Some(Property::GroupingSeparator | Property::Percent | Property::PerMille) => {}
                _ if self.peek() == Some(self.format.marker(Property::GroupingSeparator)) => {}
                _ => break,
            }
            last_length = self.peek().map_or(0, char::len_utf8);
            self.advance();
            if factor.is_some() { pending = factor } else { self.apply(pending.take()) }
        }
        if pending.is_some() {
            self.offset -= last_length;
        }
        Ok(shape)
    }

    /// Of the negative sub-picture, only the prefix and the suffix count.
    fn negative_affixes(&mut self) -> Result<(String, String), Fault> {
        self.multiplier_seen = false;
        let prefix = self.affix()?;
        let mut trailing_sign = None;
        while self.property().is_some() {
            trailing_sign = self.factor()?.map(|_| self.offset);
            self.multiplier_seen |= trailing_sign.is_some();
            self.advance();
        }
        if let Some(offset) = trailing_sign {
            (self.offset, self.multiplier_seen) = (offset, false);
        }
        let suffix = self.affix()?;
        if self.peek().is_some() {
            self.fault("stands after the suffix")
        } else {
            Ok((prefix, suffix))
        }
    }
}

fn unquoted(affix: &str) -> String {
    let mut chars = affix.chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '\'' { chars.next() } else { Some(c) }))
        .collect()
}

pub fn format(value: f64, picture: &str, format: &DecimalFormat) -> Result<String, Fault> {
    if picture.is_empty() {
        return Err(Fault::new(Span::default(), "the picture is empty"));
    }
    if value.is_nan() {
        return Ok(format.rendition(Property::NaN).into());
    }
    let infinity = || {
        [
            if value < 0.0 { format.rendition(Property::MinusSign) } else { "" },
            format.rendition(Property::Infinity),
        ]
        .concat()
    };
    if value.is_infinite() {
        return Ok(infinity());
    }
    let mut reader = Reader { picture, offset: 0, format, multiplier: 1.0, multiplier_seen: false };
    let prefix = reader.affix()?;
    let shape = reader.shape()?;
    let mut affixes = (prefix, reader.affix()?);
    if reader.peek().is_some() && reader.property() != Some(Property::PatternSeparator) {
        return reader.fault("stands after the suffix");
    }
    let mut minus = if value < 0.0 { format.rendition(Property::MinusSign) } else { "" };
    if value < 0.0
        && let Some(separator) = picture.find(format.marker(Property::PatternSeparator))
    {
        reader.offset = separator;
        reader.advance();
        (affixes, minus) = (reader.negative_affixes()?, "");
    }
    let magnitude = value.abs() * reader.multiplier;
    if magnitude.is_infinite() {
        return Ok(infinity());
    }
    Ok([minus, &unquoted(&affixes.0), &shape.write(magnitude, format), &unquoted(&affixes.1)]
        .concat())
}

/// The digits of a whole number, found by dividing in floating point, which shows above 2^53.
fn digits_of(mut whole: f64) -> String {
    if (1.0..1e15).contains(&whole) {
        return (whole as u64).to_string();
    }
    let mut digits = Vec::new();
    while whole >= 1.0 && whole.is_finite() {
        digits.push(char::from(b'0' + (whole % 10.0) as u8));
        whole /= 10.0;
    }
    digits.iter().rev().collect()
}

impl Shape {
    fn write(mut self, magnitude: f64, format: &DecimalFormat) -> String {
        let zero = format.marker(Property::ZeroDigit);
        let places = self.fraction_mandatory + self.fraction_optional;
        let scale = 10f64.powf(places as f64);
        let rounded = (scale * magnitude + 0.5).floor() / scale;
        let grouping = match self.group {
            Some(size @ 1..) => {
                Grouping::Regular(size, format.rendition(Property::GroupingSeparator).into())
            }
            _ => Grouping::None,
        };
        let mut out = grouping.write(&digits_of(rounded.floor()), self.integer_mandatory, zero);
        if self.integer_mandatory + self.integer_optional + self.fraction_mandatory == 0
            && places > 0
        {
            self.fraction_mandatory = 1;
        }
        if out.is_empty() && self.fraction_mandatory == 0 {
            out.push(zero);
        }
        let fraction = rounded - rounded.floor();
        if (places == 0 && self.point) || fraction != 0.0 || self.fraction_mandatory > 0 {
            out.push_str(format.rendition(Property::DecimalSeparator));
            let (mut digits, mut width) = ((scale * fraction + 0.5).floor(), places);
            while width > self.fraction_mandatory && digits % 10.0 < 1.0 {
                (digits, width) = (digits / 10.0, width - 1);
            }
            out.push_str(&Grouping::None.write(&digits_of(digits.floor()), width, zero));
        }
        out
    }
}
