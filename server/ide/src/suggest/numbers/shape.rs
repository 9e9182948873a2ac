//! Takes the text of a number apart, and makes the digits of a picture from several such texts.

use std::collections::BTreeSet;

use numpic_base::picture::zero_of;

/// What the characters between the digits are taken for.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Signs {
    pub point: Option<char>,
    pub grouping: Option<char>,
    pub exponent: Option<char>,
    /// That of an exponent.
    pub minus: Option<char>,
}

/// One text, cut by some signs.
pub struct Shape<'t> {
    pub prefix: &'t str,
    pub suffix: &'t str,
    /// In ASCII digits.
    whole: String,
    fraction: String,
    exponent: Option<String>,
    /// How many digits each separator is from the point.
    whole_groups: BTreeSet<usize>,
    fraction_groups: BTreeSet<usize>,
}

/// A text as what comes before its digits, those with all between them, and what comes after them.
/// `skipped` runs of digits at each end are taken for text, as the 2 of `m2` is.
pub fn cut(text: &str, skipped: (usize, usize)) -> Option<[&str; 3]> {
    let mut runs: Vec<(usize, usize)> = Vec::new();
    for (at, c) in text.char_indices().filter(|(_, c)| zero_of(*c).is_some()) {
        match runs.last_mut() {
            Some((_, end)) if *end == at => *end += c.len_utf8(),
            _ => runs.push((at, at + c.len_utf8())),
        }
    }
    let kept = runs.get(skipped.0..runs.len().checked_sub(skipped.1)?)?;
    let (start, end) = (kept.first()?.0, kept.last()?.1);
    Some([&text[..start], &text[start..end], &text[end..]])
}

impl Signs {
    /// Every way to read some texts that have been cut.
    pub fn all(texts: &[[&str; 3]]) -> Vec<Signs> {
        let inner =
            texts.iter().flat_map(|[_, body, _]| body.chars()).filter(|c| zero_of(*c).is_none());
        let inner = Vec::from_iter(BTreeSet::from_iter(inner));
        // A number may start with its point.
        let leading = texts.iter().filter_map(|[prefix, ..]| prefix.chars().next_back());
        let points = BTreeSet::from_iter(inner.iter().copied().chain(leading));
        let or_none = |all: Vec<char>| [None].into_iter().chain(all.into_iter().map(Some));
        let mut all = Vec::new();
        for point in or_none(Vec::from_iter(points)).filter(|_| inner.len() <= 4) {
            for exponent in or_none(inner.clone()).filter(|it| it.is_none() || *it != point) {
                let after_exponent =
                    |[_, body, _]: &[&str; 3]| body.split_once(exponent?)?.1.chars().next();
                let minus = texts.iter().filter_map(after_exponent).find(|c| zero_of(*c).is_none());
                let mut others =
                    inner.iter().copied().filter(|c| ![point, exponent, minus].contains(&Some(*c)));
                if let (grouping, None) = (others.next(), others.next()) {
                    all.push(Signs { point, grouping, exponent, minus });
                    // Saxon may put a separator right after the sign of the exponent.
                    all.extend((grouping.is_none() && minus.is_some()).then_some(Signs {
                        point,
                        grouping: minus,
                        exponent,
                        minus: None,
                    }));
                }
            }
        }
        all
    }
}

