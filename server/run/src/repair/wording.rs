//! What a repair was tried on, and what it changes, in words.

use std::path::Path;

use indexmap::IndexSet;
use numpic_base::text::counted;
use numpic_check::rules::{Proof, ProvedChange};
use numpic_eval::show::shortened;
use numpic_model::project::paths::file_name;

use super::judge::Effect;
use crate::compare::{Change, Kind};

/// The changes that a summary names.
const NAMED: usize = 2;

fn clause(change: &Change) -> String {
    let text = |it: &Option<String>| it.as_deref().map_or("nothing".into(), |it| shortened(it, 30));
    let name = change.id.as_deref().unwrap_or("an assertion");
    match (change.kind, &change.after) {
        (Kind::Verdict, Some(_)) => format!("{name} fires"),
        (Kind::Verdict, None) => format!("{name} no longer fires"),
        (Kind::Error, None) => format!("{} is no longer raised", text(&change.before)),
        _ => format!("{} → {}", text(&change.before), text(&change.after)),
    }
}

/// The clauses for one document. Its processors mostly have the same.
fn clauses(name: &str, effects: &[Effect]) -> IndexSet<String> {
    let mut all = IndexSet::from_iter(
        effects.iter().flat_map(|it| &it.changes).map(|it| format!("{} on {name}", clause(it))),
    );
    let mended = effects.iter().find(|it| it.has_fault == [true, false]);
    let what = match mended.map(|it| &it.wrong_text) {
        _ if !all.is_empty() => None,
        Some(Some(text)) => Some(format!("{} is no longer printed", shortened(text, 30))),
        _ if effects.iter().any(|it| it.changes_text) => Some("the text changes".into()),
        mended => mended.map(|_| "the fault is gone".into()),
    };
    all.extend(what.map(|it| format!("{it} on {name}")));
    all
}

/// `inputs` has each input once for each program that runs on it.
pub fn proof(
    inputs: Vec<(&Path, &[Effect])>,
    on_witness: Option<&[Effect]>,
    variants: usize,
) -> Proof {
    let mut all = IndexSet::<String>::from_iter(
        inputs.iter().flat_map(|(path, it)| clauses(&file_name(path), it)),
    );
    all.extend(on_witness.into_iter().flat_map(|it| clauses("the witness", it)));
    let mut named = Vec::from_iter(all.iter().take(NAMED).cloned());
    named.extend(
        (all.len() > NAMED).then(|| format!("and {}", counted(all.len() - NAMED, "more change"))),
    );
    let count = IndexSet::<_>::from_iter(inputs.iter().map(|(path, _)| path)).len();
    let tried = format!("{} and {}", counted(count, "input"), counted(variants, "variant"));
    let summary = match named.is_empty() {
        true => format!("no change on {tried}"),
        false => format!("{}; no other change on {tried}", named.join(", ")),
    };
    let mut changes = Vec::new();
    for (path, change) in inputs
        .iter()
        .flat_map(|(path, all)| all.iter().flat_map(|it| &it.changes).map(move |it| (path, it)))
    {
        let Change { kind, before, after, count, .. } = change.clone();
        let one = ProvedChange { input: (*path).into(), kind: kind.name(), before, after, count };
        // The changes of one input follow each other.
        let is_known = changes.iter().rev().take(1_000).any(|it| *it == one);
        changes.extend((!is_known).then_some(one));
    }
    Proof { summary, inputs: count, variants, changes }
}
