//! Each pair of processors on real projects: `compare` reports the differences between their outputs.

use std::path::Path;

use libtest_mimic::Failed;
use serde_json::Value;

use super::outputs::fault;
use super::projects::{Sample, changes_on, code_of, inputs_of};
use crate::runs::on_processor;
use crate::support::{none_of, published};
use crate::version1::Processor;

const PROCESSORS: [(&str, Option<Processor>); 5] = [
    ("saxon", None),
    ("libxslt", Some(Processor::Libxslt)),
    ("xalan", Some(Processor::Xalan)),
    ("jdk", Some(Processor::Jdk)),
    ("dotnet", Some(Processor::Dotnet)),
];

/// The processors that do something with a project which numpic does not know. For the pairs with one of
/// them, numpic may miss changes, and must report none that is false.
const EXCEPTIONS: [(Sample, &str); 4] = [
    // The JDK can't compile these.
    (Sample::DocBookHtml, "jdk"),
    (Sample::DocBookFo, "jdk"),
    (Sample::Marc2Bibframe2, "jdk"),
    // Mono writes four font sizes with more digits. One is beside a part that numpic does not know.
    (Sample::DocBookFo, "dotnet"),
];

pub fn run(sample: Sample, folder: &Path) -> Result<(), Failed> {
    let (project, (_, title)) = (sample.project(folder), sample.names());
    let (entry, inputs, code) =
        (project.root().join("main.xsl"), inputs_of(&project), code_of(&project));
    let outputs = PROCESSORS.map(|(_, processor)| on_processor(processor, &entry, &inputs));
    assert!(outputs[0].iter().any(Option::is_some));
    let (mut faults, mut agreeing, mut changing) = (Vec::new(), 0, 0);
    for (from, to) in (0..5).flat_map(|from| (from + 1..5).map(move |to| (from, to))) {
        let [a, b] = [from, to].map(|index| PROCESSORS[index].0);
        let json = project
            .run(&[
                "compare",
                "main.xsl",
                "--input",
                "in",
                "--format",
                "json",
                "--processor",
                a,
                "--to-processor",
                b,
            ])
            .json();
        let on_input = |index: usize| {
            let fault = fault(
                &changes_on(&json, index),
                [&outputs[from][index], &outputs[to][index]],
                &code,
            )
            .err()?;
            Some(format!("on in/{index}.xml: {fault}; {}", json["compared"]["remarks"]))
        };
        let (name, found) = (format!("{title}, {a} to {b}"), (0..inputs.len()).find_map(on_input));
        let has_output = outputs[from].iter().chain(&outputs[to]).any(Option::is_some);
        agreeing += usize::from(found.is_none() && has_output);
        changing += usize::from(found.is_none() && !json["changes"][0].is_null());
        let is_known = [a, b].iter().any(|it| EXCEPTIONS.contains(&(sample, it)));
        let is_printed = |index: usize, change: &Value| {
            let has = |key: &str, side: usize| {
                change[key]
                    .as_str()
                    .zip(outputs[side][index].as_deref())
                    .is_some_and(|(own, all)| all.contains(own))
            };
            let lacks = |key: &str, side: usize| !has(key, side);
            has("before", from) && has("after", to) && (lacks("after", from) || lacks("before", to))
        };
        // Without two outputs, nothing tells whether a change is true.
        let is_true = (0..inputs.len())
            .filter(|index| outputs[from][*index].is_some() && outputs[to][*index].is_some())
            .all(|index| changes_on(&json, index).iter().all(|it| is_printed(index, it)));
        if !is_known || !is_true {
            faults.extend(found.map(|fault| format!("{name}\n  {fault}")));
        }
    }
    none_of(&faults)?;
    published(&[format!("| {title} | {} | {agreeing} | {changing} |", inputs.len())])
}
