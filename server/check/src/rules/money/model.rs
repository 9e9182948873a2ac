//! From an expression to a [`Term`].

use numpic_base::limits;
use numpic_base::syntax::{Clause, Expr, Kind, Operator};
use numpic_base::value::{Arithmetic, AtomicType, Number, decimal};
use numpic_eval::{Cut, Scope};
use numpic_model::project::Location;

use super::term::{Binary, Exact, Term, Unary, power_of_ten};
use crate::rules::words::names_a_count;
use crate::semantics::Semantics;

/// What a slot may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Amount,
    Whole,
}

pub struct Model<'m, 'a> {
    pub semantics: &'m Semantics<'a>,
    /// The expression to mark as the subject.
    subject: Option<&'a Expr>,
    /// How many items each sum has.
    items: usize,
    /// For each slot, the text of its operand, after that of each sum around it with the number of
    /// its item.
    names: Vec<String>,
    pub slots: Vec<Slot>,
    terms: usize,
    /// Where the first term is written.
    pub place: Option<Location>,
}

fn exact(number: &Number) -> Option<Exact> {
    let text = match number.to_f64() {
        double if double.abs() < 1e15 => decimal::to_string(&Number::Double(double).shortest()?),
        _ => return None,
    };
    let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len() as u32);
    Some(Exact::new(text.replace('.', "").parse().ok()?, *power_of_ten(places)?.numer()))
}

impl<'m, 'a> Model<'m, 'a> {
    pub fn new(
        semantics: &'m Semantics<'a>,
        subject: Option<&'a Expr>,
        items: usize,
    ) -> Model<'m, 'a> {
        Model {
            semantics,
            subject,
            items,
            names: Vec::new(),
            slots: Vec::new(),
            terms: 0,
            place: None,
        }
    }

