//! Finds the two sides of each entry that is compared.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_check::rules::new_workspace;
use numpic_model::document::Unsaved;
use numpic_model::project::paths::{self, display, relative};
use numpic_model::project::{Entry, Settings, Version};
use numpic_model::workspace::Workspace;
use numpic_run::Program;
use numpic_run::compare::{Counterparts, Earlier};

use crate::cli::arguments::Compare;
use crate::cli::discover::Target;
use crate::git::{self, Revision};

/// Why an entry is not compared.
pub enum LeftOut {
    /// It has no earlier version.
    New,
    /// A migration means nothing for it, for this reason.
    NotMigrated(String),
}

impl LeftOut {
    pub fn reason(&self) -> &str {
        match self {
            LeftOut::New => "it is new",
            LeftOut::NotMigrated(reason) => reason,
        }
    }
}

/// What `--from` names.
pub enum Source {
    /// Today's files, for a migration.
    Today,
    Revision(String),
    /// By its canonical path.
    FileOrFolder(PathBuf),
}

#[derive(Default)]
pub struct Sides {
    /// The two programs of an entry have the same index.
    pub before: Vec<Program>,
    pub after: Vec<Program>,
    pub earlier: Vec<Option<Earlier>>,
    /// The entries that have no other side, each with the reason.
    pub left_out: Vec<(String, LeftOut)>,
    complaints: Vec<String>,
    revisions: Vec<Revision>,
}

impl Sides {
    /// The complaints, with those about files that the runs have needed from git in vain.
    pub fn complaints(&self, cwd: &Path) -> Vec<String> {
        let complaint = |(path, reason): (PathBuf, String)| {
            format!("{}: its earlier version can't be read: {reason}", relative(&path, cwd))
        };
        let withheld = self.revisions.iter().filter_map(Revision::withheld);
        self.complaints.iter().cloned().chain(withheld.map(complaint)).collect()
    }
}

impl Source {
    pub fn of(arguments: &Compare, cwd: &Path) -> Result<Source, String> {
        let is_migration = arguments.to_processor.is_some() || arguments.to_xpath.is_some();
        let Some(from) = &arguments.from else {
            return Ok(if is_migration { Source::Today } else { Source::Revision("HEAD".into()) });
        };
        let name = from.to_string_lossy();
        // Windows drops the dots at the end of a name.
        if !from.exists() || name.ends_with("...") {
            return Ok(Source::Revision(name.into()));
        }
        let may_be_revision =
            !name.starts_with('.') && !from.is_absolute() && from.is_dir() && !name.ends_with('/');
        match git::repository_of(cwd).filter(|it| may_be_revision && git::commit(it, &name).is_ok())
        {
            Some(_) => Err(format!(
                "`{name}` is both a folder and a revision; write `./{name}` for the folder, or `{name}^0` for the revision"
            )),
            None => Ok(Source::FileOrFolder(paths::canonical(from))),
        }
    }

    /// Whether a file belongs to the earlier side, though it is among today's.
    pub fn holds(&self, target: &Target) -> bool {
        matches!(self, Source::FileOrFolder(path) if !target.is_named && target.path.starts_with(path))
    }
}

/// The folder of today that an earlier one is a version of. It is the one under which most entries have
/// the same paths.
fn folder_like(earlier: &Path, entries: &[Arc<Entry>], cwd: &Path) -> PathBuf {
    let mut counts = BTreeMap::<&Path, usize>::new();
    for path in entries.iter().map(|entry| &*entry.root().file.path) {
        let has_it = |folder: &&Path| {
            *folder != earlier
                && path.strip_prefix(folder).is_ok_and(|below| earlier.join(below).is_file())
        };
        path.ancestors()
            .skip(1)
            .filter(has_it)
            .for_each(|folder| *counts.entry(folder).or_default() += 1);
    }
    let most = counts.into_iter().rev().max_by_key(|(_, count)| *count).map(|(folder, _)| folder);
    let only = if let [only] = entries { only.root().file.path.parent() } else { None };
    most.or(only).unwrap_or(cwd).into()
}

fn earlier_at(
    path: &Path,
    targets: &[Target],
    entries: &[Arc<Entry>],
    cwd: &Path,
) -> Result<Earlier, String> {
    let is_entry = |target: &Target| entries.iter().all(|it| *it.root().file.path == target.path);
    match targets {
        _ if path.is_dir() => Ok(Earlier::of_folder(&folder_like(path, entries, cwd), path)),
        [only] if only.path == path => Err(format!("{} can't be compared with itself", only.shown)),
        [only] if is_entry(only) => Ok(Earlier::of_entry(&only.path, path)),
        [only] => Ok(Earlier::of_module(&only.path, path)),
        _ => Err(format!(
            "{} is one file, so name the one file that it is a version of",
            relative(path, cwd)
        )),
    }
}

