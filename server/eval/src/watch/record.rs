//! The distinct results of each numeric expression.

use indexmap::IndexMap;
use numpic_base::limits;
use numpic_base::syntax::{Binary, Expr, Kind, NodeKind, Operator, TypeOperator};
use numpic_base::value::{AtomicType, Outcome, beyond_limit};
use numpic_model::document::Place;

use super::{Spot, Watch};
use crate::compile::Compiled;
use crate::library::Properties;
use crate::{Answer, Callee, Evaluator, Item, Key, Scope, Sequence};

type Hashed<K, V> = IndexMap<K, V, foldhash::fast::RandomState>;

pub(super) type TypeTest<'a> = Box<dyn Fn(&'a Expr, &Scope<'a>) -> bool + 'a>;

#[derive(Default)]
pub(super) struct Records<'a> {
    all: Hashed<Key, Record<'a>>,
    results: usize,
}

pub struct Record<'a> {
    /// The local name of the function, or the operator.
    pub name: &'a str,
    /// Each with how often it came, and the place of the first context node that gave it.
    pub results: Hashed<Answer, (usize, Option<Place>)>,
    /// The evaluations that gave the first few of those.
    pub spots: Vec<Spot<'a>>,
}

fn is_numeric_or_dated(kind: AtomicType) -> bool {
    kind.is_numeric() || kind.is_dated() || kind.local_name().starts_with('g')
}

/// A function that builds a table has a formatting call too.
fn is_one_text(value: &Sequence) -> bool {
    let is_text = |item: &Item| item.as_node().is_some_and(|node| node.kind() == NodeKind::Text);
    matches!(&**value, [only] if only.as_atomic().is_some() || is_text(only))
}

impl<'a> Evaluator<'a> {
    /// The name of an expression that calculates, converts or formats a number or a date.
    pub fn operation(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<&'a str> {
        match &expr.kind {
            Kind::Binary(binary) => match binary.operator {
                Operator::Arithmetic(operator) => Some(operator.symbol()),
                _ => None,
            },
            Kind::Unary { operand, .. } if matches!(operand.kind, Kind::Number(_)) => None,
            Kind::Unary { negates, .. } => Some(if *negates { "-" } else { "+" }),
            Kind::TypeOperation(operation) if operation.operator == TypeOperator::Cast => {
                let target = scope.expected(&operation.target).atomic()?;
                is_numeric_or_dated(target).then_some("cast as")
            }
            Kind::Call(call) => {
                let is_operation = match self.callee_of(call, scope) {
                    Callee::Builtin(builtin) => {
                        builtin.has(Properties::NUMERIC | Properties::TRACED)
                    }
                    Callee::Constructor(target) => is_numeric_or_dated(target),
                    _ => false,
                };
                let is_partial =
                    call.arguments.iter().any(|one| matches!(one.value.kind, Kind::Placeholder));
                (is_operation && !is_partial).then(|| call.name.local())
            }
            _ => None,
        }
    }

    /// The name of a call of the user's own function that has a formatting call.
    pub fn wrapper(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<&'a str> {
        let Kind::Call(call) = &expr.kind else { return None };
        let Callee::User(part_ref, _) = self.callee_of(call, scope) else { return None };
        part_ref.part().formatting_sites.first().map(|_| call.name.local())
    }

    /// Gives the watch the inferred types, by which it tells whether an empty operand is a number.
    pub fn infer_numbers_with(&self, test: impl Fn(&'a Expr, &Scope<'a>) -> bool + 'a) {
        self.watch().and_then(|watch| watch.has_numeric_type.set(Box::new(test)).ok());
    }

    /// Tells the watch whether a comparison with these operands is one of numbers.
    pub(crate) fn note_compared(
        &self,
        sides: [&Sequence<'a>; 2],
        binary: &'a Binary,
        scope: &Scope<'a>,
    ) {
        let Some(watch) = self.watch().filter(|it| it.options.records || it.options.reads) else {
            return;
        };
        let is_number = |item: &Item| item.as_atomic().is_some_and(|one| one.as_number().is_some());
        let orders = matches!(binary.operator, Operator::General(it) if it.is_ordering());
        let is_meant_as_number = |(value, side): (&Sequence, &'a Expr)| match value.first() {
            Some(first) => is_number(first),
            None => watch.has_numeric_type.get().is_some_and(|test| test(side, scope)),
        };
        let mut operands = sides.into_iter().zip([&binary.left, &binary.right]);
        let is_of_numbers = (orders && scope.language.is_v1()) || operands.any(is_meant_as_number);
        watch.has_compared_numbers.set(is_of_numbers);
        if is_of_numbers {
            self.read_compared(sides);
        }
    }

    pub(super) fn record(
        &self,
        watch: &Watch<'a>,
        &Compiled { expr, operation, .. }: &Compiled<'a>,
        scope: &Scope<'a>,
        is_comparison: bool,
        result: &Outcome<Sequence<'a>>,
    ) -> Outcome<()> {
        const SPOTS: usize = 5;
        let name = match &expr.kind {
            Kind::Binary(binary) if is_comparison => Some(scope.text(binary.operator_span)),
            Kind::Call(_) if watch.options.wrappers && result.as_ref().is_ok_and(is_one_text) => {
                operation.or_else(|| self.wrapper(expr, scope))
            }
            _ => operation,
        };
        let Some(name) = name else { return Ok(()) };
        let (answer, spot) =
            (Answer::of(result, self.processor(scope)), Spot { expr, scope: scope.clone() });
        let Records { all, results } = &mut *watch.records.borrow_mut();
        let blank = || Record { name, results: Hashed::default(), spots: Vec::new() };
        let record = all.entry(spot.key()).or_insert_with(blank);
        if let Some((count, _)) = record.results.get_mut(&answer) {
            *count += 1;
            return self.spend(2);
        }
        *results += 1;
        if *results > limits::RUN_RESULTS {
            return beyond_limit(format!(
                "there are more than {} distinct results",
                limits::RUN_RESULTS
            ));
        }
        record.results.insert(answer, (1, self.context_place(scope)));
        if record.spots.len() < SPOTS {
            record.spots.push(spot);
        }
        self.spend(8)
    }

    /// The place of the context node, if it has one.
    pub fn context_place(&self, scope: &Scope<'a>) -> Option<Place> {
        self.focus(scope).ok()?.0.first()?.as_node()?.place()
    }

    pub fn take_records(&self) -> Vec<Record<'a>> {
        self.watch().map_or(Vec::new(), |watch| watch.records.take().all.into_values().collect())
    }
}
