//! Every repair is applied to a real project. Saxon then runs its inputs and the witnesses again.

use libtest_mimic::Failed;
use roxmltree::{Document, Node};
use serde_json::Value;

use crate::runs::on_processor;
use crate::support::{Project, Ran, brief, none_of, published, text};
use crate::witnesses::on_saxon;

/// The findings whose witness still fails on their line. Here the repaired argument makes the call around it fail.
const STILL_SHOWN: [&str; 1] = ["templates/fa2/invoice-rows.xsl:501:96 fails-on-input"];

fn listed(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], |all| all)
}

/// With the errors. `--fix` leaves the hints alone.
fn warnings(json: &Value) -> impl Iterator<Item = &Value> {
    listed(&json["diagnostics"]).iter().filter(|it| it["severity"] != "hint")
}

/// `check` has no `--schema`.
fn run(project: &Project, command: &[&str], arguments: &[&str]) -> Ran {
    let end = arguments.iter().position(|it| *it == "--schema" && command[0] == "check");
    project.run(&[command, &arguments[..end.unwrap_or(arguments.len())]].concat())
}

/// The findings of a command that only an input shows.
fn findings(project: &Project, command: &str, arguments: &[&str]) -> Vec<Value> {
    let json = run(project, &[command, "--format", "json"], arguments).json();
    let without_inputs = project.check(arguments.split(|it| *it == "--input").next().unwrap());
    warnings(&json).filter(|it| !without_inputs.contains(&brief(it))).cloned().collect()
}

/// The name, the attributes and the own text of each element.
fn parts(xml: &str) -> Vec<String> {
    let of_element = |node: Node| {
        let text = node.children().filter(Node::is_text).filter_map(|it| it.text()).collect();
        let attributes = node.attributes().map(|it| it.value().to_string());
        Vec::from_iter([node.tag_name().name().to_string(), text].into_iter().chain(attributes))
    };
    Document::parse(xml)
        .unwrap()
        .descendants()
        .filter(Node::is_element)
        .flat_map(of_element)
        .collect()
}

/// Whether two outputs differ only in values that some findings name in their fixes.
fn differs_as_named(before: &str, after: &str, findings: &[&Value]) -> bool {
    let changes = findings.iter().flat_map(|it| listed(&it["fixes"][0]["proof"]["changes"]));
    let named = Vec::from_iter(
        changes.map(|it| ["before", "after"].map(|key| it[key].as_str().unwrap_or_default())),
    );
    let [before, after] = [before, after].map(parts);
    let is_named = |(a, b): (&String, &String)| {
        a == b || named.iter().any(|[old, new]| a.replacen(old, new, 1).trim() == b.trim())
    };
    before.len() == after.len() && before.iter().zip(&after).all(is_named)
}

/// Whether the witness of a finding has its fault after the repairs, which keep its line.
fn is_shown(project: &Project, arguments: &[&str], finding: &Value) -> bool {
    let (witness, line) = (text(&finding["witness"]), &finding["start"]["line"]);
    let [entry, input] = [arguments[0], witness].map(|it| project.root().join(it));
    let (messages, has_ended) = on_saxon(&entry, &input);
    let place = format!("{}:{line}:", text(&finding["path"]));
    let is_same = |it: &String| it.starts_with(&place) && it.ends_with(text(&finding["rule"]));
    (!has_ended && messages.contains(&format!("on line {line} ")))
        || project.check(&[arguments[0], "--input", witness]).iter().any(is_same)
}

/// `probe` is the JSON of a probe that has written its witnesses. The first argument is the stylesheet.
pub fn row(
    title: &str,
    project: &Project,
    arguments: &[&str],
    probe: &Value,
) -> Result<(), Failed> {
    let proved = findings(project, "check", arguments);
    let all = Vec::from_iter(proved.iter().chain(warnings(probe)));
    let fixed = Vec::from_iter(all.iter().copied().filter(|it| !listed(&it["fixes"]).is_empty()));
    if all.is_empty() {
        return Ok(());
    }
    let path = |name: &Value| project.root().join(text(name));
    let inputs = Vec::from_iter(listed(&probe["probe"]["inputs"]).iter().map(path));
    let outputs = || on_processor(None, &project.root().join(arguments[0]), &inputs);
    let before = outputs();
    for command in ["check", "probe"] {
        run(project, &[command, "--fix", "--unsafe-fixes"], arguments);
    }
    let mut faults = Vec::new();
    for ((input, before), after) in inputs.iter().zip(&before).zip(outputs()) {
        let holds = match (before, &after) {
            (Some(before), Some(after)) => differs_as_named(before, after, &fixed),
            (before, _) => before.is_none(),
        };
        faults.extend((!holds).then(|| format!("{} has another output", input.display())));
    }
    let is_known = |it: &&Value| STILL_SHOWN.contains(&&*brief(it));
    let witnessed = fixed.iter().filter(|it| it["witness"].is_string());
    let surprises = witnessed.filter(|it| is_shown(project, arguments, it) != is_known(it));
    faults.extend(surprises.map(|it| format!("{}: its witness is not as listed", brief(it))));
    let left = ["check", "probe"].map(|it| findings(project, it, arguments)).concat();
    left.iter().for_each(|it| println!("left: {}: {}", brief(it), it["message"]));
    let row = format!(
        "| {title} | {} | {} | {} | {} |",
        all.len(),
        fixed.len(),
        inputs.len(),
        left.len()
    );
    none_of(&faults).and(published(&[row]))
}
