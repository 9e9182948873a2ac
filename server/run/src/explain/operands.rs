//! Which operands explain each kind of expression.

use numpic_base::syntax::{Binary, Call, Clause, Expr, Flwor, Kind, Operator, Quantifier};
use numpic_base::text::{counted, quoted, trim};
use numpic_base::value::{Arithmetic, Atomic, Number, Outcome};
use numpic_eval::library::Properties;
use numpic_eval::{Callee, Item, Scope, Sequence};

use super::label::{fitting, label};
use super::values::{FEW, listed};
use super::{Explainer, Row, Source};
use crate::Role;

/// Whether it says all about itself.
fn is_literal(expr: &Expr) -> bool {
    numpic_base::limits::recurse(|| match &expr.kind {
        Kind::Number(_) | Kind::String(_) => true,
        Kind::Unary { operand, .. } => is_literal(operand),
        Kind::Sequence(parts) => parts.iter().all(is_literal),
        Kind::Call(call) => {
            call.arguments.is_empty() && matches!(call.name.local(), "true" | "false")
        }
        _ => false,
    })
}

/// The operands of a chain such as `a + b - c`, first to last.
fn chain(binary: &Binary) -> Vec<&Expr> {
    let family = |operator| match operator {
        Operator::Arithmetic(Arithmetic::Subtract) => Operator::Arithmetic(Arithmetic::Add),
        other => other,
    };
    let (mut operands, mut link) = (vec![&binary.right], binary);
    while let Kind::Binary(inner) = &link.left.kind
        && family(inner.operator) == family(binary.operator)
    {
        operands.push(&inner.right);
        link = inner;
    }
    operands.push(&link.left);
    operands.reverse();
    operands
}

/// The label of a row. Conditions that are too long for one are only counted, since each gets a row
/// of its own.
pub(super) fn heading(expr: &Expr, scope: &Scope) -> String {
    let (how_many, binary) = match expr.as_binary() {
        Some(binary) if binary.operator == Operator::And => ("all", binary),
        Some(binary) if binary.operator == Operator::Or => ("one", binary),
        _ => return label(expr, scope),
    };
    fitting(expr, scope)
        .unwrap_or_else(|_| format!("{how_many} of {} conditions", chain(binary).len()))
}

fn source(label: &str, items: &[Item], value: &str) -> Source {
    let oddness = |item: &Item| {
        let text =
            item.as_node().map(|node| node.text()).or(item.as_atomic().and_then(|it| it.as_text()));
        match text.map(|text| Number::parse_float::<f64>(trim(text))) {
            Some(Some(0.0)) => 1,
            Some(Some(number)) if number.is_finite() => 0,
            Some(_) => 2,
            None => 0,
        }
    };
    let (clause, oddness) = match items.iter().map(oddness).max() {
        Some(oddness) => (format!("{} is {value}", quoted(label)), oddness),
        None => (format!("{} is absent", quoted(label)), 2),
    };
    let role = if items.is_empty() { Role::DeadEnd } else { Role::Read };
    let is_blank =
        items.iter().all(|item| item.as_node().is_some_and(|it| trim(it.text()).is_empty()));
    let is_word = items.iter().all(|item| {
        item.as_node().is_some_and(|it| trim(it.text()).starts_with(char::is_alphabetic))
    });
    Source { clause, oddness, role, is_blank, is_word }
}

impl Row {
    /// Takes in the one row that it is made from, which then needs no line of its own.
    fn absorb(&mut self, inner: Row) {
        if self.note.is_empty() || inner.value == "()" {
            self.note = inner.note;
        }
        self.loss = inner.loss;
        self.is_calculation |= inner.is_calculation;
        (self.places, self.children, self.source) = (inner.places, inner.children, inner.source);
    }
}

