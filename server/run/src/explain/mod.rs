//! Explains a value as a tree of its operands, by evaluating each of them again.

mod label;
mod loss;
mod operands;
mod surprises;
mod values;

pub(super) use label::label;
pub(super) use loss::why_empty;
pub(super) use values::{number_text, quoted_unless_number};

use foldhash::HashSet;
use numpic_base::syntax::{Expr, Operator};
use numpic_base::value::{Outcome, Stop};
use numpic_eval::{Evaluator, EventKind, Key, Scope, Sequence, Spot};
use numpic_model::document::Place;

use super::Role;

/// An expression with its value.
#[derive(Clone, Default)]
pub struct Row {
    pub label: String,
    pub value: String,
    /// The type, unless the value shows it.
    pub kind: String,
    /// What else there is to know, such as the exact value or why it is empty.
    pub note: String,
    /// Those of the first few nodes that it is read from.
    pub places: Vec<Place>,
    pub children: Vec<Row>,
    /// If it is read from the input: the path, and what that gave.
    source: Option<Source>,
    is_calculation: bool,
    /// For a path that finds nothing: the reason in few words, and the nodes that a predicate has
    /// refused.
    loss: Option<(String, Vec<Place>)>,
}

#[derive(Clone)]
struct Source {
    /// Such as "`price` is 9.90".
    clause: String,
    /// How likely it is the cause of a fault: 2 for what is absent or no number, 1 for a zero.
    oddness: u8,
    role: Role,
    /// Whether it is absent, or has no text.
    is_blank: bool,
    /// Whether it starts with a letter, as `n/a` does, and so is no number in any notation.
    is_word: bool,
}

/// Where a value that is absent or has no text counts as an oddity.
#[derive(Clone, Copy)]
pub(super) enum OddBlanks {
    Everywhere,
    /// In any calculation, such as `rebate * 100`.
    InCalculation,
    /// In a calculation with more than literals, such as `total - rebate`. A word too counts only
    /// there.
    InCalculationWithData,
}

struct Explainer<'e, 'a> {
    evaluator: &'e Evaluator<'a>,
    /// The rows that may still be added.
    left: usize,
    depth: usize,
    /// The definitions of variables that have been shown.
    shown: HashSet<Key>,
}

pub(super) fn explain<'a>(evaluator: &Evaluator<'a>, spot: &Spot<'a>) -> Row {
    const ROWS: usize = 120;
    Explainer { evaluator, left: ROWS, depth: 0, shown: HashSet::default() }
        .row(spot.expr, &spot.scope)
}

