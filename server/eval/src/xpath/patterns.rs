//! The nodes that a pattern matches, for the rules of a schema, for templates and for keys.

use std::cell::{LazyCell, OnceCell, RefCell};
use std::ops::Deref;

use foldhash::HashMap;
use numpic_base::limits;
use numpic_base::syntax::{Axis, Expr, Kind, NodeKind, Operator, SetOperator, Step, steps_of};
use numpic_base::value::{Atomic, Code, Outcome, Stop, unknown};
use numpic_model::document::{Filter, NodeRef, in_document_order};

use crate::compile::{AxisStep, PathStep, Predicate};
use crate::partial::known;
use crate::{Evaluator, Item, Scope};

/// A pattern, for one tree.
pub struct Pattern<'a> {
    scope: Scope<'a>,
    /// With the nodes that each may match. Those are known to match where there is no alternative.
    alternatives: Vec<(Option<Alternative<'a>>, Vec<NodeRef>)>,
}

/// One of the [`alternatives`] of a pattern, compiled.
pub struct Alternative<'a> {
    expr: &'a Expr,
    /// Its steps, if all go to children or attributes. Those are tested from the last to the first.
    downward: Option<Box<[PathStep<'a>]>>,
    /// Whether it starts with `child::`, and so never matches a document itself.
    names_child_axis: bool,
    selected: RefCell<Selected>,
}

/// Those of one pattern, once it has been used.
pub type Alternatives<'a> = OnceCell<Vec<Alternative<'a>>>;

/// What the steps of one alternative select where their predicates count positions, by the step,
/// the tree and the parent.
type Selected = HashMap<(usize, u64, u32), Vec<NodeRef>>;

/// The operands of the unions at the top of a pattern.
pub fn alternatives(pattern: &Expr) -> Vec<&Expr> {
    let (mut pending, mut all) = (vec![pattern], Vec::new());
    while let Some(expr) = pending.pop() {
        match &expr.unwrapped().kind {
            Kind::Binary(binary) if binary.operator == Operator::NodeSet(SetOperator::Union) => {
                pending.extend([&binary.right, &binary.left])
            }
            _ => all.push(expr.unwrapped()),
        }
    }
    all
}

/// Whether what a path selects is the same from every node of a tree.
fn is_rooted(steps: &[Expr]) -> bool {
    match &steps[0].without_predicates().kind {
        Kind::Step(step) => step.axis == Axis::Root,
        kind => matches!(kind, Kind::Call(_) | Kind::Variable(_)),
    }
}

/// As in XSLT, an error in a predicate means that there is no match.
fn forgiving(verdict: Outcome<bool>) -> Outcome<bool> {
    match verdict {
        Err(Stop::Error(raised)) if raised.code != Code::XPST0081 => Ok(false),
        other => other,
    }
}

fn is_for_document(step: &Step) -> bool {
    step.axis == Axis::Child
        && matches!(step.test, numpic_base::syntax::NodeTest::Kind(NodeKind::Document, _))
}

fn is_downward(expr: &Expr) -> bool {
    expr.as_filtered_step().is_some_and(|(step, predicates)| match step.axis {
        Axis::Child | Axis::Attribute => !is_for_document(step),
        _ => predicates.is_empty() && (step.axis == Axis::Root || step.is_any_depth()),
    })
}

impl<'a> Alternative<'a> {
    pub fn new(expr: &'a Expr, scope: &Scope<'a>) -> Alternative<'a> {
        let steps = steps_of(expr);
        let is_document = steps[0].as_filtered_step().is_some_and(|(it, _)| is_for_document(it));
        let goes_down =
            (is_downward(&steps[0]) || is_document) && steps[1..].iter().all(is_downward);
        Alternative {
            expr,
            downward: goes_down.then(|| PathStep::all_of(steps, scope)),
            names_child_axis: scope.text(steps[0].span).starts_with("child"),
            selected: RefCell::default(),
        }
    }
}

