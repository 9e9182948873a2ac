//! Finds the earlier version of an entry, with its own modules, documents and stages.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashSet;
use numpic_check::rules::new_workspace;
use numpic_model::files::{self, Kind, Selection};
use numpic_model::project::{
    Entry, File, GivenValue, Input, InputPattern, InputSource, Settings, paths,
};
use numpic_model::workspace::Workspace;

use crate::pipeline::path_of;
use crate::{Program, can_run};

/// Where the earlier files are. All paths are canonical.
#[derive(Clone)]
pub struct Earlier {
    /// A folder of today, and its earlier version.
    today: PathBuf,
    root: PathBuf,
    /// A file of today, and an earlier version of it that has another path.
    renamed: Option<(PathBuf, PathBuf)>,
}

impl Earlier {
    pub fn of_folder(today: &Path, root: &Path) -> Earlier {
        Earlier { today: today.into(), root: root.into(), renamed: None }
    }

    /// For a file that has its own imports beside it.
    pub fn of_entry(today: &Path, file: &Path) -> Earlier {
        let folder = |path: &Path| path.parent().unwrap_or(path).into();
        Earlier {
            today: folder(today),
            root: folder(file),
            renamed: Some((today.into(), file.into())),
        }
    }

    /// For one module, with which all other files are as they are today.
    pub fn of_module(today: &Path, file: &Path) -> Earlier {
        let earlier = Earlier::of_entry(today, file);
        Earlier { root: earlier.today.clone(), ..earlier }
    }

    /// The earlier path of a file of today. It need not exist.
    pub fn path_of(&self, today: &Path) -> PathBuf {
        match (&self.renamed, today.strip_prefix(&self.today)) {
            (Some((new, old)), _) if new == today => old.clone(),
            (_, Ok(below)) => paths::canonical(&self.root.join(below)),
            (_, Err(_)) => today.into(),
        }
    }

    /// Today's path of an earlier file. It need not exist.
    pub fn today_of(&self, earlier: &Path) -> PathBuf {
        match (&self.renamed, earlier.strip_prefix(&self.root)) {
            (Some((new, old)), _) if old == earlier => new.clone(),
            (_, Ok(below)) => self.today.join(below),
            (_, Err(_)) => earlier.into(),
        }
    }

    /// Whether a path is that of a file of today, which has an earlier version with other lines.
    pub(super) fn is_changed_in_today(&self, path: &Path) -> bool {
        let differs = |(old, new): (String, String)| !old.lines().eq(new.lines());
        self.renamed.is_none()
            && !path.starts_with(&self.root)
            && path.starts_with(&self.today)
            && text_at(&self.path_of(path)).zip(text_at(path)).is_some_and(differs)
    }

    /// The earlier file that is gone today and has most lines of a new file, if that is at least half.
    fn earlier_name(&self, file: &File) -> Option<PathBuf> {
        let lines = |text: &str| HashSet::from_iter(text.lines().map(|it| it.trim().to_string()));
        let own = lines(&file.text);
        let listed = files::walk(&self.root, Selection::PossibleImporters, None);
        let gone = listed.filter(|it| {
            it.kind == Kind::File
                && file.config.host_of(&it.path) == Some(file.module.host)
                && !files::exists(&self.today_of(&it.path))
        });
        let shared = |path: PathBuf| {
            let other = lines(&text_at(&path)?);
            let percent =
                100 * own.intersection(&other).count() / own.len().max(other.len()).max(1);
            (percent >= 50).then_some((percent, path))
        };
        gone.filter_map(|it| shared(it.path)).max().map(|(_, path)| path)
    }

    /// The earlier version of a document that a parameter names, if it has one.
    fn parameter(&self, value: &GivenValue) -> GivenValue {
        let is_moved =
            files::is_file(&self.path_of(&paths::canonical(&value.folder.join(&value.text))));
        let folder = if is_moved && self.root != self.today {
            self.path_of(&value.folder)
        } else {
            value.folder.clone()
        };
        GivenValue { folder, ..value.clone() }
    }

    fn stage(&self, stage: &InputPattern) -> InputPattern {
        let own = self.path_of(&path_of(stage));
        let is_shared = self.renamed.is_some() && !files::is_file(&own);
        let relative = paths::relative(&own, &self.root).into();
        if is_shared {
            stage.clone()
        } else {
            InputPattern { folder: self.root.clone(), text: relative, ..stage.clone() }
        }
    }
}

