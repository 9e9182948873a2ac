//! Every repair is applied to a real project. Saxon then runs its inputs and the witnesses again.

use std::path::PathBuf;

use libtest_mimic::Failed;
use serde_json::Value;

use crate::runs::on_processor;
use crate::support::{Project, Ran, brief, none_of, published, text};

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

/// Whether two outputs differ only in values that some findings name in their fixes.
fn differs_as_named(before: &str, after: &str, findings: &[&Value]) -> bool {
    let changes = findings.iter().flat_map(|it| listed(&it["fixes"][0]["proof"]["changes"]));
    let named =
        Vec::from_iter(changes.filter_map(|it| it["before"].as_str().zip(it["after"].as_str())));
    let [before, after] = [before, after].map(|it| Vec::from_iter(it.split(['<', '>', '"'])));
    let is_named = |(a, b): (&&str, &&str)| {
        a == b || named.iter().any(|(old, new)| a.replacen(old, new, 1).trim() == b.trim())
    };
    before.len() == after.len() && before.iter().zip(&after).all(is_named)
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
    let witnessed = Vec::from_iter(fixed.iter().filter(|it| it["witness"].is_string()));
    let witnesses = Vec::from_iter(witnessed.iter().map(|it| path(&it["witness"])));
    let outputs = |all: &[PathBuf]| on_processor(None, &project.root().join(arguments[0]), all);
    let (before, shown) = (outputs(&inputs), outputs(&witnesses));
    for command in ["probe", "check"] {
        run(project, &[command, "--fix", "--unsafe-fixes"], arguments);
    }
    let mut faults = Vec::new();
    for ((input, before), after) in inputs.iter().zip(&before).zip(outputs(&inputs)) {
        let holds = match (before, &after) {
            (Some(before), Some(after)) => differs_as_named(before, after, &fixed),
            (before, _) => before.is_none(),
        };
        faults.extend((!holds).then(|| format!("{} has another output", input.display())));
    }
    for ((finding, before), after) in witnessed.iter().zip(shown).zip(outputs(&witnesses)) {
        let is_gone = after.is_some() && after != before;
        faults
            .extend((!is_gone).then(|| format!("{}: its witness still shows it", brief(finding))));
    }
    let left = ["check", "probe"].map(|it| findings(project, it, arguments)).concat();
    left.iter().for_each(|it| println!("left: {}: {}", brief(it), it["message"]));
    let row = format!(
        "| {title} | {} | {} | {} | {} |",
        all.len(),
        fixed.len(),
        inputs.len(),
        left.len()
    );
    published(&[row]).and(none_of(&faults))
}
