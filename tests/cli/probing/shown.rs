//! Without a schema, only what the inputs show is tried.

use super::*;
use crate::proving::assert_one;
use crate::support::orders::document;

fn found_on(expression: &str, inputs: &[&str]) -> Vec<String> {
    let project = printing(&format!("if (draft) then '' else {expression}"), &[]);
    for (name, content) in ["in/a.xml", "in/b.xml"].iter().zip(inputs) {
        project.write(name, document(content));
    }
    in_words(project.probe(&["--input", "in"]))
}

#[test]
fn an_element_is_left_out_or_repeated_as_in_another_input() {
    let one = "<rebate>1.00</rebate>";
    assert_eq!(found_on(PRINTS_REBATE, &[one]), [""; 0]);
    let found = found_on(PRINTS_REBATE, &[one, "<draft/>"]);
    assert_eq!(found, ["nan-on-input: this prints NaN when `rebate` is absent, as in b.xml"]);
    let found = found_on(PRINTS_REBATE, &[one, &format!("<draft/>{one}{one}")]);
    assert_one(found, "fails-on-input", "`rebate` is repeated, as in b.xml");
}

#[test]
fn other_numbers_have_the_same_decimals() {
    let test = "round(net * 100) ge 0";
    assert_eq!(found_on(test, &["<net>1.50</net>"]), [""; 0]);
    assert_one(found_on(test, &["<net>1.500</net>"]), "drift-on-input", "`net` is 0.145");
}

#[test]
fn digits_that_make_a_date_are_no_amount() {
    let date = "xs:date(concat(year, '-', month, '-01'))";
    assert_eq!(found_on(date, &["<year>2031</year><month>03</month>"]), [""; 0]);
}

#[test]
fn other_numbers_are_near_the_sizes_that_the_inputs_show() {
    assert_eq!(found_on("round(max(ele))", &["<ele>348.5</ele><ele>350.1</ele>"]), [""; 0]);
    let found = found_on("net * 1", &["<net>250</net>", "<draft/><net>250000</net>"]);
    assert_one(found, "printed-exponent", "`net` is 1000000");
}

#[test]
fn a_printed_zero_is_a_fault_only_if_the_inputs_make_it_one() {
    let printing = "format-number(time, '0.00')";
    let (fine, other) = ("<time>1.2345</time>", |time| format!("<draft/><time>{time}</time>"));
    assert_one(found_on(printing, &[fine]), "printed-as-zero", "`time` is 0.001");
    assert_eq!(found_on(printing, &[fine, &other("0")]), [""; 0]);
    let negated = found_on(printing, &["<time>0.0000</time>", &other("-1")]);
    assert_one(negated, "printed-negative-zero", "`time` is -0.0001");
}

#[test]
fn a_word_of_another_input_is_tried_unless_the_parts_are_a_list_of_properties() {
    let (printing, time) = ("format-number(sum(p[@name = 'time']), '0')", "<p name='time'>2</p>");
    let found = found_on(printing, &[time, "<draft/><p name='time'>long</p>"]);
    assert_one(found, "fails-on-input", "`long`, as in b.xml");
    let both = format!("{time}<p name='state'>done</p>");
    assert_eq!(found_on(printing, &[&both]), [""; 0]);
}
