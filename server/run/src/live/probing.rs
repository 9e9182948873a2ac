//! Probes one file, as `numpic probe` does.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use numpic_base::text::counted;
use numpic_check::rules::{Diagnostic, diagnostics_proven};
use numpic_model::document::Unreadable;
use numpic_model::files::stamp;
use numpic_model::project::paths;

use super::{Reads, Runner, Subject};
use crate::probe::{Named, Options, Outline, Probe, ProbedInput, Refusal, missing_schema_remark};
use crate::{Job, Program, jobs};

#[derive(Default)]
pub struct ProbeReport {
    /// Each has a witness.
    pub findings: Vec<Diagnostic>,
    pub inputs: Vec<PathBuf>,
    /// The files that say which changes are allowed, as they were.
    pub schemas: Reads,
    tried: usize,
    /// What it could not do, each as a sentence without its full stop.
    remarks: IndexSet<String>,
}

impl ProbeReport {
    pub fn summary(&self) -> String {
        const REMARKS: usize = 3;
        let found = match self.findings.len() {
            0 => "No fault".into(),
            count => counted(count, "fault"),
        };
        let from = match &self.inputs[..] {
            [only] => paths::file_name(only),
            all => counted(all.len(), "input"),
        };
        let head = format!("{found} in {} of {from}", counted(self.tried, "variant"));
        let head = if self.inputs.is_empty() { "Nothing was probed".into() } else { head };
        let more = self.remarks.len().saturating_sub(REMARKS);
        let more = (more > 0).then(|| format!("`numpic probe` has {more} more to say"));
        let all = [head].into_iter().chain(self.remarks.iter().take(REMARKS).cloned()).chain(more);
        Vec::from_iter(all).join(". ") + "."
    }
}

impl Runner {
    pub fn outline(&self, path: &Path) -> Result<Outline, Unreadable> {
        Outline::with_unsaved(path, &self.unsaved)
    }
}

/// What the probe of one input could not do.
fn remarks(ProbedInput { job, notes, .. }: &ProbedInput) -> Vec<String> {
    let (name, mut all) = (paths::file_name(&job.path), Vec::new());
    all.extend(notes.failure.iter().map(|it| format!("It fails on {name} as it is: {it}")));
    all.extend(notes.gap.iter().map(|it| format!("The run leaves something out: {}", it.reason)));
    all.extend(notes.missing_schemas.iter().map(|it| missing_schema_remark(it)));
    if !notes.has_schema {
        all.push("Without an XSD in `schemas`, only what the inputs show was tried".into());
    }
    all
}

/// It probes the input that is picked, or else all that are configured. `progress` is told of each
/// document that has been tried.
pub fn probe(runner: &mut Runner, subject: &Subject, progress: &(dyn Fn() + Sync)) -> ProbeReport {
    let (mut probe, mut complaints) = (ProbeReport::default(), Vec::new());
    let picked = subject.picked.as_ref().and_then(|_| runner.choose(subject).ok()?);
    let entries = picked.as_ref().map_or(subject.entries.clone(), |(entry, _)| vec![entry.clone()]);
    let program =
        |entry| Program::new(entry, &runner.workspace).with_unsaved(runner.unsaved.clone());
    let programs = Vec::from_iter(entries.into_iter().map(program));
    let folder = programs.first().map(|it| it.entry().project()).unwrap_or_default();
    let (configured, lost) = jobs(&programs);
    let picked = picked.map(|(_, input)| [Job::picked(input)]);
    if picked.is_none() {
        complaints.extend(lost.iter().map(|(it, why)| it.complaint("input", why, &folder)));
    }
    let schemas = Named::find(&programs, &runner.workspace, &folder, &mut complaints);
    let request = Probe {
        programs: &programs,
        jobs: picked.as_ref().map_or(&configured, |only| only),
        examples: if picked.is_some() { &configured } else { &[] },
        schemas: &schemas,
        options: Options { cancel: runner.cancel.clone(), ..Options::default() },
        read: &|path| runner.outline(path),
        progress,
    };
    let (results, mut notes) = (request.run(), Vec::new());
    complaints.extend(results.refused.iter().map(|(job, refusal)| match refusal {
        Refusal::Unusable(path, fault) => fault.at(&paths::file_name(path)),
        Refusal::Panicked => {
            format!("numpic failed on {}, which is a bug in numpic", paths::file_name(&job.path))
        }
    }));
    for probed in &results.probed {
        probe.inputs.push(probed.job.path.clone());
        notes.extend(remarks(probed));
    }
    probe.inputs.dedup();
    let stamped = |path: &Path| (paths::canonical(path), stamp(path));
    let guards = programs.iter().filter_map(|it| schemas.of(it)).flat_map(|it| it.schematron);
    probe.schemas.extend(guards.flat_map(|it| it.context().files()).map(|it| stamped(&it.path)));
    probe.schemas.extend(results.schema_files.iter().map(|path| stamped(path)));
    let faulty = results.tally.faulty.len();
    notes.extend((faulty > 0).then(|| {
        format!(
            "{} wrong without any change",
            counted(faulty, "expression") + if faulty == 1 { " goes" } else { " go" }
        )
    }));
    (probe.tried, probe.remarks) =
        (results.tally.tried(), complaints.into_iter().chain(notes).collect());
    let proofs = &results.proofs;
    for file in proofs.paths().filter_map(|path| runner.workspace.file(path).ok()) {
        let mut found = diagnostics_proven(
            &file,
            &runner.workspace.context(&file),
            proofs.findings(&file.path),
        );
        found.retain(|finding| finding.witness.is_some() && !file.config.excludes(&file.path));
        probe.findings.extend(found);
    }
    probe
}
