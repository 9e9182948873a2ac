//! What the terminal shows, whole. `UPDATE_EXPECT=1 cargo test` writes the snapshot again.

use expect_test::expect_file;

use crate::support::{BINARY, Project, run};

const QUERY: &str = "declare variable $picture := '#.##0,00';
format-number(total, $picture),
format-number(-sum(refund), '0.00'),
xs:integer(price * 100),
if (@limit lt 100) then max(@a, @b) else 1 div 0
";

#[test]
fn terminal_output() {
    let project = Project::new(&[("a.xq", QUERY)]);
    let commands: [&[&str]; 8] = [
        &["check"],
        &["check", "--hints", "--format", "concise", "--statistics"],
        &["check", "--diff", "--unsafe-fixes"],
        &["eval", "10 div 4, 'a', 1e6"],
        &["eval", "1 div 0"],
        &["eval", "current-date()"],
        &["explain", "--picture", "number", "#,##0.00"],
        &["explain", "scaled-truncation"],
    ];
    let transcript = commands.map(|arguments| {
        let ran = project.run(arguments);
        let command = arguments.join(" ");
        format!("$ numpic {command}\n{}{}[status {}]\n", ran.stdout, ran.stderr, ran.status)
    });
    expect_file!["terminal.txt"].assert_eq(&transcript.join("\n"));
}

#[test]
fn the_log_goes_to_standard_error_when_it_is_asked_for() {
    let project = Project::new(&[("a.xq", "1")]);
    let log = |level| {
        let mut command = std::process::Command::new(BINARY);
        let ran =
            run(command.arg("check").current_dir(project.root()).env("NUMPIC_LOG", level), b"");
        assert_eq!(ran.stdout, "Checked 1 file: no findings.\n");
        ran.stderr
    };
    assert!(log("debug").contains("checked path="));
    assert_eq!(log("warn"), "");
    assert!(log("loud").contains("NUMPIC_LOG is one of"));
}
