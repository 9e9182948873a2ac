//! Gives the findings on inputs the fixes that runs have proved.

use numpic_base::cancel::Cancel;
use numpic_check::rules::repairs::has_candidates;
use numpic_run::probe::Named;
use numpic_run::repair::{Proved, Prover};
use numpic_run::{Program, jobs};

use super::around::Around;
use super::progress::Progress;
use super::report::Checked;

/// `steps` are for all of them, and the gravest get theirs first. It returns the number of findings
/// for which too few were left.
pub fn add_fixes(
    all: &mut [Checked],
    programs: &[Program],
    around: Around,
    steps: u64,
    cancel: &Cancel,
) -> usize {
    let Around { targets, workspace, cwd, .. } = around;
    let mut wanted = Vec::new();
    // A file that the command does not name is never changed.
    for checked in all
        .iter_mut()
        .filter(|it| !programs.is_empty() && targets.iter().any(|named| named.path == *it.path))
    {
        let Some(file) = checked.file() else { continue };
        let own = checked
            .findings
            .iter_mut()
            .map(|it| &mut it.diagnostic)
            .filter(|it| has_candidates(it));
        wanted.extend(own.map(|finding| (file.clone(), finding)));
    }
    if wanted.is_empty() {
        return 0;
    }
    wanted.sort_by_key(|(_, finding)| (finding.severity, !finding.is_of_run()));
    let (jobs, schemas) =
        (jobs(programs).0, Named::find(programs, workspace, cwd, &mut Vec::new()));
    let mut prover = Prover::new(workspace, programs, &jobs, &schemas, steps, cancel.clone());
    let (progress, mut untried) =
        (Progress::new("Trying repairs for", wanted.len(), "findings"), 0);
    for (file, finding) in wanted {
        match prover.prove(&file, &workspace.context(&file), finding) {
            Proved::Fixes(fixes) => {
                finding.fixes.retain(|it| it.safe);
                finding.fixes.extend(fixes);
            }
            Proved::OutOfSteps => {
                finding.fixes.retain(|it| it.safe);
                untried += usize::from(finding.fixes.is_empty());
            }
            Proved::NotTried => {}
        }
        progress.advance();
    }
    untried
}
