//! One file on two processors, or under two versions.

use super::{BILL, each_line, sheet};
use crate::support::Project;

const TO_SAXON: [&str; 7] =
    ["compare", "--input", "in.xml", "--processor", "libxslt", "--to-processor", "saxon"];

fn project(version: &str, body: &str) -> Project {
    Project::new(&[("a.xsl", &sheet(version, body)), ("in.xml", BILL)])
}

#[test]
fn a_half_that_another_processor_rounds_to_even_is_a_change() {
    let project = project("1.0", &each_line("«format-number(price, '0')» ms"));
    assert_eq!(project.changes(&TO_SAXON), ["13 → 12"]);
    project.write("numpic.toml", "processor = 'libxslt'\ninputs = ['in.xml']");
    assert_eq!(project.changes(&["compare", "--to-processor", "saxon"]), ["13 → 12"]);
}

#[test]
fn all_the_errors_of_a_later_version_are_listed_at_once() {
    let body =
        "<a b='{line/price * 2}'>«number(line/qty)»</a>«substring(total, '2')»«total * 1000»";
    let project = project("1.0", body);
    let all = project.changes(&[&TO_SAXON[..], &["--to-xpath", "3.1"]].concat());
    let error = "error: ∅ → XPTY0004";
    assert_eq!(all, [error, error, error, "3644850 → 3.64485E6"]);
}

#[test]
fn a_migration_that_means_nothing_is_refused() {
    let ran =
        project("1.0", "«total»").run(&["compare", "--input", "in.xml", "--to-processor", "saxon"]);
    assert!(
        ran.status == 2 && ran.stderr.contains("name the processor that runs it today"),
        "{}",
        ran.stderr
    );
    let ran = project("2.0", "«total»").run(&TO_SAXON);
    assert!(
        ran.status == 2 && ran.stderr.contains("libxslt does not run its version"),
        "{}",
        ran.stderr
    );
}
