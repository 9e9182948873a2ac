//! The text of an expression, once an instance has put its parameters into an abstract pattern.

use std::path::Path;
use std::sync::Arc;

use numpic_base::limits;
use numpic_base::mapping::{Decoder, Mapping};
use numpic_base::text::Span;
use numpic_model::host::{Literal, references};
use numpic_model::project::Location;

/// A parameter of an instance: its name, its value and the file that it stands in.
pub(super) type Argument<'m> = (&'m str, &'m Literal, &'m Arc<Path>);

/// Where each part of a text is written.
pub(super) struct Origin {
    path: Arc<Path>,
    /// The value of a parameter maps to the reference that it replaces.
    pub mapping: Mapping,
    /// Those values, each with its span in the text.
    values: Vec<(Span, Origin)>,
}

impl Origin {
    /// What lies within one value is in the instance, and anything else in the pattern.
    pub fn locate(&self, span: Span) -> Location {
        let later = self.values.partition_point(|(inner, _)| inner.start <= span.start);
        match later.checked_sub(1).map(|index| &self.values[index]) {
            Some((inner, origin)) if inner.covers(span) => {
                limits::recurse(|| origin.locate(span.relative_to(inner.start())))
            }
            _ => Location { path: self.path.clone(), span: self.mapping.origin(span) },
        }
    }
}

/// The parameters are put in one after another, so a value may name a later one. `None` is for a
/// text beyond the bytes that are left.
pub(super) fn splice(
    written: &Literal,
    path: &Arc<Path>,
    arguments: &[Argument],
    left: &mut usize,
) -> Option<(String, Origin)> {
    let (mut decoder, mut values, mut at, mut length) = (Decoder::default(), Vec::new(), 0, 0);
    *left = left.checked_sub(written.text.len() + 64)?;
    let copy = |decoder: &mut Decoder, span: Span| {
        decoder.append(span.of(&written.text), &written.mapping.slice(span))
    };
    for (span, name) in references(&written.text) {
        let Some(index) = arguments.iter().position(|(known, ..)| *known == name) else { continue };
        let (_, value, file) = arguments[index];
        let (text, origin) =
            limits::recurse(|| splice(value, file, &arguments[index + 1..], left))?;
        copy(&mut decoder, Span::new(at, span.start()));
        decoder.replace(&text, written.mapping.origin(span));
        let start = length + span.start() - at;
        (at, length) = (span.end(), start + text.len());
        values.push((Span::new(start, length), origin));
        *left = left.checked_sub(text.len())?;
    }
    copy(&mut decoder, Span::new(at, written.text.len()));
    let (text, mapping) = decoder.finish(written.mapping.extent().start());
    Some((text, Origin { path: path.clone(), mapping, values }))
}
