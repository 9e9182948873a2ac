//! Checks each open document that is no code with its Schematron rules. Of one without rules, the
//! pictures that stylesheets read are checked.
//!
//! The client keeps the diagnostics of the last text until the run on the new one has ended, so
//! that they do not flicker at each key.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::cancel::Cancel;
use numpic_base::text::{Span, collapse};
use numpic_model::document::Place;
use numpic_model::project::paths;
use numpic_run::TermRow;
use numpic_run::live::{Choices, Level, Problem, Reads, Rules, Runner, Validation};
use ropey::Rope;
use tokio::sync::watch;
use tokio::time::timeout;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::convert;
use super::documents::{Document, State};
use super::outgoing::Outgoing;
use super::queues::{self, Guard};
use super::snapshot::PATIENCE;
use super::worker::Jobs;

#[derive(Default)]
pub struct Validating {
    /// They are kept while only the document itself changes.
    rules: Option<Arc<Rules>>,
    /// The other files that the runs have looked at.
    pub reads: Reads,
    /// The run on the current text, once that has started. To drop it cancels the run.
    run: Option<(Guard, watch::Sender<Option<Arc<Validation>>>)>,
}

impl Validating {
    /// For an edit of the document itself.
    pub fn start_again(&mut self) {
        self.run = None;
    }

    /// Whether it has a run on the current text that has not ended.
    pub fn is_pending(&self) -> bool {
        self.run.as_ref().is_some_and(|(_, result)| result.borrow().is_none())
    }

    pub fn result(&self) -> Option<Arc<Validation>> {
        self.run.as_ref()?.1.borrow().clone()
    }

    /// Until its rules are known, any file may be among them.
    pub fn depends_on(&self, path: &Path) -> bool {
        self.rules.as_ref().map_or(self.is_pending(), |it| it.depend_on(path))
            || self.reads.contains_key(path)
    }
}

fn is_input(document: &Document) -> bool {
    document.file.is_none() && document.path.is_absolute()
}

/// The range of a span of a run, which has the text without its byte-order mark.
pub fn range_in(text: &Rope, span: Span) -> Range {
    convert::range(text, span.shifted(convert::mark_length(text)))
}

/// What the run for one document needs beside the files.
struct Order {
    uri: Url,
    path: PathBuf,
    /// Where the code for it is looked for.
    folder: PathBuf,
    choices: Choices,
    known: Option<Arc<Rules>>,
}

/// The worker takes a result only if no change has cancelled the run by then.
fn hand_over(mut runner: Runner, uri: Url, validation: Validation, jobs: &Jobs) {
    let (reads, cancel) = (runner.reads(), runner.cancel.clone());
    jobs.tell(move |state| {
        state.read_edits();
        if !cancel.is_set() {
            state.take_validation(&uri, validation, reads);
        }
    })
}

fn validate(mut runner: Runner, Order { uri, path, folder, choices, known }: Order, jobs: Jobs) {
    let cancel = runner.cancel.clone();
    if cancel.is_set() {
        return;
    }
    let rules = runner.rules_for(&path, &choices, known);
    let mut validation = runner.validate(&path, rules.clone());
    if rules.programs.is_empty() {
        // The search for the code that reads a document must not hold up the rules of another.
        return queues::SURVEYS.start(move || {
            if !cancel.is_set() {
                validation.problems.extend(runner.check_pictures(&path, &folder));
                hand_over(runner, uri, validation, &jobs);
            }
        });
    }
    let unsaved = validation.lacks_footprints.then(|| runner.unsaved.clone());
    hand_over(runner, uri, validation, &jobs);
    if let Some(unsaved) = unsaved {
        rules.note_footprints(|| unsaved.read(&path).ok(), &cancel);
    }
}

impl State {
    /// Drops the rules and the results of some documents.
    pub fn forget_rules(&mut self, is_stale: impl Fn(&Document) -> bool) {
        for document in self.documents.values_mut().filter(|it| is_stale(it)) {
            let old = std::mem::take(&mut document.validating);
            self.findings_changed |= old.result().is_some_and(|it| !it.problems.is_empty());
        }
    }

    pub fn choices(&mut self) -> Choices {
        self.follow();
        let following = self.documents.values().flat_map(|document| &document.following);
        Choices {
            subjects: following.map(|it| it.subject.clone()).collect(),
            picks: self.live.picks.clone(),
        }
    }

