//! `json-to-xml` and `xml-to-json`. The QT3 suite judges their details.

use crate::support::eval;

#[test]
fn a_number_keeps_its_text_in_xml_and_is_a_double_in_json() {
    let tree = r#"json-to-xml('{"a": [1234567.50, null], "b/": "x"}')"#;
    let value = |expression: &str| eval(expression, &[])["items"][0]["value"].clone();
    assert_eq!(value(&format!("string({tree}//*:number)")), "1234567.50");
    assert_eq!(value(&format!("xml-to-json({tree})")), r#"{"a":[1.2345675E6,null],"b\/":"x"}"#);
    let blank = "xml-to-json(<number xmlns='http://www.w3.org/2005/xpath-functions'/>)";
    assert_eq!(eval(blank, &[])["error"]["code"], "FOJS0006");
}
