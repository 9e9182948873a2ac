//! Exit statuses, finding files, configuration, `eval` and `explain`.

use std::process::{Command, Stdio};

use serde_json::json;

use crate::BAD;
use crate::support::{BINARY, Project, ROOT, eval, numpic, run, spawn, stylesheet};

#[test]
fn the_shipped_example_has_findings() {
    let ran = numpic(ROOT.as_ref(), &["check", "docs/example"]);
    assert_eq!(ran.status, 1);
    assert!(ran.stdout.contains("on bill.xml, this is printed as `NaN`"), "{}", ran.stdout);
    assert!(
        ran.stdout.contains("--> docs/example/invoice.xsl:7:35") && !ran.stdout.contains('\x1b'),
        "{}",
        ran.stdout
    );
}

#[test]
fn exit_statuses() {
    let project = Project::new(&[("bad.xq", BAD), ("warn.xq", "a + b = c"), ("good.xq", "1")]);
    let status = |arguments: &[&str]| project.run(arguments).status;
    assert_eq!(
        ["good.xq", "warn.xq", "bad.xq", "--nonsense"].map(|path| status(&["check", path])),
        [0, 0, 1, 2]
    );
    assert_eq!(status(&["check", "--deny-warnings", "warn.xq"]), 1);
    assert_eq!(
        ["1", "1 div 0", "1 +", "doc('a')"].map(|expression| status(&["eval", expression])),
        [0, 1, 1, 3]
    );
}

#[test]
fn a_missing_file_does_not_stop_the_rest() {
    let ran = Project::new(&[("bad.xq", BAD)]).run(&["check", "gone.xq", "bad.xq"]);
    assert_eq!(ran.status, 2);
    assert!(ran.stderr.contains("gone.xq") && ran.stdout.contains("FODF1310"), "{}", ran.stderr);
}

#[test]
fn folders_are_walked_with_gitignore_and_exclude() {
    let config = "exclude = ['old/**']\n[extensions]\nq = 'xquery'";
    let names = ["a b/é.XQY", "built/a.xq", "old/a.xq", "a.txt", "z.q"].map(|name| (name, BAD));
    let project =
        Project::new(&[&names[..], &[(".gitignore", "built"), ("numpic.toml", config)]].concat());
    assert_eq!(project.check(&[]), ["a b/é.XQY:1:21 invalid-picture", "z.q:1:21 invalid-picture"]);
    assert_eq!(project.check(&["old/a.xq"]).len(), 1);
    assert!(project.check(&["--force-exclude", "old/a.xq"]).is_empty());
    assert!(Project::new(&[]).run(&["check"]).stderr.contains("no "));
}

#[test]
fn standard_input_is_checked_in_its_project() {
    let format =
        stylesheet("2.0", "<xsl:decimal-format decimal-separator=',' grouping-separator='.'/>");
    let project = Project::new(&[("format.xsl", &format)]);
    let status = |picture: &str| {
        let call = format!(
            "<xsl:import href='format.xsl'/><xsl:variable name='a' select=\"format-number(1, \
             '{picture}')\"/>"
        );
        let mut command = Command::new(BINARY);
        command.args(["check", "-", "--stdin-filename", "new.xsl"]).current_dir(project.root());
        run(&mut command, stylesheet("2.0", &call).as_bytes()).status
    };
    assert_eq!(["#.##0,00", "#,##0.00"].map(status), [0, 1]);
}

#[test]
fn the_nearest_configuration_and_its_overrides_count() {
    let config = "[[overrides]]\npaths = ['quiet/**']\nrules = { invalid-picture = 'off' }";
    let nested = "[rules]\ninvalid-picture = 'warning'";
    let files = [
        ("numpic.toml", config),
        ("quiet/a.xq", BAD),
        ("sub/numpic.toml", nested),
        ("sub/a.xq", BAD),
    ];
    let project = Project::new(&files);
    assert_eq!(project.check(&[]), ["sub/a.xq:1:21 invalid-picture"]);
    assert_eq!(project.run(&["check"]).status, 0);
}