    /// Operands that are written alike share a slot, across all the terms of one model.
    pub fn term(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Option<Term> {
        self.place.get_or_insert_with(|| scope.location(expr.span));
        let term = self.build(expr, scope, "");
        if self.terms > limits::AMOUNT_TERMS {
            self.semantics.note_cut(scope.location(expr.span), Cut::AmountTerms);
        }
        term
    }

    fn input(&mut self, name: String, slot: Slot) -> Term {
        Term::Input(self.names.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.names.push(name);
            self.slots.push(slot);
            self.slots.len() - 1
        }))
    }

    /// `item` tells which item of which sums the expression is for.
    fn build(&mut self, written: &'a Expr, written_in: &Scope<'a>, item: &str) -> Option<Term> {
        self.terms += 1;
        if self.terms > limits::AMOUNT_TERMS {
            return None;
        }
        let (expr, scope) = self.semantics.definition(written, written_in);
        let found = self.semantics.type_of(expr, &scope);
        let term = match self
            .semantics
            .atomic(expr, &scope)
            .as_ref()
            .and_then(|constant| constant.as_number())
        {
            Some(constant) => Term::Constant(exact(constant)?),
            None => {
                limits::recurse(|| self.operation(expr, &scope, item)).unwrap_or_else(|| {
                    let is_whole = found.is(AtomicType::Integer)
                        || names_a_count(written, written_in)
                        || names_a_count(expr, &scope);
                    Some(self.input(
                        format!("{item}{}", scope.text(expr.span)),
                        if is_whole { Slot::Whole } else { Slot::Amount },
                    ))
                })?
            }
        };
        let term = if found.is(AtomicType::Double) || found.is(AtomicType::Untyped) {
            term.under(Unary::ToDouble)
        } else {
            term
        };
        Some(if self.subject.is_some_and(|subject| std::ptr::eq(subject, expr)) {
            term.under(Unary::Subject)
        } else {
            term
        })
    }

    /// `None` is for an operand whose value is simply given, and `Some(None)` for one that has no
    /// model.
    fn operation(&mut self, expr: &'a Expr, scope: &Scope<'a>, item: &str) -> Option<Option<Term>> {
        let semantics = self.semantics;
        if let Some((operand, target @ (AtomicType::Decimal | AtomicType::Double))) =
            semantics.cast_of(expr, scope)
        {
            let is_text = semantics.type_of(operand, scope).is(AtomicType::Untyped);
            return Some(self.build(operand, scope, item).map(|term| match term {
                Term::Unary(Unary::ToDouble, text) if is_text => *text,
                _ if target == AtomicType::Decimal => term.under(Unary::ToDecimal),
                _ => term,
            }));
        }
        Some(match &expr.kind {
            Kind::Unary { negates: true, operand } => {
                self.build(operand, scope, item).map(|term| term.under(Unary::Negate))
            }
            Kind::Unary { operand, .. } => self.build(operand, scope, item),
            Kind::Binary(binary) if binary.operator == Operator::SimpleMap => self.build(
                &binary.right,
                &scope.within(&binary.left),
                &format!("{item}{}", scope.text(binary.left.span)),
            ),
            Kind::Binary(binary) => {
                let operator = match binary.operator {
                    Operator::Arithmetic(Arithmetic::Add) => Binary::Add,
                    Operator::Arithmetic(Arithmetic::Subtract) => Binary::Subtract,
                    Operator::Arithmetic(Arithmetic::Multiply) => Binary::Multiply,
                    Operator::Arithmetic(Arithmetic::Divide) => Binary::Divide,
                    _ => return None,
                };
                let convert = |term: Term| {
                    if scope.language.is_v1() { term.under(Unary::ToDouble) } else { term }
                };
                let (left, right) =
                    (self.build(&binary.left, scope, item), self.build(&binary.right, scope, item));
                left.zip(right).map(|(left, right)| convert(left).with(operator, right))
            }
            Kind::Path(steps) => match steps.as_slice() {
                [.., before, last]
                    if matches!(last.unwrapped().kind, Kind::Binary(_) | Kind::Call(_)) =>
                {
                    self.build(
                        last,
                        &scope.within(before),
                        &format!("{item}{}", scope.text(expr.span)),
                    )
                }
                _ => return None,
            },
            Kind::Flwor(flwor) if flwor.quantifier.is_none() => self.build(
                &flwor.body,
                &flwor
                    .clauses
                    .iter()
                    .fold(scope.clone(), |inner, clause: &Clause| inner.after(clause)),
                item,
            ),
            _ => return self.call(expr, scope, item),
        })
    }

    fn call(&mut self, expr: &'a Expr, scope: &Scope<'a>, item: &str) -> Option<Option<Term>> {
        let names =
            ["sum", "avg", "number", "abs", "floor", "ceiling", "round", "round-half-to-even"];
        let call = self.semantics.call_of(expr, scope, &names)?;
        let operand = &call.arguments.first()?.value;
        let places = || match call.arguments.get(1) {
            Some(precision) => {
                self.semantics.atomic(&precision.value, scope)?.to_string().parse().ok()
            }
            None => Some(0),
        };
        let operator = match call.name.local() {
            "sum" | "avg" => {
                return Some(self.sum(operand, scope, item, call.name.local() == "avg"));
            }
            "number" => Unary::ToDouble,
            "abs" => Unary::Abs,
            "floor" => Unary::Floor,
            "ceiling" => Unary::Ceiling,
            "round" => Unary::Round(places()?),
            _ => Unary::RoundHalfToEven(places()?),
        };
        Some(self.build(operand, scope, item).map(|term| term.under(operator)))
    }

    /// Whether an expression gives one item at most, as `@a` and `a[1]` do.
    fn is_single(&self, expr: &'a Expr, scope: &Scope<'a>) -> bool {
        let (expr, scope) = self.semantics.definition(expr, scope);
        match &expr.kind {
            Kind::Step(step) => step.is_single(),
            Kind::Filter(_, predicate) if matches!(predicate.kind, Kind::Number(_)) => true,
            Kind::Path(steps) => {
                steps.iter().all(|step| limits::recurse(|| self.is_single(step, &scope)))
            }
            _ => !self.semantics.type_of(expr, &scope).occurrence.may_be_many,
        }
    }

    fn sum(
        &mut self,
        items: &'a Expr,
        scope: &Scope<'a>,
        item: &str,
        is_average: bool,
    ) -> Option<Term> {
        let count = if self.is_single(items, scope) { 1 } else { self.items };
        let mut each = (0..count).map(|index| {
            self.build(items, scope, &format!("{item}{}#{index}", scope.text(items.span)))
        });
        let first = each.next()??;
        let total = each.try_fold(first, |total, next| Some(total.with(Binary::Add, next?)))?;
        Some(if is_average {
            total.with(Binary::Divide, Term::Constant((count as i128).into()))
        } else {
            total
        })
    }
}
