//! Finds the Schematron schemas that an open document is checked with.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use numpic_base::limits;
use numpic_base::text::quoted;
use numpic_model::host::Host;
use numpic_model::project::{Entry, paths};

use super::repeating::Footprints;
use super::xml_model::XmlModel;
use super::{Pick, Runner, Subject};
use crate::{Program, Wants, can_run, distinct_entries, may_take};

/// What an editor knows, beside the files, about which code runs on which document.
#[derive(Clone, Default)]
pub struct Choices {
    /// Those of the open files.
    pub subjects: Vec<Subject>,
    pub picks: Vec<Pick>,
}

/// The schemas for one document. They are kept while the user edits it.
#[derive(Default)]
pub struct Rules {
    pub programs: Vec<Arc<Program>>,
    /// Whether the user has picked one of them in the editor.
    pub is_picked: bool,
    /// The index of each `xml-model` instruction that can't be followed, and why.
    pub(super) lost: Vec<(usize, String)>,
    /// What they were chosen by: the namespace of the root element, and the instructions.
    namespace: String,
    models: Vec<XmlModel>,
    pub(super) footprints: Mutex<Option<Arc<Footprints>>>,
}

fn is_schema(entry: &Entry) -> bool {
    entry.root().host() == Host::Schematron && can_run(entry)
}

impl Rules {
    /// Whether a change to a file may change what they say.
    pub fn depend_on(&self, path: &Path) -> bool {
        self.programs.iter().any(|program| {
            program.context().file(path).is_some()
                || program.documents().iter().any(|it| it == path)
        })
    }
}

impl Runner {
    fn schemas_in(&self, path: &Path) -> Result<Vec<Arc<Entry>>, String> {
        let mut entries = self.workspace.own_entries(&self.workspace.file(path)?);
        entries.retain(|entry| is_schema(entry));
        if entries.is_empty() {
            Err("it is no whole Schematron schema".into())
        } else {
            Ok(entries)
        }
    }

    fn named_by(&mut self, model: &XmlModel, input: &Path) -> Result<Vec<Arc<Program>>, String> {
        let path =
            self.workspace.catalog(input.parent().unwrap_or(input)).locate(input, &[], &model.href);
        let path =
            paths::canonical(&path.ok_or("it is no local file, and numpic downloads nothing")?);
        self.note(&path);
        let program = |entry| {
            let program = Program::new(entry, &self.workspace).with_unsaved(self.unsaved.clone());
            Arc::new(match &model.phase {
                Some(phase) => program.in_phase(phase, &self.workspace),
                None => program,
            })
        };
        Ok(self.schemas_in(&path)?.into_iter().map(program).collect())
    }

    /// Those that `numpic.toml`, a comment, an `xml-model` instruction or the user names for a
    /// document. `known` are those for an earlier text of it.
    pub fn rules_for(
        &mut self,
        input: &Path,
        choices: &Choices,
        known: Option<Arc<Rules>>,
    ) -> Arc<Rules> {
        let head = self.memo.head(input, &self.unsaved);
        let names = |all: &[XmlModel]| {
            Vec::from_iter(all.iter().map(|it| (it.href.clone(), it.phase.clone())))
        };
        let still_holds = |it: &Arc<Rules>| {
            it.namespace == head.namespace && names(&it.models) == names(&head.models)
        };
        if let Some(known) = known.filter(still_holds) {
            return known;
        }
        let mut rules = Rules {
            namespace: head.namespace.clone(),
            models: head.models.clone(),
            ..Rules::default()
        };
        for (index, model) in head.models.iter().enumerate().take(limits::RUNS_ON_DOCUMENT) {
            match self.named_by(model, input) {
                Ok(programs) => rules.programs.extend(programs),
                Err(why) => rules.lost.push((
                    index,
                    format!("the rules {} are not checked: {why}", quoted(&model.href)),
                )),
            }
        }
        let mut entries = self.configured_for(input, |host| host == Host::Schematron);
        entries.extend(choices.subjects.iter().flat_map(|it| it.configured.clone()));
        entries.retain(|entry| is_schema(entry) && self.is_configured(entry, input));
        for root in choices.picks.iter().flat_map(|pick| pick.roots_on(input)) {
            let picked = self.schemas_in(root).unwrap_or_default();
            rules.is_picked |= !picked.is_empty();
            entries.extend(picked);
        }
        entries.retain(|entry| rules.programs.iter().all(|it| !it.file().is(entry.root().file)));
        let others = distinct_entries(&entries).into_iter().take(limits::RUNS_ON_DOCUMENT);
        rules.programs.extend(Vec::from_iter(others.map(|entry| self.program(entry))));
        Arc::new(rules)
    }

    /// The schemas under a folder that check something in a document, the nearest first.
    pub fn fitting_schemas(&self, input: &Path, folder: &Path) -> Arc<[PathBuf]> {
        if let Some(known) = self.memo.fitting_schemas.peek(input) {
            return known;
        }
        let namespace = self.memo.head(input, &self.unsaved).namespace.clone();
        let listed = self.memo.files_under(folder);
        let mut all =
            Vec::from_iter(listed.iter().filter(|it| Host::of_path(it) == Some(Host::Schematron)));
        all.sort_by_key(|path| paths::relative(path, input).matches('/').count());
        let candidates = (all.into_iter().take(limits::SURVEYED_FILES))
            .flat_map(|path| self.schemas_in(&paths::canonical(path)).unwrap_or_default())
            .filter(|entry| may_take(entry, &namespace));
        let mut fitting = Vec::new();
        for entry in candidates.take(limits::RUNS_ON_DOCUMENT) {
            // A document that is half typed is tried again later.
            let Ok(tree) = self.memo.tree(input, &self.unsaved) else { return Arc::new([]) };
            let wants = Wants { steps: Some(limits::OFFERING_STEPS), ..Wants::default() };
            let program = Program::new(entry, &self.workspace);
            let report = program.run(Some(&tree), program.processors()[0], &wants);
            fitting.extend((report.decided > 0).then(|| program.file().path.to_path_buf()));
        }
        self.memo.fitting_schemas.get(input, || fitting.into())
    }
}
