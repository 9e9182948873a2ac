//! Tells which events of a run have done damage.
//!
//! A comparison or a rounding that goes wrong is harmless if a tolerance saves the verdict. So the
//! work is done again as if it had gone right, and only another outcome is a fault.

use foldhash::HashMap;
use indexmap::IndexMap;
use numpic_base::syntax::Expr;
use numpic_base::value::{Atomic, Code, Outcome, Shadow, Stop};
use numpic_eval::{
    Evaluator, Event, EventKey, EventKind, Mode, Passing, Sequence, Spot, Symptom, TraceOptions,
    is_shown_in,
};

use super::blanks::is_meant;
use super::explain::{explain, number_text};
use super::tolerance::has_whole_tolerance;
use super::{Fault, FaultKind, Program, Role};

/// Something that a run decides or prints, as text. It can be worked out again in another mode.
pub(crate) type Work<'w, 'a> = &'w dyn Fn(&Evaluator<'a>) -> Outcome<String>;

/// What becomes of the outcome of some work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It is printed as it stands.
    Prints,
    /// It makes an assertion fire.
    Rejects,
    Other,
}

/// The events of one piece of work for which it is done again.
pub(crate) const SUSPECTS: usize = 16;

pub(crate) struct Judge<'s, 'a> {
    evaluator: &'s Evaluator<'a>,
    twins: HashMap<TraceOptions, Evaluator<'a>>,
    /// The first fault of each kind at each expression, for each of its callers.
    proven: IndexMap<(EventKey, u8), Proven<'a>>,
}

struct Proven<'a> {
    spot: Spot<'a>,
    caller: Option<Spot<'a>>,
    kind: FaultKind,
}

/// The mode in which an event would not have happened.
fn remedy(kind: &EventKind) -> Option<Mode> {
    let is_blamed = |one: &Atomic| matches!(one.shadow(), Some(Shadow::Blamed(_)));
    match kind {
        EventKind::Drifted { operands, .. } if !operands.iter().any(is_blamed) => Some(Mode::Exact),
        EventKind::Written { symptom: Symptom::Drift(_), .. } | EventKind::Rounded { .. } => {
            Some(Mode::Exact)
        }
        EventKind::Undefined { .. } => Some(Mode::Flipped),
        EventKind::Asymmetric { .. } => Some(Mode::Mirrored),
        _ => None,
    }
}

/// The operations that NaN or infinity reaches, beside comparisons.
fn spread(events: &[Event]) -> usize {
    let is_spread = |event: &&Event| {
        matches!(
            event.kind,
            EventKind::Spread | EventKind::Written { symptom: Symptom::NonFinite, .. }
        )
    };
    events.iter().filter(is_spread).count()
}

impl FaultKind {
    /// One expression has one fault, which is the first of these.
    pub fn rank(&self) -> u8 {
        match self {
            FaultKind::Fails { .. } => 0,
            FaultKind::Undefined { .. }
            | FaultKind::Printed { symptom: Symptom::NonFinite, .. } => 1,
            FaultKind::Verdict { .. } | FaultKind::Rounding { .. } => 2,
            FaultKind::Printed { symptom: Symptom::Drift(_), .. } => 2,
            FaultKind::Printed { symptom: Symptom::Exponent, .. } => 3,
            FaultKind::Printed { symptom: Symptom::NegativeZero, .. } => 4,
            FaultKind::Printed { symptom: Symptom::Vanished, .. } => 5,
            FaultKind::Asymmetric { .. } => 6,
        }
    }
}

impl<'s, 'a> Judge<'s, 'a> {
    pub fn new(evaluator: &'s Evaluator<'a>) -> Self {
        Judge { evaluator, twins: HashMap::default(), proven: IndexMap::new() }
    }

    /// Takes an error for a fault.
    pub fn prove_failure(&mut self, spot: &Spot<'a>, kind: FaultKind) {
        let key = ((spot.key(), None), kind.rank());
        let caller = || {
            let mut operand = None;
            spot.expr.each_child(|child| operand = operand.or(Some(child)));
            let operand = Spot { expr: operand?, scope: spot.scope.clone() };
            self.evaluator.passed_by(&operand, Passing::Calculated)
        };
        self.proven.entry(key).or_insert_with(|| Proven {
            spot: spot.clone(),
            caller: caller(),
            kind,
        });
    }

