//! The code that each kind of fault gets.

use super::*;

const MONEY: &str = "<simpleType><restriction base='decimal'><fractionDigits value='2'/></restriction></simpleType>";
const DRIFTING: &str = "total=30.30 a=10.10 b=20.20";

#[test]
fn a_drift_gets_decimals_through_variables_and_loops() {
    let body = format!(
        "<xsl:variable name='net' select='sum(line)'/>{}",
        value_of("round($net * 0.19 * 100) div 100")
    );
    let code = repaired(&with_inputs("a.xsl", &sheet("2.0", "", &body), &["line=40 line=2.50"]));
    assert!(code.contains("select='sum(line/xs:decimal(.))'"), "{code}");
    assert!(code.contains("XMLSchema\" exclude-result-prefixes=\"xs\">"), "{code}");
    let looping =
        printing("2.0", "sum(for $l in line return $l * 1e0)", &["line=10.10 line=20.20"]);
    assert_repaired(looping, "sum(for $l in line return xs:decimal($l) * 1)");
}

#[test]
fn a_drift_gets_decimals_through_functions_and_templates() {
    let function = "<xsl:function name='f:cents'><xsl:param name='v' as='xs:double'/>\
        <xsl:sequence select='round($v * 100)'/></xsl:function>";
    let code = repaired(&with_inputs(
        "a.xsl",
        &sheet("2.0", function, &value_of("f:cents(net * 0.19)")),
        &["net=42.50"],
    ));
    assert!(
        code.contains("as='xs:decimal'") && code.contains("f:cents(xs:decimal(net) * 0.19)"),
        "{code}"
    );

    let template = format!(
        "<xsl:template name='t'><xsl:param name='v'/>{}</xsl:template>",
        value_of("floor($v * 100)")
    );
    let call =
        "<xsl:call-template name='t'><xsl:with-param name='v' select='a * b'/></xsl:call-template>";
    assert_repaired(
        with_inputs("a.xsl", &sheet("2.0", &template, call), &["a=19.99 b=1"]),
        "xs:decimal(a) * xs:decimal(b)",
    );

    let query =
        "declare function local:t($all as xs:double*) { sum($all) }; <a>{local:t(/r/line)}</a>";
    assert_repaired(with_inputs("a.xq", query, &["line=10.10 line=20.20"]), "$all as xs:decimal*");
}

#[test]
fn xpath_1_rounds_the_error_away() {
    assert_repaired(
        printing("1.0", "floor(price * 100)", &["price=19.99"]),
        "floor(round(price * 100 * 1000000) div 1000000)",
    );
    assert_repaired(
        printing("1.0", "a + b = total", &[DRIFTING]),
        "round((a + b) * 1000000) = round(total * 1000000)",
    );
}

#[test]
fn whole_cents_need_a_schema_that_allows_no_more() {
    let body = value_of("floor(a * 100)") + &value_of("b + c = total");
    let project =
        with_inputs("a.xsl", &sheet("1.0", "", &body), &["a=19.99 b=10.10 c=20.20 total=30.30"]);
    let fields = String::from_iter(
        ["a", "b", "c", "total"].map(|it| format!("<element name='{it}'>{MONEY}</element>")),
    );
    let root = format!(
        "<element name='r'><complexType><sequence>{fields}</sequence></complexType></element>"
    );
    project.write(
        "r.xsd",
        format!("<schema xmlns='http://www.w3.org/2001/XMLSchema'>{root}</schema>"),
    );
    project.write("numpic.toml", "inputs = ['in']\nschemas = ['r.xsd']");
    let code = repaired(&project);
    assert!(
        code.contains("\"round(a * 100)\"")
            && code.contains("round((b + c) * 100) = round(total * 100)"),
        "{code}"
    );
}

#[test]
fn an_absent_term_counts_as_zero() {
    assert_repaired(
        printing("2.0", "format-number(total - rebate, '0.00')", &["total=5"]),
        "total - sum(rebate)",
    );
    assert_repaired(
        asserting("total = net + number(tax)", &["total=5 net=5"]),
        "net + number((tax, 0)[1])",
    );
    assert_repaired(printing("2.0", "sum(a)", &["a=1 a="]), "sum(a[normalize-space()])");
}

#[test]
fn a_guard_tests_a_variable_and_not_one_of_its_branches() {
    let variable = "<xsl:variable name='year' select='if (draft) then planned else printed'/>";
    let code = sheet("2.0", "", &(variable.to_string() + &value_of("number($year) - 2011")));
    assert_repaired(with_inputs("a.xsl", &code, &["a=1"]), "if (normalize-space($year))");
}

