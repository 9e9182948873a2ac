//! Errors that a processor never meets, because it stops once it has enough.
//!
//! A run works out whole sequences. Only after an error does it ask which items came before that
//! error, and whether those would have been enough. If so, it goes on with them and has a gap,
//! because a processor is free to read further.

use numpic_base::limits;
use numpic_base::syntax::{Binary, Clause, Expr, Flwor, Kind, Operator, Quantifier};
use numpic_base::value::{Outcome, Stop};
use numpic_model::document::{NodeRef, in_document_order};

use crate::compile::{AxisStep, Lazy, Op, PathStep, Predicate, ResolvedCall};
use crate::library::Properties;
use crate::{Callee, Evaluator, Item, Scope, Sequence};

/// The items that an expression gives before its first error, and whether it has none.
type Start<'a> = (Vec<Item<'a>>, bool);

/// Joins the starts of some parts, up to the first part that is not whole.
fn in_a_row<'a>(parts: impl Iterator<Item = Start<'a>>, is_whole: bool) -> Start<'a> {
    let mut items = Vec::new();
    for (more, is_whole) in parts {
        items.extend(more);
        if !is_whole {
            return (items, false);
        }
    }
    (items, is_whole)
}

impl<'a> Evaluator<'a> {
    /// For an operand that has failed: what `use_start` makes of the items before the error, if
    /// those are enough for it.
    #[inline(never)]
    pub(crate) fn unless_avoided<T>(
        &self,
        stop: Stop,
        (operand, scope): (&Lazy<'a>, &Scope<'a>),
        use_start: impl FnOnce(Sequence<'a>) -> Option<T>,
    ) -> Outcome<T> {
        let (Stop::Error(raised), Some(_)) = (&stop, self.watch()) else { return Err(stop) };
        let attempt = || {
            let start = self.start_of_failing(operand, scope);
            Some(Sequence::of(start)).filter(|start| !start.is_empty()).and_then(use_start)
        };
        let Some(result) = self.unrecorded(|| self.noting_events(attempt).0) else {
            return Err(stop);
        };
        self.note_avoidable(raised, "an item that comes after those that decide");
        Ok(result)
    }

    /// For a part that has failed, and that a processor need not evaluate. Its value is unknown.
    pub(crate) fn if_evaluated(&self, stop: Stop, place: &str) -> Stop {
        match (stop, self.watch()) {
            (Stop::Error(raised), Some(_)) => Stop::Unknown(self.note_avoidable(&raised, place)),
            (stop, _) => stop,
        }
    }

    /// For the first argument of a call, which has failed.
    pub(super) fn start_of_argument(
        &self,
        stop: Stop,
        resolved: &ResolvedCall<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let (Ok(Callee::Builtin(builtin)), Ok([Some(first), others @ ..])) =
            (&resolved.callee, resolved.arguments.as_deref())
        else {
            return Err(stop);
        };
        // The start and the length of `subsequence`.
        let number = |argument: &Option<Lazy<'a>>| {
            let value = self.eval_lazy(argument.as_ref()?, scope).ok()?;
            Some(self.to_double(self.operand(&value, false).ok()?.as_ref(), scope).round())
        };
        let wanted = || match others {
            [] if builtin.has(Properties::TESTS_EXISTENCE | Properties::READS_START) => Some(1.0),
            [start, length] if builtin.has(Properties::READS_START) => {
                Some(number(start)? + number(length)? - 1.0)
            }
            _ => None,
        };
        let Some(wanted) = self.unrecorded(wanted) else { return Err(stop) };
        let enough = |start: Sequence<'a>| (start.len() as f64 >= wanted).then_some(start);
        self.unless_avoided(stop, (first, scope), enough)
    }

