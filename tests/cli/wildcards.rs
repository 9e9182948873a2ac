//! Patterns in place of paths, as the shells of Windows pass them.

use crate::BAD;
use crate::support::Project;

fn checked(project: &Project, arguments: &[&str]) -> Vec<String> {
    project.check(arguments).iter().map(|it| it.split(':').next().unwrap().into()).collect()
}

#[test]
fn a_pattern_stands_for_what_a_shell_would_make_of_it() {
    let names = ["a.xq", "src/b.xq", "src/c.xqm", "src/.d.xq", "src/deep/e.xq"];
    let project = Project::new(&names.map(|name| (name, BAD)));
    assert_eq!(checked(&project, &["*.xq"]), ["a.xq"]);
    assert_eq!(checked(&project, &["src/*.xq", "./?.xq"]), ["a.xq", "src/b.xq"]);
    assert_eq!(checked(&project, &["src/*.{xq,xqm}"]), ["src/b.xq", "src/c.xqm"]);
    assert_eq!(checked(&project, &["**/[ae].xq"]), ["a.xq", "src/deep/e.xq"]);
    assert_eq!(checked(&project, &["*/d*"]), ["src/deep/e.xq"]);
}

#[test]
fn a_name_that_is_there_is_no_pattern() {
    let project = Project::new(&[("[a].xq", BAD), ("a.xq", BAD), ("{b}/c.xq", BAD)]);
    assert_eq!(checked(&project, &["[a].xq"]), ["[a].xq"]);
    assert_eq!(checked(&project, &["{b}/*.xq"]), ["{b}/c.xq"]);
}

#[test]
fn a_pattern_that_names_nothing_is_a_missing_path() {
    let project = Project::new(&[("a.xq", BAD)]);
    for (pattern, reason) in [("*.xsl", "no file matches"), ("[a.xq", "the pattern is invalid")] {
        let ran = project.run(&["check", pattern, "a.xq"]);
        assert!(ran.stderr.starts_with(&format!("numpic: {pattern}: {reason}")), "{}", ran.stderr);
        assert!(ran.status == 2 && ran.stdout.contains("FODF1310"));
    }
}
