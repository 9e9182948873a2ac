//! Each output format, read back, for a file whose name and text try to break out of it.

use crate::support::{Project, Ran, text};

const NAME: &str = if cfg!(windows) { "a,b&c.xq" } else { "a,b:<c>\n::error::x.xq" };

fn output(format: &str) -> Ran {
    let query = "xs:integer('\n::error::forged \x1b[31m]]> <a> %0A'),\ntotal = sum(part)";
    Project::new(&[(NAME, query)]).run(&["check", "--format", format])
}

#[test]
fn nothing_forges_a_command_or_an_escape() {
    for format in ["text", "concise", "json", "sarif", "gitlab", "junit"] {
        let Ran { status, stdout, stderr } = output(format);
        assert_eq!(status, 1);
        assert!(!stdout.contains('\x1b') && !stderr.contains('\x1b'), "{format}");
        assert!(stdout.lines().all(|line| !line.trim_start().starts_with("::")), "{stdout}");
    }
}

#[test]
fn github_has_one_command_for_each_finding() {
    let stdout = output("github").stdout;
    let command = regex::Regex::new("^::(error|warning) ((?:\\w+=[^,:]*,?)+)::(.+)$").unwrap();
    let commands: Vec<_> = stdout.lines().map(|line| command.captures(line).expect(line)).collect();
    let last = commands.last().unwrap();
    let property =
        |name: &str| last[2].split(',').find_map(|pair| pair.strip_prefix(name)).unwrap();
    let file = property("file=").replace("%2C", ",").replace("%3A", ":").replace("%0A", "\n");
    assert_eq!((&last[1], file.as_str(), property("line=")), ("warning", NAME, "3"));
    assert_eq!(commands.len(), output("json").json()["diagnostics"].as_array().unwrap().len());
}

#[test]
fn gitlab_is_a_code_quality_report() {
    let report = output("gitlab").json();
    let (first, last) = (&report[0], report.as_array().unwrap().last().unwrap());
    assert_eq!(
        (text(&last["check_name"]), text(&last["location"]["path"])),
        ("double-equality", NAME)
    );
    assert_eq!(last["location"]["lines"]["begin"], 3);
    assert_ne!(text(&first["fingerprint"]), text(&last["fingerprint"]));
}

#[test]
fn junit_is_xml_with_true_counts() {
    let stdout = output("junit").stdout;
    let document = roxmltree::Document::parse(&stdout).unwrap();
    let failures = document.descendants().filter(|node| node.has_tag_name("failure")).count();
    assert!(failures > 0);
    assert_eq!(document.root_element().attribute("failures"), Some(&*failures.to_string()));
}

#[test]
fn junit_has_an_error_when_an_input_is_refused() {
    let project = Project::new(&[("a.xq", "sum(//v)"), ("in.xml", "<r><v></r>")]);
    let ran = project.run(&["check", "--format", "junit", "--input", "in.xml"]);
    let document = roxmltree::Document::parse(&ran.stdout).unwrap();
    let errors = document.descendants().filter(|node| node.has_tag_name("error")).count();
    assert_eq!(
        (ran.status, errors, document.root_element().attribute("errors")),
        (2, 1, Some("1"))
    );
}

#[test]
fn sarif_has_help_fixes_and_fingerprints_that_survive_a_move() {
    let run = |query| {
        Project::new(&[("a.xq", query)]).run(&["check", "--format", "sarif"]).json()["runs"][0]
            .take()
    };
    let (run, moved) = (run("total = sum(part)"), run("1,\ntotal = sum(part)"));
    let result = &run["results"][0];
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert!(rule["id"] == "double-equality" && rule["help"]["markdown"].is_string());
    assert_eq!(
        result["fixes"][0]["artifactChanges"][0]["replacements"][0]["insertedContent"]["text"],
        "/xs:decimal(.)"
    );
    assert_eq!(result["partialFingerprints"], moved["results"][0]["partialFingerprints"]);
}

#[test]
fn sarif_doubles_braces() {
    let log =
        Project::new(&[("a.xq", "xs:integer('{0}')")]).run(&["check", "--format", "sarif"]).json();
    assert!(text(&log["runs"][0]["results"][0]["message"]["text"]).contains("`{{0}}`"));
}

#[test]
fn services_get_paths_in_the_repository_from_anywhere() {
    let (project, elsewhere) =
        (Project::new(&[("src/a/b.xq", crate::BAD), ("docs/x", "")]), Project::new(&[]));
    let (root, absolute) = (project.root(), project.root().join("src"));
    let places = [
        (root.join("src/a"), "."),
        (root.join("docs"), "../src"),
        (elsewhere.root().into(), absolute.to_str().unwrap()),
    ];
    for (format, wanted) in [
        ("sarif", "\"uri\": \"src/a/b.xq\""),
        ("github", "file=src/a/b.xq,"),
        ("gitlab", "\"path\": \"src/a/b.xq\""),
    ] {
        let from_root = project.run(&["check", "--format", format]).stdout;
        assert!(from_root.contains(wanted), "{from_root}");
        for (folder, path) in &places {
            assert_eq!(
                crate::support::numpic(folder, &["check", "--format", format, path]).stdout,
                from_root
            );
        }
    }
}
