//! Baselines: the findings that a team has accepted for now.
//!
//! A finding is known by its file, its rule and the text around it, and not by its line, so it
//! survives edits elsewhere. Each has a line of its own in the file, in sorted order, so that
//! changes diff well.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use numpic_base::text::{Lines, Span, is_merge_marker};
use numpic_check::rules::Severity;
use numpic_model::files;
use numpic_model::host::Host;
use numpic_model::project::paths::relative;
use numpic_model::project::{File, encoding, paths};
use serde::{Deserialize, Serialize};

use super::report::{Checked, Finding, surroundings};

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

    fn path_of(&self, path: &Path) -> String {
        relative(path, &self.folder).replace('\\', "/")
    }

    /// A key for each place of a finding, so that it stays known while any of them is left.
    fn keys(&self, file: &File, finding: &Finding) -> Vec<Key> {
        let path = self.path_of(&file.path);
        finding
            .surroundings(file)
            .map(|(rule, text)| Key { path: path.clone(), rule: rule.into(), text })
            .collect()
    }

    /// Whether writing a baseline to a path would lose nothing but an older baseline.
    pub fn may_replace(path: &Path) -> Result<(), String> {
        let refuse = |what: &str| {
            Err(format!(
                "{what}, so it is not written; give --write-baseline a file of its own first"
            ))
        };
        if Host::of_path(path).is_some() || Host::may_be_in(path) {
            return refuse("this is the name of a file to check");
        } else if path.is_dir() {
            return refuse("this is a folder");
        } else if !path.is_file() {
            return Ok(());
        }
        let text = text_of(path)?;
        // One that a merge has spoilt is mended by writing it again.
        let head: String = text.split_whitespace().flat_map(str::chars).take(64).collect();
        let starts_as_one = head.starts_with(&format!("{{\"version\":{VERSION},\"findings\":["));
        let loses_nothing = head.is_empty() || (starts_as_one && text.lines().any(is_merge_marker));
        match Baseline::read(path) {
            Err(reason) if !loses_nothing => refuse(&reason),
            _ => Ok(()),
        }
    }

    pub fn read(path: &Path) -> Result<Baseline, String> {
        let text = text_of(path)?;
        if let Some(index) = text.lines().position(is_merge_marker) {
            return Err(format!("line {} is the marker of a merge conflict", index + 1));
        }
        let damaged = |error: serde_json::Error| format!("this is not a baseline: {error}");
        let document: serde_json::Value = serde_json::from_str(&text).map_err(damaged)?;
        match document["version"].as_u64() {
            Some(VERSION) => {}
            Some(other) => {
                return Err(format!(
                    "the baseline has version {other}, and this numpic reads version {VERSION}; \
                     upgrade numpic"
                ));
            }
            None => return Err("this is not a baseline: it has no version".into()),
        }
        let mut baseline = Baseline::empty(path);
        for record in Stored::deserialize(document).map_err(damaged)?.findings {
            let path = record.key.path.replace('\\', "/").trim_start_matches("./").into();
            let count = baseline.counts.entry(Key { path, ..record.key }).or_default();
            *count = count.saturating_add(record.count);
        }
        Ok(baseline)
    }

    /// Records every finding but the hints, and returns how many that is.
    pub fn write(path: &Path, all: &[Checked]) -> Result<usize, String> {
        let (mut baseline, mut total) = (Baseline::empty(path), 0);
        for checked in all {
            let Some(file) = checked.file() else { continue };
            for finding in
                checked.findings.iter().filter(|finding| finding.severity() != Severity::Hint)
            {
                total += 1;
                for key in baseline.keys(&file, finding) {
                    *baseline.counts.entry(key).or_default() += 1;
                }
            }
        }

        let line = |(key, count)| {
            format!("\n    {}", serde_json::to_string(&Record { key, count }).unwrap_or_default())
        };
        let lines: Vec<String> = baseline.counts.into_iter().map(line).collect();
        let text = format!(
            "{{\n  \"version\": {VERSION},\n  \"findings\": [{}\n  ]\n}}\n",
            lines.join(",")
        );
        crate::save::write(&paths::canonical(path), text.as_bytes())
            .map_err(|error| paths::describe(&error))?;
        Ok(total)
    }

    /// Uses up a record.
    fn take(&mut self, key: &Key) -> bool {
        let Some(count @ 1..) = self.counts.get_mut(key) else { return false };
        *count -= 1;
        true
    }

    /// The record of a finding that an earlier release put elsewhere in its extent.
    fn moved(&self, file: &File, finding: &Finding) -> Option<Key> {
        let (extent, lines) = (finding.diagnostic.extent?, Lines::new(&file.text));
        let whole_lines: Span =
            lines.span(lines.line(extent.start())).to(lines.span(lines.line(extent.end())));
        let bare =
            |text: &str| text.replace(|c: char| c.is_whitespace() || matches!(c, '‹' | '›'), "");
        let around = bare(whole_lines.of(&file.text));
        let first = Key {
            path: self.path_of(&file.path),
            rule: finding.diagnostic.rule.name.into(),
            text: String::new(),
        };
        let mut same_rule = self
            .counts
            .range(&first..)
            .take_while(|(key, _)| key.path == first.path && key.rule == first.rule);
        same_rule
            .find(|(key, count)| **count > 0 && around.contains(&bare(&key.text)))
            .map(|(key, _)| key.clone())
    }

    /// The record of a finding that an earlier release gave to another rule.
    fn renamed(&self, file: &File, finding: &Finding) -> Option<Key> {
        // An entity that refers to itself.
        const FORMER_RULES: [(&str, &str); 1] = [("malformed-xml", "limit-exceeded")];
        let (_, former) =
            FORMER_RULES.iter().find(|(rule, _)| *rule == finding.diagnostic.rule.name)?;
        Some(Key { rule: former.to_string(), ..self.keys(file, finding).into_iter().next()? })
    }

    /// The record of a finding in the helper that it calls. It covers any number of callers.
    fn in_helper(&self, finding: &Finding) -> Option<Key> {
        let (file, span) = finding.diagnostic.helper.as_ref()?;
        let (rule, text) = (finding.diagnostic.rule.name.into(), surroundings(&file.text, *span));
        Some(Key { path: self.path_of(&file.path), rule, text })
            .filter(|it| self.counts.contains_key(it))
    }

    /// Drops the findings that are recorded.
    pub fn subtract(mut self, all: &mut [Checked]) -> Subtracted {
        let (mut covered, mut of_helpers) = (0, BTreeSet::new());
        for checked in all.iter_mut() {
            let (Some(file), findings) = (&checked.file(), &mut checked.findings) else { continue };
            let before = findings.len();
            findings.retain(|finding| {
                self.keys(file, finding).iter().filter(|key| self.take(key)).count() == 0
            });
            findings.retain(|finding| {
                let earlier = self.moved(file, finding).or_else(|| self.renamed(file, finding));
                !earlier.is_some_and(|key| self.take(&key))
            });
            findings.retain(|finding| {
                self.in_helper(finding).map(|key| of_helpers.insert(key)).is_none()
            });
            covered += before - findings.len();
        }
        self.counts.retain(|key, _| !of_helpers.contains(key));
        // Nothing is known of a file that this run did not check, unless it is gone.
        let checked: BTreeSet<String> = all
            .iter()
            .filter(|it| it.is_whole)
            .map(|checked| self.path_of(&checked.path))
            .collect();
        let is_known = |path: &String| checked.contains(path) || !self.folder.join(path).exists();
        let stale = self.counts.iter().filter(|(key, count)| **count > 0 && is_known(&key.path));
        Subtracted {
            covered,
            stale: stale.map(|(key, _)| format!("{} in {}", key.rule, key.path)).collect(),
        }
    }
}

#[derive(Default)]
pub struct Subtracted {
    pub covered: usize,
    /// The entries that no finding matches any more, in words.
    pub stale: Vec<String>,
}

fn text_of(path: &Path) -> Result<String, String> {
    let bytes = files::read(path).map_err(|error| paths::describe(&error))?;
    encoding::decode(bytes).exact().map_err(|fault| fault.message)
}