impl<'a> Explainer<'_, 'a> {
    fn add_each(
        &mut self,
        row: &mut Row,
        operands: impl IntoIterator<Item = &'a Expr>,
        scope: &Scope<'a>,
    ) {
        const MOST: usize = 12;
        let all: Vec<&Expr> = operands.into_iter().filter(|operand| !is_literal(operand)).collect();
        row.children.extend(all.iter().take(MOST).map(|operand| self.row(operand, scope)));
        if all.len() > MOST {
            row.children
                .push(Row {
                    label: format!("… and {} more", all.len() - MOST), ..Row::default()
                });
        }
    }

    pub(super) fn add_operands(
        &mut self,
        row: &mut Row,
        value: &Outcome<Sequence<'a>>,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) {
        match &expr.kind {
            Kind::Binary(binary) => match binary.operator {
                Operator::And | Operator::Or => self.add_conditions(row, binary, scope),
                Operator::SimpleMap => {
                    self.add_for_items(row, self.value(&binary.left, scope), &binary.right, scope)
                }
                Operator::Pipeline => self.add_each(row, [&binary.left], scope),
                Operator::Arithmetic(_) | Operator::Concat | Operator::NodeSet(_) => {
                    self.add_each(row, chain(binary), scope)
                }
                _ => self.add_each(row, [&binary.left, &binary.right], scope),
            },
            Kind::Call(call) => self.add_arguments(row, call, scope),
            Kind::Unary { operand, .. } => self.add_argument(row, operand, ", ", scope),
            Kind::TypeOperation(operation) => {
                self.add_argument(row, &operation.operand, ", ", scope)
            }
            Kind::Sequence(parts) => self.add_each(row, parts, scope),
            Kind::If(parts) => {
                let holds = self.value(&parts[0], scope).and_then(|value| value.truth());
                let branch = holds.ok().map(|holds| &parts[if holds { 1 } else { 2 }]);
                self.add_each(row, [&parts[0]].into_iter().chain(branch), scope);
            }
            Kind::Flwor(flwor) => self.add_tuples(row, flwor, scope),
            Kind::Variable(name) => {
                match self.evaluator.again(|| self.evaluator.defining(name, scope)).0 {
                    Some(spot) if is_literal(spot.expr) => {}
                    Some(spot) if self.shown.insert(spot.key()) => {
                        let inner = self.row(spot.expr, &spot.scope);
                        if inner.source.is_some() {
                            row.absorb(inner)
                        } else {
                            row.children.push(inner)
                        }
                    }
                    Some(_) => {}
                    None => self.add_source(row, value),
                }
            }
            Kind::Path(steps) => self.add_path(row, value, steps, scope),
            Kind::Step(_) | Kind::Filter(..) => {
                self.add_path(row, value, std::slice::from_ref(expr), scope)
            }
            Kind::ContextItem => self.add_source(row, value),
            _ => {}
        }
    }

    fn add_source(&self, row: &mut Row, value: &Outcome<Sequence<'a>>) {
        let Ok(items) = value else { return };
        let mut found = source(&row.label, items, &row.value);
        // Of many values, the one that is no number is the one to show.
        if let (2, 2..) = (found.oddness, items.len())
            && let Some(odd) =
                items.iter().find(|it| source("", std::slice::from_ref(it), "").oddness == 2)
        {
            let text = super::values::item_text(odd, numpic_base::value::Processor::W3c);
            found.clause =
                format!("{} has {text} among {} values", quoted(&row.label), items.len());
            let place = odd.as_node().and_then(|node| node.place());
            let is_numeric =
                items.iter().any(|it| source("", std::slice::from_ref(it), "").oddness < 2);
            if let (Some(place), true) = (place, is_numeric) {
                row.places.retain(|other| *other != place);
                row.places.insert(0, place);
            }
        }
        row.source = Some(found);
    }

    /// Only the conditions that decide are taken apart.
    fn add_conditions(&mut self, row: &mut Row, binary: &'a Binary, scope: &Scope<'a>) {
        let (all, stops_at) = (chain(binary), binary.operator == Operator::Or);
        let decisive = all.iter().position(|one| {
            self.value(one, scope).and_then(|value| value.truth()).ok() != Some(!stops_at)
        });
        let Some(last) = decisive else { return self.add_each(row, all, scope) };
        if last > FEW {
            let label = format!("… {} before it", counted(last, "condition"));
            row.children.push(Row { label, value: (!stops_at).to_string(), ..Row::default() });
        } else {
            row.children.extend(all[..last].iter().map(|one| self.bare(one, scope).0));
        }
        row.children.push(self.row(all[last], scope));
    }

    fn add_arguments(&mut self, row: &mut Row, call: &'a Call, scope: &Scope<'a>) {
        let all = || call.arguments.iter().map(|argument| &argument.value);
        let given: Vec<&Expr> = all().filter(|argument| !is_literal(argument)).collect();
        let is_standard = !matches!(self.evaluator.callee_of(call, scope), Callee::User(..));
        match given[..] {
            [only] if is_standard => self.add_argument(
                row,
                only,
                if call.name.local() == "sum" { " + " } else { ", " },
                scope,
            ),
            [] if call.arguments.is_empty()
                && self.evaluator.call_has(call, scope, Properties::READS_TEXT) =>
            {
                let focus =
                    self.evaluator.focus(scope).map(|(value, ..)| value).unwrap_or_default();
                let mut inner = Row { label: ".".into(), ..Row::default() };
                super::values::describe(&mut inner, &focus, self.evaluator.processor(scope));
                self.add_source(&mut inner, &Ok(focus));
                row.children.push(inner);
            }
            _ => self.add_each(row, given, scope),
        }
    }

    /// An operation on a path shares its line with the path.
    fn add_argument(
        &mut self,
        row: &mut Row,
        argument: &'a Expr,
        separator: &str,
        scope: &Scope<'a>,
    ) {
        let inner = self.row(argument, scope);
        let (Some(_), Ok(items)) = (&inner.source, self.value(argument, scope)) else {
            return row.children.push(inner);
        };
        let number = |text: &str| text.parse::<f64>().ok();
        let is_same = inner.value == row.value
            || number(&inner.value).is_some_and(|it| Some(it) == number(&row.value));
        let from = match &*items {
            _ if is_same || items.is_empty() => None,
            [Item::Atomic(Atomic::Boolean(_))] => None,
            [_] => Some(format!("from {}", inner.value)),
            _ => Some(listed(&items, separator, self.evaluator.processor(scope))),
        };
        let own = std::mem::take(&mut row.note);
        row.absorb(inner);
        let notes = from
            .into_iter()
            .chain([std::mem::take(&mut row.note), own])
            .filter(|it| !it.is_empty());
        row.note = notes.collect::<Vec<_>>().join("; ");
    }

    /// For an expression that is evaluated on each of some items.
    fn add_for_items(
        &mut self,
        row: &mut Row,
        items: Outcome<Sequence<'a>>,
        expr: &'a Expr,
        scope: &Scope<'a>,
    ) {
        let items = items.unwrap_or_default();
        let on = |index: usize| scope.on_item(&items[index], index, items.len());
        // One that fails or is no number says more than the first ones.
        let is_odd = |index: &usize| {
            self.value(expr, &on(*index)).map_or(true, |value| {
                value.iter().filter_map(Item::as_atomic).any(|it| it.is_non_finite())
            })
        };
        let odd = (0..items.len().min(10_000)).find(is_odd);
        let shown: Vec<usize> =
            odd.map_or((0..items.len().min(FEW - 1)).collect(), |odd| vec![odd]);
        let mut rows: Vec<Row> =
            shown.into_iter().map(|index| self.row(expr, &on(index))).collect();
        match rows.len() {
            1 if items.len() == 1 => row.absorb(rows.remove(0)),
            2.. if rows
                .iter()
                .all(|it| it.children.is_empty() && it.source.is_some() && it.value != "()") =>
            {
                row.places = rows.into_iter().flat_map(|it| it.places).collect();
                row.source = Some(Source {
                    clause: format!("{} is {}", quoted(&row.label), row.value),
                    oddness: 0,
                    role: Role::Read,
                    is_blank: false,
                    is_word: false,
                });
            }
            _ => row.children = rows,
        }
    }

    fn add_path(
        &mut self,
        row: &mut Row,
        value: &Outcome<Sequence<'a>>,
        steps: &'a [Expr],
        scope: &Scope<'a>,
    ) {
        if let [before @ .., last] = steps
            && !before.is_empty()
            && last.as_filtered_step().is_none()
            && let Ok(nodes) = self.evaluator.again(|| self.evaluator.path(before, scope)).0
            && !nodes.is_empty()
        {
            return self.add_for_items(row, Ok(nodes), last, scope);
        }
        self.add_source(row, value);
        if value.as_ref().is_ok_and(|items| items.is_empty()) {
            self.add_loss(row, steps, scope);
        }
    }

    /// The binding that decides a quantifier, or else the first few.
    fn add_tuples(&mut self, row: &mut Row, flwor: &'a Flwor, scope: &Scope<'a>) {
        let (evaluator, mut tuples) = (self.evaluator, Vec::new());
        let mut each = |inner: &Scope<'a>| {
            let value = evaluator.evaluate(&flwor.body, inner);
            let decides = match flwor.quantifier {
                Some(quantifier) => {
                    value.and_then(|it| it.truth()).ok() != Some(quantifier == Quantifier::Every)
                }
                None => value.is_err(),
            };
            if decides {
                tuples.clear();
            }
            if tuples.len() < FEW - 1 {
                tuples.push(inner.clone());
            }
            Ok(!decides)
        };
        evaluator.again(|| evaluator.each_tuple(&flwor.clauses, scope, &mut each)).0.ok();
        if let (None, Some(Clause::For { value, .. })) = (tuples.first(), flwor.clauses.first()) {
            return self.add_each(row, [value], scope);
        }
        for inner in &tuples {
            for clause in &flwor.clauses {
                if let Clause::For { variable, .. } = clause {
                    let mut bound =
                        Row { label: format!("with ${}", variable.name.text), ..Row::default() };
                    let value =
                        evaluator.again(|| evaluator.variable_value(&variable.name, inner)).0;
                    super::values::describe(
                        &mut bound,
                        &value.unwrap_or_default(),
                        evaluator.processor(scope),
                    );
                    row.children.push(bound);
                }
            }
            self.add_each(row, [&flwor.body], inner);
        }
    }
}
