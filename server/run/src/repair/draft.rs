//! The code with one candidate written into it.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use numpic_base::text::Span;
use numpic_check::rules::{Edit, Severity, apply, diagnostics};
use numpic_model::project::{Context, File, Input, Location};
use numpic_model::workspace::Workspace;

use crate::Program;

pub struct Draft<'d> {
    pub file: Arc<File>,
    edits: &'d [Edit],
    workspace: Workspace,
    originals: &'d [Program],
    /// By the index of the original.
    programs: Vec<OnceLock<Option<Program>>>,
}

/// How many places the static rules report in a file, by rule and level.
pub type StaticCounts = BTreeMap<(&'static str, Severity), usize>;

pub fn static_counts<'p>(file: &File, programs: impl Iterator<Item = &'p Program>) -> StaticCounts {
    let all = programs.flat_map(|it| [it].into_iter().chain(it.stages.iter().flatten()));
    let entries = all.filter(|it| it.context.file(&file.path).is_some()).map(|it| it.entry.clone());
    let mut counts = StaticCounts::new();
    for finding in diagnostics(file, &Context::new(entries.collect(), None)) {
        // A finding that becomes less grave is no new one.
        for level in [Severity::Error, Severity::Warning, Severity::Hint] {
            let count = if finding.severity <= level { 1 + finding.repeats.len() } else { 0 };
            *counts.entry((finding.rule.name, level)).or_default() += count;
        }
    }
    counts
}

impl<'d> Draft<'d> {
    /// `None` is for a text that can't be saved in the encoding of its file. The edits are in order.
    pub fn new(
        original: &File,
        edits: &'d [Edit],
        workspace: &Workspace,
        originals: &'d [Program],
    ) -> Option<Draft<'d>> {
        let text = apply(&original.text, edits);
        original.encoding.encode(&text)?;
        let (file, mut workspace) = (
            workspace.parse(&original.path, Some(original.module.host), Input::Text(text)),
            workspace.snapshot(),
        );
        workspace.overlay(&file.path, Some(file.clone()));
        Some(Draft {
            file,
            edits,
            workspace,
            originals,
            programs: originals.iter().map(|_| OnceLock::new()).collect(),
        })
    }

    /// The new version of the program with an index.
    pub fn program(&self, index: usize) -> Option<&Program> {
        let (original, workspace) = (&self.originals[index], &self.workspace);
        let make = || {
            let root = workspace.file(&original.file().path).ok()?;
            let entry =
                workspace.own_entries(&root).into_iter().nth(original.root().slot.unit as usize)?;
            Some(Program::new(entry, workspace).with_unsaved(original.cache.unsaved().clone()))
        };
        self.programs[index].get_or_init(make).as_ref()
    }

    /// Where a place of the old code is in the draft. It includes the new text of the edits that meet it.
    pub fn moved(&self, Location { path, span }: &Location) -> Location {
        let edits = if *path == self.file.path { self.edits } else { &[] };
        let span =
            edits.iter().map(|it| it.span).filter(|it| it.meets(*span)).fold(*span, Span::to);
        let shifted = |offset: usize, count: usize| {
            edits[..count].iter().fold(offset, |at, it| at + it.text.len() - it.span.len())
        };
        let start = shifted(span.start(), edits.partition_point(|it| it.span.end() < span.start()));
        let end = shifted(span.end(), edits.partition_point(|it| it.span.end() <= span.end()));
        Location { path: path.clone(), span: Span::new(start, end) }
    }

    /// Where a place of the new code was. New text stands for the text that it replaces.
    pub fn original(&self, location: &Location) -> Location {
        let back = |mut offset: usize, is_end: bool| {
            for Edit { span, text } in self.edits {
                if offset <= span.start() {
                    break;
                } else if offset < span.start() + text.len() {
                    return if is_end { span.end() } else { span.start() };
                }
                offset = offset - text.len() + span.len();
            }
            offset
        };
        let Location { path, span } = location.clone();
        let span = if path == self.file.path {
            Span::new(back(span.start(), false), back(span.end(), true))
        } else {
            span
        };
        Location { path, span }
    }
}
