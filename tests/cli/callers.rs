//! Stylesheets that print every amount through one helper.

use crate::support::{Project, stylesheet};

const INPUT: &str =
    "<r>\n<net>8320</net>\n<unit>0.004</unit>\n<a>1.005</a>\n<b>0.005</b>\n<note>7.70</note></r>";

const HELPERS: &str = "<xsl:decimal-format name='eu' decimal-separator=',' grouping-separator='.'/>
<xsl:template name='money'><xsl:param name='n'/><xsl:param name='by' select='1'/>
<b><xsl:value-of select=\"format-number($n, '#.##0,00', 'eu')\"/> €</b></xsl:template>
<xsl:template name='row'><xsl:param name='amount'/><xsl:variable name='same' select='$amount'/>
<xsl:call-template name='money'><xsl:with-param name='n' select='$same'/></xsl:call-template></xsl:template>";

fn call(template: &str, value: &str) -> String {
    let name = if template == "row" { "amount" } else { "n" };
    format!(
        "<xsl:call-template name='{template}'><xsl:with-param name='{name}' select='{value}'/></xsl:call-template>"
    )
}

/// The first of `lines` is line 3 of `a.xsl`.
fn project(lines: &[String]) -> Project {
    let main = format!(
        "<xsl:import href='lib/helpers.xsl'/><xsl:template match='r'>\n{}</xsl:template>",
        lines.join("\n")
    );
    Project::new(&[
        ("a.xsl", &stylesheet("2.0", &main)),
        ("lib/helpers.xsl", &stylesheet("2.0", HELPERS)),
        ("in.xml", INPUT),
        ("numpic.toml", "[[overrides]]\npaths = ['a.xsl']\ninputs = ['in.xml']"),
    ])
}

fn faulty() -> Project {
    project(&[
        call("money", "prepaid"),
        call("money", "net"),
        call("row", "tax * 2"),
        call("money", "unit"),
    ])
}

/// The file, the line and the rule of each finding.
fn findings(project: &Project, flags: &[&str]) -> Vec<String> {
    let brief = |it: &serde_json::Value| {
        format!("{}:{} {}", it["path"], it["start"]["line"], it["rule"]).replace('"', "")
    };
    crate::support::check(project.root(), flags).iter().map(brief).collect()
}

#[test]
fn a_finding_stands_at_each_caller_that_passes_the_bad_value() {
    let expected = ["a.xsl:3 nan-on-input", "a.xsl:5 nan-on-input", "a.xsl:6 printed-as-zero"];
    assert_eq!(findings(&faulty(), &["--hints"]), expected);
    assert_eq!(
        findings(&project(&[call("money", "a"), call("money", "a + b - 0.995")]), &[]),
        ["a.xsl:4 drift-on-input"]
    );
}

#[test]
fn a_caller_whose_text_is_never_printed_has_no_finding() {
    let held =
        |name: &str| format!("<xsl:variable name='{name}'>{}</xsl:variable>", call("money", name));
    let lines = [held("x"), held("y"), "<xsl:value-of select='$y, count($x/b)'/>".into()];
    assert_eq!(findings(&project(&lines), &[]), ["a.xsl:4 nan-on-input"]);
}

#[test]
fn a_fault_of_the_helper_itself_stays_there() {
    let project = project(&[call("money", "-unit * 0"), call("money", "-b * 0")]);
    assert_eq!(findings(&project, &[]), ["lib/helpers.xsl:4 printed-negative-zero"]);
}

