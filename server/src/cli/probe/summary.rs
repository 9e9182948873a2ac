//! What a probe has tried, and what it has not.

use indexmap::{IndexMap, IndexSet};
use numpic_base::text::{Lines, collapse, counted, some_of};
use numpic_eval::show::shortened;
use numpic_model::project::Location;
use numpic_model::workspace::Workspace;
use numpic_run::probe::{Notes, Tally, missing_schema_remark};
use serde_json::{Value, json};

use crate::cli::coverage::without_input_sentence;
use crate::cli::naming::Naming;
use crate::cli::output::{inert, position};
use crate::cli::report::Position;

/// The files, and the lines of each, that the text names.
const FILES: usize = 10;
const LINES: usize = 20;

#[derive(Default)]
pub struct Summary {
    files: IndexSet<String>,
    inputs: IndexSet<String>,
    without_schema: IndexSet<String>,
    missing_schemas: IndexSet<String>,
    /// Each with the inputs that it holds for.
    notes: IndexMap<String, IndexSet<String>>,
    pub tally: Tally,
    /// What it has not reached is then unknown.
    pub is_interrupted: bool,
    unreached: IndexMap<String, Vec<Unreached>>,
    /// The entries with numeric code that were not probed.
    pub(super) without_input: Vec<String>,
}

struct Unreached {
    range: [Position; 2],
    text: String,
}

impl Summary {
    pub fn note(&mut self, input: &str, file: &str, notes: Notes) {
        self.files.insert(file.into());
        self.inputs.insert(input.into());
        self.without_schema.extend((!notes.has_schema).then(|| input.into()));
        self.missing_schemas.extend(notes.missing_schemas);
        let all = [
            notes
                .lost_schema
                .map(|it| format!("the schema `{it}` is no local file; name it with --schema")),
            notes.failure.map(|it| format!("{file} fails without a change: {it}")),
            notes.gap.map(|it| format!("the run of {file} leaves something out: {}", it.reason)),
        ];
        for note in all.into_iter().flatten() {
            self.notes.entry(note).or_default().insert(input.into());
        }
    }

    pub(super) fn add_unreached(
        &mut self,
        unreached: &[Location],
        workspace: &Workspace,
        naming: &Naming,
    ) {
        for in_file in unreached.chunk_by(|a, b| a.path == b.path) {
            let Ok(file) = workspace.file(&in_file[0].path) else { continue };
            let lines = Lines::new(&file.text);
            let unreached = |Location { span, .. }: &Location| Unreached {
                range: lines.range(*span),
                text: shortened(&collapse(span.of(&file.text)), 60),
            };
            self.unreached
                .insert(naming.of_path(&file.path), in_file.iter().map(unreached).collect());
        }
    }

    /// What stands before the count of the findings.
    pub fn subject(&self) -> String {
        format!(
            "Probed {} on {}",
            counted(self.files.len(), "file"),
            counted(self.inputs.len(), "input")
        )
    }

    /// What the search could not cover, each as a sentence.
    fn remarks(&self) -> Vec<String> {
        let Tally { untried, cut_short, faulty, .. } = &self.tally;
        let inputs = |all: &IndexSet<String>| some_of(all.iter(), 3);
        let notes =
            self.notes.iter().take(FILES).map(|(note, all)| format!("On {}, {note}.", inputs(all)));
        let others = [
            (
                self.notes.len().saturating_sub(FILES),
                "more such note",
                "left out; `numpic trace` has them",
            ),
            (*untried, "more document", "beyond the budget; raise it with --budget"),
            (*cut_short, "run", "cut short at a limit"),
            (
                faulty.len(),
                "expression",
                "faulty on an unchanged input, as `numpic check --hints` shows",
            ),
        ];
        let others =
            others.into_iter().filter(|(count, ..)| *count > 0).map(|(count, noun, rest)| {
                format!(
                    "{} {} {rest}.",
                    counted(count, noun),
                    if count == 1 { "is" } else { "are" }
                )
            });
        let without = (!self.without_schema.is_empty()).then(|| {
            format!(
                "Without an XSD for {}, only what the inputs show was tried.",
                inputs(&self.without_schema)
            )
        });
        let missing = self.missing_schemas.iter().map(|it| missing_schema_remark(it) + ".");
        without.into_iter().chain(missing).chain(notes).chain(others).collect()
    }

    /// For a probe that looks for a difference between two sides.
    pub fn of_comparison(&self) -> Vec<String> {
        let tried =
            format!("Tried {} for a difference.", counted(self.tally.tried(), "changed document"));
        [tried].into_iter().chain(self.remarks()).collect()
    }

    /// A few expressions are shown, and of more only their lines.
    fn unreached_lines(&self) -> Vec<String> {
        let count: usize = self.unreached.values().map(Vec::len).sum();
        if self.is_interrupted {
            return Vec::new();
        } else if count == 0 {
            let sentence = match self.without_input.is_empty() {
                true => "Every numeric expression was reached.",
                false => "In the files that were probed, no numeric expression was missed.",
            };
            return vec![sentence.into()];
        }
        let mut lines = vec![format!("No input reached {}:", counted(count, "numeric expression"))];
        for (path, all) in self.unreached.iter().take(FILES) {
            if count <= FILES {
                let line = |Unreached { range: [(line, column), _], text }: &Unreached| {
                    format!("  {path}:{line}:{column}  {text}")
                };
                lines.extend(all.iter().map(line));
            } else {
                let numbers =
                    IndexSet::<_>::from_iter(all.iter().map(|it| it.range[0].0.to_string()));
                lines.push(format!("  {path}:{}", some_of(numbers.into_iter(), LINES)));
            }
        }
        if let Some(more @ 1..) = self.unreached.len().checked_sub(FILES) {
            lines.push(format!(
                "  and others in {}, which --format json lists",
                counted(more, "file")
            ));
        }
        lines
    }

    pub fn text(&self) -> String {
        if self.files.is_empty() {
            return String::new();
        }
        let Tally { nodes, left_out, repeated, values, combined, .. } = self.tally;
        let mut lines = vec![format!(
            "Tried {} for {} that the numbers read: {left_out} with one left out, {repeated} with \
             one repeated, {values} with another value and {combined} with several changes.",
            counted(self.tally.tried(), "document"),
            counted(nodes, "node"),
        )];
        lines.extend(self.remarks());
        lines.extend(self.unreached_lines());
        lines.extend(without_input_sentence(&self.without_input));
        lines.into_iter().map(|line| inert(line) + "\n").collect()
    }

    pub fn json(&self) -> Value {
        let unreached = self.unreached.iter().flat_map(|(path, ranges)| {
            let place = move |&Unreached { range: [start, end], .. }| {
                json!({"path": path, "start": position(start), "end": position(end)})
            };
            ranges.iter().map(place)
        });
        json!({
            "files": Vec::from_iter(&self.files),
            "inputs": Vec::from_iter(&self.inputs),
            "tried": self.tally.tried(),
            "untried": self.tally.untried,
            "remarks": self.remarks(),
            "unreached": Vec::from_iter(unreached),
            "interrupted": self.is_interrupted,
            "withoutInput": self.without_input,
        })
    }
}
