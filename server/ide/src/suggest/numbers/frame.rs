//! The text around the digits of a picture.

use super::shape::Shape;

/// The text before and after the digits of one sub-picture.
pub type Affixes = [String; 2];

/// What a picture has beside its digits.
pub struct Frame {
    pub positive: Affixes,
    /// Only if a minus sign before the positive prefix will not do.
    pub negative: Option<Affixes>,
    pub minus: Option<char>,
}

/// The affixes that all of some shapes have.
fn affixes(shapes: &[&Shape]) -> Option<Affixes> {
    let first = shapes.first()?;
    let is_same = |it: &&Shape| (it.prefix, it.suffix) == (first.prefix, first.suffix);
    shapes.iter().all(is_same).then(|| [first.prefix, first.suffix].map(String::from))
}

/// The affixes of a positive number, where only negative ones are shown.
fn without_sign([prefix, suffix]: &Affixes) -> Affixes {
    let bare = |text: &str| text.replace(['-', '−', '(', ')'], "");
    [bare(prefix), bare(suffix.trim_end_matches("CR").trim_end_matches("DR")).trim_end().into()]
}

impl Frame {
    /// Those that fit the shapes of the positive values and of the negative ones, the plainest first.
    pub fn all(positive: &[&Shape], negative: &[&Shape]) -> Vec<Frame> {
        let (own, signed) = (affixes(positive), affixes(negative));
        let (Some(positive), true) = (
            own.or_else(|| signed.as_ref().filter(|_| positive.is_empty()).map(without_sign)),
            signed.is_some() || negative.is_empty(),
        ) else {
            return Vec::new();
        };
        let Some([prefix, suffix]) = signed else {
            return vec![Frame { positive, negative: None, minus: None }];
        };
        let mut rest = prefix.chars();
        let minus = rest.next().filter(|_| rest.as_str() == positive[0] && suffix == positive[1]);
        let usual = minus.map(|_| Frame { positive: positive.clone(), negative: None, minus });
        usual
            .into_iter()
            .chain([Frame { positive, negative: Some([prefix, suffix]), minus: None }])
            .collect()
    }

    pub fn text(&self) -> String {
        self.positive.iter().chain(self.negative.iter().flatten()).map(String::as_str).collect()
    }
}
