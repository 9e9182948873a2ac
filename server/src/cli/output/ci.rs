//! The formats of GitHub Actions, GitLab Code Quality and JUnit.

use numpic_check::rules::Severity;
use serde_json::{Value, json};

use super::{coded_message, printable};
use crate::cli::report::{Checked, Finding};

pub fn github(checked: &Checked, finding: &Finding) -> String {
    let data =
        |text: &str| printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"));
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let ((line, column), (end_line, end_column)) = (finding.start, finding.end);
    // GitHub takes columns only within one line.
    let columns = if line == end_line {
        format!(",col={column},endColumn={end_column}")
    } else {
        String::new()
    };
    let (command, title) = (
        ["error", "warning", "notice"][finding.severity() as usize],
        property(&format!("numpic ({})", finding.diagnostic.rule.name)),
    );
    format!(
        "::{command} file={},line={line},endLine={end_line}{columns},title={title}::{}\n",
        property(&checked.shown),
        data(&coded_message(finding))
    )
}

pub fn gitlab(all: &[Checked]) -> Value {
    let issues = all.iter().flat_map(|checked| {
        checked.findings.iter().zip(checked.fingerprints()).map(|(finding, fingerprint)| {
            json!({
                "check_name": finding.diagnostic.rule.name,
                "description": coded_message(finding),
                "fingerprint": fingerprint,
                "severity": (["major", "minor", "info"][finding.severity() as usize]),
                "location": {
                    "path": checked.shown,
                    "lines": {"begin": finding.start.0, "end": finding.end.0},
                },
            })
        })
    });
    issues.collect()
}

fn xml(text: &str) -> String {
    let text = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A suite for each file. A clean file has one case that passes, and a hint is a case that is
/// skipped. A command that could not do all of its job has a further case with an error.
pub fn junit(all: &[Checked], has_failed: bool) -> String {
    let counts = |files: &[Checked], errors: usize| {
        let failures = super::findings(files)
            .filter(|(_, finding)| finding.severity() != Severity::Hint)
            .count();
        format!(
            "tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\"",
            errors + files.iter().map(|checked| checked.findings.len().max(1)).sum::<usize>()
        )
    };
    let mut out = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"numpic\" {}>\n",
        counts(all, has_failed.into())
    );
    for checked in all {
        let path = xml(&checked.shown);
        out += &format!(
            "  <testsuite name=\"{path}\" {}>\n",
            counts(std::slice::from_ref(checked), 0)
        );
        if checked.findings.is_empty() {
            out +=
                &format!("    <testcase name=\"numpic\" classname=\"{path}\" file=\"{path}\"/>\n");
        }
        for finding in &checked.findings {
            let ((line, column), rule, message) =
                (finding.start, finding.diagnostic.rule.name, xml(&coded_message(finding)));
            let verdict = match finding.severity() {
                Severity::Hint => format!("<skipped message=\"{message}\"/>"),
                severity => format!(
                    "<failure type=\"{}\" message=\"{message}\">{path}:{line}:{column}: \
                     {message}</failure>",
                    severity.name()
                ),
            };
            out += &format!(
                "    <testcase name=\"{rule} at {line}:{column}\" classname=\"{path}\" \
                 file=\"{path}\" line=\"{line}\">\n      {verdict}\n    </testcase>\n"
            );
        }
        out += "  </testsuite>\n";
    }
    if has_failed {
        out += &format!(
            "  <testsuite name=\"numpic\" {}>\n    <testcase name=\"complete\" classname=\"numpic\">\n      \
             <error message=\"A file could not be used; standard error says why.\"/>\n    \
             </testcase>\n  </testsuite>\n",
            counts(&[], 1)
        );
    }
    out + "</testsuites>\n"
}
