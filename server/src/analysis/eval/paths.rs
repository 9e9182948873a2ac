//! Paths, and the operators on nodes.

use super::Doubt;
use crate::analysis::item::within_length;
use crate::analysis::{Analysis, Item, Scope, Sequence};
use crate::document::{Among, Filter, NodeRef, in_document_order, named_children};
use crate::limits;
use crate::syntax::{Axis, Expr, Kind, NodeKind, NodeTest, SetOperator, Step};
use crate::value::{Code, Comparison, Outcome, raise, unknown};

/// The position that a predicate such as `[1]` selects.
pub fn literal_position(predicate: &Expr) -> Option<usize> {
    let Kind::Number(number) = &predicate.kind else { return None };
    let Ok(crate::value::Number::Integer(position, _)) = &**number else { return None };
    Some(num_traits::ToPrimitive::to_usize(position).unwrap_or(0))
}

pub fn steps_of(expr: &Expr) -> &[Expr] {
    if let Kind::Path(steps) = &expr.kind { steps } else { std::slice::from_ref(expr) }
}

impl Step {
    /// Whether it is the step that `//` stands for.
    pub fn is_any_depth(&self) -> bool {
        self.axis == Axis::DescendantOrSelf && self.test == NodeTest::Kind(NodeKind::Any, None)
    }
}

impl<'a> Scope<'a> {
    pub fn filter(&self, step: &'a Step) -> Outcome<Filter<'a>> {
        if self.statics().default_type_namespace == "##any" {
            return unknown("`##any` as the default namespace is not evaluated");
        }
        Filter::new(&step.test, step.axis.principal_kind(), &|one| self.element_namespace(one))
    }
}

impl<'a> Analysis<'a> {
    /// The items as nodes. `code` is the error for any other item.
    pub(in crate::analysis) fn nodes(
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

    /// Whether steps from a large node come to a name that its tree lacks, before any predicate.
    /// Many rules only say that some element of each line must not be there.
    fn leads_nowhere(from: &[NodeRef], steps: &'a [Expr], scope: &Scope<'a>) -> bool {
        const LARGE: usize = 500;
        let [only] = from else { return false };
        if steps.len() < 2 || only.size() < LARGE {
            return false;
        }
        let plain = |expr: &'a Expr| match &expr.kind {
            Kind::Step(step) if step.axis != Axis::Root => scope.filter(step).ok(),
            _ => None,
        };
        steps.iter().map_while(plain).any(|filter| only.tree_lacks(&filter))
    }

    /// Evaluates a path, or the first steps of one.
    pub fn path(&self, steps: &'a [Expr], scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let (mut nodes, mut rest) = match steps {
            [first, ..] if first.as_filtered_step().is_some() => {
                (self.nodes(&self.focus(scope)?.0, Code::XPTY0020, scope)?, steps)
            }
            [only] => return self.eval(only, scope),
            [first, rest @ ..] => {
                (self.nodes(&self.eval(first, scope)?, Code::XPTY0019, scope)?, rest)
            }
            [] => (Vec::new(), steps),
        };
        while let ([next, later @ ..], false) = (rest, nodes.is_empty()) {
            if Self::leads_nowhere(&nodes, rest, scope) {
                return Ok(Sequence::default());
            }
            rest = later;
            let Some((step, predicates)) = next.as_filtered_step() else {
                let items = self.for_each_node(&nodes, next, scope)?;
                let count = items.iter().filter_map(Item::as_node).count();
                if later.is_empty() && count == 0 {
                    return Ok(items);
                }
                let code = if later.is_empty() { Code::XPTY0018 } else { Code::XPTY0019 };
                nodes = self.nodes(&items, code, scope)?;
                in_document_order(&mut nodes);
                continue;
            };
            let below = later.first().and_then(Expr::as_filtered_step);
            nodes = match below {
                Some((below, its_predicates))
                    if step.is_any_depth()
                        && predicates.is_empty()
                        && matches!(below.axis, Axis::Child | Axis::Attribute) =>
                {
                    let tests = (below, &its_predicates[..]);
                    let found = match self.joined_nodes(&nodes, Axis::Descendant, tests, scope) {
                        Some(among) => self.gather(&nodes, |node, found| {
                            self.spend(node.select_among(
                                Axis::Descendant,
                                &among,
                                usize::MAX,
                                found,
                            ))
                        })?,
                        None => self.at_any_depth(&nodes, below, scope)?,
                    };
                    if its_predicates.is_empty() {
                        rest = &later[1..];
                        found
                    } else {
                        // Positions count among the children of each parent.
                        let mut parents = found.iter().filter_map(NodeRef::parent).collect();
                        in_document_order(&mut parents);
                        parents
                    }
                }
                _ => self.step(&nodes, step, &predicates, scope)?,
            };
        }
        within_length(nodes.len())?;
        Ok(nodes.into_iter().collect())
    }

