//! Each processor's model, held to results that were measured on the real one.

use crate::support::{Project, eval, stylesheet, text};

const EUROPEAN: &str = "decimal-separator=',' grouping-separator='.'";
const OF_V1: [&str; 4] = ["libxslt", "xalan", "jdk", "dotnet"];

fn result(expression: &str, processor: &str) -> String {
    let answer = eval(expression, &["--processor", processor]);
    answer["items"][0]["value"].as_str().unwrap_or("error").into()
}

fn printing(top: &str, expression: &str) -> String {
    let template =
        format!("<xsl:template match='/'><xsl:value-of select=\"{expression}\"/></xsl:template>");
    stylesheet("1.0", &format!("{top}{template}"))
}

/// The result of the outermost expression in a run of `a.xsl`.
fn traced(project: &Project, processor: &str) -> String {
    project.write("in.xml", "<r><a>1</a><a>2</a><a>3</a></r>");
    let flags = ["--input", "in.xml", "--format", "json", "--processor", processor];
    let trace = project.run(&[&["trace", "a.xsl"], &flags[..]].concat()).json();
    let first = &trace["runs"][0]["expressions"][0]["results"][0];
    first["items"][0]["value"].as_str().unwrap_or("none").into()
}

fn rules(project: &Project, flags: &[&str]) -> String {
    let all = crate::support::check(project.root(), flags);
    let brief = |it: &serde_json::Value| format!("{} {}", text(&it["severity"]), text(&it["rule"]));
    Vec::from_iter(all.iter().map(brief)).join(", ")
}

#[test]
fn numbers_on_the_processors_of_1_0() {
    for (expression, expected) in [
        ("format-number(1.005, '0.00')", ["1.00", "1.00", "1.00", "1.01"]),
        ("format-number(0.125, '0.00')", ["0.13", "0.12", "0.12", "0.13"]),
        ("format-number(0, '#')", ["0", "0", "0", ""]),
        ("format-number(-0.001, '0.00')", ["-0.00", "-0.00", "-0.00", "0.00"]),
        (
            "1000000 * 1000000 * 1000000 * 10000",
            ["1e+22", "10000000000000000000000", "-1304428544", "10000000000000000000000"],
        ),
        (
            "2147483647 * 2147483647 - 1",
            ["4.61168601413242e+18", "4611686014132420600", "0", "4611686014132420600"],
        ),
        ("100000 * 100000.0", ["1e+10", "10000000000", "10000000000", "10000000000"]),
        ("1 div ((1 - 1) * -1)", ["-Infinity", "-Infinity", "Infinity", "-Infinity"]),
        ("round(0.49999999999999994)", ["1", "1", "1", "0"]),
        ("number('1e3')", ["1000", "NaN", "1000", "NaN"]),
        ("abs(1)", ["error"; 4]),
    ] {
        assert_eq!(OF_V1.map(|processor| result(expression, processor)), expected, "{expression}");
    }
}

#[test]
fn saxon_departs_from_the_specification() {
    for (expression, expected) in [
        (
            "format-date(xs:date('2031-03-07'), '[D] [MNn] [Y]', 'de', (), ())",
            ["7 März 2031", "[Language: en]7 March 2031"],
        ),
        ("format-integer(21, 'w', 'de')", ["einundzwanzig", "twenty one"]),
        ("format-number(0.5, '%0.0e0')", ["error", "%5.0e1"]),
        ("8.41e21", ["8.41E21", "8.409999999999999E21"]),
        ("1 div 3", ["0.333333333333333333"; 2]),
    ] {
        assert_eq!(["w3c", "saxon"].map(|processor| result(expression, processor)), expected);
    }
}

#[test]
fn a_run_has_the_integers_of_the_jdk() {
    let on_jdk = |top: &str, expression| {
        traced(&Project::new(&[("a.xsl", &printing(top, expression))]), "jdk")
    };
    assert_eq!(on_jdk("", "count(//a) * 1000000000"), "-1294967296");
    assert_eq!(on_jdk("", "sum(//a) * 1000000000"), "6000000000");
    assert_eq!(on_jdk("<xsl:variable name='v' select='100000'/>", "$v * $v"), "1410065408");
    assert_eq!(on_jdk("<xsl:param name='v' select='100000'/>", "$v * $v"), "10000000000");
}

