//! The numeric expressions that no run has evaluated.

use std::collections::BTreeSet;

use numpic_base::text::Span;
use numpic_model::project::Location;

use crate::{Program, numeric_expressions};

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
    let all =
        BTreeSet::from_iter(programs.flat_map(|it| numeric_expressions(it.context(), usize::MAX)));
    all.into_iter().filter(|location| !is_reached(location)).collect()
}