#[test]
fn what_covers_the_helper_covers_its_callers() {
    let text =
        "xsl:value-of select=\\\"‹format-number($n, '#.##0,00', 'eu')›\\\"/> €</b></xsl:template>";
    let record = format!(
        r#"{{"path":"lib/helpers.xsl","rule":"nan-on-input","text":"<b><{text}","count":1}}"#
    );
    let project = project(&[call("money", "prepaid"), call("row", "tax")]);
    project.write("known.json", format!(r#"{{"version": 1, "findings": [{record}]}}"#));
    let ran = project.run(&["check", "--baseline", "known.json"]);
    assert!(
        ran.status == 0 && !format!("{}{}", ran.stdout, ran.stderr).contains("no longer"),
        "{}",
        ran.stdout
    );
    let helpers = project.read("lib/helpers.xsl");
    for comment in ["ignore nan-on-input", "ignore"] {
        project.write(
            "lib/helpers.xsl",
            helpers.replace("<b>", &format!("<b><!-- numpic: {comment} -->\n")),
        );
        assert_eq!(findings(&project, &[]), [""; 0], "{comment}");
    }
}

fn trace(project: &Project, flags: &[&str]) -> String {
    let ran = project.run(&[&["trace", "a.xsl"], flags].concat());
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stdout
}

#[test]
fn each_caller_has_its_own_values_and_a_printed_text_leads_back_to_the_input() {
    let project = project(&[
        call("money", "net"),
        format!("<xsl:for-each select='a, b, unit, note'>{}</xsl:for-each>", call("row", ".")),
        "<xsl:value-of select='note'/>".into(),
    ]);
    let commands: [&[&str]; 6] = [
        &[],
        &["--value", "8.320,00"],
        &["--value", "320,00"],
        &["--value", "7.70"],
        &["--line", "4"],
        &["--line", "helpers.xsl:4", "--value", "7,70"],
    ];
    let each = commands.map(|flags| {
        format!("$ numpic trace a.xsl {}\n{}\n", flags.join(" "), trace(&project, flags))
    });
    expect_test::expect_file!["callers.txt"].assert_eq(&each.concat());
}

#[test]
fn a_variable_that_nothing_reads_has_its_value_on_its_line_and_changes_no_run() {
    let project = project(&[
        "<xsl:variable name='net' select='net'/>".into(),
        "<xsl:for-each select='a'><xsl:variable name='twice' select='$net * 2'/></xsl:for-each>"
            .into(),
        "<xsl:variable name='chosen'><xsl:if test='net'>19</xsl:if></xsl:variable>".into(),
        "<xsl:variable name='lost' select='1 idiv 0, current-date() + 1'/>".into(),
        "</xsl:template><xsl:variable name='global' select='sum(//note)'/><xsl:template name='x'>"
            .into(),
    ]);
    for (line, value) in
        [("3", "8320"), ("4", "16640"), ("5", "19"), ("6", "error FOAR0001"), ("7", "7.7")]
    {
        let text = trace(&project, &["--line", line]);
        assert!(text.contains(value) && !text.contains("not complete"), "{text}");
    }
    assert!(trace(&project, &[]).contains("0 numeric expressions evaluated."));
}

#[test]
fn a_helper_may_stand_in_the_file_of_its_callers() {
    let code = format!(
        "<xsl:template match='r'>\n{}\n{}\n<xsl:value-of select='f:money(rebate)' xmlns:f='urn:f'/>
<xsl:variable name='own' select='due'/><xsl:value-of select='format-number($own, \"0\")'/>
<xsl:call-template name='pair'/></xsl:template>
<xsl:template name='pair'>{2}{2}</xsl:template>
<xsl:function name='f:money' xmlns:f='urn:f'><xsl:param name='n'/><xsl:sequence select='format-number($n, \"0\")'/></xsl:function>{HELPERS}",
        call("money", "prepaid"),
        call("row", "tax"),
        call("money", "net"),
    );
    let project = project(&[]);
    project.write("a.xsl", stylesheet("2.0", &code));
    let found = crate::support::check(project.root(), &[]);
    let source = project.read("a.xsl");
    let marked = |it: &serde_json::Value| {
        let [line, start, end] =
            [&it["start"]["line"], &it["start"]["column"], &it["end"]["column"]]
                .map(|number| number.as_u64().unwrap() as usize - 1);
        &source.lines().nth(line).unwrap()[start..end]
    };
    let expected = ["prepaid", "tax", "rebate", "format-number($own, \"0\")"];
    assert_eq!(Vec::from_iter(found.iter().map(marked)), expected);
    let text = trace(&project, &[]);
    assert!(text.contains("template row") && !text.contains("template pair"), "{text}");
}

#[test]
fn a_function_of_a_query_has_callers_too() {
    let query =
        "declare function local:money($n) { let $x := number($n) return format-number($x, '0') };
        local:money(/r/prepaid),
        local:money(/r/net),
        local:money(/r/tax)";
    let project = Project::new(&[("a.xq", query), ("in.xml", INPUT)]);
    let expected = ["a.xq:2 nan-on-input", "a.xq:4 nan-on-input"];
    assert_eq!(findings(&project, &["--input", "in.xml"]), expected);
}
