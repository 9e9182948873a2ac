//! `numpic probe`: the findings that it shows in place of those of `check`.

mod summary;
mod witnesses;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use indexmap::IndexSet;
use numpic_base::cancel::Cancel;
use numpic_base::text::counted;
use numpic_model::document::Unreadable;
use numpic_model::project::paths::relative;
use numpic_run::probe::{Examples, Named, Options, Outline, Prober, Problem};
use numpic_run::{Job, Program, Proofs};

pub use summary::Summary;
pub use witnesses::write_witnesses;

use super::arguments::Probing;
use super::coverage::without_input;
use super::progress::Progress;
use super::prove::Around;
use super::report::Checked;
use super::{inputs, prove};

struct Session<'s> {
    programs: &'s [Program],
    schemas: &'s Named,
    cwd: &'s Path,
    prober: Prober<'s>,
    summary: Summary,
    /// The programs that have been run.
    probed: BTreeSet<usize>,
    /// A schema that can't be read is named once, and not for each input.
    complaints: IndexSet<String>,
}

impl Session<'_> {
    fn probe(&mut self, job: &Job) {
        let shown = inputs::shown(job, self.cwd);
        let outline = match Outline::read(&job.path) {
            Ok(outline) => outline,
            Err(fault) => return self.complaints.extend([fault.at(&shown)]),
        };
        for index in job.takers(self.programs, &outline.tree) {
            let program = &self.programs[index];
            let Some(schemas) = self.schemas.of(program) else { continue };
            match self.prober.probe(program, &outline, &schemas) {
                Ok(notes) => {
                    self.probed.insert(index);
                    self.summary.note(&shown, &relative(&program.file().path, self.cwd), notes);
                }
                Err(Problem { path, position, reason }) => {
                    let name =
                        if path == job.path { shown.clone() } else { relative(&path, self.cwd) };
                    self.complaints.insert(Unreadable { position, reason }.at(&name));
                }
            }
        }
    }
}

/// Probes the entries of the checked files, and returns the complaints. Once `cancel` is set, it
/// ends with what it has found.
pub fn probe(
    all: &mut Vec<Checked>,
    around: Around,
    arguments: &Probing,
    cancel: &Cancel,
) -> (Summary, Vec<String>) {
    let Around { targets, workspace, naming, cwd } = around;
    let programs = prove::programs(all, workspace);
    let (jobs, mut complaints) = inputs::find(&programs, cwd);
    let schemas = Named::find(&programs, workspace, cwd, &mut complaints);
    let progress =
        Progress::open(format!("Probing {}: tried", counted(jobs.len(), "input")), "documents");
    let (mut examples, uninterrupted) =
        (Examples::default(), || jobs.iter().take_while(|_| !cancel.is_set()));
    uninterrupted()
        .filter_map(|job| Outline::read(&job.path).ok())
        .for_each(|it| examples.add(&it));
    let (advance, options) = (
        || progress.advance(),
        Options { seed: arguments.seed, budget: arguments.budget, cancel: cancel.clone() },
    );
    let mut session = Session {
        programs: &programs,
        schemas: &schemas,
        cwd,
        prober: Prober::new(options, &examples, &advance),
        summary: Summary::default(),
        probed: BTreeSet::new(),
        complaints: complaints.into_iter().collect(),
    };
    for job in uninterrupted() {
        if catch_unwind(AssertUnwindSafe(|| session.probe(job))).is_err() {
            session.complaints.insert(inputs::bug(job, cwd));
        }
    }
    let Session { prober, mut summary, probed, complaints, .. } = session;
    let mut complaints = Vec::from_iter(complaints);
    summary.is_interrupted = cancel.is_set();
    if summary.is_interrupted {
        complaints.push("the probe was interrupted, so there may be more findings".into());
    } else if probed.is_empty() && complaints.is_empty() && !targets.is_empty() {
        complaints.push(match jobs.is_empty() {
            true => "there is no input to change; name one with --input or in numpic.toml".into(),
            false => "no file declares the namespace of an input, so none was probed".into(),
        });
    }
    summary.tally = prober.tally.clone();
    if !summary.is_interrupted {
        let unreached = prober.unreached(probed.iter().map(|&index| &programs[index]));
        summary.add_unreached(&unreached, workspace, naming);
        let ran = probed.iter().map(|&index| programs[index].file().path.clone());
        summary.without_input = without_input(all, &ran.collect(), around);
    }
    let mut proofs = Proofs::default();
    prober.into_findings().into_iter().for_each(|probed| proofs.add_probed(probed));
    complaints.extend(prove::merge(all, &proofs, around));
    for checked in all.iter_mut() {
        checked.findings.retain(|finding| finding.diagnostic.witness.is_some());
        checked.is_whole = false;
    }
    (summary, complaints)
}
