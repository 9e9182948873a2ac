//! XForms, XProc, XSpec and XSD: which files are read, and a form's run on its own instance.

use serde_json::Value;

use crate::support::{Project, check, stylesheet, text};

const PIPELINE: &str = "<p:declare-step xmlns:p='http://www.w3.org/ns/xproc' version='3.0'>\
    <p:variable name='v' select=\"format-number(n, '0.0.0')\"/></p:declare-step>";

fn form(data: &str, binds: &str, controls: &str) -> Project {
    let text = format!(
        "<html xmlns:xf='http://www.w3.org/2002/xforms'><head><xf:model>\n\
         <xf:instance id='main'>\n<order>{data}</order></xf:instance>\n\
         {binds}</xf:model></head>\n<body>{controls}</body></html>"
    );
    Project::new(&[("a.xhtml", &text)])
}

fn brief(project: &Project, arguments: &[&str], keys: [&str; 2]) -> Vec<String> {
    let brief = |finding: &Value| keys.map(|key| text(&finding[key])).join(" ");
    check(project.root(), arguments).iter().map(brief).collect()
}

fn findings(project: &Project) -> Vec<String> {
    brief(project, &[], ["severity", "rule"])
}

/// The results of the calls of `format-number`, and whether the run is complete.
fn formatted(project: &Project, flags: &[&str]) -> (Vec<String>, bool) {
    let trace = project.run(&[&["trace", "a.xhtml", "--format", "json"], flags].concat()).json();
    let all = trace["runs"][0]["expressions"].as_array().unwrap().iter();
    let results = all
        .filter(|it| it["name"] == "format-number")
        .flat_map(|it| it["results"].as_array().unwrap());
    (
        results.map(|it| text(&it["items"][0]["value"]).into()).collect(),
        trace["runs"][0]["complete"] == true,
    )
}

#[test]
fn a_folder_has_the_files_that_name_a_vocabulary() {
    let project = Project::new(&[
        ("a.xpl", PIPELINE),
        ("b.xml", PIPELINE),
        ("c.pipe", PIPELINE),
        ("page.xhtml", "<html><p>not well-formed</html>"),
        ("plain.xsd", "<schema xmlns='http://www.w3.org/2001/XMLSchema'><!-- <assert --></schema>"),
        ("unused.xhtml", "<html xmlns:xf='http://www.w3.org/2002/xforms'/>"),
    ]);
    let wide = PIPELINE.encode_utf16().flat_map(u16::to_le_bytes);
    project.write("wide.XPL", Vec::from_iter([0xFF, 0xFE].into_iter().chain(wide)));
    let found = |arguments| brief(&project, arguments, ["path", "rule"]);
    assert_eq!(found(&[]), ["a.xpl invalid-picture", "wide.XPL invalid-picture"]);
    assert!(project.run(&["check"]).stdout.contains("Checked 2 files"));
    assert_eq!(
        found(&["--force-exclude", "plain.xsd", "page.xhtml", "a.xpl"]),
        ["a.xpl invalid-picture"]
    );
    assert_eq!(found(&["b.xml"]), ["b.xml invalid-picture"]);
    project.write("numpic.toml", "exclude = ['*.XPL', '*.xpl']\n[extensions]\npipe = 'xproc'");
    assert_eq!(found(&[]), ["c.pipe invalid-picture"]);
}

#[test]
fn xspec_has_the_decimal_formats_of_its_stylesheet() {
    let format = "<xsl:decimal-format decimal-separator=',' grouping-separator='.'/>";
    let tests = "<x:description xmlns:x='http://www.jenitennison.com/xslt/xspec' stylesheet='a.xsl'>\
        <x:expect select=\"format-number(1, '#.##0,00')\"/></x:description>";
    let project = Project::new(&[("a.xsl", &stylesheet("2.0", format)), ("a.xspec", tests)]);
    assert_eq!(findings(&project), [""; 0]);
    project.write("a.xsl", stylesheet("2.0", ""));
    assert_eq!(findings(&project), ["error invalid-picture"]);
    project.write("a.xspec", tests.replace("a.xsl", "gone.xsl"));
    assert_eq!(findings(&project), ["hint unread-import", "warning invalid-picture"]);
}

#[test]
fn a_form_s_calculations_see_each_other_s_results() {
    let line = |price| format!("<line price='{price}'><sum/></line>");
    let project = form(
        &format!("{}{}<total>0</total>", line("1.5"), line("4")),
        "<xf:bind ref=\"instance('main')\"><xf:bind ref='total' calculate='sum(../line/sum)'/>\
         <xf:bind nodeset='line/sum' calculate='../@price * 2'/></xf:bind>",
        "<xf:var name='p' value=\"'0.0'\"/><xf:output value='format-number(total, $p)'/>\
         <xf:repeat ref='line'><xf:output value=\"format-number(sum, '00')\"/></xf:repeat>",
    );
    assert_eq!(formatted(&project, &[]), (["11.0", "03", "08"].map(String::from).into(), true));
    project.write("other.xml", format!("<order>{}<total/></order>", line("10")));
    assert_eq!(formatted(&project, &["--input", "other.xml"]).0, ["20.0", "20"]);
}

