//! Whether code can run, and whether its errors are caught.

use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::value::Code;
use numpic_eval::library::{self, Properties};
use numpic_eval::{Key, Link, Local, Node, Scope, Slot, identity};
use numpic_model::host::{Guard, GuardId, GuardKind, ns};
use numpic_model::project::PartRef;

use super::Semantics;

/// Something that has to hold for code to run.
pub struct Premise<'a> {
    pub test: &'a Expr,
    pub scope: Scope<'a>,
    pub demand: Demand,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Demand {
    Truth(bool),
    /// Whether there must be items, or none.
    Items(bool),
}

/// What the code around an expression comes to.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    /// Whether a constant rules out that it is evaluated.
    pub is_dead: bool,
    /// Whether it runs only after the processor was asked what it supports.
    pub is_feature_tested: bool,
    /// Whether it is in one branch of a choice.
    pub is_in_branch: bool,
    is_in_try: bool,
}

/// The answers so far. Each builds on that for the code around it, so a long chain of conditions
/// is gone through once.
#[derive(Default)]
pub(super) struct Known<'a> {
    guards: HashMap<usize, Reach>,
    /// Each holds its link, so that no other gets the same address.
    links: HashMap<usize, (Rc<Link<'a>>, Reach)>,
    nodes: HashMap<Key, Reach>,
    premises: HashMap<(Key, Demand), Option<bool>>,
    feature_tests: HashMap<Key, bool>,
}

impl Reach {
    fn and(self, other: Reach) -> Reach {
        Reach {
            is_dead: self.is_dead || other.is_dead,
            is_feature_tested: self.is_feature_tested || other.is_feature_tested,
            is_in_branch: self.is_in_branch || other.is_in_branch,
            is_in_try: self.is_in_try || other.is_in_try,
        }
    }
}

/// What has to hold for the code after a clause to run.
fn premise_of_link<'a>(link: &Link<'a>) -> Option<Premise<'a>> {
    let (test, demand) = match link.local {
        Local::Condition(test) => (test, Demand::Truth(true)),
        Local::Variable(_, Slot::Each(items)) => (items, Demand::Items(true)),
        _ => return None,
    };
    Some(Premise { test, scope: link.outer.clone(), demand })
}

/// What has to hold for an expression to be evaluated when its parent is.
fn premise_of_node<'a>(node: &Node<'_, 'a>) -> Option<Premise<'a>> {
    let (outer, is) = (node.parent?, |part: &Expr| std::ptr::eq(part, node.expr));
    let (test, demand) = match &outer.expr.kind {
        Kind::If(parts) if !is(&parts[0]) => (&parts[0], Demand::Truth(is(&parts[1]))),
        Kind::Filter(base, _) if !is(base) => (&**base, Demand::Items(true)),
        Kind::Path(steps) if !is(&steps[0]) => (&steps[0], Demand::Items(true)),
        Kind::Binary(binary) if is(&binary.right) => match binary.operator {
            Operator::And => (&binary.left, Demand::Truth(true)),
            Operator::Or => (&binary.left, Demand::Truth(false)),
            Operator::SimpleMap => (&binary.left, Demand::Items(true)),
            Operator::Otherwise => (&binary.left, Demand::Items(false)),
            _ => return None,
        },
        _ => return None,
    };
    Some(Premise { test, scope: outer.scope.clone(), demand })
}

impl<'a> Semantics<'a> {
    fn premise_of_guard(&self, part_ref: PartRef<'a>, guard: &Guard) -> Option<Premise<'a>> {
        let (site, demand) = match guard.kind {
            GuardKind::When(site, expected) => {
                (part_ref.part().site(site), Demand::Truth(expected))
            }
            GuardKind::Each(site) => (part_ref.part().site(site), Demand::Items(true)),
            _ => return None,
        };
        if self.included(part_ref, site.guard) == Some(false) {
            return None;
        }
        Some(Premise { test: site.expr()?, scope: self.scope(part_ref, site), demand })
    }

    pub(super) fn host_premises(
        &self,
        part_ref: PartRef<'a>,
        guard: Option<GuardId>,
    ) -> Vec<Premise<'a>> {
        part_ref
            .part()
            .guards(guard)
            .filter_map(|guard| self.premise_of_guard(part_ref, guard))
            .collect()
    }

