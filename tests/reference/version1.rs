//! The models of the processors of XSLT 1.0 against the real programs.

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
    Jdk,
    Dotnet,
}

pub fn with_template(body: &str) -> String {
    let content = format!(
        "<xsl:output method='text' encoding='UTF-8'/><xsl:decimal-format name='eu' \
         {EUROPEAN}/><xsl:template match='/'>{body}</xsl:template>"
    );
    stylesheet("1.0", &content).replace('\n', "")
}

pub fn value_of(expression: &str) -> String {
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

/// The output of each stylesheet, or "!". `place` is the folder of Xalan's jars, or the program
/// `java` or `mono`.
pub fn outputs(processor: Processor, place: &Path, stylesheets: &[String]) -> Vec<String> {
    let (sources, scratch) = (Path::new(ROOT).join("tests/reference"), Project::new(&[]));
    let program = scratch.root().join("run.exe");
    if processor == Processor::Dotnet {
        let mut compiler = Command::new(place.with_file_name("mcs"));
        compiler.args(["-r:System.Xml.dll", &format!("-out:{}", program.display())]);
        assert_eq!(run_command(compiler.arg(sources.join("Dotnet.cs")), b"").status, 0);
    }
    let run_some = |some: &[String]| {
        let mut command =
            Command::new(if processor == Processor::Xalan { "java".as_ref() } else { place });
        if processor == Processor::Xalan {
            let jars = ["xalan2.jar", "serializer.jar"].map(|jar| place.join(jar));
            command.arg("-cp").arg(std::env::join_paths(jars).unwrap());
        }
        match processor {
            Processor::Dotnet => {
                command.arg(&program).env("LC_ALL", "en_US.UTF-8").env("TZ", "UTC")
            }
            _ => command.args(JAVA).arg(sources.join("Jaxp.java")),
        };
        let ran = run_command(command.arg("<a/>"), (some.join("\n") + "\n").as_bytes());
        Vec::from_iter(ran.stdout.lines().map(String::from))
    };
    stylesheets.par_chunks(stylesheets.len().div_ceil(2)).flat_map(run_some).collect()
}

const JAVA: [&str; 3] = ["-Duser.language=en", "-Duser.country=US", "-Duser.timezone=UTC"];

/// Sums and products of whole numbers, some of which pass 32 bits.
fn whole(rng: &mut fastrand::Rng, depth: u8) -> String {
    match rng.u8(..8) {
        0..5 if depth > 0 => {
            let operator = pick(rng, &["+", "-", "*", "*", "*", "div", "mod"]);
            format!("({} {operator} {})", whole(rng, depth - 1), whole(rng, depth - 1))
        }
        5 => pick(rng, &["0", "2147483647", "2147483648", "string-length('abc')", "100.0"]).into(),
        _ => {
            let most = 10i32.pow(rng.u32(1..10));
            rng.i32(-most / 5..most).to_string()
        }
    }
}

fn numeral(rng: &mut fastrand::Rng) -> String {
    let start = pick(rng, &["", "", "", " ", "+", "- ", "."]);
    format!("{start}{}{}", number(rng), pick(rng, &["", "", "", " ", ".", "e2", "E-3", "d", ",5"]))
}

pub fn run(processor: Processor, place: &Path) -> Result<(), Failed> {
    let rng = &mut seeded(4 + processor as u64);
    let value = |rng: &mut fastrand::Rng| match rng.u8(..25) {
        0 => pick(rng, &["0 div 0", "1 div 0", "-1 div 0", "-0"]).into(),
        1..4 => format!("{} {} {}", number(rng), pick(rng, &["div", "*", "+"]), number(rng)),
        4 | 5 => whole(rng, 3),
        6 => format!("{}({})", pick(rng, &["round", "round", "floor", "ceiling"]), number(rng)),
        7 => format!("number('{}')", numeral(rng)),
        _ => number(rng),
    };
    let call = |_| match (value(rng), picture(rng, "E"), rng.u8(..10)) {
        (value, _, 0 | 1) => format!("string({value})"),
        (value, picture, 2 | 3) => {
            format!("format-number({value}, \"{}\", 'eu')", european(&picture))
        }
        (value, picture, _) => format!("format-number({value}, \"{picture}\")"),
    };
    let expressions: Vec<String> = (0..CALLS).map(call).collect();
    let theirs = if processor == Processor::Libxslt {
        libxslt(place, &expressions)
    } else {
        let stylesheets = expressions.iter().map(|expression| with_template(&value_of(expression)));
        outputs(processor, place, &Vec::from_iter(stylesheets))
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
    let title =
        ["libxslt 1.1.35", "Xalan 2.7.2", "JDK 17", ".NET, as Mono 6.8"][processor as usize];
    crate::generate::published(&[format!(
        "| {title} | {0} of {0} |",
        crate::support::figure(CALLS)
    )])
}
