//! The open documents, and the workspace that they are laid over.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_check::rules::{self, new_workspace};
use numpic_ide::View;
use numpic_model::files::{Stamp, stamp};
use numpic_model::host::{Host, Substance};
use numpic_model::project::config::ConfigError;
use numpic_model::project::{Context, File, Input};
use numpic_model::workspace::Workspace;
use numpic_run::live::Subject;
use ropey::Rope;
use tokio::sync::{mpsc, oneshot};
use tower_lsp::lsp_types::*;

use super::capabilities::Client;
use super::convert;
use super::following::{Following, Live};
use super::outgoing::{Outgoing, Progress};
use super::probing::Probing;
use super::settings::{EditorSettings, Source};
use super::uris::{path_of, spelling_of};
use super::validating::Validating;
use super::worker::Jobs;

pub struct Document {
    pub uri: Url,
    pub path: PathBuf,
    pub version: i32,
    pub text: Rope,
    /// What the client's language id says.
    host: Option<Host>,
    /// Whether the workspace has yet to see the text.
    pub is_edited: bool,
    pub file: Option<Arc<File>>,
    /// The findings, if they are current.
    pub findings: Option<Arc<[rules::Diagnostic]>>,
    pub memory: Option<rules::Memory>,
    /// The files that the findings were computed with.
    pub depends_on: Vec<Arc<Path>>,
    /// The documents that they have looked for pictures in, as those then were.
    pub consulted: Vec<(PathBuf, Stamp)>,
    /// What the client has been sent, with its version.
    pub published: Option<(i32, Vec<Diagnostic>)>,
    pub is_due: bool,
    /// Its runs, if they are for the current text.
    pub following: Option<Following>,
    /// The runs of rules on it, if it is no code.
    pub validating: Validating,
}

impl Document {
    pub fn proofs(&self) -> Option<&numpic_run::Proofs> {
        self.following.as_ref()?.proofs.as_deref()
    }
}

pub struct State {
    pub client: Client,
    pub settings: EditorSettings,
    settings_source: Source,
    /// What the client started the server with.
    pub initial_settings: serde_json::Value,
    pub workspace: Workspace,
    pub documents: BTreeMap<Url, Document>,
    pub roots: Vec<Url>,
    /// The document that was touched last, whose diagnostics come first.
    pub latest: Option<Url>,
    /// Each with the URI that it was published for.
    pub config_errors: Vec<(ConfigError, Url)>,
    /// Whether the user knows that a search for importers has reached its limit.
    pub told_of_cut_search: bool,
    /// Whether what the client shows for documents that it did not edit may be out of date.
    pub others_changed: bool,
    /// The same for only their findings.
    pub findings_changed: bool,
    pub live: Live,
    pub probing: Probing,
    /// Files that were replaced, which are freed once the client has its answers.
    pub retired: Vec<Arc<File>>,
    /// The worker's own queue.
    pub jobs: Jobs,
    outbox: mpsc::UnboundedSender<Outgoing>,
}

impl State {
    pub fn new(jobs: Jobs, outbox: mpsc::UnboundedSender<Outgoing>) -> State {
        let (client, settings, documents, roots, latest, config_errors, others_changed, retired) =
            Default::default();
        let workspace = new_workspace(Default::default(), Vec::new());
        let (settings_source, initial_settings, told_of_cut_search) = Default::default();
        State {
            client,
            settings,
            settings_source,
            initial_settings,
            told_of_cut_search,
            workspace,
            documents,
            roots,
            latest,
            config_errors,
            others_changed,
            findings_changed: false,
            live: Live::default(),
            probing: Probing::default(),
            retired,
            jobs,
            outbox,
        }
    }

    pub fn send(&self, message: Outgoing) {
        self.outbox.send(message).ok();
    }

    /// An empty answer takes back only what an earlier answer gave.
    pub fn take_fetched(&mut self, value: &serde_json::Value) {
        if EditorSettings::are_in(value) {
            self.configure(value, Source::Fetched);
        } else if self.settings_source == Source::Fetched {
            self.configure(&self.initial_settings.clone(), Source::Told);
        }
    }

