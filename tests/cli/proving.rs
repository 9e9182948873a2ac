//! The faults that `check` proves on inputs.

use crate::support::{Project, brief, check, escape_xml, text};
use crate::{BILL, rule};

/// The findings of a run on the bill, as `rule: message`.
pub fn proven(name: &str, code: &str, flags: &[&str]) -> Vec<String> {
    let project = Project::new(&[(name, code), ("bill.xml", BILL)]);
    let all = check(project.root(), &[&["--input", "bill.xml"], flags].concat());
    let of_run = all.iter().filter(|one| text(&one["message"]).starts_with("on bill.xml"));
    of_run.map(|one| format!("{}: {}", text(&one["rule"]), text(&one["message"]))).collect()
}

fn of_test(test: &str) -> Vec<String> {
    proven("a.sch", &rule(&format!("<assert test=\"{}\"/>", escape_xml(test))), &[])
}

fn of_query(body: &str) -> Vec<String> {
    proven("a.xq", &format!("/bill/({body})"), &[])
}

#[track_caller]
pub fn assert_one(found: Vec<String>, rule: &str, words: &str) {
    assert!(
        matches!(&found[..], [only] if only.starts_with(rule) && only.contains(words)),
        "{found:#?}"
    );
}

#[test]
fn errors_of_numbers_casts_dates_and_pictures() {
    let cases = [
        ("xs:decimal(fee) > 0", "`7,25` is not a valid xs:decimal"),
        (
            "xs:decimal(string(rebate))",
            "an empty text is not a valid xs:decimal (`rebate` is absent",
        ),
        ("fee > 0", "`fee` is \"7,25\""),
        ("sum(*) > 0", "`*` has \"7,25\" among 6 values"),
        ("exists(xs:dayTimeDuration('P1D') * number(days))", "by NaN (`days` is absent"),
        ("exists(xs:dayTimeDuration('P1D') div tax)", "divided by zero (`tax` is 0"),
        ("xs:decimal(total) div xs:decimal(tax) > 0", "by zero (`tax` is 0"),
        ("part * 2 > 0", "a sequence of 2"),
        ("xs:date(@currency)", "YYYY-MM-DD"),
        ("format-number(total, concat(price, '.'))", "`price` is 1.005"),
        ("xs:integer(total div tax) > 0", "INF"),
    ];
    for (test, words) in cases {
        assert_one(of_test(test), "fails-on-input", words);
    }
    assert_one(of_test("upper-case(part)"), "stopped-run", "stops here with XPTY0004");
}

#[test]
fn a_double_changes_a_verdict_a_rounding_or_a_text() {
    let cases = [
        (of_test("total = sum(part)"), "false, but true in exact arithmetic"),
        (of_test("sum(part) < total"), "true, but false in exact arithmetic"),
        (of_test("xs:decimal(sum(part)) = 30.3"), "false, but true"),
        (of_test("sum(part) = total and total = sum(part)"), "false, but true"),
        (of_test("string(sum(part)) = '30.3'"), "but as `30.3`"),
        (of_test("round(price * 100) div 100 = 1.01"), "gives 100, but 101"),
        (of_query("round(number(price), 2)"), "no double is exactly 1.005"),
        (of_query("price * 1000 idiv 1"), "gives 1004, but 1005"),
        (of_query("let $s := sum(part) return <a b='{$s}'/>"), "`30.299999999999997`"),
        (
            of_query("format-number(price * 100, '0') || format-number(sum(part) + 0.05, '0.0')"),
            "`30.3`",
        ),
    ];
    cases.into_iter().for_each(|(found, words)| assert_one(found, "drift-on-input", words));
}

#[test]
fn a_drift_that_leads_to_an_error() {
    let of_numbers = |mut found: Vec<String>| {
        found.retain(|finding| !finding.starts_with("stopped-run"));
        found
    };
    let refusing = "if (total = sum(part)) then 1 else error()";
    assert_one(of_numbers(of_query(refusing)), "drift-on-input", "false, but true");
    assert_one(of_numbers(of_test(refusing)), "drift-on-input", "false, but true");
    assert_one(of_query("if (total = sum(part)) then error() else error()"), "stopped-run", "");
    assert_one(of_query("if (number(fee) > 0) then 1 else error()"), "stopped-run", "");
}

#[test]
fn a_drift_that_changes_nothing_is_silent() {
    let tests = [
        "total = sum(part) or abs(total - sum(part)) < 0.005",
        "xs:decimal(total) = sum(part/xs:decimal(.))",
        "round(sum(part) * 100) div 100 = total",
        "sum(part) > 30",
        "abs(round(price * 100) div 100 - 1.01) < 1",
        "round(price * 100) = round(100 * price)",
        "math:sqrt(total) * math:sqrt(total) = total",
    ];
    for test in tests {
        let test = test.replace("math:", "Q{http://www.w3.org/2005/xpath-functions/math}");
        assert_eq!(of_test(&test), [""; 0], "{test}");
    }
    for body in ["format-number(sum(part), '0.00')", "total div 7", "count(string(sum(part)))"] {
        assert_eq!(of_query(body), [""; 0], "{body}");
    }
}

