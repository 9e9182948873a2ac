//! From the paths on the command line to the files that are checked.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexMap;
use numpic_model::files::{self, Kind, Listed};
use numpic_model::host::{Host, Substance, may_have_assertions, names_vocabulary};
use numpic_model::project::config::ConfigError;
use numpic_model::project::paths;
use numpic_model::project::paths::display;
use numpic_model::project::{File, encoding, wildcards};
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

/// The paths that the command line stands for, and a complaint for each that names nothing. The
/// shells of Windows leave wildcards to the program.
pub fn given_paths(written: &[PathBuf]) -> (Vec<PathBuf>, Vec<String>) {
    let (mut given, mut unmatched) = (Vec::new(), Vec::new());
    if written.is_empty() {
        given.push(PathBuf::from("."));
    }
    for path in written {
        if path.exists() {
            given.push(path.clone());
            continue;
        }
        match wildcards::expand(path, Path::new(""), Path::exists) {
            Ok(found) => given.extend(found),
            Err(reason) => unmatched.push(format!("{}: {reason}", path.display())),
        }
    }
    (given, unmatched)
}

/// Is told the canonical path of each file as soon as that is found.
pub type OnFound<'f> = &'f (dyn Fn(PathBuf) + Sync);

pub fn discover(
    given: &[PathBuf],
    workspace: &Workspace,
    force_exclude: bool,
    on_found: OnFound,
) -> Result<Discovery, ConfigError> {
    let (mut found, mut complaints) = (IndexMap::<OsString, Target>::new(), Vec::new());
    let mut add = |target: Target| {
        let blank = || Target { spellings: Vec::new(), ..target.clone() };
        let known = found.entry(target.path.clone().into()).or_insert_with(blank);
        known.spellings.extend(
            target.spellings.into_iter().find(|spelling| !known.spellings.contains(spelling)),
        );
    };
    for top in given {
        let named = Target::new(top);
        let real = named.path.clone();
        match top.metadata() {
            Err(error) => {
                complaints.push(format!("{}: {}", top.display(), paths::describe(&error)))
            }
            Ok(metadata) if !metadata.is_dir() => {
                let config = workspace.config(real.parent().unwrap_or(&real))?;
                let is_plain = || {
                    let lacks_code = |file: Arc<File>| file.module.substance != Substance::Code;
                    only_may_hold_code(&real, workspace)
                        && workspace.file(&real).is_ok_and(lacks_code)
                };
                if !(force_exclude && (config.excludes(&real) || is_plain())) {
                    on_found(real.clone());
                    add(named);
                }
            }
            Ok(_) => {
                workspace.config(&real)?;
                let (inside, unreadable) = in_folder(top, &named, workspace, on_found)?;
                inside.into_iter().for_each(&mut add);
                complaints.extend(unreadable);
            }
        }
    }
    let mut targets: Vec<Target> = found.into_values().collect();
    targets.sort_by(|a, b| a.shown.cmp(&b.shown));
    Ok(Discovery { targets, complaints })
}

/// The files to check under a folder, in the order of their paths, and what could not be read.
/// `given` is the folder as the command has it.
fn in_folder(
    given: &Path,
    folder: &Target,
    workspace: &Workspace,
    on_found: OnFound,
) -> Result<(Vec<Target>, Vec<String>), ConfigError> {
    let target = |entry: &Listed| {
        let below = entry.path.strip_prefix(given).unwrap_or(&entry.path);
        let path = folder.path.join(below);
        let config = workspace.config(path.parent().unwrap_or(&path))?;
        let is_source = config.host_of(&path).is_some();
        let is_candidate = (is_source || Host::may_be_in(&path))
            && !config.excludes(&path)
            && (entry.kind == Kind::File || path.is_file());
        if !is_candidate || !(is_source || may_hold_code(&path)) {
            return Ok(None);
        }
        let path = if entry.kind == Kind::Link { paths::canonical(&path) } else { path };
        on_found(path.clone());
        let spellings = vec![folder.spellings[0].join(below)];
        Ok(Some(Target { shown: display(&entry.path), path, spellings, is_named: false }))
    };
    let found = Mutex::new(BTreeMap::new());
    let unreadable = files::walk_project(given, &|entry| {
        if let Some(result) = target(&entry).transpose() {
            found.lock().unwrap_or_else(PoisonError::into_inner).insert(entry.path, result);
        }
    });
    let found = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok((found.into_values().collect::<Result<_, _>>()?, unreadable))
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
