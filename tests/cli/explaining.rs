//! The sentence that says why an assertion fires, and the terms below it.

use serde_json::{Value, json};

use crate::schema;
use crate::support::{Project, escape_xml, text};

const BILL: &str = "<bill>
<net>100.00</net>
<rate>19</rate>
<tax>21.50</tax>
<line><qty>2</qty><price>1450</price><amount>2900</amount></line>
<line><qty>1</qty><price>-1500</price><amount>-1500</amount></line>
<extra><isCharge>true</isCharge><amount>25</amount></extra>
<total>1325</total>
<fee>7,25</fee>
<weight>1.005</weight>
<start>2031-03-10</start>
<end>2031-03-01</end>
<from><day>20310310</day></from><to><day>20310301</day></to>
<a>0.1</a><b>0.2</b><c>0.3</c><refund>-12</refund>
</bill>";

const FUNCTIONS: &str = "<ns prefix='f' uri='urn:f'/>
<xsl:function name='f:near' as='xs:boolean'><xsl:param name='a' as='xs:decimal'/><xsl:param name='b'/>
<xsl:variable name='by' select='0.02'/><xsl:value-of select='$a + $by ge $b and $a - $by le $b'/></xsl:function>
<xsl:function name='f:same'><xsl:param name='a'/><xsl:param name='b'/><xsl:choose>
<xsl:when test='abs($a - $b) gt 0.5'><xsl:sequence select='false()'/></xsl:when>
<xsl:otherwise><xsl:sequence select='true()'/></xsl:otherwise></xsl:choose></xsl:function>
<xsl:function name='f:cents'><xsl:param name='a'/><xsl:sequence select='round($a * 100) div 100'/></xsl:function>
<xsl:function name='f:twice'><xsl:param name='n'/>
<xsl:sequence select='if ($n = 0) then 1 else f:twice($n - 1) + f:twice($n - 1)'/></xsl:function>";

fn project(kind: &str, test: &str) -> Project {
    let rule = format!(
        "<pattern><rule context='bill'><let name='lines' value='sum(line/amount)'/>\
         <{kind} id='R' test=\"{}\">It is wrong.</{kind}></rule></pattern>",
        escape_xml(test)
    );
    Project::new(&[("a.sch", &schema(&format!("{FUNCTIONS}{rule}"))), ("in.xml", BILL)])
}

fn fired(kind: &str, test: &str) -> Value {
    let ran = project(kind, test).run(&["trace", "a.sch", "--input", "in.xml", "--format", "json"]);
    let one = ran.json()["runs"][0]["fired"][0].clone();
    assert!(one.is_object(), "{test}: {}", ran.stdout);
    one
}

fn sentence(test: &str) -> String {
    fired("assert", test)["explanation"]["sentence"].as_str().unwrap_or("none").into()
}

const SUM: &str = "sum(line/xs:decimal(amount)) + sum(extra[isCharge = true()]/xs:decimal(amount)) \
    - sum(extra[isCharge = false()]/xs:decimal(amount))";

#[test]
fn the_text_has_the_answer_and_then_the_terms() {
    let tests = [
        format!("(refundLine and total = sum(refundLine)) or (total - 1 < {SUM} and total + 1 > {SUM})"),
        "xs:decimal(tax) = round(xs:decimal(weight) * (xs:decimal(rate) div 100) * 10 * 10) div 100".into(),
        "total = sum(line/(qty * price)) + round(net * rate div 7)".into(),
        "sum(line/qty) = count(line)".into(),
        "total = $lines - rebate".into(),
        "due and xs:date(end) >= xs:date(start)".into(),
    ];
    let trace = |test: &String| {
        format!(
            "{test}\n{}\n",
            project("assert", test).run(&["trace", "a.sch", "--input", "in.xml"]).stdout
        )
    };
    expect_test::expect_file!["explanations.txt"]
        .assert_eq(&String::from_iter(tests.iter().map(trace)));
}

#[test]
fn the_json_has_the_figures_and_the_place_of_the_amount() {
    let expected = json!({
        "found": "21.50", "wanted": "19", "difference": "2.5", "at": {"line": 4, "column": 1},
        "relation": "=", "tolerance": "0.02", "replacement": "19.00",
    });
    assert_eq!(fired("assert", "f:near(tax, net * rate div 100)")["comparison"], expected);
}

#[test]
fn every_spelling_of_a_tolerance_gives_the_same_sentence() {
    for test in [
        "abs(total - $lines) <= 0.5",
        "0.5 >= abs($lines - total)",
        "abs(total * 100 - $lines * 100) <= 50",
        "f:cents(abs(total - $lines)) <= 0.25 * count(line)",
        "total - $lines <= 0.5 and total - $lines >= -0.5",
        "not(total > $lines + 0.5 or total < $lines - 0.5)",
        "f:same(total, $lines)",
        "f:same(total, $lines) = true()",
        "every $t in total satisfies if (abs($t - $lines) > 0.5) then false() else true()",
        "let $d := total - $lines return not(line) or abs($d) le 0.5",
    ] {
        assert_eq!(
            sentence(test),
            "total is 1325, and the rule wants 1400 (± 0.5): it is 75 too low.",
            "{test}"
        );
    }
}