#[test]
fn what_is_printed() {
    let cases = [
        ("number(fee) * 2", "nan-on-input", "`fee` is \"7,25\""),
        ("format-number(rebate, '0.00')", "nan-on-input", "`rebate` is absent"),
        ("concat('x', total div tax)", "nan-on-input", "`INF`"),
        ("<a>{ total * 100000 }</a>", "printed-exponent", "`3.03E6`"),
        ("-tax", "printed-negative-zero", "`-0`"),
        (
            "translate(format-number(-price div 1000, '0.00'), '.', ',')",
            "printed-negative-zero",
            "`-0.00`",
        ),
        (
            "format-number(xs:decimal(price) div 1000, '0.00')",
            "printed-as-zero",
            "0.001005 as `0.00`",
        ),
    ];
    cases.into_iter().for_each(|(body, rule, words)| assert_one(of_query(body), rule, words));
    assert_one(of_test("number(rebate) + total > 0"), "nan-on-input", "an operand is NaN");
}

#[test]
fn nan_that_is_meant_is_silent() {
    let tests = [
        "number(fee) = number(fee)",
        "string(number(fee)) != 'NaN'",
        "not(number(fee))",
        "floor(number(fee)) = number(fee)",
        "number(rebate) > 0 or not(rebate)",
        "total < xs:double('INF')",
    ];
    tests.into_iter().for_each(|test| assert_eq!(of_test(test), [""; 0], "{test}"));
    let bodies = [
        "if (number(rebate) > 0) then number(rebate) * 2 else 0",
        "let $n := number(fee) return if ($n != $n) then 0 else $n",
        "if (string(number(fee)) = 'NaN') then 'NaN' else 1",
        "try { xs:decimal(fee) } catch * { 0 }",
        "xs:double('NaN'), 1e7 * 2",
    ];
    bodies.into_iter().for_each(|body| assert_eq!(of_query(body), [""; 0], "{body}"));
    let own_text = "declare default decimal-format NaN='n/a'; format-number(//rebate, '0')";
    assert_eq!(proven("a.xq", own_text, &[]), [""; 0]);
}

#[test]
fn an_absent_value_is_a_fault_only_where_it_gives_an_unwanted_result() {
    let wanted = [
        "number(rebate) = round(sum(part))",
        "number(rebate) < number(total)",
        "number(@currency) < number(total)",
        "round(number(rebate) * 100) = round(sum(part) * 100)",
        "total = number(if (tax = 1) then total else rebate) - 1",
        "not(part[number(@line) + 1 = number(../tax)])",
        "(number(rate) = 0 and reason) or number(rate) != 0",
        "not(part[number(@line) = number(../tax)])",
        "not(part[number(@line) > number(../tax)])",
    ];
    wanted.into_iter().for_each(|test| assert_eq!(of_test(test), [""; 0], "{test}"));
    let filtering = "let $n := number(tax) for $p in part where number($p/@n) > $n return $p";
    assert_eq!(of_query(filtering), [""; 0]);
    let unwanted = [
        "not(number(rebate) > number(total))",
        "total = sum(part/xs:decimal(.)) - number(rebate)",
        "not(part[number(../fee) > 1])",
    ];
    unwanted.into_iter().for_each(|test| assert_one(of_test(test), "nan-on-input", "is NaN"));
}

#[test]
fn what_is_unknown_hides_nothing_else() {
    let found = of_query("<a d='{current-date()}'>{ sum(part) }</a>");
    assert!(
        found[0].starts_with("incomplete-run") && found[1].starts_with("drift-on-input"),
        "{found:?}"
    );
    let found =
        of_query("if (current-date() gt xs:date('2000-01-01')) then xs:decimal(fee) else 0");
    assert_one(found, "incomplete-run", "current-date()");
    assert_one(of_query("let $unused := xs:decimal(fee) return 1"), "incomplete-run", "FORG0001");
}

#[test]
fn in_version_1_a_finding_names_the_processors_that_have_it() {
    let code = rule("<report test='1'><value-of select='total * 100000'/></report>")
        .replace("xslt2", "xslt");
    assert_one(proven("a.sch", &code, &[]), "printed-exponent", "with Saxon,");
    assert_eq!(proven("a.sch", &code, &["--processor", "libxslt"]), [""; 0]);
}

