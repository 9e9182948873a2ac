//! Finds the comparisons that decide a test.
//!
//! A test with `or` can be met in several ways, of which most are for other documents. The one that
//! applies is the one that needs the smallest change to the document.

use std::cell::{OnceCell, RefCell};
use std::cmp::Reverse;
use std::rc::Rc;

use numpic_base::limits;
use numpic_base::syntax::{Binary, Expr, Flwor, Kind, Operator, Quantifier};
use numpic_base::value::Comparison;
use numpic_eval::{FunctionResult, Item, Sequence, Spot};
use numpic_model::document::NodeRef;

use super::dates::{self, Dated};
use super::inspector::{Inspector, beside};
use super::solving::solve;
use super::terms::{Source, Term, all_terms};

/// What each kind of change to a document costs. An amount that differs from a calculation is the
/// most likely fault. A comparison with a constant, as in `due <= 0 or date`, is more often a guard.
mod cost {
    pub const CORRECT_AN_AMOUNT: usize = 2;
    pub const ADD_A_NODE: usize = 3;
    pub const SUPPLY_AN_OPERAND: usize = 5;
    pub const MEET_A_CONSTANT: usize = 6;
    pub const OTHER: usize = 8;
}

pub(super) enum Operands<'a> {
    Numbers([Vec<Term<'a>>; 2]),
    Dates([Dated; 2]),
}

/// A comparison of numbers or dates.
pub(super) struct Compared<'a> {
    pub spot: Spot<'a>,
    /// The truth that it has to have, and how its sides then compare.
    pub wanted: bool,
    pub relation: Comparison,
    pub is_met: bool,
    pub operands: Operands<'a>,
}

/// One way to meet a test: all its conditions have to hold.
#[derive(Default)]
pub(super) struct Way<'a> {
    pub comparisons: Vec<Compared<'a>>,
    /// The other conditions that are not met, each with the truth that it has to have.
    pub obstacles: Vec<(Spot<'a>, bool)>,
    cost: usize,
    /// The nodes in the calculations that do not add up. Of two ways that cost the same, the one
    /// that reads more of the document is the one that is meant for it.
    nodes: usize,
}

impl<'a> Way<'a> {
    fn and(mut self, other: Way<'a>) -> Way<'a> {
        self.comparisons.extend(other.comparisons);
        self.obstacles.extend(other.obstacles);
        Way { cost: self.cost + other.cost, nodes: self.nodes + other.nodes, ..self }
    }

    fn easiest(all: impl IntoIterator<Item = Way<'a>>) -> Option<Way<'a>> {
        all.into_iter().min_by_key(|way| (way.cost, Reverse(way.nodes)))
    }
}

struct Search<'s, 'e, 'a> {
    inspector: &'s Inspector<'e, 'a>,
    /// The node that each comparison with a calculation is about.
    subjects: RefCell<Vec<NodeRef>>,
    /// A test with a tolerance often has the same long sum twice, once for each bound.
    sides: RefCell<Vec<Rc<Side<'a>>>>,
}

/// An operand of a comparison.
struct Side<'a> {
    spot: Spot<'a>,
    value: Sequence<'a>,
    terms: OnceCell<Option<Vec<Term<'a>>>>,
}

/// The easiest way to give a test a truth, and the node that several of its comparisons are about.
pub(super) fn easiest_way<'a>(
    inspector: &Inspector<'_, 'a>,
    test: &Spot<'a>,
    wanted: bool,
) -> (Way<'a>, Option<NodeRef>) {
    let search = Search { inspector, subjects: RefCell::default(), sides: RefCell::default() };
    let (way, all) = (search.way(&beside(test, test.expr), wanted), search.subjects.take());
    let count = |node: &NodeRef| all.iter().filter(|other| *other == node).count();
    let usual = all.iter().min_by_key(|node| Reverse(count(node)));
    (way, usual.filter(|node| count(node) > 1).cloned())
}

pub(super) fn is_path(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Path(_) | Kind::Step(_) | Kind::Filter(..))
}

