//! The models of libxslt and Xalan against the real programs.

use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;
use rayon::prelude::*;

use crate::generate::{CALLS, EUROPEAN, european, number, pick, picture, seeded};
use crate::support::{Project, ROOT, escape_xml, eval, none_of, run as run_command, stylesheet};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Processor {
    Libxslt,
    Xalan,
}

fn with_template(body: &str) -> String {
    let content = format!(
        "<xsl:output method='text' encoding='UTF-8'/><xsl:decimal-format name='eu' \
         {EUROPEAN}/><xsl:template match='/'>{body}</xsl:template>"
    );
    stylesheet("1.0", &content).replace('\n', "")
}

fn value_of(expression: &str) -> String {
    format!("<xsl:value-of select=\"{}\"/>", escape_xml(expression))
}

/// libxslt reports a bad picture on standard error and goes on, so the results go there too, to
/// stay in order.
fn libxslt(program: &Path, expressions: &[String]) -> Vec<String> {
    let messages: String = expressions
        .iter()
        .map(|expression| format!("<xsl:message>«{}»</xsl:message>", value_of(expression)))
        .collect();
    let project = Project::new(&[("a.xsl", &with_template(&messages)), ("a.xml", "<a/>")]);
    let log = run_command(
        Command::new(program).args(["--nonet", "a.xsl", "a.xml"]).current_dir(project.root()),
        b"",
    )
    .stderr;
    log.split_terminator("»\n").map(|entry| entry.strip_prefix('«').unwrap_or("!").into()).collect()
}

fn xalan(folder: &Path, expressions: &[String]) -> Vec<String> {
    let stylesheets: String =
        expressions.iter().map(|expression| with_template(&value_of(expression)) + "\n").collect();
    let jars =
        std::env::join_paths(["xalan2.jar", "serializer.jar"].map(|jar| folder.join(jar))).unwrap();
    let mut java = Command::new("java");
    java.args(["-Duser.language=en", "-Duser.country=US", "-cp"])
        .arg(jars)
        .arg(Path::new(ROOT).join("tests/reference/Xalan.java"));
    run_command(&mut java, stylesheets.as_bytes()).stdout.lines().map(String::from).collect()
}

pub fn run(processor: Processor, place: &Path) -> Result<(), Failed> {
    let rng = &mut seeded(4 + processor as u64);
    let value = |rng: &mut fastrand::Rng| match rng.u8(..25) {
        0 => pick(rng, &["0 div 0", "1 div 0", "-1 div 0", "-0"]).into(),
        1..4 => format!("{} {} {}", number(rng), pick(rng, &["div", "*", "+"]), number(rng)),
        _ => number(rng),
    };
    let call = |_| match (value(rng), picture(rng, "E"), rng.u8(..10)) {
        (value, _, 0) => format!("string({value})"),
        (value, picture, 1 | 2) => {
            format!("format-number({value}, \"{}\", 'eu')", european(&picture))
        }
        (value, picture, _) => format!("format-number({value}, \"{picture}\")"),
    };
    let expressions: Vec<String> = (0..CALLS).map(call).collect();
    let theirs = if processor == Processor::Libxslt {
        libxslt(place, &expressions)
    } else {
        xalan(place, &expressions)
    };
    if theirs.len() != expressions.len() {
        return Err(format!(
            "{processor:?} gave {} results for {} calls",
            theirs.len(),
            expressions.len()
        )
        .into());
    }
    let difference = |(expression, theirs): (&String, &String)| {
        let answer = eval(
            &format!("declare decimal-format eu {EUROPEAN}; {expression}"),
            &["--processor", &format!("{processor:?}").to_lowercase()],
        );
        let ours = answer["items"][0]["value"].as_str().unwrap_or(if answer["error"].is_null() {
            "unknown"
        } else {
            "!"
        });
        (ours != theirs).then(|| format!("{expression}: numpic {ours:?}, {processor:?} {theirs:?}"))
    };
    let differences: Vec<String> =
        expressions.par_iter().zip(&theirs).filter_map(difference).collect();
    none_of(&differences)?;
    let title = if processor == Processor::Libxslt { "libxslt 1.1.35" } else { "Xalan 2.7.2" };
    crate::generate::published(&[format!(
        "| {title} | {0} of {0} |",
        crate::support::figure(CALLS)
    )])
}
