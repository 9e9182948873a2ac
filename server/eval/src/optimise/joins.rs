//! Looks the candidates of a join up in an index, in place of testing each.
//!
//! An index is built once a test has gone through the same candidates several times. It only tells
//! which candidates may pass, and the evaluator still tests those. If a key or a guard fails for
//! any candidate, or has a number go wrong, there is no index, since a test of each would show it.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use numpic_base::syntax::{Axis, Expr, Kind, Parameter, Step, steps_of};
use numpic_base::value::{Outcome, unknown};
use numpic_model::document::{Among, NodeRef};

use super::Plans;
use super::index::{Index, List, merged};
use super::join_plans::{Join, JoinPlan, KeyOf, Subject};
use crate::compile::{AxisStep, Lazy, Op, PathStep};
use crate::{Evaluator, Item, Scope, Sequence};

/// The items of a sequence, and the nodes along an axis, from which an index is considered.
const MANY_ITEMS: usize = 32;
const MANY_NODES: usize = 200;
/// How often all the candidates are gone through before they get an index.
const SCANS: usize = 3;
/// The trees or sequences for which one test keeps its indexes.
const SOURCES: usize = 4;

pub(super) type Joins<'a> = Plans<Joining<'a>>;

/// A test that has a plan, with what it has lately been applied to.
pub(super) struct Joining<'a> {
    plan: JoinPlan<'a>,
    sources: RefCell<Vec<(Candidates<'a>, Rc<Source>)>>,
}

/// What one test knows of some candidates.
#[derive(Default)]
struct Source {
    scanned: Cell<usize>,
    /// It is set before the indexes are built, since a key may lead back to its own test.
    is_tried: Cell<bool>,
    indexes: OnceCell<Rc<Indexes>>,
}

