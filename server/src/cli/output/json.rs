//! numpic's own JSON. Keys may be added, and none changes.

use std::path::Path;

use numpic_base::text::Lines;
use numpic_check::rules::{Edit, Fix, Proof, ProvedChange};
use numpic_model::project::paths;
use serde_json::{Value, json};

use super::Totals;
use crate::cli::report::{Checked, Finding, Position, Related};

pub fn position((line, column): Position) -> Value {
    json!({"line": line, "column": column})
}

fn fix(fix: &Fix, lines: &Lines) -> Value {
    let edit = |edit: &Edit| {
        let [start, end] = lines.range(edit.span).map(position);
        json!({"start": start, "end": end, "text": edit.text})
    };
    let edits: Value = fix.edits.iter().map(edit).collect();
    let mut object = json!({"title": fix.title, "safe": fix.safe, "edits": edits});
    if let Some(Proof { summary, inputs, variants, changes }) = &fix.proof {
        let cwd = paths::canonical(Path::new("."));
        let change = |ProvedChange { input, kind, before, after, count }: &ProvedChange| {
            let input = paths::relative(input, &cwd);
            json!({"kind": kind, "input": input, "before": before, "after": after, "count": count})
        };
        let changes: Value = changes.iter().map(change).collect();
        object["proof"] =
            json!({"summary": summary, "inputs": inputs, "variants": variants, "changes": changes});
    }
    object
}

fn related(related: &Related) -> Value {
    let [start, end] = [related.start, related.end].map(position);
    json!({"path": related.path, "message": related.message, "start": start, "end": end})
}

fn finding(path: &str, finding: &Finding, lines: &Lines) -> Value {
    let diagnostic = &finding.diagnostic;
    let mut object = json!({
        "path": path,
        "rule": diagnostic.rule.name,
        "code": diagnostic.code,
        "severity": diagnostic.severity.name(),
        "message": diagnostic.message,
        "start": position(finding.start),
        "end": position(finding.end),
        "related": finding.related.iter().map(related).collect::<Value>(),
        "fixes": diagnostic.fixes.iter().map(|one| fix(one, lines)).collect::<Value>(),
    });
    if let Some(witness) = &diagnostic.witness {
        object["changes"] = json!(witness.changes);
    }
    if let Some(path) = &finding.witness {
        object["witness"] = json!(path);
    }
    object
}

pub fn document(all: &[Checked], totals: &Totals) -> Value {
    let mut diagnostics = Vec::new();
    for checked in all {
        let lines = Lines::new(checked.text());
        diagnostics.extend(checked.findings.iter().map(|one| finding(&checked.shown, one, &lines)));
    }
    let mut document = json!({"diagnostics": diagnostics});
    let skipped = |checked: &Checked| {
        checked.skipped().map(|reason| json!({"path": checked.shown, "reason": reason}))
    };
    let skipped: Vec<Value> = all.iter().filter_map(skipped).collect();
    if !skipped.is_empty() {
        document["skipped"] = skipped.into();
    }
    if let Some(coverage) = &totals.coverage {
        document["runs"] = coverage.json();
    }
    if let Some(probed) = &totals.probed {
        document["probe"] = probed.json();
    }
    document
}