    fn prove_event(&mut self, event: &Event<'a>, kind: FaultKind) {
        let (spot, caller) = (event.spot.clone(), event.caller.as_deref().cloned());
        self.proven.entry((event.key(), kind.rank())).or_insert(Proven { spot, caller, kind });
    }

    fn kind(&self, Event { spot, kind, .. }: &Event<'a>) -> Option<FaultKind> {
        let processor = self.evaluator.processor(&spot.scope);
        let (text, exact) =
            (|it| number_text(it, processor, false), |it| number_text(it, processor, true));
        Some(match kind {
            EventKind::Drifted { holds, operands: [a, b] } => {
                let mut operands = [text(a), text(b)];
                // A float and a double may be written alike, and still differ.
                if operands[0] == operands[1] && a.kind() != b.kind() {
                    operands = [a, b].map(|it| format!("the {} {}", it.kind(), text(it)));
                }
                let has_whole_tolerance = has_whole_tolerance(spot.expr);
                FaultKind::Verdict { holds: *holds, operands, has_whole_tolerance }
            }
            EventKind::Undefined { holds, operand } => {
                FaultKind::Undefined { holds: *holds, operand: text(operand) }
            }
            EventKind::Rounded { operand, result } => FaultKind::Rounding {
                operand: text(operand),
                exact_operand: exact(operand),
                result: text(result),
                exact: exact(result),
            },
            EventKind::Asymmetric { operand, result, mirrored } => FaultKind::Asymmetric {
                operand: exact(operand),
                result: text(result),
                mirrored: text(mirrored),
            },
            EventKind::Written { symptom, value, text: written } => FaultKind::Printed {
                symptom: symptom.clone(),
                value: text(value),
                text: written.clone(),
            },
            EventKind::Spread => return None,
        })
    }

    /// The outcome of some work in another mode, with the events that it then has.
    pub fn otherwise(
        &mut self,
        mode: Mode,
        only: Option<EventKey>,
        work: Work<'_, 'a>,
    ) -> Option<(Outcome<String>, Vec<Event<'a>>)> {
        const TWINS: usize = 32;
        let options = TraceOptions { mode, only, ..TraceOptions::default() };
        if !self.twins.contains_key(&options) {
            if self.twins.len() >= TWINS {
                self.twins.clear();
            }
            self.twins.insert(options, self.evaluator.twin(options)?);
        }
        let (twin, steps) = (self.twins.get(&options)?, self.evaluator.steps_left());
        twin.steps_left().set(steps.get());
        let outcome = twin.task(|| work(twin));
        steps.set(twin.steps_left().get());
        Some(outcome)
    }

    fn changes(
        &mut self,
        mode: Mode,
        only: Option<EventKey>,
        (actual, events): (&str, &[Event]),
        work: Work<'_, 'a>,
    ) -> bool {
        match self.otherwise(mode, only, work) {
            // A comparison that keeps NaN out of a calculation is there for that.
            Some((Ok(_), others)) if mode == Mode::Flipped && spread(&others) > spread(events) => {
                false
            }
            Some((Ok(other), _)) => other != actual,
            Some((Err(Stop::Error(_)), _)) => mode == Mode::Exact,
            _ => false,
        }
    }

    /// Whether the work has the same outcome when one expression, or every one, is exact.
    fn is_kept(&mut self, only: Option<EventKey>, actual: &str, work: Work<'_, 'a>) -> bool {
        matches!(self.otherwise(Mode::Exact, only, work), Some((Ok(other), _)) if other == actual)
    }

