//! Confirms the findings of `numpic probe`: xmllint validates each witness, and a processor shows
//! the fault on it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;

use crate::support::{Project, ROOT, brief, material, run, text};

/// The value that a message claims for its expression.
static CLAIM: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"this (?:prints \S+ as `(.+?)`|is written as `(.+?)`|(?:prints|gives|is|rounds \S+ to) ([^\s,]+))",
    )
    .unwrap()
});

fn is_valid(schema: &Path, document: &Path) -> bool {
    let mut xmllint = Command::new(material("NUMPIC_XMLLINT", "").unwrap());
    run(xmllint.args(["--nonet", "--noout", "--schema"]).args([schema, document]), b"").status == 0
}

/// What Saxon writes to standard error in a run, and whether that run has ended well.
pub fn on_saxon(entry: &Path, input: &Path) -> (String, bool) {
    let mut python = Command::new(material("NUMPIC_SAXON_PYTHON", "").unwrap());
    python.arg(Path::new(ROOT).join("tests/reference/transform.py"));
    let ran = run(&mut python, &serde_json::to_vec(&[(entry, input)]).unwrap());
    let has_ended = !ran.json()[0].is_null();
    (ran.stderr, has_ended)
}

fn offset(source: &str, position: &Value) -> usize {
    let [line, column] = ["line", "column"].map(|key| position[key].as_u64().unwrap() as usize - 1);
    let start: usize = source.split_inclusive('\n').take(line).map(str::len).sum();
    start + source[start..].char_indices().nth(column).unwrap().0
}

/// Whether Saxon raises the error of a finding, or gives its expression the value that it claims.
fn is_confirmed(project: &Project, entry: &Path, finding: &Value, witness: &Path) -> bool {
    if let Some(code) = finding["code"].as_str() {
        let (messages, has_ended) = on_saxon(entry, witness);
        return !has_ended && messages.contains(code);
    }
    let (name, message) = (text(&finding["path"]), text(&finding["message"]));
    let source = project.read(name);
    let [start, end] = ["start", "end"].map(|key| offset(&source, &finding[key]));
    let (before, own, after) = (&source[..start], &source[start..end], &source[end..]);
    project.write(name, format!("{before}trace(({own}), 'probed'){after}"));
    let (messages, _) = on_saxon(entry, witness);
    project.write(name, &source);
    let claim = CLAIM.captures(message).unwrap().iter().skip(1).flatten().next().unwrap().as_str();
    messages.lines().any(|line| line.starts_with("probed") && line.ends_with(&format!(": {claim}")))
}

/// Each finding that can't be confirmed. `schema` picks the XSD for a witness, and `entry` is the
/// stylesheet that Saxon runs.
pub fn unconfirmed(
    project: &Project,
    entry: &str,
    findings: &[Value],
    schema: impl Fn(&str) -> PathBuf,
) -> Vec<String> {
    let doubt = |finding: &Value| {
        let name = text(&finding["witness"]);
        let witness = project.root().join(name);
        let doubt = if !is_valid(&schema(&project.read(name)), &witness) {
            "xmllint refuses its witness"
        } else if !is_confirmed(project, &project.root().join(entry), finding, &witness) {
            "Saxon does not show it"
        } else {
            return None;
        };
        Some(format!("{}: {doubt}: {}", brief(finding), finding["message"]))
    };
    findings.iter().filter_map(doubt).collect()
}
