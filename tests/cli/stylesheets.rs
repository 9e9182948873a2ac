//! Runs of stylesheets. The W3C suite and real processors judge the details of each instruction.

use serde_json::Value;

use crate::BILL;
use crate::support::{Project, stylesheet, text};

const PREFIXES: &str = "xmlns:f='urn:f' xmlns:exsl='http://exslt.org/common' \
    xmlns:m='http://exslt.org/math' xmlns:str='http://exslt.org/strings'";

pub fn sheet(version: &str, content: &str) -> String {
    stylesheet(version, content).replacen("version=", &format!("{PREFIXES} version="), 1)
}

pub fn at_root(body: &str) -> String {
    format!("<xsl:template match='/*'>{body}</xsl:template>")
}

pub fn trace(files: &[(&str, &str)], flags: &[&str]) -> Value {
    let project = Project::new(files);
    project.write("bill.xml", BILL);
    let arguments = ["trace", files[0].0, "--input", "bill.xml", "--format", "json"];
    project.run(&[&arguments, flags].concat()).json()["runs"][0].clone()
}

/// The results of the calls of `number`, in the order of the calls and then of the run.
pub fn numbers(run: &Value) -> String {
    let calls = run["expressions"].as_array().unwrap().iter().filter(|one| one["name"] == "number");
    let results = calls.flat_map(|call| call["results"].as_array().unwrap());
    Vec::from_iter(results.map(|one| one["items"][0]["value"].as_str().unwrap_or("?"))).join(" ")
}

#[track_caller]
pub fn assert_numbers(version: &str, content: &str, expected: &str) {
    let run = trace(&[("a.xsl", &sheet(version, content))], &[]);
    assert_eq!(numbers(&run), expected, "{run}");
    assert!(run["complete"] == true && run["errors"][0].is_null(), "{run}");
}

pub fn show(expression: &str) -> String {
    format!("<xsl:value-of select=\"number({expression})\"/>")
}

#[test]
fn rules_are_chosen_by_precedence_priority_and_mode() {
    let rule = |attributes: &str, n: &str, rest: &str| {
        format!("<xsl:template {attributes}>{}{rest}</xsl:template>", show(n))
    };
    let low = rule("match='tax' priority='9'", "4", "") + &rule("match='price'", "5", "");
    let main = [
        "<xsl:import href='low.xsl'/>".into(),
        rule("match='bill/tax'", "1", "<xsl:next-match/>"),
        rule("match='tax'", "2", "<xsl:apply-imports/><xsl:apply-templates select='.' mode='m'/>"),
        rule("match='*' mode='m'", "3", ""),
        rule("match='fee' mode='other'", "9", ""),
    ];
    let run =
        trace(&[("a.xsl", &sheet("2.0", &main.concat())), ("low.xsl", &sheet("2.0", &low))], &[]);
    assert_eq!(numbers(&run), "1 2 3 4 5");
}

#[test]
fn parameters_variables_and_functions() {
    let content = format!(
        "<xsl:param name='rate' select='7'/>
         <xsl:function name='f:twice'><xsl:param name='n' as='xs:decimal'/>
           <xsl:for-each select='1 to 2'><xsl:sequence select='$n'/></xsl:for-each></xsl:function>
         <xsl:template match='/'><xsl:apply-templates select='*'>
           <xsl:with-param name='far' select='2' tunnel='yes'/></xsl:apply-templates></xsl:template>
         <xsl:template match='price'><xsl:param name='far' tunnel='yes'/>\
         <xsl:param name='near' select='3'/>
           <xsl:variable name='tree'><a>4</a><a>5</a></xsl:variable>{}</xsl:template>",
        ["$rate", "$far", "$near", "$tree/a[2]", "sum(f:twice(.))"].map(show).concat()
    );
    assert_numbers("2.0", &content, "7 2 3 5 2.01");
    let given = trace(&[("a.xsl", &sheet("2.0", &content))], &["--param", "rate=19"]);
    assert_eq!(numbers(&given), "19 2 3 5 2.01");
}