    /// Judges the roundings that differ from the exact ones, and tells whether any is a fault. One
    /// is harmless only where a repeated run shows that.
    fn judge_roundings(&mut self, events: &[Event<'a>], actual: &str, work: Work<'_, 'a>) -> bool {
        let is_rounding = |event: &&Event| matches!(event.kind, EventKind::Rounded { .. });
        let roundings = Vec::from_iter(events.iter().filter(is_rounding));
        if roundings.is_empty() || self.is_kept(None, actual, work) {
            return false;
        }
        let mut has_fault = false;
        for (index, event) in roundings.into_iter().enumerate() {
            if index >= SUSPECTS || !self.is_kept(Some(event.key()), actual, work) {
                self.convict(event);
                has_fault = true;
            }
        }
        has_fault
    }

    /// Judges the events of some work whose outcome is `actual`.
    pub fn judge(
        &mut self,
        events: &[Event<'a>],
        actual: &str,
        effect: Effect,
        work: Work<'_, 'a>,
    ) {
        let mut suspects: Vec<(Mode, &Event<'a>, FaultKind)> = Vec::new();
        let (mut settled, is_printed) = (Vec::new(), is_shown_in(actual));
        settled.extend(self.judge_roundings(events, actual, work).then_some(Mode::Exact));
        for event in events {
            let (Some(kind), mode) = (self.kind(event), remedy(&event.kind)) else { continue };
            let is_evident = match &event.kind {
                _ if self.proven.contains_key(&(event.key(), kind.rank())) => true,
                EventKind::Written { text, .. } => effect == Effect::Prints && is_printed(text),
                EventKind::Undefined { .. } if is_meant(self.evaluator, &event.spot, effect) => {
                    continue;
                }
                _ => false,
            };
            if is_evident {
                self.prove_event(event, kind);
                settled.extend(mode.or(Some(Mode::Exact)));
            } else if suspects
                .iter()
                .all(|(own, other, _)| other.key() != event.key() || Some(*own) != mode)
            {
                suspects.extend(mode.map(|mode| (mode, event, kind)));
            }
        }
        let is_open = |event: &Event| !matches!(event.kind, EventKind::Rounded { .. });
        for (mode, event, kind) in suspects.iter().filter(|it| is_open(it.1)).take(SUSPECTS) {
            if self.changes(*mode, Some(event.key()), (actual, events), work) {
                self.prove_event(event, kind.clone());
                settled.push(*mode);
            }
        }
        // Two comparisons may have to go right together. After a drift in the first, the second
        // may not even have been evaluated.
        for (mode, fewest) in [(Mode::Exact, 1), (Mode::Flipped, 2)] {
            let together = Vec::from_iter(suspects.iter().filter(|(own, ..)| *own == mode));
            if let [(_, first, kind), ..] = together[..]
                && together.len() >= fewest
                && !settled.contains(&mode)
                && self.changes(mode, None, (actual, events), work)
            {
                self.prove_event(first, kind.clone());
            }
        }
    }

    /// Takes an event for a fault, unless it is of a kind that is none.
    pub fn convict(&mut self, event: &Event<'a>) {
        if let Some(kind) = self.kind(event) {
            self.prove_event(event, kind);
        }
    }

    /// Judges the events of some work that has failed, and so has printed nothing.
    pub fn judge_failure(&mut self, events: &[Event<'a>], work: Work<'_, 'a>) {
        let mut budget = SUSPECTS;
        for event in events {
            let is_fault = match (&event.kind, remedy(&event.kind)) {
                (EventKind::Rounded { .. }, _) => true,
                (EventKind::Drifted { .. }, Some(mode)) if budget > 0 => {
                    budget -= 1;
                    matches!(self.otherwise(mode, Some(event.key()), work), Some((Ok(_), _)))
                }
                _ => false,
            };
            if is_fault {
                self.convict(event);
            }
        }
    }

    /// The text of the operand whose several items have caused an error.
    fn repeated_operand(
        &self,
        Spot { expr, scope }: &Spot<'a>,
        kind: &FaultKind,
    ) -> Option<String> {
        let mut operands = Vec::new();
        match kind {
            FaultKind::Fails { code: Code::XPTY0004, .. } => {
                expr.each_child(|it| operands.push(it))
            }
            FaultKind::Fails { code: Code::XTTE0570 | Code::XTTE0590 | Code::XTTE0780, .. } => {
                operands.push(expr)
            }
            _ => {}
        }
        let are_nodes = |items: Sequence| items.len() > 1 && items[0].as_node().is_some();
        let is_repeated = |it: &&'a Expr| {
            self.evaluator.again(|| self.evaluator.evaluate(it, scope)).0.is_ok_and(are_nodes)
        };
        operands.into_iter().find(is_repeated).map(|it| scope.text(it.span).into())
    }

    pub fn faults(&self, program: &Program) -> Vec<Fault> {
        let fault = |Proven { spot, caller, kind }: &Proven<'a>| {
            let (operands, at) = explain(self.evaluator, spot).blame(kind.rank() < 2);
            Fault {
                location: program.locate(&spot.scope, spot.expr.span),
                caller: caller.as_ref().map(|it| program.locate(&it.scope, it.expr.span)),
                kind: kind.clone(),
                operands,
                repeated: self.repeated_operand(spot, kind),
                at: at
                    .or_else(|| Some((self.evaluator.context_place(&spot.scope)?, Role::Context))),
            }
        };
        self.proven.values().map(fault).collect()
    }
}
