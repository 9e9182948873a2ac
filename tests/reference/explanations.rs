//! Spoils each amount of some valid invoices, and follows the explanations of EN 16931's rules.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use libtest_mimic::Failed;
use regex::Regex;
use roxmltree::Document;
use serde_json::Value;

use crate::runs::saxon_each;
use crate::support::{Project, figure, files_under, none_of, published, text};
use crate::validators::{schema, squeezed};
use crate::verdicts::{has_fired, trace};

/// The assertions that want a rate above zero, and so name no value. In UBL, the first three allow zero.
const ABOVE_ZERO: [&str; 6] = ["BR-AF-05", "BR-AF-06", "BR-AF-07", "BR-S-05", "BR-S-06", "BR-S-07"];

/// The two on decimals compare a currency with a child that no amount has, and BR-IC-11 only wants a date.
const SILENT_IN_UBL: [&str; 3] = ["BR-DEC-13", "BR-DEC-15", "BR-IC-11"];
/// The first two look for the rate in the wrong element. BR-DEC-15 is for a second currency.
const SILENT_IN_CII: [&str; 3] = ["BR-AF-08", "BR-AG-08", "BR-DEC-15"];

/// An invoice with one wrong amount, rate or date.
struct Spoiled {
    xml: String,
    line: usize,
    is_rate: bool,
}

/// The document with another text in the element that ends on a line, which counts from 1.
fn with_value(xml: &str, line: usize, value: &str) -> String {
    let content = Regex::new(r">[^<>]+</").unwrap();
    let change = |(index, text): (usize, &str)| match index + 1 == line {
        true => content.replace(text, format!(">{value}</")).into_owned(),
        false => text.into(),
    };
    Vec::from_iter(xml.lines().enumerate().map(change)).join("\n")
}

fn spoiled(xml: &str) -> Vec<Spoiled> {
    let field = Regex::new(r"(Amount|Percent|EndDate|EndDateTime)\b.*?>([\d.-]+)</").unwrap();
    let mut all = Vec::new();
    for (line, found) in
        (1..).zip(xml.lines()).filter_map(|(at, it)| Some((at, field.captures(it)?)))
    {
        let (kind, old) = (&found[1], &found[2]);
        let values = match (kind, old.parse::<f64>()) {
            ("Amount", Ok(old)) => vec![
                format!("{:.2}", old + 37.77),
                format!("{old:.2}7"),
                format!("{:.2}", -old - 5.0),
            ],
            ("Percent", _) => ["0", "7", "-3"].map(String::from).into(),
            _ => vec![old.replace("2031", "2030")],
        };
        let spoil = |new: &String| Spoiled {
            xml: with_value(xml, line, new),
            line,
            is_rate: kind == "Percent",
        };
        all.extend(values.iter().filter(|new| *new != old).map(spoil));
    }
    all
}

/// The id in a message such as "[BR-CO-10]-Sum of…", and the test, of each assertion in a report or
/// in a compiled validator.
fn assertions(xml: &str) -> Vec<(String, String)> {
    let (document, id) = (Document::parse(xml).unwrap(), Regex::new(r"\[([A-Z][\w-]+)\]").unwrap());
    let describe = |node: roxmltree::Node| {
        let words = String::from_iter(
            node.descendants().filter(|it| it.is_text()).filter_map(|it| it.text()),
        );
        Some((
            id.captures(&words).map_or(String::new(), |it| it[1].into()),
            squeezed(node.attribute("test")?),
        ))
    };
    document.descendants().filter(has_fired).filter_map(describe).collect()
}

/// What has become of each numeric assertion of a validator.
#[derive(Default)]
struct Tally {
    fired: BTreeSet<String>,
    faults: BTreeMap<String, String>,
    silent: BTreeSet<String>,
    firings: usize,
}

