//! A digit pattern such as `#,##0`: its rules, and the numbers that it writes.

use num_bigint::BigUint;

use crate::picture::Fault;
use crate::picture::digits::{Grouping, is_alphanumeric, zero_of};
use crate::text::{Span, counted, quoted_char};

#[derive(Clone, Debug)]
pub struct DigitPattern {
    /// The zero of the digit family.
    pub zero: char,
    pub mandatory: usize,
    pub optional: usize,
    pub grouping: Grouping,
    /// Each separator, and the digit signs to its right.
    pub separators: Vec<(usize, String)>,
    radix: u32,
    upper_case: bool,
}

impl DigitPattern {
    /// ASCII digits, at least `mandatory` of them.
    pub fn plain(mandatory: usize) -> DigitPattern {
        DigitPattern {
            zero: '0',
            mandatory,
            optional: 0,
            grouping: Grouping::None,
            separators: Vec::new(),
            radix: 10,
            upper_case: false,
        }
    }

    /// Reads characters that come with their offsets. With a radix, `x` or `X` is the mandatory
    /// digit.
    pub fn parse(signs: &[(usize, char)], radix: Option<u32>) -> Result<DigitPattern, Fault> {
        let mut pattern = DigitPattern { radix: radix.unwrap_or(10), ..DigitPattern::plain(0) };
        let mut family = None;
        let mut separators: Vec<(usize, char)> = Vec::new();
        for (i, &(offset, c)) in signs.iter().enumerate() {
            let fault = |predicate: &str| {
                Err(Fault::new(Span::of_char(offset, c), format!("{} {predicate}", quoted_char(c))))
            };
            let digit = if radix.is_some() {
                Some(c).filter(|c| matches!(c, 'x' | 'X'))
            } else {
                zero_of(c)
            };
            let before = pattern.mandatory + pattern.optional;
            match digit {
                Some(zero) if *family.get_or_insert(zero) != zero => {
                    return fault("is of another digit family than the digits before it");
                }
                Some(_) => pattern.mandatory += 1,
                None if c == '#' && pattern.mandatory > 0 => {
                    return fault("is an optional digit on the wrong side of a mandatory one");
                }
                None if c == '#' => pattern.optional += 1,
                None if is_alphanumeric(c) => {
                    return fault(
                        "can't stand in a pattern of digits, which holds only digits, `#` and \
                         separators",
                    );
                }
                None if before == 0 || i + 1 == signs.len() => {
                    return fault(
                        "is a grouping separator at an end of the pattern; it must stand between \
                         digits",
                    );
                }
                None if separators.last().is_some_and(|last| last.0 == before) => {
                    return fault("follows another grouping separator; put a digit between them");
                }
                None => separators.push((before, c)),
            }
        }
        let total = pattern.mandatory + pattern.optional;
        pattern.separators =
            separators.into_iter().map(|(before, c)| (total - before, c.into())).collect();
        pattern.grouping = Grouping::new(pattern.separators.clone(), total);
        pattern.upper_case = family == Some('X');
        pattern.zero = if radix.is_none() { family.unwrap_or('0') } else { '0' };
        Ok(pattern)
    }

    pub fn format(&self, value: &BigUint) -> String {
        let digits = value.to_str_radix(self.radix);
        self.grouping.write(
            &if self.upper_case { digits.to_uppercase() } else { digits },
            self.mandatory,
            self.zero,
        )
    }

    pub fn summary(&self) -> Vec<String> {
        let radix = (self.radix != 10).then(|| format!("radix {}", self.radix));
        let size = format!("at least {}", counted(self.mandatory, "digit"));
        radix.into_iter().chain([size]).chain(self.grouping.describe()).collect()
    }
}
