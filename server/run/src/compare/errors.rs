//! The errors that begin or cease to end a run.

use std::sync::Arc;

use numpic_base::value::{Code, Habits, Reason};
use numpic_check::rules::{Diagnostic, Severity, diagnostics};
use numpic_model::document::Place;
use numpic_model::project::{File, Location};

use super::wording::digits;
use super::{Change, Kind, Side};
use crate::{Program, Report};

/// The name of the error for a file that is no well-formed XML. The specifications have none.
const MALFORMED: &str = "malformed XML";

#[derive(Clone)]
pub(super) struct Error {
    code: String,
    message: String,
    location: Location,
    at: Option<Place>,
    id: Option<String>,
}

/// The errors in some files for which the processor refuses a program, whatever a run would reach.
pub(super) fn refusals(program: &Program, is_wanted: impl Fn(&File) -> bool) -> Vec<Error> {
    let processor = program.processors()[0];
    // A processor of XSLT 1.0 usually looks for a name only when it gets there.
    let is_raised_first = |code: Code| match code {
        Code::XPST0003 => true,
        Code::XPST0017 if processor.has(Habits::RESOLVES_EVERY_CALL) => true,
        _ => code.is_static() && processor.is_modern(),
    };
    let refusal = |Diagnostic { rule, code, message, location, severity, .. }| {
        let name = match code {
            _ if severity != Severity::Error => return None,
            None if rule.name == "malformed-xml" => MALFORMED,
            Some(code) if is_raised_first(code) => code.name(),
            _ => return None,
        };
        Some(Error { code: name.into(), message, location, at: None, id: None })
    };
    let mut files: Vec<&Arc<File>> = program.entry().members.iter().map(|it| &it.file).collect();
    files.sort_by_key(|file| &file.path);
    files.dedup_by_key(|file| &file.path);
    let wanted = files.into_iter().filter(|file| is_wanted(file));
    wanted.flat_map(|file| diagnostics(file, program.context())).filter_map(refusal).collect()
}

/// All errors of one side, in the order in which a processor meets them.
pub(super) fn of_run(refusals: &[Error], report: &Report) -> Vec<Error> {
    let is_new = |it: &&crate::Failure| refusals.iter().all(|known| known.code != it.code);
    let raised = report.failures.iter().filter(is_new).map(|failure| Error {
        code: failure.code.clone(),
        message: failure.message.clone(),
        location: failure.location.clone(),
        at: failure.wrong_place().cloned(),
        id: failure.id.clone(),
    });
    refusals.iter().cloned().chain(raised).collect()
}

impl Error {
    fn change(&self, side: Side, before: Option<&Error>) -> Change {
        Change {
            before: before.map(|it| it.code.clone()),
            after: (side == Side::After).then(|| self.code.clone()),
            side,
            location: Some(self.location.clone()),
            at: self.at.clone(),
            id: self.id.clone(),
            message: Some(self.message.clone()),
            ..Change::of(Kind::Error)
        }
    }

    /// Whether a reader would take both for the same. The message of a stylesheet that ends itself is
    /// its result, so its numbers count.
    fn is_like(&self, other: &Error) -> bool {
        self.code == other.code
            && (self.code != Code::XTMM9000.name()
                || digits(&self.message) == digits(&other.message))
    }
}

/// Whether the later run may hide the error of the earlier one in a part that is unknown.
fn may_hide([old, new]: [&Report; 2]) -> bool {
    let has_gone_on = old.failures.iter().all(|it| !it.is_deliberate);
    let mut new_gaps =
        new.gaps.iter().filter(|gap| old.gaps.iter().all(|it| it.reason != gap.reason));
    new_gaps.any(|gap| has_gone_on || matches!(gap.reason, Reason::Limit(_)))
}

/// A processor ends at the first error, so only that counts if both sides fail. A run that begins
/// to fail has all its errors listed.
pub(super) fn differences([old, new]: &[Vec<Error>; 2], reports: [&Report; 2]) -> Vec<Change> {
    match (old.first(), new.first()) {
        (Some(before), Some(after)) if !after.is_like(before) => {
            vec![after.change(Side::After, Some(before))]
        }
        (Some(before), None) if !may_hide(reports) => {
            vec![before.change(Side::Before, Some(before))]
        }
        (None, _) => new.iter().map(|it| it.change(Side::After, None)).collect(),
        _ => Vec::new(),
    }
}
