//! Small projects on which numpic has been wrong or silent. Their expectations are model-labelled.

use std::path::{Path, PathBuf};

use libtest_mimic::Failed;
use serde_json::Value;

use crate::runs;
use crate::support::{Project, files_under, none_of, published, text};

const LEVELS: [&str; 3] = ["hint", "warning", "error"];

/// Cases whose expectation can't be met as it is written, each with what is checked instead.
const CORRECTED: [(&str, &str); 1] = [
    // The table names line 2 of a file that has one line.
    ("schematron-included-abstract", "error main.sch:1"),
];

fn level(finding: &Value) -> usize {
    LEVELS.iter().position(|name| finding["severity"] == *name).unwrap()
}

fn holds_in_run(run: &Value, expected: &str) -> bool {
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    if run["complete"] == false {
        return expected.ends_with(" or gap");
    }
    let has_error = !list(&run["errors"]).is_empty();
    match Vec::from_iter(expected.trim_end_matches(" or gap").split(' '))[..] {
        ["raises"] => has_error,
        ["fires", count] => !has_error && list(&run["fired"]).len().to_string() == count,
        ["gives", line, ref values @ ..] => {
            let mut expressions = list(&run["expressions"]);
            expressions.retain(|it| it["start"]["line"] == line.parse::<u64>().unwrap());
            let results = expressions.iter().flat_map(|it| list(&it["results"]));
            let items = Vec::from_iter(results.flat_map(|it| list(&it["items"])));
            !has_error && values.iter().all(|value| items.iter().any(|it| it["value"] == *value))
        }
        _ => panic!("{expected}"),
    }
}

/// What the real processor prints for a case. For a schema, that is the truth of its test.
fn printed(project: &Project, is_libxslt: bool) -> Option<String> {
    let [file, input, schema] = ["a.xsl", "in.xml", "a.sch"].map(|name| project.root().join(name));
    let is_schema = !file.exists();
    if is_schema {
        project
            .write("a.xsl", crate::probes::compiled(&std::fs::read_to_string(schema).ok()?, "/*"));
    }
    let processor = is_libxslt.then_some(crate::version1::Processor::Libxslt);
    let output = runs::on_processor(processor, &file, &[input]).remove(0)?;
    Some(if is_schema { (!output.contains("fires")).to_string() } else { output })
}

fn holds(case: &Path, arguments: &[&str], expected: &str) -> bool {
    let (project, input) = (Project::new(&[]), Project::new(&[("in.xml", "<a/>")]));
    let names: Vec<PathBuf> =
        files_under(case).iter().map(|path| path.strip_prefix(case).unwrap().into()).collect();
    names.iter().for_each(|name| {
        project.write(name.to_str().unwrap(), std::fs::read(case.join(name)).unwrap())
    });
    let arguments = match arguments {
        ["init;", rest @ ..] if project.run(&["init"]).status == 0 => rest,
        all => all,
    };
    if let Some(words) = expected.strip_prefix("says ") {
        let ran = project.run(arguments);
        return ran.status != 2 && words.split(' ').all(|word| ran.stdout.contains(word));
    } else if let ["trace", ..] = arguments {
        let ran = project.run(&[arguments, &["--format", "json"]].concat());
        return ran.status != 2 && holds_in_run(&ran.json()["runs"][0], expected);
    }
    let (command, arguments) = match arguments {
        ["probe", rest @ ..] => ("probe", rest),
        all => ("check", all),
    };
    let run = |flags: &[&str]| project.run(&[&[command], flags, arguments].concat());
    if expected == "ends" {
        return matches!(run(&[]).status, 0..=2);
    } else if expected.starts_with("prints ") {
        run(&["--fix", "--unsafe-fixes"]);
    }
    // The flag means nothing without `--fix`, and is refused.
    let reporting = Vec::from_iter(arguments.iter().copied().filter(|it| *it != "--unsafe-fixes"));
    let ran = project.run(&[&[command, "--format", "json"], &reporting[..]].concat());
    if ran.status == 2 {
        return false;
    }
    let found = ran.json()["diagnostics"].as_array().unwrap().clone();
    let at_least = |least: usize| found.iter().filter(move |finding| level(finding) >= least);
    let fix = || run(&["--fix"]);
    let fixed_is_clean = at_least(1).all(|finding| !text(&finding["path"]).starts_with("fixed."));
    fixed_is_clean
        && match expected {
            "clean" => at_least(1).count() == 0,
            "no error" => at_least(2).count() == 0,
            "once" => at_least(1).count() == 1,
            "unchanged" => {
                let is_same = |name: &PathBuf| {
                    std::fs::read(case.join(name)).ok()
                        == std::fs::read(project.root().join(name)).ok()
                };
                !fix().stdout.contains(" fixed") && names.iter().all(is_same)
            }
            "same result" => {
                let is_code = |name: &&PathBuf| {
                    name.extension()
                        .is_some_and(|extension| extension == "xsl" || extension == "xq")
                };
                let files: Vec<PathBuf> =
                    names.iter().filter(is_code).map(|name| project.root().join(name)).collect();
                let before = runs::saxon(&files, &input.root().join("in.xml"));
                fix();
                before.iter().all(Option::is_some)
                    && before == runs::saxon(&files, &input.root().join("in.xml"))
            }
            _ if expected.starts_with("prints ") => {
                let printed = printed(&project, arguments.contains(&"libxslt"));
                let words = expected.split_whitespace().skip(1);
                at_least(1).count() == 0
                    && printed.is_some_and(|it| it.split_whitespace().eq(words))
            }
            _ => {
                let mut words = expected.split(' ');
                let least = words
                    .next()
                    .and_then(|word| LEVELS.iter().position(|name| *name == word))
                    .expect(expected);
                words.all(|place| {
                    let line = |finding: &Value| {
                        format!("{}:{}", text(&finding["path"]), finding["start"]["line"])
                    };
                    at_least(least)
                        .any(|finding| finding["path"] == place || line(finding) == place)
                })
            }
        }
}

pub fn run(folder: &Path, area: &str) -> Result<(), Failed> {
    let table = std::fs::read_to_string(folder.join("expected.tsv"))?;
    let rows: Vec<Vec<&str>> = table
        .lines()
        .map(|row| row.split('\t').collect())
        .filter(|row: &Vec<&str>| row[1] == area)
        .collect();
    let fails = |row: &&Vec<&str>| {
        let holds = |expected| {
            holds(&folder.join(row[0]), &row[2].split_whitespace().collect::<Vec<_>>(), expected)
        };
        !holds(row[3])
            && !CORRECTED.iter().any(|(case, expected)| *case == row[0] && holds(expected))
    };
    none_of(&rows.iter().filter(fails).map(|row| row.join(" | ")).collect::<Vec<_>>())?;
    published(&[format!("All {} cases of the area `{area}` hold", rows.len())])
}
