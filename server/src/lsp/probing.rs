//! The latest probe. Its findings are no diagnostics, since `check` does not have them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use numpic_base::cancel::Cancel;
use numpic_check::rules::Diagnostic;
use numpic_model::files::stamp;
use numpic_model::project::{File, paths};
use numpic_run::live::{self, ProbeReport, Reads};
use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Location, Url};

use super::documents::State;
use super::outgoing::{Outgoing, Progress};
use super::queues::{self, Guard};
use super::requests::refusal;
use super::scratch;
use super::worker::Jobs;

#[derive(Default)]
pub struct Probing {
    /// How many have been started.
    count: usize,
    cancel: Cancel,
    /// The code that it has run.
    files: Vec<Arc<File>>,
    inputs: Vec<PathBuf>,
    schemas: Reads,
    findings: Vec<(Diagnostic, Finding)>,
}

/// The argument of `numpic.openWitness`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Finding {
    pub location: Location,
    pub rule: String,
    pub message: String,
    pub input: Url,
    pub witness: Url,
}

#[derive(Serialize)]
pub struct Outcome {
    pub summary: String,
    pub findings: Vec<Finding>,
}

impl Probing {
    fn token(&self) -> String {
        format!("numpic/probe/{}", self.count)
    }

    pub fn cancel(&self, token: &str) {
        if token == self.token() {
            self.cancel.set();
        }
    }
}

impl State {
    /// An edit of its code, of an input or of a schema ends a probe, and takes its findings away.
    pub fn forget_probe_of(&mut self, edited: &Path) {
        let Probing { files, inputs, schemas, .. } = &self.probing;
        let is_document = inputs.iter().chain(schemas.keys()).any(|it| it == edited);
        if is_document || files.iter().any(|it| *it.path == *edited) {
            self.forget_probe();
        }
    }

    /// A schema that has changed on disk may no longer allow the witnesses.
    pub fn forget_probe_of_changed_schema(&mut self) {
        if self.probing.schemas.iter().any(|(path, known)| stamp(path) != *known) {
            self.forget_probe();
        }
    }

    fn forget_probe(&mut self) {
        let blank = Probing { count: self.probing.count, ..Probing::default() };
        let old = std::mem::replace(&mut self.probing, blank);
        old.cancel.set();
        if !old.findings.is_empty() {
            self.refresh_views();
        }
    }

    /// Those in a file, unless the code or the list of its schemas has changed on disk.
    pub fn probed(&self, path: &Path) -> Vec<(Diagnostic, Finding)> {
        let Probing { files, findings, .. } = &self.probing;
        let schemas = |file: &File| {
            let all = file.settings.schemas.iter().flat_map(|all| all.iter());
            Vec::from_iter(all.map(|pattern| pattern.folder.join(&pattern.text)))
        };
        let is_same = |old: &Arc<File>| {
            let new = self.workspace.file(&old.path);
            new.is_ok_and(|new| new.text == old.text && schemas(&new) == schemas(old))
        };
        let own = findings.iter().filter(|(finding, _)| *finding.location.path == *path);
        let own = Vec::from_iter(own.cloned());
        if own.is_empty() || files.iter().all(is_same) { own } else { Vec::new() }
    }

    fn start_probe(
        &mut self,
        uri: &Url,
    ) -> Result<(Guard, impl Future<Output = Option<ProbeReport>> + use<>)> {
        let subject = self.subject(uri).filter(|subject| !subject.entries.is_empty());
        let subject =
            subject.ok_or_else(|| refusal("there is no input to change; choose one first"))?;
        self.forget_probe();
        let (cancel, members) = (Cancel::new(), subject.entries.iter().flat_map(|it| &it.members));
        self.probing = Probing {
            count: self.probing.count + 1,
            cancel: cancel.clone(),
            files: members.map(|member| member.file.clone()).collect(),
            // Which of them it reads is known only at its end.
            inputs: self
                .documents
                .values()
                .filter(|it| it.file.is_none())
                .map(|it| it.path.clone())
                .collect(),
            ..Probing::default()
        };
        let ((running, finished), tried) = (oneshot::channel(), Arc::new(AtomicUsize::new(0)));
        if self.client.shows_progress {
            let title = format!("Probing {}", paths::file_name(&subject.file.path));
            let (token, tried) = (self.probing.token(), Some(tried.clone()));
            self.send(Outgoing::Progress(Progress { token, title, tried, finished }));
        }
        let mut runner = self.runner(cancel.clone());
        let work = move || {
            let _running = running;
            let advance = || {
                tried.fetch_add(1, Ordering::Relaxed);
            };
            queues::on_all_cores(move || live::probe(&mut runner, &subject, &advance))
        };
        let probe = queues::PROBES.ask(work);
        Ok((Guard(cancel), async { probe.await.flatten() }))
    }

    fn with_witness(
        &self,
        index: usize,
        finding: &Diagnostic,
    ) -> std::result::Result<Finding, String> {
        let witness = finding.witness.as_ref().ok_or("it is lost")?;
        let bytes = witness.bytes.as_ref().ok_or("the encoding of its input lacks a character")?;
        let stem = witness.input.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{stem:.50}-witness-{}-{}.xml", self.probing.count, index + 1);
        let path = scratch::file(&name, || bytes.clone()).map_err(|it| paths::describe(&it))?;
        let finding = || {
            Some(Finding {
                location: self.locate(&finding.location)?,
                rule: finding.rule.name.into(),
                message: finding.message.clone(),
                input: self.uri_of(&witness.input)?,
                witness: Url::from_file_path(path).ok()?,
            })
        };
        finding().ok_or("a file is gone".into())
    }

    fn take_probe(&mut self, probe: ProbeReport) -> Result<Outcome> {
        let (summary, mut findings) = (probe.summary(), Vec::new());
        for (index, diagnostic) in probe.findings.into_iter().enumerate() {
            let finding = self.with_witness(index, &diagnostic);
            let finding =
                finding.map_err(|it| refusal(format!("a witness can't be written: {it}")))?;
            findings.push((diagnostic, finding));
        }
        let outcome =
            Outcome { summary, findings: findings.iter().map(|it| it.1.clone()).collect() };
        (self.probing.findings, self.probing.inputs) = (findings, probe.inputs);
        self.probing.schemas = probe.schemas;
        self.refresh_views();
        Ok(outcome)
    }
}

pub async fn probe(jobs: &Jobs, uri: Url) -> Result<Outcome> {
    let (guard, probe) = jobs.ask(move |state| state.start_probe(&uri)).await?;
    let (probe, cancel) = (probe.await, guard.0.clone());
    let end = move |state: &mut State| match probe {
        _ if cancel.is_set() => Err(Error::request_cancelled()),
        Some(probe) => state.take_probe(probe),
        None => Err(refusal("the probe has failed, which is a bug in numpic")),
    };
    jobs.ask(end).await
}
