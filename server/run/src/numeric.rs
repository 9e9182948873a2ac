//! The numeric expressions of an entry, which only a run on an input can check.

use std::sync::Arc;

use numpic_eval::{Evaluator, Node, walk};
use numpic_model::host::Role;
use numpic_model::project::{Context, Entry, Location};

/// The outermost numeric expressions whose value is not constant. The search ends with the
/// attribute or the query in which it has found `enough` of them.
pub fn numeric_expressions(context: &Context, enough: usize) -> Vec<Location> {
    let (evaluator, mut found) = (Evaluator::new(context), Vec::new());
    for (part_ref, site) in context.files().flat_map(|file| file.sites()) {
        if found.len() >= enough {
            break;
        } else if site.role == Role::Static
            || evaluator.included(part_ref, site.guard) == Some(false)
        {
            continue;
        }
        walk(&evaluator.scope(part_ref, site), &mut |&Node { expr, scope, .. }| {
            if evaluator.operation(expr, scope).is_none_or(|name| name == "count") {
                return true;
            } else if evaluator.value(expr, scope).is_err() {
                found.push(scope.location(expr.span));
            }
            false
        });
    }
    found
}

/// Whether an entry, with the modules that it brings in, calculates or formats any value.
pub fn has_numeric_code(entry: &Arc<Entry>) -> bool {
    !numeric_expressions(&Context::new(vec![entry.clone()], None), 1).is_empty()
}
