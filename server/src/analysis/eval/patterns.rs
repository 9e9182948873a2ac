//! The nodes that a pattern matches, for the rules of a schema, for templates and for keys.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use super::paths::{literal_position, steps_of};
use crate::analysis::distinct::Groups;
use crate::analysis::running::KeyIndex;
use crate::analysis::{Analysis, Item, KeyDeclaration, Scope, Sequence};
use crate::document::{Filter, NodeRef, in_document_order};
use crate::host::QName;
use crate::limits;
use crate::syntax::{Axis, Expr, Kind, NodeKind, Operator, SetOperator, Step};
use crate::value::{Atomic, Code, Outcome, Stop, raise, unknown};

/// A pattern, for one tree.
pub struct Pattern<'a> {
    scope: Scope<'a>,
    /// With the nodes that each may match.
    alternatives: Vec<(Alternative<'a>, Vec<NodeRef>)>,
    selected: Selected,
}

/// What the steps of one pattern select where their predicates count positions, by the step, the
/// tree and the parent.
#[derive(Default)]
pub struct Selected(RefCell<HashMap<(usize, u64, u32), Vec<NodeRef>>>);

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

/// Steps to children and attributes, which are tested from the last to the first. Without any, the
/// candidates are known to match.
type Alternative<'a> = &'a [Expr];

fn is_for_document(step: &Step) -> bool {
    step.axis == Axis::Child
        && matches!(step.test, crate::syntax::NodeTest::Kind(NodeKind::Document, _))
}

fn is_downward(expr: &Expr) -> bool {
    expr.as_filtered_step().is_some_and(|(step, predicates)| match step.axis {
        Axis::Child | Axis::Attribute => !is_for_document(step),
        _ => predicates.is_empty() && (step.axis == Axis::Root || step.is_any_depth()),
    })
}

fn counts_positions(predicate: &Expr) -> bool {
    let asks = |expr: &Expr| match &expr.kind {
        Kind::Call(call) => matches!(call.name.local(), "position" | "last"),
        _ => false,
    };
    literal_position(predicate).is_some() || predicate.any(asks)
}

impl<'a> Pattern<'a> {
    /// The nodes that may match, in document order.
    pub fn candidates(&self) -> Vec<NodeRef> {
        let mut all = self.alternatives.iter().flat_map(|(_, nodes)| nodes).cloned().collect();
        in_document_order(&mut all);
        all
    }
}

