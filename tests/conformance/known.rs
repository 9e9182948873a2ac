//! The cases that numpic is known to fall short on, each by its name.

use std::collections::BTreeSet;

use libtest_mimic::Failed;

use crate::support::none_of;

/// Fails unless the cases that fell short, each with a report, are exactly those that `known.tsv`
/// lists for a check.
pub fn exactly(check: &str, found: &[(String, String)]) -> Result<(), Failed> {
    let rows = include_str!("known.tsv")
        .lines()
        .filter_map(|line| line.strip_prefix(check)?.strip_prefix('\t'));
    let listed: BTreeSet<&str> = rows.filter_map(|rest| rest.split('\t').next()).collect();
    let new = found
        .iter()
        .filter(|(name, _)| !listed.contains(name.as_str()))
        .map(|(name, report)| format!("{check}\t{name}\t{report}"));
    let mended = listed.iter().filter(|name| found.iter().all(|(other, _)| other != *name));
    none_of(
        &new.chain(mended.map(|name| format!("{name} is listed for {check}, and now holds")))
            .collect::<Vec<_>>(),
    )
}