#[test]
fn each_kind_of_comparison_has_its_words() {
    for (test, expected) in [
        ("$lines = total", "total is 1325, and the rule wants 1400: it is 75 too low."),
        (
            "abs(net + tax - total) < 0.01",
            "total is 1325, and the rule wants 121.5 (± 0.01): it is 1203.5 too high.",
        ),
        (
            "round(tax * 100) = round(net * rate)",
            "tax is 21.50, and the rule wants 19: it is 2.5 too high.",
        ),
        ("abs(refund) = rate", "refund is -12, and the rule wants -19: it is 7 too high."),
        (
            "refund >= 0 or not(refund)",
            "refund is -12, and the rule wants at least 0: it is 12 too low.",
        ),
        ("rate > 0 and rate < 19", "rate is 19, and the rule wants less than 19."),
        ("rate != 19", "rate is 19, and the rule wants any other value."),
        (
            "net + tax <= 100",
            "net + tax is 121.5, and the rule wants at most 100: it is 21.5 too high.",
        ),
        ("number(fee) = net", "fee is \"7,25\", which is not a number, and the rule wants 100."),
        ("xs:decimal(due) = net + tax", "due is absent, and the rule wants 121.5."),
        (
            "string-length(substring-after(weight, '.')) <= 2",
            "weight is 1.005, with 3 decimals, and the rule wants at most 2, as in 1.01.",
        ),
        (
            "c = a + b",
            "c is 0.3, which is right in exact arithmetic: the rule fires because it compares 0.3 with 0.30000000000000004 in doubles.",
        ),
        (
            "to/day >= from/day",
            "day of to is 20310301, and the rule wants 20310310 or later: it is 9 days too early.",
        ),
        (
            "xs:date('2031-03-09') > xs:date(start)",
            "start is 2031-03-10, and the rule wants it before 2031-03-09: it is 1 day after that.",
        ),
        ("net = total", "net is 100.00, and the rule wants 1325: it is 1225 too low."),
        ("total > rate", "total is 1325, and the rule wants more than 19, compared as text."),
        (
            "weight[. = f:cents(xs:decimal(.))]",
            "weight is 1.005, and the rule wants 1.01: it is 0.005 too low.",
        ),
        ("total = f:twice(12)", "none"),
    ] {
        assert_eq!(sentence(test), expected, "{test}");
    }
    let report = fired("report", "line[price < 0]");
    assert_eq!(report["comparison"]["at"]["line"], 6);
    assert!(
        text(&report["explanation"]["sentence"])
            .starts_with("price is -1500, and the rule wants at least 0")
    );
}

#[test]
fn an_amount_is_not_blamed_for_what_the_document_lacks() {
    for test in [
        "(total > 0 and dueDate) or total <= 0",
        "rate = '7'",
        "extra[amount = 7]",
        "total > 0 and dueDate",
    ] {
        assert_eq!(sentence(test), "none", "{test}");
    }
}

#[test]
fn a_replacement_is_given_only_where_it_meets_the_rule() {
    for (test, expected) in [
        ("abs(tax - net div 3) < 0.001", json!("33.333")),
        ("weight = f:cents(xs:decimal(weight))", json!("1.010")),
        ("rate > 20", Value::Null),
        ("total = sum((total, net))", Value::Null),
        ("dueDate and total = $lines", Value::Null),
        ("c = a + b", Value::Null),
    ] {
        let comparison = &fired("assert", test)["comparison"];
        assert!(
            comparison.is_object() && comparison["replacement"] == expected,
            "{test}: {comparison}"
        );
    }
}

#[test]
fn an_explanation_is_short_unless_all_is_asked_for() {
    let sum = format!("total = {}", ["net"; 30].join(" + "));
    for test in [sum, ["upper-case(string(fee)) = 'x'"; 9].join(" or ")] {
        let rows = |flags: &[&str]| {
            let ran = project("assert", &test)
                .run(&[&["trace", "a.sch", "--input", "in.xml"], flags].concat());
            ran.stdout.lines().skip(2).take_while(|line| !line.is_empty()).count()
        };
        assert!(rows(&[]) <= 12 && rows(&["--verbose"]) > 12, "{test}");
    }
}

#[test]
fn a_text_that_is_no_number_misses_both_bounds_of_one_tolerance() {
    let found = fired("assert", "number(fee) >= net - 1 and number(fee) <= net + 1");
    let expected = "fee is \"7,25\", which is not a number, and the rule wants 100 (± 1).";
    assert_eq!(found["explanation"]["sentence"], expected);
    assert_eq!(found["explanation"]["remarks"], json!([]));
}

#[test]
fn a_node_that_the_rule_also_needs_is_named() {
    for needed in ["dueDate", "exists(dueDate)", "not(empty(dueDate))"] {
        let found = fired("assert", &format!("{needed} and total = $lines"));
        let expected = json!(["The rule also needs `dueDate` to exist."]);
        assert_eq!(found["explanation"]["remarks"], expected, "{needed}");
    }
}

#[test]
fn a_sum_that_both_bounds_have_is_one_wanted_value() {
    let test = "total - 1 < sum(line/amount) and total + 1 > sum(line/amount)";
    let shown = project("assert", test).run(&["trace", "a.sch", "--input", "in.xml"]).stdout;
    assert!(shown.contains("total is 1325, and the rule wants 1400 (± 1)"), "{shown}");
}
