//! `numpic check`, and `numpic probe`, which reports other findings in the same way.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use numpic_base::cancel::Cancel;
use numpic_base::limits;
use numpic_base::text::counted;
use numpic_check::rules::{RULES, Severity, new_workspace};
use numpic_model::project::config::ConfigError;
use numpic_model::project::paths::display;
use numpic_model::project::{Input, Settings, paths};
use numpic_model::workspace::Workspace;

use super::arguments::{Check, Format, Probing};
use super::around::Around;
use super::baseline::Baseline;
use super::discover::{Discovery, OnFound, Target, discover, given_paths};
use super::fix::{Change, fix_all};
use super::naming::Naming;
use super::output::{self, Totals};
use super::probe::{probe, write_witnesses};
use super::prove::{programs, prove};
use super::repair::{self, Effort};
use super::report::{Checked, check_all};
use super::{Status, complain, print, read_standard_input, remark, write_bytes};
use crate::interrupt;

struct CheckCommand<'r> {
    arguments: &'r Check,
    probing: Option<&'r Probing>,
    cwd: PathBuf,
    targets: Vec<Target>,
    baseline: Option<Baseline>,
    /// The bytes of standard input, if that is what is checked.
    input: Option<Vec<u8>>,
}

/// What the findings of a check are for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Fixing,
    Reporting,
}

pub fn run(arguments: &Check, probing: Option<&Probing>) -> Status {
    super::start_threads();
    let cwd = paths::canonical(Path::new("."));
    let (given, unmatched) = match arguments.stdin_filename {
        Some(_) => Default::default(),
        None => given_paths(&arguments.paths),
    };
    let folders = given.iter().filter(|path| path.is_dir()).map(|path| paths::canonical(path));
    let settings = Settings {
        schemas: probing.and_then(|it| super::inputs::patterns(&it.schemas, &cwd)),
        ..super::inputs::settings(&arguments.dialect, &arguments.data, &arguments.pipeline, &cwd)
    };
    let mut workspace = new_workspace(settings, folders.collect()).within(cwd.clone());
    let mut run =
        CheckCommand { arguments, probing, cwd, targets: Vec::new(), baseline: None, input: None };
    let status = run
        .prepare(&mut workspace, &given, unmatched)
        .map_or_else(|status| status, |so_far| so_far.max(run.finish(&mut workspace, so_far)));
    // The process is about to end, which frees it all at once.
    std::mem::forget(workspace);
    status
}

fn note(text: &str) {
    write!(std::io::stderr(), "{text}").ok();
}

