//! `--fix` and `--diff`.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use numpic_base::limits;
use numpic_base::text::Lines;
use numpic_check::rules::{Diagnostic, apply, compatible_edits};
use numpic_model::files;
use numpic_model::host::{FormatDeclaration, FormatName, QName};
use numpic_model::project::paths::relative;
use numpic_model::project::{File, Input, paths};
use numpic_model::workspace::Workspace;

use super::diff;
use super::output::inert;
use super::report::Checked;
use crate::save;

/// A file before and after its fixes.
pub struct Change {
    pub shown: String,
    pub before: Arc<File>,
    pub after: Arc<File>,
    pub fixes: usize,
    /// The proved fixes among those: the line of each finding at its time, and what its fix does.
    proved: Vec<(usize, String)>,
}

/// How broken a file is.
fn damage(file: &File) -> usize {
    file.module.problems.len()
        + file.all(|part| &part.problems).count()
        + file.sites().filter(|(_, site)| !site.source.parsed().errors.is_empty()).count()
}

/// The file with the fixes of some findings, unless that leaves it ill-formed or can't be saved in
/// its encoding.
fn attempt<'d>(
    original: &File,
    file: &File,
    findings: &'d [Diagnostic],
    unsafe_too: bool,
    workspace: &Workspace,
) -> Option<(Arc<File>, Vec<&'d Diagnostic>)> {
    let (edits, applied) = compatible_edits(findings, unsafe_too);
    let text = Some(apply(&file.text, &edits))
        .filter(|text| *text != file.text && original.encoding.encode(text).is_some())?;
    let fixed = workspace.parse(&file.path, Some(file.module.host), Input::Text(text));
    (damage(&fixed) <= damage(file)).then_some((fixed, applied))
}

/// Whether a fix declares a decimal format under a name that another fix of this pass has taken for
/// another.
fn clashes(old: &File, new: &File, taken: &mut BTreeMap<QName, String>) -> bool {
    let is_new =
        |format: &FormatDeclaration| old.formats().all(|(_, known)| known.name != format.name);
    new.formats().filter(|(_, format)| is_new(format)).any(|(part_ref, format)| {
        let FormatName::Named(name) = &format.name else { return false };
        let settings: String = format
            .settings
            .iter()
            .map(|setting| part_ref.place(setting.value_span).of(&new.text))
            .collect();
        *taken.entry(*name).or_insert(settings.clone()) != settings
    })
}

pub struct Fixed {
    pub changes: Vec<Change>,
    /// The files whose fixes never came to an end, and which are left as they were.
    pub unsettled: Vec<String>,
}

/// Fixes the files in memory until nothing is left to fix, since one fix can uncover or block
/// another.
pub fn fix_all(
    workspace: &mut Workspace,
    unsafe_too: bool,
    check: impl Fn(&Workspace) -> Vec<Checked>,
) -> Fixed {
    let mut changes: BTreeMap<String, Change> = BTreeMap::new();
    let mut changing = Vec::new();
    for _ in 0..limits::FIX_PASSES {
        let mut formats = BTreeMap::new();
        changing.clear();
        for checked in check(workspace) {
            let (Some(file), Checked { shown, findings, .. }) = (checked.file(), checked) else {
                continue;
            };
            let findings: Vec<Diagnostic> =
                findings.into_iter().map(|finding| finding.diagnostic).collect();
            let before = changes.get(&shown).map_or(file.clone(), |change| change.before.clone());
            let try_with = |some| attempt(&before, &file, some, unsafe_too, workspace);
            let Some((after, applied)) =
                try_with(&findings).or_else(|| findings.chunks(1).find_map(try_with))
            else {
                continue;
            };
            if clashes(&file, &after, &mut formats) {
                continue;
            }
            let (fixes, mut proved) =
                changes.remove(&shown).map(|it| (it.fixes, it.proved)).unwrap_or_default();
            let (fixes, lines) = (fixes + applied.len(), Lines::new(&file.text));
            proved.extend(applied.iter().filter_map(|finding| {
                let fix = finding.fixes.first().filter(|it| it.proof.is_some())?;
                Some((lines.line(finding.location.span.start()) + 1, fix.description()))
            }));
            workspace.overlay(&file.path, Some(after.clone()));
            changing.push(shown.clone());
            changes.insert(shown.clone(), Change { shown, before, after, fixes, proved });
        }
        if changing.is_empty() {
            break;
        }
    }
    for change in changing.iter().filter_map(|shown| changes.remove(shown)) {
        workspace.overlay(&change.before.path, Some(change.before.clone()));
    }
    Fixed { changes: changes.into_values().collect(), unsettled: changing }
}

impl Change {
    /// A line for each proved fix, with what it was tried on.
    pub fn account(&self) -> String {
        let line =
            |(line, fix): &(usize, String)| inert(format!("{}:{line}: {fix}", self.shown)) + "\n";
        self.proved.iter().map(line).collect()
    }

    /// The new text, in the encoding of the old.
    pub fn bytes(&self) -> Vec<u8> {
        self.before.encoding.encode(&self.after.text).unwrap_or_default()
    }

    pub fn save(&self) -> Result<(), String> {
        let (path, describe) = (&self.before.path, |error: io::Error| paths::describe(&error));
        // A few characters of some encodings have two spellings, and the file may have been saved
        // meanwhile.
        if self.before.encoding.encode(&self.before.text)
            != Some(files::read(path).map_err(describe)?)
        {
            return Err(
                "the file has changed, or its bytes can't be written back as they are".into()
            );
        }
        if path.metadata().map_err(describe)?.permissions().readonly() {
            return Err("the file is read-only".into());
        }
        save::write(path, &self.bytes()).map_err(describe)
    }

    /// The change to the bytes of the file, for a program that runs in `cwd`.
    pub fn patch(&self, cwd: &Path) -> Vec<u8> {
        let before = self.before.encoding.encode(&self.before.text).unwrap_or_default();
        diff::unified(&relative(&self.before.path, cwd), &before, &self.bytes())
    }

    /// The change to the text, for a person.
    pub fn diff(&self) -> String {
        let diff =
            diff::unified(&self.shown, self.before.text.as_bytes(), self.after.text.as_bytes());
        String::from_utf8_lossy(&diff).into_owned()
    }
}
