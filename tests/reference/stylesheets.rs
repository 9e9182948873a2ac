//! Drawn stylesheets on drawn documents. A complete run has the text that the real processor
//! writes, and no finding is false.
//!
//! numpic writes no result. So each stylesheet, if it is asked to, ends itself with a message that
//! holds its text, and `check` reports that message.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Failed;
use rayon::prelude::*;
use serde_json::Value;

use crate::drawing::Drawing;
use crate::generate::{published, seeded};
use crate::support::{Project, XSLT, check, figure, none_of, run as run_command, text};
use crate::version1::{self, Processor};

const STYLESHEETS: usize = 5_000;
const ENDS_ITSELF: &str = "the stylesheet ends itself: ";

const PREFIXES: &str = "xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:o='urn:o' xmlns:f='urn:f' \
    xmlns:exsl='http://exslt.org/common' xmlns:m='http://exslt.org/math' \
    xmlns:set='http://exslt.org/sets' xmlns:str='http://exslt.org/strings' \
    xmlns:date='http://exslt.org/dates-and-times' xmlns:func='http://exslt.org/functions' \
    extension-element-prefixes='func'";

/// A message has at most 1,000 characters, and its white space is collapsed.
const START: &str = "<xsl:output method='text' encoding='UTF-8'/><xsl:param name='tell'/>
    <xsl:template match='/'><xsl:variable name='out'><xsl:call-template name='main'/></xsl:variable>
      <xsl:variable name='text' select=\"translate($out, '&#10; ', '~_')\"/><xsl:value-of select='$text'/>
      <xsl:if test='$tell'><xsl:message terminate='yes'><xsl:value-of select='$text'/></xsl:message></xsl:if>
    </xsl:template>";

const IMPORTED: [(&str, &str); 2] = [
    (
        "first.xsl",
        "<xsl:template match='l|p'>{<xsl:value-of select='count(*) + 1'/>}</xsl:template>",
    ),
    ("second.xsl", "<xsl:template match='l[@k]'>!<xsl:apply-imports/></xsl:template>"),
];

fn module(version: &str, content: &str) -> String {
    format!(
        "<xsl:stylesheet version='{version}' xmlns:xsl='{XSLT}' {PREFIXES}>{content}</xsl:stylesheet>"
    )
}

/// The name in settings, the name in the manual, and the features of the grammar. `None` is Saxon.
fn traits(processor: Option<Processor>) -> (&'static str, &'static str, &'static [&'static str]) {
    const EXSLT: &[&str] = &["math", "sets", "strings", "dates", "functions", "durations"];
    match processor {
        None => ("saxon", "Saxon-HE 12", &[]),
        Some(Processor::Libxslt) => ("libxslt", "libxslt", EXSLT),
        Some(Processor::Xalan) => ("xalan", "Xalan", &EXSLT[..5]),
        Some(Processor::Jdk) => ("jdk", "JDK", &EXSLT[..4]),
        Some(Processor::Dotnet) => ("dotnet", ".NET", &[]),
    }
}

/// Each stylesheet with its input. On Saxon, two in three are XSLT 3.0.
fn draw_all(project: &Project, processor: Option<Processor>) -> Vec<(PathBuf, PathBuf)> {
    IMPORTED.iter().for_each(|(name, content)| project.write(name, module("1.0", content)));
    let mut random = seeded(40 + processor.map_or(9, |it| it as u64));
    let draw = |index| {
        let is_later = processor.is_none() && index % 3 > 0;
        let features = if is_later { &["later"] } else { traits(processor).2 };
        let seldom: &[&str] = if index % 10 == 0 { &["seldom"] } else { &[] };
        let mut drawing = Drawing::new(random.fork(), &[features, seldom].concat());
        let [code, input] = ["xsl", "xml"].map(|extension| format!("{index}.{extension}"));
        let content = format!("{}<!-- numpic: input {input} -->{START}", drawing.draw("SHEET", 0));
        project.write(&code, module(if is_later { "3.0" } else { "1.0" }, &content));
        project.write(&input, drawing.draw("INPUT", 0));
        (project.root().join(code), project.root().join(input))
    };
    (0..STYLESHEETS).map(draw).collect()
}