impl<'t> Shape<'t> {
    pub fn read([prefix, body, suffix]: [&'t str; 3], signs: Signs) -> Option<Shape<'t>> {
        let has_point = signs.point.is_some_and(|point| body.contains(point));
        let stripped =
            signs.point.filter(|_| !has_point).and_then(|point| prefix.strip_suffix(point));
        let (whole, fraction, exponent, whole_groups, fraction_groups) = Default::default();
        let mut shape = Shape {
            prefix: stripped.unwrap_or(prefix),
            suffix,
            whole,
            fraction,
            exponent,
            whole_groups,
            fraction_groups,
        };
        let (mut is_in_fraction, mut groups) = (stripped.is_some(), Vec::new());
        for c in body.chars() {
            let digit = zero_of(c).and_then(|zero| char::from_digit(c as u32 - zero as u32, 10));
            match (digit, &mut shape.exponent) {
                (Some(digit), Some(exponent)) => exponent.push(digit),
                (Some(digit), None) if is_in_fraction => shape.fraction.push(digit),
                (Some(digit), None) => shape.whole.push(digit),
                (None, Some(exponent)) if exponent.is_empty() && Some(c) == signs.minus => {
                    exponent.push('-')
                }
                (None, None) if Some(c) == signs.exponent => shape.exponent = Some(String::new()),
                (None, None) if Some(c) == signs.point && !is_in_fraction => is_in_fraction = true,
                _ if Some(c) != signs.grouping => return None,
                _ if is_in_fraction => drop(shape.fraction_groups.insert(shape.fraction.len())),
                (_, exponent) => {
                    groups.push(shape.whole.len() + exponent.as_ref().map_or(0, |it| 1 + it.len()))
                }
            }
        }
        // Without a point, Saxon counts the exponent too when it places separators.
        let end = shape.whole.len()
            + shape.exponent.as_ref().filter(|_| !is_in_fraction).map_or(0, |it| 1 + it.len());
        shape.whole_groups = groups.into_iter().map(|before| end - before).collect();
        Some(shape)
    }

    /// Whether it may be a value that is rounded, without its sign.
    pub fn is_near(&self, value: f64) -> bool {
        let exponent = self.exponent.as_deref().unwrap_or("0");
        let own = format!("0{}.{}0e{exponent}", self.whole, self.fraction).parse::<f64>();
        let unit = format!("1e{exponent}")
            .parse::<f64>()
            .map(|it| it / 10f64.powi(self.fraction.len() as i32));
        own.ok().zip(unit.ok()).is_some_and(|(own, unit)| {
            (own - value.abs()).abs() <= unit + own * 1e-9 || own.is_infinite()
        })
    }

    /// Whether a separator is one or two digits from the end of the whole part, as a point would be.
    pub fn has_short_group(&self) -> bool {
        self.whole_groups.first().is_some_and(|it| *it < 3)
    }

    pub fn decimals(&self) -> usize {
        self.fraction.len()
    }
}

/// Digit signs with separators, from the point outwards.
fn digit_signs(mandatory: usize, width: usize, groups: &BTreeSet<usize>) -> String {
    let sign = |place| {
        format!(
            "{}{}",
            if groups.contains(&place) { "," } else { "" },
            if place < mandatory { '0' } else { '#' }
        )
    };
    (0..width.max(mandatory)).map(sign).collect()
}

fn whole_parts(shapes: &[&Shape]) -> Vec<String> {
    let lengths = || shapes.iter().map(|it| it.whole.len());
    let (least, most) = (lengths().min().unwrap_or(1), lengths().max().unwrap_or(1));
    let is_padded = shapes.iter().any(|it| it.whole.len() > 1 && it.whole.starts_with('0'));
    let has_exponent = shapes.iter().any(|it| it.exponent.is_some());
    let groups = BTreeSet::from_iter(
        shapes.iter().flat_map(|it| it.whole_groups.iter().copied()).filter(|it| *it > 0),
    );
    let mandatory = if is_padded || has_exponent { least } else { least.min(1) };
    let mut all = Vec::new();
    // A mantissa below 1 has an optional digit, or none.
    for mandatory in [mandatory].into_iter().chain((has_exponent && mandatory == 1).then_some(0)) {
        let regular = groups
            .first()
            .map(|&size| BTreeSet::from_iter((size..mandatory.max(size + 1)).step_by(size)));
        let (usual, last) = (regular.as_ref().and_then(|it| it.last()), groups.last());
        let forms = [
            regular.clone().map(|it| (it, usual.map_or(0, |last| last + 1))),
            Some((groups.clone(), last.map_or(1, |it| it + 1))),
            // More digits before the first separator keep it from being repeated.
            last.map(|last| (groups.clone(), most.max(2 * last + 1))),
            (mandatory == 0).then_some((BTreeSet::new(), 0)),
        ];
        all.extend(
            forms.into_iter().flatten().map(|(groups, width)| {
                digit_signs(mandatory, width, &groups).chars().rev().collect()
            }),
        );
    }
    all.dedup();
    all
}

fn fractions(shapes: &[&Shape]) -> Vec<String> {
    let lengths = || shapes.iter().map(|it| it.fraction.len());
    let (least, most) = (lengths().min().unwrap_or(0), lengths().max().unwrap_or(0));
    let groups =
        BTreeSet::from_iter(shapes.iter().flat_map(|it| it.fraction_groups.iter().copied()));
    // Saxon moves a separator of the fraction to the left for each one before the point.
    let shifted =
        shapes.iter().flat_map(|it| it.fraction_groups.iter().map(|at| at + it.whole_groups.len()));
    let mut all = Vec::new();
    for groups in [groups.clone(), shifted.collect()] {
        for (mandatory, width) in
            [(least, most), (least, most + 1), (least.saturating_sub(1), most), (0, most + 3)]
        {
            let width = width.max(groups.last().map_or(0, |it| it + 1));
            all.push(if width == 0 {
                String::new()
            } else {
                format!(".{}", digit_signs(mandatory, width, &groups))
            });
        }
    }
    all.into_iter().collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

/// The pictures of the default format that may print all these shapes, without any text around them.
/// The likeliest come first.
pub fn digits_for(shapes: &[&Shape]) -> Vec<String> {
    let shortest = shapes
        .iter()
        .filter_map(|it| Some(it.exponent.as_ref()?.trim_start_matches('-').len()))
        .min();
    let exponent =
        shortest.map(|length| format!("e{}", "0".repeat(length.max(1)))).unwrap_or_default();
    let (wholes, fractions) = (whole_parts(shapes), fractions(shapes));
    let all =
        fractions.iter().flat_map(|fraction| wholes.iter().map(move |whole| (whole, fraction)));
    all.map(|(whole, fraction)| format!("{whole}{fraction}{exponent}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_for(texts: &[&str]) -> String {
        let signs =
            Signs { point: Some('.'), grouping: Some(','), exponent: Some('e'), minus: Some('-') };
        let shapes = Vec::from_iter(
            texts.iter().map(|it| Shape::read(cut(it, (0, 0)).unwrap(), signs).unwrap()),
        );
        digits_for(&Vec::from_iter(&shapes)).remove(0)
    }

    #[test]
    fn the_shortest_text_gives_the_mandatory_digits() {
        assert_eq!(first_for(&["1,234.5", "7.25"]), "#,##0.0#");
        assert_eq!(first_for(&["007", "1234"]), "000");
        assert_eq!(first_for(&["$.50"]), "#.00");
        assert_eq!(first_for(&["12.3e-04"]), "00.0e00");
    }
}