#[test]
fn a_mistake_in_the_configuration_has_a_line_and_a_suggestion() {
    for (config, meant) in [
        ("\nprocesor = 'w3c'", "processor"),
        ("[rules]\ninvalid-pictur = 'off'", "invalid-picture"),
    ] {
        let ran = Project::new(&[("numpic.toml", config), ("a.xq", "1")]).run(&["check"]);
        assert_eq!(ran.status, 2);
        assert!(
            ran.stderr.contains("numpic.toml:2") && ran.stderr.contains(&format!("`{meant}`")),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_version_without_quotes_is_explained() {
    let ran = Project::new(&[("numpic.toml", "xpath = 3.1"), ("a.xq", "1")]).run(&["check"]);
    assert!(
        ran.stderr.contains("numpic.toml:1:9: this value must be a string, in quotes"),
        "{}",
        ran.stderr
    );
}

#[test]
fn hints_show_on_request() {
    let project = Project::new(&[("a.xq", "format-number(a, '#.00')")]);
    let shows = |flags: &[&str]| {
        project.run(&[&["check"], flags].concat()).stdout.contains("no-leading-zero")
    };
    assert!(
        !shows(&[])
            && shows(&["--hints"])
            && shows(&["--format", "json"])
            && shows(&["--hints", "--statistics"])
    );
}

#[test]
fn a_closed_pipe_is_no_crash() {
    let project = Project::new(&[("a.xq", &[BAD; 3000].join(","))]);
    let mut command = Command::new(BINARY);
    command.arg("check").current_dir(project.root()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = spawn(&mut command);
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(!String::from_utf8_lossy(&output.stderr).contains("panic"));
}

#[test]
fn eval_prints_its_three_documents() {
    assert_eq!(eval("1 div 2", &[]), json!({"items": [{"type": "xs:decimal", "value": "0.5"}]}));
    assert_eq!(eval("1 div 0", &[])["error"]["code"], "FOAR0001");
    assert!(eval("current-date()", &[])["unknown"].is_string());
    let by = |processor| {
        eval("format-number(2.675, '0.00')", &["--processor", processor])["items"][0]["value"]
            .take()
    };
    assert_eq!(["libxslt", "xalan"].map(by), ["2.68", "2.67"]);
}

#[test]
fn explain_knows_rules_codes_and_pictures() {
    let explain = |arguments: &[&str]| numpic(ROOT.as_ref(), &[&["explain"], arguments].concat());
    assert!(explain(&["double-equality"]).stdout.contains("30.299999999999997"));
    assert!(explain(&["FODF1310"]).stdout.contains("invalid-picture"));
    assert!(explain(&["--picture", "number", "#,##0.00"]).stdout.contains("1,234.50"));
    assert!(explain(&["--picture", "date", "[MNn]"]).stdout.contains("March"));
    let unknown = explain(&["double-equalty"]);
    assert!(unknown.status == 2 && unknown.stderr.contains("double-equality"));
    assert!(numpic(ROOT.as_ref(), &["completions", "bash"]).stdout.contains("--write-baseline"));
}

#[test]
fn paths_in_the_configuration_may_have_backslashes() {
    let config = r"exclude = ['vendor\**', 'a\[1\].xq']
        entries = ['src\main.xsl']
        overrides = [{ paths = ['.\old\*.xq'], rules = { invalid-picture = 'off' } }]";
    let queries = ["vendor/x/a.xq", "old/a.xq", "a[1].xq", "b.xq"].map(|name| (name, BAD));
    let project = Project::new(
        &[&queries[..], &[("numpic.toml", config), ("src/main.xsl", &stylesheet("2.0", ""))]]
            .concat(),
    );
    assert_eq!(project.check(&[]), ["b.xq:1:21 invalid-picture"]);
}

#[test]
fn a_named_file_with_nothing_to_read_does_not_pass_as_checked() {
    let files = [
        ("pom.xml", "<project/>"),
        ("board.sch", "EESchema Schematic File Version 4\n"),
        ("todo.xq", "(: soon :)"),
    ];
    let project = Project::new(&files);
    assert_eq!(project.check(&["pom.xml"]), ["pom.xml:1:1 nothing-to-check"]);
    project.write("old.sch", b"\0\0\x10\x80");
    for name in ["board.sch", "old.sch", "todo.xq"] {
        let ran = project.run(&["check", "--force-exclude", "--deny-warnings", name]);
        assert!(
            ran.status == 0 && ran.stderr.contains(&format!("{name}: skipped, since")),
            "{}",
            ran.stderr
        );
        assert!(
            ran.stdout.starts_with("Checked 0 files: no findings (1 skipped"),
            "{}",
            ran.stdout
        );
    }
    assert_eq!(
        project.run(&["check", "--format", "json"]).json()["skipped"][0]["path"],
        "board.sch"
    );
}

#[test]
fn optional_digits_of_a_second_are_no_trailing_zeros() {
    let shown = |picture| {
        eval(&format!("format-time(xs:time('09:15:06.003'), '{picture}')"), &[])["items"][0]["value"].take()
    };
    assert_eq!(
        ["[f,*-2]", "[f0#]", "[f00]", "[f,2-2]", "[f,*-3]"].map(shown),
        ["0", "0", "00", "00", "003"]
    );
}

#[test]
fn build_output_is_checked_only_if_it_is_named() {
    let project = Project::new(&[
        ("maven/pom.xml", ""),
        ("gradle/build.gradle", ""),
        ("cmake/build/CMakeCache.txt", ""),
        ("python/setup.py", ""),
    ]);
    let outputs = [
        "target/classes",
        "maven/target/site",
        "gradle/build/resources",
        "bin/Debug",
        "cmake/build",
        "python/build/lib",
    ];
    for folder in outputs.iter().chain(&["build", "src/target"]) {
        project.write(&format!("{folder}/a.xq"), crate::BAD);
    }
    let found = |folder| format!("{folder}/a.xq:1:21 invalid-picture");
    assert_eq!(project.check(&[]), ["build", "src/target"].map(found));
    assert_eq!(project.check(&["maven/target"]), [found("maven/target/site")]);
}
