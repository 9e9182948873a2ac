//! `numpic probe`: the findings that it shows in place of those of `check`.

mod summary;
mod witnesses;

use std::path::Path;

use indexmap::IndexSet;
use numpic_base::cancel::Cancel;
use numpic_base::text::counted;
use numpic_model::project::paths::relative;
use numpic_run::probe::{Named, Options, Outline, Probe, ProbedInput, Refusal};
use numpic_run::{Job, Program};

pub use summary::Summary;
pub use witnesses::{write_witness, write_witnesses};

use super::arguments::Probing;
use super::around::Around;
use super::coverage::without_input;
use super::progress::Progress;
use super::report::Checked;
use super::{inputs, prove};

pub fn complaint(job: &Job, refusal: &Refusal, cwd: &Path) -> String {
    match refusal {
        Refusal::Unusable(path, fault) if *path == job.path => fault.at(&inputs::shown(job, cwd)),
        Refusal::Unusable(path, fault) => fault.at(&relative(path, cwd)),
        Refusal::Panicked => inputs::bug(job, cwd),
    }
}

/// Probes the programs of the checked files, and returns the complaints. Once `cancel` is set, it
/// ends with what it has found.
pub fn probe(
    all: &mut Vec<Checked>,
    programs: &[Program],
    around: Around,
    arguments: &Probing,
    cancel: &Cancel,
) -> (Summary, Vec<String>) {
    let Around { targets, workspace, naming, cwd } = around;
    let (jobs, mut complaints) = inputs::find(programs, cwd);
    let schemas = Named::find(programs, workspace, cwd, &mut complaints);
    let progress =
        Progress::open(format!("Probing {}: tried", counted(jobs.len(), "input")), "documents");
    let options =
        Options { seed: arguments.seed, budget: arguments.budget, cancel: cancel.clone() };
    let probe = Probe {
        programs,
        jobs: &jobs,
        examples: &[],
        schemas: &schemas,
        options,
        read: &Outline::read,
        progress: &|| progress.advance(),
    };
    let (results, mut summary) = (probe.run(), Summary::default());
    for ProbedInput { job, program, notes } in &results.probed {
        summary.note(&inputs::shown(job, cwd), &relative(&program.file().path, cwd), notes.clone());
    }
    complaints.extend(results.refused.iter().map(|(job, refusal)| complaint(job, refusal, cwd)));
    // A schema that can't be read is named once, and not for each input.
    let mut complaints = Vec::from_iter(IndexSet::<String>::from_iter(complaints));
    summary.is_interrupted = cancel.is_set();
    if summary.is_interrupted {
        complaints.push("the probe was interrupted, so there may be more findings".into());
    } else if results.probed.is_empty() && complaints.is_empty() && !targets.is_empty() {
        complaints.push(match jobs.is_empty() {
            true => "there is no input to change; name one with --input or in numpic.toml".into(),
            false => "no file declares the namespace of an input, so none was probed".into(),
        });
    }
    summary.tally = results.tally.clone();
    if !summary.is_interrupted {
        summary.add_unreached(&results.unreached(), workspace, naming);
        let ran = results.probed.iter().map(|it| it.program.file().path.clone());
        summary.without_input = without_input(all, &ran.collect(), around);
    }
    complaints.extend(prove::merge(all, &results.proofs, around));
    for checked in all.iter_mut() {
        checked.findings.retain(|finding| finding.diagnostic.witness.is_some());
        checked.is_whole = false;
    }
    (summary, complaints)
}
