//! Drives the `numpic` binary from outside.
#![allow(dead_code, reason = "each test program uses its own part of this")]

pub mod lsp;
pub mod orders;
pub mod random;
pub mod trees;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use libtest_mimic::{Failed, Trial};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_numpic");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Now and then Wine fails to lay out a new process, before any of the program has run.
pub fn spawn(command: &mut Command) -> Child {
    const INTERNAL_ERROR: i32 = 1359;
    let started = command.spawn().or_else(|error| match error.raw_os_error() {
        Some(INTERNAL_ERROR) if cfg!(windows) => command.spawn(),
        _ => Err(error),
    });
    started.unwrap_or_else(|error| panic!("{command:?}: {error}"))
}

/// Runs a command to its end with this on its standard input.
pub fn pipe(command: &mut Command, input: &[u8]) -> Output {
    let mut child =
        spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()));
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    })
}

/// How a line starts that tells of long work.
pub const PROGRESS: &str = "numpic: working for ";

/// Whether there are such lines depends on the speed of the machine.
fn without_progress(stderr: &str) -> String {
    stderr.split_inclusive('\n').filter(|line| !line.starts_with(PROGRESS)).collect()
}

pub fn run(command: &mut Command, input: &[u8]) -> Ran {
    let output = pipe(command, input);
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: without_progress(&text(&output.stderr)),
    }
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| {
            panic!("{error}: status {}\n{}\n{}", self.status, self.stdout, self.stderr)
        })
    }
}

pub fn numpic(folder: &Path, arguments: &[&str]) -> Ran {
    run(Command::new(BINARY).args(arguments).current_dir(folder).env_remove("CLICOLOR_FORCE"), b"")
}

/// The document that `numpic eval --format json` prints.
pub fn eval(expression: &str, flags: &[&str]) -> Value {
    eval_in(Path::new(ROOT), expression, flags)
}

pub fn eval_in(folder: &Path, expression: &str, flags: &[&str]) -> Value {
    run(
        Command::new(BINARY)
            .args(["eval", "--format", "json"])
            .args(flags)
            .arg("-")
            .current_dir(folder),
        expression.as_bytes(),
    )
    .json()
}

/// The diagnostics of `numpic check --format json`.
pub fn check(folder: &Path, arguments: &[&str]) -> Vec<Value> {
    let ran = numpic(folder, &[&["check", "--format", "json"], arguments].concat());
    assert!(matches!(ran.status, 0 | 1), "status {}: {}", ran.status, ran.stderr);
    ran.json()["diagnostics"].as_array().unwrap().clone()
}

/// `path:line:column rule`.
pub fn brief(diagnostic: &Value) -> String {
    format!(
        "{}:{}:{} {}",
        text(&diagnostic["path"]),
        diagnostic["start"]["line"],
        diagnostic["start"]["column"],
        text(&diagnostic["rule"])
    )
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or("")
}

pub fn escape_xml(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// A stylesheet whose content starts on line 2.
pub fn stylesheet(version: &str, content: &str) -> String {
    format!(
        "<xsl:stylesheet version=\"{version}\" xmlns:xsl=\"{XSLT}\" \
         xmlns:xs=\"http://www.w3.org/2001/XMLSchema\">\n{content}\n</xsl:stylesheet>\n"
    )
}

/// A scratch folder that is a project of its own.
pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        Project::under(&std::env::temp_dir(), files)
    }

    /// One on the share of Windows that `NUMPIC_UNC` names, as `\\server\share`.
    pub fn on_share(files: &[(&str, &str)]) -> Project {
        Project::under(std::env::var_os("NUMPIC_UNC").expect("NUMPIC_UNC").as_ref(), files)
    }

    fn under(folder: &Path, files: &[(&str, &str)]) -> Project {
        let project =
            Project(tempfile::Builder::new().prefix("numpic").tempdir_in(folder).unwrap());
        std::fs::create_dir(project.root().join(".git")).unwrap();
        files.iter().for_each(|(name, content)| project.write(name, content));
        project
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.root().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    /// Copies the files under a folder into one of its own.
    pub fn copy(&self, from: &Path, to: &str) {
        for path in files_under(from) {
            let name = Path::new(to).join(path.strip_prefix(from).unwrap());
            self.write(name.to_str().unwrap(), std::fs::read(&path).unwrap());
        }
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.root().join(name)).unwrap()
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        numpic(self.root(), arguments)
    }

    pub fn check(&self, arguments: &[&str]) -> Vec<String> {
        check(self.root(), arguments).iter().map(brief).collect()
    }
}