    pub fn configure(&mut self, value: &serde_json::Value, source: Source) {
        self.settings_source = source;
        let (settings, faults) = EditorSettings::read(value);
        faults.into_iter().for_each(|fault| self.send(Outgoing::Warning(fault)));
        if settings != self.settings {
            self.settings = settings;
            self.start_over();
        }
    }

    /// For new settings or new roots.
    pub fn start_over(&mut self) {
        let roots = self.roots.iter().map(path_of).filter(|path| path.is_absolute());
        self.workspace = new_workspace(self.settings.common.clone(), roots.collect());
        self.reread_all();
    }

    pub fn index(&self) {
        let (_running, finished) = oneshot::channel();
        if self.client.shows_progress {
            let (token, title) = ("numpic/indexing".into(), "Indexing imports".into());
            self.send(Outgoing::Progress(Progress { token, title, tried: None, finished }));
        }
        self.workspace.index_roots();
    }

    /// For changes on disk.
    pub fn refresh(&mut self, changed: &[PathBuf]) {
        changed.iter().for_each(|path| self.workspace.forget(path));
        self.workspace.refresh();
        self.reread_all();
    }

    /// Looks at the disk for the changes that the client does not report.
    pub fn poll(&mut self) {
        let mut changed = self.workspace.changed_on_disk(self.client.watches_files);
        for (path, known) in self.documents.values_mut().flat_map(|it| &mut it.consulted) {
            if std::mem::replace(known, stamp(path)) != *known {
                changed.push(path.clone());
            }
        }
        if !changed.is_empty() || self.live.committed.has_new_commit() {
            self.refresh(&changed);
        }
        self.forget_documents(&self.changed_documents());
    }

    /// Tells the workspace by which paths the open documents know a file.
    fn respell(&mut self, path: &Path) {
        let open = self.documents.values().filter(|document| document.path == path);
        self.workspace
            .set_spellings(path, open.filter_map(|document| spelling_of(&document.uri)).collect());
    }

    fn reread_all(&mut self) {
        (self.live.memo, self.live.habits, self.live.committed) = Default::default();
        self.forget_rules(|_| true);
        self.documents.values_mut().for_each(|document| document.is_edited = true);
        self.others_changed |= !self.documents.is_empty();
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let host = match item.language_id.to_lowercase().as_str() {
            "xquery" => Some(Host::XQuery),
            "xpath" => Some(Host::XPath),
            "xsl" | "xslt" | "xml" | "schematron" | "html" | "xhtml" => Some(Host::Xslt),
            _ => None,
        };
        if !self.client.watches_files {
            self.refresh(&[]);
        }
        let (file, findings, depends_on, published) = Default::default();
        let (path, text) = (path_of(&item.uri), Rope::from_str(&item.text));
        let document = Document {
            uri: item.uri.clone(),
            path,
            version: item.version,
            text,
            host,
            is_edited: true,
            file,
            findings,
            memory: None,
            depends_on,
            consulted: Vec::new(),
            published,
            is_due: true,
            following: None,
            validating: Validating::default(),
        };
        // The client may open a document again that it has not closed.
        self.unfollow(|old, _| old.uri == item.uri);
        self.documents.insert(item.uri.clone(), document);
        self.latest = Some(item.uri);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(document) = self.documents.get_mut(&params.text_document.uri) else { return };
        for change in params.content_changes {
            let Some(range) = change.range else {
                document.text = Rope::from_str(&change.text);
                continue;
            };
            let (start, end) = (
                convert::char_index(&document.text, range.start),
                convert::char_index(&document.text, range.end),
            );
            document.text.remove(start.min(end)..start.max(end));
            document.text.insert(start.min(end), &change.text);
        }
        (document.version, document.is_edited) = (params.text_document.version, true);
        let path = document.path.clone();
        self.forget_probe_of(&path);
        self.latest = Some(params.text_document.uri);
    }

    pub fn close(&mut self, uri: &Url) {
        self.unfollow(|document, _| document.uri == *uri);
        let Some(document) = self.documents.remove(uri) else { return };
        self.unfollow_readers(&document.path, document.file.is_some());
        self.respell(&document.path);
        self.workspace.overlay(&document.path, None);
        self.retired.extend(document.file);
        self.documents
            .values_mut()
            .filter(|other| other.path == document.path)
            .for_each(|other| other.is_edited = true);
        self.invalidate(&document.path);
        if !self.client.pulls_diagnostics {
            self.send(Outgoing::Diagnostics(document.uri, Vec::new(), None));
        }
    }

