//! Reproductions of mistakes that users have reported. Their expectations are model-labelled.

use std::path::Path;

use libtest_mimic::Failed;
use serde_json::json;

use crate::support::lsp::{Client, position_at, uri};
use crate::support::{check, none_of, text};

/// For a case's number and a processor, the strongest finding on its line: severity, and code or
/// rule.
const FINDINGS: &[(&str, &str, &str)] = &[
    ("01", "", "warning double-equality"),
    ("04", "", "error FORG0001"),
    ("08", "", "hint language-fallback"),
    ("09", "", "warning XPTY0004"),
    ("10", "", "hint processor-difference"),
    ("11", "", "warning scaled-rounding"),
    ("15", "", "warning XPST0017"),
    ("15", "libxslt", "error XPST0017"),
    ("15", "xalan", "error XPST0017"),
    ("15", "w3c", ""),
    ("16", "", "warning slash-for-div"),
    ("17", "", "warning late-decimal-cast"),
    ("18", "", "hint text-ordering"),
    ("19", "", "hint no-leading-zero"),
    ("20", "", "error FODF1310"),
    ("21", "", "error XPTY0004"),
    ("22", "", "warning width-without-comma"),
    ("23", "", "warning XPST0003"),
    ("23", "xalan", "error XPST0003"),
    ("23", "w3c", ""),
    ("24", "", "warning XPST0081"),
    ("25", "", "warning FODF1310"),
    ("25", "w3c", "error FODF1310"),
    ("27", "", "warning XTSE1300"),
    ("27", "w3c", "error XTSE1300"),
];

/// What the message or the fix of a case holds.
const WORDS: &[(&str, &str)] = &[
    ("16", "div"),
    ("19", "#,##0.00"),
    ("20", "grouping separator"),
    ("21", "xs:date("),
    ("22", "[FNn,*-3]"),
    ("25", "xsl:number"),
];

/// For a case's number, the token on its line to hover over, and what the hover holds.
const HOVERS: &[(&str, &str, &[&str])] = &[
    ("02", "format-number", &["absent", "NaN"]),
    ("03", "div", &["zero divisor raises FOAR0001"]),
    ("05", "round", &["towards +INF"]),
    ("10", "format-number", &["0.62 ", "0.63 ", "libxslt"]),
    ("12", "+", &["one million", "exponent"]),
    ("13", "format-number", &["0.004", " 0.00 "]),
    ("14", "format-number", &["| 12 ", "| 12.3 "]),
];

pub fn run(folder: &Path) -> Result<(), Failed> {
    let (mut faults, mut client) = (Vec::new(), Client::start(&[], json!({})));
    for row in std::fs::read_to_string(folder.join("expected.tsv"))?.lines().skip(1) {
        let [name, line, _, expectation, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            continue;
        };
        let (number, line): (_, usize) = (&name[..2], line.parse()?);
        let listed: Vec<_> = FINDINGS
            .iter()
            .filter(|(case, ..)| *case == number)
            .map(|(_, processor, finding)| (*processor, *finding))
            .collect();
        for (processor, wanted) in if listed.is_empty() { vec![("", "")] } else { listed } {
            let found = check(
                folder,
                &[
                    &[name][..],
                    if processor.is_empty() { &[] } else { &["--processor"] },
                    &[processor][..processor.len().min(1)],
                ]
                .concat(),
            );
            let first = found.iter().find(|diagnostic| diagnostic["start"]["line"] == line);
            let label = first
                .map(|found| {
                    format!(
                        "{} {}",
                        text(&found["severity"]),
                        found["code"].as_str().unwrap_or(text(&found["rule"]))
                    )
                })
                .unwrap_or_default();
            let has_words = WORDS
                .iter()
                .filter(|(case, _)| *case == number)
                .all(|(_, words)| first.is_some_and(|found| found.to_string().contains(words)));
            let spills = (wanted.is_empty() || expectation.contains("stays clean"))
                && found.iter().any(|other| other["start"]["line"] != line);
            faults.extend(
                (label != wanted || !has_words || spills)
                    .then(|| format!("{name} {processor}: {found:?}")),
            );
        }
        for (_, token, parts) in HOVERS.iter().filter(|(case, ..)| *case == number) {
            let (source, uri) =
                (std::fs::read_to_string(folder.join(name))?, uri(&folder.join(name)));
            let start: usize = source.split_inclusive('\n').take(line - 1).map(str::len).sum();
            client.open(&uri, &source);
            let hover = client.hover(
                &uri,
                position_at(&source, start + source[start..].find(token).ok_or("no token")?),
            );
            faults.extend(
                (!parts.iter().all(|part| hover.contains(part)))
                    .then(|| format!("{name}: {hover}")),
            );
        }
    }
    none_of(&faults)
}
