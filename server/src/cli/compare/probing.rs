//! `numpic compare --probe`.

use numpic_base::text::counted;
use numpic_model::project::paths::relative;
use numpic_run::compare::Pair;
use numpic_run::probe::{Difference, Named, Options, Outline, Probe, ProbedInput};
use numpic_run::{Job, Program};

use super::collector::{Collector, Witnessed};
use crate::cli::arguments::Probing;
use crate::cli::around::Around;
use crate::cli::inputs;
use crate::cli::probe::{Summary, complaint, write_witness};
use crate::cli::progress::Progress;
use crate::interrupt;

/// Adds the changes that no input shows as it is, and returns the complaints.
pub fn probe(
    pairs: &[Pair],
    programs: &[Program],
    jobs: &[Job],
    arguments: &Probing,
    collector: &mut Collector,
    Around { workspace, cwd, .. }: Around,
) -> Vec<String> {
    let (mut complaints, cancel) = (Vec::new(), interrupt::as_cancel());
    let schemas = Named::find(programs, workspace, cwd, &mut complaints);
    let progress =
        Progress::open(format!("Probing {}: tried", counted(jobs.len(), "input")), "documents");
    let probe = Probe {
        programs,
        jobs,
        examples: &[],
        schemas: &schemas,
        options: Options { seed: arguments.seed, budget: arguments.budget, cancel: cancel.clone() },
        read: &Outline::read,
        progress: &|| progress.advance(),
    };
    let (results, differences) = probe.differences(pairs);
    let mut summary = Summary::default();
    for ProbedInput { job, program, notes } in &results.probed {
        summary.note(&inputs::shown(job, cwd), &relative(&program.file().path, cwd), notes.clone());
    }
    (summary.tally, summary.is_interrupted) = (results.tally.clone(), cancel.is_set());
    complaints.extend(results.refused.iter().map(|(job, refusal)| complaint(job, refusal, cwd)));
    if cancel.is_set() {
        complaints.push("the probe was interrupted, so there may be more changes".into());
    }
    drop(progress);
    for Difference { pair, input, change, witness } in differences {
        let write = |folder: &std::path::PathBuf| {
            write_witness(folder, &programs[pair].file().path, "differs", &witness)
                .map_err(|it| complaints.push(it))
                .ok()
        };
        let path = arguments.witnesses.as_ref().and_then(write);
        collector.add_change(
            (pair, input),
            &change,
            Some(&Witnessed { clauses: witness.changes, path }),
        );
    }
    collector.totals.probed = Some(summary);
    complaints
}
