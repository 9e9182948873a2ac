//! Baselines and ignore comments.

use crate::BAD;
use crate::support::{Project, stylesheet};

#[test]
fn only_new_findings_fail_and_lines_may_move() {
    let project = Project::new(&[("a.xq", BAD)]);
    assert_eq!(project.run(&["check", "--write-baseline", "base.json"]).status, 0);
    let with = |text: String| {
        project.write("a.xq", text);
        project.check(&["--baseline", "base.json"])
    };
    assert!(with(format!("1,\n\n   {BAD}")).is_empty());
    assert_eq!(with(format!("1 div 0,\n{BAD}")).len(), 1);
    assert_eq!(with(format!("{BAD},\n{BAD}")), ["a.xq:3:21 invalid-picture"]);
}

/// Users have such files: this one stays as it is for good.
#[test]
fn a_baseline_of_version_1_opens() {
    let project =
        Project::new(&[("src/a.xq", BAD), ("base.json", include_str!("baseline-1.json"))]);
    assert!(project.check(&["--baseline", "base.json"]).is_empty());
}

#[test]
fn a_baseline_that_cannot_be_used_says_why() {
    let project =
        Project::new(&[("a.xq", BAD), ("new.json", r#"{"version": 99}"#), ("cut.json", "{")]);
    for (name, cause) in
        [("new.json", "version 99"), ("cut.json", "not a baseline"), ("gone.json", "gone.json")]
    {
        let ran = project.run(&["check", "--baseline", name]);
        assert!(ran.status == 2 && ran.stderr.contains(cause), "{}", ran.stderr);
    }
}

#[test]
fn ignore_comments_cover_what_follows() {
    let variable = "<xsl:variable name='a' select='1 div 0'/>";
    let project = Project::new(&[
        (
            "a.xsl",
            &stylesheet(
                "2.0",
                &format!("<!-- numpic: ignore division-by-zero -->\n{variable}\n{variable}"),
            ),
        ),
        (
            "b.xq",
            &format!(
                "(: numpic: ignore invalid-picture :)\n{BAD},\n(: numpic: ignore invalid-picture \
                 :)\n1"
            ),
        ),
        ("c.xq", &format!("{BAD}(: numpic: ignore-file invalid-picture :)")),
    ]);
    assert_eq!(project.check(&[]), ["a.xsl:4:34 division-by-zero", "b.xq:4:19 unused-ignore"]);
}

#[test]
fn only_a_baseline_is_overwritten() {
    let newer = r#"{"version": 2, "findings": []}"#;
    let files = [
        ("a.xq", BAD),
        ("b.xq", BAD),
        ("c.xsl", ""),
        ("notes", "mine"),
        ("p.json", r#"{"version": 1}"#),
        ("n.json", newer),
    ];
    let project = Project::new(&files);
    for (name, content) in files {
        let ran = project.run(&["check", "--write-baseline", name, "b.xq"]);
        assert!(ran.status == 2 && ran.stderr.contains("not written"), "{name}: {}", ran.stderr);
        assert_eq!(project.read(name), content);
    }
    let conflict =
        include_str!("baseline-1.json").replace("  ]", "<<<<<<< HEAD\n=======\n>>>>>>> other\n  ]");
    project.write("base.json", &conflict);
    assert!(project.run(&["check", "--baseline", "base.json"]).stderr.contains("merge conflict"));
    for old in [&conflict, "", include_str!("baseline-1.json")] {
        project.write("base.json", old);
        assert_eq!(project.run(&["check", "--write-baseline", "base.json", "b.xq"]).status, 0);
        assert!(project.read("base.json").contains("\"b.xq\""));
    }
}

#[test]
fn a_run_that_fails_writes_no_baseline() {
    let project = Project::new(&[("a.xq", BAD)]);
    assert_eq!(
        project.run(&["check", "--write-baseline", "base.json", "a.xq", "gone.xq"]).status,
        2
    );
    assert!(!project.root().join("base.json").exists());
}

#[test]
fn a_baseline_may_have_the_paths_of_windows() {
    let baseline = include_str!("baseline-1.json").replace("src/", "src\\\\");
    assert!(
        Project::new(&[("src/a.xq", BAD), ("base.json", &baseline)])
            .check(&["--baseline", "base.json"])
            .is_empty()
    );
}

#[test]
fn stale_entries_are_named_for_the_files_that_were_checked_or_are_gone() {
    let project = Project::new(&[("a.xq", BAD), ("b.xq", BAD), ("c.xq", BAD)]);
    project.run(&["check", "--write-baseline", "base.json"]);
    let told = |path| project.run(&["check", "--baseline", "base.json", path]);
    project.write("a.xq", "1");
    assert_eq!(told("b.xq").stderr, "");
    assert!(
        told("a.xq").status == 0
            && told("a.xq")
                .stderr
                .contains("stale, since nothing matches invalid-picture in a.xq;")
    );
    std::fs::remove_file(project.root().join("c.xq")).unwrap();
    assert!(told(".").stdout.contains("1 in the baseline, 2 stale"));
}

/// Findings that have since been merged, moved or lowered.
fn project_of_the_first_release() -> Project {
    let schema = "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'><pattern><rule context='a'>
        <assert test='xs:decimal(a) ge 0'/>
        <assert test='xs:decimal(b) = xs:decimal(c)'/>
        <assert test='total = sum(part)'/><assert test='sum(amount) = 0'/>
        <assert test='. = round(. * 100) div 100'/><assert test='round(a * b * 100) div 100 = xs:decimal(a + b)'/>
        </rule></pattern></schema>";
    let formats = "<xsl:variable name='a' select=\"format-number(1, '0', 'eu')\"/>\n\
        <xsl:variable name='b' select=\"format-number(2, '0', 'eu')\"/>";
    let project = Project::new(&[
        ("rules.sch", schema),
        ("formats.xsl", &stylesheet("2.0", formats)),
        ("broken.xsl", &stylesheet("2.0", "<!-- a -- b -->\n<xsl:template match='a & b'/>")),
        ("loop.xsl", &format!("<!DOCTYPE a [<!ENTITY e '&e;'>]>{}", stylesheet("2.0", "&e;"))),
        ("basex.xq", "if (a) { 1 }\nelse { 2 }"),
        ("strict/numpic.toml", "xpath = '3.1'"),
        ("strict/then.xq", "(if (a)\nthen 1\n, 2)"),
        ("strict/update.xq", "a update\n{ delete node b }"),
        ("strict/node.xq", "1,\nobject-node\n{ 'a': 1 }"),
        ("strict/order.xq", "declare variable $a := 1;\nimport schema 'urn:a';\n1"),
    ]);
    project.write("byte.xq", b"1, (: caf\xE9 au lait :) 2");
    project
}

/// Commit 868db17 wrote this baseline for that project. It stays as it is for good.
#[test]
fn a_baseline_of_the_first_release_still_covers_its_findings() {
    let project = project_of_the_first_release();
    project.write("base.json", include_str!("baseline-868db17.json"));
    assert!(project.run(&["check"]).stdout.contains("errors"));
    let ran = project.run(&["check", "--deny-warnings", "--baseline", "base.json"]);
    assert!(ran.status == 0 && ran.stdout.contains("no findings"), "{}", ran.stdout);
}

/// Commit 9fbba98 wrote this one, with each error at the token that the grammar stops at.
#[test]
fn a_baseline_still_covers_a_call_that_is_never_closed() {
    let project = Project::new(&[
        ("a.xq", "<p>{format-number(a,\n  }</p>"),
        ("b.xq", "1 + round(a *"),
        ("c.xq", "sum(f(a), g('b"),
        ("base.json", include_str!("baseline-9fbba98.json")),
    ]);
    assert_eq!(project.run(&["check"]).stdout.matches("finish the call").count(), 3);
    let ran = project.run(&["check", "--baseline", "base.json"]);
    assert!(ran.status == 0 && ran.stdout.contains("no findings"), "{}", ran.stdout);
}
