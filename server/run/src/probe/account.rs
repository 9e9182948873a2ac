//! A finding in words, with its witness.

use std::collections::BTreeSet;
use std::mem::discriminant;
use std::sync::Arc;

use indexmap::IndexSet;
use numpic_base::limits;
use numpic_base::text::listed;
use numpic_base::value::Processor;
use numpic_check::rules::Witness;
use numpic_model::project::paths::file_name;

use super::allowed::{Allowed, Warrant};
use super::change::{Change, Changed};
use super::found::Found;
use crate::Probed;

fn decimals(changes: &[Change], allowed: &Allowed) -> Option<u32> {
    let [Change::Value(id, text)] = changes else { return None };
    let own = super::numbers::needed_decimals(&super::numbers::parse(text)?);
    Some(allowed.most_decimals(*id).unwrap_or(own.max(limits::PRICE_DECIMALS)))
}

/// A key for some changes. It has their kinds, values and node names, and not their positions.
fn cause_key(changes: &[Change], allowed: &Allowed) -> String {
    let one = |change: &Change| {
        let class = allowed.outline.parts[change.subject()].class;
        format!("{class} {:?} {:?}", discriminant(change), change.value().map(|(_, text)| text))
    };
    String::from_iter(BTreeSet::from_iter(changes.iter().map(one)))
}

pub fn witness(changes: &[Change], allowed: &Allowed) -> Witness {
    let outline = allowed.outline;
    Witness {
        input: outline.path.clone(),
        bytes: outline.encoding.encode(&Changed::new(outline, changes).text),
        changes: changes.iter().map(|change| change.words(outline)).collect(),
        decimals: decimals(changes, allowed),
    }
}

/// `among` are the processors that may run the file.
pub fn account(found: Found, allowed: &Allowed, among: &[Processor]) -> Probed {
    let (outline, changes) = (allowed.outline, found.trial.all());
    let clauses = Vec::from_iter(changes.iter().map(|change| change.words(outline)));
    let changed = |change: &Change| (outline.place(change.subject()), "changed here".to_string());
    let mut places = IndexSet::<_>::from_iter(changes.iter().map(changed));
    let (mut lines, mut inputs) = (IndexSet::new(), IndexSet::new());
    for warrant in changes.iter().filter_map(|change| allowed.warrant(change)) {
        match warrant {
            Warrant::Input(path) => drop(inputs.insert(file_name(&path))),
            Warrant::Schema(place) => {
                lines.insert(format!("{}:{}", file_name(&place.path), place.line));
                places.insert((place, "the schema allows it here".into()));
            }
        }
    }
    let mut when = listed(&clauses, "and");
    if !inputs.is_empty() {
        when += &format!(", as in {}", listed(&Vec::from_iter(inputs), "and"));
    }
    if !lines.is_empty() {
        let verb = if lines.len() == 1 { "allows" } else { "allow" };
        when += &format!(", which {} {verb}", listed(&Vec::from_iter(lines), "and"));
    }
    Probed {
        processors: if found.processors == among { Vec::new() } else { found.processors },
        fault: found.fault,
        when,
        cause_key: cause_key(&changes, allowed),
        places: places.into_iter().collect(),
        witness: Arc::new(witness(&changes, allowed)),
    }
}
