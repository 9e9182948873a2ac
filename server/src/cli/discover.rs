//! From the paths on the command line to the files that are checked.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use rayon::prelude::*;

use crate::host::{Host, Substance, names_vocabulary};
use crate::project::config::ConfigError;
use crate::project::encoding;
use crate::project::paths;
use crate::project::paths::display;
use crate::workspace::{Workspace, walker};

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
    let mut carriers = Vec::new();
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
                    config.host_of(&real).is_none()
                        && Host::may_be_in(&real)
                        && !is_code(&real, workspace)
                };
                if !(force_exclude && (config.excludes(&real) || is_plain())) {
                    add(named);
                }
            }
            Ok(_) => {
                workspace.config(&real)?;
                for entry in walker(top).sort_by_file_name(Ord::cmp).build() {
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
                    if (is_source || Host::may_be_in(&path)) && !config.excludes(&path) && is_file()
                    {
                        let path =
                            if entry.path_is_symlink() { paths::canonical(&path) } else { path };
                        let target = Target {
                            shown: display(entry.path()),
                            path,
                            spellings: vec![named.spellings[0].join(below)],
                            is_named: false,
                        };
                        if is_source { add(target) } else { carriers.push(target) }
                    }
                }
            }
        }
    }
    let holds_code = |target: &Target| holds_code(&target.path, workspace);
    carriers.into_par_iter().filter(holds_code).collect::<Vec<_>>().into_iter().for_each(add);
    let mut targets: Vec<Target> = found.into_values().collect();
    targets.sort_by(|a, b| a.shown.cmp(&b.shown));
    Ok(Discovery { targets, complaints })
}

/// Whether a file of a kind that may hold code does. Most are told by a look at their text.
fn holds_code(path: &Path, workspace: &Workspace) -> bool {
    let Ok(bytes) = paths::read(path) else { return false };
    let is_named = match std::str::from_utf8(&bytes) {
        Ok(text) if !text.contains('\0') => names_vocabulary(text),
        _ => names_vocabulary(&encoding::decode(bytes).text),
    };
    is_named && is_code(path, workspace)
}

fn is_code(path: &Path, workspace: &Workspace) -> bool {
    workspace.file(path).is_ok_and(|file| file.module.substance == Substance::Code)
}
