//! The XML documents of a project, sorted into kinds from their first bytes alone.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::limits;
use numpic_base::text::words_of;
use numpic_model::host::{Host, is_schematron, ns};

use crate::live::Head;

/// Words in a path that mark an expected output, a translation, or a document that is meant to be
/// refused. They only lower a document: it is still an input where there is no other.
const DOUBTFUL: [&str; 20] = [
    "expected",
    "actual",
    "result",
    "results",
    "output",
    "outputs",
    "out",
    "generated",
    "labels",
    "locale",
    "locales",
    "translation",
    "translations",
    "invalid",
    "malformed",
    "bad",
    "broken",
    "corrupt",
    "wrong",
    "nok",
];

/// The documents of one folder that have the same root element.
pub struct Kind {
    pub folder: PathBuf,
    pub namespace: String,
    pub root: String,
    /// Whether their paths suggest that they are no inputs.
    pub is_doubtful: bool,
    pub documents: Vec<(PathBuf, Arc<Head>)>,
}

impl Kind {
    /// A few of its documents, from the first to the last.
    pub fn samples(&self) -> impl Iterator<Item = &(PathBuf, Arc<Head>)> {
        self.documents.iter().step_by(self.documents.len().div_ceil(limits::SURVEYED_SAMPLES))
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.documents.iter().map(|(path, _)| path)
    }

    pub fn root_name(&self) -> (&str, &str) {
        (&self.namespace, &self.root)
    }
}

/// Whether a file may be a document, and not code or a schema, by its extension.
pub fn may_be_document(path: &Path) -> bool {
    Host::of_path(path).is_none() && !Host::may_be_in(path)
}

/// Whether a document is a whole stylesheet or Schematron schema.
pub fn is_code(head: &Head) -> bool {
    match head.names.first().map(String::as_str) {
        Some("stylesheet" | "transform") => head.namespace == ns::XSLT,
        Some("schema") => is_schematron(&head.namespace),
        _ => false,
    }
}

/// `folder` is the project that the documents are in.
pub fn kinds(documents: Vec<(PathBuf, Arc<Head>)>, folder: &Path) -> Vec<Kind> {
    let mut all = BTreeMap::new();
    for (path, head) in documents {
        let is_part_of_code = head.namespace == ns::XSLT || is_schematron(&head.namespace);
        let (Some(root), Some(parent), false) =
            (head.names.first(), path.parent(), is_part_of_code)
        else {
            continue;
        };
        let words = words_of(&path.strip_prefix(folder).unwrap_or(&path).to_string_lossy());
        let is_doubtful = words.iter().any(|word| DOUBTFUL.contains(&word.as_str()));
        let key = (parent.to_path_buf(), head.namespace.clone(), root.clone(), is_doubtful);
        all.entry(key).or_insert_with(Vec::new).push((path, head));
    }
    let kind = |((folder, namespace, root, is_doubtful), documents)| Kind {
        folder,
        namespace,
        root,
        is_doubtful,
        documents,
    };
    all.into_iter().map(kind).collect()
}
