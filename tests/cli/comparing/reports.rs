//! The reports, which group the changes by their causes.

use expect_test::expect;

use super::{BILL, FROM_OLD, each_line, sheet, versions};
use crate::support::{Project, text};

const ARGUMENTS: [&str; 6] = ["compare", "new/a.xsl", "--from", "old", "--input", "in"];

/// A picture in a translation has changed, and so has a calculation.
fn edited() -> Project {
    let body = format!(
        "{}\n<p>«format-number(total - 0.35, $texts/amount)»</p>\n<p>«count(line)»</p>\n\
         ||<xsl:variable name='texts' select=\"doc('de.xml')/*\"/>",
        each_line("«format-number(price, $texts/amount)»")
    );
    let project = Project::new(&[]);
    for side in ["old", "new"] {
        project.write(&format!("{side}/a.xsl"), sheet("2.0", &body));
        project.write(&format!("{side}/de.xml"), "<texts>\n  <amount>0.00</amount>\n</texts>");
    }
    (1..=4).for_each(|index| project.write(&format!("in/{index}.xml"), BILL));
    project.replace("new/de.xml", "0.00", "0.0#");
    project.replace("new/a.xsl", "count(line)", "count(*)");
    project
}

fn report(project: &Project, format: &str) -> String {
    let ran = project.run(&[&ARGUMENTS[..], &["--format", format]].concat());
    assert_eq!(ran.status, 1, "{}", ran.stderr);
    ran.stdout
}

#[test]
fn the_text_and_the_markdown_name_the_edit() {
    expect![[r#"
        new/a.xsl:4: 4 numbers on 4 inputs change, such as 3 → 4
          | <p><xsl:value-of select="count(*)"/></p>
          on in/1.xml:1  3 → 4
          on in/2.xml:1  3 → 4
          on in/3.xml:1  3 → 4
          and on 1 other input

        new/de.xml:2: 12 numbers on 4 inputs lose a decimal, such as 12.50 → 12.5
          | <amount>0.0#</amount>
          in new/a.xsl:2 and new/a.xsl:3
          on in/1.xml:2  12.50 → 12.5
          on in/2.xml:2  12.50 → 12.5
          on in/3.xml:2  12.50 → 12.5
          and on 1 other input

        Compared 20 values in 4 runs: 16 changes with 2 causes.
    "#]]
    .assert_eq(&report(&edited(), "text"));
    expect![[r#"
        ### numpic compare

        Compared 20 values in 4 runs: 16 changes with 2 causes.

        - `new/a.xsl:4`: 4 numbers on 4 inputs change, such as `3` → `4`
          - on `in/1.xml:1`  `3` → `4`
          - on `in/2.xml:1`  `3` → `4`
          - on `in/3.xml:1`  `3` → `4`
          - and on 1 other input
        - `new/de.xml:2`: 12 numbers on 4 inputs lose a decimal, such as `12.50` → `12.5`
          - in `new/a.xsl:2` and `new/a.xsl:3`
          - on `in/1.xml:2`  `12.50` → `12.5`
          - on `in/2.xml:2`  `12.50` → `12.5`
          - on `in/3.xml:2`  `12.50` → `12.5`
          - and on 1 other input
    "#]]
    .assert_eq(&report(&edited(), "markdown"));
}

#[test]
fn each_cause_is_a_finding_in_the_formats_of_check() {
    let (project, sentence) =
        (edited(), "12 numbers on 4 inputs lose a decimal, such as 12.50 → 12.5");
    for format in ["concise", "json", "sarif", "github", "gitlab", "junit"] {
        let report = report(&project, format);
        assert!(report.contains(sentence) && report.contains("new/de.xml"), "{report}");
    }
    let sarif: serde_json::Value = serde_json::from_str(&report(&project, "sarif")).unwrap();
    let (run, result) = (&sarif["runs"][0], &sarif["runs"][0]["results"][0]);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!([text(&result["ruleId"]), text(&rule["id"])], ["changed-value"; 2]);
}

#[test]
fn text_from_the_files_stays_text() {
    let message =
        "<xsl:message terminate='yes'>@all ``&lt;img src=x>\n::error::[a](b)</xsl:message>";
    let project = versions("«total»", message);
    let markdown = project.run(&[&FROM_OLD[..], &["--format", "markdown"]].concat()).stdout;
    assert!(
        markdown.contains("``` the stylesheet ends itself: @all ``<img src=x> ::error::[a](b) ```"),
        "{markdown}"
    );
    assert!(project.run(&FROM_OLD).stdout.lines().all(|line| !line.trim_start().starts_with("::")));
}

#[test]
fn a_value_that_goes_is_shown_where_its_code_is_today() {
    let kept = "\n<a>«total»</a>";
    let old =
        format!("<xsl:call-template name='t'/>||\n<xsl:template name='t'>{kept}</xsl:template>");
    let json = versions(&old, &old.replace("<xsl:call-template name='t'/>", "\n\n<a/>"))
        .compared(&FROM_OLD);
    assert_eq!(
        (text(&json["changes"][0]["path"]), &json["changes"][0]["start"]["line"]),
        ("new.xsl", &6.into())
    );
    assert_eq!(json["causes"][0]["start"]["line"], 2);
}

#[test]
fn no_change_is_said_with_what_was_not_compared() {
    let code = "«total» «f:outside()»";
    let ran = versions(code, code).run(&FROM_OLD);
    assert_eq!(ran.status, 0);
    expect![[r#"
        On in.xml, something is unknown at new.xsl:2: the function f:outside is not evaluated.
        Compared 1 value in 1 run: no change (1 run is incomplete, 1 value is not compared).
    "#]]
    .assert_eq(&ran.stdout);
}

#[test]
fn a_difference_that_no_one_sees_is_named_and_a_helper_has_its_callers() {
    let old = "\n«f:money(total)»||\n<xsl:function name='f:money'><xsl:param name='a'/>\
        «translate(format-number($a, '#,##0'), ',', ' ')»</xsl:function>";
    let shown = versions(old, &old.replace("' '", "'\u{A0}'")).run(&FROM_OLD).stdout;
    assert!(
        shown.contains("3 645 → 3\u{A0}645, in which a space becomes U+00A0 (a no-break space)"),
        "{shown}"
    );
    assert!(shown.contains("new.xsl:3\n"), "{shown}");
}
