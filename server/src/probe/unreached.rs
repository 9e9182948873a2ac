//! The numeric expressions that no run has evaluated.

use std::collections::BTreeSet;

use crate::analysis::{Analysis, Node, walk};
use crate::host::Role;
use crate::project::Location;
use crate::run::Program;
use crate::text::Span;

/// The outermost ones whose value is not constant.
fn numeric_expressions(program: &Program) -> Vec<Location> {
    let (context, mut found) = (program.context(), Vec::new());
    let analysis = Analysis::new(context);
    for (home, site) in context.files().flat_map(|file| file.sites()) {
        if site.role == Role::Static || analysis.included(home, site.guard) == Some(false) {
            continue;
        }
        walk(&analysis.scope(home, site), &mut |&Node { expr, scope, .. }| {
            if analysis.operation(expr, scope).is_none_or(|name| name == "count") {
                return true;
            } else if analysis.value(expr, scope).is_err() {
                found.push(scope.location(expr.span));
            }
            false
        });
    }
    found
}

pub fn unreached<'p>(
    programs: impl Iterator<Item = &'p Program>,
    reached: &BTreeSet<Location>,
) -> Vec<Location> {
    // What an abstract pattern puts together may start before the text of one of its parameters.
    let is_reached = |own: &Location| {
        let at = |offset| Location { path: own.path.clone(), span: Span::at(offset) };
        let mut before = reached.range(at(0)..at(own.span.end())).rev().take(64);
        before.any(|other| other.span.end() > own.span.start())
    };
    let all = BTreeSet::from_iter(programs.flat_map(numeric_expressions));
    all.into_iter().filter(|location| !is_reached(location)).collect()
}
