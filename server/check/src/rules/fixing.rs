//! Applies fixes to a text.

use numpic_base::text::Span;

use super::{Diagnostic, Edit};

/// The edits of each diagnostic's best fix, without the fixes that touch an earlier one, and the
/// diagnostics that they fix.
pub fn compatible_edits(
    diagnostics: &[Diagnostic],
    unsafe_too: bool,
) -> (Vec<Edit>, Vec<&Diagnostic>) {
    let (mut edits, mut applied) = (std::collections::BTreeMap::new(), Vec::new());
    // The expressions of the proved fixes. Two fixes of one expression have not been tried together.
    let mut proved: Vec<Span> = Vec::new();
    for diagnostic in diagnostics {
        let Some(fix) = diagnostic.fixes.first().filter(|fix| fix.safe || unsafe_too) else {
            continue;
        };
        let own = diagnostic.location.span;
        let places = || fix.edits.iter().map(|edit| edit.span).chain([own]);
        if proved.iter().any(|taken| places().any(|it| it.overlaps(*taken))) {
            continue;
        }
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
            proved.extend(fix.proof.as_ref().map(|_| own));
            applied.push(diagnostic);
        }
    }
    (edits.into_values().collect(), applied)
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
