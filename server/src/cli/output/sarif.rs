//! SARIF 2.1.0.

use std::path::Path;

use numpic_base::text::Lines;
use numpic_check::rules::{Edit, Fix, Rule, Severity};
use serde_json::{Value, json};

use super::coded_message;
use crate::cli::report::{Checked, Position};

fn level(severity: Severity) -> &'static str {
    ["error", "warning", "note"][severity as usize]
}

/// In any message, `{0}` would be a placeholder (section 3.11.5).
fn literal(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// In a plain message, `[a](b)` would be a link.
fn message(text: &str) -> Value {
    json!({"text": literal(text).replace("](", "\\](")})
}

fn artifact(path: &str) -> Value {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let absolute = url::Url::from_file_path(Path::new(path));
    json!({
        "uri": absolute.map_or_else(|()| path.bytes().map(encode).collect(), String::from),
    })
}

fn region(start: Position, end: Position) -> Value {
    json!({"startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1})
}

fn location(path: &str, start: Position, end: Position) -> Value {
    json!({"physicalLocation": {"artifactLocation": artifact(path), "region": region(start, end)}})
}

fn descriptor(rule: &&Rule) -> Value {
    let severity = Severity::of(rule.level);
    json!({
        "id": rule.name,
        "shortDescription": {"text": literal(rule.summary)},
        "fullDescription": {"text": literal(rule.why)},
        "help": {
            "text": literal(&format!("{} {}", rule.summary, rule.why)),
            "markdown": literal(&rule.help()),
        },
        "defaultConfiguration": {
            "enabled": severity.is_some(),
            "level": level(severity.unwrap_or(Severity::Hint)),
        },
        "properties": {"tags": rule.codes},
    })
}

fn results(checked: &Checked, rules: &[&Rule]) -> Vec<Value> {
    let lines = std::cell::LazyCell::new(|| Lines::new(checked.text()));
    let replacement = |edit: &Edit| {
        let [start, end] = lines.range(edit.span);
        json!({"deletedRegion": region(start, end), "insertedContent": {"text": edit.text}})
    };
    let fix = |fix: &Fix| {
        let change = json!({
            "artifactLocation": artifact(&checked.shown),
            "replacements": fix.edits.iter().map(replacement).collect::<Value>(),
        });
        json!({
            "description": message(&fix.description()),
            "artifactChanges": [change],
            "properties": {"safe": fix.safe},
        })
    };
    let results = checked.findings.iter().zip(checked.fingerprints()).map(|(finding, fingerprint)| {
        let related = finding.related.iter().enumerate().map(|(id, related)| {
            let mut place = location(&related.path, related.start, related.end);
            (place["id"], place["message"]) = (id.into(), message(&related.message));
            place
        });
        json!({
            "ruleId": finding.diagnostic.rule.name,
            "ruleIndex": rules.iter().position(|rule| rule.name == finding.diagnostic.rule.name),
            "level": level(finding.severity()),
            "message": message(&coded_message(finding)),
            "locations": [location(&checked.shown, finding.start, finding.end)],
            "relatedLocations": related.collect::<Value>(),
            "partialFingerprints": {"numpic/v1": fingerprint},
            "fixes": finding.diagnostic.fixes.iter().map(fix).collect::<Value>(),
        })
    });
    results.collect()
}

pub fn log(all: &[Checked], rules: &[&Rule]) -> Value {
    json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {
                "driver": {
                    "name": "numpic",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": rules.iter().map(descriptor).collect::<Value>(),
                },
            },
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": all.iter().flat_map(|checked| results(checked, rules)).collect::<Value>(),
        }],
    })
}
