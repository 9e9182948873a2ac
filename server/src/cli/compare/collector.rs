//! Takes the changes of each run as they come. JSON is written at once, so that the changes of all
//! inputs need not fit in memory.

use std::path::PathBuf;

use foldhash::HashMap;
use numpic_model::project::{Location, paths};
use numpic_run::compare::{Cause, Causes, Change, Comparison, Edits, Pair};
use serde_json::{Value, json};

use super::findings::{Found, Places, Totals};
use crate::cli::output::position;
use crate::cli::report::Position;
use crate::cli::{Status, complain, write_bytes};

/// What a probe has changed in an input, and the file that it has been written to.
pub struct Witnessed {
    pub clauses: Vec<String>,
    pub path: Option<String>,
}

pub struct Collector<'c> {
    pairs: &'c [Pair<'c>],
    /// The canonical path and the name of each input.
    inputs: Vec<(PathBuf, String)>,
    edits: Vec<Edits<'c>>,
    causes: Causes,
    /// By the input and what was changed in it.
    witnesses: HashMap<(usize, String), String>,
    /// The changes that have been written, if the format is JSON.
    written: Option<usize>,
    pub places: Places<'c>,
    pub totals: Totals,
    pub status: Status,
}

impl<'c> Collector<'c> {
    pub fn new(
        pairs: &'c [Pair<'c>],
        inputs: Vec<(PathBuf, String)>,
        places: Places<'c>,
        is_json: bool,
    ) -> Self {
        let (causes, witnesses, totals) = Default::default();
        let (edits, written) = (pairs.iter().map(Edits::new).collect(), is_json.then_some(0));
        Collector {
            pairs,
            inputs,
            edits,
            causes,
            witnesses,
            written,
            places,
            totals,
            status: Status::Clean,
        }
    }

    /// Where the node of a change is in the input with an index.
    fn node(&self, input: usize, change: &Change) -> Option<Position> {
        let at = change.at.as_ref().filter(|at| *at.path == self.inputs[input].0)?;
        Some((at.line, at.column))
    }

    fn json(
        &mut self,
        (pair, input): (usize, usize),
        change: &Change,
        location: &Location,
        witness: Option<&Witnessed>,
    ) -> Value {
        let shown = self.places.show(location);
        let mut object = json!({
            "kind": change.kind.name(),
            "file": self.places.naming.of_path(&self.pairs[pair].after.file().path),
            "input": Some(&self.inputs[input].1).filter(|it| !it.is_empty()),
            "before": change.before,
            "after": change.after,
            "count": change.count,
            "path": shown.path,
            "start": position(shown.range[0]),
            "end": position(shown.range[1]),
            "at": self.node(input, change).map(position),
            "witness": witness.and_then(|it| it.path.as_ref()),
        });
        let optional = [("id", &change.id), ("message", &change.message)];
        optional
            .into_iter()
            .filter(|(_, it)| it.is_some())
            .for_each(|(key, it)| object[key] = json!(it));
        witness.inspect(|it| object["changes"] = json!(it.clauses));
        object
    }

    /// For the pair and the input with these indexes.
    pub fn add_change(
        &mut self,
        run @ (pair, input): (usize, usize),
        change: &Change,
        witness: Option<&Witnessed>,
    ) {
        let location = self.edits[pair].in_today(change.side, change.location.as_ref());
        if let Some(count) = self.written {
            let text = self.json(run, change, &location, witness);
            let start = if count == 0 { "{\"changes\": [\n" } else { ",\n" };
            self.status = write_bytes(format!("{start}{text}").as_bytes(), self.status);
            self.written = Some(count + 1);
        }
        let when = witness.map(|it| numpic_base::text::listed(&it.clauses, "and"));
        self.causes.add(run, change, location, when.as_deref());
        self.witnesses
            .extend(when.map(|when| (input, when)).zip(witness.and_then(|it| it.path.clone())));
        self.status = self.status.max(Status::Findings);
    }

    pub fn add(&mut self, run @ (pair, input): (usize, usize), found: &Comparison) {
        let (edits, places) = (&mut self.edits[pair], &mut self.places);
        let locate = |side, location: &Location| {
            places.show(&edits.in_today(side, Some(location))).path_and_line()
        };
        if let Some(obstacle) = found.obstacle.as_ref().filter(|_| self.status != Status::Failed) {
            let file = paths::file_name(&self.pairs[pair].after.file().path);
            self.status = complain(format!("{file}: {obstacle}"));
        }
        self.totals.add(found, &self.inputs[input].1, locate);
        found.changes.iter().for_each(|change| self.add_change(run, change, None));
    }

    fn found(&mut self, cause: Cause) -> Found {
        let node = |(input, change): &(usize, Change)| {
            (self.inputs[*input].1.clone(), self.node(*input, change))
        };
        Found {
            nodes: cause.examples.iter().map(node).collect(),
            shown: self.places.show(&cause.location),
            expressions: cause.expressions.iter().map(|it| self.places.show(it)).collect(),
            inputs: cause.inputs().map(|index| self.inputs[index].1.clone()).collect(),
            witness: cause
                .when
                .clone()
                .and_then(|when| self.witnesses.get(&(cause.examples[0].0, when)).cloned()),
            cause,
        }
    }

    pub fn take_causes(&mut self) -> Vec<Found> {
        let all = std::mem::take(&mut self.causes).finish(&mut self.edits);
        all.into_iter().map(|cause| self.found(cause)).collect()
    }

    /// What is left to write of the JSON.
    pub fn end_of_json(&self, all: &[Found]) -> String {
        let cause = |found: &Found| {
            let [start, end] = found.shown.range.map(position);
            let (kind, message) =
                (found.cause.first().kind.name(), found.sentence(&str::to_string));
            json!({"kind": kind, "message": message, "count": found.cause.count, "path": found.shown.path, "start": start, "end": end})
        };
        let start = if self.written == Some(0) { "{\"changes\": [" } else { "\n" };
        let (causes, compared) = (Value::from_iter(all.iter().map(cause)), self.totals.json());
        let probed = self.totals.probed.as_ref().map(|it| format!(",\n\"probe\": {}", it.json()));
        format!(
            "{start}],\n\"causes\": {causes},\n\"compared\": {compared}{}}}\n",
            probed.unwrap_or_default()
        )
    }
}
