//! What Saxon-HE 12 does where the specifications leave a choice.

use crate::stylesheets::{assert_numbers, at_root, show, trace};
use crate::support::{eval, text};

fn value(expression: &str) -> String {
    text(&eval(expression, &["--processor", "saxon"])["items"][0]["value"]).into()
}

#[test]
fn powers_and_logarithms_have_the_nearest_double() {
    assert_eq!(value("math:pow(1.05, 10)"), "1.628894626777442");
    assert_eq!(value("math:log(3)"), "1.0986122886681098");
}

#[test]
fn a_ratio_of_durations_has_20_places() {
    let ratio = "xs:dayTimeDuration('PT100M') div xs:dayTimeDuration('PT1H')";
    assert_eq!(value(ratio), "1.66666666666666666667");
}

#[test]
fn a_whole_quotient_of_integers_is_an_integer() {
    assert_eq!(value("(4 div 2) instance of xs:integer"), "true");
    assert_eq!(eval("4 div 2 + 1", &[])["items"][0]["type"], "xs:decimal");
    assert_eq!(eval("count(1 to 4 div 2 + 1)", &[])["items"][0]["value"], "3");
    assert_eq!(eval("count(1 to 4 div 2)", &[])["items"][0]["value"], "2");
    for inexact in ["1 to 3 div 2", "1 to 4.0 div 2", "1 to floor(5 div 2)"] {
        assert_eq!(eval(inexact, &[])["error"]["code"], "XPTY0004", "{inexact}");
    }
}

#[test]
fn untyped_text_is_cast_to_the_type_of_a_key() {
    let key = "<xsl:key name='k' match='part' use='xs:decimal(.) - 10.1'/>";
    let lookups = ["key('k', tax)", "count(key('k', '0'))"].map(show).concat();
    assert_numbers("2.0", &format!("{key}{}", at_root(&lookups)), "10.1 0");
}

#[test]
fn the_order_of_a_map_or_of_groups_is_a_gap() {
    let groups = "for $p in //part let $k := string($p) group by $k";
    for (query, is_complete) in [
        ("map { 1: 2, 3: 4 }?*", false),
        ("map:keys(map { 1: 2, 3: 4 })", false),
        ("map:keys(map { 1: 2 })", true),
        (&format!("{groups} return $k"), false),
        (&format!("{groups} order by $k return $k"), true),
    ] {
        assert_eq!(trace(&[("a.xq", query)], &[])["complete"], is_complete, "{query}");
    }
}