impl<'a> Analysis<'a> {
    /// The pattern that a site holds, for the tree of a node.
    pub fn pattern(&self, scope: &Scope<'a>, root: &NodeRef) -> Outcome<Pattern<'a>> {
        let each = alternatives(self.sound(scope)?).into_iter();
        let alternatives =
            each.map(|one| self.alternative(one, scope, root)).collect::<Outcome<_>>()?;
        Ok(Pattern { scope: scope.clone(), alternatives, selected: Selected::default() })
    }

    fn alternative(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        root: &NodeRef,
    ) -> Outcome<(Alternative<'a>, Vec<NodeRef>)> {
        let steps = steps_of(expr);
        if let Some((last, _)) = steps.last().and_then(Expr::as_filtered_step)
            && steps.iter().all(is_downward)
            && !last.is_any_depth()
        {
            let root = std::slice::from_ref(root);
            return Ok(match last.axis {
                Axis::Root => (&[], root.to_vec()),
                _ => (steps, self.at_any_depth(root, last, scope)?),
            });
        }
        // Any other pattern matches what it selects from some node.
        if expr.any(|part| part.as_call().is_some_and(|call| call.name.local() == "current")) {
            return unknown("`current()` in such a pattern is not evaluated");
        }
        let mut origins = Vec::new();
        let axis = if is_rooted(steps) { Axis::Itself } else { Axis::DescendantOrSelf };
        self.spend(root.select(axis, &Filter::ANY, usize::MAX, &mut origins))?;
        if is_self_test(expr) {
            self.spend(root.select_attributes_within(&Filter::ANY, &mut origins))?;
        }
        let mut matched = Vec::new();
        for origin in origins {
            let items = match self.eval(expr, &scope.on_item(&origin.into(), 0, 1)) {
                Err(Stop::Error(_)) => return unknown("the pattern fails for some nodes"),
                items => items?,
            };
            let nodes = items.iter().filter_map(Item::as_node);
            matched.extend(nodes.filter(|node| node.tree_key() == root.tree_key()).cloned());
            self.spend(items.len())?;
        }
        in_document_order(&mut matched);
        Ok((&[], matched))
    }

    /// Whether a candidate matches.
    pub fn is_match(&self, pattern: &mut Pattern<'a>, node: &NodeRef) -> Outcome<bool> {
        pattern.scope = pattern.scope.on_match(node);
        for (steps, candidates) in &pattern.alternatives {
            if candidates.binary_search(node).is_ok()
                && forgiving(self.ends_at(steps, node, (&pattern.scope, &pattern.selected)))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether one item matches one of the [`alternatives`] of a pattern.
    pub(in crate::analysis) fn fits(
        &self,
        alternative: &'a Expr,
        item: &Item<'a>,
        (scope, selected): (&Scope<'a>, &Selected),
    ) -> Outcome<bool> {
        let (steps, scope) = (steps_of(alternative), scope.on_current(item, 0, 1));
        let node = match item {
            _ if is_self_test(alternative) => {
                return forgiving(self.eval(alternative, &scope).map(|kept| !kept.is_empty()));
            }
            Item::Node(node) => node,
            _ => return Ok(false),
        };
        let is_document =
            |first: &Expr| first.as_filtered_step().is_some_and(|it| is_for_document(it.0));
        if (is_downward(&steps[0]) || is_document(&steps[0])) && steps[1..].iter().all(is_downward)
        {
            return forgiving(self.ends_at(steps, node, (&scope, selected)));
        } else if !is_rooted(steps) && node.root().kind() != NodeKind::Document {
            return unknown("such a pattern is not evaluated in a tree that is no document");
        }
        for origin in node.lineage().take(if is_rooted(steps) { 1 } else { usize::MAX }) {
            let items = match self.eval(alternative, &scope.on_item(&origin.into(), 0, 1)) {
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

    fn ends_at(
        &self,
        steps: &'a [Expr],
        node: &NodeRef,
        pattern @ (scope, _): (&Scope<'a>, &Selected),
    ) -> Outcome<bool> {
        let Some((last, before)) = steps.split_last() else { return Ok(true) };
        let Some((step, predicates)) = last.as_filtered_step() else { return Ok(false) };
        self.spend(1)?;
        if step.axis == Axis::Root {
            return Ok(node.kind() == NodeKind::Document);
        } else if step.is_any_depth() {
            if matches!(before, [only] if only.as_step().is_some_and(|it| it.axis == Axis::Root)) {
                return Ok(node.root().kind() == NodeKind::Document);
            }
            for outer in node.lineage() {
                if limits::recurse(|| self.ends_at(before, &outer, pattern))? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let is_on_axis = match node.kind() {
            NodeKind::Document => {
                is_for_document(step) && !scope.text(last.span).starts_with("child")
            }
            NodeKind::Namespace => false,
            kind => (step.axis == Axis::Attribute) == (kind == NodeKind::Attribute),
        };
        if !is_on_axis || !scope.filter(step)?.passes(node) {
            return Ok(false);
        }
        let leads_here = match node.parent() {
            Some(parent) => limits::recurse(|| self.ends_at(before, &parent, pattern))?,
            None => before.is_empty(),
        };
        Ok(leads_here && self.passes((step, &predicates), node, pattern)?)
    }

    fn passes(
        &self,
        (step, predicates): (&'a Step, &[&'a Expr]),
        node: &NodeRef,
        (scope, Selected(selected)): (&Scope<'a>, &Selected),
    ) -> Outcome<bool> {
        const KEPT_PARENTS: usize = 10_000;
        let by_position = || {
            let Some(parent) = node.parent() else {
                let keeps = |one: &&'a Expr| self.keeps(one, &node.clone().into(), 0, 1, scope);
                return crate::analysis::coerce::all(predicates, keeps);
            };
            let key = (crate::analysis::identity(step), parent.tree_key(), parent.key().0);
            let is_own =
                |expr: &Expr| expr.as_call().is_some_and(|it| it.name.local() == "current");
            if predicates.iter().any(|one| one.any(is_own)) || !selected.borrow().contains_key(&key)
            {
                let nodes = self.step(&[parent], step, predicates, scope)?;
                if selected.borrow().len() > KEPT_PARENTS {
                    selected.take();
                }
                selected.borrow_mut().insert(key, nodes);
            }
            Ok(selected.borrow()[&key].binary_search(node).is_ok())
        };
        for predicate in predicates {
            if counts_positions(predicate) {
                return by_position();
            }
            let verdict = self.eval(predicate, &scope.on_item(&node.clone().into(), 0, 1))?;
            if verdict.single().and_then(Atomic::as_number).is_some() {
                return by_position();
            } else if !verdict.truth()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The nodes of a tree by their values for a key.
    pub(in crate::analysis) fn key_index(&self, name: QName, root: &NodeRef) -> KeyIndex<'a> {
        let (run, key) = (self.run()?, (name, root.tree_key()));
        if let Some(known) = run.keys.borrow().get(&key) {
            return known.clone();
        }
        run.keys.borrow_mut().insert(key, unknown("a key is defined by itself"));
        let index = self.nested(|| self.build_index(name, root)).map(|mut groups| {
            let in_order = |(_, members): &mut (_, Vec<NodeRef>)| {
                in_document_order(members);
                Sequence::from_iter(std::mem::take(members))
            };
            let nodes = groups.all.iter_mut().map(in_order).collect();
            Rc::new((groups, nodes))
        });
        run.keys.borrow_mut().insert(key, index.clone());
        index
    }

    fn keys(&self) -> Outcome<&[KeyDeclaration<'a>]> {
        match self.transform() {
            Ok(_) => Ok(&self.stylesheet()?.keys),
            Err(_) => Ok(&self.run()?.setup.declarations.keys),
        }
    }

    fn build_index(&self, name: QName, root: &NodeRef) -> Outcome<Groups<NodeRef>> {
        let (declarations, as_key) = (self.keys()?, self.key_conversion(name)?);
        let mut groups = Groups::default();
        if declarations.iter().all(|key| key.name != name) {
            return match self.context.is_some_and(|context| context.is_complete()) {
                true => raise(Code::XTDE1260, format!("no key is named `{}`", name.local())),
                false => unknown("the key may be declared in a module that can't be read"),
            };
        }
        for key in declarations.iter().filter(|key| key.name == name) {
            let site = key.value.ok_or(Stop::unknown("such an `xsl:key` is not evaluated"))?;
            let (scope, mut pattern) = (
                self.scope(key.home, site),
                self.pattern(&self.scope(key.home, key.pattern), root)?,
            );
            for node in pattern.candidates() {
                if !self.is_match(&mut pattern, &node)? {
                    continue;
                }
                for value in
                    self.atomize(&self.eval(self.sound(&scope)?, &scope.on_match(&node))?)?
                {
                    groups.add(self, vec![Some(as_key(value, &scope))], node.clone(), &scope)?;
                }
            }
        }
        Ok(groups)
    }

    /// How a value is compared for a key: as a string, if one of its declarations is of 1.0.
    pub(in crate::analysis) fn key_conversion(
        &self,
        name: QName,
    ) -> Outcome<impl Fn(Atomic, &Scope) -> Atomic> {
        let mut own = self.keys()?.iter().filter(|key| key.name == name);
        let is_v1 = own.any(|key| self.language(key.home, key.pattern.statics.level).is_v1());
        Ok(
            move |value, scope: &Scope| {
                if is_v1 { Atomic::string(self.to_text(&value, scope)) } else { value }
            },
        )
    }
}

/// Whether it is `.` with predicates, which attributes match too.
fn is_self_test(expr: &Expr) -> bool {
    matches!(expr.without_predicates().kind, Kind::ContextItem)
}
