//! Inputs that pass through other stylesheets first.

use serde_json::Value;

use crate::BILL;
use crate::stylesheets::{at_root, numbers, sheet, show, trace};
use crate::support::{Project, text};

/// It makes `<model>` with this content from a bill.
fn stage(content: &str) -> String {
    sheet("2.0", &format!("<xsl:template match='/bill'><model>{content}</model></xsl:template>"))
}

fn through(content: &str, expressions: &[&str]) -> Value {
    let last = sheet("2.0", &at_root(&String::from_iter(expressions.iter().map(|it| show(it)))));
    trace(&[("last.xsl", &last), ("first.xsl", &stage(content))], &["--through", "first.xsl"])
}

#[test]
fn the_stages_run_in_order() {
    let adding = |operation: &str| {
        sheet("2.0", &at_root(&format!("<n><xsl:value-of select='{operation}'/></n>")))
    };
    let (count, double) = (adding("count(part)"), adding(". * 10"));
    let last = sheet("2.0", &at_root(&show(". + 1")));
    let files = [("c.xsl", &*last), ("a.xsl", &count), ("b.xsl", &double)];
    let run = trace(&files, &["--through", "a.xsl", "--through", "b.xsl"]);
    assert_eq!((numbers(&run).as_str(), &run["complete"]), ("21", &Value::Bool(true)));
}

#[test]
fn what_is_unknown_in_a_result_is_unknown_in_the_next_stage() {
    let content = "<known a='1' b='{m:random()}'>7</known>
        <lost><xsl:value-of select='m:random()'/></lost>
        <some><xsl:if test='m:random()'><more/></xsl:if></some>
        <stamp><xsl:value-of select='current-date()'/></stamp>";
    let run = through(content, &["known", "known/@a", "count(*)"]);
    assert_eq!((numbers(&run).as_str(), &run["complete"]), ("7 1 4", &Value::Bool(true)));
    for reading in ["known/@b", "lost", "count(some/*)", "count(//more)", "string-length(stamp)"] {
        let run = through(content, &[reading]);
        assert_eq!(run["complete"], false, "{reading}");
        assert!(run.to_string().contains("of the result of first.xsl is unknown"), "{run}");
    }
}

#[test]
fn an_error_in_a_stage_is_reported_there() {
    let project = Project::new(&[
        ("numpic.toml", "inputs = ['bill.xml']\nthrough = ['first.xsl']"),
        ("bill.xml", BILL),
        ("first.xsl", &stage("<xsl:value-of select='xs:decimal(fee)'/>")),
        ("last.xsl", &sheet("2.0", &at_root(&show("1 idiv count(none)")))),
    ]);
    let findings = project.check(&[]);
    assert!(
        matches!(&findings[..], [only] if only.starts_with("first.xsl") && only.ends_with("fails-on-input")),
        "{findings:?}"
    );
}

#[test]
fn a_missing_stage_is_named() {
    let project = Project::new(&[("bill.xml", BILL), ("a.xsl", &stage(""))]);
    for command in ["check", "trace", "probe"] {
        let ran = project.run(&[command, "a.xsl", "--input", "bill.xml", "--through", "no.xsl"]);
        assert!(ran.status == 2 && ran.stderr.contains("no.xsl"), "{command}: {}", ran.stderr);
    }
}

const COPYING: &str = "<cost><xsl:value-of select='fee'/></cost>";
const PRINTING: &str = "<xsl:template match='/model'>
    <xsl:value-of select=\"format-number(number(cost), '0.00')\"/></xsl:template>";

#[test]
fn a_finding_leads_back_to_the_input() {
    let (first, last) = (stage(COPYING), sheet("2.0", PRINTING));
    let project = Project::new(&[("bill.xml", BILL), ("first.xsl", &first), ("last.xsl", &last)]);
    let ran = project.run(&["check", "last.xsl", "--input", "bill.xml", "--through", "first.xsl"]);
    assert!(
        ran.stdout.contains("nan-on-input") && ran.stdout.contains("bill.xml:6"),
        "{}",
        ran.stdout
    );
}

#[test]
fn init_finds_the_stage_that_makes_the_root_of_another() {
    let (first, last) =
        (stage("<cost><xsl:value-of select='price'/></cost>"), sheet("2.0", PRINTING));
    let project = Project::new(&[("bill.xml", BILL), ("first.xsl", &first), ("last.xsl", &last)]);
    assert_eq!(project.run(&["init"]).status, 0);
    let settings = project.read("numpic.toml");
    assert!(
        settings.contains(
            "paths = [\"/last.xsl\"]\ninputs = [\"bill.xml\"]\nthrough = [\"first.xsl\"]"
        ),
        "{settings}"
    );
    let run = &project.run(&["trace", "last.xsl", "--format", "json"]).json()["runs"][0];
    assert_eq!((text(&run["input"]), numbers(run).as_str()), ("bill.xml", "1.005"));
}
