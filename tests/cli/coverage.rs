//! `check` and `probe` say what they have not checked.

use serde_json::json;

use crate::support::{Project, check, stylesheet, text};

const INPUT: &str = "<r><ref>1</ref><ref>2</ref><v>3</v></r>";

fn sheet(content: &str) -> String {
    stylesheet("3.0", &format!("<xsl:template match='/r'>\n{content}\n</xsl:template>"))
}

fn value_of(expression: &str) -> String {
    sheet(&format!("<xsl:value-of select='{expression}'/>"))
}

/// The level and the place of each `stopped-run` of a file on the input.
fn stops(name: &str, code: &str) -> Vec<String> {
    let project = Project::new(&[(name, code), ("in.xml", INPUT)]);
    let all = check(project.root(), &["--input", "in.xml"]);
    let stops = all.iter().filter(|finding| finding["rule"] == "stopped-run");
    stops.map(|it| format!("{} {}", text(&it["severity"]), it["start"]["line"])).collect()
}

#[test]
fn a_run_that_dies_outside_a_number_is_a_warning() {
    assert_eq!(stops("a.xsl", &value_of("normalize-space(ref)")), ["warning 3"]);
    assert_eq!(stops("a.xsl", &sheet("<a>x<xsl:attribute name='b'/></a>")), ["warning 3"]);
    assert_eq!(stops("a.xq", "1,\nexactly-one(r/ref)"), ["warning 2"]);
    // An error of a number has a rule of its own.
    assert_eq!(stops("a.xsl", &value_of("ref * 2")), [""; 0]);
}

#[test]
fn a_stop_is_a_warning_only_if_no_processor_gets_to_the_end() {
    let in_version_1 = |second: &str| {
        let first = "<xsl:value-of select='upper-case(v)'/>";
        sheet(&format!("{first}\n{second}")).replace("\"3.0\"", "\"1.0\"")
    };
    // Only Saxon has that function in XSLT 1.0.
    assert_eq!(stops("a.xsl", &in_version_1("")), ["hint 3"]);
    let failing = in_version_1("<xsl:value-of select='exactly-one(ref)'/>");
    assert_eq!(stops("a.xsl", &failing), ["warning 3", "warning 4"]);
}

#[test]
fn a_flwor_dies_at_its_clause() {
    let clauses = [
        "where data($r/ref)",
        "let $s as xs:string := $r/ref",
        "for $s as attribute() in $r/ref",
        "order by $r/ref",
        "group by $s := $r/ref",
        "for tumbling window $w in $r/ref start when data($r/ref)",
    ];
    for clause in clauses {
        let query = format!("for $r in r let $s := 1\n{clause}\nreturn $s");
        assert_eq!(stops("a.xq", &query), ["warning 2"], "{clause}");
    }
}

#[test]
fn a_stop_that_is_meant_is_a_hint() {
    let terminating = sheet("<xsl:message terminate='yes'>no</xsl:message>");
    assert_eq!(stops("a.xsl", &terminating), ["hint 3"]);
    assert_eq!(stops("a.xq", "if (r/v) then error(xs:QName('E'), 'no') else 1"), ["hint 1"]);
}

fn mixed_project() -> Project {
    let config = "[[overrides]]\npaths = ['good.xsl', 'dies.xsl', 'clock.xsl']\ninputs = ['in']";
    Project::new(&[
        ("numpic.toml", config),
        ("in/a.xml", INPUT),
        ("good.xsl", &value_of("xs:decimal(v) * 2")),
        ("dies.xsl", &value_of("normalize-space(ref)")),
        ("clock.xsl", &value_of("day-from-date(current-date())")),
        ("unfed.xsl", &value_of("v * 3")),
        ("words.xsl", &value_of("v")),
    ])
}

#[test]
fn the_summary_counts_the_runs_and_names_the_entries_without_an_input() {
    let project = mixed_project();
    let summary = "Made 3 runs: 1 died and 1 was incomplete.\n\
                   1 file with numeric code had no input: unfed.xsl.\nChecked 5 files: 1 warning";
    let said = project.run(&["check"]).stdout;
    assert!(said.contains(summary), "{said}");
    assert_eq!(
        project.run(&["check", "--format", "json"]).json()["runs"],
        json!({"made": 3, "died": 1, "incomplete": 1, "refused": 0, "withoutInput": ["unfed.xsl"]})
    );
    let alone = project.run(&["check", "unfed.xsl"]).stdout;
    assert!(alone.starts_with("Made 0 runs.\n1 file with numeric code had no input"), "{alone}");
    project.write("numpic.toml", "");
    assert_eq!(project.run(&["check"]).stdout, "Checked 5 files: no findings.\n");
}

#[test]
fn a_refused_input_never_leaves_no_findings() {
    let project = Project::new(&[("a.xsl", &value_of("v * 2")), ("in.xml", "<r>")]);
    for (command, input) in [("check", "in.xml"), ("probe", "in.xml"), ("check", "absent.xml")] {
        let ran = project.run(&[command, "--input", input]);
        assert_eq!(ran.status, 2);
        assert!(ran.stdout.ends_with(": not everything could be checked.\n"), "{}", ran.stdout);
    }
    let ran = project.run(&["check", "--input", "in.xml", "--format", "json"]);
    assert_eq!(ran.json()["runs"]["refused"], 1);
}

#[test]
fn a_probe_names_the_files_that_it_did_not_run() {
    let project = mixed_project();
    let said = project.run(&["probe"]).stdout;
    assert!(!said.to_lowercase().contains("every numeric expression"), "{said}");
    assert!(said.contains("1 file with numeric code had no input: unfed.xsl."), "{said}");
    let all_run = project.run(&["probe", "good.xsl"]).stdout;
    assert!(all_run.contains("Every numeric expression was reached."), "{all_run}");
}
