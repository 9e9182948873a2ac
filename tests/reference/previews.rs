//! How many formatting calls of real projects have a preview, with no configuration.

use std::path::Path;

use libtest_mimic::Failed;
use regex::Regex;
use serde_json::json;

use crate::support::lsp::{Client, position, uri};
use crate::support::{files_under, published};

const PROJECTS: [&str; 13] = [
    "eInvoicing-EN16931",
    "ksef-fop",
    "validador_sunat",
    "marc2bibframe2",
    "cda-core-xsl",
    "ant",
    "eLife-JATS-schematron",
    "basex",
    "vleserver_basex",
    "roxy",
    "monex",
    "orbeon-forms",
    "docx2hub",
];

/// Each call in a folder, with whether its hover has a table of results.
fn calls(folder: &Path) -> Vec<(String, bool)> {
    let call = Regex::new(r"\bformat-(?:number|integer|date|time|dateTime)\s*\(").unwrap();
    let (mut client, mut all) = (Client::start(&[folder], json!({})), Vec::new());
    for path in files_under(folder) {
        let language = match path.extension().and_then(|it| it.to_str()) {
            Some("xsl" | "xslt" | "sch") => "xml",
            Some("xq" | "xql" | "xqm" | "xqy" | "xquery") => "xquery",
            _ => continue,
        };
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        if !call.is_match(&text) {
            continue;
        }
        client.begin_open(&uri(&path), language, &text);
        for (number, line) in text.lines().enumerate() {
            for found in call.find_iter(line) {
                let column = line[..found.start()].encode_utf16().count() + 1;
                let hover = client.hover(&uri(&path), position(number, column));
                // Any other is in a comment, or calls a function of the project's own.
                if hover.starts_with("format-") {
                    all.push((
                        format!("{}:{}", path.display(), number + 1),
                        hover.contains("| value"),
                    ));
                }
            }
        }
    }
    all
}

pub fn run(checkouts: &Path, packages: &[std::path::PathBuf]) -> Result<(), Failed> {
    let folders = PROJECTS.iter().map(|name| checkouts.join(name)).chain(packages.iter().cloned());
    let all = Vec::from_iter(folders.flat_map(|folder| calls(&folder)));
    all.iter()
        .filter(|(_, has_one)| !has_one)
        .for_each(|(place, _)| println!("no preview: {place}"));
    let previewed = all.iter().filter(|(_, has_one)| *has_one).count();
    let share = 100.0 * previewed as f64 / all.len() as f64;
    published(&[format!(
        "{previewed} of their {} formatting calls ({share:.1}%) have a preview",
        all.len()
    )])
}
