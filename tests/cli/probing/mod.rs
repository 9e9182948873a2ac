//! `numpic probe`.

mod faults;
mod flow;
#[cfg(unix)]
mod interrupts;
mod output;
mod schemas;
mod shown;

use serde_json::Value;

use crate::support::orders::{FLAGS, Field, project};
use crate::support::{Project, escape_xml, stylesheet, text};

const MONEY: &str = "type='d:money'";
const OPTIONAL: &str = "type='d:money' minOccurs='0'";
const REPEATED: &str = "type='d:money' maxOccurs='unbounded'";

const REBATE: [Field; 2] = [("fee", MONEY, &["4.20"]), ("rebate", OPTIONAL, &["1.00"])];
const PRINTS_REBATE: &str = "format-number(rebate, '0.00')";

/// Instructions on line 2, with the fields as the context.
fn sheet(version: &str, body: &str, declarations: &str) -> String {
    let template = format!(
        "<xsl:template match='/'><xsl:for-each select='*/*'>{body}</xsl:for-each></xsl:template>"
    );
    stylesheet(version, &(template + declarations))
}

fn value_of(expression: &str) -> String {
    format!("<xsl:value-of select=\"{}\"/>", escape_xml(expression))
}

fn printing(expression: &str, fields: &[Field]) -> Project {
    project("a.xsl", &sheet("2.0", &value_of(expression), ""), fields)
}

fn assertions(tests: &[&str]) -> String {
    let all = tests.iter().map(|test| format!("<assert test=\"{}\"/>", escape_xml(test)));
    crate::schema(&format!(
        "<pattern><rule context='/*/*'>{}</rule></pattern>",
        String::from_iter(all)
    ))
}

fn asserting(test: &str, fields: &[Field]) -> Project {
    project("a.sch", &assertions(&[test]), fields)
}

fn in_words(findings: Vec<Value>) -> Vec<String> {
    findings
        .iter()
        .map(|one| format!("{}: {}", text(&one["rule"]), text(&one["message"])))
        .collect()
}

/// The findings on the order with its schema, as `rule: message`.
fn found(project: &Project) -> Vec<String> {
    in_words(project.probe(&FLAGS))
}

#[track_caller]
fn assert_silent(project: &Project) {
    let json = project.probed(&FLAGS);
    assert!(json["diagnostics"][0].is_null() && json["probe"]["tried"] != 0, "{json:#}");
}
