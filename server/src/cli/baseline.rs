//! Baselines: the findings that a team has accepted for now.
//!
//! A finding is known by its file, its rule and the text around it, and not by its line, so it survives edits
//! elsewhere. Each has a line of its own in the file, in sorted order, so that changes diff well.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::discover::relative;
use super::report::{Checked, Finding};
use crate::project::{File, encoding, paths};
use crate::rules::Severity;

const VERSION: u64 = 1;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    /// Relative to the folder of the baseline.
    path: String,
    rule: String,
    text: String,
}

#[derive(Serialize, Deserialize)]
struct Record {
    #[serde(flatten)]
    key: Key,
    count: usize,
}

#[derive(Deserialize)]
struct Stored {
    findings: Vec<Record>,
}

#[derive(Clone)]
pub struct Baseline {
    folder: PathBuf,
    counts: BTreeMap<Key, usize>,
}

impl Baseline {
    fn empty(path: &Path) -> Baseline {
        Baseline {
            folder: paths::canonical(path).parent().map(Path::to_path_buf).unwrap_or_default(),
            counts: BTreeMap::new(),
        }
    }

    fn key(&self, file: &File, finding: &Finding) -> Key {
        Key {
            path: relative(&file.path, &self.folder),
            rule: finding.diagnostic.rule.name.into(),
            text: finding.surroundings(file),
        }
    }

    pub fn read(path: &Path) -> Result<Baseline, String> {
        let (text, _) = encoding::decode(paths::read(path).map_err(|error| paths::describe(&error))?)
            .map_err(|fault| fault.message)?;
        let damaged = |error: serde_json::Error| format!("this is not a baseline: {error}");
        let document: serde_json::Value = serde_json::from_str(&text).map_err(damaged)?;
        match document["version"].as_u64() {
            Some(VERSION) => {}
            Some(other) => {
                return Err(format!(
                    "the baseline has version {other}, and this numpic reads version {VERSION}; upgrade numpic"
                ));
            }
            None => return Err("this is not a baseline: it has no version".into()),
        }
        let mut baseline = Baseline::empty(path);
        for record in Stored::deserialize(document).map_err(damaged)?.findings {
            let count = baseline.counts.entry(record.key).or_default();
            *count = count.saturating_add(record.count);
        }
        Ok(baseline)
    }

    /// Records every finding but the hints, and returns how many that is.
    pub fn write(path: &Path, all: &[Checked]) -> Result<usize, String> {
        let mut baseline = Baseline::empty(path);
        for checked in all {
            for finding in checked.findings.iter().filter(|finding| finding.severity() != Severity::Hint) {
                *baseline.counts.entry(baseline.key(&checked.file, finding)).or_default() += 1;
            }
        }
        let total = baseline.counts.values().sum();
        let line =
            |(key, count)| format!("\n    {}", serde_json::to_string(&Record { key, count }).unwrap_or_default());
        let lines: Vec<String> = baseline.counts.into_iter().map(line).collect();
        let text = format!("{{\n  \"version\": {VERSION},\n  \"findings\": [{}\n  ]\n}}\n", lines.join(","));
        super::save::write(&paths::canonical(path), text.as_bytes()).map_err(|error| paths::describe(&error))?;
        Ok(total)
    }

    /// Drops the findings that are recorded, and returns how many that is.
    pub fn subtract(mut self, all: &mut [Checked]) -> usize {
        let mut dropped = 0;
        for Checked { file, findings, .. } in all {
            findings.retain(|finding| {
                let key = self.key(file, finding);
                let Some(count @ 1..) = self.counts.get_mut(&key) else { return true };
                (*count, dropped) = (*count - 1, dropped + 1);
                false
            });
        }
        dropped
    }
}
