//! The command line, as users and their scripts see it.

#[path = "../support/mod.rs"]
mod support;

mod adoption;
mod callers;
mod checking;
mod clock;
mod comparing;
mod coverage;
mod dtds;
mod encodings;
mod explaining;
mod exslt;
mod fixes;
mod formats;
mod generated;
mod habits;
mod hosts;
mod importers;
mod init;
mod inputs;
mod json;
mod laziness;
mod limits;
mod pipelines;
mod printing;
mod probing;
mod processors;
mod properties;
mod proving;
mod repairing;
mod saxon;
mod schemas;
mod snapshots;
mod stylesheets;
mod suggest;
mod tracing;
mod units;
mod wildcards;
#[cfg(windows)]
mod windows;

/// A schema whose content starts on line 2.
fn schema(content: &str) -> String {
    format!(
        "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2' \
         xmlns:xsl='{}'><ns prefix='xs' \
         uri='http://www.w3.org/2001/XMLSchema'/>\n{content}\n</schema>",
        support::XSLT
    )
}

/// The same with one rule, for the root element.
fn rule(content: &str) -> String {
    schema(&format!("<pattern><rule context='/*'>{content}</rule></pattern>"))
}

/// Its parts do not add up in doubles.
const BILL: &str = "<bill currency='EUR'>
  <part>10.10</part>
  <part>20.20</part>
  <tax>0</tax>
  <price>1.005</price>
  <fee>7,25</fee>
  <total>30.30</total>
</bill>";

/// A query with one error, at 1:21.
const BAD: &str = "format-number(1, '0..0')\n";
