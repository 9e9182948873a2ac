//! Which code has to do with the [`Goal`] of a run. The run may skip the rest.
//!
//! Variables, templates and modes are told apart by their local names alone, so more is kept
//! than has to be.

use std::path::Path;

use foldhash::{HashMap, HashSet};
use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::text::Span;
use numpic_base::value::Arithmetic;
use numpic_model::host::ns;
use numpic_model::project::Location;

use super::library::{self, Properties};
use super::{Callee, Evaluator, Node, Scope, walk};

/// What a run is interested in.
#[derive(Clone, Copy)]
pub enum Goal<'g> {
    /// The faults of all numeric expressions.
    Numbers,
    /// All that may go otherwise when the expressions at these places are edited.
    Edits(&'g [Location]),
}

/// What code may refer to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol<'a> {
    Variable(&'a str),
    Function(&'a str),
    Template(&'a str),
    Mode(&'a str),
    /// Any template rule, and one that may be in any mode.
    AnyRule,
    RuleOfAnyMode,
    AnyKey,
    AnyAttributeSet,
}

/// Whether some code has an expression that is a goal, and what it refers to.
#[derive(Clone, Default)]
pub struct Needs<'a> {
    pub is_goal: bool,
    pub symbols: HashSet<Symbol<'a>>,
}

/// The instructions and assertions that lead to no goal, which are called *idle*. Each is given
/// by its identity.
#[derive(Default)]
pub struct SkippedCode {
    pub skipped: HashSet<usize>,
    /// Those that may move the focus to a goal, or that an edit steers, so that nothing inside them is skipped.
    pub whole: HashSet<usize>,
    /// The template rules that lead to a goal only through the nodes below their own.
    pub passing: HashSet<usize>,
}

impl Goal<'_> {
    pub fn is_numbers(self) -> bool {
        matches!(self, Goal::Numbers)
    }

    /// Whether an edit is in the code at a place, or at its edge.
    pub fn is_edited(self, path: &Path, span: Span) -> bool {
        let Goal::Edits(all) = self else { return false };
        all.iter().any(|it| *it.path == *path && it.span.meets(span))
    }
}

impl<'a> Needs<'a> {
    pub fn add(&mut self, other: &Needs<'a>) {
        self.is_goal |= other.is_goal;
        self.symbols.extend(&other.symbols);
    }

    pub fn is_relevant(&self, relevant: &HashSet<Symbol<'a>>) -> bool {
        self.is_goal || !self.symbols.is_disjoint(relevant)
    }
}

/// Adds the symbols whose definitions lead to a goal, or to one of `relevant`.
pub fn spread<'a>(definitions: &[(Symbol<'a>, Needs<'a>)], relevant: &mut HashSet<Symbol<'a>>) {
    let (mut users, mut pending) = (HashMap::<_, Vec<_>>::default(), Vec::new());
    for (symbol, needs) in definitions {
        needs.symbols.iter().for_each(|used| users.entry(*used).or_default().push(*symbol));
        pending.extend(needs.is_relevant(relevant).then_some(*symbol));
    }
    while let Some(symbol) = pending.pop() {
        relevant.insert(symbol);
        pending.extend(users.remove(&symbol).unwrap_or_default());
    }
}

/// The variables that only ever hold a tally.
pub type Tallies<'a> = HashSet<&'a str>;

/// Whether it is a number that no text was read as, and that no division has made.
pub fn is_tally(expr: &Expr, tallies: &Tallies) -> bool {
    numpic_base::limits::recurse(|| match &expr.unwrapped().kind {
        Kind::Number(_) => true,
        Kind::Variable(name) => tallies.contains(name.local()),
        Kind::Call(call) => {
            library::find(ns::FN, call.name.local()).is_some_and(|it| it.has(Properties::COUNTS))
        }
        Kind::Binary(binary) => {
            matches!(binary.operator, Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract))
                && is_tally(&binary.right, tallies)
                && is_tally(&binary.left, tallies)
        }
        _ => false,
    })
}

impl<'a> Evaluator<'a> {
    fn is_numeric(&self, expr: &'a Expr, scope: &Scope<'a>, tallies: &Tallies) -> bool {
        match (&expr.kind, self.operation(expr, scope)) {
            (_, Some(_)) => !is_tally(expr, tallies),
            (Kind::Binary(binary), _) => match binary.operator {
                Operator::General(test) | Operator::Value(test) => {
                    let sides = [&binary.left, &binary.right].map(|it| is_tally(it, tallies));
                    sides != [true; 2] && (test.is_ordering() || sides != [false; 2])
                }
                operator => operator == Operator::Range,
            },
            (Kind::Call(call), _) => {
                let callee = self.callee_of(call, scope);
                matches!(callee, Callee::Builtin(it) if !it.has(Properties::TAKES_POSITIONS))
                    && callee.takes_number_or_date()
            }
            _ => false,
        }
    }

    /// Those of the expression of a site. The caller tells whether that site is edited.
    pub fn needs(&self, scope: &Scope<'a>, goal: Goal, tallies: &Tallies) -> Needs<'a> {
        let mut needs = Needs::default();
        walk(scope, &mut |&Node { expr, scope, .. }| {
            // A function item may be any function.
            needs.is_goal = needs.is_goal
                || matches!(expr.kind, Kind::DynamicCall(..) | Kind::FunctionReference(..))
                || (goal.is_numbers() && self.is_numeric(expr, scope, tallies));
            needs.symbols.extend(match &expr.kind {
                Kind::Variable(name) => Some(Symbol::Variable(name.local())),
                Kind::Call(call) if call.name.local() == "key" => Some(Symbol::AnyKey),
                Kind::Call(call) => match self.callee_of(call, scope) {
                    Callee::Builtin(_) | Callee::Constructor(_) => None,
                    _ => Some(Symbol::Function(call.name.local())),
                },
                _ => None,
            });
            !needs.is_goal
        });
        needs
    }
}
