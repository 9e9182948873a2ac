//! Runs the entries of open files on their inputs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::cancel::Cancel;
use numpic_base::limits;
use numpic_model::document::{NodeRef, Unsaved};
use numpic_model::files::Stamp;
use numpic_model::host::Host;
use numpic_model::project::{Entry, File, InputPattern, InputSource, paths};
use numpic_model::workspace::Workspace;

use super::{Choices, Memo, Rules, Shown, Subject, Values};
use crate::{
    Program, Proofs, distinct_entries, entries_for, input_patterns, jobs, may_take, prove,
    stages_of,
};

/// The documents and the folders that runs depend on, as they were.
pub type Reads = BTreeMap<PathBuf, Stamp>;

/// It works on the files as they were when it was made.
pub struct Runner {
    pub workspace: Workspace,
    pub unsaved: Unsaved,
    pub memo: Arc<Memo>,
    pub cancel: Cancel,
    programs: Vec<Arc<Program>>,
    /// The modules of an entry share them.
    values: Vec<Arc<Values>>,
    reads: Reads,
}

impl Runner {
    pub fn new(workspace: Workspace, unsaved: Unsaved, memo: Arc<Memo>, cancel: Cancel) -> Runner {
        let (programs, values, reads) = Default::default();
        Runner { workspace, unsaved, memo, cancel, programs, values, reads }
    }

    pub(super) fn note(&mut self, path: &Path) {
        self.reads.entry(path.into()).or_insert_with(|| self.memo.stamp(path));
    }

    pub(super) fn note_dtd(&mut self, input: &NodeRef) {
        input.dtd().into_iter().flat_map(|dtd| dtd.files()).for_each(|path| self.note(path));
    }

    /// All that its runs have looked at so far.
    pub fn reads(&mut self) -> Reads {
        let further = Vec::from_iter(self.programs.iter().flat_map(|it| it.documents()));
        further.iter().for_each(|path| self.note(path));
        self.reads.clone()
    }

    /// A new file in one of the folders may be an input too.
    fn expand(&mut self, pattern: &InputPattern) -> Result<Arc<[PathBuf]>, String> {
        if !pattern.is_remote() {
            self.note(&paths::canonical(&pattern.folder.join(pattern.start())));
        }
        self.memo.expand(pattern)
    }

    pub(super) fn program(&mut self, entry: &Arc<Entry>) -> Arc<Program> {
        if let Some(known) = self.programs.iter().find(|it| Arc::ptr_eq(it.entry(), entry)) {
            return known.clone();
        }
        let program = Program::new(entry.clone(), &self.workspace);
        self.programs.push(Arc::new(program.with_unsaved(self.unsaved.clone())));
        self.programs[self.programs.len() - 1].clone()
    }

    fn fits(&self, entry: &Entry, input: &Path) -> bool {
        let stages = stages_of(entry, &self.workspace).unwrap_or_default();
        may_take(
            stages.first().map_or(entry, |first| first),
            &self.memo.head(input, &self.unsaved).namespace,
        )
    }

    /// Whether an entry runs on a document that one of its patterns names.
    pub fn takes(&self, entry: &Entry, pattern: &InputPattern, input: &Path) -> bool {
        !matches!(pattern.source, InputSource::Config(..)) || self.fits(entry, input)
    }

    /// Whether `check` runs an entry on a document.
    pub fn is_configured(&self, entry: &Entry, input: &Path) -> bool {
        input_patterns(entry).iter().any(|pattern| {
            self.memo.expand(pattern).is_ok_and(|all| all.iter().any(|path| path == input))
                && self.takes(entry, pattern, input)
        })
    }

    /// The input that a file's values are for, and the entry that runs on it. Unless one is
    /// picked, that is the first that is named.
    pub fn choose(&mut self, subject: &Subject) -> Result<Option<(Arc<Entry>, PathBuf)>, String> {
        if let Some(input) = &subject.picked {
            let fitting = subject.entries.iter().find(|entry| self.fits(entry, input));
            let entry = fitting.or(subject.entries.first());
            return Ok(entry.map(|entry| (entry.clone(), input.clone())));
        }
        let mut complaint = None;
        for entry in &subject.entries {
            for pattern in input_patterns(entry) {
                let all = self.expand(&pattern).unwrap_or_else(|reason| {
                    complaint.get_or_insert(pattern.complaint("input", &reason, &pattern.folder));
                    Arc::new([])
                });
                if let Some(input) = all.iter().find(|it| self.takes(entry, &pattern, it)) {
                    return Ok(Some((entry.clone(), input.clone())));
                }
            }
        }
        complaint.map_or(Ok(None), Err)
    }

