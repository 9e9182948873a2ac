//! The files of a git revision, read with the user's `git`.
//!
//! Only commands that read git's own objects are used. So nothing is written, no file of the working
//! tree is looked at by git, and no program that a repository configures is started.

mod objects;
mod tree;

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use numpic_model::files::{self, Mount};
use numpic_model::project::paths;
use numpic_run::compare::Earlier;

/// A commit, whose files stand in a folder beside the repository for as long as this lives. That
/// folder is not on the disk.
pub struct Revision {
    pub earlier: Earlier,
    withheld: tree::Withheld,
    _mount: Mount,
}

/// The top folder of the repository that a path is in.
pub fn repository_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

fn git(repository: &Path) -> Command {
    let mut command = Command::new("git");
    command.arg("-C").arg(repository).args(["-c", "core.fsmonitor=false"]);
    // A hook runs with these set, and they would lead away from the repository that is meant.
    for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        command.env_remove(name);
    }
    command.env("GIT_CEILING_DIRECTORIES", repository.parent().unwrap_or(repository));
    // A partial clone would fetch the files that it lacks.
    command.env("GIT_NO_LAZY_FETCH", "1").env("GIT_ALLOW_PROTOCOL", "").env("LC_ALL", "C");
    command.stdin(Stdio::null());
    command
}

/// The output of a command, or else the first line of its complaint, which may be empty.
fn output(repository: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    let ran = git(repository).args(arguments).output().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => "`git` is not on the PATH".to_string(),
        _ => format!("`git` can't be started: {}", paths::describe(&error)),
    })?;
    let complaint = || {
        String::from_utf8_lossy(&ran.stderr)
            .lines()
            .next()
            .unwrap_or("")
            .replace("fatal: ", "git says: ")
    };
    if ran.status.success() { Ok(ran.stdout) } else { Err(complaint()) }
}

fn line(repository: &Path, arguments: &[&str]) -> Result<String, String> {
    Ok(String::from_utf8_lossy(&output(repository, arguments)?).trim().into())
}

/// The id of the commit that a name stands for. `main...` is the merge base of `main` and `HEAD`.
pub fn commit(repository: &Path, name: &str) -> Result<String, String> {
    if name.starts_with('-') {
        return Err(format!("`{name}` is no revision, since it starts with `-`"));
    }
    let branch = name.strip_suffix("...");
    // In a path, two dots stand between slashes.
    let is_range = |(start, _): &(&str, &str)| !start.is_empty() && !start.ends_with(['/', '\\']);
    if let Some((start, _)) = branch.unwrap_or(name).split_once("..").filter(is_range) {
        let dots = if name.contains("...") { "..." } else { "" };
        return Err(format!(
            "`{name}` is a range, but the later version is always today's files; write `--from {start}{dots}`"
        ));
    }
    let own = line(
        repository,
        &["rev-parse", "--verify", "--quiet", &format!("{}^{{commit}}", branch.unwrap_or(name))],
    );
    // `^main` is a range, and git gives its id after the same sign.
    let own = own.and_then(|id| if id.starts_with('^') { Err(String::new()) } else { Ok(id) });
    let (found, missing) = match (own, branch) {
        (Ok(id), Some(branch)) => (
            line(repository, &["merge-base", &id, "HEAD"]),
            format!("`{branch}` and HEAD have no common commit"),
        ),
        (own, _) if name == "HEAD" => (own, "the repository has no commit yet".into()),
        (own, _) => {
            (own, format!("`{}` is no file, no folder and no revision", branch.unwrap_or(name)))
        }
    };
    let is_shallow =
        || line(repository, &["rev-parse", "--is-shallow-repository"]).is_ok_and(|it| it == "true");
    found.map_err(|complaint| match complaint.is_empty() {
        true if is_shallow() => format!(
            "{missing} in this shallow clone; get its history with `git fetch --unshallow`, or with \
             `fetch-depth: 0` on GitHub"
        ),
        true => missing,
        false => complaint,
    })
}

/// The files that git changes when `HEAD` gets another commit.
pub fn files_of_head(repository: &Path) -> Vec<PathBuf> {
    let Ok(folder) = line(repository, &["rev-parse", "--git-dir"]) else { return Vec::new() };
    ["HEAD", "logs/HEAD", "reftable/tables.list"]
        .map(|name| repository.join(&folder).join(name))
        .into()
}

impl Revision {
    /// `commit` is an id.
    pub fn open(repository: &Path, commit: &str) -> Result<Revision, String> {
        // From beside the repository, a path that leaves it leads where it does today.
        let root = repository
            .parent()
            .unwrap_or(repository)
            .join(format!("{}@r{commit}", paths::file_name(repository)));
        let tree = tree::Tree::read(repository, commit, &root)?;
        let (withheld, mount) = (tree.withheld.clone(), files::mount(&root, tree));
        Ok(Revision { earlier: Earlier::of_folder(repository, &root), withheld, _mount: mount })
    }

    /// Today's path of the first file that git could not give so far, and the reason.
    pub fn withheld(&self) -> Option<(PathBuf, String)> {
        self.withheld.lock().ok()?.clone().pop_first()
    }
}