#[derive(Clone)]
enum Candidates<'a> {
    /// All the nodes below a root that pass the node test of a step, by their places in the tree.
    Tree(NodeRef, &'a Step),
    /// By their indexes.
    Items(Sequence<'a>),
}

struct Indexes {
    /// The candidates that meet the guards.
    guarded: List,
    /// One for each join.
    by_key: Vec<Index>,
}

impl<'a> Candidates<'a> {
    /// Whether they are the same as others. An expression may make the same sequence anew.
    fn is(&self, other: &Candidates<'a>, evaluator: &Evaluator) -> bool {
        let is_same = |(a, b): &(&Item, &Item)| a.as_node().is_some_and(|a| Some(a) == b.as_node());
        match (self, other) {
            (Candidates::Tree(a, _), Candidates::Tree(b, _)) => a == b,
            (Candidates::Items(a), Candidates::Items(b)) if std::ptr::eq(&**a, &**b) => true,
            (Candidates::Items(a), Candidates::Items(b)) if a.len() == b.len() => {
                let same = a.iter().zip(b.iter()).take_while(is_same).count();
                evaluator.spend(same / 16).is_ok() && same == a.len()
            }
            _ => false,
        }
    }

    fn size(&self) -> usize {
        match self {
            Candidates::Tree(root, _) => root.size(),
            Candidates::Items(items) => items.len(),
        }
    }
}

impl<'a> Joining<'a> {
    fn of(plan: JoinPlan<'a>) -> Option<Joining<'a>> {
        (!plan.is_empty()).then(|| Joining { plan, sources: RefCell::default() })
    }

    fn source(&self, candidates: &Candidates<'a>, evaluator: &Evaluator) -> Rc<Source> {
        let mut sources = self.sources.borrow_mut();
        let known = sources.iter().position(|(own, _)| own.is(candidates, evaluator));
        let source = known.map(|known| sources.remove(known).1).unwrap_or_default();
        sources.truncate(SOURCES - 1);
        sources.insert(0, (candidates.clone(), source.clone()));
        source
    }
}

/// Whether it is a path that starts along an axis with many nodes, and then takes only plain steps.
fn goes_far(expr: &Expr) -> bool {
    let Some((first, rest)) = steps_of(expr).split_first() else { return false };
    let is_far = |step: &Step| !matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Parent);
    first.without_predicates().as_step().is_some_and(is_far)
        && rest.iter().all(|step| matches!(step.kind, Kind::Step(_)))
}

impl<'a> Evaluator<'a> {
    fn build_indexes(
        &self,
        plan: &JoinPlan<'a>,
        candidates: &Candidates<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Indexes> {
        let unusable = || unknown("there is no index");
        let all: Vec<(u32, Item)> = match candidates {
            Candidates::Items(items) => (0..).zip(items.iter().cloned()).collect(),
            Candidates::Tree(root, step) => {
                let nodes = self
                    .at_any_depth(std::slice::from_ref(root), &AxisStep::new(step, &[], scope))?;
                nodes.into_iter().map(|node| (node.key().0, node.into())).collect()
            }
        };
        let tree = |(_, item): &(u32, Item)| item.as_node().map(NodeRef::tree_key);
        if plan.uses_root && all.iter().any(|it| tree(it) != tree(&all[0])) {
            return unusable();
        }
        let by_key = plan.joins.iter().map(|join| Index::new(join.is_general)).collect();
        let mut indexes = Indexes { guarded: List::default(), by_key };
        for (id, item) in all {
            let (scope, mut is_guarded) = (plan.subject.bind(&item, scope), true);
            for guard in &plan.guards {
                let value = self.tested(guard, &scope)?;
                // As a whole predicate, a number would be a position.
                if value.first().and_then(Item::as_atomic).is_some_and(|it| it.kind().is_numeric())
                {
                    return unusable();
                }
                is_guarded &= value.truth()?;
                if !is_guarded && plan.joins.is_empty() {
                    break;
                }
            }
            Rc::make_mut(&mut indexes.guarded).extend(is_guarded.then_some(id));
            for (join, index) in plan.joins.iter().zip(&mut indexes.by_key) {
                let keys = self.atomize(&match &join.key {
                    KeyOf::Expr(key) => self.eval(key, &scope)?,
                    KeyOf::Steps(steps) if steps.is_empty() => item.clone().into(),
                    KeyOf::Steps(steps) => self.follow(steps, &scope)?,
                })?;
                if index.add(is_guarded.then_some(id), &keys, self, &scope).is_none() {
                    return unusable();
                }
            }
        }
        Ok(indexes)
    }

    /// Notes that so many candidates are about to be gone through, and gives their indexes once
    /// those pay.
    fn indexes(
        &self,
        joining: &Joining<'a>,
        candidates: Candidates<'a>,
        scanning: usize,
        scope: &Scope<'a>,
    ) -> Option<Rc<Indexes>> {
        let source = joining.source(&candidates, self);
        source.scanned.update(|scanned| scanned.saturating_add(scanning));
        self.optimiser(source.scanned.get(), SCANS * candidates.size() + 1)?;
        if !source.is_tried.replace(true) {
            let built =
                self.speculating(|| self.build_indexes(&joining.plan, &candidates, scope))?;
            source.indexes.get_or_init(|| built.into());
        }
        source.indexes.get().cloned()
    }

    /// The candidates that may pass a test, in ascending order. `sample` is one of them, or another
    /// node of their tree.
    fn looked_up(
        &self,
        plan: &JoinPlan<'a>,
        indexes: &Indexes,
        sample: &Item<'a>,
        scope: &Scope<'a>,
    ) -> Option<List> {
        let (scope, mut fewest) = (plan.subject.bind(sample, scope), vec![&indexes.guarded]);
        let count = |lists: &[&List]| lists.iter().map(|list| list.len()).sum::<usize>();
        for (join, index) in plan.joins.iter().zip(&indexes.by_key) {
            let values = self.uneventful(|| self.atomize(&self.eval(join.value, &scope)?))?;
            let lists = index.find(&values, self, &scope)?;
            if count(&lists) < count(&fewest) {
                fewest = lists;
            }
        }
        self.any_of(&fewest).ok()
    }

    fn any_of(&self, lists: &[&List]) -> Outcome<List> {
        let copied = if lists.len() > 1 { lists.iter().map(|list| list.len()).sum() } else { 0 };
        self.spend(1 + copied / 4).map(|()| merged(lists))
    }

    fn plan_of_step(&self, step: &AxisStep<'a>, scope: &Scope<'a>) -> JoinPlan<'a> {
        let tests = Vec::from_iter(step.predicates.iter().map(|predicate| predicate.test.expr));
        JoinPlan::of(&tests, Subject::ContextItem, self, scope)
    }

    /// The nodes that may pass the predicates of a step from some nodes along an axis.
    pub(crate) fn joined_nodes(
        &self,
        from: &[NodeRef],
        axis: Axis,
        step: &AxisStep<'a>,
        scope: &Scope<'a>,
    ) -> Option<Among> {
        let (first, origin) = (step.predicates.first()?.test.expr, from.first()?);
        let reach = from.iter().map(|node| node.reach(axis)).sum::<Option<usize>>()?;
        let joins = &self.optimiser(reach, MANY_NODES)?.joins;
        let plan = || Joining::of(self.plan_of_step(step, scope));
        let joining = joins.get(first, scope, plan)?;
        if from.iter().any(|node| node.tree_key() != origin.tree_key()) {
            return None;
        }
        let candidates = Candidates::Tree(origin.root(), step.step);
        let indexes = self.indexes(&joining, candidates, reach, scope)?;
        Some(Among(self.looked_up(&joining.plan, &indexes, &origin.clone().into(), scope)?))
    }

    /// The indexes of the items that may pass some tests. Those are predicates, or with `variable`
    /// the conditions of a clause that binds it.
    pub(crate) fn worth_testing(
        &self,
        items: &Sequence<'a>,
        tests: &[&'a Expr],
        variable: Option<&'a Parameter>,
        scope: &Scope<'a>,
    ) -> impl Iterator<Item = usize> + use<> {
        let found = self.joined_items(items, tests, variable, scope);
        let count = found.as_ref().map_or(items.len(), |list| list.len());
        (0..count).map(move |at| found.as_ref().map_or(at, |list| list[at] as usize))
    }

    fn joined_items(
        &self,
        items: &Sequence<'a>,
        tests: &[&'a Expr],
        variable: Option<&'a Parameter>,
        scope: &Scope<'a>,
    ) -> Option<List> {
        let (joins, subject) = (
            &self.optimiser(items.len(), MANY_ITEMS)?.joins,
            variable.map_or(Subject::ContextItem, Subject::Variable),
        );
        let plan = || Joining::of(JoinPlan::of(tests, subject, self, scope));
        let joining = joins.get(tests.first()?, scope, plan)?;
        let candidates = Candidates::Items(items.clone());
        let indexes = self.indexes(&joining, candidates, items.len(), scope)?;
        self.looked_up(&joining.plan, &indexes, &items[0], scope)
    }

    /// For `=` with a side such as `preceding-sibling::line/@kind`: its two operands, with only as
    /// much of that side as decides the result.
    pub(crate) fn joined_operands(
        &self,
        [left, right]: [&Lazy<'a>; 2],
        scope: &Scope<'a>,
    ) -> Option<Outcome<[Sequence<'a>; 2]>> {
        let (far, near) = if goes_far(right.expr) { (right, left) } else { (left, right) };
        if !goes_far(far.expr) {
            return None;
        }
        let Op::Path(steps) = &self.compiled(far, scope).op else { return None };
        let [PathStep::Axis(step), rest @ ..] = &**steps else { return None };
        let origin = self.focus(scope).ok()?.0;
        let [Item::Node(origin)] = &*origin else { return None };
        let reach = origin.reach(step.step.axis)?;
        let joining = self.optimiser(reach, MANY_NODES)?.axes.get(far.expr, scope, || {
            let (mut plan, key) = (self.plan_of_step(step, scope), &steps_of(far.expr)[1..]);
            let has_only_guards = plan.is_whole && plan.joins.is_empty();
            plan.joins.push(Join {
                key: KeyOf::Steps(PathStep::all_of(key, scope)),
                value: near.expr,
                is_general: true,
            });
            Joining::of(plan).filter(|_| has_only_guards && !scope.statics().has_collation)
        })?;
        let candidates = Candidates::Tree(origin.root(), step.step);
        let index = &self.indexes(&joining, candidates, reach, scope)?.by_key[0];
        let operands = self.eval_lazy(near, scope).and_then(|value| {
            let Some(lists) = index.find(&self.atomize(&value)?, self, scope) else {
                return Ok([value, self.eval_lazy(far, scope)?]);
            };
            let mut found = Vec::new();
            self.nodes_along(
                origin,
                (step, Some(&Among(self.any_of(&lists)?))),
                1,
                &mut found,
                scope,
            )?;
            let Some(node) = found.pop() else { return Ok([value, Sequence::default()]) };
            Ok([value, self.follow(rest, &scope.on_item(node, 0, 1))?])
        });
        Some(operands.map(|[a, b]| if std::ptr::eq(near, left) { [a, b] } else { [b, a] }))
    }

    /// For `=` beside a long list, as in `@code = $codes`: one item of the list that equals one of
    /// the values, or none. `side` is the operand that has given the list.
    pub(crate) fn equal_item(
        &self,
        (side, list): (&'a Expr, &Sequence<'a>),
        values: &Sequence<'a>,
        scope: &Scope<'a>,
    ) -> Option<Sequence<'a>> {
        let lists = &self.optimiser(list.len(), MANY_ITEMS)?.lists;
        let joining = lists.get(side, scope, || {
            let mut plan = JoinPlan::of(&[], Subject::ContextItem, self, scope);
            plan.joins.push(Join {
                key: KeyOf::Steps(Box::default()),
                value: side,
                is_general: true,
            });
            Joining::of(plan).filter(|_| !scope.statics().has_collation)
        })?;
        let candidates = Candidates::Items(list.clone());
        let index = &self.indexes(&joining, candidates, list.len(), scope)?.by_key[0];
        let found = index.find(&self.atomize(values).ok()?, self, scope)?;
        let first = found.into_iter().find_map(|list| list.first());
        Some(first.map(|&at| list[at as usize].clone()).into_iter().collect())
    }
}