#[test]
fn what_a_form_gets_from_its_host_is_unknown_with_all_that_reads_it() {
    let outputs =
        "<xf:output value=\"format-number(b, '0')\"/><xf:output value=\"format-number(c, '0')\"/>";
    let outputs = &format!("{outputs}<xf:output ref='a' value=\"format-number(., '0')\"/>");
    let binds = "<xf:bind ref='a' calculate='random()'/><xf:bind ref='b' calculate='../a + 1'/>";
    let project = form("<a>1</a><b>2</b><c>3</c>", binds, outputs);
    assert_eq!(formatted(&project, &[]), (vec!["3".into()], false));
    let project = form("<b>2</b><c>3</c>", "<xf:bind ref='b' calculate='. + 1'/>", outputs);
    assert_eq!(formatted(&project, &[]), (Vec::new(), false));
}

#[test]
fn a_blank_field_is_a_fault_only_beside_one_that_is_filled() {
    let bind = "<xf:bind ref='all' calculate='sum(../cost)'/>";
    let project = form("<cost>12.50</cost><cost/><all/>", bind, "");
    assert_eq!(findings(&project), ["warning fails-on-input"]);
    assert!(project.run(&["check"]).stdout.contains("a.xhtml:3:26"));
    assert_eq!(findings(&form("<cost/><cost/><all/>", bind, "")), [""; 0]);
    let drifting = form("<cost>10.10</cost><cost>20.20</cost><all/>", bind, "");
    assert_eq!(findings(&drifting), ["warning drift-on-input"]);
    let typed = "<xf:model xmlns:o='http://orbeon.org/oxf/xml/xforms' o:expose-xpath-types='true'>";
    drifting.write("a.xhtml", drifting.read("a.xhtml").replace("<xf:model>", typed));
    assert_eq!(findings(&drifting), [""; 0]);
}

#[test]
fn repeats_inside_repeats_end_at_a_limit() {
    let (open, close) = ("<xf:bind ref='../*'>".repeat(40), "</xf:bind>".repeat(41));
    let binds = format!("<xf:bind ref='*'>{open}<xf:bind calculate='1 + 1'/>{close}");
    assert_eq!(findings(&form("<a/><b/><c/>", &binds, "")), ["warning limit-exceeded"]);
}

#[test]
fn a_form_that_can_not_be_an_input_is_only_checked() {
    let bind = "<xf:bind ref='a' calculate='1 + 1'/>";
    assert_eq!(form("<a/>", bind, "<p>").run(&["check"]).status, 1);
    let project = form("<a/>", bind, "&nbsp;");
    project
        .write("a.xhtml", format!("<!DOCTYPE html SYSTEM 'xhtml.dtd'>{}", project.read("a.xhtml")));
    assert_eq!(project.run(&["check", "--deny-warnings"]).status, 0);
}

#[test]
fn xforms_adds_its_own_aggregates_to_xpath_1() {
    let output = |value: &str| format!("<xf:output value=\"format-number({value}, '0')\"/>");
    let outputs = ["avg(a)", "min(a)", "max(a)", "avg(none)", "max(*)"].map(output).concat();
    let project = form("<a>10</a><a>30</a><b>x</b>", "", &outputs);
    let in_version_1 = "<xf:model xpath-version='1.0'>";
    project.write("a.xhtml", project.read("a.xhtml").replace("<xf:model>", in_version_1));
    assert_eq!(findings(&project), [""; 0]);
    let (values, is_complete) = formatted(&project, &[]);
    assert_eq!((values.join(" ").as_str(), is_complete), ("20 10 30 NaN NaN", true));
}

#[test]
fn a_node_that_an_opening_action_sets_is_unknown() {
    let with = |action: &str| {
        let binds = format!("<xf:bind ref='c' calculate='../a div ../b'/>{action}");
        findings(&form("<a>1</a><b>0</b><c/>", &binds, ""))
    };
    assert_eq!(
        with("<xf:setvalue event='click' ref='b'>2</xf:setvalue>"),
        ["warning nan-on-input"]
    );
    assert_eq!(
        with("<xf:setvalue event='xforms-ready' ref='b'>2</xf:setvalue>"),
        ["hint incomplete-run"]
    );
    assert_eq!(
        with("<xf:action event='xforms-ready'><xf:send/></xf:action>"),
        ["hint incomplete-run"]
    );
}

#[test]
fn a_form_in_xpath_1_adds_a_blank_as_nan() {
    let project = form("<a>1</a><a/>", "", "<xf:output value=\"format-number(sum(a), '0')\"/>");
    assert_eq!(formatted(&project, &["--xpath", "1.0"]), (vec!["NaN".into()], true));
}
