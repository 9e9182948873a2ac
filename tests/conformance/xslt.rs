//! `numpic check --processor w3c` on the stylesheets of the XSLT 3.0 suite.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use libtest_mimic::Failed;
use rayon::prelude::*;
use regex::Regex;

use crate::catalog::{children, parse};
use crate::support::{Project, check, figure, files_under, none_of, published, text};

/// The errors of pictures, decimal formats and syntax.
const CODES: [&str; 16] = [
    "FODF1280", "FODF1310", "FOFD1340", "FOFD1350", "XTDE1280", "XTDE1310", "XTDE1340", "XTDE1350",
    "XTSE1290", "XTSE1295", "XTSE1300", "XPST0003", "XTSE0340", "XTSE0350", "XTSE0370", "FODF1290",
];

fn of_3_1(code: &str) -> &str {
    match code {
        "XTDE1280" => "FODF1280",
        "XTDE1310" => "FODF1310",
        "XTDE1340" => "FOFD1340",
        "XTDE1350" => "FOFD1350",
        other => other,
    }
}

#[derive(Default)]
struct Expectation {
    a_result: bool,
    /// The codes that a test with nothing but errors accepts, as numpic names them.
    our_errors: Vec<String>,
    another_error: bool,
}

/// What the tests for XSLT 3.0 expect of each stylesheet.
fn expectations(root: &Path) -> BTreeMap<PathBuf, Expectation> {
    let mut all: BTreeMap<PathBuf, Expectation> = BTreeMap::new();
    for path in files_under(root)
        .into_iter()
        .filter(|path| path.to_string_lossy().ends_with("-test-set.xml"))
    {
        let text = std::fs::read_to_string(&path).unwrap();
        let document = parse(&text);
        let set = document.root_element();
        for case in children(set, "test-case") {
            let dependencies = || {
                children(case, "dependencies")
                    .chain(children(set, "dependencies"))
                    .flat_map(|list| list.children())
            };
            let spec = dependencies()
                .find(|dependency| dependency.has_tag_name("spec"))
                .and_then(|spec| spec.attribute("value"))
                .unwrap_or("XSLT30");
            let lacks_feature =
                dependencies().any(|dependency| dependency.attribute("satisfied") == Some("false"));
            let environment = children(case, "environment").next().and_then(|used| {
                children(set, "environment")
                    .find(|named| named.attribute("name") == used.attribute("ref"))
            });
            let mut stylesheets = children(case, "test")
                .chain(environment)
                .flat_map(|holder| children(holder, "stylesheet"));
            let file = stylesheets
                .find(|stylesheet| stylesheet.attribute("role") != Some("secondary"))
                .and_then(|stylesheet| stylesheet.attribute("file"));
            let Some(file) =
                file.filter(|_| !lacks_feature && (spec.contains('+') || spec.contains("XSLT30")))
            else {
                continue;
            };
            let expectation = all.entry(path.with_file_name(file)).or_default();
            let outcomes: Vec<_> = children(case, "result")
                .flat_map(|result| result.descendants())
                .filter(|node| node.is_element() && node.first_element_child().is_none())
                .collect();
            let codes: Vec<&str> =
                outcomes.iter().filter_map(|outcome| outcome.attribute("code")).collect();
            expectation.a_result |= codes.is_empty();
            if codes.len() == outcomes.len() && codes.iter().any(|code| CODES.contains(code)) {
                expectation.our_errors.extend(codes.iter().map(|code| of_3_1(code).into()));
            }
            expectation.another_error |= !codes.is_empty();
        }
    }
    all.retain(|path, _| path.is_file());
    all
}

/// The errors in a stylesheet and its modules, each after its code. They are copied apart, since
/// the suite shares modules between tests.
fn errors(stylesheet: &Path, reference: &Regex) -> Vec<String> {
    let (project, folder) = (Project::new(&[]), stylesheet.parent().unwrap());
    let mut pending = vec![(
        stylesheet.to_path_buf(),
        PathBuf::from("a/b/c").join(stylesheet.strip_prefix(folder).unwrap()),
    )];
    while let Some((source, copy)) = pending.pop() {
        let Some(bytes) =
            std::fs::read(&source).ok().filter(|_| !project.root().join(&copy).exists())
        else {
            continue;
        };
        project.write(copy.to_str().unwrap(), &bytes);
        for found in reference.captures_iter(&String::from_utf8_lossy(&bytes)) {
            pending.push((source.with_file_name(&found[1]), copy.with_file_name(&found[1])));
        }
    }
    let found = check(project.root(), &["--processor", "w3c"])
        .into_iter()
        .filter(|diagnostic| diagnostic["severity"] == "error");
    found
        .map(|found| {
            format!(
                "{} {}: {}",
                text(&found["code"]),
                crate::support::brief(&found),
                text(&found["message"])
            )
        })
        .collect()
}

pub fn run(root: &Path) -> Result<(), Failed> {
    let reference =
        Regex::new(r#"(?:(?:import|include)[^>]*href\s*=|SYSTEM)\s*["']([^"':{/][^"':{]*)["']"#)?;
    let all: Vec<_> = expectations(root)
        .into_par_iter()
        .map(|(path, expectation)| (errors(&path, &reference), path, expectation))
        .collect();
    let clean: Vec<_> = all
        .iter()
        .filter(|(.., expectation)| expectation.a_result && !expectation.another_error)
        .collect();
    let faulty: Vec<_> = all
        .iter()
        .filter(|(.., expectation)| !expectation.our_errors.is_empty() && !expectation.a_result)
        .collect();
    let is_disputed = |path: &Path| {
        include_str!("disputed.tsv")
            .lines()
            .any(|line| path.ends_with(line.split('\t').next().unwrap()))
    };
    let alarms: Vec<String> = clean
        .iter()
        .filter(|(_, path, _)| !is_disputed(path))
        .flat_map(|(errors, ..)| errors.first().cloned())
        .collect();
    let is_caught = |errors: &[String], codes: &[String]| {
        errors.iter().any(|error| codes.iter().any(|code| error.starts_with(code)))
    };
    let missed: Vec<(String, String)> = faulty
        .iter()
        .filter(|(errors, _, expectation)| !is_caught(errors, &expectation.our_errors))
        .map(|(errors, path, expectation)| {
            (
                path.file_name().unwrap().display().to_string(),
                format!("{:?}: {errors:?}", expectation.our_errors),
            )
        })
        .collect();
    none_of(&alarms)?;
    crate::known::exactly("xslt30", &missed)?;
    let (clean, caught) = (figure(clean.len()), faulty.len() - missed.len());
    published(&[format!(
        "no false error in {clean} stylesheets, and {caught} of the {} expected",
        faulty.len()
    )])
}
