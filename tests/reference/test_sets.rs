//! The `testSet` files in which the makers of e-invoice rules keep their unit tests.

use std::path::Path;

use roxmltree::{Document, Node};

use crate::support::Project;

/// A rule, and how often it has to fire. `None` is at least once.
pub type Expectation = (String, Option<usize>);

/// Writes the document of each test, and returns its name with what it expects.
pub fn extract(file: &Path, project: &Project) -> Vec<(String, Vec<Expectation>)> {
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
