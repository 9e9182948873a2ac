//! Makes the earlier version of an entry, with its own modules, documents and stages.

use std::path::Path;
use std::sync::Arc;

use numpic_check::rules::new_workspace;
use numpic_model::document::Unsaved;
use numpic_model::files;
use numpic_model::project::encoding::text_at;
use numpic_model::project::{Entry, GivenValue, Input, InputPattern, InputSource, Settings, paths};
use numpic_model::workspace::Workspace;

use super::earlier::Earlier;
use crate::pipeline::path_of;
use crate::{Program, can_run};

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
            let around = self
                .earlier
                .path_of(&entry.folder_around.clone().unwrap_or_else(|| entry.project()));
            let mut workspace = new_workspace(settings.clone(), Vec::new()).within(around);
            if let Some((today, file)) = self.earlier.module() {
                let bytes = Input::Bytes(files::read(file).unwrap_or_default());
                workspace.overlay(today, Some(workspace.parse(today, None, bytes)));
            }
            self.workspaces.push((settings, workspace));
            self.workspaces.len() - 1
        });
        &self.workspaces[index].1
    }

    /// A parameter that names the earlier version of its document, if that has one.
    fn parameter(&self, value: &GivenValue) -> GivenValue {
        let path = self.earlier.path_of(&paths::canonical(&value.folder.join(&value.text)));
        match (files::is_file(&path), value.is_document) {
            (false, _) => value.clone(),
            (true, true) => GivenValue { text: path.to_string_lossy().into(), ..value.clone() },
            // Only its type tells whether the text is a path, so the text has to stay.
            (true, false) => {
                GivenValue { folder: self.earlier.path_of(&value.folder), ..value.clone() }
            }
        }
    }

    /// The earlier versions of today's stages. The earlier code has done without one that is new.
    fn stages(&self, today: &[InputPattern]) -> Arc<[InputPattern]> {
        let stage = |stage: &InputPattern| {
            let shared = || self.earlier.is_one_file().then(|| path_of(stage));
            Some(InputPattern {
                text: self.earlier.find(&path_of(stage)).or_else(shared)?,
                ..stage.clone()
            })
        };
        today.iter().filter_map(stage).collect()
    }

    /// What a run is given is today's on both sides: its parameters and its clock. The processor and the
    /// stages are those of the earlier `numpic.toml`, if that sets them.
    fn settings(&mut self, entry: &Entry, path: &Path) -> Settings {
        let config =
            self.workspace(Settings::default(), entry).config(path.parent().unwrap_or(path));
        let (config, file) = (config.unwrap_or_default(), entry.root().file);
        let own = if config.root == file.config.root {
            Settings::default()
        } else {
            config.settings_for(path)
        };
        let today = file.config.settings_for(&file.path);
        let is_given = |stages: &&[InputPattern]| {
            own.through.is_none() || stages.iter().any(|it| it.source == InputSource::Flag)
        };
        let Settings { parameters, now, max_steps, through, .. } = &file.settings;
        Settings {
            processor: self.flags.processor.or(today.processor.filter(|_| own.processor.is_none())),
            xpath: self.flags.xpath.or(today.xpath.filter(|_| own.xpath.is_none())),
            through: through.as_deref().filter(is_given).map(|all| self.stages(all)),
            parameters: parameters
                .iter()
                .map(|(name, it)| (name.clone(), self.parameter(it)))
                .collect(),
            now: *now,
            max_steps: *max_steps,
            ..Settings::default()
        }
    }

    /// The earlier program, and where its files are. `None` is for an entry that is new. The program reads
    /// the texts of `unsaved` where it reads files of today.
    pub fn of(
        &mut self,
        entry: &Entry,
        mut unsaved: Unsaved,
    ) -> Result<Option<(Program, Earlier)>, String> {
        let root = entry.root();
        let Some(path) = self.earlier.find(&root.file.path) else { return Ok(None) };
        let (earlier, settings) =
            (self.earlier.with_entry(&root.file.path, &path), self.settings(entry, &path));
        let workspace = self.workspace(settings, entry);
        let old = workspace
            .file(&path)
            .map_err(|why| format!("its earlier version can't be read: {why}"))?;
        let old = workspace.own_entries(&old).into_iter().nth(root.slot.unit as usize);
        let old = old.filter(|it| can_run(it) && it.root().host() == root.host());
        // A module may read itself, with `document('')`.
        unsaved.0.extend(
            earlier.module().and_then(|(today, file)| Some((today.clone(), text_at(file)?.into()))),
        );
        let program =
            Program::new(old.ok_or("its earlier version is no file of the same kind")?, workspace)
                .with_unsaved(unsaved);
        match &program.stages {
            Err((stage, reason)) => {
                Err(format!("its earlier stage {}: {reason}", paths::file_name(&stage.text)))
            }
            Ok(_) => Ok(Some((program, earlier))),
        }
    }
}
