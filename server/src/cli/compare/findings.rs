//! What a comparison has found, with the names and positions that a report needs.

use foldhash::HashMap;
use indexmap::IndexMap;
use numpic_base::text::{Lines, collapse, counted};
use numpic_eval::show::shortened;
use numpic_model::project::Location;
use numpic_model::workspace::Workspace;
use numpic_run::compare::{Cause, Comparison, Side};
use serde_json::{Value, json};

use crate::cli::coverage::without_input_sentence;
use crate::cli::naming::Naming;
use crate::cli::probe::Summary;
use crate::cli::report::Position;

/// A place in today's files.
#[derive(Clone)]
pub struct Shown {
    pub path: String,
    pub range: [Position; 2],
    /// The line that it starts on, cut short.
    pub line: String,
}

pub struct Places<'p> {
    pub workspace: &'p Workspace,
    pub naming: &'p Naming,
    known: HashMap<Location, Shown>,
}

impl<'p> Places<'p> {
    pub fn new(workspace: &'p Workspace, naming: &'p Naming) -> Places<'p> {
        Places { workspace, naming, known: HashMap::default() }
    }

    pub fn show(&mut self, location: &Location) -> Shown {
        /// The characters of a long line that are shown before a place.
        const LEAD: usize = 60;
        let show = || {
            let (path, file) =
                (self.naming.of_path(&location.path), self.workspace.file(&location.path));
            let Some(file) = file.ok().filter(|it| it.text.get(location.span.range()).is_some())
            else {
                return Shown { path, range: [(1, 1); 2], line: String::new() };
            };
            let (lines, start) = (Lines::new(&file.text), location.span.start());
            let (line, before) =
                (lines.span(lines.line(start)).of(&file.text), lines.before(start).1);
            let indent = line.len() - line.trim_start().len();
            let lead =
                before.char_indices().rev().nth(LEAD).map(|(at, _)| at).filter(|at| *at > indent);
            let line = lead.map_or(line.into(), |at| format!("…{}", &line[at..]));
            Shown {
                path,
                range: lines.range(location.span),
                line: shortened(&collapse(&line), 140),
            }
        };
        if !self.known.contains_key(location) {
            self.known.insert(location.clone(), show());
        }
        self.known[location].clone()
    }
}

/// A cause, ready to be written.
pub struct Found {
    pub cause: Cause,
    pub shown: Shown,
    pub expressions: Vec<Shown>,
    /// The name of each of its inputs.
    pub inputs: Vec<String>,
    /// For each example: its input, and the position of its node in that.
    pub nodes: Vec<(String, Option<Position>)>,
    /// The file that its witness has been written to.
    pub witness: Option<String>,
}

/// What has been compared, and what has not.
#[derive(Default)]
pub struct Totals {
    pub runs: usize,
    values: usize,
    unknown: usize,
    incomplete: usize,
    /// The runs that an error ends on both sides.
    died: usize,
    pub refused: usize,
    /// The first few reasons why a run is incomplete, each with its first input.
    gaps: IndexMap<String, String>,
    pub left_out: Vec<(String, String)>,
    pub without_input: Vec<String>,
    pub probed: Option<Summary>,
    /// Whether a part of the job could not be done, as standard error has said.
    pub has_failed: bool,
}

impl Totals {
    /// Counts a run. `locate` gives `path:line` for a place of a side.
    pub fn add(
        &mut self,
        found: &Comparison,
        input: &str,
        locate: impl FnOnce(Side, &Location) -> String,
    ) {
        const GAPS: usize = 5;
        self.runs += 1;
        self.values += found.values;
        self.unknown += found.unknown;
        self.died += usize::from(found.has_died == [true; 2]);
        self.incomplete += usize::from(found.gap.is_some());
        if let Some((side, gap)) = found.gap.as_ref().filter(|_| self.gaps.len() < GAPS) {
            let place = gap.location.as_ref().map(|it| format!(" at {}", locate(*side, it)));
            let clause =
                format!("something is unknown{}: {}", place.unwrap_or_default(), gap.reason);
            self.gaps.entry(clause).or_insert_with(|| input.into());
        }
    }

    /// What was not compared, each as a sentence.
    pub fn remarks(&self) -> Vec<String> {
        let on = |input: &str| {
            if input.is_empty() { "In the run".into() } else { format!("On {input}") }
        };
        let mut all = Vec::from_iter(
            self.gaps.iter().map(|(clause, input)| format!("{}, {clause}.", on(input))),
        );
        all.extend(
            self.left_out
                .iter()
                .map(|(file, reason)| format!("{file} is not compared, since {reason}.")),
        );
        all.extend(without_input_sentence(&self.without_input));
        all.extend(self.probed.iter().flat_map(Summary::of_comparison));
        all
    }

    /// The last sentence of a report.
    pub fn conclusion(&self, all: &[Found]) -> String {
        let changes = all.iter().map(|it| it.cause.count).sum();
        let verdict = match all.len() {
            0 if self.has_failed => "not everything could be compared".into(),
            0 => "no change".into(),
            causes => format!("{} with {}", counted(changes, "change"), counted(causes, "cause")),
        };
        let shortfalls = [
            (self.incomplete, "run", ["is", "are"], " incomplete"),
            (self.died, "run", ["fails", "fail"], " on both sides"),
            (self.unknown, "value", ["is", "are"], " not compared"),
            (self.refused, "input", ["is", "are"], " refused"),
        ];
        let clause = |(count, noun, verbs, rest): (usize, _, [&str; 2], _)| {
            (count > 0).then(|| {
                format!("{} {}{rest}", counted(count, noun), verbs[usize::from(count > 1)])
            })
        };
        let clauses = Vec::from_iter(shortfalls.into_iter().filter_map(clause));
        let aside =
            if clauses.is_empty() { String::new() } else { format!(" ({})", clauses.join(", ")) };
        format!(
            "Compared {} in {}: {verdict}{aside}.",
            counted(self.values, "value"),
            counted(self.runs, "run")
        )
    }

    pub fn json(&self) -> Value {
        let left_out =
            self.left_out.iter().map(|(path, reason)| json!({"path": path, "reason": reason}));
        json!({
            "runs": self.runs,
            "values": self.values,
            "incomplete": self.incomplete,
            "unknown": self.unknown,
            "died": self.died,
            "refused": self.refused,
            "leftOut": Vec::from_iter(left_out),
            "withoutInput": self.without_input,
            "remarks": self.remarks(),
        })
    }
}