#[test]
fn loops_groups_and_sorting() {
    let cases = [
        (
            format!(
                "<xsl:for-each select='part|tax'>\
                 <xsl:sort data-type='number' order='descending'/>{}</xsl:for-each>",
                show(".")
            ),
            "20.2 10.1 0",
        ),
        (
            format!(
                "<xsl:for-each-group select='1 to 5' group-by='. mod 2'>{}</xsl:for-each-group>",
                show("sum(current-group())")
            ),
            "9 6",
        ),
        (
            format!(
                "<xsl:iterate select='1 to 9'><xsl:param name='sum' select='0'/>{}<xsl:choose>
                 <xsl:when test='. = 4'><xsl:break/></xsl:when><xsl:otherwise><xsl:next-iteration>
                 <xsl:with-param name='sum' select='$sum + .'/></xsl:next-iteration></xsl:otherwise>
                 </xsl:choose></xsl:iterate>",
                show("$sum")
            ),
            "0 1 3 6",
        ),
        (
            format!(
                "<xsl:analyze-string select='fee' regex=',(\\d+)'><xsl:matching-substring>{}\
                 </xsl:matching-substring></xsl:analyze-string>",
                show("regex-group(1)")
            ),
            "25",
        ),
        (
            format!(
                "<xsl:try><xsl:variable name='v' select='xs:decimal(fee)'/>{}<xsl:catch>{}</xsl:catch></xsl:try>",
                "<xsl:value-of select='$v'/>",
                show("-1")
            ),
            "-1",
        ),
        (
            format!(
                "<xsl:for-each select='part'><xsl:variable name='n'><xsl:number start-at='5'/>\
                 </xsl:variable>{}</xsl:for-each>",
                show("$n")
            ),
            "5 6",
        ),
        (
            format!(
                "<xsl:result-document href='out.xml'><a b='{{number(tax)}}'/>\
                 </xsl:result-document>{}",
                show("1")
            ),
            "0 1",
        ),
    ];
    for (body, expected) in cases {
        assert_numbers("3.0", &at_root(&body), expected);
    }
}

#[test]
fn keys_and_stripped_space() {
    let top = "<xsl:key name='k' match='part' use='floor(.)'/><xsl:strip-space elements='*'/>";
    let body = show("key('k', 20)") + &show("count(node())");
    assert_numbers("1.0", &format!("{top}{}", at_root(&body)), "20.2 6");
}

#[test]
fn exslt() {
    let calls = [
        "m:max(part)",
        "count(exsl:node-set($tree)/*)",
        "str:tokenize(fee, ',')[2]",
        "m:power(2, 5)",
    ];
    let body =
        format!("<xsl:variable name='tree'><a/><b/></xsl:variable>{}", calls.map(show).concat());
    assert_numbers("1.0", &at_root(&body), "20.2 2 25 32");
    let written = |n| format!("<exsl:document href='{n}.txt'>{}</exsl:document>", show(n));
    let body =
        format!("<a xsl:extension-element-prefixes='exsl'>{}{}</a>", written("1"), written("2"));
    assert_numbers("1.0", &at_root(&body), "1 2");
}

#[test]
fn saxon_takes_a_regular_expression_of_java_with_a_flag() {
    let calls = [r"matches(fee, '^(?!\s*$)[\d,]+$', '!')", r"matches('é', '\w', ';j')"];
    assert_numbers("2.0", &at_root(&calls.map(show).concat()), "1 0");
}

#[test]
fn the_run_goes_on_after_what_is_unknown_and_says_so() {
    let body = format!(
        "<xsl:if test='f:extension()'>{}</xsl:if><xsl:variable name='v'><xsl:evaluate/>\
         </xsl:variable>{}{}",
        show("1"),
        show("$v"),
        show("2")
    );
    let run = trace(&[("a.xsl", &sheet("3.0", &at_root(&body)))], &[]);
    assert_eq!(numbers(&run), "? 2");
    assert!(text(&run["gaps"][0]).contains("f:extension"), "{run}");
    assert!(text(&run["gaps"][1]).contains("`xsl:evaluate` is not followed"), "{run}");
}

#[test]
fn a_parameter_that_needs_a_document_does_not_end_the_run() {
    let content = format!("<xsl:param name='texts'/>{}", at_root(&(show("$texts/a") + &show("2"))));
    let run = trace(&[("a.xsl", &sheet("2.0", &content))], &[]);
    assert!(numbers(&run) == "? 2" && text(&run["gaps"][0]).contains("is not given"), "{run}");
}

#[test]
fn a_module_that_cannot_be_read_may_override_what_is_not_above_it() {
    let with = |link: &str| {
        let rule = format!(
            "<xsl:template match='/'>{}<xsl:apply-templates/></xsl:template>",
            show("bill/fee")
        );
        let code = sheet(
            "2.0",
            &format!(
                "<xsl:{link} href='gone.xsl'/>{rule}{}",
                at_root(&show("1")).replace("/*", "tax")
            ),
        );
        let found = crate::proving::proven("a.xsl", &code, &[]);
        (
            numbers(&trace(&[("a.xsl", &code)], &[])),
            found.iter().any(|it| it.starts_with("nan-on-input")),
        )
    };
    assert_eq!([with("import"), with("include")], [("NaN".into(), true), ("NaN".into(), false)]);
}

#[test]
fn an_error_or_a_message_ends_the_run() {
    for (end, code) in [
        ("<xsl:message terminate='yes'>No</xsl:message>", "XTMM9000"),
        ("<a b='{fee + 1}'/>", "FORG0001"),
    ] {
        let run =
            trace(&[("a.xsl", &sheet("2.0", &at_root(&(show("1") + end + &show("2")))))], &[]);
        assert_eq!((&*numbers(&run), text(&run["errors"][0]["code"])), ("1", code));
    }
}