    /// Starts a run for each input that lacks one.
    pub fn start_validations(&mut self) {
        let lacks_run =
            |document: &&Document| is_input(document) && document.validating.run.is_none();
        for uri in
            Vec::from_iter(self.documents.values().filter(lacks_run).map(|it| it.uri.clone()))
        {
            let (cancel, choices, jobs) = (Cancel::new(), self.choices(), self.jobs.clone());
            let runner = self.runner(cancel.clone());
            let Some(document) = self.documents.get_mut(&uri) else { continue };
            document.validating.run = Some((Guard(cancel.clone()), watch::Sender::new(None)));
            let (path, known) = (document.path.clone(), document.validating.rules.clone());
            let folder = self.folder_around(&path);
            let order = Order { uri, path, folder, choices, known };
            queues::VALIDATIONS.start(move || validate(runner, order, jobs));
        }
    }

    fn take_validation(&mut self, uri: &Url, validation: Validation, reads: Reads) {
        let Some(Document { validating, is_due, .. }) = self.documents.get_mut(uri) else { return };
        let Some((_, result)) = &validating.run else { return };
        let has_news = !validation.rules.programs.is_empty() || !validation.problems.is_empty();
        self.findings_changed |= has_news && result.receiver_count() == 0;
        (validating.rules, *is_due) = (Some(validation.rules.clone()), true);
        validating.reads.extend(reads);
        result.send_replace(Some(Arc::new(validation)));
        if has_news && self.client.refreshes_code_lenses {
            self.send(Outgoing::RefreshCodeLenses);
        }
    }

    /// The diagnostic for each of some problems of a document.
    pub fn of_problems<'p>(
        &self,
        document: &Document,
        all: impl Iterator<Item = &'p Problem>,
    ) -> Vec<Diagnostic> {
        let mut assertions = foldhash::HashMap::default();
        let diagnostic = |problem: &Problem| {
            let range = range_in(&document.text, problem.span);
            let term = |row: &TermRow| {
                let own = row.places.iter().find(|place| *place.path == *document.path);
                let start = own.map_or(range.start, |place| self.position_of(place));
                let other =
                    |it: &Place| (*it.path != *document.path).then(|| paths::file_name(&it.path));
                DiagnosticRelatedInformation {
                    location: Location::new(document.uri.clone(), Range::new(start, start)),
                    message: collapse(&format!("{} {}", row.figures(), row.words(other))),
                }
            };
            let code = problem.code.as_ref().and_then(|(code, words)| {
                let location =
                    assertions.entry(code.clone()).or_insert_with(|| self.locate(code)).clone()?;
                Some(DiagnosticRelatedInformation { location, message: words.to_string() })
            });
            let related = Vec::from_iter(problem.terms.iter().map(term).chain(code));
            Diagnostic {
                range,
                severity: Some(match problem.level {
                    Level::Error => DiagnosticSeverity::ERROR,
                    Level::Warning => DiagnosticSeverity::WARNING,
                    Level::Hint => DiagnosticSeverity::HINT,
                    Level::Information => DiagnosticSeverity::INFORMATION,
                }),
                code: problem.id.clone().map(NumberOrString::String),
                source: Some("numpic".into()),
                message: problem.lines.join("\n"),
                related_information: (self.client.related_information && !related.is_empty())
                    .then_some(related),
                ..Default::default()
            }
        };
        all.map(diagnostic).collect()
    }

    /// The folder in which the schemas and the code for a document are looked for.
    pub fn folder_around(&self, path: &Path) -> PathBuf {
        let roots =
            self.roots.iter().map(super::uris::path_of).filter(|root| path.starts_with(root));
        roots.max().unwrap_or_else(|| path.parent().unwrap_or(path).into())
    }
}

/// Waits a little for the run on the current text of a document, if that is an input.
pub async fn wait_for(jobs: &Jobs, uri: &Url) -> Result<()> {
    let uri = uri.clone();
    let start = move |state: &mut State| {
        state.start_validations();
        Ok(state.documents.get(&uri).and_then(|it| Some(it.validating.run.as_ref()?.1.subscribe())))
    };
    if let Some(mut result) = jobs.ask(start).await? {
        timeout(PATIENCE, result.wait_for(Option::is_some)).await.ok();
    }
    Ok(())
}