#[test]
fn one_expression_is_one_finding_in_place_of_the_guess() {
    let code = rule("\n<assert test='total = sum(part)'/>");
    let project = Project::new(&[("a.sch", &code), ("in/a.xml", BILL), ("in/b.xml", BILL)]);
    assert_eq!(project.check(&[]), ["a.sch:3:23 double-equality"]);
    let found = check(project.root(), &["--input", "in"]);
    assert_eq!(Vec::from_iter(found.iter().map(brief)), ["a.sch:3:15 drift-on-input"]);
    assert!(text(&found[0]["message"]).ends_with("(and on 1 more input)"));
    let related = &found[0]["related"][0];
    assert_eq!((text(&related["path"]), &related["start"]["line"]), ("in/a.xml", &7.into()));
    for format in ["text", "concise", "sarif", "github", "gitlab", "junit"] {
        let ran = project.run(&["check", "--input", "in", "--format", format]);
        assert!(ran.stdout.contains("in exact arithmetic"), "{format}: {}", ran.stdout);
    }
}

#[test]
fn what_silences_the_guess_silences_its_proof() {
    let code = |comment: &str| rule(&format!("{comment}<assert test='total = sum(part)'/>"));
    let project = Project::new(&[("a.sch", &code("")), ("a.xml", BILL)]);
    for written_with in [&[][..], &["--input", "a.xml"]] {
        project.run(&[&["check", "--write-baseline", "b.json"], written_with].concat());
        assert_eq!(project.check(&["--baseline", "b.json", "--input", "a.xml"]), [""; 0]);
        assert_eq!(project.check(&["--baseline", "b.json"]), [""; 0]);
    }
    for name in ["double-equality", "drift-on-input"] {
        project.write("a.sch", code(&format!("<!-- numpic: ignore {name} -->")));
        assert_eq!(project.check(&["--input", "a.xml"]), [""; 0], "{name}");
    }
    assert_eq!(project.check(&[]).len(), 1, "the guess is back, and the comment is not unused");
}

#[test]
fn a_fault_is_reported_in_the_module_that_has_it() {
    let project = Project::new(&[
        ("a.xq", "import module namespace m = 'urn:m' at 'm.xqm'; m:fee(/bill)"),
        (
            "m.xqm",
            "module namespace m = 'urn:m';\ndeclare function m:fee($b) { xs:decimal($b/fee) };",
        ),
        ("a.xml", BILL),
    ]);
    for named in [".", "a.xq", "m.xqm"] {
        assert_eq!(project.check(&[named, "--input", "a.xml"]), ["m.xqm:2:30 fails-on-input"]);
    }
}

#[test]
fn a_value_in_a_function_is_traced_to_the_input() {
    let query = "declare function local:inner($n as xs:double) { floor($n * 100) };
        declare function local:outer($m as xs:double) { local:inner($m) };
        r/local:outer(price + fee)";
    let schema = "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>
        <ns prefix='f' uri='urn:f'/>
        <function xmlns='http://www.w3.org/1999/XSL/Transform' name='f:cents'><param name='n'/>
          <variable name='scaled' select='$n * 100'/><sequence select='floor($scaled)'/></function>
        <pattern><rule context='r'><assert test='f:cents(price + fee) = 1999'/></rule></pattern>
        </schema>";
    for (name, code) in [("a.xq", query), ("a.sch", schema)] {
        let input = "<r>\n<price>19.99</price><fee>0</fee></r>";
        let project = Project::new(&[(name, code), ("in.xml", input)]);
        let all = check(project.root(), &["--input", "in.xml"]);
        let drift = all.iter().find(|one| one["rule"] == "drift-on-input").unwrap();
        assert!(text(&drift["message"]).ends_with("(`price` is 19.99; `fee` is 0)"), "{drift}");
        assert_eq!(drift["related"][0]["start"]["line"], 2, "{drift}");
    }
}

#[test]
fn the_place_in_the_input_is_said_to_be_what_it_is() {
    for (operand, role) in [
        ("number(fee)", "the value is read here"),
        ("tax/@rate", "the path finds nothing from here"),
        ("math:sqrt(-position())", "this is the context node"),
    ] {
        let query = format!("/bill/format-number({operand}, '0')");
        let project = Project::new(&[("a.xq", &query), ("bill.xml", BILL)]);
        let all = check(project.root(), &["--input", "bill.xml"]);
        assert_eq!(all[0]["related"][0]["message"], role, "{all:?}");
    }
}

#[test]
fn two_sides_that_are_written_alike_are_told_apart() {
    let float = "compares the xs:float 30.3 with the xs:double 30.3";
    assert_one(of_test("xs:float(total) = total * 1"), "drift-on-input", float);
    let long = "total * 1e18 + 1 = total * 1e18";
    assert_one(of_test(long), "drift-on-input", "both sides become 3.03E19");
}

#[test]
fn a_character_reference_in_a_node_test_stands_for_its_character() {
    let project = Project::new(&[("a.xml", "<a><?a-b 1?><b xmlns='u-'>20</b></a>")]);
    let steps = ["processing-instruction('a&#x2d;b')", "Q{u&#x2d;}b", "Q{u&#45;}*"];
    let sum = steps.map(|step| format!("number(a/{step})")).join(" + ");
    let ran = project.run(&["eval", "--input", "a.xml", &format!("xquery version '3.1'; {sum}")]);
    assert_eq!(ran.stdout, "41\n", "{}", ran.stderr);
}