#[test]
fn a_blank_value_that_stands_alone_prints_nothing() {
    let call = "format-number(fee, '0.00')";
    assert_repaired(
        printing("2.0", &format!("concat({call}, '!')"), &[""]),
        &format!("concat(if (normalize-space(fee)) then {call} else '', '!')"),
    );
    let body = format!("\r\n\t<p>\r\n\t\t{}\r\n\t</p>", value_of(call));
    let project =
        with_inputs("a.xsl", &sheet("1.0", "", &body).replace("'>\n", "'>\r\n"), &["fee="]);
    let guarded = format!(
        "\r\n\t\t<xsl:if test=\"normalize-space(fee)\">\r\n\t\t\t{}\r\n\t\t</xsl:if>\r\n",
        value_of(call)
    );
    assert_repaired(project, &guarded);
    let in_attribute =
        with_inputs("a.xsl", &sheet("1.0", "", "<p a='{format-number(fee, \"0\")}'/>"), &[""]);
    assert_repaired(
        in_attribute,
        "substring(format-number(fee, \"0\"), 1, 100 * boolean(normalize-space(fee)))",
    );
}

#[test]
fn a_zero_loses_its_sign() {
    let small = &["rest=-0.001"];
    assert_repaired(
        printing("3.0", "format-number(xs:decimal(rest), '0.00')", small),
        "round-half-to-even(xs:decimal(rest), 2)",
    );
    assert_repaired(
        printing("3.0", "format-number(rest, '0.00')", small),
        "if (abs(rest) <= 0.005) then 0 else rest",
    );
    assert_repaired(
        printing("1.0", "format-number(rest, '0.00')", small),
        "rest * (rest > 0 or rest < -0.005) + 0",
    );
    assert_repaired(printing("2.0", "concat('x', a * -1)", &["a=0"]), "concat('x', a * -1 + 0)");
}

#[test]
fn an_exponent_goes_wherever_it_is_printed() {
    assert_repaired(
        printing("2.0", "concat('Total: ', sum(a))", &["a=1000000"]),
        "'Total: ', format-number(sum(a), '0.########'))",
    );
    assert_repaired(
        printing("2.0", "string(a * b)", &["a=1000000 b=2"]),
        "string(xs:decimal(a) * xs:decimal(b))",
    );
}

#[test]
fn a_price_gets_its_decimals_in_the_symbols_of_its_format() {
    let declarations = "<xsl:decimal-format name='eu' decimal-separator=',' grouping-separator='.'/>\
        <xsl:variable name='price'>#.##0,00 €</xsl:variable>";
    let code = sheet("2.0", declarations, &value_of("format-number(p, $price, 'eu')"));
    assert_repaired(with_inputs("a.xsl", &code, &["p=0.004"]), ">#.##0,00#### €<");
}

#[test]
fn a_divisor_and_a_cast_get_a_guard() {
    let quotient = "format-number(xs:decimal(a) div xs:decimal(b), '0.00')";
    assert_repaired(
        printing("2.0", quotient, &["a=5 b=0"]),
        &format!("if (xs:decimal(b) != 0) then {quotient} else ''"),
    );
    assert_repaired(
        printing("2.0", "format-date(d, '[Y]')", &["d="]),
        "if (d castable as xs:date) then format-date(",
    );
    assert_repaired(
        printing("2.0", "xs:date(d)", &["d=2031-03-07T16:05:09"]),
        "d/xs:date(substring(., 1, 10))",
    );
    assert_repaired(
        asserting("xs:decimal(fee) ge 0", &["fee=n/a"]),
        "xs:decimal(fee[. castable as xs:decimal]) ge 0",
    );
    assert_repaired(
        printing("2.0", "number(fee) * 2", &["fee=7,25"]),
        "number(translate(fee, ',', '.')) * 2",
    );
}

#[test]
fn min_and_max_get_the_type_of_their_values() {
    assert_repaired(printing("2.0", "max(a)", &["a=2031-03-01 a=2031-02-01"]), "max(a/xs:date(.))");
    assert_repaired(
        printing("2.0", "min(a | b)", &["a=PT2H b=PT90M"]),
        "min((a | b)/xs:dayTimeDuration(.))",
    );
}

#[test]
fn a_repeated_node_has_three_choices_and_the_message_has_their_code() {
    let project = asserting("xs:decimal(fee) ge 0", &["fee=1 fee=2"]);
    assert_eq!(
        titles(&project),
        ["Add them up over every `fee`", "Take the first `fee`", "Test each `fee`"]
    );
    let advice = "write `sum(fee/xs:decimal(.))` for their sum, `fee[1]` for the first, or `for $fee in fee return …` for each";
    assert!(text(&check(project.root(), &[])[0]["message"]).ends_with(advice));
    // A document without any is still rejected.
    assert_repaired(project, "sum(fee/xs:decimal(.), ()) ge 0");
    assert_eq!(
        titles(&printing("2.0", "format-number(fee, '0')", &["fee=1 fee=2"]))[2],
        "Print each `fee`"
    );
}

#[test]
fn both_bounds_of_a_tolerance_are_mended_together() {
    let tax = "round(net * 0.19 * 100)";
    let project =
        asserting(&format!("cents - 1 < {tax} and cents + 1 > {tax}"), &["net=42.50 cents=808"]);
    let edits = fixes(&project)[0]["edits"].to_string();
    assert_eq!(edits.matches("xs:decimal(").count(), 4, "{edits}");
}
