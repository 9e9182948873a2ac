//! The values of the numeric calls of real stylesheets, against those on Saxon and on xsltproc.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Failed;
use rayon::prelude::*;
use regex::Regex;

use crate::support::{Project, ROOT, figure, files_under, material, none_of, published, run, text};
use crate::wrap;

#[derive(Clone, Copy, PartialEq)]
pub enum On {
    Saxon,
    Xsltproc,
}

/// The values at each call, by its number.
type Values = BTreeMap<usize, BTreeSet<String>>;

/// The calls at which Saxon has more values than numpic.
const LACKING: [&str; 8] = [
    // Saxon evaluates these variables though nothing reads them.
    "cii-schematron-fr-ctc/BR-FR-Flux2-Schematron-CII.xslt:50:41",
    "ubl-2.1/BR-FR-Flux2-Schematron-UBL.xslt:48:41",
    "html/graphics.xsl:458:29",
    "html/table.xsl:50:23",
    "html/table.xsl:764:18",
    "ConvSpec-200-247not240-Titles.xsl:657:47",
    "ConvSpec-Process6-Series.xsl:350:23",
    // This is today's date.
    "contenido/commons/xsl/ValidaExprRegFactura-2.0.1.xsl:38:29",
];

const SEEN: &str = "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' \
    xmlns:func='http://exslt.org/functions' xmlns:seen='urn:seen' extension-element-prefixes='func'>\
    <xsl:import href='ENTRY'/><func:function name='seen:trace'>\
    <xsl:param name='value'/><xsl:param name='id'/>\
    <xsl:message><xsl:value-of select=\"concat('&#10;', $id, ' [1]: ', $value)\"/></xsl:message>\
    <func:result select='$value'/></func:function></xsl:stylesheet>";

/// Saxon's cast of an integer to a decimal leaves it an integer, as the specification allows.
fn without_subtype(value: &str) -> String {
    value.replacen("xs:integer:", "xs:decimal:", 1)
}

/// A copy of some stylesheets, and one in which their calls are wrapped.
pub struct Pair {
    on: On,
    plain: Project,
    wrapped: Project,
    /// Each call as `path:line:column`.
    places: Vec<String>,
}

impl Pair {
    pub fn new(on: On) -> Pair {
        Pair { on, plain: Project::new(&[]), wrapped: Project::new(&[]), places: Vec::new() }
    }

    pub fn add(&mut self, name: &str, bytes: &[u8]) {
        self.plain.write(name, bytes);
        let is_stylesheet = name.ends_with(".xsl") || name.ends_with(".xslt");
        let Some(text) = std::str::from_utf8(bytes).ok().filter(|_| is_stylesheet) else {
            return self.wrapped.write(name, bytes);
        };
        let (calls, is_saxon) = (wrap::calls(text), self.on == On::Saxon);
        let function = if is_saxon { "trace" } else { "seen:trace" };
        let wrapped = wrap::wrapped(text, &calls, function, self.places.len());
        let prefix = if is_saxon { "" } else { "xmlns:seen='urn:seen' " };
        self.wrapped.write(name, wrapped.replace("xmlns:xsl=", &format!("{prefix}xmlns:xsl=")));
        let starts = Vec::from_iter(text.match_indices('\n').map(|(at, _)| at + 1));
        self.places.extend(calls.iter().map(|call| {
            let line = starts.partition_point(|start| *start <= call.start);
            let before = &text[line.checked_sub(1).map_or(0, |it| starts[it])..call.start];
            format!("{name}:{}:{}", line + 1, before.chars().count() + 1)
        }));
    }

    /// Adds the files of a folder that a run may read.
    pub fn add_folder(&mut self, folder: &Path) {
        for path in files_under(folder) {
            let name = path.strip_prefix(folder).unwrap().to_str().unwrap();
            if [".xsl", ".xslt", ".xml", ".ent", ".dtd", ".xsd", ".rdf"]
                .iter()
                .any(|end| name.ends_with(end))
            {
                self.add(name, &std::fs::read(&path).unwrap());
            }
        }
    }