fn follow(stylesheet: &Path, syntax: &str) -> Result<Tally, Failed> {
    let (xslt, project) = (std::fs::read_to_string(stylesheet)?, Project::new(&[]));
    let (rules, tests) = schema(&xslt);
    project.write("rules.sch", rules);
    for codes in files_under(stylesheet.parent().unwrap())
        .iter()
        .filter(|it| it.to_string_lossy().ends_with("codedb.xml"))
    {
        project.write(codes.file_name().unwrap().to_str().unwrap(), std::fs::read(codes)?);
    }
    let on_saxon = |documents: &[&str]| {
        documents
            .iter()
            .enumerate()
            .for_each(|(at, xml)| project.write(&format!("saxon/{at}.xml"), xml));
        let paths = Vec::from_iter(
            (0..documents.len()).map(|at| project.root().join(format!("saxon/{at}.xml"))),
        );
        let reports = saxon_each(&Vec::from_iter(paths.iter().map(|input| (stylesheet, &**input))));
        Vec::from_iter(reports.into_iter().map(|report| assertions(&report.unwrap())))
    };
    let valid = crate::invoices::valid(syntax);
    for (fired, (category, _)) in
        on_saxon(&Vec::from_iter(valid.iter().map(|it| &*it.1))).iter().zip(&valid)
    {
        assert!(fired.is_empty(), "the {syntax} invoice for {category} is not valid: {fired:?}");
    }
    let all = Vec::from_iter(valid.iter().flat_map(|(_, xml)| spoiled(xml)));
    all.iter().enumerate().for_each(|(at, it)| project.write(&format!("in/{at:04}.xml"), &it.xml));
    let runs = trace(&project.root().join("rules.sch"), &project.root().join("in"));

    let compares_number = Regex::new(r"(Amount|Percent|Date|String\[[^]]*\])[)\[1\]]*([<>]|(=|-|\+)[\d(rxa.])|decimal\(|round\(|'\.'\)\)<").unwrap();
    let only_counts = |test: &str| test.contains("count(") && !test.contains("decimal(");
    let is_numeric = |test: &str| compares_number.is_match(test) && !only_counts(test);
    let named = assertions(&xslt);
    assert!(named.iter().map(|(_, test)| test).eq(&tests));
    let (mut tally, mut mended) = (Tally::default(), Vec::new());
    tally.silent.extend(named.iter().filter(|it| is_numeric(&it.1)).map(|it| it.0.clone()));
    let numeric = tally.silent.clone();
    for (run, spoiled) in runs.iter().zip(&all) {
        for fired in run["fired"].as_array().unwrap() {
            let (id, _) = &named[text(&fired["id"]).parse::<usize>()?];
            let (comparison, is_named) = (&fired["comparison"], names(fired, spoiled.line));
            // A wrong rate also moves its line to another sum, and that is no wrong amount.
            if !numeric.contains(id)
                || (spoiled.is_rate && comparison["at"]["line"] != spoiled.line)
            {
                continue;
            }
            tally.silent.remove(id);
            tally.fired.insert(id.clone());
            tally.firings += 1;
            match comparison["at"]["line"].as_u64() {
                Some(line) if is_named && rows(fired) <= 12 => {
                    let xml = with_value(&spoiled.xml, line as usize, text(&comparison["wanted"]));
                    mended.push((id, xml, fired));
                }
                _ => {
                    drop(tally.faults.insert(id.clone(), format!("line {}: {fired}", spoiled.line)))
                }
            }
        }
    }
    let reports = on_saxon(&Vec::from_iter(mended.iter().map(|it| &*it.1)));
    for ((id, _, fired), report) in mended.iter().zip(reports) {
        if report.iter().any(|(other, _)| other == *id) {
            assert!(fired["comparison"]["replacement"].is_null(), "{id} still fires: {fired}");
            tally.faults.insert(id.to_string(), format!("it still fires: {fired}"));
        }
    }
    Ok(tally)
}

/// Whether the sentence is about the node on a line, or a term of the wanted value has that node.
fn names(fired: &Value, line: usize) -> bool {
    let terms = fired["explanation"]["terms"].as_array().into_iter().flatten();
    let mut places = terms.flat_map(|term| term["at"].as_array().unwrap());
    fired["comparison"]["at"]["line"] == line || places.any(|at| at["line"] == line)
}

fn rows(fired: &Value) -> usize {
    1 + ["terms", "remarks"]
        .map(|key| fired["explanation"][key].as_array().unwrap().len())
        .iter()
        .sum::<usize>()
}

/// `unexplained` are the assertions for which writing the wanted value is not enough, and `silent`
/// those that no one amount makes fire.
fn check(
    stylesheet: &Path,
    (title, syntax): (&str, &str),
    unexplained: &[&str],
    silent: &[&str],
) -> Result<(), Failed> {
    let tally = follow(stylesheet, syntax)?;
    let new = tally.faults.iter().filter(|(id, _)| !unexplained.contains(&id.as_str()));
    none_of(&Vec::from_iter(new.map(|(id, fault)| format!("{id} {fault}"))))?;
    assert_eq!(Vec::from_iter(tally.faults.keys()), unexplained);
    assert_eq!(Vec::from_iter(&tally.silent), silent);
    let (all, explained) = (tally.fired.len(), tally.fired.len() - unexplained.len());
    published(&[format!("| {title} | {} | {all} | {explained} |", figure(tally.firings))])
}

pub fn factur_x(folder: &Path) -> Result<(), Failed> {
    let find = |name| files_under(folder).into_iter().find(|path| path.ends_with(name)).unwrap();
    check(
        &find("EN16931-UBL-validation.xslt"),
        ("EN 16931, UBL", "UBL"),
        &ABOVE_ZERO[3..],
        &SILENT_IN_UBL,
    )
}

pub fn factur_x_cii(folder: &Path) -> Result<(), Failed> {
    let find = |name| files_under(folder).into_iter().find(|path| path.ends_with(name)).unwrap();
    check(
        &find("FACTUR-X_EN16931.xslt"),
        ("Factur-X, profile EN 16931", "CII"),
        &ABOVE_ZERO,
        &SILENT_IN_CII,
    )
}

pub fn en16931(checkout: &Path) -> Result<(), Failed> {
    check(
        &checkout.join("cii/xslt/EN16931-CII-validation.xslt"),
        ("EN 16931, CII", "CII"),
        &ABOVE_ZERO,
        &SILENT_IN_CII,
    )
}
