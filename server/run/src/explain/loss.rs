//! Finds the step or the predicate at which a path has lost its last node.

use indexmap::IndexSet;
use numpic_base::syntax::{Axis, Expr, Kind, Step};
use numpic_base::text::{closest, is_name_char, quoted, split_prefix};
use numpic_base::value::Outcome;
use numpic_eval::{Evaluator, Item, Scope, Sequence, Spot};
use numpic_model::document::{Filter, NodeRef, Place};

use super::values::{FEW, node_name};
use super::{Explainer, Row, explain, label};

/// "1 tax", or "3 nodes" if their names differ.
fn tally(nodes: &[NodeRef]) -> String {
    let name = nodes.first().map(node_name).unwrap_or_default();
    let is_one_name = nodes.iter().take(100).all(|node| node_name(node) == name);
    format!("{} {}", nodes.len(), if is_one_name { &name } else { "nodes" })
}

/// What is there in place of a name that selects nothing.
fn near_miss(from: &[NodeRef], axis: Axis, filter: &Filter) -> Option<String> {
    let Filter::Node { kind, uri: Some(uri), local: Some(local) } = filter else { return None };
    let mut others = Vec::new();
    for node in from.iter().take(FEW) {
        node.select(axis, &Filter::of_kind(*kind).into(), 10_000, &mut others);
    }
    let names = || others.iter().filter_map(NodeRef::name);
    if let Some(same) = names().find(|name| name.local() == local && *name.uri != **uri) {
        return Some(match &*same.uri {
            "" => "the one that is there is in no namespace".into(),
            other => format!("the one that is there is in the namespace {other}"),
        });
    }
    let similar = closest(local, IndexSet::<_>::from_iter(names().map(|name| name.local())))?;
    let is_slip = strsim::damerau_levenshtein(&similar.to_lowercase(), &local.to_lowercase()) <= 1;
    (is_slip && local.len() > 3).then(|| format!("there is {}", quoted(similar)))
}

/// A name without its prefix, in a text that is one name or a path.
fn unprefixed(name: &str) -> &str {
    let is_plain = name.chars().all(|c| is_name_char(c) || c == ':');
    split_prefix(name).filter(|_| is_plain).map_or(name, |(_, local)| local)
}

/// Why a path finds nothing, as a short clause, and the last nodes that it has got to.
pub(crate) fn why_empty<'a>(
    evaluator: &Evaluator<'a>,
    path: &Spot<'a>,
) -> Option<(String, Vec<Place>)> {
    let mut row = &explain(evaluator, path);
    while row.loss.is_none() {
        row = row.children.first()?;
    }
    row.loss.clone()
}

