//! `numpic compare`.

mod manual;
mod migrations;
mod probing;
mod reports;
mod sources;
mod values;
mod verdicts;

use serde_json::Value;

use crate::support::{Project, escape_xml, stylesheet, text};

const BILL: &str = "<bill day='2031-03-07'>
<line><name>Tea</name><qty>2</qty><price>12.50</price></line>
<line><name>Cup</name><qty>3</qty><price>1204.25</price></line>
<line><name>Pot</name><qty>1</qty><price>7.10</price></line>
<total>3644.85</total>
</bill>";

const FROM_OLD: [&str; 6] = ["compare", "new.xsl", "--from", "old.xsl", "--input", "in.xml"];

fn value_of(expression: &str) -> String {
    format!("<xsl:value-of select=\"{}\"/>", escape_xml(expression))
}

/// Instructions for the bill, on line 2. In them, `«a»` is the value of `a`.
fn sheet(version: &str, body: &str) -> String {
    let (body, declarations) = body.split_once("||").unwrap_or((body, ""));
    let text = format!("<xsl:template match='/bill'>{body}</xsl:template>{declarations}");
    let parts = text.split(['«', '»']).enumerate();
    let content =
        parts.map(|(index, part)| if index % 2 == 1 { value_of(part) } else { part.into() });
    stylesheet(version, &String::from_iter(content)).replacen(
        "xmlns:xs=",
        "xmlns:f='urn:f' xmlns:xs=",
        1,
    )
}

fn each_line(body: &str) -> String {
    format!("<xsl:for-each select='line'><tr>{body}</tr></xsl:for-each>")
}

fn versions(old: &str, new: &str) -> Project {
    Project::new(&[
        ("old.xsl", &sheet("2.0", old)),
        ("new.xsl", &sheet("2.0", new)),
        ("in.xml", BILL),
    ])
}

impl Project {
    /// The JSON of a comparison that has done its job.
    fn compared(&self, arguments: &[&str]) -> Value {
        let ran = self.run(&[arguments, &["--format", "json"]].concat());
        let json = ran.json();
        assert_eq!(ran.status, i32::from(!json["changes"][0].is_null()), "{}", ran.stderr);
        json
    }

    fn changes(&self, arguments: &[&str]) -> Vec<String> {
        listed(&self.compared(arguments))
    }
}

/// Each as `before → after`, with `∅` for nothing.
fn listed(json: &Value) -> Vec<String> {
    let one = |change: &Value| {
        let [before, after] = ["before", "after"].map(|key| change[key].as_str().unwrap_or("∅"));
        let times =
            if change["count"] == 1 { String::new() } else { format!(" ×{}", change["count"]) };
        let kind = if change["kind"] == "printed" {
            String::new()
        } else {
            format!("{}: ", text(&change["kind"]))
        };
        format!("{kind}{before} → {after}{times}")
    };
    json["changes"].as_array().unwrap().iter().map(one).collect()
}

fn changes(old: &str, new: &str) -> Vec<String> {
    versions(old, new).changes(&FROM_OLD)
}