impl<'a> Evaluator<'a> {
    /// The pattern that a site holds, for the tree of a node.
    pub fn pattern(&self, scope: &Scope<'a>, root: &NodeRef) -> Outcome<Pattern<'a>> {
        let each = alternatives(self.parsed_expression(scope)?).into_iter();
        let alternatives =
            each.map(|one| self.alternative(one, scope, root)).collect::<Outcome<_>>()?;
        Ok(Pattern { scope: scope.clone(), alternatives })
    }

    fn alternative(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        root: &NodeRef,
    ) -> Outcome<(Option<Alternative<'a>>, Vec<NodeRef>)> {
        let (steps, alternative) = (steps_of(expr), Alternative::new(expr, scope));
        if let Some([.., PathStep::Axis(last)]) = alternative.downward.as_deref()
            && is_downward(&steps[0])
            && !last.step.is_any_depth()
        {
            if last.step.axis == Axis::Root {
                return Ok((None, vec![root.clone()]));
            }
            let candidates = self.at_any_depth(std::slice::from_ref(root), last)?;
            return Ok((Some(alternative), candidates));
        }
        // Any other pattern matches what it selects from some node.
        if expr.any(|part| part.as_call().is_some_and(|call| call.name.local() == "current")) {
            return unknown("`current()` in such a pattern is not evaluated");
        }
        known(root.unknown_content())?;
        let mut origins = Vec::new();
        let axis = if is_rooted(steps) { Axis::Itself } else { Axis::DescendantOrSelf };
        self.spend(root.select(axis, &Filter::ANY.into(), usize::MAX, &mut origins))?;
        if is_self_test(expr) {
            self.spend(root.select_attributes_within(&Filter::ANY.into(), &mut origins))?;
        }
        let mut matched = Vec::new();
        for origin in origins {
            let items = match self.eval(expr, &scope.on_item(origin, 0, 1)) {
                Err(Stop::Error(_)) => return unknown("the pattern fails for some nodes"),
                items => items?,
            };
            let nodes = items.iter().filter_map(Item::as_node);
            matched.extend(nodes.filter(|node| node.tree_key() == root.tree_key()).cloned());
            self.spend(items.len())?;
        }
        in_document_order(&mut matched);
        Ok((None, matched))
    }

    /// The nodes that may match a pattern, in document order, each with whether it does. One that
    /// `is_free` refuses does not.
    pub fn tried_on<'p>(
        &'p self,
        pattern: &'p Pattern<'a>,
        is_free: impl Fn(&NodeRef) -> bool + 'p,
    ) -> impl Iterator<Item = (&'p NodeRef, Outcome<bool>)> {
        // The lists of the alternatives are merged as they are gone through.
        let mut lists = Vec::from_iter(pattern.alternatives.iter().map(|(_, nodes)| &nodes[..]));
        std::iter::from_fn(move || {
            let node =
                lists.iter().filter_map(|list| list.first()).min_by_key(|node| node.key())?;
            let (mut verdict, is_free) = (Ok(false), is_free(node));
            for ((alternative, _), list) in pattern.alternatives.iter().zip(&mut lists) {
                if list.first() != Some(node) {
                    continue;
                }
                *list = &list[1..];
                if is_free && matches!(verdict, Ok(false)) {
                    let scope = || pattern.scope.on_match(node);
                    verdict = alternative
                        .as_ref()
                        .map_or(Ok(true), |it| self.ends_with(it, node, &scope));
                }
            }
            Some((node, verdict))
        })
    }

