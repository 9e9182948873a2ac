//! Which files of a folder belong to a project.

use std::path::Path;

use crate::project::paths;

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

/// Walks a folder as `check` does: ignore files count, hidden folders and build output don't, and
/// links to folders are not followed.
pub fn walker(folder: &Path) -> ignore::WalkBuilder {
    let mut builder = ignore::WalkBuilder::new(folder);
    builder
        .require_git(false)
        .git_global(false)
        .ignore_case_insensitive(paths::IGNORES_CASE)
        .filter_entry(|entry| entry.file_name() != "node_modules" && !is_build_output(entry));
    builder
}

/// A stylesheet that is hidden, or that git ignores, still imports what it imports.
pub fn wide_walker(folder: &Path) -> ignore::WalkBuilder {
    let is_store = |entry: &ignore::DirEntry| {
        entry.file_type().is_some_and(|kind| kind.is_dir())
            && ([".git", ".hg", ".svn", "node_modules"]
                .iter()
                .any(|name| entry.file_name() == *name)
                || entry.path().join("CACHEDIR.TAG").exists()
                || is_build_output(entry))
    };
    let mut builder = ignore::WalkBuilder::new(folder);
    builder.standard_filters(false).filter_entry(move |entry| !is_store(entry));
    builder
}
