//! Drawn edits to real projects: `compare` reports what the real processor prints differently.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use libtest_mimic::Failed;
use rayon::prelude::*;
use serde_json::Value;

use super::edits::Site;
use super::outputs::{fault, fault_in_verdicts};
use super::projects::{Sample, changes_on, code_of, inputs_of};
use crate::generate::{published, seeded};
use crate::support::{Project, none_of, text};
use crate::validators::{schema, squeezed};
use crate::version1::Processor;
use crate::{runs, wrap};

/// The edits that are drawn for each project. Every second one is a refactoring.
const EDITS: usize = 80;

/// The edits for which numpic and the processor differ, each with why.
const EXCEPTIONS: [&str; 3] = [
    // These make a recursion endless. xsltproc fails, and numpic says that it has reached a limit.
    "DocBook to HTML, html/table.xsl:831: plus one",
    "marc2bibframe2, xsl/utils.xsl:367: the other sign",
    // Saxon has its own way to compare a text with negative zero, so numpic counts the verdict as unknown.
    "EN16931 for CII, main.xsl:657: the other sign",
];

struct Edit {
    /// Such as `html/table.xsl:50: plus one`.
    title: String,
    file: String,
    text: String,
}

struct Trial<'t> {
    sample: Sample,
    old: &'t Project,
    /// What the processor writes before any edit.
    outputs: Vec<Option<String>>,
    code: String,
}

fn processor(sample: Sample) -> (Option<Processor>, &'static str) {
    if sample.is_version_1() { (Some(Processor::Libxslt), "libxslt") } else { (None, "saxon") }
}

fn outputs(sample: Sample, project: &Project) -> Vec<Option<String>> {
    runs::on_processor(processor(sample).0, &project.root().join("main.xsl"), &inputs_of(project))
}

/// The numeric calls that a run reaches, each with its file.
fn reached(project: &Project, processor: &str) -> Vec<(String, Range<usize>)> {
    let traced = project
        .run(&["trace", "main.xsl", "--input", "in", "--format", "json", "--processor", processor])
        .json();
    let expressions = traced["runs"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|run| run["expressions"].as_array().unwrap());
    let place = |it: &Value| {
        (
            text(&it["path"]).to_string(),
            ["line", "column"].map(|key| it["start"][key].as_u64().unwrap() as usize),
        )
    };
    let (places, mut found) = (BTreeSet::from_iter(expressions.map(place)), Vec::new());
    for file in BTreeSet::from_iter(places.iter().map(|(file, _)| file)) {
        let Ok(code) = std::fs::read_to_string(project.root().join(file)) else { continue };
        let starts =
            Vec::from_iter([0].into_iter().chain(code.match_indices('\n').map(|(at, _)| at + 1)));
        let is_reached = |call: &Range<usize>| {
            let line = starts.partition_point(|start| *start <= call.start);
            places.contains(&(
                file.clone(),
                [line, code[starts[line - 1]..call.start].chars().count() + 1],
            ))
        };
        found.extend(
            wrap::calls(&code).into_iter().filter(is_reached).map(|call| (file.clone(), call)),
        );
    }
    found
}

fn draw(sample: Sample, project: &Project) -> Vec<Edit> {
    let (calls, mut rng) = (reached(project, processor(sample).1), seeded(60 + sample as u64));
    let (mut all, mut known) = (Vec::new(), BTreeSet::new());
    for _ in (0..100 * EDITS).take_while(|_| calls.len() > 1) {
        let (file, call) = rng.choice(&calls).unwrap().clone();
        let code = project.read(&file);
        let (line, site) = (code[..call.start].lines().count(), Site { text: &code, call });
        let edit =
            if all.len() % 2 == 0 { site.refactoring(&mut rng) } else { site.change(&mut rng) };
        if let Some((kind, text)) = edit.filter(|_| all.len() < EDITS)
            && known.insert(format!("{file}:{line}: {kind}"))
        {
            all.push(Edit { title: format!("{file}:{line}: {kind}"), file, text });
        }
        if all.len() == EDITS {
            break;
        }
    }
    all
}

