//! The repairs of faults on inputs.

mod forms;
mod proofs;

use serde_json::Value;

use crate::support::{Project, XSLT, check, escape_xml, text};

/// `a=1 b=` stands for `<r><a>1</a><b></b></r>`.
fn document(fields: &str) -> String {
    let element = |(name, value)| format!("<{name}>{value}</{name}>");
    format!(
        "<r>{}</r>",
        String::from_iter(fields.split(' ').filter_map(|it| it.split_once('=')).map(element))
    )
}

fn with_inputs(name: &str, code: &str, inputs: &[&str]) -> Project {
    let project = Project::new(&[(name, code), ("numpic.toml", "inputs = ['in']")]);
    inputs
        .iter()
        .enumerate()
        .for_each(|(index, it)| project.write(&format!("in/{index}.xml"), document(it)));
    project
}

/// It does not declare `xs`, unless the code uses that.
fn sheet(version: &str, declarations: &str, body: &str) -> String {
    let uses_xs = declarations.contains("xs:") || body.contains("xs:");
    let xs = if uses_xs { " xmlns:xs='http://www.w3.org/2001/XMLSchema'" } else { "" };
    format!(
        "<xsl:stylesheet version='{version}' xmlns:xsl='{XSLT}' xmlns:f='urn:f'{xs}>\n\
         {declarations}<xsl:template match='/r'>{body}</xsl:template>\n</xsl:stylesheet>"
    )
}

fn value_of(expression: &str) -> String {
    format!("<xsl:value-of select=\"{}\"/>", escape_xml(expression))
}

fn printing(version: &str, expression: &str, inputs: &[&str]) -> Project {
    with_inputs("a.xsl", &sheet(version, "", &value_of(expression)), inputs)
}

fn asserting(test: &str, inputs: &[&str]) -> Project {
    let rule = format!(
        "<rule context='r'><assert id='R1' test=\"{}\">Wrong.</assert></rule>",
        escape_xml(test)
    );
    let schema = crate::schema(&format!(
        "<ns prefix='xs' uri='http://www.w3.org/2001/XMLSchema'/><pattern>{rule}</pattern>"
    ));
    with_inputs("a.sch", &schema, inputs)
}

/// Applies all fixes, and returns the code. No finding may be left.
#[track_caller]
fn repaired(project: &Project) -> String {
    let ran = project.run(&["check", "--hints", "--fix", "--unsafe-fixes"]);
    assert!(
        ran.stdout.contains("no findings (") && ran.stdout.contains(" fixed)"),
        "{}",
        ran.stdout
    );
    let name = ["a.xsl", "a.sch", "a.xq"].into_iter().find(|it| project.root().join(it).exists());
    project.read(name.unwrap()).replace("&lt;", "<")
}

#[track_caller]
fn assert_repaired(project: Project, expected: &str) {
    let code = repaired(&project);
    assert!(code.contains(expected), "{code}");
}

/// Those of the first finding.
fn fixes(project: &Project) -> Vec<Value> {
    check(project.root(), &[])[0]["fixes"].as_array().unwrap().clone()
}

fn titles(project: &Project) -> Vec<String> {
    fixes(project).iter().map(|it| text(&it["title"]).into()).collect()
}