/// The path in an environment variable, or else a path under the folder that `NUMPIC_SHARED` names.
pub fn material(variable: &str, under_shared: &str) -> Option<PathBuf> {
    let shared = || {
        std::env::var_os("NUMPIC_SHARED")
            .filter(|_| !under_shared.is_empty())
            .map(|shared| Path::new(&shared).join(under_shared))
    };
    std::env::var_os(variable)
        .map(PathBuf::from)
        .or_else(shared)
        .map(|path| std::path::absolute(path).unwrap())
}

/// A test that is skipped without the path that it needs.
pub fn trial(
    name: &str,
    needs: Option<PathBuf>,
    test: impl FnOnce(&Path) -> Result<(), Failed> + Send + 'static,
) -> Trial {
    let is_missing = needs.is_none();
    Trial::test(name, move || test(&needs.ok_or("the material for this test is missing")?))
        .with_ignored_flag(is_missing)
}

/// Fails with the first of some faults, if there are any.
pub fn none_of(faults: &[String]) -> Result<(), Failed> {
    if faults.is_empty() {
        Ok(())
    } else {
        Err(format!("{} faults:\n{}", faults.len(), faults[..faults.len().min(200)].join("\n"))
            .into())
    }
}

/// A number as the manual writes it.
pub fn figure(number: usize) -> String {
    if number < 1_000 {
        number.to_string()
    } else {
        format!("{},{:03}", figure(number / 1_000), number % 1_000)
    }
}

/// Fails unless `docs/conformance.md` gives what was measured. In a row of a table, `…` stands for
/// other cells.
pub fn published(claims: &[String]) -> Result<(), Failed> {
    let page = include_str!("../../docs/conformance.md");
    let prose = page.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_there = |claim: &&String| match claim.split_once('…') {
        Some((start, end)) => {
            page.lines().any(|line| line.starts_with(start) && line.ends_with(end))
        }
        None => prose.contains(claim.as_str()),
    };
    println!("\n{}", claims.join("\n"));
    none_of(
        &claims
            .iter()
            .filter(|claim| !is_there(claim))
            .map(|claim| format!("not in the manual: {claim}"))
            .collect::<Vec<_>>(),
    )
}

/// Every file under a folder.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = ignore::WalkBuilder::new(folder)
        .standard_filters(false)
        .sort_by_file_name(Ord::cmp)
        .build();
    entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect()
}

#[cfg(unix)]
pub fn send_signal(child: &Child, signal: libc::c_int) {
    // SAFETY: the call takes no pointer.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
}

impl Project {
    /// Runs git in it, as a user with no settings. It returns the output.
    pub fn git(&self, arguments: &[&str]) -> String {
        let mut git = Command::new("git");
        git.args([
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "-c",
            "protocol.file.allow=always",
        ]);
        git.env("GIT_CONFIG_GLOBAL", "/dev/null")
            .env_remove("GIT_DIR")
            .env_remove("GIT_INDEX_FILE");
        let ran = run(git.args(arguments).current_dir(self.root()), b"");
        assert_eq!(ran.status, 0, "git {arguments:?}: {}", ran.stderr);
        ran.stdout
    }

    /// Makes it a repository if it is none, and commits all its files.
    pub fn commit(&self) {
        self.git(&["init", "--quiet", "--initial-branch", "main"]);
        self.git(&["add", "--all"]);
        self.git(&["commit", "--quiet", "--message", "Change"]);
    }

    /// Replaces a text in a file, which has to have it.
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks {old}");
        self.write(name, text.replace(old, new));
    }
}
