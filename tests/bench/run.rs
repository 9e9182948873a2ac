//! `cargo bench`: numpic beside `xmllint --noout` and a Saxon compile, in one run.
//! `docs/performance.md` has the method.

#[path = "../support/mod.rs"]
mod support;

mod comparing;
mod idioms;
mod live;
mod running;
mod shapes;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::json;
use support::lsp::{Client, position_at, uri};
use support::{BINARY, Project, ROOT, files_under, material, run};

fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

fn percentile(mut samples: Vec<f64>, percent: usize) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[(samples.len() - 1) * percent / 100]
}

/// The median wall time of each command. They take turns, so that a busy moment slows all alike.
fn medians<const N: usize>(mut commands: [Command; N]) -> [f64; N] {
    let start = Instant::now();
    let mut samples = [const { Vec::new() }; N];
    for round in 0..15 {
        if round >= 3 && start.elapsed().as_secs() > 10 {
            break;
        }
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            samples.push(milliseconds(|| {
                assert!(
                    command
                        .stdout(Stdio::null())
                        .stderr(Stdio::null())
                        .status()
                        .unwrap()
                        .code()
                        .is_some()
                )
            }));
        }
    }
    samples.map(|samples| percentile(samples, 50))
}

fn stylesheets(folder: &Path) -> Vec<PathBuf> {
    files_under(folder)
        .into_iter()
        .filter(|path| {
            ["xsl", "xslt", "sch"].iter().any(|end| path.extension() == Some(end.as_ref()))
        })
        .collect()
}

/// With the forms, pipelines, tests and schemas that name a vocabulary with code.
fn checked_files(folder: &Path) -> Vec<PathBuf> {
    const CARRIERS: [&str; 7] = ["xhtml", "xbl", "xpl", "xspec", "xsd", "rng", "odd"];
    const NAMES: [&str; 5] = ["2002/xforms", "xml/xforms", "ns/xproc", "xslt/xspec", "/schematron"];
    let has_code = |path: &PathBuf| {
        let text = || std::fs::read_to_string(path).unwrap_or_default();
        CARRIERS.iter().any(|end| path.extension() == Some(end.as_ref()))
            && NAMES.iter().any(|name| text().contains(name))
    };
    files_under(folder).into_iter().filter(has_code).chain(stylesheets(folder)).collect()
}

fn xmllint(files: &[PathBuf]) -> Command {
    let mut command = Command::new("xmllint");
    command.args(["--noout", "--nonet"]).args(files);
    command
}

fn check(folder: &Path) -> Command {
    let mut command = Command::new(BINARY);
    command.args(["check", "--format", "concise"]).current_dir(folder);
    command
}

fn row(work: &str, measured: f64, against: &str, reference: f64) {
    println!(
        "| {work} | {measured:.2} ms | {against}: {reference:.1} ms | {:.2}× |",
        measured / reference
    );
}

/// Types and deletes characters at an offset, and returns the time from each key to its
/// diagnostics.
fn keystrokes(client: &mut Client, uri: &str, text: &str, offset: usize, count: usize) -> Vec<f64> {
    let start = position_at(text, offset);
    let column = |extra: usize| {
        json!({
            "line": start["line"],
            "character": start["character"].as_u64().unwrap() as usize + extra,
        })
    };
    let mut typed = 0;
    let key = |index: usize| {
        // The number differs every time, so that no parse comes from the cache.
        let phrase = format!("{} * (round(a) + 1) + ", index / 30);
        let (from, to, key) =
            phrase.get(typed..=typed).map_or((0, typed, ""), |key| (typed, typed, key));
        typed = from + key.len();
        milliseconds(|| {
            client.edit(uri, index as i64 + 2, column(from), column(to), key);
            client.published(uri, index as i64 + 2);
        })
    };
    (0..count).map(key).collect()
}

/// The start of the test of the first `xsl:when` after the middle of a stylesheet.
fn middle_test(text: &str) -> usize {
    let mut tests = text.match_indices("<xsl:when test=\"");
    tests.find(|(at, _)| *at >= text.len() / 2).map(|(at, start)| at + start.len()).unwrap()
}