/// Finds the programs. `flags` are the settings of the earlier side.
pub struct Finder<'f> {
    pub arguments: &'f Compare,
    pub flags: Settings,
    pub workspace: &'f Workspace,
    pub cwd: &'f Path,
}

impl Finder<'_> {
    /// Why a migration means nothing for an entry.
    fn objection(&self, before: &Program, after: &Program) -> Option<String> {
        let wanted = [(self.flags.processor, before), (self.arguments.to_processor, after)];
        let mut refused = wanted
            .into_iter()
            .filter_map(|(it, program)| it.filter(|it| !program.processors().contains(it)));
        let refused = self.arguments.to_processor.and(refused.next())?;
        Some(format!("{} does not run its version of the language", refused.title()))
    }

    fn add(
        &self,
        sides: &mut Sides,
        entry: &Arc<Entry>,
        found: Result<Option<(Program, Option<Earlier>)>, String>,
    ) {
        let (shown, after) = (
            relative(&entry.root().file.path, self.cwd),
            Program::new(entry.clone(), self.workspace),
        );
        match found {
            Err(reason) => sides.complaints.push(format!("{shown}: {reason}")),
            Ok(None) => sides.left_out.push((shown, LeftOut::New)),
            Ok(Some((before, _))) if self.arguments.to_processor.is_some() && before.processors().len() > 1 => {
                sides.complaints.push(format!("{shown}: name the processor that runs it today with --processor, or in numpic.toml"))
            }
            Ok(Some((before, earlier))) => match self.objection(&before, &after) {
                Some(reason) => sides.left_out.push((shown, LeftOut::NotMigrated(reason))),
                None => {
                    sides.before.push(before);
                    sides.after.push(after);
                    sides.earlier.push(earlier);
                }
            },
        }
    }

    fn add_all(&self, sides: &mut Sides, entries: &[Arc<Entry>], earlier: Earlier) {
        let mut counterparts = Counterparts::new(earlier, self.flags.clone());
        for entry in entries {
            let found = counterparts
                .of(entry, Unsaved::default())
                .map(|it| it.map(|(program, earlier)| (program, Some(earlier))));
            self.add(sides, entry, found);
        }
    }

    pub fn find(
        &self,
        source: &Source,
        targets: &[Target],
        entries: &[Arc<Entry>],
    ) -> Result<Sides, String> {
        let mut sides = Sides::default();
        match source {
            Source::FileOrFolder(path) => {
                self.add_all(&mut sides, entries, earlier_at(path, targets, entries, self.cwd)?)
            }
            Source::Today => {
                let mut workspace =
                    new_workspace(self.flags.clone(), Vec::new()).within(self.cwd.into());
                targets
                    .iter()
                    .for_each(|it| workspace.set_spellings(&it.path, it.spellings.clone()));
                for entry in entries {
                    let own = workspace
                        .file(&entry.root().file.path)
                        .map(|file| workspace.own_entries(&file));
                    let program = |all: Vec<Arc<Entry>>| {
                        Some((
                            Program::new(
                                all.get(entry.root().slot.unit as usize)?.clone(),
                                &workspace,
                            ),
                            None,
                        ))
                    };
                    self.add(&mut sides, entry, own.map(program));
                }
            }
            Source::Revision(name) => {
                let repository = |entry: &Arc<Entry>| {
                    git::repository_of(&entry.root().file.path).map(Path::to_path_buf)
                };
                let mut by_repository = BTreeMap::<_, Vec<_>>::new();
                entries.iter().for_each(|it| {
                    by_repository.entry(repository(it)).or_default().push(it.clone())
                });
                for (repository, own) in by_repository {
                    let repository =
                        repository.ok_or_else(|| self.without_repository(name, &own[0]))?;
                    let revision = Revision::open(&repository, &git::commit(&repository, name)?)?;
                    self.add_all(&mut sides, &own, revision.earlier.clone());
                    sides.revisions.push(revision);
                }
            }
        }
        Ok(sides)
    }

    fn without_repository(&self, name: &str, entry: &Entry) -> String {
        let shown = relative(&entry.root().file.path, self.cwd);
        match &self.arguments.from {
            Some(from) => format!(
                "{}: there is no such file or folder, and {shown} is in no git repository",
                display(from)
            ),
            None => format!(
                "{shown} is in no git repository, so it has no {name}; name its earlier version with --from FILE or --from FOLDER"
            ),
        }
    }
}

/// The settings of the later side, from those of the earlier.
pub fn migrated(flags: &Settings, arguments: &Compare) -> Settings {
    let xpath = arguments.to_xpath.map(Version::from).or(flags.xpath);
    Settings { xpath, processor: arguments.to_processor.or(flags.processor), ..flags.clone() }
}
