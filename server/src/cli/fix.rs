//! `--fix` and `--diff`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::report::Checked;
use crate::project::{File, Input, Workspace, paths};
use crate::rules::{Diagnostic, apply, compatible_edits};

/// A file before and after its fixes.
pub struct Change {
    pub shown: String,
    pub before: Arc<File>,
    pub after: Arc<File>,
    pub fixes: usize,
}

/// How broken a file is.
fn damage(file: &File) -> usize {
    file.module.problems.len() + file.module.sites.iter().filter(|site| !site.source.parsed().errors.is_empty()).count()
}

/// The file with the fixes of some findings, unless that leaves it ill-formed or can't be saved in its encoding.
fn attempt(
    original: &File,
    file: &File,
    findings: &[Diagnostic],
    unsafe_too: bool,
    workspace: &Workspace,
) -> Option<(Arc<File>, usize)> {
    let (edits, count) = compatible_edits(findings, unsafe_too);
    let text = Some(apply(&file.text, &edits))
        .filter(|text| *text != file.text && original.encoding.encode(text).is_some())?;
    let fixed = workspace.parse(&file.path, Some(file.module.host), Input::Text(text));
    (damage(&fixed) <= damage(file)).then_some((fixed, count))
}

/// Fixes the files in memory until nothing is left to fix, since one fix can uncover or block another.
pub fn fix_all(workspace: &mut Workspace, unsafe_too: bool, check: impl Fn(&Workspace) -> Vec<Checked>) -> Vec<Change> {
    const MOST_PASSES: usize = 100;
    let mut changes: BTreeMap<String, Change> = BTreeMap::new();
    for _ in 0..MOST_PASSES {
        let mut any = false;
        for Checked { shown, file, findings } in check(workspace) {
            // In XML that is not well-formed, the places of things are guesses.
            if file.module.problems.iter().any(|problem| problem.kind == crate::host::ProblemKind::MalformedXml) {
                continue;
            }
            let findings: Vec<Diagnostic> = findings.into_iter().map(|finding| finding.diagnostic).collect();
            let before = changes.get(&shown).map_or(file.clone(), |change| change.before.clone());
            let try_with = |some: &[Diagnostic]| attempt(&before, &file, some, unsafe_too, workspace);
            let Some((after, fixes)) = try_with(&findings).or_else(|| findings.chunks(1).find_map(try_with)) else {
                continue;
            };
            let fixes = fixes + changes.get(&shown).map_or(0, |change| change.fixes);
            workspace.overlay(&file.path, Some(after.clone()));
            changes.insert(shown.clone(), Change { shown, before, after, fixes });
            any = true;
        }
        if !any {
            break;
        }
    }
    changes.into_values().collect()
}

impl Change {
    /// The new text, in the encoding of the old.
    pub fn bytes(&self) -> Vec<u8> {
        self.before.encoding.encode(&self.after.text).unwrap_or_default()
    }

    pub fn save(&self) -> Result<(), String> {
        let (path, describe) = (&self.before.path, |error: io::Error| paths::describe(&error));
        // A few characters of some encodings have two spellings, and the file may have been saved meanwhile.
        if self.before.encoding.encode(&self.before.text) != Some(paths::read(path).map_err(describe)?) {
            return Err("the file has changed, or its bytes can't be written back as they are".into());
        }
        if path.metadata().map_err(describe)?.permissions().readonly() {
            return Err("the file is read-only".into());
        }
        write_atomically(path, &self.bytes()).map_err(describe)
    }

    pub fn diff(&self) -> String {
        let (old, new) = (format!("a/{}", self.shown), format!("b/{}", self.shown));
        similar::TextDiff::from_lines(&self.before.text, &self.after.text).unified_diff().header(&old, &new).to_string()
    }
}

/// Writes a file beside the old one and renames it, so that no reader sees half of it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = match path.metadata() {
        Ok(old) if old.is_file() => old,
        _ => return std::fs::write(path, bytes),
    };
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    new.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user can give a file away.
        fchown(new.as_file(), Some(old.uid()), Some(old.gid())).ok();
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(path).map(drop).map_err(|error| error.error)
}
