//! Gives the findings on inputs the fixes that runs have proved.

use numpic_base::cancel::Cancel;
use numpic_base::limits;
use numpic_check::rules::Diagnostic;
use numpic_check::rules::repairs::has_candidates;
use numpic_run::probe::Named;
use numpic_run::repair::{Proved, Prover};
use numpic_run::{Program, jobs};

use super::around::Around;
use super::progress::Progress;
use super::report::Checked;

/// How much work the proofs are worth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// The fixes are applied, so all are tried, and those of the static rules too.
    Whole,
    /// They are only listed, and may take so many steps together.
    Limited(u64),
}

/// The gravest findings get theirs first. It returns the number of those that there were too few
/// steps for.
pub fn add_fixes(
    all: &mut [Checked],
    programs: &[Program],
    around: Around,
    effort: Effort,
    cancel: &Cancel,
) -> usize {
    let Around { targets, workspace, cwd, .. } = around;
    let is_wanted =
        |it: &Diagnostic| has_candidates(it) && (effort == Effort::Whole || it.is_of_run());
    let mut wanted = Vec::new();
    for checked in all.iter_mut().filter(|_| !programs.is_empty()) {
        // A file that the command does not name is never changed.
        let Some(file) =
            checked.file().filter(|it| targets.iter().any(|named| named.path == *it.path))
        else {
            continue;
        };
        let own =
            checked.findings.iter_mut().map(|it| &mut it.diagnostic).filter(|it| is_wanted(it));
        wanted.extend(own.map(|finding| (file.clone(), finding)));
    }
    let is_slow = |(_, finding): &mut (_, &mut Diagnostic)| {
        effort != Effort::Whole && finding.steps > limits::REPAIRED_RUN_STEPS
    };
    let mut untried = wanted.extract_if(.., is_slow).count();
    if wanted.is_empty() {
        return untried;
    }
    // One finding in a large file may take all the steps.
    wanted.sort_by_key(|(file, finding)| (finding.severity, file.text.len()));
    let (jobs, schemas) =
        (jobs(programs).0, Named::find(programs, workspace, cwd, &mut Vec::new()));
    let steps = if let Effort::Limited(steps) = effort { steps } else { u64::MAX };
    let mut prover = Prover::new(workspace, programs, &jobs, &schemas, steps, cancel.clone());
    let progress = Progress::new("Trying repairs for", wanted.len(), "findings");
    for (file, finding) in wanted {
        match prover.prove(&file, &workspace.context(&file), finding) {
            Proved::Fixes(fixes) => {
                finding.fixes.retain(|it| it.safe);
                finding.fixes.extend(fixes);
            }
            Proved::OutOfSteps => untried += usize::from(finding.fixes.is_empty()),
            Proved::NotTried => {}
        }
        progress.advance();
    }
    untried
}
