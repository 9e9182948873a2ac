//! The documents of a workspace that a file may be meant for.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashSet;
use indexmap::IndexMap;

use super::memo::Head;
use super::{Runner, Subject};
use crate::host::{is_schematron, ns};
use crate::limits;
use crate::project::{Entry, paths};
use crate::text::is_name_char;

pub struct Offer {
    pub path: PathBuf,
    /// The path as seen from the workspace.
    pub label: String,
    pub is_configured: bool,
}

/// The folder that the documents and the other files for an entry are looked for in.
pub fn folder_of(entry: &Entry) -> PathBuf {
    entry.folder_around.clone().unwrap_or_else(|| entry.project())
}

/// The local names in the expressions and the patterns of an entry.
pub fn words(entry: &Entry) -> HashSet<&str> {
    let sites = entry.members.iter().flat_map(|member| member.file.sites());
    let own = sites.filter(|(_, site)| site.root.is_none());
    own.flat_map(|(_, site)| site.source.text.split(|c| !is_name_char(c) || c == ':')).collect()
}

/// The more, the better a document fits. A namespace alone may be that of the result, and a name
/// or two alone may be any document's.
pub fn fit(head: &Head, entry: &Entry, words: &HashSet<&str>) -> Option<(bool, usize)> {
    let is_code = head.namespace == ns::XSLT || is_schematron(&head.namespace);
    let names_root = words.contains(head.names.first()?.as_str());
    let named = head.names.iter().filter(|name| words.contains(name.as_str())).count();
    let is_likely = match head.namespace.is_empty() {
        true => names_root || 3 * named >= head.names.len().max(2),
        false => named > 0 && !is_code && entry.may_take(&head.namespace),
    };
    is_likely.then_some((names_root, named))
}

pub fn is_xml(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("xml"))
}

/// The inputs that are configured, and then the others that fit, the best first.
pub fn offers(runner: &Runner, subject: &Subject, entries: &[Arc<Entry>]) -> Vec<Offer> {
    const ENTRIES: usize = 8;
    let Some(folder) = entries.first().map(|entry| folder_of(entry)) else { return Vec::new() };
    let (mut all, mut fitting) = (IndexMap::new(), Vec::new());
    for entry in entries.iter().take(ENTRIES) {
        for pattern in entry.input_patterns() {
            let named = runner.memo.expand(&pattern).unwrap_or(Arc::new([]));
            let taken = named.iter().filter(|path| runner.takes(entry, &pattern, path));
            all.extend(taken.take(limits::OFFERED_INPUTS).map(|path| (path.clone(), true)));
        }
        let (listed, words) = (runner.memo.files_under(&folder), words(entry));
        let documents = listed.iter().filter(|path| is_xml(path)).take(limits::OFFERED_INPUTS);
        for path in documents.filter(|path| ***path != *subject.file.path) {
            let head = runner.memo.head(path, &runner.unsaved);
            fitting.extend(fit(&head, entry, &words).map(|fit| (Reverse(fit), path.clone())));
        }
    }
    fitting.sort();
    for (_, path) in fitting {
        all.entry(paths::canonical(&path)).or_insert(false);
    }
    let offer = |(path, is_configured): (PathBuf, bool)| Offer {
        label: paths::relative(&path, &folder),
        path,
        is_configured,
    };
    all.into_iter().map(offer).collect()
}
