//! The findings of a run, with their lines and columns.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use numpic_base::text::{Lines, Span, collapse};
use numpic_check::rules::{Diagnostic, Severity, diagnostics, diagnostics_proven};
use numpic_model::document::Place;
use numpic_model::host::{Host, Substance};
use numpic_model::project::{Entry, File, Location};
use numpic_model::workspace::Workspace;
use numpic_run::{Proofs, can_run, entries_for, input_patterns, takes_inputs};
use rayon::prelude::*;

use super::ahead::{self, Parsing};
use super::discover::{Target, only_may_hold_code};
use super::naming::Naming;
use super::progress::Progress;

/// Line and column, from 1. Columns count characters.
pub type Position = (usize, usize);

pub struct Checked {
    pub shown: String,
    /// The canonical path.
    pub path: Arc<Path>,
    substance: Substance,
    /// A file without findings is not held, so that a large project need not fit in memory.
    held: Option<Arc<File>>,
    pub is_named: bool,
    /// Otherwise it has only the findings of the runs that went through it.
    pub is_whole: bool,
    /// The entries that it belongs to and that have inputs.
    pub entries: Vec<Arc<Entry>>,
    /// The root files of those entries or, if there are none, of all its entries that take inputs.
    pub roots: Vec<Arc<Path>>,
    /// Whether a flag or its `numpic.toml` names inputs, though perhaps for other files.
    pub has_input_settings: bool,
    pub findings: Vec<Finding>,
}

pub struct Finding {
    pub diagnostic: Diagnostic,
    pub start: Position,
    pub end: Position,
    pub related: Vec<Related>,
    /// The file that its witness has been written to.
    pub witness: Option<String>,
}

pub struct Related {
    pub path: String,
    pub start: Position,
    pub end: Position,
    pub message: String,
}

/// The bytes of a project that is held in memory all at once.
const READ_AHEAD: u64 = 32 << 20;

/// The results for the files, and for each that has none the reason. A probe needs only their
/// entries, and does not have the rules run.
pub fn check_all(
    targets: &[Target],
    workspace: &Workspace,
    naming: &Naming,
    runs_rules: bool,
) -> (Vec<Checked>, Vec<String>) {
    let progress = Progress::new("Checking", targets.len(), "files");
    // The largest files go first, so that no thread is left with one at the end.
    let size = |target: &Target| target.path.metadata().map_or(0, |metadata| metadata.len());
    let mut order: Vec<(usize, u64)> = targets.iter().map(size).enumerate().collect();
    order.sort_by_key(|(_, size)| std::cmp::Reverse(*size));
    // A small project is read ahead, so that the search for importers need not read it again.
    let is_small = order.iter().map(|(_, size)| size).sum::<u64>() <= READ_AHEAD;
    let paths = || order.iter().map(|&(index, _)| targets[index].path.as_path());
    if is_small {
        paths().par_bridge().for_each(|path| ahead::read(workspace, path));
    }
    let parsing =
        Parsing::of(paths().skip(1).take(if is_small { usize::MAX } else { 1 }).collect());
    let attempt = |&(index, _): &(usize, u64)| {
        let target = &targets[index];
        if index == order[0].0 {
            let follow_imports =
                || workspace.file(&target.path).map(|file| workspace.context(&file));
            catch_unwind(AssertUnwindSafe(follow_imports)).ok();
            parsing.end();
        }
        parsing.help(workspace);
        let plan = Plan { releases: !is_small, runs_rules, proofs: None };
        let result = catch_unwind(AssertUnwindSafe(|| check_one(target, workspace, naming, plan)));
        progress.advance();
        (
            index,
            result.unwrap_or(Err("numpic failed on this file, which is a bug in numpic".into())),
        )
    };
    let mut results: Vec<_> = order.iter().par_bridge().map(attempt).collect();
    results.sort_by_key(|(index, _)| *index);
    let (mut checked, mut complaints) = (Vec::new(), Vec::new());
    for (index, result) in results {
        let Target { path, is_named, .. } = &targets[index];
        let lacks_code = result.as_ref().is_ok_and(|one| one.substance != Substance::Code);
        if lacks_code && !is_named && only_may_hold_code(path, workspace) {
            continue;
        }
        result.map_or_else(
            |reason| complaints.push(format!("{}: {reason}", targets[index].shown)),
            |one| checked.push(one),
        );
    }
    (checked, complaints)
}

/// A file with what runs have proved in it.
pub fn check_proven(
    target: &Target,
    workspace: &Workspace,
    naming: &Naming,
    proofs: &Proofs,
) -> Result<Checked, String> {
    check_one(
        target,
        workspace,
        naming,
        Plan { releases: false, runs_rules: true, proofs: Some(proofs) },
    )
}

struct Plan<'p> {
    proofs: Option<&'p Proofs>,
    /// Whether a file without findings is freed.
    releases: bool,
    runs_rules: bool,
}

