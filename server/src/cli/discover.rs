//! From the paths on the command line to the files that are checked.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use numpic_model::files;
use numpic_model::host::{Host, Substance, may_have_assertions, names_vocabulary};
use numpic_model::project::config::ConfigError;
use numpic_model::project::paths;
use numpic_model::project::paths::display;
use numpic_model::project::{File, encoding};
use numpic_model::workspace::Workspace;

#[derive(Clone)]
pub struct Target {
    /// The path as it is shown.
    pub shown: String,
    /// The canonical path.
    pub path: PathBuf,
    /// The absolute paths that it was found by, which may go through links.
    pub spellings: Vec<PathBuf>,
    /// Whether the command names it, and not only its folder.
    pub is_named: bool,
}

impl Target {
    pub fn new(given: &Path) -> Target {
        let (path, spelled) = (paths::canonical(given), paths::spelled(given));
        // To the system, `..` after a link leads to the parent of its target.
        let spelled = if spelled == path || paths::canonical(&spelled) == path {
            spelled
        } else {
            path.clone()
        };
        Target { shown: display(given), path, spellings: vec![spelled], is_named: true }
    }
}

#[derive(Default)]
pub struct Discovery {
    pub targets: Vec<Target>,
    /// What could not be read.
    pub complaints: Vec<String>,
}

/// Each file is handed to `on_found` at once, by its canonical path.
pub fn discover(
    given: &[PathBuf],
    workspace: &Workspace,
    force_exclude: bool,
    on_found: &dyn Fn(PathBuf),
) -> Result<Discovery, ConfigError> {
    let (mut found, mut complaints) = (IndexMap::<OsString, Target>::new(), Vec::new());
    let mut add = |target: Target| {
        let known = found.entry(target.path.clone().into()).or_insert_with(|| {
            on_found(target.path.clone());
            Target { spellings: Vec::new(), ..target.clone() }
        });
        known.spellings.extend(
            target.spellings.into_iter().find(|spelling| !known.spellings.contains(spelling)),
        );
    };
    let config_of = |path: &Path| workspace.config(path.parent().unwrap_or(path));
    for top in given {
        let named = Target::new(top);
        let real = named.path.clone();
        match top.metadata() {
            Err(error) => {
                complaints.push(format!("{}: {}", top.display(), paths::describe(&error)))
            }
            Ok(metadata) if !metadata.is_dir() => {
                let config = config_of(&real)?;
                let is_plain = || {
                    let lacks_code = |file: Arc<File>| file.module.substance != Substance::Code;
                    only_may_hold_code(&real, workspace)
                        && workspace.file(&real).is_ok_and(lacks_code)
                };
                if !(force_exclude && (config.excludes(&real) || is_plain())) {
                    add(named);
                }
            }
            Ok(_) => {
                workspace.config(&real)?;
                for entry in files::project_walker(top) {
                    let entry = match entry {
                        Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_dir()) => {
                            continue;
                        }
                        Ok(entry) => entry,
                        Err(error) => {
                            complaints.extend(error.io_error().map(|_| error.to_string()));
                            continue;
                        }
                    };
                    let below = entry.path().strip_prefix(top).unwrap_or(entry.path());
                    let path = real.join(below);
                    let config = config_of(&path)?;
                    let is_file =
                        || entry.file_type().is_some_and(|kind| kind.is_file()) || path.is_file();
                    let is_source = config.host_of(&path).is_some();
                    let is_candidate = (is_source || Host::may_be_in(&path))
                        && !config.excludes(&path)
                        && is_file();
                    if is_candidate && (is_source || may_hold_code(&path)) {
                        let path =
                            if entry.path_is_symlink() { paths::canonical(&path) } else { path };
                        add(Target {
                            shown: display(entry.path()),
                            path,
                            spellings: vec![named.spellings[0].join(below)],
                            is_named: false,
                        });
                    }
                }
            }
        }
    }
    let mut targets: Vec<Target> = found.into_values().collect();
    targets.sort_by(|a, b| a.shown.cmp(&b.shown));
    Ok(Discovery { targets, complaints })
}

/// Whether the text of a file names a vocabulary with code.
fn may_hold_code(path: &Path) -> bool {
    let Ok(mut bytes) = files::read(path) else { return false };
    // Only UTF-16 does not have the names as ASCII.
    if bytes.iter().take(4).any(|&byte| byte == 0) {
        bytes = encoding::decode(bytes).text.into_bytes();
    }
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("xsd") => may_have_assertions(&bytes),
        _ => names_vocabulary(&bytes),
    }
}

/// Whether a file is checked only if it turns out to hold code, unless the user names it.
pub fn only_may_hold_code(path: &Path, workspace: &Workspace) -> bool {
    let config = || workspace.config(path.parent().unwrap_or(path));
    Host::may_be_in(path) && config().is_ok_and(|config| config.host_of(path).is_none())
}
