//! Finds the expressions that read a value of an input.

use std::path::Path;
use std::sync::Arc;

use numpic_base::text::Span;
use numpic_model::document::Place;

use super::{Choices, Rules, Runner};
use crate::probe::Outline;
use crate::{Program, Question, Report, Wants};

pub struct Readers {
    /// That of the value in the input.
    pub span: Span,
    pub is_number: bool,
    /// Each has a reply.
    pub reports: Vec<(Arc<Program>, Report)>,
}

/// The attribute or the element without children at an offset: its index, and the span of its value
/// if the offset is in that.
fn value_at(outline: &Outline, offset: usize) -> Option<(usize, Span)> {
    let id = outline.parts.iter().rposition(|part| part.span.contains(offset))?;
    let part = Some(&outline.parts[id]).filter(|part| part.value.is_some())?;
    Some((id, part.content.filter(|content| content.contains(offset)).unwrap_or(part.span)))
}

impl Runner {
    /// The place and the span of the value at an offset of a document.
    pub fn value_at(&self, document: &Path, offset: usize) -> Option<(Place, Span)> {
        let outline = self.outline(document).ok()?;
        value_at(&outline, offset).map(|(id, span)| (outline.place(id), span))
    }

    /// For the attribute or the element without children at an offset of a document.
    pub fn readers(
        &mut self,
        input: &Path,
        offset: usize,
        choices: &Choices,
        rules: Option<Arc<Rules>>,
    ) -> Option<Readers> {
        let programs =
            Some(self.programs_on(input, choices, rules)).filter(|all| !all.is_empty())?;
        let outline = self.outline(input).ok()?;
        let (id, span) = value_at(&outline, offset)?;
        let (part, place) = (&outline.parts[id], outline.place(id));
        let is_number = part.value.as_ref()?.parse::<f64>().is_ok_and(f64::is_finite);
        let question = Some(Question::Node((place.line as u32, place.column as u32)));
        let wants = Wants { question, cancel: self.cancel.clone(), ..Wants::default() };
        let run = |program: Arc<Program>| {
            let report = program.run(Some(&outline.tree), program.processors()[0], &wants);
            (program, report)
        };
        Some(Readers { span, is_number, reports: programs.into_iter().map(run).collect() })
    }
}
