//! Which files of a folder on disk a walk gives.

use std::path::Path;

use super::system::{IGNORES_CASE, Selection};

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

/// Walks [`Selection::Project`] on disk, and also tells which folders can't be read.
pub fn project_walker(folder: &Path) -> ignore::Walk {
    walker(folder, Selection::Project).build()
}
