//! The text of an expression, once an instance has put its parameters into an abstract pattern.

use numpic_base::limits;
use numpic_base::mapping::{Decoder, Mapping};
use numpic_base::text::{Span, is_name_char};

/// An expression of an abstract pattern, or the value of a parameter.
#[derive(Clone, Copy)]
pub struct Fragment<'t, F> {
    pub text: &'t str,
    pub mapping: &'t Mapping,
    /// What the caller knows its file by.
    pub file: F,
}

/// A parameter of an instance: its name and its value.
pub type Argument<'t, F> = (&'t str, Fragment<'t, F>);

/// Where each part of a spliced text is written.
pub struct Origin<F> {
    file: F,
    /// The value of a parameter maps to the reference that it replaces.
    pub mapping: Mapping,
    /// Those values, each with its span in the text.
    values: Vec<(Span, Origin<F>)>,
}

impl<F> Origin<F> {
    /// The file and the place in it. What lies within one value is in the instance, and anything
    /// else in the pattern.
    pub fn locate(&self, span: Span) -> (&F, Span) {
        let later = self.values.partition_point(|(inner, _)| inner.start <= span.start);
        match later.checked_sub(1).map(|index| &self.values[index]) {
            Some((inner, origin)) if inner.covers(span) => {
                limits::recurse(|| origin.locate(span.relative_to(inner.start())))
            }
            _ => (&self.file, self.mapping.origin(span)),
        }
    }

    /// Whether a test holds for the place of the pattern's text, or for that of a value in it.
    pub fn has_place(&self, test: &dyn Fn(&F, Span) -> bool) -> bool {
        test(&self.file, self.mapping.extent())
            || self.values.iter().any(|(_, value)| limits::recurse(|| value.has_place(test)))
    }

    /// Adds the text to a decoder with each value at its own place. All must be in one file.
    pub(super) fn append_to(&self, text: &str, decoder: &mut Decoder) {
        let mut at = 0;
        for (span, value) in &self.values {
            let before = Span::new(at, span.start());
            decoder.append(before.of(text), &self.mapping.slice(before));
            limits::recurse(|| value.append_to(span.of(text), decoder));
            at = span.end();
        }
        let rest = Span::new(at, text.len());
        decoder.append(rest.of(text), &self.mapping.slice(rest));
    }
}

/// The references `$name` in a text.
pub(super) fn references(text: &str) -> impl Iterator<Item = (Span, &str)> {
    text.match_indices('$').map(|(at, _)| {
        let rest = &text[at + 1..];
        let name = &rest[..rest.find(|c| !is_name_char(c)).unwrap_or(rest.len())];
        (Span::new(at, at + 1 + name.len()), name)
    })
}

/// Puts the parameters in one after another, so a value may name a later one. `None` is for a text
/// beyond the bytes that are left.
pub fn splice<F: Clone>(
    written: &Fragment<F>,
    arguments: &[Argument<F>],
    left: &mut usize,
) -> Option<(String, Origin<F>)> {
    let (mut decoder, mut values, mut at, mut length) = (Decoder::default(), Vec::new(), 0, 0);
    *left = left.checked_sub(written.text.len() + 64)?;
    let copy = |decoder: &mut Decoder, span: Span| {
        decoder.append(span.of(written.text), &written.mapping.slice(span))
    };
    for (span, name) in references(written.text) {
        let Some(index) = arguments.iter().position(|(known, _)| *known == name) else { continue };
        let (value, later) = (&arguments[index].1, &arguments[index + 1..]);
        let (text, origin) = limits::recurse(|| splice(value, later, left))?;
        copy(&mut decoder, Span::new(at, span.start()));
        decoder.replace(&text, written.mapping.origin(span));
        let start = length + span.start() - at;
        (at, length) = (span.end(), start + text.len());
        values.push((Span::new(start, length), origin));
        *left = left.checked_sub(text.len())?;
    }
    copy(&mut decoder, Span::new(at, written.text.len()));
    let (text, mapping) = decoder.finish(written.mapping.extent().start());
    Some((text, Origin { file: written.file.clone(), mapping, values }))
}