    fn for_each_node(
        &self,
        nodes: &[NodeRef],
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let on_node = |(index, node): (usize, &NodeRef)| {
            self.eval(expr, &scope.on_item(&node.clone().into(), index, nodes.len()))
        };
        match nodes {
            [only] => on_node((0, only)),
            _ => self.concatenate(nodes.iter().enumerate().map(on_node)),
        }
    }

    /// What `//` and then a step to children or to attributes select, without its predicates.
    pub(in crate::analysis) fn at_any_depth(
        &self,
        from: &[NodeRef],
        step: &'a Step,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<NodeRef>> {
        let filter = scope.filter(step)?;
        self.gather(from, |node, found| {
            self.spend(match step.axis {
                Axis::Attribute => node.select_attributes_within(&filter, found),
                _ => node.select(Axis::Descendant, &filter, usize::MAX, found),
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
    pub(in crate::analysis) fn nodes_along(
        &self,
        from: &NodeRef,
        step: &'a Step,
        among: Option<&Among>,
        most: usize,
        found: &mut Vec<NodeRef>,
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        let start = found.len();
        let visited = match among {
            Some(among) => from.select_among(step.axis, among, most, found),
            None => from.select(step.axis, &scope.filter(step)?, most, found),
        };
        if step.axis == Axis::Preceding && self.processor(scope).model().misses_first_preceding {
            let first = from.root().children().next().filter(|it| it.children().next().is_some());
            if found.len() > start && found.last() == first.as_ref() {
                found.pop();
            }
        }
        self.spend(visited / 4)
    }

    pub fn step(
        &self,
        from: &[NodeRef],
        step: &'a Step,
        predicates: &[&'a Expr],
        scope: &Scope<'a>,
    ) -> Outcome<Vec<NodeRef>> {
        if step.axis == Axis::Child
            && predicates.is_empty()
            && from.len() > 1
            && let Some((found, visited)) = named_children(from, &scope.filter(step)?)
        {
            return self.spend(from.len() / 4 + visited).map(|()| found);
        }
        let among = self.joined_nodes(from, step.axis, (step, predicates), scope);
        if let [test, position] = predicates
            && let Some(wanted) =
                literal_position(position).filter(|_| self.may_stop_early(step, test))
        {
            return self.gather(from, |node, found| {
                let passing =
                    self.first_passing(node, (step, among.as_ref()), Some(test), wanted, scope)?;
                found.extend(passing.into_iter().nth(wanted.wrapping_sub(1)));
                Ok(())
            });
        }
        let most = predicates.first().and_then(|first| literal_position(first));
        self.gather(from, |node, found| {
            let start = found.len();
            self.nodes_along(node, step, among.as_ref(), most.unwrap_or(usize::MAX), found, scope)?;
            if step.axis == Axis::Root && found[start].kind() != NodeKind::Document {
                return raise(Code::XPDY0050, "the root of this node is no document");
            }
            for predicate in predicates {
                let candidates = found.split_off(start);
                let (size, mut doubt) = (candidates.len(), Doubt::default());
                if let Some(first) = candidates.first()
                    && let Some(kept) =
                        self.kept_range(predicate, &first.clone().into(), size, scope)
                {
                    found.extend_from_slice(&candidates[kept]);
                    continue;
                }
                for (index, candidate) in candidates.into_iter().enumerate() {
                    let item = Item::Node(candidate.clone());
                    let keeps =
                        doubt.pass(self, self.keeps(predicate, &item, index, size, scope))?;
                    found.extend((keeps == Some(true)).then_some(candidate));
                }
                doubt.end()?;
            }
            if step.axis.is_reverse() {
                found[start..].reverse();
            }
            Ok(())
        })
    }

    pub(super) fn node_set(
        &self,
        operator: SetOperator,
        [left, right]: [&Sequence<'a>; 2],
        scope: &Scope,
    ) -> Outcome<Sequence<'a>> {
        let (mut left, mut right) =
            (self.nodes(left, Code::XPTY0004, scope)?, self.nodes(right, Code::XPTY0004, scope)?);
        self.spend(left.len() + right.len())?;
        in_document_order(&mut right);
        match operator {
            SetOperator::Union => left.append(&mut right),
            SetOperator::Intersect => left.retain(|node| right.binary_search(node).is_ok()),
            SetOperator::Except => left.retain(|node| right.binary_search(node).is_err()),
        }
        in_document_order(&mut left);
        Ok(left.into_iter().collect())
    }

    pub(super) fn node_order(
        &self,
        comparison: Comparison,
        sides: [&Sequence<'a>; 2],
        scope: &Scope,
    ) -> Outcome<Sequence<'a>> {
        if sides.iter().any(|side| side.is_empty()) {
            return Ok(Sequence::default());
        }
        let [left, right] = sides.map(|side| self.nodes(side, Code::XPTY0004, scope));
        match (&left?[..], &right?[..]) {
            ([a], [b]) => Ok(comparison.holds(Some(a.cmp(b))).into()),
            _ => raise(Code::XPTY0004, "one node is required on each side, and there are more"),
        }
    }
}