/// What the processor writes for each, or "!" for an error and "?" if it can't compile one.
fn outputs(processor: Option<Processor>, place: &Path, jobs: &[(PathBuf, PathBuf)]) -> Vec<String> {
    let on_libxslt = |(code, input): &(PathBuf, PathBuf)| {
        let ran = run_command(Command::new(place).arg("--nonet").args([code, input]), b"");
        if ran.status == 0 { ran.stdout } else { "!".into() }
    };
    let on_saxon = |some: &[(PathBuf, PathBuf)]| {
        let some = Vec::from_iter(some.iter().map(|(code, input)| (&**code, &**input)));
        Vec::from_iter(
            crate::runs::saxon_each(&some).into_iter().map(|it| it.unwrap_or("!".into())),
        )
    };
    match processor {
        None => jobs.par_chunks(jobs.len().div_ceil(2)).flat_map(on_saxon).collect(),
        Some(Processor::Libxslt) => jobs.par_iter().map(on_libxslt).collect(),
        Some(other) => {
            let line = |(code, input): &(PathBuf, PathBuf)| {
                format!("{}\t{}", code.display(), input.display())
            };
            version1::outputs(other, place, &Vec::from_iter(jobs.iter().map(line)))
        }
    }
}

fn is_gap(finding: &Value) -> bool {
    matches!(text(&finding["rule"]), "incomplete-run" | "limit-exceeded")
}

/// What is wrong with the findings of one stylesheet, for which the processor has this output.
fn fault(findings: &[&Value], theirs: &str) -> Option<String> {
    let messages = || findings.iter().map(|it| (text(&it["rule"]), text(&it["message"])));
    let ours = messages().find_map(|(_, it)| it.split_once(ENDS_ITSELF)).map(|(_, text)| text);
    let failure = messages().find(|(rule, message)| {
        matches!(*rule, "fails-on-input" | "stopped-run") && !message.contains(ENDS_ITSELF)
    });
    let is_unseen = |(rule, message): &(&str, &str)| {
        let shown = message.split(" as `").nth(1).and_then(|rest| rest.split('`').next());
        rule.starts_with("printed-")
            && theirs != "!"
            && shown.is_some_and(|it| !theirs.contains(it))
    };
    if let Some((_, message)) = failure.filter(|_| theirs != "!").or(messages().find(is_unseen)) {
        return Some(format!("a false finding, {message}"));
    } else if failure.is_some() || findings.iter().any(|it| is_gap(it)) {
        return None;
    }
    let is_refused = findings.iter().any(|it| it["severity"] == "error");
    match ours {
        None if is_refused && theirs == "!" => None,
        Some(ours)
            if ours.strip_suffix('…').map_or(ours == theirs, |it| theirs.starts_with(it)) =>
        {
            None
        }
        other => Some(format!("numpic has {}", other.unwrap_or("nothing"))),
    }
}

/// Copies the drawn files to a folder, for those who look into a fault.
fn keep(project: &Project, folder: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let copy = |path: &PathBuf| std::fs::copy(path, folder.join(path.file_name().unwrap()));
    crate::support::files_under(project.root()).iter().try_for_each(|path| copy(path).map(drop))
}

pub fn run(processor: Option<Processor>, place: &Path) -> Result<(), Failed> {
    let (project, (name, title, _)) = (Project::new(&[]), traits(processor));
    let jobs = draw_all(&project, processor);
    let theirs = outputs(processor, place, &jobs);
    assert_eq!(theirs.len(), jobs.len());
    let findings = check(project.root(), &["--hints", "--processor", name, "--param", "tell=yes"]);
    let mut by_file = HashMap::<&str, Vec<&Value>>::new();
    findings.iter().for_each(|it| by_file.entry(text(&it["path"])).or_default().push(it));
    let (mut faults, mut compared, mut complete) = (Vec::new(), 0, 0);
    for (index, theirs) in theirs.iter().enumerate().filter(|(_, theirs)| *theirs != "?") {
        let own = by_file.remove(&*format!("{index}.xsl")).unwrap_or_default();
        compared += 1;
        complete += usize::from(!own.iter().any(|it| is_gap(it)));
        faults.extend(
            fault(&own, theirs).map(|it| format!("{index}.xsl: {it}\n  {title} has {theirs}")),
        );
    }
    if let Some(folder) = std::env::var_os("NUMPIC_KEEP") {
        keep(&project, &Path::new(&folder).join(name))?;
    }
    println!("{complete} of {compared} are complete");
    none_of(&faults)?;
    assert!(complete * 10 >= compared * 9);
    published(&[format!("| {title} | {} | {} |", figure(compared), figure(complete))])
}
