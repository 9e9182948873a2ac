//! The distinct results of each numeric expression.

use indexmap::IndexMap;
use numpic_base::limits;
use numpic_base::syntax::{Binary, Expr, Kind, NodeKind, Operator, TypeOperator};
use numpic_base::text::trim;
use numpic_base::value::{AtomicType, Number, Outcome, beyond_limit};
use numpic_model::document::Place;
use numpic_model::host::sheet::Instruction;
use numpic_model::project::Location;

use super::helpers::FormatCall;
use super::texts::exact_text;
use super::{Spot, Watch};
use crate::compile::Compiled;
use crate::library::Properties;
use crate::show::{show, text_of};
use crate::{Answer, Callee, Evaluator, Item, Key, Scope, Sequence, identity};

type Hashed<K, V> = IndexMap<K, V, foldhash::fast::RandomState>;

pub(super) type TypeTest<'a> = Box<dyn Fn(&'a Expr, &Scope<'a>) -> bool + 'a>;

#[derive(Default)]
pub(super) struct Records<'a> {
    all: Hashed<Key, Record<'a>>,
    results: usize,
}

pub struct Record<'a> {
    /// The local name of the function, the name of the template, the operator, or `variable`.
    pub name: &'a str,
    /// The start tag, if the results are those of an instruction.
    pub instruction: Option<Location>,
    /// Whether it is a call of the user's own function or template.
    pub is_helper: bool,
    pub results: Hashed<Answer, Tally>,
    /// The evaluations that gave the first few of those. For an instruction, they are of an
    /// expression inside it.
    pub spots: Vec<Spot<'a>>,
}

/// What is known of one distinct result. All but the count is about its first evaluation.
#[derive(Clone)]
pub struct Tally {
    pub count: usize,
    /// The context node.
    pub at: Option<Place>,
    /// For a formatted text: the value that was formatted.
    pub given: Option<String>,
    /// The result in exact arithmetic, if that is written otherwise.
    pub exact: Option<String>,
}

/// The code that has given a result.
pub(super) struct Entry<'a> {
    pub name: &'a str,
    pub instruction: Option<&'a Instruction>,
    pub spot: Option<Spot<'a>>,
    /// The formatting call that has made the result.
    pub format: Option<FormatCall<'a>>,
}

pub(super) fn is_numeric_or_dated(kind: AtomicType) -> bool {
    kind.is_numeric() || kind.is_dated() || kind.local_name().starts_with('g')
}

/// The text of one node or string, if that is no longer than the text of a value.
pub(super) fn short_text<'v>(value: &'v Sequence) -> Option<&'v str> {
    let text = match &**value {
        [Item::Node(node)] => node.text(),
        _ => value.single()?.as_text()?,
    };
    (text.len() <= limits::TEXT_OF_VALUE).then_some(text)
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

    /// `earlier` is the count of formatting calls before the expression was evaluated.
    pub(super) fn record(
        &self,
        watch: &Watch<'a>,
        compiled @ &Compiled { expr, operation, .. }: &Compiled<'a>,
        scope: &Scope<'a>,
        (is_comparison, earlier): (bool, usize),
        result: &Outcome<Sequence<'a>>,
    ) -> Outcome<()> {
        let is_helper = |call| {
            let Callee::User(callee, _) = self.callee_of(call, scope) else { return false };
            watch.is_helper(earlier, || !callee.part().formatting_sites.is_empty())
        };
        let is_whole = || scope.site.expr().is_some_and(|it| it.id() == expr.id());
        let (name, formats) = match (&expr.kind, operation) {
            (Kind::Binary(binary), _) if is_comparison => (scope.text(binary.operator_span), false),
            (_, Some(name)) => (name, compiled.standard_call().is_some_and(|(it, _)| it.formats())),
            (Kind::Call(call), _)
                if compiled.standard_call().is_none()
                    && result.as_ref().is_ok_and(is_one_text)
                    && is_helper(call) =>
            {
                (call.name.local(), true)
            }
            // A text that is looked for may be copied from the input, or put together.
            _ if self.sought().is_some() && is_whole() => ("value", false),
            _ => return Ok(()),
        };
        let spot = Some(Spot { expr, scope: scope.clone() });
        let format = formats.then(|| watch.formatted_since(earlier)).flatten();
        self.keep_result(watch, Entry { name, instruction: None, spot, format }, scope, result)
    }

    /// What is known of a new result.
    fn tally(
        &self,
        format: Option<&FormatCall<'a>>,
        scope: &Scope<'a>,
        result: &Outcome<Sequence<'a>>,
    ) -> Tally {
        let processor = self.processor(scope);
        let of_number = || {
            let value = result.as_ref().ok()?.single()?;
            exact_text(value, processor).filter(|exact| *exact != text_of(value, processor))
        };
        let given = format.map(|FormatCall { given, .. }| match short_text(given) {
            Some(text) if Number::parse_float::<f64>(trim(text)).is_some() => trim(text).into(),
            _ => show(given, processor, 40),
        });
        let exact = format.map_or_else(of_number, |it| it.exact.clone());
        Tally { count: 1, at: self.context_place(scope), given, exact }
    }

    pub(super) fn keep_result(
        &self,
        watch: &Watch<'a>,
        Entry { name, instruction, spot, format }: Entry<'a>,
        scope: &Scope<'a>,
        result: &Outcome<Sequence<'a>>,
    ) -> Outcome<()> {
        const SPOTS: usize = 5;
        let key = instruction.map(|code| (identity(code), 0)).or(spot.as_ref().map(Spot::key));
        let Some(key) = key.filter(|_| self.is_sought(result, scope)) else { return Ok(()) };
        let answer = Answer::of(result, self.processor(scope));
        let Records { all, results } = &mut *watch.records.borrow_mut();
        let record = all.entry(key).or_insert_with(|| Record {
            name,
            instruction: instruction.map(|code| scope.part_ref.location(code.tag)),
            is_helper: format.as_ref().is_some_and(|it| it.spot.key() != key),
            results: Hashed::default(),
            spots: Vec::new(),
        });
        if let Some(tally) = record.results.get_mut(&answer) {
            tally.count += 1;
            return self.spend(2);
        }
        *results += 1;
        if *results > limits::RUN_RESULTS {
            return beyond_limit(format!(
                "there are more than {} distinct results",
                limits::RUN_RESULTS
            ));
        }
        record.results.insert(answer, self.tally(format.as_ref(), scope, result));
        if record.spots.len() < SPOTS {
            record.spots.extend(spot);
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
