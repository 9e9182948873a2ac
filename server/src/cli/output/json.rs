//! numpic's own JSON. Keys may be added, and none changes.

use serde_json::{Value, json};

use crate::cli::report::{Checked, Finding, Position};
use crate::rules::{Edit, Fix};
use crate::text::Lines;

fn position((line, column): Position) -> Value {
    json!({"line": line, "column": column})
}

pub fn document(all: &[Checked]) -> Value {
    let mut diagnostics = Vec::new();
    for checked in all.iter().filter(|checked| !checked.findings.is_empty()) {
        let lines = Lines::new(checked.text());
        let edit = |edit: &Edit| {
            let [start, end] = lines.range(edit.span).map(position);
            json!({"start": start, "end": end, "text": edit.text})
        };
        let fix = |fix: &Fix| json!({"title": fix.title, "safe": fix.safe, "edits": fix.edits.iter().map(edit).collect::<Value>()});
        diagnostics.extend(checked.findings.iter().map(|Finding { diagnostic, start, end, related }| {
            let related = related.iter().map(|related| json!({"path": related.path, "message": related.message, "start": position(related.start), "end": position(related.end)}));
            json!({
                "path": checked.shown,
                "rule": diagnostic.rule.name,
                "code": diagnostic.code,
                "severity": diagnostic.severity.name(),
                "message": diagnostic.message,
                "start": position(*start),
                "end": position(*end),
                "related": related.collect::<Value>(),
                "fixes": diagnostic.fixes.iter().map(fix).collect::<Value>(),
            })
        }));
    }
    let mut document = json!({"diagnostics": diagnostics});
    let skipped = |checked: &Checked| {
        checked.skipped().map(|reason| json!({"path": checked.shown, "reason": reason}))
    };
    let skipped: Vec<Value> = all.iter().filter_map(skipped).collect();
    if !skipped.is_empty() {
        document["skipped"] = skipped.into();
    }
    document
}