    fn run(&mut self, entry: &Arc<Entry>, path: &Path) -> Result<Arc<Values>, String> {
        let is_it = |it: &&Arc<Values>| Arc::ptr_eq(it.program.entry(), entry) && *it.path == *path;
        if let Some(known) = self.values.iter().find(is_it) {
            return Ok(known.clone());
        }
        self.note(path);
        let input = self.memo.tree(path, &self.unsaved);
        let input = input.map_err(|fault| fault.at(&paths::file_name(path)))?;
        self.note_dtd(&input);
        let values = Arc::new(Values {
            is_configured: self.is_configured(entry, path),
            is_fitting: self.fits(entry, path),
            ..Values::new(self.program(entry), input, path, &self.cancel)
        });
        self.values.push(values.clone());
        Ok(values)
    }

    pub fn show(&mut self, subject: &Subject) -> Shown {
        let run = self
            .choose(subject)
            .and_then(|chosen| chosen.map(|(entry, input)| self.run(&entry, &input)).transpose());
        run.map_or_else(Shown::Unusable, |values| values.map_or(Shown::NoInput, Shown::Values))
    }

    /// What `check` finds by running some entries.
    pub fn prove(&mut self, entries: &[Arc<Entry>]) -> Proofs {
        let entries = distinct_entries(entries);
        let programs = Vec::from_iter(entries.iter().map(|entry| self.program(entry)));
        for pattern in entries.iter().flat_map(|entry| input_patterns(entry)) {
            self.expand(&pattern).ok();
        }
        let (mut proofs, cancel) = (Proofs::default(), self.cancel.clone());
        for job in jobs(&programs).0.iter().take_while(|_| !cancel.is_set()) {
            job.path.ancestors().take(2).for_each(|path| self.note(path));
            let shown = self.values.iter().find(|values| *values.path == job.path);
            let read = || self.memo.tree_in_passing(&job.path, &self.unsaved);
            let input = shown.map_or_else(read, |it| Ok(it.input.clone()));
            let Ok(input) = input else { continue };
            self.note_dtd(&input);
            for program in job.takers(&programs, &input).into_iter().map(|it| &programs[it]) {
                proofs.add(&prove(program, job, &input, &cancel));
            }
        }
        proofs
    }

    /// The source files under a folder that format a value.
    pub fn formatting_files(&self, folder: &Path) -> Vec<Arc<File>> {
        let (listed, workspace) = (self.memo.files_under(folder), &self.workspace);
        let is_source = |path: &&PathBuf| {
            let config = path.parent().and_then(|it| workspace.config(it).ok()).unwrap_or_default();
            config.host_of(path).is_some() && !config.excludes(path)
        };
        let sources = listed.iter().filter(is_source).take(limits::SURVEYED_FILES);
        let files = sources.filter_map(|path| workspace.file(&paths::canonical(path)).ok());
        files.filter(|file| file.formatting_sites().next().is_some()).collect()
    }

    /// The entries of a `numpic.toml` above a document that have it as an input. Only files of some
    /// hosts are read.
    pub(super) fn configured_for(
        &self,
        input: &Path,
        is_wanted: impl Fn(Host) -> bool,
    ) -> Vec<Arc<Entry>> {
        let config = input.parent().and_then(|folder| self.workspace.config(folder).ok());
        let Some((config, root)) = config.as_ref().and_then(|it| Some((it, it.root.as_ref()?)))
        else {
            return Vec::new();
        };
        let names_it = |path: &&PathBuf| {
            let patterns = config
                .host_of(path)
                .filter(|host| is_wanted(*host))
                .and_then(|_| config.settings_for(path).inputs);
            let mut all = patterns.iter().flat_map(|all| all.iter());
            all.any(|it| self.memo.expand(it).is_ok_and(|all| all.iter().any(|it| it == input)))
        };
        let listed = self.memo.files_under(root);
        let sources = listed.iter().filter(names_it).filter(|path| !config.excludes(path));
        let sources = sources.take(limits::SURVEYED_FILES).take_while(|_| !self.cancel.is_set());
        let files = sources.filter_map(|path| self.workspace.file(&paths::canonical(path)).ok());
        files.flat_map(|file| entries_for(&file, &self.workspace)).collect()
    }

    /// The programs that run on a document: its rules, and those of the open files or else of the project.
    pub fn programs_on(
        &mut self,
        input: &Path,
        choices: &Choices,
        rules: Option<Arc<Rules>>,
    ) -> Vec<Arc<Program>> {
        let mut programs = self.rules_for(input, choices, rules).programs.clone();
        let mut entries = Vec::new();
        for subject in &choices.subjects {
            if subject.picked.as_deref() == Some(input) {
                entries.extend(self.choose(subject).ok().flatten().map(|(entry, _)| entry));
            }
            entries.extend(
                subject.configured.iter().filter(|it| self.is_configured(it, input)).cloned(),
            );
        }
        if entries.is_empty() {
            entries = self.configured_for(input, |host| host != Host::Schematron);
            entries.retain(|entry| self.is_configured(entry, input));
        }
        entries.retain(|entry| entry.root().host() != Host::Schematron);
        let others = distinct_entries(&entries).into_iter().take(limits::RUNS_ON_DOCUMENT);
        programs.extend(Vec::from_iter(others.map(|entry| self.program(entry))));
        programs
    }
}