    /// Marks the documents that had a file in their context, or have it now.
    fn invalidate(&mut self, changed: &Path) {
        let mut marked = Vec::new();
        for document in self
            .documents
            .values_mut()
            .filter(|document| document.findings.is_some() && !document.is_edited)
        {
            let has_it_now = || {
                document
                    .file
                    .as_ref()
                    .is_some_and(|file| self.workspace.context(file).file(changed).is_some())
            };
            if document.depends_on.iter().any(|path| **path == *changed) || has_it_now() {
                (document.findings, document.is_due, self.others_changed) = (None, true, true);
                marked.push(document.uri.clone());
            }
        }
        self.unfollow(|document, _| marked.contains(&document.uri));
    }

    /// Parses the documents that have been edited.
    pub fn read_edits(&mut self) {
        let edited = self.documents.values().filter(|document| document.is_edited);
        let edited = Vec::from_iter(edited.map(|it| (it.path.clone(), it.file.is_some())));
        self.unfollow(|document, _| document.is_edited);
        edited.iter().for_each(|(path, is_code)| self.unfollow_readers(path, *is_code));
        let (mut changed, mut has_schema) = (Vec::new(), false);
        for document in self.documents.values_mut().filter(|document| document.is_edited) {
            (document.is_edited, document.findings, document.is_due) = (false, None, true);
            document.validating.start_again();
            let earlier = document.file.take();
            self.retired.extend(earlier.clone());
            let mut text = String::from(&document.text);
            // Spaces of the same length keep every offset. None may stand before an XML
            // declaration.
            if text
                .strip_prefix("\u{FEFF}<?xml")
                .is_some_and(|rest| rest.starts_with(numpic_base::text::is_space))
            {
                text.replace_range(..8, "<?xml   ");
            } else if text.starts_with('\u{FEFF}') {
                text.replace_range(..3, "   ");
            }
            let config = document
                .path
                .parent()
                .filter(|folder| folder.is_absolute())
                .and_then(|folder| self.workspace.config(folder).ok())
                .unwrap_or_default();
            let (by_name, is_markup) =
                (config.host_of(&document.path), document.host == Some(Host::Xslt));
            // Any XML file may be a stylesheet, but most are not.
            if by_name.is_none()
                && (is_markup || document.host.is_none())
                && !(text.contains("1999/XSL/Transform")
                    || numpic_model::host::names_vocabulary(text.as_bytes()))
            {
                continue;
            }
            let input = match &earlier {
                Some(earlier) => Input::Edit(earlier, text),
                None => Input::Text(text),
            };
            let file = self.workspace.parse(&document.path, by_name.or(document.host), input);
            if by_name.is_none()
                && file.module.substance == Substance::OtherXml
                && file.module.problems.is_empty()
            {
                self.workspace.overlay(&document.path, None);
                continue;
            }
            // A schema may have begun to name an open document as its input.
            has_schema |= file.module.host == Host::Schematron;
            document.file = Some(file.clone());
            self.workspace.overlay(&document.path, Some(file));
            changed.push(document.path.clone());
        }
        self.forget_rules(|_| has_schema);
        changed.iter().for_each(|path| self.respell(path));
        changed.iter().for_each(|path| self.invalidate(path));
    }

    pub fn context(&self, uri: &Url) -> Option<(&Document, &Arc<File>, Arc<Context>)> {
        let document = self.documents.get(uri)?;
        let file = document.file.as_ref()?;
        Some((document, file, self.workspace.context(file)))
    }

    /// What runs for an open file.
    pub fn subject(&mut self, uri: &Url) -> Option<Subject> {
        self.follow();
        Some(self.documents.get(uri)?.following.as_ref()?.subject.clone())
    }

    /// Answers a question about an open document.
    pub fn view<T>(&self, uri: &Url, answer: impl FnOnce(&View, &Rope) -> Option<T>) -> Option<T> {
        let (document, file, context) = self.context(uri)?;
        answer(&View::new(file, &context), &document.text)
    }
}
