//! Paths.

use std::borrow::Cow;

use numpic_base::limits;
use numpic_base::syntax::{Axis, Expr, NodeKind, Step};
use numpic_base::value::{Code, Habits, Outcome, raise, unknown};
use numpic_model::document::{Among, CHAIN, NodeRef, in_document_order};

use super::Doubt;
use crate::compile::{AxisStep, Lazy, PathStep};
use crate::partial::known;
use crate::{Evaluator, Item, Scope, Sequence};

impl<'a> Evaluator<'a> {
    /// The items as nodes. `code` is the error for any other item.
    pub(crate) fn nodes(
        &self,
        items: &[Item<'a>],
        code: Code,
        scope: &Scope,
    ) -> Outcome<Vec<NodeRef>> {
        let node = |item: &Item| match item {
            Item::Node(node) => Ok(node.clone()),
            Item::Map(_) | Item::Array(_) if scope.language.allows_v4() => {
                unknown("paths through maps and arrays are not evaluated")
            }
            _ if scope.language.is_v4() => unknown("4.0 has other errors for what is no node"),
            _ => {
                self.unless_not_given(items)?;
                raise(code, format!("a node is required, and this is {}", item.type_name()))
            }
        };
        self.spend(items.len() / 4)?;
        items.iter().map(node).collect()
    }

    /// Evaluates the first steps of a path.
    pub fn path(&self, steps: &'a [Expr], scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.follow(&PathStep::all_of(steps, scope), scope)
    }

    /// Evaluates a step with some of its predicates.
    pub fn step(
        &self,
        from: &[NodeRef],
        step: &'a Step,
        predicates: &[&'a Expr],
        scope: &Scope<'a>,
    ) -> Outcome<Vec<NodeRef>> {
        self.axis_step(from, &AxisStep::new(step, predicates, scope), scope)
    }

    pub(crate) fn follow(
        &self,
        steps: &[PathStep<'a>],
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let (start, code, mut rest) = match steps {
            [PathStep::Other(only)] => return self.eval_lazy(only, scope),
            [PathStep::Other(first), rest @ ..] if self.ends_at_absent_name(first, rest, scope) => {
                return Ok(Sequence::default());
            }
            [PathStep::Other(first), rest @ ..] => {
                (self.eval_lazy(first, scope)?, Code::XPTY0019, rest)
            }
            _ => (self.focus(scope)?.0, Code::XPTY0020, steps),
        };
        let mut nodes = match &*start {
            [Item::Node(only)] => Cow::Borrowed(std::slice::from_ref(only)),
            items => Cow::Owned(self.nodes(items, code, scope)?),
        };
        while let ([next, later @ ..], false) = (rest, nodes.is_empty()) {
            let names = rest.iter().take(CHAIN).map_while(PathStep::as_name).count();
            // The shortcuts only see the nodes that are there.
            let is_known = || nodes.iter().all(NodeRef::is_fully_known);
            let (found, taken) = match (next, later) {
                _ if names > 0 && is_known() => (self.chain(&nodes, &rest[..names])?, names),
                (PathStep::Axis(first), [PathStep::Axis(below), ..])
                    if first.step.is_any_depth()
                        && first.predicates.is_empty()
                        && matches!(below.step.axis, Axis::Child | Axis::Attribute)
                        && (below.step.axis == Axis::Child || is_known()) =>
                {
                    (self.step_at_any_depth(&nodes, below, scope)?, 2)
                }
                (PathStep::Axis(step), [PathStep::Axis(below), ..])
                    if step.step.axis == Axis::DescendantOrSelf
                        && below.step.axis == Axis::Child
                        && rest.len() == steps.len()
                        && self.drops_predicates(step, scope) =>
                {
                    return self.departs(scope, "a predicate on `descendant-or-self`");
                }
                (PathStep::Axis(step), _) => (self.axis_step(&nodes, step, scope)?, 1),
                (PathStep::Other(expr), _) => {
                    let items = self.for_each_node(&nodes, expr, scope)?;
                    if later.is_empty() && items.iter().all(|item| item.as_node().is_none()) {
                        return Ok(items);
                    }
                    let code = if later.is_empty() { Code::XPTY0018 } else { Code::XPTY0019 };
                    let mut found = self.nodes(&items, code, scope)?;
                    in_document_order(&mut found);
                    (found, 1)
                }
            };
            (nodes, rest) = (Cow::Owned(found), &rest[taken..]);
        }
        self.within_length(nodes.len())?;
        self.spend(nodes.len() / 4)?;
        Ok(nodes.into_owned().into_iter().collect())
    }

    fn for_each_node(
        &self,
        nodes: &[NodeRef],
        expr: &Lazy<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let on_node = |(index, node): (usize, &NodeRef)| {
            self.eval_lazy(expr, &scope.on_item(node.clone(), index, nodes.len()))
        };
        match nodes {
            [only] => on_node((0, only)),
            _ => self.concatenate(nodes.iter().enumerate().map(on_node)),
        }
    }

    /// Follows steps that only name children or attributes.
    fn chain(&self, from: &[NodeRef], steps: &[PathStep<'a>]) -> Outcome<Vec<NodeRef>> {
        let selectors = || steps.iter().filter_map(PathStep::as_name);
        // Many rules only say that some element of each line must not be there.
        if let [first, others @ ..] = from
            && selectors().any(|selector| selector.finds_nothing_in(first))
            && others.iter().all(|other| other.tree_key() == first.tree_key())
        {
            return self.spend(1 + from.len() / 16).map(|()| Vec::new());
        }
        self.gather(from, |node, found| self.spend(node.select_chain(selectors(), found) / 4))
    }

    /// What `//` and then a step to children or to attributes select.
    fn step_at_any_depth(
        &self,
        from: &[NodeRef],
        step: &AxisStep<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<NodeRef>> {
        if self.processor(scope).has(Habits::MISWALKS_AXES) {
            from.iter()
                .try_for_each(|it| self.require_plain_step(it, step, Axis::Descendant, scope))?;
        }
        self.require_known_within(from, step)?;
        let among = self.joined_nodes(from, Axis::Descendant, step, scope);
        let found = match &among {
            Some(among) => self.gather(from, |node, found| {
                self.spend(node.select_among(Axis::Descendant, among, usize::MAX, found))
            })?,
            None => self.at_any_depth(from, step)?,
        };
        if step.predicates.is_empty() {
            return Ok(found);
        }
        // Positions count among the children of each parent. With an index or a fixed position, it
        // pays to take the step again from the parents, since it then tests only a few of them.
        if among.is_some() || step.predicates.iter().any(|it| it.position.is_some()) {
            let mut parents = found.iter().filter_map(NodeRef::parent).collect();
            in_document_order(&mut parents);
            return self.axis_step(&parents, step, scope);
        }
        let mut by_parent = Vec::from_iter(found.into_iter().map(|node| (node.parent(), node)));
        by_parent.sort_by(|(a, _), (b, _)| a.cmp(b));
        let mut kept = Vec::new();
        for siblings in by_parent.chunk_by(|(a, _), (b, _)| a == b) {
            self.spend(1)?;
            let start = kept.len();
            kept.extend(siblings.iter().map(|(_, node)| node.clone()));
            self.keep_passing(&mut kept, start, step, scope)?;
        }
        in_document_order(&mut kept);
        Ok(kept)
    }

    fn require_known_within(&self, from: &[NodeRef], step: &AxisStep<'a>) -> Outcome<()> {
        from.iter().filter(|node| !node.is_fully_known()).try_for_each(|node| {
            match step.step.axis {
                Axis::Attribute => known(node.unknown_attributes_within()),
                _ => known(node.unknown_axis(Axis::Descendant, step.selector()?.may_take_text())),
            }
        })
    }

    /// What `//` and then a step select, without the predicates of the step.
    pub(crate) fn at_any_depth(
        &self,
        from: &[NodeRef],
        step: &AxisStep<'a>,
    ) -> Outcome<Vec<NodeRef>> {
        let selector = self.require_known_within(from, step).and(step.selector())?;
        self.gather(from, |node, found| {
            self.spend(match step.step.axis {
                Axis::Attribute => node.select_attributes_within(selector, found),
                _ => node.select(Axis::Descendant, selector, usize::MAX, found),
            })
        })
    }

    /// What some nodes lead to, in document order.
    fn gather(
        &self,
        from: &[NodeRef],
        mut select: impl FnMut(&NodeRef, &mut Vec<NodeRef>) -> Outcome<()>,
    ) -> Outcome<Vec<NodeRef>> {
        let (mut found, mut distinct) = (Vec::new(), 0);
        for node in from {
            self.spend(1)?;
            select(node, &mut found)?;
            // Many nodes may lead to the same ones.
            if found.len() > 2 * distinct + limits::SEQUENCE_LENGTH {
                in_document_order(&mut found);
                distinct = found.len();
            }
        }
        in_document_order(&mut found);
        Ok(found)
    }

    /// Adds the first `most` nodes of a step from a node, nearest first and without its predicates.
    pub(crate) fn nodes_along(
        &self,
        from: &NodeRef,
        (step, among): (&AxisStep<'a>, Option<&Among>),
        most: usize,
        found: &mut Vec<NodeRef>,
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        let (start, axis) = (found.len(), step.step.axis);
        let visited = match among {
            Some(among) => from.select_among(axis, among, most, found),
            None => from.select(axis, step.selector()?, most, found),
        };
        if axis == Axis::Preceding && self.processor(scope).has(Habits::MISSES_FIRST_PRECEDING) {
            let first = from.root().children().next().filter(|it| it.children().next().is_some());
            if found.len() > start && found.last() == first.as_ref() {
                found.pop();
            }
        }
        if self.processor(scope).has(Habits::MISWALKS_AXES) {
            self.require_plain_step(from, step, axis, scope)?;
            self.require_plain_walk(step, found.len() - start, scope)?;
        }
        if !from.is_fully_known() {
            self.require_known_step(from, (axis, step.selector()?), &found[start..], scope)?;
        }
        self.spend(visited / 4)
    }

    pub(super) fn axis_step(
        &self,
        from: &[NodeRef],
        step: &AxisStep<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<NodeRef>> {
        let (axis, predicates) = (step.step.axis, &*step.predicates);
        let among = self.joined_nodes(from, axis, step, scope);
        let along = (step, among.as_ref());
        if let [test, last] = predicates
            && let Some(wanted) = last.position.filter(|_| self.may_stop_early(step, scope))
        {
            return self.gather(from, |node, found| {
                let passing = self.first_passing(node, along, Some(test), wanted, scope)?;
                found.extend(passing.into_iter().nth(wanted.wrapping_sub(1)));
                Ok(())
            });
        }
        let most = predicates.first().and_then(|first| first.position).unwrap_or(usize::MAX);
        self.gather(from, |node, found| {
            let start = found.len();
            self.nodes_along(node, along, most, found, scope)?;
            if axis == Axis::Root && found[start].kind() != NodeKind::Document {
                return raise(Code::XPDY0050, "the root of this node is no document");
            }
            self.keep_passing(found, start, step, scope)?;
            if axis.is_reverse() {
                found[start..].reverse();
            }
            Ok(())
        })
    }

    /// Drops the nodes from `start` on that fail a predicate of the step. Positions count from there.
    fn keep_passing(
        &self,
        found: &mut Vec<NodeRef>,
        start: usize,
        step: &AxisStep<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        for predicate in &step.predicates {
            let size = found.len() - start;
            let first = || found[start].clone().into();
            if let Some(kept) = self.kept_range(predicate, first, size, scope) {
                found.truncate(start + kept.end);
                found.drain(start..start + kept.start);
                continue;
            }
            // Those that pass move to the front.
            let (mut end, mut doubt) = (start, Doubt::default());
            for index in 0..size {
                let keeps = self.keeps(predicate, found[start + index].clone(), index, size, scope);
                if doubt.pass(self, keeps)? == Some(true) {
                    found.swap(end, start + index);
                    end += 1;
                }
            }
            doubt.end()?;
            found.truncate(end);
        }
        Ok(())
    }
}
