//! What `numpic trace` fires on some documents, beside what a compiled schema fires on Saxon.

use std::path::Path;

use fastrand::Rng;
use roxmltree::{Document, Node};
use serde_json::Value;

use crate::runs::saxon_each;
use crate::support::{numpic, text};

/// The runs of a schema on the documents of a folder, in the order of their names.
pub fn trace(schema: &Path, inputs: &Path) -> Vec<Value> {
    let arguments = ["trace", schema.to_str().unwrap(), "--input", ".", "--format", "json"];
    let ran = numpic(inputs, &arguments);
    assert!(matches!(ran.status, 0 | 1), "{}", ran.stderr);
    ran.json()["runs"].as_array().unwrap().clone()
}

/// Whether a node of an SVRL report is an assertion that has fired.
pub fn has_fired(node: &Node) -> bool {
    matches!(node.tag_name().name(), "failed-assert" | "successful-report")
}

/// Whether all that a run leaves out are errors in variables that it does not use.
pub fn is_up_to_the_processor(run: &Value) -> bool {
    let gaps = run["gaps"].as_array().unwrap();
    !gaps.is_empty() && gaps.iter().all(|gap| text(gap).contains("may evaluate all the same"))
}

/// The differences from Saxon. `ours` and `theirs` name what has fired, from its id and from its
/// element in the report. A run that fails has to fail on both, unless it
/// [`is_up_to_the_processor`].
pub fn differences(
    runs: &[Value],
    (stylesheet, inputs): (&Path, &Path),
    ours: impl Fn(&str) -> String,
    theirs: impl Fn(Node) -> String,
) -> Vec<String> {
    let paths = Vec::from_iter(runs.iter().map(|run| inputs.join(text(&run["input"]))));
    let reports = saxon_each(&Vec::from_iter(paths.iter().map(|input| (stylesheet, &**input))));
    let difference = |(run, report): (&Value, Option<String>)| {
        let fired = run["fired"].as_array().unwrap().iter().map(|one| ours(text(&one["id"])));
        let mut ours = run["errors"][0].is_null().then(|| Vec::from_iter(fired));
        let mut theirs = report.map(|report| {
            Vec::from_iter(
                Document::parse(&report).unwrap().descendants().filter(has_fired).map(&theirs),
            )
        });
        ours.iter_mut().chain(&mut theirs).for_each(|all| all.sort());
        let only = |a: &Option<Vec<String>>, b: &Option<Vec<String>>| {
            a.as_ref().map(|a| {
                Vec::from_iter(
                    a.iter().filter(|it| !b.iter().flatten().any(|other| other == *it)).cloned(),
                )
            })
        };
        let agrees = match is_up_to_the_processor(run) {
            true => ours == theirs || theirs.is_none(),
            false => ours == theirs && run["complete"] == true,
        };
        (!agrees).then(|| {
            let (ours, theirs) = (only(&ours, &theirs), only(&theirs, &ours));
            format!(
                "{}: numpic {ours:?}, Saxon {theirs:?}; {} {}",
                run["input"], run["errors"][0], run["gaps"]
            )
        })
    };
    runs.iter().zip(reports).filter_map(difference).collect()
}

/// A document with one element or attribute left out, repeated or given another value.
pub fn changed(rng: &mut Rng, xml: &str) -> String {
    let document = Document::parse(xml).unwrap();
    let elements =
        Vec::from_iter(document.root_element().descendants().skip(1).filter(Node::is_element));
    let is_number = |node: &&Node| node.text().is_some_and(|text| text.parse::<f64>().is_ok());
    let numbers = Vec::from_iter(elements.iter().filter(is_number));
    let (element, number) = (rng.choice(&elements).unwrap(), **rng.choice(&numbers).unwrap());
    let values = ["", "0", "-1", "7,25", "1000000.005", "19.999", " 25 ", "1e2"];
    let (range, replacement) = match (rng.u8(..6), number.attributes().next()) {
        (0 | 1, _) => (element.range(), String::new()),
        (2, _) => (element.range(), xml[element.range()].repeat(2)),
        (3, Some(attribute)) => (attribute.range(), String::new()),
        _ => (number.first_child().unwrap().range(), rng.choice(values).unwrap().into()),
    };
    [&xml[..range.start], &replacement, &xml[range.end..]].concat()
}
