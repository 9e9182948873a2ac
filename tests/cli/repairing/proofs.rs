//! What a candidate is tried on, and what keeps it from being offered.

use serde_json::json;

use super::*;

const TAX: &str = "format-number(round(net * 0.19 * 100) div 100, '0.00')";

#[test]
fn a_fix_says_what_it_changes_and_what_it_was_tried_on() {
    let project = printing("2.0", TAX, &["net=10.00", "net=42.50"]);
    let proof = fixes(&project)[0]["proof"].clone();
    let change = json!({"kind": "printed", "input": "in/1.xml", "before": "8.07", "after": "8.08", "count": 1});
    assert_eq!((&proof["inputs"], &proof["changes"]), (&json!(2), &json!([change])));
    let line = format!(
        "Cast the values to xs:decimal (8.07 → 8.08 on 1.xml; no other change on 2 inputs and {} variants)",
        proof["variants"]
    );
    assert!(
        proof["variants"].as_u64() > Some(50) && project.run(&["check"]).stdout.contains(&line)
    );
    let before = project.read("a.xsl");
    assert!(
        project
            .run(&["check", "--diff", "--unsafe-fixes"])
            .stderr
            .contains(&format!("a.xsl:2: {line}"))
    );
    project.run(&["check", "--fix"]);
    assert_eq!(project.read("a.xsl"), before);
}

#[test]
fn a_word_that_was_rejected_is_still_rejected() {
    let inputs = &["total=30.30 a=10.10 b=20.20"];
    assert_repaired(
        asserting("total = number(a) + number(b)", inputs),
        "xs:decimal(a[. castable as xs:decimal])",
    );
    // Without a value, this comparison would be false, and the document would pass.
    let kept = "(if (a castable as xs:decimal) then xs:decimal(a) else number(a))";
    assert_repaired(asserting("not(total != number(a) + number(b))", inputs), kept);
}

#[test]
fn a_value_that_worked_does_not_become_an_error() {
    let with_exponent =
        asserting("total = a + b", &["total=30.30 a=10.10 b=20.20", "total=101 a=1E2 b=1"]);
    assert_repaired(with_exponent, "else xs:double(a))");
    assert_repaired(
        asserting("total = price div pack * 3", &["total=0.3 price=0.1 pack=1"]),
        "[. != 0]",
    );
}

#[test]
fn another_use_of_a_variable_keeps_its_text() {
    let body = format!(
        "<xsl:variable name='net' select='number(net)'/>{}|{}",
        value_of("floor($net * 100)"),
        value_of("$net div 3")
    );
    let project = with_inputs("a.xsl", &sheet("2.0", "", &body), &["net=19.99"]);
    project.run(&["check", "--fix", "--unsafe-fixes"]);
    let code = project.read("a.xsl");
    assert!(
        code.contains("'number(net)'") && code.contains("floor(round-half-to-even($net * 100, 6))"),
        "{code}"
    );
}

#[test]
fn a_candidate_that_fails_is_not_offered() {
    // The processors round an exact half in different ways, and each candidate changes one of those.
    let project = printing("1.0", "format-number(a * b, '0.00')", &["a=42.50 b=0.19"]);
    assert_eq!(titles(&project), [""; 0]);
    project.write("numpic.toml", "inputs = ['in']\nprocessor = 'libxslt'");
    assert_eq!(titles(&project).len(), 1);
}

#[test]
fn a_static_fix_is_tried_too_if_there_are_inputs() {
    let project = asserting("total = a + b", &["total=101 a=1E2 b=1"]);
    assert_eq!(project.check(&[]).len(), 1);
    assert_repaired(project, "else xs:double(a))");
}

#[test]
fn a_module_is_tried_under_each_stylesheet_that_imports_it() {
    let module = sheet(
        "2.0",
        "<xsl:variable name='net' select='number(/r/net)'/>",
        &value_of("floor($net * 100)"),
    );
    let project = with_inputs("a.xsl", &module, &["net=19.99"]);
    project.write("plain.xsl", sheet("2.0", "<xsl:import href='a.xsl'/>", "<xsl:apply-imports/>"));
    assert_eq!(titles(&project), ["Cast the values to xs:decimal"]);
    project
        .write("thirds.xsl", sheet("2.0", "<xsl:import href='a.xsl'/>", &value_of("$net div 3")));
    assert_eq!(titles(&project), ["Round away the error of the doubles"]);
}

#[test]
fn nothing_is_offered_beside_a_file_that_can_not_be_read() {
    let project = asserting("total = number(tax) + net", &["total=1 net=1"]);
    assert_eq!(titles(&project).len(), 1);
    project.write(
        "a.sch",
        project.read("a.sch").replace("</pattern>", "</pattern><include href='gone.sch'/>"),
    );
    let said = project.run(&["check"]).stdout;
    assert!(said.contains("no fix is offered, since") && !said.contains("fix:"), "{said}");
}

#[test]
fn a_large_file_does_not_use_up_the_steps_for_a_small_one() {
    let project = printing("2.0", TAX, &["net=42.50"]);
    let long = project.read("a.xsl") + &format!("<!--{}-->", " ".repeat(11 << 20));
    project.write("b.xsl", project.read("a.xsl"));
    project.write("a.xsl", long);
    let said = project.run(&["check"]).stdout;
    assert!(said.contains("1 fixable") && said.contains("1 perhaps"), "{said}");
}

#[test]
fn a_report_tries_no_repair_that_would_take_long() {
    let project = printing("2.0", TAX, &[]);
    project.write("in/0.xml", format!("<r><net>42.50</net><!--{}--></r>", " ".repeat(3 << 20)));
    assert!(
        project.run(&["check"]).stdout.contains("(1 perhaps fixable with --fix --unsafe-fixes)")
    );
    assert_repaired(project, "xs:decimal(net)");
}
