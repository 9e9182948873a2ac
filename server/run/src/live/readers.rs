//! Finds the expressions that read a value of an input.

use std::path::Path;
use std::sync::Arc;

use numpic_base::text::Span;

use super::{Choices, Rules, Runner};
use crate::{Program, Question, Report, Wants};

pub struct Readers {
    /// That of the value in the input.
    pub span: Span,
    pub is_number: bool,
    /// Each has a reply.
    pub reports: Vec<(Arc<Program>, Report)>,
}

impl Runner {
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
        let id = outline.parts.iter().rposition(|part| part.span.contains(offset))?;
        let (part, place) = (&outline.parts[id], outline.place(id));
        let is_number = part.value.as_ref()?.parse::<f64>().is_ok_and(f64::is_finite);
        let question = Some(Question::Node((place.line as u32, place.column as u32)));
        let wants = Wants { question, cancel: self.cancel.clone(), ..Wants::default() };
        let run = |program: Arc<Program>| {
            let report = program.run(Some(&outline.tree), program.processors()[0], &wants);
            (program, report)
        };
        let span = part.content.filter(|content| content.contains(offset)).unwrap_or(part.span);
        Some(Readers { span, is_number, reports: programs.into_iter().map(run).collect() })
    }
}
