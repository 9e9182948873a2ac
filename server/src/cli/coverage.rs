//! What the runs of a command have covered, and what they have not. Without this, "no findings"
//! would also be said of code that never ran.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use numpic_base::text::{counted, some_of};
use numpic_base::value::Processor;
use numpic_model::host::Host;
use numpic_model::project::File;
use numpic_run::{Report, has_numeric_code};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::around::Around;
use super::report::Checked;

/// A run is one entry on one input, however many processors it is followed for.
#[derive(Default)]
pub struct Coverage {
    made: usize,
    /// The runs that an error has stopped.
    died: usize,
    /// The other runs that have left something out.
    incomplete: usize,
    /// The inputs that could not be read.
    pub refused: usize,
    /// The entries with numeric code that ran on nothing.
    pub without_input: Vec<String>,
}

/// The entries of the checked files that have numeric code and are not among those that `ran`.
pub fn without_input(all: &[Checked], ran: &BTreeSet<Arc<Path>>, around: Around) -> Vec<String> {
    let Around { workspace, naming, .. } = around;
    let roots = all.iter().flat_map(|checked| &checked.roots);
    let roots = BTreeSet::from_iter(roots.filter(|root| !ran.contains(*root)));
    let is_numeric = |root: &&Arc<Path>| {
        let file = workspace.file(root).ok().filter(|file| !file.config.excludes(root));
        file.is_some_and(|file| workspace.own_entries(&file).iter().any(has_numeric_code))
    };
    let numeric: Vec<_> = roots.into_par_iter().filter(is_numeric).collect();
    numeric.into_iter().map(|root| naming.of_path(root)).collect()
}

/// The sentence that names those entries, if there are any.
pub fn without_input_sentence(entries: &[String]) -> Option<String> {
    const NAMED: usize = 10;
    let (files, names) = (counted(entries.len(), "file"), some_of(entries.iter(), NAMED));
    (!entries.is_empty()).then(|| format!("{files} with numeric code had no input: {names}."))
}

impl Coverage {
    /// Counts one run, from its report for each processor.
    pub fn add(&mut self, root: &File, reports: &[(Processor, Report)]) {
        let has_failed = reports.iter().any(|(_, report)| !report.failures.is_empty());
        // A form goes on after an error.
        let has_died = has_failed && root.module.host != Host::XForms;
        self.made += 1;
        self.died += usize::from(has_died);
        self.incomplete +=
            usize::from(!has_died && reports.iter().any(|(_, report)| !report.gaps.is_empty()));
    }

    pub fn text(&self) -> String {
        let Coverage { made, died, incomplete, refused, .. } = *self;
        let was = |count| if count == 1 { "was" } else { "were" };
        let mut text = format!("Made {}", counted(made, "run"));
        if made > 0 {
            text += &format!(": {died} died and {incomplete} {} incomplete", was(incomplete));
        }
        if refused > 0 {
            text += &format!(". {} {} refused", counted(refused, "input"), was(refused));
        }
        let lines = [text + "."].into_iter().chain(without_input_sentence(&self.without_input));
        lines.map(|line| super::output::inert(line) + "\n").collect()
    }

    pub fn json(&self) -> Value {
        json!({
            "made": self.made,
            "died": self.died,
            "incomplete": self.incomplete,
            "refused": self.refused,
            "withoutInput": self.without_input,
        })
    }
}
