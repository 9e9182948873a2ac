//! The unit tests of ConnectingEurope/eInvoicing-EN16931, run on its Schematron sources.

use std::path::Path;

use libtest_mimic::Failed;
use roxmltree::{Document, Node};

use crate::support::{Project, figure, files_under, none_of, published, text};
use crate::verdicts::{differences, trace};

/// A rule, and how often it has to fire. `None` is at least once.
type Expectation = (String, Option<usize>);

/// Writes the document of each test, and returns its name with what it expects.
fn extract(file: &Path, project: &Project) -> Vec<(String, Vec<Expectation>)> {
    let xml = std::fs::read_to_string(file).unwrap();
    let (document, folder) = (Document::parse(&xml).unwrap(), file.parent().unwrap());
    let tests = document.root_element().children().filter(|node| node.has_tag_name("test"));
    let extract = |(index, test): (usize, Node)| {
        let name = format!(
            "{}-{}-{index}.xml",
            folder.file_name()?.to_str()?,
            file.file_stem()?.to_str()?
        );
        project.write(&name, &xml[test.last_element_child()?.range()]);
        let expectation = |node: Node| {
            let times = match node.tag_name().name() {
                "success" => Some(0),
                "error" | "warning" => node.attribute("number").map(|times| times.parse().unwrap()),
                _ => return None,
            };
            Some((node.text()?.trim().to_string(), times))
        };
        Some((name, test.first_element_child()?.children().filter_map(expectation).collect()))
    };
    tests.enumerate().map(|test| extract(test).unwrap()).collect()
}

pub fn run(checkout: &Path) -> Result<(), Failed> {
    let (mut faults, mut documents, mut verdicts) = (Vec::new(), 0, 0);
    for (syntax, folders) in
        [("UBL", &["Invoice-unit-UBL", "CreditNote-unit-UBL"][..]), ("CII", &["cii"])]
    {
        let (project, top) = (Project::new(&[]), checkout.join(syntax.to_lowercase()));
        let files =
            folders.iter().flat_map(|folder| files_under(&checkout.join("test").join(folder)));
        let tests = Vec::from_iter(files.flat_map(|file| extract(&file, &project)));
        let runs =
            trace(&top.join(format!("schematron/EN16931-{syntax}-validation.sch")), project.root());
        for (name, expectations) in &tests {
            let run = runs.iter().find(|run| text(&run["input"]) == name).unwrap();
            for (rule, times) in expectations {
                let count =
                    run["fired"].as_array().unwrap().iter().filter(|it| it["id"] == **rule).count();
                if times.map_or(count == 0, |times| times != count) {
                    faults.push(format!("{name}: {rule} fires {count} times, not {times:?}"));
                }
            }
            verdicts += expectations.len();
        }
        documents += tests.len();
        let stylesheet = top.join(format!("xslt/EN16931-{syntax}-validation.xslt"));
        let id = |node: Node| node.attribute("id").unwrap_or("").to_string();
        faults.extend(differences(&runs, (&stylesheet, project.root()), str::to_string, id));
    }
    none_of(&faults)?;
    published(&[format!(
        "All {} verdicts on {} documents agree",
        figure(verdicts),
        figure(documents)
    )])
}
