//! The nodes that a pattern matches, for the rules of a schema and for keys.

use std::rc::Rc;

use foldhash::HashMap;

use super::paths::literal_position;
use crate::analysis::distinct::Groups;
use crate::analysis::running::KeyIndex;
use crate::analysis::{Analysis, Item, Scope};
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
    /// What a step whose predicates count positions selects, by the step and the parent.
    selected: HashMap<(usize, (u32, u32)), Vec<NodeRef>>,
}

/// Steps to children and attributes, which are tested from the last to the first. Without any, the
/// candidates are known to match.
type Alternative<'a> = &'a [Expr];

fn is_downward(expr: &Expr) -> bool {
    expr.as_filtered_step().is_some_and(|(step, predicates)| match step.axis {
        Axis::Child | Axis::Attribute => {
            !matches!(step.test, crate::syntax::NodeTest::Kind(NodeKind::Document, _))
        }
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
        let (mut pending, mut alternatives) = (vec![self.sound(scope)?], Vec::new());
        while let Some(expr) = pending.pop() {
            match &expr.unwrapped().kind {
                Kind::Binary(binary)
                    if binary.operator == Operator::NodeSet(SetOperator::Union) =>
                {
                    pending.extend([&binary.right, &binary.left])
                }
                _ => alternatives.push(self.alternative(expr.unwrapped(), scope, root)?),
            }
        }
        Ok(Pattern { scope: scope.clone(), alternatives, selected: HashMap::default() })
    }

    fn alternative(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        root: &NodeRef,
    ) -> Outcome<(Alternative<'a>, Vec<NodeRef>)> {
        let steps = match &expr.kind {
            Kind::Path(steps) => &steps[..],
            _ => std::slice::from_ref(expr),
        };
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
        let is_rooted = match &steps[0].kind {
            Kind::Step(step) => step.axis == Axis::Root,
            kind => matches!(kind, Kind::Call(_) | Kind::Variable(_)),
        };
        let axis = if is_rooted { Axis::Itself } else { Axis::DescendantOrSelf };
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

    /// Whether a candidate matches. As in XSLT, an error in a predicate means that it does not.
    pub fn is_match(&self, pattern: &mut Pattern<'a>, node: &NodeRef) -> Outcome<bool> {
        pattern.scope = pattern.scope.on_match(node);
        for index in 0..pattern.alternatives.len() {
            let (steps, candidates) = &pattern.alternatives[index];
            if candidates.binary_search(node).is_ok() {
                match self.ends_at(pattern, steps, node) {
                    Ok(false) => {}
                    Err(Stop::Error(raised)) if raised.code != Code::XPST0081 => {}
                    other => return other,
                }
            }
        }
        Ok(false)
    }

    fn ends_at(
        &self,
        pattern: &mut Pattern<'a>,
        steps: &'a [Expr],
        node: &NodeRef,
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
                if limits::recurse(|| self.ends_at(pattern, before, &outer))? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let is_on_axis = (step.axis == Axis::Attribute) == (node.kind() == NodeKind::Attribute);
        let (Some(parent), true) = (node.parent(), is_on_axis) else { return Ok(false) };
        Ok(pattern.scope.filter(step)?.passes(node)
            && limits::recurse(|| self.ends_at(pattern, before, &parent))?
            && self.passes(pattern, (step, &predicates), node, parent)?)
    }

    fn passes(
        &self,
        pattern: &mut Pattern<'a>,
        (step, predicates): (&'a Step, &[&'a Expr]),
        node: &NodeRef,
        parent: NodeRef,
    ) -> Outcome<bool> {
        let Pattern { scope, selected, .. } = pattern;
        let mut by_position = || {
            let key = (crate::analysis::identity(step), parent.key());
            let is_own =
                |expr: &Expr| expr.as_call().is_some_and(|it| it.name.local() == "current");
            if predicates.iter().any(|one| one.any(is_own)) || !selected.contains_key(&key) {
                let nodes = self.step(std::slice::from_ref(&parent), step, predicates, scope)?;
                selected.insert(key, nodes);
            }
            Ok(selected[&key].binary_search(node).is_ok())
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
    pub(in crate::analysis) fn key_index(&self, name: QName, root: &NodeRef) -> KeyIndex {
        let (run, key) = (self.run()?, (name, root.tree_key()));
        if let Some(known) = run.keys.borrow().get(&key) {
            return known.clone();
        }
        run.keys.borrow_mut().insert(key, unknown("a key is defined by itself"));
        let index = self.nested(|| self.build_index(name, root)).map(Rc::new);
        run.keys.borrow_mut().insert(key, index.clone());
        index
    }

    fn build_index(&self, name: QName, root: &NodeRef) -> Outcome<Groups<NodeRef>> {
        let declarations = &self.run()?.setup.declarations.keys;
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
                    groups.add(
                        self,
                        vec![Some(self.key_value(value, &scope))],
                        node.clone(),
                        &scope,
                    )?;
                }
            }
        }
        Ok(groups)
    }

    /// In 1.0, keys are strings.
    pub(in crate::analysis) fn key_value(&self, value: Atomic, scope: &Scope) -> Atomic {
        if scope.language.is_v1() { Atomic::string(self.to_text(&value, scope)) } else { value }
    }
}

/// Whether it is `.` with predicates, which attributes match too.
fn is_self_test(mut expr: &Expr) -> bool {
    while let Kind::Filter(base, _) = &expr.kind {
        expr = base;
    }
    matches!(expr.kind, Kind::ContextItem)
}