    fn theirs(&self, entry: &str, inputs: &[PathBuf]) -> Vec<Values> {
        let logs: Vec<String> = if self.on == On::Saxon {
            let jobs =
                Vec::from_iter(inputs.iter().map(|input| (self.wrapped.root().join(entry), input)));
            let mut python = Command::new(material("NUMPIC_SAXON_PYTHON", "").unwrap());
            python.arg(Path::new(ROOT).join("tests/reference/transform.py"));
            let log = run(&mut python, &serde_json::to_vec(&jobs).unwrap()).stderr;
            log.split("\n=== next run\n").skip(1).map(String::from).collect()
        } else {
            self.wrapped.write("seen.xsl", SEEN.replace("ENTRY", entry));
            let log = |input| {
                let mut command = Command::new(material("NUMPIC_XSLTPROC", "").unwrap());
                let ran = run(
                    command.arg("--nonet").arg(self.wrapped.root().join("seen.xsl")).arg(input),
                    b"",
                );
                // It stops where a result tree fragment is used as a node-set, and numpic does not.
                if ran.status == 0 { ran.stderr } else { String::new() }
            };
            inputs.iter().map(log).collect()
        };
        let line = Regex::new(r"(?m)^(\d+)(?: \[1\]: (.*)|: (empty sequence))$").unwrap();
        let read = |log: &String| {
            let mut values = Values::new();
            for found in line.captures_iter(log) {
                let value = found.get(2).map_or("()", |value| value.as_str());
                values.entry(found[1].parse().unwrap()).or_default().insert(without_subtype(value));
            }
            values
        };
        assert_eq!(logs.len(), inputs.len());
        logs.iter().map(read).collect()
    }

    fn ours(&self, entry: &str, input: &Path) -> Values {
        let processor = if self.on == On::Saxon { "w3c" } else { "libxslt" };
        let input = input.to_str().unwrap();
        let arguments =
            ["trace", entry, "--input", input, "--format", "json", "--processor", processor];
        let (report, mut values) = (self.plain.run(&arguments).json(), Values::new());
        let ids: BTreeMap<&String, usize> = self.places.iter().zip(0..).collect();
        let own =
            report["runs"].as_array().unwrap().iter().find(|run| run["file"] == entry).unwrap();
        for one in own["expressions"].as_array().unwrap() {
            let place = format!(
                "{}:{}:{}",
                text(&one["path"]),
                one["start"]["line"],
                one["start"]["column"]
            );
            // An operator may start where its first operand does.
            let is_call = !["div", "idiv", "mod", "eq", "ne", "lt", "le", "gt", "ge", "cast as"]
                .contains(&text(&one["name"]))
                && text(&one["name"]).starts_with(char::is_alphabetic);
            let (Some(id), true) = (ids.get(&place), is_call) else { continue };
            for items in
                one["results"].as_array().unwrap().iter().filter_map(|it| it["items"].as_array())
            {
                values.entry(*id).or_default().insert(match (items.first(), self.on) {
                    (None, _) => "()".into(),
                    (Some(item), On::Saxon) => without_subtype(&format!(
                        "{}: {}",
                        text(&item["type"]),
                        text(&item["value"])
                    )),
                    (Some(item), On::Xsltproc) => text(&item["value"]).into(),
                });
            }
        }
        values
    }

    /// Compares each entry on each of its inputs. `title` is that of a row in the manual.
    pub fn compare(&self, title: &str, jobs: &[(&str, Vec<PathBuf>)]) -> Result<(), Failed> {
        let (mut evaluated, mut lacking, mut others) =
            (BTreeSet::new(), BTreeMap::new(), BTreeMap::new());
        for (entry, inputs) in jobs {
            let ours: Vec<Values> =
                inputs.par_iter().map(|input| self.ours(entry, input)).collect();
            for ((theirs, ours), input) in
                self.theirs(entry, inputs).into_iter().zip(ours).zip(inputs)
            {
                for (id, wanted) in theirs {
                    let found = ours.get(&id).cloned().unwrap_or_default();
                    let list = if found.is_subset(&wanted) { &mut lacking } else { &mut others };
                    if found != wanted {
                        let (extra, missing) =
                            (found.difference(&wanted), wanted.difference(&found));
                        let [extra, missing] =
                            [extra, missing].map(|it| Vec::from_iter(it.take(3)));
                        let report =
                            format!("has {extra:?} and lacks {missing:?} on {}", input.display());
                        list.entry(self.places[id].clone()).or_insert(report);
                    }
                    evaluated.insert(id);
                }
            }
        }
        let on = if self.on == On::Saxon { "Saxon" } else { "xsltproc" };
        let runs: usize = jobs.iter().map(|(_, inputs)| inputs.len()).sum();
        let (all, exact) = (evaluated.len(), evaluated.len() - lacking.len() - others.len());
        let row =
            format!("| {title} | {on} | {} | {} | {} |", figure(runs), figure(all), figure(exact));
        let is_known = |place: &String| self.on == On::Saxon && LACKING.contains(&&**place);
        let mended = self.places.iter().filter(|it| is_known(it) && !lacking.contains_key(*it));
        let new = others.iter().chain(lacking.iter().filter(|(place, _)| !is_known(place)));
        let new = new.map(|(place, report)| format!("{place} {report}"));
        none_of(&Vec::from_iter(new.chain(mended.map(|place| format!("{place} now holds")))))?;
        published(&[row])
    }
}

fn documents(folder: &Path) -> Vec<PathBuf> {
    let is_input =
        |path: &PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("xml"));
    files_under(folder).into_iter().filter(is_input).collect()
}