    /// Whether one item matches one of the [`alternatives`] of a pattern.
    pub(crate) fn fits(
        &self,
        compiled: &Alternative<'a>,
        item: &Item<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<bool> {
        if let (Some(_), Item::Node(node)) = (&compiled.downward, item) {
            return self.ends_with(compiled, node, &|| scope.on_current(item, 0, 1));
        }
        let alternative = compiled.expr;
        let (steps, scope) = (steps_of(alternative), scope.on_current(item, 0, 1));
        let node = match item {
            _ if is_self_test(alternative) => {
                return forgiving(self.eval(alternative, &scope).map(|kept| !kept.is_empty()));
            }
            Item::Node(node) => node,
            _ => return Ok(false),
        };
        if !is_rooted(steps) && !node.is_in_document() {
            return unknown("such a pattern is not evaluated in a tree that is no document");
        }
        for origin in node.lineage().take(if is_rooted(steps) { 1 } else { usize::MAX }) {
            let items = match self.eval(alternative, &scope.on_item(origin, 0, 1)) {
                Err(Stop::Error(_)) => return unknown("the pattern fails for some nodes"),
                items => items?,
            };
            self.spend(items.len() / 8)?;
            if items.iter().any(|one| one.as_node() == Some(node)) {
                return Ok(true);
            }
        }
        if alternative.any(|part| part.as_step().is_some_and(is_for_document)) {
            return unknown("such a pattern for a document is not evaluated");
        }
        Ok(false)
    }

    /// Whether a node matches the downward steps of an alternative. Only predicates need a scope.
    fn ends_with(
        &self,
        alternative: &Alternative<'a>,
        node: &NodeRef,
        scope: &dyn Fn() -> Scope<'a>,
    ) -> Outcome<bool> {
        let steps = alternative.downward.as_deref().unwrap_or_default();
        forgiving(self.ends_at(steps, node, (alternative, &LazyCell::new(scope))))
    }

    fn ends_at(
        &self,
        steps: &[PathStep<'a>],
        node: &NodeRef,
        pattern @ (alternative, scope): (&Alternative<'a>, &dyn Deref<Target = Scope<'a>>),
    ) -> Outcome<bool> {
        let [before @ .., PathStep::Axis(last)] = steps else { return Ok(steps.is_empty()) };
        let step = last.step;
        self.spend(1)?;
        if step.axis == Axis::Root {
            return Ok(node.kind() == NodeKind::Document);
        } else if step.is_any_depth() {
            if matches!(before, [PathStep::Axis(only)] if only.step.axis == Axis::Root) {
                return Ok(node.is_in_document());
            }
            for outer in node.lineage() {
                if limits::recurse(|| self.ends_at(before, &outer, pattern))? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let is_on_axis = match node.kind() {
            NodeKind::Document => is_for_document(step) && !alternative.names_child_axis,
            NodeKind::Namespace => false,
            kind => (step.axis == Axis::Attribute) == (kind == NodeKind::Attribute),
        };
        if !is_on_axis || !last.selector()?.passes(node) {
            return Ok(false);
        }
        let leads_here = before.is_empty()
            || node.parent().map_or(Ok(false), |parent| {
                limits::recurse(|| self.ends_at(before, &parent, pattern))
            })?;
        Ok(leads_here
            && (last.predicates.is_empty()
                || self.passes(last, node, &alternative.selected, scope)?))
    }

    fn passes(
        &self,
        step: &AxisStep<'a>,
        node: &NodeRef,
        selected: &RefCell<Selected>,
        scope: &Scope<'a>,
    ) -> Outcome<bool> {
        const KEPT_PARENTS: usize = 10_000;
        let by_position = || {
            let Some(parent) = node.parent() else {
                let keeps = |one| self.keeps(one, node.clone(), 0, 1, scope);
                return crate::coerce::all(&step.predicates, keeps);
            };
            let key = (crate::identity(step.step), parent.tree_key(), parent.key().0);
            let is_own = |one: &Predicate<'a>| one.dependencies(self, scope).current;
            if step.predicates.iter().any(is_own) || !selected.borrow().contains_key(&key) {
                let nodes = self.axis_step(&[parent], step, scope)?;
                if selected.borrow().len() > KEPT_PARENTS {
                    selected.take();
                }
                selected.borrow_mut().insert(key, nodes);
            }
            Ok(selected.borrow()[&key].binary_search(node).is_ok())
        };
        for predicate in &step.predicates {
            let needs = predicate.dependencies(self, scope);
            if predicate.position.is_some() || needs.position || needs.size {
                return by_position();
            }
            let verdict = self.eval_lazy(&predicate.test, &scope.on_item(node.clone(), 0, 1))?;
            if verdict.single().and_then(Atomic::as_number).is_some() {
                return by_position();
            } else if !verdict.truth()? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether it is `.` with predicates, which attributes match too.
fn is_self_test(expr: &Expr) -> bool {
    matches!(expr.without_predicates().kind, Kind::ContextItem)
}
