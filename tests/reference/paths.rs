//! Random paths on random trees, against Saxon and libxslt.

use std::path::Path;

use fastrand::Rng;
use libtest_mimic::Failed;
use rayon::prelude::*;

use crate::generate::{published, seeded};
use crate::runs;
use crate::support::trees::{Paths, document};
use crate::support::{Project, XSLT, escape_xml, eval_in, figure, none_of, text};

const TREES: usize = 200;
const PATHS: usize = 25;

/// Writes the trees, each with a stylesheet that prints some strings, and returns those.
fn cases(
    project: &Project,
    version: &str,
    mut expression: impl FnMut(&mut Rng) -> String,
) -> Vec<Vec<String>> {
    let mut rng = seeded(20);
    let case = |index| {
        let all: Vec<String> = (0..PATHS).map(|_| expression(&mut rng)).collect();
        // Each is compiled by itself, so that one which Saxon refuses spoils no other.
        let print = |one: &String| match version {
            "1.0" => format!("<xsl:value-of select=\"{}\"/>¶", escape_xml(one)),
            _ => format!(
                "<xsl:try><xsl:evaluate context-item='.' \
                 xpath=\"'{}'\"/><xsl:catch>!</xsl:catch></xsl:try>¶",
                escape_xml(&one.replace('\'', "''"))
            ),
        };
        let stylesheet = format!(
            "<xsl:stylesheet version='{version}' xmlns:xsl='{XSLT}' xmlns:p='urn:p'>\
             <xsl:output method='text'/><xsl:template match='/'>{}</xsl:template></xsl:stylesheet>",
            all.iter().map(print).collect::<String>()
        );
        project.write(&format!("{index}.xml"), document(&mut rng));
        project.write(&format!("{index}.xsl"), stylesheet);
        all
    };
    (0..TREES).map(case).collect()
}

/// Each expression that differs, with numpic's result and the processor's.
fn compare(
    project: &Project,
    cases: &[Vec<String>],
    theirs: &[Option<String>],
    processor: &str,
) -> Vec<[String; 3]> {
    let differences = |(index, expressions): (usize, &Vec<String>)| {
        let query =
            format!("declare namespace p = 'urn:p'; concat({}, '¶')", expressions.join(", '¶', "));
        let input = format!("{index}.xml");
        let ours = eval_in(project.root(), &query, &["--input", &input, "--processor", processor]);
        let (Some(theirs), true) = (&theirs[index], ours["items"].is_array()) else {
            return vec![[query, ours.to_string(), format!("{:?}", theirs[index])]];
        };
        let results = text(&ours["items"][0]["value"]).split('¶').zip(theirs.split('¶'));
        let differing =
            expressions.iter().zip(results).filter(|(_, (ours, theirs))| ours != theirs);
        differing.map(|(path, (ours, theirs))| [path.clone(), ours.into(), theirs.into()]).collect()
    };
    cases.par_iter().enumerate().flat_map(differences).collect()
}

fn files(project: &Project) -> Vec<[std::path::PathBuf; 2]> {
    (0..TREES)
        .map(|index| ["xsl", "xml"].map(|end| project.root().join(format!("{index}.{end}"))))
        .collect()
}

pub fn saxon(_: &Path) -> Result<(), Failed> {
    let project = Project::new(&[]);
    let cases = cases(&project, "3.0", |rng| {
        format!("string-join(({}) ! path(), ' ')", Paths { rng, is_v1: false }.path(2))
    });
    let files = files(&project);
    let theirs = runs::saxon_each(&Vec::from_iter(files.iter().map(|[xsl, xml]| (&**xsl, &**xml))));
    let mut differing = compare(&project, &cases, &theirs, "w3c");
    let agreeing = figure(TREES * PATHS - differing.len());
    let refused = differing.extract_if(.., |[_, _, theirs]| theirs == "!").count();
    let adds_root = |[_, ours, theirs]: &mut [String; 3]| {
        theirs.strip_prefix("/Q{}r[1] ").is_some_and(|rest| rest == ours)
    };
    let with_root = differing
        .extract_if(.., |one| one[0].contains("//child::node()/child::") && adds_root(one))
        .count();
    none_of(&Vec::from_iter(differing.iter().map(|one| format!("{one:?}"))))?;
    published(&[
        format!(
            "| Paths on random trees | Saxon-HE 12.10 | {agreeing} of {} |",
            figure(TREES * PATHS)
        ),
        format!("Refuses to compare a path that can select nothing | {refused} |"),
        format!("Has the root element in `//node()/*` | {with_root} |"),
    ])
}

/// With the conversions and the comparisons of XPath 1.0.
pub fn libxslt(program: &Path) -> Result<(), Failed> {
    let project = Project::new(&[]);
    let cases = cases(&project, "1.0", |rng| {
        let (form, operator) = (rng.u8(..9), rng.choice(["=", "!=", "<", ">="]).unwrap());
        let other = rng.choice(["1", "2.5", "'2'", "'x'", "''", "true()", "false()"]).unwrap();
        let [a, b] = [(); 2].map(|()| Paths { rng, is_v1: true }.path(1));
        match form {
            0 | 1 => format!("count({a})"),
            2 => format!("concat(name({a}), {b})"),
            3 => format!("sum({a})"),
            4 => format!("({a}) + ({b})"),
            5 => format!("({a}) {operator} ({b})"),
            6 => format!("count({a}) {operator} {other}"),
            _ => format!("({a}) {operator} {other}"),
        }
    });
    let run = |[xsl, xml]: &[std::path::PathBuf; 2]| {
        runs::xsltproc(program, std::slice::from_ref(xsl), xml).remove(0)
    };
    let differing =
        compare(&project, &cases, &Vec::from_iter(files(&project).iter().map(run)), "libxslt");
    none_of(&Vec::from_iter(differing.iter().map(|one| format!("{one:?}"))))?;
    let count = figure(TREES * PATHS);
    published(&[format!(
        "| Paths, conversions and comparisons of 1.0 | libxslt 1.1.35 | {count} of {count} |"
    )])
}
