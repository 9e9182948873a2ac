//! The formats of `numpic check`. Each escapes the text that comes from files in its own way.

mod ci;
mod json;
mod sarif;
mod text;

use std::collections::BTreeMap;

use numpic_base::text::counted;
use numpic_check::rules::{Rule, Severity};

pub use json::position;
pub use text::inert;

use super::arguments::Format;
use super::baseline::Subtracted;
use super::coverage::Coverage;
use super::probe::Summary;
use super::report::{Checked, Finding};

#[derive(Default)]
pub struct Totals {
    pub baseline: Subtracted,
    pub hidden_hints: usize,
    pub fixed: usize,
    /// The findings whose repairs would have taken too long to try.
    pub untried_repairs: usize,
    pub probed: Option<Summary>,
    pub coverage: Option<Coverage>,
    /// Whether a part of the job could not be done, as standard error has said.
    pub has_failed: bool,
}

/// Text for one line of a terminal or a log, with nothing that could move the cursor or reorder the
/// line.
pub fn printable(text: &str) -> String {
    let is_hostile = |c: char| {
        (c.is_control() && c != '\t')
            || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    text.chars().map(|c| if is_hostile(c) { char::REPLACEMENT_CHARACTER } else { c }).collect()
}

fn findings(all: &[Checked]) -> impl Iterator<Item = (&Checked, &Finding)> {
    all.iter().flat_map(|checked| checked.findings.iter().map(move |finding| (checked, finding)))
}

/// The message, after its W3C code.
fn coded_message(finding: &Finding) -> String {
    finding.diagnostic.code.map(|code| format!("{code}: ")).unwrap_or_default()
        + &finding.diagnostic.message
}

/// `rules` are those that the findings may have.
pub fn report(all: &[Checked], rules: &[&Rule], totals: &Totals, format: Format) -> String {
    match format {
        Format::Text => all.iter().map(text::annotated).collect(),
        Format::Concise => {
            findings(all).map(|(checked, finding)| text::concise(checked, finding)).collect()
        }
        Format::Json => format!("{:#}\n", json::document(all, totals)),
        Format::Sarif => format!("{:#}\n", sarif::log(all, rules)),
        Format::Github => {
            findings(all).map(|(checked, finding)| ci::github(checked, finding)).collect()
        }
        Format::Gitlab => format!("{:#}\n", ci::gitlab(all)),
        Format::Junit => ci::junit(all, totals.has_failed),
    }
}

/// The closing lines, after the count for each rule if `statistics` is asked for.
pub fn summary(all: &[Checked], totals: &Totals, statistics: bool) -> String {
    let mut by_rule: BTreeMap<(&str, Severity), usize> = BTreeMap::new();
    if statistics {
        for (_, finding) in findings(all) {
            *by_rule.entry((finding.diagnostic.rule.name, finding.severity())).or_default() += 1;
        }
    }
    let mut by_rule: Vec<_> = by_rule.into_iter().collect();
    by_rule.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let table: String = by_rule
        .iter()
        .map(|((rule, severity), count)| format!("{count:>6}  {rule:<25} {}\n", severity.name()))
        .collect();

    let count = |test: &dyn Fn(&Finding) -> bool| {
        findings(all).filter(|(_, finding)| test(finding)).count()
    };
    let severities = [Severity::Error, Severity::Warning, Severity::Hint]
        .map(|severity| (count(&|finding| finding.severity() == severity), severity.name()));
    let found: Vec<String> = severities
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| counted(*count, name))
        .collect();
    let fixable = |safe| {
        count(&|finding| finding.diagnostic.fixes.first().is_some_and(|fix| fix.safe == safe))
    };
    let skipped = all.iter().filter_map(Checked::skipped).count();
    let asides = [
        (skipped, "skipped"),
        (totals.fixed, "fixed"),
        (totals.baseline.covered, "in the baseline"),
        (totals.baseline.stale.len(), "stale in the baseline"),
        (fixable(true), "fixable with --fix"),
        (fixable(false), "fixable with --fix --unsafe-fixes"),
        (totals.untried_repairs, "perhaps fixable with --fix --unsafe-fixes"),
        (totals.hidden_hints, "more with --hints"),
    ];
    let asides: Vec<String> = asides
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    let asides =
        if asides.is_empty() { String::new() } else { format!(" ({})", asides.join(", ")) };
    let checked = all.iter().filter(|checked| checked.is_whole).count().saturating_sub(skipped);
    let subject = match &totals.probed {
        Some(probed) => probed.text() + &probed.subject(),
        None => format!("Checked {}", counted(checked, "file")),
    };
    let coverage = totals.coverage.as_ref().map(Coverage::text).unwrap_or_default();
    let verdict = match (found.is_empty(), totals.has_failed) {
        (true, true) => "not everything could be checked".into(),
        (true, false) => "no findings".into(),
        (false, _) => found.join(", "),
    };
    format!("{table}{coverage}{subject}: {verdict}{asides}.\n")
}
