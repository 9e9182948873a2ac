//! `numpic suggest`.

use serde_json::json;

use crate::support::*;

fn run(arguments: &[&str]) -> Ran {
    numpic(std::path::Path::new(ROOT), &[&["suggest"], arguments].concat())
}

fn first(arguments: &[&str]) -> String {
    run(arguments).stdout.lines().next().unwrap_or_default().into()
}

#[test]
fn a_format_that_is_not_the_default_is_declared() {
    assert_eq!(
        run(&["1234.5", "1.234,50 €"]).stdout,
        "format-number($value, '#.##0,00 €', 'eu')\n<xsl:decimal-format name=\"eu\" decimal-separator=\",\" grouping-separator=\".\"/>\n"
    );
    let found = &run(&["1234.5", "1.234,50", "--format", "json"]).json()["suggestions"][0];
    assert_eq!(found["picture"], "#.##0,00");
    assert_eq!(
        found["decimalFormat"],
        json!({"decimal-separator": ",", "grouping-separator": "."})
    );
}

#[test]
fn it_knows_the_forms_of_numbers_and_dates() {
    for (examples, wanted) in [
        (&["5", "5.00", "-1234", "(1,234.00)"][..], "format-number($value, '#,##0.00;(#,##0.00)')"),
        (&["-0.125", "-12.5%"], "format-number($value, '0.0%')"),
        (&["12345", "1.23e4"], "format-number($value, '0.00e0')"),
        (&["12345678", "1,23,45,678"], "format-number($value, '#,##,##,##0')"),
        (&["12345", "123.45"], "format-number($value div 100, '0.00')"),
        (&["7", "007"], "format-number($value, '000')"),
        (&["3", "3rd"], "format-integer($value, '1;o')"),
        (&["14", "XIV"], "format-integer($value, 'I')"),
        (
            &["2031-03-07", "Friday, 7th March 2031"],
            "format-date($value, '[FNn], [D1o] [MNn] [Y0001]')",
        ),
    ] {
        assert_eq!(first(examples), wanted);
    }
}

#[test]
fn an_ambiguous_example_gets_a_question() {
    let ran = run(&["2031-03-03", "03/03/2031"]);
    assert!(ran.stdout.contains("[D01]/[M01]/") && ran.stdout.contains("[M01]/[D01]/"));
    assert!(ran.stdout.ends_with("add an example for a value such as 2031-11-25.\n"));
    let ran = run(&["2031-03-03", "03/03/2031", "2031-11-25", "11/25/2031"]);
    assert_eq!(ran.stdout.lines().count(), 1, "{}", ran.stdout);
}

#[test]
fn no_suggestion_and_bad_input_have_their_status() {
    let ran = run(&["1", "2", "1", "3", "--format", "json"]);
    assert_eq!((ran.status, &ran.json()["suggestions"]), (1, &json!([])));
    for (arguments, reason) in [
        (&["1"][..], "each value needs its text"),
        (&["1,5", "x"], "`1,5` is no value"),
        (&["1", "1", "2031-01-01", "1"], "different types"),
    ] {
        let ran = run(arguments);
        assert!(ran.status == 2 && ran.stderr.contains(reason), "{}", ran.stderr);
    }
}
