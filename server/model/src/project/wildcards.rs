//! Paths with wildcards.

use std::path::{Component, Path, PathBuf};

use globset::{Glob, GlobBuilder};

use super::paths;
use crate::files::{self, Selection};

/// A pattern with `/` between its parts, which only `**` matches.
pub fn glob(text: &str) -> Result<Glob, globset::Error> {
    let mut builder = GlobBuilder::new(text);
    builder.literal_separator(true).backslash_escape(true);
    builder.case_insensitive(files::IGNORES_CASE).build()
}

/// The part of a pattern before its first wildcard. The brackets in the name of a folder that is
/// there are none.
pub fn start(pattern: &Path, folder: &Path) -> PathBuf {
    let mut start = PathBuf::new();
    for part in pattern.components() {
        let is_wild = matches!(part, Component::Normal(name)
            if name.to_string_lossy().contains(['*', '?', '[', '{']));
        if is_wild && !files::is_folder(&folder.join(&start).join(part)) {
            break;
        }
        start.push(part);
    }
    start
}

/// The files and folders under a folder, down to a depth, without the hidden ones.
pub fn all_under(folder: &Path, depth: Option<usize>) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = files::walk(folder, Selection::Visible, depth);
    entries.take(numpic_base::limits::WORKSPACE_ENTRIES).map(|entry| entry.path)
}

/// The wanted paths that a pattern names, joined to a folder, or why there are none.
pub fn expand(
    pattern: &Path,
    folder: &Path,
    is_wanted: fn(&Path) -> bool,
) -> Result<Vec<PathBuf>, String> {
    let start = start(pattern, folder);
    let (rest, top) = (pattern.strip_prefix(&start).unwrap_or(pattern), folder.join(&start));
    if rest.as_os_str().is_empty() {
        return files::metadata(&top).map(|_| vec![top]).map_err(|error| paths::describe(&error));
    }
    let text = rest.to_string_lossy().replace('\\', "/");
    let glob = glob(&text).map_err(|error| format!("the pattern is invalid: {}", error.kind()))?;
    let (matcher, walked) = (glob.compile_matcher(), Path::new(".").join(&top));
    let depth = (!text.contains("**")).then(|| text.split('/').count());
    let matching = |path: PathBuf| {
        let below = path.strip_prefix(&walked).ok()?;
        (matcher.is_match(below) && is_wanted(&path)).then(|| top.join(below))
    };
    let found = Vec::from_iter(all_under(&walked, depth).filter_map(matching));
    if found.is_empty() { Err("no file matches the pattern".into()) } else { Ok(found) }
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The files that a path or a pattern names from a folder, or why there are none. A path to a
/// folder names the files under it that have an extension.
pub fn files(pattern: &Path, folder: &Path, extension: &str) -> Result<Vec<PathBuf>, String> {
    let whole = folder.join(pattern);
    if !files::is_folder(&whole) {
        return if files::exists(&whole) {
            Ok(vec![whole])
        } else {
            expand(pattern, folder, files::is_file)
        };
    }
    let fits = |path: &PathBuf| has_extension(path, extension) && files::is_file(path);
    let found = Vec::from_iter(all_under(&whole, None).filter(fits));
    if found.is_empty() { Err(format!("the folder has no .{extension} file")) } else { Ok(found) }
}
