//! What `check` adds to its findings when there are inputs.

use std::collections::BTreeSet;

use numpic_base::cancel::Cancel;
use numpic_model::host::Host;
use numpic_model::project::paths::relative;
use numpic_model::workspace::Workspace;
use numpic_run::{Program, Proofs, distinct_entries};

use super::around::Around;
use super::coverage::{Coverage, without_input};
use super::discover::Target;
use super::inputs;
use super::report::{Checked, check_proven};

/// The entries of the checked files that have inputs.
pub fn programs(all: &[Checked], workspace: &Workspace) -> Vec<Program> {
    let entries = distinct_entries(all.iter().flat_map(|checked| &checked.entries));
    entries.into_iter().map(|it| Program::new(it.clone(), workspace)).collect()
}

/// Runs those, and returns the complaints. There is a coverage if the user has named any inputs.
pub fn prove(
    all: &mut Vec<Checked>,
    programs: &[Program],
    around: Around,
) -> (Option<Coverage>, Vec<String>) {
    let cwd = around.cwd;
    let ((jobs, mut complaints), mut proofs) = (inputs::find(programs, cwd), Proofs::default());
    let (mut coverage, mut ran) = (Coverage::default(), BTreeSet::new());
    let run = |program: &_, job: &_, input: &_| {
        numpic_run::prove(program, job, input, &Cancel::default())
    };
    inputs::run_all(programs, &jobs, cwd, run, |_, result| match result {
        Ok(of_programs) => {
            for runs in of_programs {
                proofs.add(&runs);
                coverage.add(&runs.root, &runs.reports);
                ran.insert(runs.root.path.clone());
            }
        }
        Err(complaint) => {
            coverage.refused += 1;
            complaints.push(complaint);
        }
    });
    // A form runs on its own data without being asked to.
    let are_inputs_named = all.iter().any(|checked| checked.has_input_settings)
        || programs.iter().any(|program| program.root().host() != Host::XForms);
    let coverage = are_inputs_named.then(|| {
        coverage.without_input = without_input(all, &ran, around);
        coverage
    });
    complaints.extend(merge(all, &proofs, around));
    (coverage, complaints)
}

/// Checks the files again that have proven findings, and returns the complaints.
pub fn merge(all: &mut Vec<Checked>, proofs: &Proofs, around: Around) -> Vec<String> {
    let (Around { targets, workspace, naming, cwd }, mut complaints) = (around, Vec::new());
    for path in proofs.paths() {
        let named = targets.iter().find(|target| *target.path == **path);
        // A run fails as much in a file that the command does not name.
        let other = Target { shown: relative(path, cwd), is_named: false, ..Target::new(path) };
        let is_excluded = || workspace.file(path).is_ok_and(|file| file.config.excludes(path));
        if named.is_none() && is_excluded() {
            continue;
        }
        match check_proven(named.unwrap_or(&other), workspace, naming, proofs) {
            Ok(mut checked) => {
                if named.is_none() {
                    checked.findings.retain(|finding| finding.diagnostic.is_of_run());
                    checked.findings.iter_mut().for_each(|it| it.diagnostic.fixes.clear());
                    checked.is_whole = false;
                }
                all.retain(|known| known.path != checked.path);
                all.push(checked);
            }
            Err(reason) => complaints.push(format!("{}: {reason}", other.shown)),
        }
    }
    if proofs.paths().next().is_some() {
        all.sort_by(|a, b| a.shown.cmp(&b.shown));
    }
    complaints
}
