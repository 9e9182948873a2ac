//! The findings of a run, with their lines and columns.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::discover::Target;
use super::naming::Naming;
use super::progress::Progress;
use crate::host::Substance;
use crate::project::{File, Location, Workspace};
use crate::rules::{Diagnostic, Severity, diagnostics};
use crate::text::{Lines, Span, collapse};

/// Line and column, from 1. Columns count characters.
pub type Position = (usize, usize);

pub struct Checked {
    pub shown: String,
    pub file: Arc<File>,
    pub is_named: bool,
    pub findings: Vec<Finding>,
}

pub struct Finding {
    pub diagnostic: Diagnostic,
    pub start: Position,
    pub end: Position,
    pub related: Vec<Related>,
}

pub struct Related {
    pub path: String,
    pub start: Position,
    pub end: Position,
    pub message: String,
}

/// The results for the files, and for each that has none the reason.
pub fn check_all(
    targets: &[Target],
    workspace: &Workspace,
    naming: &Naming,
) -> (Vec<Checked>, Vec<String>) {
    let progress = Progress::new(targets.len());
    // The largest files go first, so that no thread is left with one at the end.
    let mut order: Vec<(usize, &PathBuf)> =
        targets.iter().map(|target| &target.path).enumerate().collect();
    order.sort_by_cached_key(|(_, path)| {
        std::cmp::Reverse(path.metadata().map_or(0, |metadata| metadata.len()))
    });
    order
        .iter()
        .par_bridge()
        .for_each(|(_, path)| drop(catch_unwind(AssertUnwindSafe(|| workspace.file(path)))));
    let attempt = |&(index, _): &(usize, &PathBuf)| {
        let result =
            catch_unwind(AssertUnwindSafe(|| check_one(&targets[index], workspace, naming)));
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
        result.map_or_else(
            |reason| complaints.push(format!("{}: {reason}", targets[index].shown)),
            |one| checked.push(one),
        );
    }
    (checked, complaints)
}

fn check_one(target: &Target, workspace: &Workspace, naming: &Naming) -> Result<Checked, String> {
    let shown = naming.of_target(target);
    let file = workspace.file(&target.path)?;
    let found = diagnostics(&file, &workspace.context(&file));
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
    let finding = |diagnostic: Diagnostic| {
        let [start, end] = lines.range(diagnostic.location.span);
        Finding {
            start,
            end,
            related: diagnostic.related.iter().filter_map(related).collect(),
            diagnostic,
        }
    };
    let findings = found.into_iter().map(finding).collect();
    Ok(Checked { shown, is_named: target.is_named, findings, file: file.clone() })
}

impl Finding {
    pub fn severity(&self) -> Severity {
        self.diagnostic.severity
    }

    /// The surroundings of each place of the finding.
    pub fn surroundings<'a>(&'a self, file: &'a File) -> impl Iterator<Item = String> + 'a {
        let places = [&self.diagnostic.location.span].into_iter().chain(&self.diagnostic.repeats);
        places.map(|&span| surroundings(&file.text, span))
    }
}

/// The flagged text with a little of its line on each side, without the differences of white space.
fn surroundings(text: &str, span: Span) -> String {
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
    /// Why the file does not count as checked, unless a finding says so.
    pub fn skipped(&self) -> Option<&'static str> {
        let reason = match self.file.module.substance {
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
    /// For each finding, a hash that stays the same when lines move: FNV-1a of the path, the rule, the surroundings,
    /// and how many findings before it have the same.
    pub fn fingerprints(&self) -> Vec<String> {
        let mut seen = foldhash::HashMap::default();
        let fingerprint = |finding: &Finding| {
            let text = surroundings(&self.file.text, finding.diagnostic.location.span);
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