#[test]
fn a_module_is_run_through_its_importers() {
    let module = sheet(
        "2.0",
        &format!(
            "<xsl:param name='n' select='1'/><xsl:template match='tax'>{}</xsl:template>",
            show("$n")
        ),
    );
    let main = sheet("2.0", "<xsl:import href='m.xsl'/><xsl:param name='n' select='2'/>");
    let run = trace(&[("m.xsl", &module), ("main.xsl", &main)], &[]);
    assert_eq!((text(&run["file"]), &*numbers(&run)), ("main.xsl", "2"));
    // With a rule for the root it is a stylesheet of its own, unless it is included.
    let whole = module.replace("match='tax'", "match='/'");
    assert_eq!(numbers(&trace(&[("m.xsl", &whole), ("main.xsl", &main)], &[])), "1");
    let includer = sheet("2.0", "<xsl:include href='m.xsl'/>");
    assert_eq!(trace(&[("m.xsl", &whole), ("main.xsl", &includer)], &[])["file"], "main.xsl");
}

#[test]
fn without_an_input_the_initial_template_runs() {
    let initial = format!("<xsl:template name='xsl:initial-template'>{}</xsl:template>", show("1"));
    let project = Project::new(&[("a.xsl", &sheet("3.0", &initial)), ("b.xsl", &sheet("3.0", ""))]);
    assert_eq!(
        numbers(&project.run(&["trace", "a.xsl", "--format", "json"]).json()["runs"][0]),
        "1"
    );
    assert!(project.run(&["trace", "b.xsl"]).stderr.contains("it has no input"));
}

#[test]
fn a_schema_that_is_imported_only_where_that_works_is_not_imported() {
    let import = "<xsl:import-schema use-when=\"system-property('xsl:is-schema-aware') = 'yes'\"/>";
    assert_numbers("3.0", &format!("{import}{}", at_root(&show("tax"))), "0");
}

#[test]
fn content_that_depends_on_other_content() {
    let body = format!(
        "<xsl:variable name='v'><xsl:where-populated><a><xsl:copy-of select='none'/></a><b>4</b></xsl:where-populated></xsl:variable>
         <o><xsl:on-non-empty>{}</xsl:on-non-empty><xsl:copy-of select='none'/><xsl:on-empty>{}</xsl:on-empty></o>
         <o><xsl:on-non-empty>{}</xsl:on-non-empty>x<xsl:on-empty>{}</xsl:on-empty></o>",
        show("9"), show("count($v/*)"), show("2"), show("9")
    );
    assert_numbers("3.0", &at_root(&body), "1 2");
}

#[test]
fn sorted_sources_are_merged_by_their_keys() {
    let source = |name, items| {
        format!(
            "<xsl:merge-source name='{name}' select='{items}'><xsl:merge-key select='. idiv 10'/></xsl:merge-source>"
        )
    };
    let action = show(
        "current-merge-key() * 1000 + sum(current-merge-group()) + count(current-merge-group('b')) div 10",
    );
    let body = format!(
        "<xsl:merge>{}{}<xsl:merge-action>{action}</xsl:merge-action></xsl:merge>",
        source("a", "11, 12, 31"),
        source("b", "13, 25")
    );
    assert_numbers("3.0", &at_root(&body), "1036.1 2025.1 3031");
}

#[test]
fn a_composite_key_has_all_its_values_in_order() {
    let key = "<xsl:key name='k' match='part' use='../@currency, xs:decimal(.)' composite='yes'/>";
    let lookups = ["key('k', ('EUR', 20.2))", "count(key('k', (20.2, 'EUR')) | key('k', 'EUR'))"];
    assert_numbers("3.0", &format!("{key}{}", at_root(&lookups.map(show).concat())), "20.2 0");
}

#[test]
fn a_parameter_may_be_given_a_document() {
    let content = format!(
        "<xsl:param name='a'/><xsl:param name='b' as='document-node()'/><xsl:param name='c'/>{}",
        at_root(&["$a/rate", "$b/rate * 2", "$c/rate"].map(show).concat())
    );
    let files = [
        ("a.xsl", &*sheet("2.0", &content)),
        ("data/r.xml", "<rate>7</rate>"),
        ("numpic.toml", "parameters = { b = 'data/r.xml', '+c' = 'none.xml' }"),
    ];
    let run = trace(&files, &["--param", "+a=data/r.xml"]);
    assert_eq!(numbers(&run), "7 14 ?");
    assert!(text(&run["gaps"][0]).contains("`none.xml` is not read"), "{run}");
}

#[test]
fn a_text_file_is_read() {
    let calls = [
        "string-length(unparsed-text('a.txt'))",
        "sum(unparsed-text-lines('a.txt', 'UTF-8') ! number())",
        "unparsed-text-available('none.txt')",
        "unparsed-text('none.txt')",
    ];
    let content = sheet("3.0", &at_root(&String::from_iter(calls.map(show))));
    let run = trace(&[("a.xsl", &content), ("a.txt", "\u{FEFF}10\n2\n")], &[]);
    assert_eq!(numbers(&run), "5 12 10 2 0 ?");
}