fn large_stylesheet(path: &Path) {
    let (text, [parse]) =
        (std::fs::read_to_string(path).unwrap(), medians([xmllint(&[path.into()])]));
    let (mut client, uri) = (Client::start(&[path.parent().unwrap()], json!({})), uri(path));
    client.open(&uri, &text);
    let offsets: Vec<usize> = text
        .match_indices("round(")
        .map(|(offset, _)| offset)
        .filter(|&offset| !client.hover(&uri, position_at(&text, offset)).is_empty())
        .collect();
    let places: Vec<_> = offsets.iter().map(|&offset| position_at(&text, offset)).collect();
    let hovers = places
        .iter()
        .cycle()
        .take(300)
        .map(|place| milliseconds(|| assert!(!client.hover(&uri, place.clone()).is_empty())));
    row(
        "Hover in EN16931-UBL-validation.xslt, p95",
        percentile(hovers.collect(), 95),
        "xmllint",
        parse,
    );
    row(
        "Keystroke to diagnostics in that file, p95",
        percentile(keystrokes(&mut client, &uri, &text, middle_test(&text), 300), 95),
        "xmllint",
        parse,
    );
    if let Some(python) = material("NUMPIC_SAXON_PYTHON", "") {
        let compile = run(
            Command::new(python).arg(Path::new(ROOT).join("tests/bench/saxon.py")).arg(path),
            b"",
        )
        .stdout
        .trim()
        .parse()
        .unwrap();
        let mut alone = check(path.parent().unwrap());
        alone.arg(path);
        row("`check` on that file", medians([alone])[0], "Saxon compile", compile);
    }
}

/// Each function calls the two before it.
fn xquery_module(functions: usize) -> String {
    let function = |n: usize| {
        let (near, far) = (n.saturating_sub(1), n / 2);
        format!(
            r#"declare function local:line{n}($item as element(), $rate as xs:decimal) as element() {{
  let $net := xs:decimal($item/@price) * {n}
  let $tax := round($net * $rate) div 100
  return
    <line id="{n}">{{ $item/part ! (local:line{near}(., $rate), local:line{far}(., $tax)) }}
      <net>{{ format-number($net, '#,##0.00') }}</net>
      <tax>{{ if ($tax gt 0) then format-number($tax, '0.00') else '-' }}</tax>
    </line>
}};

"#
        )
    };
    (0..functions).map(function).collect::<String>() + "1\n"
}

fn large_module() {
    let text = xquery_module(500);
    let project = Project::new(&[("a.xq", &text)]);
    let (uri, offset) = (
        uri(&project.root().join("a.xq")),
        text.len() / 2 + text[text.len() / 2..].find("round(").unwrap(),
    );
    let first_analysis = |_| {
        let mut client = Client::start(&[project.root()], json!({}));
        milliseconds(|| drop(client.open(&uri, &text)))
    };
    let first = percentile((0..9).map(first_analysis).collect(), 50);
    let mut client = Client::start(&[project.root()], json!({}));
    client.open(&uri, &text);
    row(
        "Keystroke in a 5,000-line XQuery module, p95",
        percentile(keystrokes(&mut client, &uri, &text, offset, 1_000), 95),
        "first analysis",
        first,
    );
    let early = client.resident_kilobytes();
    client.close(&uri);
    client.open(&uri, &text);
    keystrokes(&mut client, &uri, &text, offset, 10_000);
    if let Some((early, late)) = early.zip(client.resident_kilobytes()) {
        println!(
            "| Server memory after 10,000 more edits of it | {:.1} MB | after 1,000: {:.1} MB | \
             {:.2}× |",
            late as f64 / 1e3,
            early as f64 / 1e3,
            late as f64 / early as f64
        );
    }
}

fn scaling() {
    println!("\n| Ten times as many | From | Time | At ten times | Ratio |\n|---|---|---|---|---|");
    for shape in &shapes::SHAPES {
        let projects = [1, 10].map(|times| shape.project(times * shape.size));
        let [small, large] = medians(projects.each_ref().map(|project| {
            let mut command = check(project.root());
            command.args(shape.flags);
            command
        }));
        let (name, size, ratio) = (shape.name, shape.size, large / small);
        println!("| {name} | {size} | {small:.0} ms | {large:.0} ms | {ratio:.1}× |");
    }
}

fn peak_megabytes(command: &Command) -> f64 {
    let mut time = Command::new("time");
    time.args(["-f", "%M", BINARY]).args(command.get_args());
    let timed = run(time.current_dir(command.get_current_dir().unwrap()), b"");
    timed.stderr.lines().last().unwrap().parse::<f64>().unwrap() * 1.024 / 1e3
}

fn project(folder: &Path) {
    let name = folder.file_name().unwrap().to_string_lossy();
    let [ours, theirs] = medians([check(folder), xmllint(&checked_files(folder))]);
    let (ratio, peak) = (ours / theirs, peak_megabytes(&check(folder)));
    println!("| {name} | {ours:.0} ms | {theirs:.0} ms | {ratio:.2}× | {peak:.0} MB |");
}