impl CheckCommand<'_> {
    fn misconfigured(&self, error: ConfigError) -> Status {
        complain(error.complaint(&self.cwd))
    }

    /// Finds the files and reads the baseline. An `Err` ends the run.
    fn prepare(
        &mut self,
        workspace: &mut Workspace,
        given: &[PathBuf],
        unmatched: Vec<String>,
    ) -> Result<Status, Status> {
        let arguments = self.arguments;
        let read = |path: &PathBuf| {
            Baseline::read(path).map_err(|reason| complain(format!("{}: {reason}", path.display())))
        };
        self.baseline = arguments.baseline.as_ref().map(read).transpose()?;
        if let Some(path) = &arguments.write_baseline {
            Baseline::may_replace(path)
                .map_err(|reason| complain(format!("{}: {reason}", path.display())))?;
        }
        let reads_input = arguments.paths.iter().any(|path| path == Path::new("-"));
        match (&arguments.stdin_filename, arguments.paths.len()) {
            (Some(name), count) if count == usize::from(reads_input) => {
                let (path, bytes) = (paths::canonical(name), read_standard_input()?);
                let config = workspace
                    .config(path.parent().unwrap_or(&path))
                    .map_err(|error| self.misconfigured(error))?;
                workspace.overlay(
                    &path,
                    Some(workspace.parse(&path, None, Input::Bytes(bytes.clone()))),
                );
                let target = Target::new(name);
                workspace.set_spellings(&path, target.spellings.clone());
                self.targets.extend(
                    (!arguments.force_exclude || !config.excludes(&path)).then_some(target),
                );
                self.input = Some(bytes);
                Ok(Status::Clean)
            }
            (Some(_), _) => Err(complain("--stdin-filename goes with `-` as the only path")),
            (None, _) if reads_input => Err(complain(
                "`-` needs --stdin-filename, which tells the language and where imports are",
            )),
            (None, _) => {
                let search = |on_found: OnFound| {
                    discover(given, workspace, arguments.force_exclude, on_found)
                };
                let Discovery { targets, complaints } = super::ahead::reading(workspace, search)
                    .map_err(|error| self.misconfigured(error))?;
                let complaints = [unmatched, complaints].concat();
                if targets.is_empty() && complaints.is_empty() {
                    note("numpic: no XSLT, XQuery, Schematron or XPath file matched\n");
                }
                targets.iter().for_each(|target| {
                    workspace.set_spellings(&target.path, target.spellings.clone())
                });
                self.targets = targets;
                Ok(complaints.iter().map(complain).max().unwrap_or(Status::Clean))
            }
        }
    }

    /// How much work the proofs of repairs get, if they are needed at all.
    fn effort(&self, purpose: Purpose, totals: &Totals) -> Option<Effort> {
        let Check { unsafe_fixes, write_baseline, format, .. } = self.arguments;
        match (purpose, format) {
            (Purpose::Fixing, _) => unsafe_fixes.then_some(Effort::Whole),
            _ if write_baseline.is_some() => None,
            (_, Format::Github | Format::Gitlab | Format::Junit) => Some(Effort::Limited(0)),
            (_, Format::Text | Format::Concise) if self.probing.is_none() => {
                Some(Effort::Limited(limits::BRIEF_REPAIR_STEPS))
            }
            _ => {
                let probed = totals.probed.as_ref().map_or(0, |it| it.tally.tried() as u64);
                let more = probed * limits::REPAIR_STEPS_PER_PROBED;
                Some(Effort::Limited(limits::REPORT_REPAIR_STEPS + more))
            }
        }
    }

    /// The findings that are to be shown, the counts of those that are not, and the complaints.
    fn check(
        &self,
        workspace: &Workspace,
        purpose: Purpose,
    ) -> (Vec<Checked>, Totals, Vec<String>) {
        let naming = Naming::new(&self.cwd, self.arguments.format);
        let (mut all, mut complaints) =
            check_all(&self.targets, workspace, &naming, self.probing.is_none());
        let around = Around { targets: &self.targets, workspace, naming: &naming, cwd: &self.cwd };
        // Fixes come from whole probes only, so there a signal ends the program as usual.
        let may_be_interrupted =
            self.probing.is_some() && !self.arguments.fix && !self.arguments.diff;
        let cancel = if may_be_interrupted { interrupt::as_cancel() } else { Cancel::default() };
        let programs = programs(&all, workspace);
        let (probed, (coverage, more)) =
            match self.probing.map(|it| probe(&mut all, &programs, around, it, &cancel)) {
                Some((summary, more)) => (Some(summary), (None, more)),
                None => (None, prove(&mut all, &programs, around)),
            };
        complaints.extend(more);
        let mut totals = Totals {
            probed,
            coverage,
            baseline: self
                .baseline
                .clone()
                .map(|baseline| baseline.subtract(&mut all))
                .unwrap_or_default(),
            ..Totals::default()
        };
        if !self.arguments.hints
            && (self.arguments.format != Format::Json || purpose == Purpose::Fixing)
        {
            totals.hidden_hints = all
                .iter_mut()
                .map(|checked| {
                    checked
                        .findings
                        .extract_if(.., |finding| finding.severity() == Severity::Hint)
                        .count()
                })
                .sum();
        }
        if let Some(effort) = self.effort(purpose, &totals) {
            totals.untried_repairs =
                repair::add_fixes(&mut all, &programs, around, effort, &cancel);
        }
        (all, totals, complaints)
    }

    fn fixes(&self, workspace: &mut Workspace) -> Vec<Change> {
        let fixed =
            fix_all(workspace, self.arguments.unsafe_fixes, |it| self.check(it, Purpose::Fixing).0);
        for shown in fixed.unsettled {
            remark(&format!(
                "{shown}: not fixed, since its fixes did not end in {} rounds",
                limits::FIX_PASSES
            ));
        }
        fixed.changes
    }

    fn finish(&self, workspace: &mut Workspace, so_far: Status) -> Status {
        let arguments = self.arguments;
        let mut changes =
            if arguments.fix || arguments.diff { self.fixes(workspace) } else { Vec::new() };
        if arguments.diff {
            changes.iter().for_each(|change| note(&change.account()));
            note(&format!(
                "Would fix {}.\n",
                counted(changes.iter().map(|change| change.fixes).sum(), "finding")
            ));
            let status = if changes.is_empty() { Status::Clean } else { Status::Findings };
            return if std::io::stdout().is_terminal() {
                let diff: String = changes.iter().map(Change::diff).collect();
                print(
                    &diff.lines().map(|line| output::printable(line) + "\n").collect::<String>(),
                    status,
                )
            } else {
                write_bytes(
                    &changes.iter().flat_map(|change| change.patch(&self.cwd)).collect::<Vec<_>>(),
                    status,
                )
            };
        }
        let mut status = so_far;
        changes.retain(|change| {
            let Some(Err(reason)) = self.input.is_none().then(|| change.save()) else {
                return true;
            };
            status = complain(format!("{}: not fixed: {reason}", change.shown));
            workspace.overlay(&change.before.path, None);
            false
        });
        changes.iter().for_each(|change| note(&change.account()));
        let (mut all, totals, mut complaints) = self.check(workspace, Purpose::Reporting);
        if let Some(folder) = self.probing.and_then(|it| it.witnesses.as_ref()) {
            complaints.extend(write_witnesses(&mut all, folder).err());
        }
        status = complaints.iter().map(complain).fold(status, Status::max);
        for checked in all.iter().filter(|checked| checked.is_named) {
            checked
                .skipped()
                .inspect(|reason| remark(&format!("{}: skipped, since {reason}", checked.shown)));
        }
        if !arguments.data.inputs.is_empty()
            && status != Status::Failed
            && all.iter().all(|checked| checked.entries.is_empty())
        {
            remark("--input is not used: none of the files is one that can be run");
        }
        workspace.cut_search().inspect(|reason| remark(reason));
        if let Some(path) = &arguments.write_baseline {
            if status == Status::Failed {
                return complain(format!(
                    "{}: not written, since not every file was checked",
                    path.display()
                ));
            }
            return match Baseline::write(path, &all) {
                Ok(count) => print(
                    &format!(
                        "Recorded {} in {}.\n",
                        counted(count, "finding"),
                        output::printable(&display(path))
                    ),
                    status,
                ),
                Err(reason) => complain(format!("{}: {reason}", path.display())),
            };
        }
        if let (Some(path), [first, others @ ..]) =
            (&arguments.baseline, &totals.baseline.stale[..])
        {
            let others = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            let advice = "write it again with --write-baseline";
            remark(&format!(
                "{}: stale, since nothing matches {first}{others}; {advice}",
                path.display()
            ));
        }
        let fails = |severity| {
            severity == Severity::Error
                || (severity == Severity::Warning && arguments.deny_warnings)
        };
        if all.iter().flat_map(|checked| &checked.findings).any(|finding| fails(finding.severity()))
        {
            status = status.max(Status::Findings);
        }
        let fixed = changes.iter().map(|change| change.fixes).sum();
        let totals = Totals { fixed, has_failed: status == Status::Failed, ..totals };
        let (report, summary) = (
            output::report(&all, RULES, &totals, arguments.format),
            output::summary(&all, &totals, arguments.statistics),
        );
        match &self.input {
            // Standard output is for the fixed text.
            Some(original) if arguments.fix => {
                write!(anstream::stderr(), "{report}{summary}").ok();
                write_bytes(&changes.first().map_or(original.clone(), Change::bytes), status)
            }
            _ if matches!(arguments.format, Format::Text | Format::Concise) => {
                print(&(report + &summary), status)
            }
            _ => {
                let is_asked_for = arguments.statistics || self.probing.is_some();
                note(if is_asked_for || std::io::stderr().is_terminal() { &summary } else { "" });
                write_bytes(report.as_bytes(), status)
            }
        }
    }
}
