//! `cargo bench`: numpic beside `xmllint --noout` and a Saxon compile, in one run. `docs/performance.md` has the method.

#[path = "../support/mod.rs"]
mod support;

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
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..15 {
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
            path.extension().is_some_and(|extension| extension == "xsl" || extension == "xslt")
        })
        .collect()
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

/// Types and deletes characters at an offset, and returns the time from each key to its diagnostics.
fn keystrokes(client: &mut Client, uri: &str, text: &str, offset: usize, count: usize) -> Vec<f64> {
    let start = position_at(text, offset);
    let column = |extra: usize| json!({"line": start["line"], "character": start["character"].as_u64().unwrap() as usize + extra});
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
        percentile(keystrokes(&mut client, &uri, &text, offsets[0], 300), 95),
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

fn xquery_module(functions: usize) -> String {
    let function = |n| {
        format!(
            "declare function local:line{n}($item as element(), $rate as xs:decimal) as element() {{\n  let $net := xs:decimal($item/@price) * {n}\n  let $tax := round($net * $rate) div 100\n  return\n    <line id=\"{n}\">\n      <net>{{ format-number($net, '#,##0.00') }}</net>\n      <tax>{{ if ($tax gt 0) then format-number($tax, '0.00') else '-' }}</tax>\n    </line>\n}};\n\n"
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
            "| Server memory after 10,000 more edits of it | {:.1} MB | after 1,000: {:.1} MB | {:.2}× |",
            late as f64 / 1e3,
            early as f64 / 1e3,
            late as f64 / early as f64
        );
    }
}

/// Every expression differs, so that the cache of parses does not flatter the larger run.
fn scaling() {
    let template = |n| {
        format!(
            "<xsl:template match='a{n}'><p x=\"{{format-number(b{n} * 2, '0.00')}}\"><xsl:if test='c{n}/d[@e = {n}] &gt; 1'>x</xsl:if></p></xsl:template>\n"
        )
    };
    let project = |files: usize, size: usize| {
        let project = Project::new(&[]);
        (0..files).for_each(|file| {
            project.write(
                &format!("{file}.xsl"),
                support::stylesheet(
                    "2.0",
                    &(file * size..(file + 1) * size).map(template).collect::<String>(),
                ),
            )
        });
        project
    };
    let projects = [project(100, 20), project(1_000, 20), project(1, 2_000), project(1, 20_000)];
    let [few, many, small, large] =
        medians(projects.each_ref().map(|project| check(project.root())));
    row("Ten times the files", many, "100 files", few);
    row("Ten times the file size", large, "0.3 MB", small);
}

fn main() {
    let (Some(docbook), Some(factur_x)) =
        (material("NUMPIC_DOCBOOK", ""), material("NUMPIC_FACTURX", ""))
    else {
        return println!(
            "skipped: set NUMPIC_DOCBOOK and NUMPIC_FACTURX to the folders of the stylesheets"
        );
    };
    println!("| Work | numpic | Against | Ratio |\n|---|---|---|---|");
    for (name, folder) in [("docbook-xsl-ns", &docbook), ("factur-x", &factur_x)] {
        let [ours, theirs] = medians([check(folder), xmllint(&stylesheets(folder))]);
        row(&format!("`check` on {name}"), ours, "xmllint", theirs);
    }
    let timed =
        run(Command::new("time").args(["-f", "%M", BINARY, "check"]).current_dir(&docbook), b"");
    println!(
        "| Peak memory of `check` on docbook-xsl-ns | {:.0} MB | | |",
        timed.stderr.lines().last().unwrap().parse::<f64>().unwrap() * 1.024 / 1e3
    );
    large_stylesheet(
        stylesheets(&factur_x)
            .iter()
            .find(|path| path.ends_with("EN16931-UBL-validation.xslt"))
            .unwrap(),
    );
    large_module();
    scaling();
}