fn check_one(
    target: &Target,
    workspace: &Workspace,
    naming: &Naming,
    plan: Plan,
) -> Result<Checked, String> {
    let shown = naming.of_target(target);
    let file = workspace.file(&target.path)?;
    let context = workspace.context(&file);
    let found = match plan.proofs {
        Some(proofs) => diagnostics_proven(&file, &context, proofs.findings(&file.path)),
        None if plan.runs_rules => diagnostics(&file, &context),
        None => Vec::new(),
    };
    let has_inputs = |entry: &&Arc<Entry>| can_run(entry) && !input_patterns(entry).is_empty();
    let mut entries = Vec::from_iter(context.entries().iter().filter(has_inputs).cloned());
    if target.is_named && file.module.host == Host::Xslt && !entries.is_empty() {
        entries = entries_for(&file, workspace);
    }
    let own = if entries.is_empty() { context.entries() } else { &entries };
    let roots = own.iter().filter(|entry| takes_inputs(entry));
    let roots = roots.map(|entry| entry.root().file.path.clone()).collect();
    if plan.releases && found.is_empty() {
        workspace.release(&file, &context);
    }
    let lines = std::cell::LazyCell::new(|| Lines::new(&file.text));
    let related = |(location, message): &(Location, String)| {
        let (path, [start, end]) = if location.path == file.path {
            (shown.clone(), lines.range(location.span))
        } else {
            (
                naming.of_path(&location.path),
                Lines::new(&workspace.file(&location.path).ok()?.text).range(location.span),
            )
        };
        Some(Related { path, start, end, message: message.clone() })
    };
    let in_input = |(place, message): &(Place, String)| {
        let (start, end) = ((place.line, place.column), (place.line, place.column + 1));
        Related { path: naming.of_path(&place.path), start, end, message: message.clone() }
    };
    let finding = |diagnostic: Diagnostic| {
        let [start, end] = lines.range(diagnostic.location.span);
        Finding {
            start,
            end,
            related: (diagnostic.in_documents.iter().map(in_input))
                .chain(diagnostic.related.iter().filter_map(related))
                .collect(),
            diagnostic,
            witness: None,
        }
    };
    let findings: Vec<Finding> = found.into_iter().map(finding).collect();
    let (path, substance) = (file.path.clone(), file.module.substance);
    let held = (!findings.is_empty()).then(|| file.clone());
    Ok(Checked {
        shown,
        path,
        substance,
        held,
        is_named: target.is_named,
        is_whole: true,
        entries,
        roots,
        has_input_settings: file.settings.inputs.is_some() || file.config.has_inputs(),
        findings,
    })
}

impl Finding {
    pub fn severity(&self) -> Severity {
        self.diagnostic.severity
    }

    /// The rule and the surroundings of each place of the finding, and of each guess that it
    /// replaces.
    pub fn surroundings<'a>(
        &'a self,
        file: &'a File,
    ) -> impl Iterator<Item = (&'static str, String)> + 'a {
        let Diagnostic { rule, location, repeats, replaces, .. } = &self.diagnostic;
        let own = [&location.span].into_iter().chain(repeats).map(|span| (rule.name, *span));
        own.chain(replaces.iter().copied())
            .map(|(rule, span)| (rule, surroundings(&file.text, span)))
    }
}

/// The flagged text with a little of its line on each side, without the differences of white space.
pub fn surroundings(text: &str, span: Span) -> String {
    const SIDE: usize = 40;
    let is_line_end = |c: &char| matches!(c, '\n' | '\r');
    let before: Vec<char> =
        text[..span.start()].chars().rev().take_while(|c| !is_line_end(c)).take(4 * SIDE).collect();
    let before: Vec<char> =
        collapse(&(before.iter().rev().collect::<String>() + "‹")).chars().collect();
    let after = collapse(
        &[
            "›".to_string(),
            text[span.end()..].chars().take_while(|c| !is_line_end(c)).take(4 * SIDE).collect(),
        ]
        .concat(),
    );
    let flagged: String = collapse(span.of(text)).chars().take(4 * SIDE).collect();
    before[before.len().saturating_sub(SIDE)..]
        .iter()
        .copied()
        .chain(flagged.chars())
        .chain(after.chars().take(SIDE))
        .collect()
}

impl Checked {
    /// A file that has only some findings from elsewhere.
    pub fn with_findings(shown: String, file: Arc<File>, findings: Vec<Finding>) -> Checked {
        let (is_named, is_whole, entries, roots, has_input_settings) = Default::default();
        let (path, substance, held) = (file.path.clone(), Substance::Code, Some(file));
        Checked {
            shown,
            path,
            substance,
            held,
            is_named,
            is_whole,
            entries,
            roots,
            has_input_settings,
            findings,
        }
    }

    /// The file, if it has or had findings.
    pub fn file(&self) -> Option<Arc<File>> {
        self.held.clone()
    }

    /// The text that the findings are in.
    pub fn text(&self) -> &str {
        self.held.as_ref().map_or("", |file| &file.text)
    }
    /// Why the file does not count as checked, unless a finding says so.
    pub fn skipped(&self) -> Option<&'static str> {
        let reason = match self.substance {
            _ if self.findings.iter().any(|finding| finding.severity() != Severity::Hint) => {
                return None;
            }
            Substance::Code => return None,
            Substance::Empty => "it has no expression",
            Substance::Entity => "it is no whole stylesheet",
            Substance::OtherXml => "it holds no stylesheet and no schema",
            Substance::Circuit => "it is not Schematron",
        };
        Some(reason)
    }
    /// For each finding, a hash that stays the same when lines move: FNV-1a of the path, the rule,
    /// the surroundings, and how many findings before it have the same.
    pub fn fingerprints(&self) -> Vec<String> {
        let mut seen = foldhash::HashMap::default();
        let fingerprint = |finding: &Finding| {
            let text = surroundings(self.text(), finding.diagnostic.location.span);
            let key = format!("{}\n{}\n{text}", self.shown, finding.diagnostic.rule.name);
            let repeats = *seen.entry(key.clone()).and_modify(|count| *count += 1).or_insert(0);
            let hash = format!("{key}\n{repeats}")
                .bytes()
                .fold(0xCBF2_9CE4_8422_2325_u64, |hash, byte| {
                    (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
                });
            format!("{hash:016x}")
        };
        self.findings.iter().map(fingerprint).collect()
    }
}
