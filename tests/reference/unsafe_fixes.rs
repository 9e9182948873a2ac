//! Every fix is applied to real validation rules. Their own unit tests must keep their verdicts.

use std::path::{Path, PathBuf};

use libtest_mimic::Failed;
use regex::{Captures, Regex};
use roxmltree::{Document, Node};

use crate::en16931::SYNTAXES;
use crate::runs::saxon_each;
use crate::support::{Project, figure, files_under, none_of, published, text};
use crate::test_sets::extract;
use crate::verdicts::{has_fired, trace};

/// For each document in the order of their names, the ids of what fires. A run that fails has none.
type Verdicts = Vec<Option<Vec<String>>>;

/// Saxon runs compiled rules, and `numpic trace` a Schematron.
pub fn verdicts(rules: &Path, documents: &Project) -> Verdicts {
    if rules.extension().is_some_and(|it| it == "sch") {
        let fired = |run: &serde_json::Value| {
            let ids = run["fired"].as_array()?.iter().map(|it| text(&it["id"]).to_string());
            run["errors"][0].is_null().then(|| ids.collect())
        };
        return trace(rules, documents.root()).iter().map(fired).collect();
    }
    let inputs = files_under(documents.root());
    let fired = |report: String| {
        let id = |node: Node| node.attribute("id").unwrap_or("").to_string();
        Document::parse(&report).unwrap().descendants().filter(has_fired).map(id).collect()
    };
    let reports = saxon_each(&Vec::from_iter(inputs.iter().map(|input| (rules, &**input))));
    reports.into_iter().map(|report| report.map(fired)).collect()
}

/// Fixes a project, and holds the manual to the number of fixes and of runs.
fn row(title: &str, project: &Project, suites: &[(PathBuf, &Project)]) -> Result<(), Failed> {
    let all = || Vec::from_iter(suites.iter().map(|(rules, documents)| verdicts(rules, documents)));
    let before = all();
    let said = project.run(&["check", "--hints", "--fix", "--unsafe-fixes"]).stdout;
    let fixes =
        Regex::new(r"(\d+) fixed")?.captures(&said).map_or("0".into(), |it| it[1].to_string());
    let mut faults = Vec::new();
    for (((rules, documents), before), after) in suites.iter().zip(&before).zip(all()) {
        let runs = files_under(documents.root()).into_iter().zip(before.iter().zip(after));
        let changed = runs.filter(|(_, (before, after))| *before != after);
        faults.extend(changed.map(|run| format!("{}: {run:?}", rules.display())));
    }
    none_of(&faults)?;
    let runs = Vec::from_iter(before.iter().flatten());
    let fired = runs.iter().copied().flatten().map(Vec::len).sum();
    published(&[format!("| {title} | {fixes} | {} | {} |", figure(runs.len()), figure(fired))])
}

/// The documents of the unit tests in some folders.
pub fn documents(folders: impl Iterator<Item = PathBuf>) -> Project {
    let documents = Project::new(&[]);
    folders.flat_map(|it| files_under(&it)).for_each(|file| drop(extract(&file, &documents)));
    documents
}

pub fn en16931(checkout: &Path) -> Result<(), Failed> {
    let (project, mut suites) = (Project::new(&[]), Vec::new());
    let all = SYNTAXES
        .map(|(_, folders)| documents(folders.iter().map(|it| checkout.join("test").join(it))));
    for ((syntax, _), documents) in SYNTAXES.iter().zip(&all) {
        for (form, extension) in [("schematron", "sch"), ("xslt", "xslt")] {
            let folder = format!("{}/{form}", syntax.to_lowercase());
            project.copy(&checkout.join(&folder), &folder);
            let rules = format!("{folder}/EN16931-{syntax}-validation.{extension}");
            suites.push((project.root().join(rules), documents));
        }
    }
    row("EN 16931", &project, &suites)
}

/// A schema as the project's build leaves it: with its functions written out, and without the
/// patterns that are generated. numpic offers no fix while an included file is missing.
fn built(path: &Path) -> String {
    let schema = std::fs::read_to_string(path).unwrap();
    let schema =
        Regex::new(r#"<include href="[^"]*/target/[^>]*>"#).unwrap().replace_all(&schema, "");
    let function =
        |found: &Captures| std::fs::read_to_string(path.with_file_name(&found[1])).unwrap();
    Regex::new(r#"<xi:include href="([^"]*)"/>"#).unwrap().replace_all(&schema, function).into()
}

pub fn ehf(checkout: &Path) -> Result<(), Failed> {
    let (project, top, mut suites) = (Project::new(&[]), checkout.join("rules"), Vec::new());
    project.copy(&top, "");
    for path in files_under(&top) {
        let (name, folder) = (path.strip_prefix(&top)?, path.parent().unwrap());
        if folder.ends_with("sch") {
            project.write(name.to_str().unwrap(), built(&path));
        } else if !folder.ends_with("xsl") {
            continue;
        }
        let beside = std::fs::read_dir(folder.parent().unwrap())?.map(|it| it.unwrap().path());
        let is_unit = |it: &PathBuf| it.file_name().unwrap().to_string_lossy().starts_with("unit-");
        suites.push((project.root().join(name), documents(beside.filter(is_unit))));
    }
    row("EHF", &project, &Vec::from_iter(suites.iter().map(|(rules, it)| (rules.clone(), it))))
}