impl<'a> Explainer<'_, 'a> {
    fn value(&self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.evaluator.again(|| self.evaluator.evaluate(expr, scope)).0
    }

    /// The row of an expression, without its operands.
    fn bare(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> (Row, Outcome<Sequence<'a>>) {
        self.left = self.left.saturating_sub(1);
        let (evaluator, expr) = (self.evaluator, expr.unwrapped());
        let (value, events) = evaluator.again(|| evaluator.evaluate(expr, scope));
        let is_calculation = expr.as_call().is_some_and(|call| call.name.local() == "sum")
            || expr.as_binary().is_some_and(|it| matches!(it.operator, Operator::Arithmetic(_)));
        let mut row =
            Row { label: operands::heading(expr, scope), is_calculation, ..Row::default() };
        match &value {
            Ok(items) => values::describe(&mut row, items, evaluator.processor(scope)),
            Err(Stop::Error(raised)) => row.value = format!("error {}", raised.code_name()),
            Err(Stop::Unknown(reason)) => {
                (row.value, row.note) = ("unknown".into(), reason.to_string())
            }
        }
        let own = events.iter().filter(|event| event.spot.expr.id() == expr.id());
        let drifted = own.into_iter().find_map(|event| match event.kind {
            EventKind::Drifted { holds, .. } if row.value == holds.to_string() => Some(!holds),
            _ => None,
        });
        (row.exactly(drifted), value)
    }

    fn row(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Row {
        const DEPTH: usize = 24;
        let (mut row, value) = self.bare(expr, scope);
        if self.left > 0 && self.depth < DEPTH {
            if row.note.is_empty() {
                row.note = self.surprise(&row, expr.unwrapped(), scope).unwrap_or_default();
            }
            self.depth += 1;
            self.add_operands(&mut row, &value, expr.unwrapped(), scope);
            self.depth -= 1;
        }
        row
    }
}

impl Row {
    /// Notes what a test gives in exact arithmetic, if that differs.
    pub(super) fn exactly(mut self, holds: Option<bool>) -> Row {
        if let Some(holds) = holds {
            self.note = format!("{holds} in exact arithmetic");
        }
        self
    }

    /// The rows in its tree, with itself.
    pub fn size(&self) -> usize {
        1 + self.children.iter().map(Row::size).sum::<usize>()
    }

    /// Its tree with at most so many rows. The deepest are left out first, and a row that loses its
    /// operands takes their places in the input.
    pub fn pruned(&self, most: usize) -> Row {
        let mut tree = self.clone();
        for _ in most.max(1)..self.size() {
            tree.remove_deepest();
        }
        tree
    }

    fn depth(&self) -> usize {
        self.children.iter().map(|child| 1 + child.depth()).max().unwrap_or(0)
    }

    fn remove_deepest(&mut self) {
        match self.children.iter_mut().max_by_key(|child| child.depth()) {
            Some(child) if !child.children.is_empty() => child.remove_deepest(),
            _ => {
                let lost = self.children.pop().into_iter().flat_map(|child| child.places);
                self.places.extend(lost);
                self.places.sort();
                self.places.dedup();
                self.places.truncate(values::FEW);
            }
        }
    }

    /// The greatest oddness of what it reads from a document.
    fn oddness(&self) -> u8 {
        match &self.source {
            Some(source) if !self.places.is_empty() => source.oddness,
            Some(_) => 0,
            None => self.children.iter().map(Row::oddness).max().unwrap_or(0),
        }
    }

    /// Whether it reads something from a document that is no number. A zero counts only if there is
    /// no such thing, since it is then the likely cause of NaN or infinity.
    pub(super) fn reads_oddity(&self, blanks: OddBlanks) -> bool {
        self.reads_at_least(self.oddness().max(1), blanks)
    }

    fn reads_at_least(&self, oddness: u8, blanks: OddBlanks) -> bool {
        let counts_blank = match blanks {
            OddBlanks::Everywhere => true,
            OddBlanks::InCalculation => self.is_calculation,
            // A literal has no row.
            OddBlanks::InCalculationWithData => self.is_calculation && self.children.len() > 1,
        };
        let inner = if counts_blank { OddBlanks::Everywhere } else { blanks };
        match &self.source {
            Some(source) => {
                let is_blank = source.is_blank
                    || (source.is_word && matches!(blanks, OddBlanks::InCalculationWithData));
                self.oddness() >= oddness && (counts_blank || !is_blank)
            }
            None => self.children.iter().any(|child| child.reads_at_least(oddness, inner)),
        }
    }

    /// What it reads from the input, as a few clauses, and the place that is most likely to blame.
    /// For a value that is undefined, that is one that is absent, no number or zero.
    pub(super) fn blame(&self, is_undefined: bool) -> (Vec<String>, Option<(Place, Role)>) {
        const CLAUSES: usize = 4;
        let (mut sources, mut pending) = (Vec::new(), vec![self]);
        while let Some(row) = pending.pop() {
            match &row.source {
                Some(source) => sources.push((source, row.places.first())),
                None => pending.extend(row.children.iter().rev()),
            }
        }
        sources.sort_by_key(
            |(source, _)| if is_undefined { 2 - source.oddness } else { source.oddness },
        );
        let clauses = indexmap::IndexSet::<_>::from_iter(
            sources.iter().map(|(source, _)| source.clause.clone()),
        );
        (
            clauses.into_iter().take(CLAUSES).collect(),
            sources.iter().find_map(|(source, place)| Some((place.cloned()?, source.role))),
        )
    }
}