pub(super) fn text_at(path: &Path) -> Option<String> {
    Some(numpic_model::project::encoding::decode(files::read(path).ok()?).text)
}

/// Makes the earlier side of each entry.
pub struct Counterparts {
    earlier: Earlier,
    /// The choices of the command line or of the editor, for the earlier side.
    flags: Settings,
    /// Entries with the same settings share their files.
    workspaces: Vec<(Settings, Workspace)>,
}

impl Counterparts {
    pub fn new(earlier: Earlier, flags: Settings) -> Counterparts {
        Counterparts { earlier, flags, workspaces: Vec::new() }
    }

    fn workspace(&mut self, settings: Settings, entry: &Entry) -> &Workspace {
        let known = self.workspaces.iter().position(|(own, _)| *own == settings);
        let index = known.unwrap_or_else(|| {
            let Earlier { today, root, renamed } = &self.earlier;
            let around =
                entry.folder_around.as_ref().map_or(root.clone(), |it| self.earlier.path_of(it));
            let mut workspace = new_workspace(settings.clone(), Vec::new()).within(around);
            if let Some((new, old)) = renamed.as_ref().filter(|_| today == root) {
                let bytes = Input::Bytes(files::read(old).unwrap_or_default());
                workspace.overlay(new, Some(workspace.parse(new, None, bytes)));
            }
            self.workspaces.push((settings, workspace));
            self.workspaces.len() - 1
        });
        &self.workspaces[index].1
    }

    /// What a run is given is today's on both sides: its parameters and its clock. The processor and the
    /// stages are those of the earlier `numpic.toml`, if that sets them.
    fn settings(&mut self, entry: &Entry, path: &Path) -> Settings {
        let config = self
            .workspace(Settings::default(), entry)
            .config(path.parent().unwrap_or(path))
            .unwrap_or_default();
        let (file, earlier) = (entry.root().file, &self.earlier);
        let (own, today) = (config.settings_for(path), file.config.settings_for(&file.path));
        let has_own_config =
            config.root.as_ref().is_some_and(|it| Some(it) != file.config.root.as_ref());
        let is_given = |stages: &&Arc<[InputPattern]>| {
            !has_own_config || stages.iter().any(|it| it.source == InputSource::Flag)
        };
        let Settings { parameters, now, max_steps, through, .. } = &file.settings;
        Settings {
            processor: self.flags.processor.or(today.processor.filter(|_| own.processor.is_none())),
            xpath: self.flags.xpath.or(today.xpath.filter(|_| own.xpath.is_none())),
            through: through
                .as_ref()
                .filter(is_given)
                .map(|all| all.iter().map(|it| earlier.stage(it)).collect()),
            parameters: parameters
                .iter()
                .map(|(name, it)| (name.clone(), earlier.parameter(it)))
                .collect(),
            now: *now,
            max_steps: *max_steps,
            ..Settings::default()
        }
    }

    /// The earlier program, and where its files are. `None` is for an entry that is new.
    pub fn of(&mut self, entry: &Entry) -> Result<Option<(Program, Earlier)>, String> {
        let (file, mut earlier) = (entry.root().file, self.earlier.clone());
        let mut path = if earlier.root == earlier.today {
            file.path.to_path_buf()
        } else {
            earlier.path_of(&file.path)
        };
        if !files::exists(&path) {
            let Some(other) = earlier.earlier_name(file) else { return Ok(None) };
            path = other;
            earlier.renamed = Some((file.path.to_path_buf(), path.clone()));
        }
        let settings = self.settings(entry, &path);
        let workspace = self.workspace(settings, entry);
        let old = workspace
            .file(&path)
            .map_err(|why| format!("its earlier version can't be read: {why}"))?;
        let mut entries =
            workspace.own_entries(&old).into_iter().skip(entry.root().slot.unit as usize);
        let old =
            entries.next().filter(|it| can_run(it) && it.root().host() == entry.root().host());
        let program =
            Program::new(old.ok_or("its earlier version is no file of the same kind")?, workspace);
        match &program.stages {
            Err((stage, _)) => {
                Err(format!("the earlier version has no stage {}", paths::display(&stage.text)))
            }
            Ok(_) => Ok(Some((program, earlier))),
        }
    }
}
