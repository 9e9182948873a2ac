//! The pictures in an open document, such as a file of translations.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::limits;
use numpic_check::rules::{Diagnostic, Severity, diagnostics, may_read_document};
use numpic_model::document::Place;
use numpic_model::project::{Context, File};

use super::finder::Finder;
use super::{Level, Problem, Runner};

/// Most documents have none, and then the code of the project need not be read.
fn may_have_picture(text: &str) -> bool {
    let starts = |at: usize| text[..at].ends_with(['>', '"', '\'']);
    let zeros = ["0.0", "0,0", "00", "0%"]
        .iter()
        .any(|it| text.match_indices(it).any(|(at, _)| starts(at)));
    zeros
        || ["#0", "##", "#,", "#.", "[D", "[M", "[Y", "[H", "[h"].iter().any(|it| text.contains(it))
}

impl Runner {
    /// A new context of a file, in which documents have their unsaved texts.
    fn context_with_unsaved(&self, file: &Arc<File>) -> Context {
        let mut context = Context::new(self.workspace.context(file).entries().to_vec(), None);
        context.unsaved = self.unsaved.clone();
        context
    }

    fn documents_with_pictures(&self, folder: &Path) -> Arc<[(PathBuf, PathBuf)]> {
        let mut found = Vec::new();
        for file in self.formatting_files(folder) {
            let context = self.context_with_unsaved(&file);
            if context.files().any(may_read_document) {
                diagnostics(&file, &context);
                found.extend(
                    context.consulted().into_iter().map(|it| (it, file.path.to_path_buf())),
                );
            }
        }
        found.into()
    }

    /// The files under a folder whose calls take a picture from a document, each with its context.
    pub fn picture_readers(&self, document: &Path, folder: &Path) -> Vec<(Arc<File>, Context)> {
        let is_small = self
            .unsaved
            .0
            .get(document)
            .is_some_and(|it| it.len_bytes() <= limits::PICTURE_DOCUMENT_SIZE);
        if !is_small || !self.unsaved.text(document).is_ok_and(|text| may_have_picture(&text)) {
            return Vec::new();
        }
        let all = self.memo.picture_readers.get(folder, || self.documents_with_pictures(folder));
        let files = all
            .iter()
            .filter(|(own, _)| own == document)
            .filter_map(|(_, it)| self.workspace.file(it).ok());
        files
            .take(limits::RUNS_ON_DOCUMENT)
            .map(|file| (file.clone(), self.context_with_unsaved(&file)))
            .collect()
    }

    /// What `check` reports at the calls, placed at the pictures in the document.
    pub fn check_pictures(&mut self, document: &Path, folder: &Path) -> Vec<Problem> {
        let mut found: Vec<(Place, Diagnostic)> = Vec::new();
        for (file, context) in self.picture_readers(document, folder) {
            context.files().for_each(|file| self.note(&file.path));
            for finding in diagnostics(&file, &context) {
                let place = finding.in_documents.iter().find(|(it, _)| *it.path == *document);
                found.extend(place.map(|(place, _)| (place.clone(), finding.clone())));
            }
        }
        // Many calls may read one picture.
        found.sort_by_key(|(place, finding)| (place.clone(), finding.rule.name));
        found.dedup_by_key(|(place, finding)| (place.clone(), finding.rule.name));
        let Some(outline) = found.first().and_then(|_| self.outline(document).ok()) else {
            return Vec::new();
        };
        let finder = Finder::new(&outline, found.iter().map(|(place, _)| place));
        let problem = |(place, finding): &(Place, Diagnostic)| {
            let level = match finding.severity {
                Severity::Error => Level::Error,
                Severity::Warning => Level::Warning,
                Severity::Hint => Level::Hint,
            };
            Problem {
                id: Some(finding.code.map_or(finding.rule.name, |code| code.name()).into()),
                code: Some((finding.location.clone(), "the call")),
                ..Problem::new(finder.span(Some(place)), level, finding.message.clone())
            }
        };
        found.iter().map(problem).collect()
    }
}