impl<'a> Explainer<'_, 'a> {
    fn again<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Option<T> {
        self.evaluator.again(work).0.ok()
    }

    pub(super) fn add_loss(
        &mut self,
        row: &mut Row,
        steps: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Option<()> {
        let evaluator = self.evaluator;
        let prefix = |count: usize| match count {
            0 => self.again(|| Ok(evaluator.focus(scope)?.0)),
            _ => self.again(|| evaluator.path(&steps[..count], scope)),
        };
        let counts = Vec::from_iter(1..=steps.len());
        let lost = counts.partition_point(|&count| prefix(count).is_some_and(|it| !it.is_empty()));
        let expr = steps.get(lost)?;
        let Some((step, predicates)) = expr.as_filtered_step() else {
            return if lost == 0 { self.add_filter_loss(row, expr, scope) } else { None };
        };
        let nodes =
            |items: Sequence| Vec::from_iter(items.iter().filter_map(Item::as_node).cloned());
        let from = nodes(prefix(lost)?);
        let after =
            |count: usize| self.again(|| evaluator.step(&from, step, &predicates[..count], scope));
        let kept =
            (0..predicates.len()).map_while(|count| after(count).filter(|it| !it.is_empty()));
        if let Some((index, candidates)) = kept.enumerate().last() {
            let items: Sequence = candidates.iter().cloned().collect();
            self.add_rejection(row, &items, predicates[index], scope);
            return Some(());
        }
        let is_deep = lost > 0 && steps[lost - 1].as_step().is_some_and(Step::is_any_depth);
        let from = if is_deep { nodes(prefix(lost - 1)?) } else { from };
        let mut written = expr;
        while let Kind::Filter(base, _) = &written.kind {
            written = base;
        }
        let wanted = label(written, scope);
        let depth = if is_deep { " at any depth" } else { "" };
        row.note = match &from[..] {
            [only] => format!("nothing: {} has no {wanted}{depth}", node_name(only)),
            _ => format!("nothing: {}, and none has {wanted}{depth}", tally(&from)),
        };
        let axis = if is_deep && step.axis == Axis::Child { Axis::Descendant } else { step.axis };
        let miss = near_miss(&from, axis, &scope.filter(step).ok()?);
        row.note.extend(miss.iter().map(|it| format!("; {it}")));
        row.places = from.iter().take(FEW).filter_map(NodeRef::place).collect();
        let (parent, wanted) = (from.first().map(node_name)?, unprefixed(&wanted));
        let clause = match from.len() {
            1 => format!("{} has no {wanted}", unprefixed(&parent)),
            _ => format!("no {} has {wanted}", unprefixed(&parent)),
        };
        let hint = miss.map(|it| format!("; {it}")).unwrap_or_default();
        row.loss = Some((clause + &hint, Vec::new()));
        Some(())
    }

    /// For what is no step, with or without predicates.
    fn add_filter_loss(&mut self, row: &mut Row, expr: &'a Expr, scope: &Scope<'a>) -> Option<()> {
        let mut base = expr;
        while let Kind::Filter(inner, predicate) = &base.kind {
            let items = self.value(inner, scope).ok()?;
            if !items.is_empty() {
                self.add_rejection(row, &items, predicate, scope);
                return Some(());
            }
            base = inner;
        }
        let inner = self.row(base, scope);
        (row.note, row.places, row.children) = (inner.note, inner.places, inner.children);
        row.loss = inner.loss;
        Some(())
    }

    /// For a predicate that keeps none of some items.
    fn add_rejection(
        &mut self,
        row: &mut Row,
        items: &Sequence<'a>,
        predicate: &'a Expr,
        scope: &Scope<'a>,
    ) {
        let nodes: Vec<NodeRef> = items.iter().filter_map(Item::as_node).cloned().collect();
        let what = if nodes.len() == items.len() {
            tally(&nodes)
        } else {
            numpic_base::text::counted(items.len(), "item")
        };
        let verb = if items.len() == 1 { "it fails" } else { "each fails" };
        row.note = format!("nothing: {what}, and {verb} [{}]", label(predicate, scope));
        row.places = nodes.iter().take(FEW).filter_map(NodeRef::place).collect();
        if !matches!(predicate.kind, Kind::Number(_)) {
            let on = |index: usize| scope.on_item(&items[index], index, items.len());
            row.children =
                (0..items.len().min(2)).map(|index| self.row(predicate, &on(index))).collect();
        }
        let name = nodes.first().map_or("item".into(), node_name);
        let (name, condition) = (unprefixed(&name), label(predicate, scope));
        let clause = match (row.children.first().and_then(Row::only_operand), items.len()) {
            (Some(Row { label, value, .. }), 1) => {
                format!("the 1 {name} has {} {value}", unprefixed(label))
            }
            (_, 1) => format!("the 1 {name} fails [{condition}]"),
            (_, count) => format!("each of {count} {name} fails [{condition}]"),
        };
        row.loss = Some((clause, row.places.clone()));
    }
}

impl Row {
    /// For a test of one value against literals: that value, if the document has it.
    fn only_operand(&self) -> Option<&Row> {
        let [only] = &self.children[..] else { return None };
        (only.source.is_some() && only.value != "()").then_some(only)
    }
}
