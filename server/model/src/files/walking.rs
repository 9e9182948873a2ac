//! Which files of a folder on disk a walk gives.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::system::{IGNORES_CASE, Kind, Listed, Selection};

/// Folders that a build tool copies resources into, each with the name of its parent: those of
/// Maven, Gradle and Ant, IntelliJ, and .NET.
const COPIES: [(&str, &str); 8] = [
    ("target", "classes"),
    ("target", "test-classes"),
    ("build", "classes"),
    ("out", "production"),
    ("bin", "Debug"),
    ("bin", "Release"),
    ("obj", "Debug"),
    ("obj", "Release"),
];

/// The output folders of build tools, each with a file that shows the tool, as seen from the
/// folder's parent.
const OUTPUTS: [(&str, &str); 8] = [
    ("target", "pom.xml"),
    ("target", "build.sbt"),
    ("build", "build.gradle"),
    ("build", "build.gradle.kts"),
    ("build", "build/CMakeCache.txt"),
    ("build", "setup.py"),
    ("build", "pyproject.toml"),
    ("bin", ".classpath"),
];

/// Whether a build has made a folder. Its copies of the sources would double every finding.
fn is_build_output(entry: &ignore::DirEntry) -> bool {
    let (name, Some(parent)) = (entry.file_name(), entry.path().parent()) else { return false };
    let is_copy = |&(outer, inner): &(&str, &str)| name == inner && parent.ends_with(outer);
    let is_output = |&(own, sign): &(&str, &str)| name == own && parent.join(sign).is_file();
    entry.depth() > 0
        && entry.file_type().is_some_and(|kind| kind.is_dir())
        && (COPIES.iter().any(is_copy) || OUTPUTS.iter().any(is_output))
}

/// Whether a folder holds what a tool keeps for itself.
fn is_store(entry: &ignore::DirEntry) -> bool {
    entry.file_type().is_some_and(|kind| kind.is_dir())
        && ([".git", ".hg", ".svn", "node_modules"].iter().any(|name| entry.file_name() == *name)
            || entry.path().join("CACHEDIR.TAG").exists()
            || is_build_output(entry))
}

pub(super) fn walker(folder: &Path, selection: Selection) -> ignore::WalkBuilder {
    let mut builder = ignore::WalkBuilder::new(folder);
    match selection {
        Selection::All => builder.standard_filters(false),
        Selection::PossibleImporters => {
            builder.standard_filters(false).filter_entry(|entry| !is_store(entry))
        }
        Selection::Visible => {
            builder.standard_filters(false).hidden(true).sort_by_file_name(Ord::cmp)
        }
        Selection::Project => builder
            .require_git(false)
            .git_global(false)
            .ignore_case_insensitive(IGNORES_CASE)
            .filter_entry(|entry| entry.file_name() != "node_modules" && !is_build_output(entry))
            .sort_by_file_name(Ord::cmp),
    };
    builder
}

/// Visits all of [`Selection::Project`] on disk but its folders, in no order. It returns a message
/// for each folder that can't be read.
pub fn walk_project(folder: &Path, visit: &(dyn Fn(Listed) + Sync)) -> Vec<String> {
    let errors = Mutex::new(Vec::new());
    let take = |entry: Result<ignore::DirEntry, ignore::Error>| {
        match entry {
            Ok(entry) => match entry.file_type().map_or(Kind::Other, Kind::from) {
                Kind::Folder => {}
                kind => visit(Listed { path: entry.into_path(), kind }),
            },
            Err(error) if error.io_error().is_some() => {
                errors.lock().unwrap_or_else(PoisonError::into_inner).push(error.to_string())
            }
            Err(_) => {}
        }
        ignore::WalkState::Continue
    };
    // Only the parallel walker finds the ignore files in the list of a folder. The other asks the
    // system for each by its name. A second thread would wait for work in steps of a millisecond.
    walker(folder, Selection::Project).threads(1).build_parallel().run(|| Box::new(take));
    let mut errors = errors.into_inner().unwrap_or_else(PoisonError::into_inner);
    errors.sort();
    errors
}
