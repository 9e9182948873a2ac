//! Keeps the client's diagnostics current.

use std::path::PathBuf;
use std::sync::Arc;

use numpic_base::value::Code;
use numpic_check::rules;
use numpic_model::document::Place;
use numpic_model::files::stamp;
use numpic_model::project::config::ConfigError;
use ropey::Rope;
use serde_json::json;
use tower_lsp::lsp_types::*;

use super::convert;
use super::documents::State;
use super::outgoing::Outgoing;
use super::scratch;

/// The page of a rule. It is a local file, so that it needs no network and fits this version.
pub fn page_file(rule: &rules::Rule) -> Option<PathBuf> {
    scratch::file(&format!("{}.md", rule.name), || rule.page("#").into_bytes()).ok()
}

fn page(rule: &rules::Rule) -> Option<CodeDescription> {
    Some(CodeDescription { href: Url::from_file_path(page_file(rule)?).ok()? })
}

impl State {
    /// The findings of a document. A file that `exclude` names has none, as on the command line.
    pub fn findings(&mut self, uri: &Url) -> Arc<[rules::Diagnostic]> {
        if let Some(known) = self.documents.get(uri).and_then(|document| document.findings.clone())
        {
            return known;
        }
        let mut memory = self.documents.get_mut(uri).and_then(|document| document.memory.take());
        let (found, depends_on, consulted): (Arc<[_]>, _, _) =
            match self.context(uri).filter(|(_, file, _)| !file.config.excludes(&file.path)) {
                Some((document, file, context)) => (
                    rules::diagnostics_again(
                        file,
                        &context,
                        &mut memory,
                        document.proofs().map_or(Vec::new(), |it| it.findings(&file.path)),
                    )
                    .into(),
                    context.files().map(|file| file.path.clone()).collect(),
                    context.consulted().iter().map(|path| (path.clone(), stamp(path))).collect(),
                ),
                None => Default::default(),
            };
        if let Some(document) = self.documents.get_mut(uri) {
            (document.findings, document.depends_on, document.memory) =
                (Some(found.clone()), depends_on, memory);
            document.consulted = consulted;
        }
        found
    }

    pub fn diagnostic(&self, text: &Rope, finding: &rules::Diagnostic) -> Diagnostic {
        let related = |(location, message): &(_, String)| {
            Some(DiagnosticRelatedInformation {
                location: self.locate(location)?,
                message: message.clone(),
            })
        };
        let in_document = |(place, message): &(Place, String)| {
            let start = self.position_of(place);
            let location = Location::new(self.uri_of(&place.path)?, Range::new(start, start));
            Some(DiagnosticRelatedInformation { location, message: message.clone() })
        };
        let in_documents = finding.in_documents.iter().filter_map(in_document);
        let related =
            Vec::from_iter(in_documents.chain(finding.related.iter().filter_map(related)));
        Diagnostic {
            range: convert::range(text, finding.location.span),
            severity: Some(
                [DiagnosticSeverity::ERROR, DiagnosticSeverity::WARNING, DiagnosticSeverity::HINT]
                    [finding.severity as usize],
            ),
            code: Some(NumberOrString::String(
                finding.code.map_or(finding.rule.name, Code::name).into(),
            )),
            code_description: self.client.links_codes.then(|| page(finding.rule)).flatten(),
            source: Some("numpic".into()),
            message: finding.message.clone(),
            related_information: (self.client.related_information && !related.is_empty())
                .then_some(related),
            data: Some(json!({"rule": finding.rule.name})),
            ..Default::default()
        }
    }

    pub fn diagnostics(&mut self, uri: &Url) -> Vec<Diagnostic> {
        let findings = self.findings(uri);
        let Some(document) = self.documents.get(uri) else { return Vec::new() };
        let mut all = Vec::from_iter(findings.iter().map(|it| self.diagnostic(&document.text, it)));
        if let Some(validation) = document.validating.result() {
            all.extend(self.of_problems(document, validation.problems.iter()));
        }
        all
    }

    /// Does one piece of the work that no request waits for, and tells whether there may be more.
    pub fn catch_up(&mut self) -> bool {
        self.read_edits();
        self.start_validations();
        let due = self
            .documents
            .values_mut()
            .filter(|document| document.is_due && !document.validating.is_pending())
            .max_by_key(|document| Some(&document.uri) == self.latest.as_ref());
        if let Some(document) = due {
            document.is_due = false;
            let uri = document.uri.clone();
            if !self.client.pulls_diagnostics {
                self.publish(uri);
            }
            return true;
        }
        self.start_runs();
        self.publish_config_errors();
        if !self.told_of_cut_search
            && let Some(reason) = self.workspace.cut_search()
        {
            self.told_of_cut_search = true;
            self.send(Outgoing::Warning(format!("numpic: {reason}")));
        }
        let others_changed = std::mem::take(&mut self.others_changed);
        if (std::mem::take(&mut self.findings_changed) || others_changed)
            && self.client.pulls_diagnostics
        {
            self.send(Outgoing::RefreshDiagnostics);
        }
        if others_changed {
            self.refresh_views();
            if self.client.refreshes_semantic_tokens {
                self.send(Outgoing::RefreshSemanticTokens);
            }
        }
        if !std::mem::take(&mut self.retired).is_empty() {
            numpic_base::syntax::forget_unused();
        }
        false
    }

    fn publish(&mut self, uri: Url) {
        let diagnostics = self.diagnostics(&uri);
        let Some(document) = self.documents.get_mut(&uri) else { return };
        let current = Some((document.version, diagnostics.clone()));
        if std::mem::replace(&mut document.published, current) != document.published {
            let version = document.version;
            self.send(Outgoing::Diagnostics(uri, diagnostics, Some(version)));
        }
    }

    /// A `numpic.toml` with an error counts as none, which the user has to know.
    fn publish_config_errors(&mut self) {
        let folders = self
            .documents
            .values()
            .filter(|document| document.path.is_absolute())
            .filter_map(|document| document.path.parent());
        let mut errors: Vec<ConfigError> =
            folders.filter_map(|folder| self.workspace.config(folder).err()).collect();
        errors.sort_by(|a, b| a.path.cmp(&b.path));
        errors.dedup();
        let with_uri =
            |error: ConfigError| match self.config_errors.iter().find(|(known, _)| *known == error)
            {
                Some(known) => Some(known.clone()),
                None => self.uri_of(&error.path).map(|uri| (error, uri)),
            };
        let errors: Vec<(ConfigError, Url)> = errors.into_iter().filter_map(with_uri).collect();
        let publish = |uri: &Url, diagnostics| {
            self.send(Outgoing::Diagnostics(uri.clone(), diagnostics, None))
        };
        for (_, mended) in self.config_errors.iter().filter(|old| !errors.contains(old)) {
            publish(mended, Vec::new());
        }
        for (error, uri) in errors.iter().filter(|new| !self.config_errors.contains(new)) {
            let start = Position::new(error.position.0 as u32 - 1, error.position.1 as u32 - 1);
            let diagnostic = Diagnostic::new(
                Range::new(start, start),
                Some(DiagnosticSeverity::ERROR),
                None,
                Some("numpic".into()),
                error.message.clone(),
                None,
                None,
            );
            publish(uri, vec![diagnostic]);
            self.send(Outgoing::Warning(format!(
                "numpic: {}:{} is not used: {}",
                error.path.display(),
                error.position.0,
                error.message
            )));
        }
        self.config_errors = errors;
    }
}
