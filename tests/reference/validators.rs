//! The validators of factur-x on invoices and on changed copies, against Saxon. They are shipped as
//! compiled XSLT, so each is first turned back into a schema.

use std::path::Path;

use indexmap::IndexMap;
use libtest_mimic::Failed;
use roxmltree::{Document, Node};

use crate::generate::{published, seeded};
use crate::support::{Project, escape_xml, figure, files_under, material, none_of};
use crate::verdicts::{changed, differences, is_up_to_the_processor, trace};

const VALIDATORS: [(&str, &str); 6] = [
    ("EN16931-UBL-validation.xslt", "ubl"),
    ("EXTENDED-CTC-FR-UBL.xslt", "ubl"),
    ("BR-FR-Flux2-Schematron-UBL.xslt", "ubl"),
    ("FACTUR-X_EN16931.xslt", "cii"),
    ("FACTUR-X_EXTENDED.xslt", "cii"),
    ("BR-FR-Flux2-Schematron-CII.xslt", "cii"),
];

fn named(node: Node, name: &str) -> bool {
    node.tag_name().name() == name
}

pub fn squeezed(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c == '{' || c == '}', "")
}

/// The schema, in which the id of each assertion is the index of its test, and those tests.
pub fn schema(xslt: &str) -> (String, Vec<String>) {
    let (document, mut tests) = (Document::parse(xslt).unwrap(), Vec::new());
    let (mut top, mut patterns) = (String::new(), IndexMap::<_, String>::new());
    let mut start = String::from(
        "<s:schema xmlns:s='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'",
    );
    for namespace in document.root_element().namespaces().filter(|it| it.name().is_some()) {
        let (prefix, uri) = (namespace.name().unwrap(), namespace.uri());
        start += &format!(" xmlns:{prefix}='{uri}'");
        top += &format!("<s:ns prefix='{prefix}' uri='{uri}'/>");
    }
    for child in document.root_element().children() {
        if ["function", "key", "variable", "param"].iter().any(|name| named(child, name)) {
            top += &xslt[child.range()];
        } else if child.children().any(|inner| named(inner, "fired-rule")) {
            let rules = patterns.entry(child.attribute("mode")).or_default();
            *rules +=
                &format!("<s:rule context=\"{}\">", escape_xml(child.attribute("match").unwrap()));
            for inner in child.children() {
                if named(inner, "variable") {
                    *rules += &xslt[inner.range()];
                }
                let Some(fired) = inner
                    .descendants()
                    .find(|it| named(*it, "failed-assert") || named(*it, "successful-report"))
                else {
                    continue;
                };
                let test = inner.descendants().find_map(|it| it.attribute("test")).unwrap();
                let kind = if named(inner, "choose") { "assert" } else { "report" };
                *rules +=
                    &format!("<s:{kind} id='{}' test=\"{}\"/>", tests.len(), escape_xml(test));
                tests.push(squeezed(fired.attribute("test").unwrap()));
            }
            *rules += "</s:rule>";
        }
    }
    let patterns: String =
        patterns.values().map(|rules| format!("<s:pattern>{rules}</s:pattern>")).collect();
    (format!("{start}>{top}{patterns}</s:schema>"), tests)
}

pub fn run(factur_x: &Path) -> Result<(), Failed> {
    const CHANGES: usize = 12;
    let (files, invoices) =
        (files_under(factur_x), material("NUMPIC_INVOICES", "invoices").unwrap());
    let (mut rng, mut faults, mut count, mut fired, mut open) = (seeded(20), Vec::new(), 0, 0, 0);
    for (name, syntax) in VALIDATORS {
        let (stylesheet, project) =
            (files.iter().find(|path| path.ends_with(name)).unwrap(), Project::new(&[]));
        let (text, tests) = schema(&std::fs::read_to_string(stylesheet)?);
        project.write("rules.sch", text);
        for codes in files.iter().filter(|path| path.to_string_lossy().ends_with("codedb.xml")) {
            project.write(codes.file_name().unwrap().to_str().unwrap(), std::fs::read(codes)?);
        }
        for (index, invoice) in files_under(&invoices.join(syntax)).iter().enumerate() {
            let xml = std::fs::read_to_string(invoice)?;
            project.write(&format!("in/{index}.xml"), &xml);
            (0..CHANGES).for_each(|n| {
                project.write(&format!("in/{index}-{n}.xml"), changed(&mut rng, &xml))
            });
        }
        let inputs = project.root().join("in");
        let runs = trace(&project.root().join("rules.sch"), &inputs);
        count += runs.len();
        open += runs.iter().filter(|run| is_up_to_the_processor(run)).count();
        fired += runs.iter().map(|run| run["fired"].as_array().unwrap().len()).sum::<usize>();
        let ours = |id: &str| tests[id.parse::<usize>().unwrap()].clone();
        let found = differences(&runs, (stylesheet, &inputs), ours, |it| {
            squeezed(it.attribute("test").unwrap())
        });
        faults.extend(found.iter().map(|fault| format!("{name} {fault}")));
    }
    none_of(&faults)?;
    published(&[
        format!(
            "{} runs, in which {} assertions fire, none disagrees",
            figure(count),
            figure(fired)
        ),
        format!("In {open} of them something fails that need not be evaluated"),
    ])
}
