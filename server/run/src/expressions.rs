//! The results of the numeric expressions of a run, by their places.

use std::cmp::Reverse;

use foldhash::HashSet;
use indexmap::IndexMap;
use numpic_eval::{Record, Spot, Tally};
use numpic_model::project::Location;

use crate::Expression;
use crate::explain::{explain, label};
use crate::session::Session;

/// The identities of all that is inside the expressions of some records.
fn inner_parts(records: &[(Location, Record)]) -> HashSet<usize> {
    let (mut inner, mut pending) = (HashSet::default(), Vec::new());
    let outer = records
        .iter()
        .filter(|(_, it)| it.instruction.is_none())
        .flat_map(|(_, it)| it.spots.first());
    outer.for_each(|spot| spot.expr.each_child(|child| pending.push(child)));
    while let Some(part) = pending.pop() {
        if inner.insert(part.id()) {
            part.each_child(|child| pending.push(child));
        }
    }
    inner
}

impl<'a> Session<'_, 'a> {
    /// Those that are asked about, each with its place.
    fn records(&self) -> Vec<(Location, Record<'a>)> {
        let located = self.evaluator.take_records().into_iter().filter_map(|record| {
            let location =
                record.instruction.clone().or_else(|| Some(self.locate(record.spots.first()?)))?;
            (self.wants.line.is_none() || self.is_asked_about(&location))
                .then_some((location, record))
        });
        located.filter(|(_, record)| !record.results.is_empty()).collect()
    }

    fn without_results(&self, location: Location, record: &Record<'a>) -> Expression {
        let is_instruction = record.instruction.is_some();
        let label = match record.spots.first() {
            _ if !self.wants.trees => String::new(),
            Some(Spot { expr, scope }) if !is_instruction => label(expr, scope),
            _ if record.is_helper => format!("template {}", record.name),
            _ => record.name.into(),
        };
        let (name, results, trees) = (record.name.into(), Vec::new(), Vec::new());
        Expression { location, name, label, is_instruction, results, trees }
    }

    /// One for each place, though an abstract pattern may run it in many instances.
    pub fn expressions(&self) -> Vec<Expression> {
        const EXPLAINED: usize = 20;
        let (records, wants) = (self.records(), self.wants);
        // On a line, the outermost expressions are explained. For a text, the calls of helpers are
        // enough, since their operands include those of the code inside.
        let has_trees = wants.trees
            && (wants.line.is_some() || wants.text.is_some())
            && !self.explains_verdicts();
        let inner = if has_trees { inner_parts(&records) } else { HashSet::default() };
        let only_helpers = wants.text.is_some() && records.iter().any(|(_, it)| it.is_helper);
        let (mut all, mut explained) = (IndexMap::new(), 0);
        for (location, record) in records {
            let blank = || (self.without_results(location.clone(), &record), IndexMap::new());
            let (expression, results) =
                all.entry((location.clone(), record.name)).or_insert_with(blank);
            let is_outermost = record.instruction.is_some()
                || record.spots.iter().all(|it| !inner.contains(&it.expr.id()));
            if has_trees
                && is_outermost
                && (record.is_helper || !only_helpers)
                && explained < EXPLAINED
            {
                let tree = |spot: &Spot<'a>| {
                    (self.evaluator.context_place(&spot.scope), explain(self.evaluator, spot))
                };
                expression.trees.extend(record.spots.iter().map(tree));
                explained += 1;
            }
            for (answer, tally) in record.results {
                let count = tally.count;
                results
                    .entry(answer)
                    .and_modify(|known: &mut Tally| known.count += count)
                    .or_insert(tally);
            }
        }
        let finish = |(expression, results): (Expression, IndexMap<_, _>)| Expression {
            results: results.into_iter().collect(),
            ..expression
        };
        let mut all = Vec::from_iter(all.into_values().map(finish));
        all.sort_by_cached_key(|Expression { location, .. }| {
            (location.path.clone(), location.span.start, Reverse(location.span.end))
        });
        all
    }
}