impl<'a> Search<'_, '_, 'a> {
    fn way(&self, spot: &Spot<'a>, wanted: bool) -> Way<'a> {
        let inner = self.inspector.visit().then(|| limits::recurse(|| self.through(spot, wanted)));
        inner.flatten().unwrap_or_else(|| self.as_a_whole(spot, wanted))
    }

    /// For a condition that is not taken apart.
    fn as_a_whole(&self, spot: &Spot<'a>, wanted: bool) -> Way<'a> {
        if self.inspector.is_exhausted() || self.inspector.truth(spot) == Some(wanted) {
            return Way::default();
        }
        let cost = if wanted && is_path(spot.expr) { cost::ADD_A_NODE } else { cost::OTHER };
        Way { obstacles: vec![(spot.clone(), wanted)], cost, ..Way::default() }
    }

    /// `true()` or `false()`.
    fn literal(&self, spot: &Spot<'a>) -> Option<bool> {
        self.inspector.standard_call(spot)?.0.parse().ok()
    }

    /// The way through the parts of a condition, if it has any.
    fn through(&self, spot: &Spot<'a>, wanted: bool) -> Option<Way<'a>> {
        let inspector = self.inspector;
        match &spot.expr.kind {
            Kind::Binary(binary) if matches!(binary.operator, Operator::And | Operator::Or) => {
                let [left, right] =
                    [&binary.left, &binary.right].map(|it| self.way(&beside(spot, it), wanted));
                match (binary.operator == Operator::And) == wanted {
                    true => Some(left.and(right)),
                    false => Way::easiest([left, right]),
                }
            }
            Kind::Binary(binary) if binary.operator.comparison().is_some() => {
                self.comparison(spot, binary, wanted)
            }
            Kind::Flwor(flwor) if flwor.quantifier.is_some() => {
                self.quantified(spot, flwor, wanted)
            }
            Kind::If(parts) => {
                let (definition, last_test) =
                    (inspector.definition(spot)?, beside(spot, &parts[0]));
                self.branch(FunctionResult { definition, last_test: Some(last_test) }, wanted)
            }
            Kind::Call(_) => self.call(spot, wanted),
            _ => match inspector.inner(spot) {
                Some(inner) => Some(self.way(&inner, wanted)),
                None => self.filtered(spot, wanted),
            },
        }
    }

    fn call(&self, spot: &Spot<'a>, wanted: bool) -> Option<Way<'a>> {
        let inspector = self.inspector;
        if let Some(operand) = inspector.argument_of(spot, &["not", "boolean"]) {
            return Some(
                self.way(&operand, wanted == (spot.expr.as_call()?.name.local() != "not")),
            );
        }
        if let Some(items) = inspector.argument_of(spot, &["exists", "empty"]) {
            let exists = wanted == (spot.expr.as_call()?.name.local() == "exists");
            if inspector.truth(spot) == Some(wanted) {
                return Some(Way::default());
            } else if !exists {
                return self.filtered(&items, false);
            }
            let obstacle = if is_path(items.expr) { (items, true) } else { (spot.clone(), wanted) };
            return Some(Way {
                obstacles: vec![obstacle],
                cost: cost::ADD_A_NODE,
                ..Way::default()
            });
        }
        self.branch(inspector.result_of(spot)?, wanted)
    }

    /// A branch that only says `true()` or `false()` is decided by the test that leads to it.
    fn branch(&self, result: FunctionResult<'a>, wanted: bool) -> Option<Way<'a>> {
        let branch = beside(&result.definition, result.definition.expr);
        match result.last_test {
            Some(test) if self.literal(&branch) == Some(!wanted) => {
                Some(self.way(&beside(&test, test.expr), !self.inspector.truth(&test)?))
            }
            _ => Some(self.way(&branch, wanted)),
        }
    }

    /// For a path whose last predicate is the real test, as in a report of `line[price < 0]`. A
    /// path that has to find a node is followed only if just one node could be meant.
    fn filtered(&self, path: &Spot<'a>, wanted: bool) -> Option<Way<'a>> {
        let (inspector, tests) = (self.inspector, self.inspector.last_predicate(path)?);
        let test = match &tests[..] {
            [only] => only,
            _ if wanted => return None,
            _ => tests.iter().find(|test| inspector.truth(test) == Some(true))?,
        };
        let way = self.way(test, wanted);
        let is_decisive = inspector.truth(path) != Some(wanted) && way.obstacles.is_empty();
        // To look for a node by a constant is to select it, and not to check it.
        (is_decisive && way.cost > 0 && (!wanted || way.cost == cost::CORRECT_AN_AMOUNT))
            .then_some(way)
    }

    fn quantified(&self, spot: &Spot<'a>, flwor: &'a Flwor, wanted: bool) -> Option<Way<'a>> {
        const TUPLES: usize = 8;
        let bodies = self.inspector.bodies(flwor, &spot.scope)?;
        if let [only] = &bodies[..] {
            return Some(self.way(only, wanted));
        } else if self.inspector.truth(spot) == Some(wanted) {
            return Some(Way::default());
        } else if (flwor.quantifier == Some(Quantifier::Every)) == wanted {
            let failing = bodies.iter().find(|it| self.inspector.truth(it) != Some(wanted))?;
            return Some(self.way(failing, wanted));
        }
        Way::easiest(bodies.iter().take(TUPLES).map(|body| self.way(body, wanted)))
    }

    /// Evaluates an operand, unless the same one has been evaluated before.
    fn side(&self, spot: &Spot<'a>) -> Option<Rc<Side<'a>>> {
        let text = |it: &Spot<'a>| it.scope.text(it.expr.span);
        let is_same = |known: &&Rc<Side<'a>>| {
            known.spot.scope.is_same(&spot.scope) && text(&known.spot) == text(spot)
        };
        if let Some(known) = self.sides.borrow().iter().find(is_same) {
            return Some(known.clone());
        }
        let value = self.inspector.value(spot)?;
        let side = Rc::new(Side { spot: spot.clone(), value, terms: OnceCell::new() });
        self.sides.borrow_mut().push(side.clone());
        Some(side)
    }

    fn terms(&self, side: &Side<'a>) -> Option<Vec<Term<'a>>> {
        side.terms.get_or_init(|| self.inspector.side(&side.spot, &side.value)).clone()
    }

    fn comparison(&self, spot: &Spot<'a>, binary: &'a Binary, wanted: bool) -> Option<Way<'a>> {
        let (inspector, written) = (self.inspector, binary.operator.comparison()?);
        let sides = [&binary.left, &binary.right].map(|side| beside(spot, side));
        let (left, right) = (self.side(&sides[0])?, self.side(&sides[1])?);
        let values = [left.value.clone(), right.value.clone()];
        let relation = if wanted { written } else { written.negated() };
        if let (Some(truth), Some(_)) = (self.literal(&sides[1]), values[0].single()) {
            let is_equal = relation == Comparison::Equal;
            return (!relation.is_ordering()).then(|| self.way(&sides[0], truth == is_equal));
        } else if values.iter().any(|value| value.len() > 1) {
            return None;
        }
        let is_number = |item: &Item| item.as_atomic().is_some_and(|it| it.as_number().is_some());
        let is_lost_number = |index: usize| {
            let Spot { expr, scope } = inspector.innermost(&sides[index]);
            inspector.evaluator.operation(expr, &scope).is_some()
        };
        let is_numeric = (written.is_ordering() && spot.scope.language.is_v1())
            || (0..2).any(|it| values[it].first().map_or_else(|| is_lost_number(it), is_number));
        let operands = match dates::operands(inspector, &sides, &values, is_numeric) {
            Some(dates) => Operands::Dates(dates),
            None if is_numeric => Operands::Numbers([self.terms(&left)?, self.terms(&right)?]),
            None => return None,
        };
        let is_met = inspector.compares(written, values, &spot.scope)? == wanted;
        let (cost, nodes) = self.weigh(&operands, relation);
        let comparisons = vec![Compared { spot: spot.clone(), wanted, relation, is_met, operands }];
        let (cost, nodes) = if is_met { (0, 0) } else { (cost, nodes) };
        Some(Way { comparisons, obstacles: Vec::new(), cost, nodes })
    }

    /// What it costs to meet a comparison, and the nodes that count for it.
    fn weigh(&self, operands: &Operands<'a>, relation: Comparison) -> (usize, usize) {
        let Operands::Numbers(sides) = operands else { return (cost::CORRECT_AN_AMOUNT, 0) };
        let terms = || sides.iter().flat_map(|side| all_terms(side));
        if sides.iter().flatten().filter(|term| !term.is_constant()).count() < 2 {
            return (cost::MEET_A_CONSTANT, 0);
        }
        let requirement = solve(sides, relation, None);
        self.subjects.borrow_mut().extend(requirement.and_then(|it| it.node().cloned()));
        if terms().any(|term| matches!(term.source, Source::Absent(_))) {
            return (cost::SUPPLY_AN_OPERAND, 0);
        }
        (cost::CORRECT_AN_AMOUNT, terms().map(|term| term.own_nodes().len()).sum())
    }
}