impl Trial<'_> {
    fn compared(&self, new: &Project, entry: &str) -> Value {
        let from = self.old.root().to_str().unwrap();
        new.run(&[
            "compare",
            entry,
            "--from",
            from,
            "--input",
            "in",
            "--format",
            "json",
            "--processor",
            processor(self.sample).1,
        ])
        .json()
    }

    /// The same edit in the schema that a validator was compiled from.
    fn fault_in_schema(&self, new: &Project, theirs: &[Option<String>]) -> Result<(), String> {
        let (rules, tests) = schema(&new.read("main.xsl"));
        new.write("rules.sch", rules);
        let (json, earlier) =
            (self.compared(new, "rules.sch"), schema(&self.old.read("main.xsl")).1);
        // A moved template has moved its assertions, whose ids are their indexes.
        let is_moved = tests != earlier;
        for (index, outputs) in self.outputs.iter().zip(theirs).enumerate() {
            let changes = changes_on(&json, index);
            match outputs {
                (Some(before), Some(after)) if changes.iter().all(|it| it["kind"] != "error") => {
                    let theirs = |it: roxmltree::Node| {
                        if is_moved {
                            String::new()
                        } else {
                            squeezed(it.attribute("test").unwrap())
                        }
                    };
                    let ours = |id: &str| {
                        if is_moved {
                            String::new()
                        } else {
                            tests[id.parse::<usize>().unwrap()].clone()
                        }
                    };
                    fault_in_verdicts(&changes, [before, after], theirs, ours)
                }
                (before, after) => fault(&changes, [before, after], ""),
            }
            .map_err(|fault| format!("as a schema, on in/{index}.xml: {fault}"))?;
        }
        Ok(())
    }

    /// Whether numpic reports a change, or else what is wrong with its report.
    fn judge(&self, new: &Project, edit: &Edit) -> Result<bool, String> {
        new.write(&edit.file, &edit.text);
        let (theirs, json) = (outputs(self.sample, new), self.compared(new, "main.xsl"));
        let in_schema =
            if self.sample.validates() { self.fault_in_schema(new, &theirs) } else { Ok(()) };
        new.write(&edit.file, self.old.read(&edit.file));
        for (index, (before, after)) in self.outputs.iter().zip(&theirs).enumerate() {
            fault(&changes_on(&json, index), [before, after], &self.code).map_err(|fault| {
                format!("on in/{index}.xml: {fault}; {}", json["compared"]["remarks"])
            })?;
        }
        in_schema.map(|()| !json["changes"][0].is_null())
    }
}

pub fn run(sample: Sample, folder: &Path) -> Result<(), Failed> {
    let old = sample.project(folder);
    let (edits, (_, title)) = (draw(sample, &old), sample.names());
    if sample.validates() {
        old.write("rules.sch", schema(&old.read("main.xsl")).0);
    }
    let trial = Trial { sample, old: &old, outputs: outputs(sample, &old), code: code_of(&old) };
    assert!(trial.outputs.iter().any(Option::is_some));
    let judge = |some: &[Edit]| {
        let new = sample.project(folder);
        Vec::from_iter(some.iter().map(|edit| trial.judge(&new, edit)))
    };
    let results: Vec<_> = edits.par_chunks(edits.len().div_ceil(2)).flat_map(judge).collect();
    let wrong = |(edit, result): (&Edit, &Result<bool, String>)| {
        let name = format!("{title}, {}", edit.title);
        match (result, EXCEPTIONS.contains(&&*name)) {
            (Ok(_), true) => Some(format!("{name} now holds")),
            (Err(fault), false) => Some(format!("{name}\n  {fault}")),
            _ => None,
        }
    };
    none_of(&Vec::from_iter(edits.iter().zip(&results).filter_map(wrong)))?;
    let count = |wanted| results.iter().filter(|it| it.as_ref().ok().copied() == wanted).count();
    let on = if sample.is_version_1() { "xsltproc" } else { "Saxon" };
    published(&[format!(
        "| {title} | {on} | {} | {} | {} | {} |",
        edits.len(),
        count(Some(true)),
        count(Some(false)),
        count(None)
    )])
}