pub fn docbook(folder: &Path, on: On) -> Result<(), Failed> {
    let mut pair = Pair::new(on);
    pair.add_folder(folder);
    let book = || vec![Path::new(ROOT).join("tests/reference/book.xml")];
    pair.compare(
        "docbook-xsl-ns, to HTML and to FO",
        &[("html/docbook.xsl", book()), ("fo/docbook.xsl", book())],
    )
}

pub fn factur_x(folder: &Path) -> Result<(), Failed> {
    let (mut pair, invoices) =
        (Pair::new(On::Saxon), material("NUMPIC_INVOICES", "invoices").unwrap());
    let folder = folder.join("xsd_and_schematron");
    pair.add_folder(&folder);
    let paths = files_under(&folder);
    let names = paths.iter().map(|path| path.strip_prefix(&folder).unwrap().to_str().unwrap());
    let jobs =
        names.filter(|name| name.contains(".xsl") && !name.starts_with("orderx")).map(|name| {
            (name, documents(&invoices.join(if name.starts_with("ubl") { "ubl" } else { "cii" })))
        });
    pair.compare("factur-x's validators", &Vec::from_iter(jobs))
}

/// The program of ksef-fop passes a document of labels, and maps the URI of a list of countries.
pub fn ksef_entry(kind: &str) -> String {
    let content = format!(
        "<xsl:import href='templates/{kind}/ksef_invoice.xsl'/>\
         <xsl:param name='labels' select=\"document('i18n/labels.xml')\"/>\
         <xsl:param name='showCorrectionDifferences' select='true()'/>\
         <xsl:variable name='kodyKrajowXSD' select='()'/>"
    );
    crate::support::stylesheet("2.0", &content)
}

pub fn ksef_fop(checkout: &Path) -> Result<(), Failed> {
    let (mut pair, mut jobs) = (Pair::new(On::Saxon), Vec::new());
    pair.add_folder(&checkout.join("src/main/resources"));
    for (entry, kind) in [("fa2.xsl", "fa2"), ("fa3.xsl", "fa3"), ("fa_rr.xsl", "fa_rr")] {
        pair.add(entry, ksef_entry(kind).as_bytes());
        jobs.push((entry, documents(&checkout.join("src/test/resources/faktury").join(kind))));
    }
    pair.compare("ksef-fop", &jobs)
}

pub fn sunat(checkout: &Path) -> Result<(), Failed> {
    let (mut pair, name) = (Pair::new(On::Saxon), "20605446788-01-F002-00000031.xml");
    pair.add_folder(checkout);
    let content = format!(
        "<xsl:import href='contenido/commons/xsl/ValidaExprRegFactura-2.0.1.xsl'/>\
         <xsl:param name='nombreArchivoEnviado' select=\"'{name}'\"/>"
    );
    pair.add("main.xsl", crate::support::stylesheet("2.0", &content).as_bytes());
    pair.compare("validador_sunat", &[("main.xsl", vec![checkout.join(name)])])
}

pub fn marc2bibframe2(checkout: &Path, on: On) -> Result<(), Failed> {
    let mut pair = Pair::new(on);
    pair.add_folder(&checkout.join("xsl"));
    pair.compare(
        "marc2bibframe2",
        &[("marc2bibframe2.xsl", documents(&checkout.join("test/data")))],
    )
}

/// Takes the place of a template of Ant's report that calls Java.
pub const WITHOUT_JAVA: &str =
    "<xsl:template name='JS-escape'><xsl:param name='string'/></xsl:template>";

/// The report is made of one document with the results of all suites.
pub fn ant_results(checkout: &Path) -> String {
    let mut all = String::new();
    for path in documents(&checkout.join("src/etc/testcases/taskdefs/optional/junitreport")) {
        let results = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        if let (Some(start), true) =
            (results.find("<testsuite "), path.to_string_lossy().contains("/TEST-"))
        {
            all += &results[start..].replacen("<testsuite ", "<testsuite package='sample' ", 1);
        }
    }
    format!("<testsuites>{all}</testsuites>")
}

pub fn ant(checkout: &Path, on: On) -> Result<(), Failed> {
    let mut pair = Pair::new(on);
    let entry = if on == On::Saxon { "junit-noframes-saxon.xsl" } else { "junit-noframes.xsl" };
    pair.add(entry, &std::fs::read(checkout.join("src/etc").join(entry))?);
    let content = format!("<xsl:import href='{entry}'/>{WITHOUT_JAVA}");
    pair.add("main.xsl", crate::support::stylesheet("1.0", &content).as_bytes());
    pair.add("all.xml", ant_results(checkout).as_bytes());
    pair.compare("Ant's JUnit report", &[("main.xsl", vec![pair.plain.root().join("all.xml")])])
}
