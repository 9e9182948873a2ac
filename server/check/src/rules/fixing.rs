//! Applies fixes to a text.

use super::{Diagnostic, Edit};

/// The edits of each diagnostic's best fix, without the fixes that touch an earlier one, and how
/// many fixes they are.
pub fn compatible_edits(diagnostics: &[Diagnostic], unsafe_too: bool) -> (Vec<Edit>, usize) {
    let (mut edits, mut count) = (std::collections::BTreeMap::new(), 0);
    for fix in diagnostics
        .iter()
        .filter_map(|diagnostic| diagnostic.fixes.first())
        .filter(|fix| fix.safe || unsafe_too)
    {
        // Two fixes may need the same declaration.
        let collides = |edit: &Edit| {
            let before = edits.range(..=edit.span.end).next_back();
            before.is_some_and(|(_, other): (_, &Edit)| {
                other != edit && other.span.end >= edit.span.start
            })
        };
        let repeats = fix.edits.iter().all(|edit| edits.get(&edit.span.start) == Some(edit));
        if !repeats && !fix.edits.iter().any(collides) {
            edits.extend(fix.edits.iter().map(|edit| (edit.span.start, edit.clone())));
            count += 1;
        }
    }
    (edits.into_values().collect(), count)
}

/// The text after edits that don't overlap.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    let mut edits: Vec<&Edit> = edits.iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let (mut out, mut at) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        out.push_str(text.get(at..edit.span.start()).unwrap_or(""));
        out.push_str(&edit.text);
        at = at.max(edit.span.end());
    }
    out + &text[at..]
}
