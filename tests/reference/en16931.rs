//! The unit tests of ConnectingEurope/eInvoicing-EN16931, run on its Schematron sources.

use std::path::Path;

use libtest_mimic::Failed;
use roxmltree::Node;

use crate::support::{Project, figure, files_under, none_of, published, text};
use crate::test_sets::extract;
use crate::verdicts::{differences, trace};

/// Each syntax, with the folders of its tests.
pub const SYNTAXES: [(&str, &[&str]); 2] =
    [("UBL", &["Invoice-unit-UBL", "CreditNote-unit-UBL"]), ("CII", &["cii"])];

pub fn run(checkout: &Path) -> Result<(), Failed> {
    let (mut faults, mut documents, mut verdicts) = (Vec::new(), 0, 0);
    for (syntax, folders) in SYNTAXES {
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