#[test]
fn an_overflow_is_a_warning_on_the_jdk_alone() {
    for (expression, message, fixed) in [
        ("365 * 86400 * 1000 * 2", "so it gives 1471228928, not 31536000000", "* 1000.0 * 2"),
        ("a + 9223372036854775808", "no whole number above 2^63", "808.0"),
        ("position() * 86400000", "so at a count of 25 it gives -2134967296", "86400000.0"),
    ] {
        let project = Project::new(&[("a.xsl", &printing("", expression))]);
        assert_eq!(rules(&project, &[]), "");
        assert_eq!(rules(&project, &["--processor", "jdk"]), "warning integer-overflow");
        assert!(project.run(&["check", "--processor", "jdk"]).stdout.contains(message));
        project.run(&["check", "--processor", "jdk", "--fix", "--unsafe-fixes"]);
        assert!(project.read("a.xsl").contains(fixed));
    }
    let silent = printing("", "concat(count(a) * count(b), position() * 100, a * 86400000 * 1000)");
    assert_eq!(rules(&Project::new(&[("a.xsl", &silent)]), &["--processor", "jdk"]), "");
}

#[test]
fn a_module_of_exslt_that_the_processor_lacks() {
    let with = |top: &str, call: &str| {
        let code =
            printing(top, call).replacen("xmlns:", "xmlns:m='http://exslt.org/math' xmlns:", 1);
        Project::new(&[("a.xsl", &code)])
    };
    let project = with("", "m:max(//a)");
    let on = |processor| rules(&project, &["--processor", processor]);
    let missing = "warning missing-extension";
    assert_eq!(["dotnet", "saxon", "jdk", "libxslt"].map(on), [missing, missing, "", ""]);
    let own = "<xsl:function name='m:max'><xsl:param name='all'/></xsl:function>";
    assert_eq!(rules(&with(own, "m:max(//a)"), &["--processor", "saxon"]), "");
    let asks = "<xsl:variable name='has' select=\"function-available('m:max')\"/>";
    assert_eq!(rules(&with(asks, "m:max(//a)"), &["--processor", "dotnet"]), "");
    let project = with("", "1 + m:max(//a)");
    assert_eq!(["jdk", "dotnet"].map(|processor| traced(&project, processor)), ["4", "none"]);
}

#[test]
fn each_processor_combines_decimal_formats_its_own_way() {
    const REFUSED: (&str, &str) = ("none", "error invalid-decimal-format");
    let doubted = "warning invalid-decimal-format";
    for (imported, own, name, expected) in [
        (EUROPEAN, None, "", [("1,2", ""), ("12,0", ""), ("12,0", ""), ("12,0", "")]),
        (EUROPEAN, Some("NaN='x'"), "", [("1,2", ""), REFUSED, ("12,0", ""), REFUSED]),
        (EUROPEAN, Some("NaN='x'"), "n", [("12,0", doubted), REFUSED, ("12,0", ""), REFUSED]),
        (EUROPEAN, Some(EUROPEAN), "n", [("12,0", ""); 4]),
    ] {
        let (attribute, argument) = match name {
            "" => (String::new(), String::new()),
            _ => (format!("name='{name}'"), format!(", '{name}'")),
        };
        let declare = |properties| format!("<xsl:decimal-format {attribute} {properties}/>");
        let top = format!("<xsl:import href='lib.xsl'/>{}", own.map(declare).unwrap_or_default());
        let project = Project::new(&[
            ("a.xsl", &printing(&top, &format!("format-number(12, '0,0'{argument})"))),
            ("lib.xsl", &stylesheet("1.0", &declare(imported))),
            ("numpic.toml", "[rules]\nswapped-separators = 'off'"),
        ]);
        let outcome =
            |processor| (traced(&project, processor), rules(&project, &["--processor", processor]));
        let expected = expected.map(|(value, rules)| (value.to_string(), rules.to_string()));
        assert_eq!(OF_V1.map(outcome), expected, "{top}");
    }
}

#[test]
fn the_processor_is_told_from_the_one_vendor_whose_extensions_are_used() {
    const MSXSL: &str = "xmlns:m='urn:schemas-microsoft-com:xslt'";
    let (call, unknown) = ("format-number(a, '0.0E0')", "warning invalid-picture");
    for (top, expected) in [
        (format!("<m:script {MSXSL}/>"), "hint assumed-processor"),
        (format!("<xsl:output {MSXSL}/><!-- m:node-set() -->"), unknown),
        (format!("<m:script {MSXSL}/><s:x xmlns:s='http://icl.com/saxon'/>"), unknown),
        (
            format!("<xsl:variable {MSXSL} name='v' select=\"function-available('m:node-set')\"/>"),
            unknown,
        ),
        (
            "<xsl:output xmlns:x='http://xml.apache.org/xalan' x:indent-amount='2'/>".into(),
            "hint assumed-processor",
        ),
        (
            "<s:x xmlns:s='http://saxon.sf.net/'/>".into(),
            "hint assumed-processor, error invalid-picture",
        ),
    ] {
        let project = Project::new(&[("a.xsl", &printing(&top, call))]);
        assert_eq!(rules(&project, &[]), expected, "{top}");
        assert_eq!(rules(&project, &["--processor", "w3c"]), "error invalid-picture", "{top}");
    }
}