    /// All that has to hold for an expression to be evaluated.
    pub fn premises(&self, node: &Node<'_, 'a>) -> Vec<Premise<'a>> {
        let mut premises = self.host_premises(node.scope.part_ref, node.scope.site.guard);
        premises.extend(node.scope.links().filter_map(|link| premise_of_link(link)));
        premises.extend(node.lineage().filter_map(premise_of_node));
        premises
    }

    /// Those of the few constructs that are nearest to it.
    pub fn near_premises(&self, node: &Node<'_, 'a>) -> Vec<Premise<'a>> {
        const NEAR: usize = 32;
        let part_ref = node.scope.part_ref;
        let guards = part_ref.part().guards(node.scope.site.guard).take(NEAR);
        let of_host = guards.filter_map(|guard| self.premise_of_guard(part_ref, guard));
        let of_clauses = node.scope.links().take(NEAR).filter_map(|link| premise_of_link(link));
        of_host
            .chain(of_clauses)
            .chain(node.lineage().take(NEAR).filter_map(premise_of_node))
            .collect()
    }

    /// Whether a premise holds, if that is known.
    pub(super) fn holds(&self, premise: &Premise<'a>) -> Option<bool> {
        let test = premise.test.unwrapped();
        let key = ((identity(premise.scope.site), test.id()), premise.demand);
        if let Some(known) = self.reaches.borrow().premises.get(&key) {
            return *known;
        }
        let holds = match (premise.demand, &test.kind, self.value(test, &premise.scope)) {
            (Demand::Truth(expected), _, Ok(value)) => {
                value.truth().ok().map(|truth| truth == expected)
            }
            (Demand::Items(expected), _, Ok(value)) => Some(value.is_empty() != expected),
            // One constant operand can settle `and` and `or`, whichever side it is on.
            (Demand::Truth(expected), Kind::Binary(binary), Err(_))
                if binary.operator == if expected { Operator::And } else { Operator::Or } =>
            {
                let fails = |test| {
                    let part =
                        Premise { test, scope: premise.scope.clone(), demand: premise.demand };
                    limits::recurse(|| self.holds(&part)) == Some(false)
                };
                (fails(&binary.right) || fails(&binary.left)).then_some(false)
            }
            _ => None,
        };
        self.reaches.borrow_mut().premises.insert(key, holds);
        holds
    }

    /// Whether an expression, or a variable in it, asks the processor what it supports.
    fn tests_features(&self, expr: &'a Expr, scope: &Scope<'a>) -> bool {
        let key = (identity(scope.site), expr.id());
        if let Some(known) = self.reaches.borrow().feature_tests.get(&key) {
            return *known;
        }
        let asks = |expr: &Expr| {
            let function = expr.as_call().and_then(|call| library::find(ns::FN, call.name.local()));
            function.is_some_and(|it| it.has(Properties::ASKS_PROCESSOR))
        };
        let mut tests = match expr.kind {
            Kind::Variable(_) => self.definition(expr, scope).0.any(asks),
            _ => asks(expr),
        };
        expr.each_child(|child| {
            tests = tests || limits::recurse(|| self.tests_features(child, scope))
        });
        self.reaches.borrow_mut().feature_tests.insert(key, tests);
        tests
    }

    fn reach_under(&self, premise: Option<Premise<'a>>) -> Reach {
        let Some(premise) = premise else { return Reach::default() };
        Reach {
            is_dead: self.holds(&premise) == Some(false),
            is_feature_tested: self.tests_features(premise.test, &premise.scope),
            is_in_branch: matches!(premise.demand, Demand::Truth(_)),
            is_in_try: false,
        }
    }

    fn reach_of_guard(&self, part_ref: PartRef<'a>, id: Option<GuardId>) -> Reach {
        let Some(guard) = part_ref.part().guards(id).next() else { return Reach::default() };
        if let Some(known) = self.reaches.borrow().guards.get(&identity(guard)) {
            return *known;
        }
        let outer = limits::recurse(|| self.reach_of_guard(part_ref, guard.outer));
        let mut reach = outer.and(self.reach_under(self.premise_of_guard(part_ref, guard)));
        reach.is_in_try |= matches!(guard.kind, GuardKind::Try(_));
        self.reaches.borrow_mut().guards.insert(identity(guard), reach);
        reach
    }

    fn reach_of_links(&self, scope: &Scope<'a>) -> Reach {
        let Some(link) = scope.links().next() else { return Reach::default() };
        if let Some((_, known)) = self.reaches.borrow().links.get(&identity(&**link)) {
            return *known;
        }
        let outer = limits::recurse(|| self.reach_of_links(&link.outer));
        let reach = outer.and(self.reach_under(premise_of_link(link)));
        self.reaches.borrow_mut().links.insert(identity(&**link), (link.clone(), reach));
        reach
    }

    fn reach_of_node(&self, node: &Node<'_, 'a>) -> Reach {
        let Some(outer) = node.parent else {
            return self.reach_of_guard(node.scope.part_ref, node.scope.site.guard);
        };
        let key = (identity(node.scope.site), node.expr.id());
        if let Some(known) = self.reaches.borrow().nodes.get(&key) {
            return *known;
        }
        let around = limits::recurse(|| self.reach_of_node(outer));
        let mut reach = around.and(self.reach_under(premise_of_node(node)));
        let is = |part: &Expr| std::ptr::eq(part, node.expr);
        match &outer.expr.kind {
            Kind::Switch(switch) => {
                let chosen = || self.constant_case(switch, outer.scope);
                reach.is_dead |= !is(&switch.operand) && chosen().is_ok_and(|case| !is(&case.body));
                reach.is_in_branch = true;
            }
            Kind::Try(attempt) if is(&attempt.body) => reach.is_in_try = true,
            Kind::Try(attempt) => reach.is_dead |= self.value(&attempt.body, outer.scope).is_ok(),
            _ => {}
        }
        self.reaches.borrow_mut().nodes.insert(key, reach);
        reach
    }

    pub fn reach(&self, node: &Node<'_, 'a>) -> Reach {
        self.reach_of_node(node).and(self.reach_of_links(node.scope))
    }

    pub(super) fn host_catches(part_ref: PartRef, guard: Option<GuardId>, code: Code) -> bool {
        part_ref.part().guards(guard).any(|guard| match &guard.kind {
            GuardKind::Try(codes) => codes.iter().any(|caught| code.is_caught_as(caught)),
            _ => false,
        })
    }

    /// Whether a `try` around an expression catches an error with this code.
    pub fn is_caught(&self, node: &Node<'_, 'a>, code: Code) -> bool {
        let is_caught_by_parent = |inner: &Node<'_, 'a>| match inner.parent {
            Some(Node { expr: Expr { kind: Kind::Try(attempt), .. }, scope, .. }) => {
                std::ptr::eq(&attempt.body, inner.expr)
                    && attempt.catches.iter().any(|catch| scope.catches(catch, code))
            }
            _ => false,
        };
        self.reach_of_node(node).is_in_try
            && (Semantics::host_catches(node.scope.part_ref, node.scope.site.guard, code)
                || node.lineage().any(is_caught_by_parent))
    }
}
