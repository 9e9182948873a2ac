//! The assertions that begin or cease to fire.

use super::{BILL, each_line, listed};
use crate::support::Project;

const FROM_OLD: [&str; 6] = ["compare", "new.sch", "--from", "old.sch", "--input", "in.xml"];
const CHEAP: &str =
    "<assert id='P-1' test='price lt \"x\" and price &lt; 100'>It is too dear.</assert>";

fn versions(old: &str, new: &str) -> Project {
    let schema = |content| {
        crate::schema(&format!("<pattern><rule context='line'>{content}</rule></pattern>"))
    };
    Project::new(&[("old.sch", &schema(old)), ("new.sch", &schema(new)), ("in.xml", BILL)])
}

fn changes(old: &str, new: &str) -> Vec<String> {
    versions(old, new).changes(&FROM_OLD)
}

#[test]
fn an_assertion_that_begins_or_ceases_to_fire_is_named_with_its_input() {
    let project = versions(CHEAP, &CHEAP.replace("100", "10"));
    let json = project.compared(&FROM_OLD);
    assert_eq!(listed(&json), ["verdict: ∅ → P-1"]);
    assert_eq!(json["changes"][0]["at"]["line"], 2);
    assert!(
        project
            .run(&FROM_OLD)
            .stdout
            .starts_with("new.sch:2: P-1 begins to fire on in.xml: It is too dear.\n")
    );
    assert_eq!(changes(CHEAP, ""), ["verdict: P-1 → ∅"]);
    let unnamed = CHEAP.replace("id='P-1'", "");
    assert_eq!(
        changes(&unnamed, &unnamed.replace("100", "9999")),
        ["verdict: It is too dear. → ∅"]
    );
}

#[test]
fn another_test_or_other_words_for_the_same_verdict_are_no_change() {
    let unnamed = CHEAP.replace("id='P-1'", "");
    for (old, new) in [
        (CHEAP, "<report id='P-1' test='price >= 100'>Too much.</report>".into()),
        (CHEAP, CHEAP.replace("P-1", "P-2")),
        (&unnamed, unnamed.replace("too dear", "costly")),
        (&unnamed, unnamed.replace("100", "101")),
    ] {
        assert_eq!(changes(old, &new), [""; 0], "{new}");
    }
}

#[test]
fn the_numbers_in_a_message_are_printed_values() {
    let old = CHEAP.replace("dear.", "dear: <value-of select=\"format-number(price, '0.00')\"/>.");
    assert_eq!(changes(&old, &old.replace("0.00", "0")), ["1204.25 → 1204"]);
}

#[test]
fn an_assertion_that_is_unknown_hides_no_other() {
    let today = "<assert test='xs:date(../@day) le current-date()'/>";
    let json = versions(CHEAP, &CHEAP.replace("100", "year-from-date(current-date())"))
        .compared(&FROM_OLD);
    assert_eq!((listed(&json).len(), &json["compared"]["incomplete"]), (0, &1.into()));
    assert_eq!(changes(&format!("{today}{CHEAP}"), today), ["verdict: P-1 → ∅"]);
}

#[test]
fn a_cast_that_aborts_the_validation_is_an_error_and_no_verdict() {
    let old = "<assert id='N' test='number(name) > 0'/>";
    assert_eq!(changes(old, &old.replace("number", "xs:decimal")), ["error: ∅ → FORG0001"]);
}

#[test]
fn the_report_of_a_compiled_schema_has_verdicts_too() {
    let assertion = "<s:fired-rule context='line'/><xsl:if test='price > 100'><s:failed-assert id='P-1' \
        test='price > 100' location='/bill/line[{position()}]'><s:text>Over 100 or not.</s:text></s:failed-assert></xsl:if>";
    let old = format!(
        "<s:schematron-output xmlns:s='http://purl.oclc.org/dsdl/svrl'>{}</s:schematron-output>",
        each_line(assertion)
    );
    assert_eq!(super::changes(&old, &old.replace("> 100", "> 10")), ["verdict: ∅ → P-1"]);
    assert_eq!(super::changes(&old, &old.replace("> 100", "> 101")), [""; 0]);
    assert_eq!(super::changes(&old, &old.replace("> 100", "> f:outside()")), [""; 0]);
    let old =
        old.replace("<xsl:if", "<xsl:if test='f:outside()'><s:failed-assert/></xsl:if><xsl:if");
    assert_eq!(super::changes(&old, &old.replace("> 100", "> 10")), ["verdict: ∅ → P-1"]);
}