/// `cargo bench -- PART` runs only one section of that page.
/// Examples of each kind, beside one `eval`.
fn suggesting() {
    let command = |arguments: &[&str]| {
        let mut command = Command::new(BINARY);
        command.args(arguments);
        command
    };
    let date = ["2031-03-07T16:05:09+01:00", "Friday, 7th March 2031 at 4:05 p.m. +01:00"];
    for (work, examples) in [
        ("Three numbers", &["1234.5", "1.234,50 €", "-7", "(7,00 €)", "0.125", "0,12 €"][..]),
        ("A date with names, a time and a zone", &date),
        ("Numbers that no picture fits", &["1234.5", "1.234,50 €", "12", "1.234,50 €"]),
    ] {
        let eval = command(&["eval", "format-number(1234.5, '#,##0.00')"]);
        let [own, reference] = medians([command(&[&["suggest"], examples].concat()), eval]);
        row(work, own, "`eval`", reference);
    }
}

fn main() {
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let is_wanted = |part: &str| only.as_ref().is_none_or(|only| only == part);
    let (Some(docbook), Some(factur_x)) =
        (material("NUMPIC_DOCBOOK", ""), material("NUMPIC_FACTURX", ""))
    else {
        return println!("skipped: set NUMPIC_DOCBOOK and NUMPIC_FACTURX to their folders");
    };
    if is_wanted("projects") {
        println!("| Project | `check` | xmllint | Ratio | Peak memory |\n|---|---|---|---|---|");
        let others = std::env::var_os("NUMPIC_PROJECTS");
        let others = others.iter().flat_map(std::env::split_paths);
        [docbook.clone(), factur_x.clone()]
            .into_iter()
            .chain(others)
            .for_each(|folder| project(&folder));
    }
    if is_wanted("editing") {
        println!("\n| Work | numpic | Against | Ratio |\n|---|---|---|---|");
        let all = stylesheets(&factur_x);
        large_stylesheet(
            all.iter().find(|path| path.ends_with("EN16931-UBL-validation.xslt")).unwrap(),
        );
        large_module();
    }
    if is_wanted("suggesting") {
        println!("\n| Examples | `suggest` | Against | Ratio |\n|---|---|---|---|");
        suggesting();
    }
    if is_wanted("running") {
        let needs =
            [("NUMPIC_EN16931", ""), ("NUMPIC_INVOICES", "invoices"), ("NUMPIC_SAXON_PYTHON", "")];
        match needs.map(|(variable, under_shared)| material(variable, under_shared)) {
            [Some(checkout), Some(invoices), Some(python)] => {
                running::run_all(&checkout, &invoices, &python)
            }
            _ => println!("\nskipped: set NUMPIC_EN16931, NUMPIC_INVOICES and NUMPIC_SAXON_PYTHON"),
        }
    }
    if is_wanted("idioms") {
        match material("NUMPIC_SAXON_PYTHON", "") {
            Some(python) => idioms::run_all(&python),
            None => println!("\nskipped: set NUMPIC_SAXON_PYTHON"),
        }
    }
    if is_wanted("stylesheet") {
        match (material("NUMPIC_CHECKOUTS", ""), material("NUMPIC_SAXON_PYTHON", "")) {
            (Some(all), Some(python)) => running::stylesheet(&all.join("ksef-fop"), &python),
            _ => println!("\nskipped: set NUMPIC_CHECKOUTS and NUMPIC_SAXON_PYTHON"),
        }
    }
    if is_wanted("live") {
        let needs = [
            ("NUMPIC_CHECKOUTS", ""),
            ("NUMPIC_INVOICES", "invoices"),
            ("NUMPIC_SAXON_PYTHON", ""),
        ];
        match needs.map(|(variable, under_shared)| material(variable, under_shared)) {
            [Some(all), Some(invoices), Some(python)] => live::run_all(&all, &invoices, &python),
            _ => {
                println!("\nskipped: set NUMPIC_CHECKOUTS, NUMPIC_INVOICES and NUMPIC_SAXON_PYTHON")
            }
        }
    }
    if is_wanted("comparing") {
        match (material("NUMPIC_CHECKOUTS", ""), material("NUMPIC_INVOICES", "invoices")) {
            (Some(all), Some(invoices)) => comparing::run_all(&all, &invoices, &docbook),
            _ => println!("\nskipped: set NUMPIC_CHECKOUTS and NUMPIC_INVOICES"),
        }
    }
    if is_wanted("scaling") {
        scaling();
    }
}
