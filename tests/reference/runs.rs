//! Whole stylesheets and queries on real processors. A run that fails has no output.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{ROOT, material, run};

pub fn saxon(files: &[PathBuf], input: &Path) -> Vec<Option<String>> {
    saxon_each(&Vec::from_iter(files.iter().map(|file| (&**file, input))))
}

/// Each file on an input of its own.
pub fn saxon_each(jobs: &[(&Path, &Path)]) -> Vec<Option<String>> {
    let mut python = Command::new(material("NUMPIC_SAXON_PYTHON", "").unwrap());
    let ran = run(
        python.arg(Path::new(ROOT).join("tests/reference/transform.py")),
        &serde_json::to_vec(&jobs).unwrap(),
    );
    serde_json::from_value(ran.json()).unwrap()
}

pub fn xsltproc(program: &Path, files: &[PathBuf], input: &Path) -> Vec<Option<String>> {
    let one = |file: &PathBuf| {
        let ran = run(Command::new(program).arg("--nonet").arg(file).arg(input), b"");
        // It goes on after a bad picture. That counts as a run only for a stylesheet that is meant
        // for it.
        let is_foreign = !std::fs::read_to_string(file).unwrap().contains("version='1.0'");
        (ran.status == 0 && !(is_foreign && ran.stderr.contains("error in format string")))
            .then_some(ran.stdout)
    };
    files.iter().map(one).collect()
}