    /// What a call of `count` counts. Saxon counts only as far as a test of the number needs.
    pub(super) fn counted<'l>(
        &self,
        lazy: &'l Lazy<'a>,
        scope: &Scope<'a>,
    ) -> Option<&'l Lazy<'a>> {
        let Op::Call(resolved) = &self.compiled(lazy, scope).op else { return None };
        let is_count = self.call_of(lazy.expr, scope, &["count"]).is_some();
        resolved.arguments.as_deref().ok().filter(|_| is_count)?.first()?.as_ref()
    }

    /// For a comparison whose operand at an index has failed. In a general one, one pair that holds
    /// is enough.
    pub(super) fn compare_by_start(
        &self,
        stop: Stop,
        binary: &'a Binary,
        (index, failed): (usize, &Lazy<'a>),
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let (other, counted) = ([&binary.right, &binary.left][index], self.counted(failed, scope));
        self.unless_avoided(stop, (counted.unwrap_or(failed), scope), |start| {
            let others = Sequence::of(self.start_of(&other.into(), scope).0);
            let is_beyond = || Some(others.single()?.as_number()?.to_f64() < start.len() as f64);
            let mut sides = match (counted, binary.operator) {
                (Some(_), _) if is_beyond()? => [start.len().into(), others],
                (None, Operator::General(_)) => [start, others],
                _ => return None,
            };
            sides.swap(0, index);
            let holds = self.compare_generally(binary.operator.comparison()?, sides, binary, scope);
            holds.ok().filter(|holds| counted.is_some() || matches!(holds.truth(), Ok(true)))
        })
    }

    /// Saxon tests the operands of an `and` in a `where` from the last to the first. So a test that
    /// is false does not keep it from an error in those after it.
    #[inline(never)]
    pub(super) fn try_later_conditions(&self, test: &'a Expr, scope: &Scope<'a>) {
        let mut earlier = test;
        while let Some(both) = earlier.as_binary().filter(|it| it.operator == Operator::And) {
            let attempt = || self.tested(&both.right, scope)?.truth();
            match self.on_trial(attempt) {
                Ok(true) => earlier = &both.left,
                Err(Stop::Error(raised)) => {
                    self.note_avoidable(&raised, "a condition of `where` that another one guards");
                    return;
                }
                _ => return,
            }
        }
    }

    /// Whether the tuples before an error decide a `some` or an `every`.
    pub(super) fn decide_by_start(
        &self,
        stop: Stop,
        flwor: &'a Flwor,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let Some(Clause::For { variable, value, .. }) = flwor.clauses.first() else {
            return Err(stop);
        };
        let every = flwor.quantifier == Some(Quantifier::Every);
        self.unless_avoided(stop, (&value.into(), scope), |start| {
            let goes_on = crate::coerce::all(start.iter(), |item| {
                let scope = scope.bind(variable, Ok(item.clone().into()));
                self.each_tuple(&flwor.clauses[1..], &scope, &mut |inner| {
                    Ok(self.tested(&flwor.body, inner)?.truth()? == every)
                })
            });
            (!goes_on.ok()?).then(|| (!every).into())
        })
    }

    fn start_of(&self, lazy: &Lazy<'a>, scope: &Scope<'a>) -> Start<'a> {
        match self.eval_lazy(lazy, scope) {
            Ok(items) => (items.to_vec(), true),
            Err(Stop::Error(_)) => (limits::recurse(|| self.start_of_failing(lazy, scope)), false),
            Err(Stop::Unknown(_)) => (Vec::new(), false),
        }
    }

    /// The start of what an expression gives for each item of another start.
    fn start_for_each(
        &self,
        (items, is_whole): Start<'a>,
        each: &Lazy<'a>,
        scope: &Scope<'a>,
    ) -> Start<'a> {
        let on = |(index, item)| self.start_of(each, &scope.on_item(item, index, items.len()));
        in_a_row(items.iter().enumerate().map(on), is_whole)
    }

    fn start_passing(
        &self,
        (items, is_whole): Start<'a>,
        test: &Predicate<'a>,
        scope: &Scope<'a>,
    ) -> Start<'a> {
        if !is_whole && test.dependencies(self, scope).size {
            return (Vec::new(), false);
        }
        let keep = |(index, item): (usize, &Item<'a>)| {
            let keeps = self.keeps(test, item, index, items.len(), scope);
            (Vec::from_iter(matches!(keeps, Ok(true)).then(|| item.clone())), keeps.is_ok())
        };
        let (kept, is_whole) = in_a_row(items.iter().enumerate().map(keep), is_whole);
        // Nothing after the one position that is wanted can matter.
        let is_whole = is_whole || (test.position.is_some() && !kept.is_empty());
        (kept, is_whole)
    }

    fn start_along(&self, from: &NodeRef, step: &AxisStep<'a>, scope: &Scope<'a>) -> Start<'a> {
        let mut nodes = Vec::new();
        let is_whole = self.nodes_along(from, (step, None), usize::MAX, &mut nodes, scope).is_ok();
        let all = (nodes.into_iter().filter(|_| is_whole).map(Item::Node).collect(), is_whole);
        step.predicates.iter().fold(all, |start, test| self.start_passing(start, test, scope))
    }

    fn start_of_path(&self, steps: &[PathStep<'a>], scope: &Scope<'a>) -> Start<'a> {
        let mut start = (self.focus(scope).map(|it| it.0.to_vec()).unwrap_or_default(), true);
        for (index, step) in steps.iter().enumerate() {
            start = match step {
                PathStep::Other(first) if index == 0 => self.start_of(first, scope),
                PathStep::Other(each) => self.start_for_each(start, each, scope),
                PathStep::Axis(step) => {
                    let nodes = start.0.iter().filter_map(Item::as_node);
                    let each = nodes.map(|node| self.start_along(node, step, scope));
                    match index.checked_sub(1).map(|before| &steps[before]) {
                        // After `//`, the children of a later node may come first in the document.
                        Some(PathStep::Axis(before)) if before.step.is_any_depth() => {
                            each.fold((Vec::new(), start.1), |(mut all, is_whole), more| {
                                all.extend(more.0);
                                (all, is_whole && more.1)
                            })
                        }
                        _ => in_a_row(each, start.1),
                    }
                }
            };
            let nodes = start.0.iter().map(|item| item.as_node().cloned());
            if let Some(mut nodes) = nodes.collect::<Option<Vec<_>>>() {
                in_document_order(&mut nodes);
                start.0 = nodes.into_iter().map(Item::Node).collect();
            }
        }
        start
    }

    /// The items that an expression gives before the error that it is known to raise.
    fn start_of_failing(&self, lazy: &Lazy<'a>, scope: &Scope<'a>) -> Vec<Item<'a>> {
        let (items, _) = match &self.compiled(lazy, scope).op {
            Op::Sequence(parts) => in_a_row(parts.iter().map(|it| self.start_of(it, scope)), true),
            Op::Path(steps) => self.start_of_path(steps, scope),
            Op::Filter(base, test) => self.start_passing(self.start_of(base, scope), test, scope),
            Op::Binary(binary, [left, right]) if binary.operator == Operator::SimpleMap => {
                self.start_for_each(self.start_of(left, scope), right, scope)
            }
            Op::If(parts) => match self.tested_lazy(&parts[0], scope).and_then(|it| it.truth()) {
                Ok(holds) => self.start_of(&parts[if holds { 1 } else { 2 }], scope),
                Err(_) => return Vec::new(),
            },
            Op::Flwor(flwor, _, body) if flwor.quantifier.is_none() => {
                let start_in = |clauses, scope: &Scope<'a>| {
                    let (mut items, mut is_whole) = (Vec::new(), true);
                    let end = self.each_tuple(clauses, scope, &mut |inner| {
                        let more = self.start_of(body, inner);
                        items.extend(more.0);
                        is_whole = more.1;
                        Ok(is_whole)
                    });
                    (items, is_whole && end.is_ok())
                };
                match &flwor.clauses[..] {
                    [Clause::For { variable, value, .. }] => {
                        let (items, is_whole) = self.start_of(&value.into(), scope);
                        let on =
                            |item: Item<'a>| start_in(&[], &scope.bind(variable, Ok(item.into())));
                        in_a_row(items.into_iter().map(on), is_whole)
                    }
                    clauses => start_in(clauses, scope),
                }
            }
            Op::Variable(_) => {
                let Kind::Variable(name) = &lazy.expr.kind else { return Vec::new() };
                let Some(spot) = self.defining(name, scope) else { return Vec::new() };
                self.start_of(&spot.expr.into(), &spot.scope)
            }
            Op::Call(ResolvedCall { callee: Ok(Callee::Builtin(builtin)), arguments, .. })
                if builtin.has(Properties::STREAMS) =>
            {
                let Ok([Some(only)]) = arguments.as_deref() else { return Vec::new() };
                let start = Sequence::of(self.start_of(only, scope).0);
                let given = self.builtin_argument(builtin, 0, start, scope);
                let result = given.and_then(|given| builtin.run(self, scope, vec![given]));
                return result.map_or(Vec::new(), |items| items.to_vec());
            }
            _ => return Vec::new(),
        };
        items
    }
}
