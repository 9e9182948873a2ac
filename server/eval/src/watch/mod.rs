//! Watches an evaluation on an input: what each numeric expression gave, and where a number went
//! wrong on its way.

mod asked;
mod callers;
mod helpers;
mod numbers;
mod printing;
mod printout;
mod reads;
mod record;
mod stamps;
mod texts;
mod tracked;
mod variables;

use std::cell::{Cell, OnceCell, RefCell};
use std::mem::{Discriminant, discriminant};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;

use super::compile::Compiled;
use super::{Evaluated, Evaluator, Key, Scope, Sequence, identity};
use asked::Asked;
pub use asked::{Interest, Sighting, Sightings};
pub use callers::Passing;
use numpic_base::syntax::{Call, Expr};
use numpic_base::value::{Atomic, Outcome, Raised, Reason, Shadow, Stop};
use numpic_model::host::Site;
use numpic_model::host::sheet::Instruction;
use numpic_model::project::Location;
use numpic_model::project::PartRef;
pub use printing::is_shown_in;
pub(crate) use printout::{Conversions, Printer};
pub use printout::{NameId, Numeral, Origin, Part, PassedError, Piece, Printout};
use reads::Reads;
pub use reads::{Act, Calculation, Read, Reading, Rounded};
use record::Records;
pub use record::{Record, Tally};
use tracked::Tracked;

/// An expression with all that it was evaluated with, so that it can be evaluated again.
#[derive(Clone)]
pub struct Spot<'a> {
    pub expr: &'a Expr,
    pub scope: Scope<'a>,
}

impl<'a> Spot<'a> {
    /// The argument at an index, if the call is written in the code and has one there.
    pub(crate) fn of_argument(
        call: Option<&'a Call>,
        index: usize,
        caller: &Scope<'a>,
    ) -> Option<Spot<'a>> {
        Some(Spot { expr: &call?.arguments.get(index)?.value, scope: caller.clone() })
    }
}

/// What [`Mode::Marked`] adds to a text. No XML has it, and a number is read without it.
pub(super) const MARK: char = '\u{FFFF}';

/// Where something was left out.
#[derive(Clone)]
pub enum GapOrigin<'a> {
    Expression(Spot<'a>),
    Instruction(Location),
}

/// To tell whether an event matters, a run is repeated as if it had gone otherwise.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    #[default]
    Actual,
    /// Comparisons, roundings and texts are those of the exact values.
    Exact,
    /// A comparison with NaN or infinity gives the opposite.
    Flipped,
    /// `round` takes a negative half away from zero, as it does a positive one.
    Mirrored,
    /// A number that becomes text gets a mark, which shows wherever that text goes.
    Marked,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct TraceOptions {
    pub mode: Mode,
    /// The one event that the mode applies to, unless that is all of them.
    pub only: Option<EventKey>,
    /// Whether the results of numeric expressions are kept.
    pub records: bool,
    /// Whether the values of variables are too, even of those that nothing reads.
    pub variables: bool,
    /// Whether the nodes that they read are kept.
    pub reads: bool,
    /// Whether the readings tell how near each rounding and comparison is to another outcome.
    pub edges: bool,
    /// Whether the result is kept as a [`Printout`]. A stylesheet then goes on after an error. It is also
    /// taken to be whole, so a variable that it does not declare is an error.
    pub prints: bool,
}

#[derive(Clone)]
pub struct Event<'a> {
    pub spot: Spot<'a>,
    /// The code that has passed the wrong value to a shared function or template.
    pub caller: Option<Rc<Spot<'a>>>,
    pub kind: EventKind,
    /// Whether it happened in a variable that was read later.
    pub is_held: bool,
}

/// Tells the events of one expression, and of one caller, from all others.
pub type EventKey = (Key, Option<Key>);

impl Event<'_> {
    pub fn key(&self) -> EventKey {
        (self.spot.key(), self.caller.as_deref().map(Spot::key))
    }
}

#[derive(Clone)]
pub enum EventKind {
    /// The exact values of two operands compare otherwise.
    Drifted { holds: bool, operands: [Atomic; 2] },
    /// An operand of a comparison is NaN or infinite.
    Undefined { holds: bool, operand: Atomic },
    /// The exact value rounds otherwise.
    Rounded { operand: Atomic, result: Atomic },
    /// `round` takes a negative half towards zero. Its mirror image is rounded to `mirrored`, but for the
    /// sign.
    Asymmetric { operand: Atomic, result: Atomic, mirrored: Atomic },
    /// A number becomes this text, which may or may not be printed.
    Written { symptom: Symptom, value: Atomic, text: String },
    /// NaN or infinity goes into a calculation.
    Spread,
}

#[derive(Clone, PartialEq)]
pub enum Symptom {
    NonFinite,
    /// With the text of the exact value.
    Drift(String),
    Exponent,
    NegativeZero,
    /// It is not zero, and is written as zero.
    Vanished,
}

#[derive(Default)]
pub(super) struct Watch<'a> {
    options: TraceOptions,
    /// The innermost expression that is being evaluated.
    current: Cell<Option<(&'a Expr, &'a Site)>>,
    events: RefCell<Vec<Event<'a>>>,
    /// Those whose text has been written to the result of a stylesheet.
    printed: RefCell<IndexMap<(EventKey, Discriminant<Symptom>), Event<'a>>>,
    /// Whether a processor may have stopped by now, so that no further event counts.
    is_muted: Cell<bool>,
    /// The operations that gave the numbers which are worth a look.
    origins: Tracked<'a, Shadow>,
    failures: Tracked<'a, Raised>,
    /// Each reason for an unknown value, with the first place that had it.
    gaps: RefCell<IndexMap<Reason, GapOrigin<'a>>>,
    records: RefCell<Records<'a>>,
    formatting: helpers::Formatting<'a>,
    /// Whether a variable that nothing reads is being evaluated, only for its record.
    is_showing_unread: Cell<bool>,
    reads: Reads<'a>,
    printer: Printer,
    asked: OnceCell<Box<Asked<'a>>>,
    has_numeric_type: OnceCell<record::TypeTest<'a>>,
    /// Whether the comparison that has just been evaluated was one of numbers.
    has_compared_numbers: Cell<bool>,
    /// Whether an expression is being evaluated again, which is not recorded.
    is_repeating: Cell<bool>,
}

impl Spot<'_> {
    pub fn key(&self) -> Key {
        (identity(self.scope.site), self.expr.id())
    }

    /// The top-level element of XSLT that it is in. The part of a running stylesheet does not tell
    /// that, since it holds the whole module.
    fn declaration(&self) -> Option<&Instruction> {
        let PartRef { file, slot } = self.scope.part_ref;
        let sheet = file.sheet(slot.unit).filter(|it| std::ptr::eq(&it.slot, slot))?;
        sheet.declaration_at(self.scope.written(self.expr.span).start())
    }

    /// Whether both are in the same template, function or other declaration.
    pub(crate) fn is_in_declaration_of(&self, other: &Spot) -> bool {
        let around = |spot: &Spot| {
            // The body of a query shares its part with the last function.
            let function = spot.scope.arguments.as_ref().map(|frame| identity(frame.routine));
            (identity(spot.scope.part_ref.part()), spot.declaration().map(identity), function)
        };
        around(self) == around(other)
    }
}

impl<'a> Watch<'a> {
    pub fn new(options: TraceOptions) -> Watch<'a> {
        Watch { options, ..Watch::default() }
    }

    /// The expression that is being evaluated, if a scope is its own.
    fn spot(&self, scope: &Scope<'a>) -> Option<Spot<'a>> {
        let (expr, site) = self.current.get()?;
        std::ptr::eq(site, scope.site).then(|| Spot { expr, scope: scope.clone() })
    }

    fn is_in(&self, mode: Mode, spot: &Spot) -> bool {
        self.applies(mode, (spot.key(), None))
    }

    fn applies(&self, mode: Mode, key: EventKey) -> bool {
        self.options.mode == mode && self.options.only.is_none_or(|only| only == key)
    }

    fn note(&self, spot: &Spot<'a>, kind: EventKind) {
        self.keep(Event { spot: spot.clone(), caller: None, kind, is_held: false });
    }

    /// Keeps the first event of each kind at an expression, and a few texts.
    fn keep(&self, event: Event<'a>) {
        const TEXTS: usize = 4;
        const EVENTS: usize = 400;
        let (key, kind, mut events) = (event.key(), &event.kind, self.events.borrow_mut());
        let is_like = |other: &&Event| match (&other.kind, kind) {
            _ if other.key() != key => false,
            (EventKind::Written { symptom: a, .. }, EventKind::Written { symptom: b, .. }) => {
                discriminant(a) == discriminant(b)
            }
            (a, b) => discriminant(a) == discriminant(b),
        };
        let most = if matches!(kind, EventKind::Written { .. }) { TEXTS } else { 1 };
        let has_room = events.len() < EVENTS && events.iter().filter(is_like).count() < most;
        if has_room && !self.is_muted.get() {
            events.push(event);
        }
    }

    fn note_here(&self, scope: &Scope<'a>, kind: EventKind) {
        self.spot(scope).into_iter().for_each(|spot| self.note(&spot, kind.clone()));
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn watch(&self) -> Option<&Watch<'a>> {
        self.run.as_ref()?.watch.as_ref()
    }

    pub fn trace_options(&self) -> TraceOptions {
        self.watch().map(|watch| watch.options).unwrap_or_default()
    }

    /// Whether the watch has a use for each evaluation, even that of a literal.
    pub(super) fn watches_literals(&self) -> bool {
        self.watch().is_some_and(|watch| watch.options.reads || watch.asked.get().is_some())
    }

    /// Evaluates one expression under the watch.
    pub(super) fn watched(
        &self,
        compiled: &Compiled<'a>,
        scope: &Scope<'a>,
        compute: impl FnOnce() -> Outcome<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let (Some(watch), expr) = (self.watch(), compiled.expr) else { return compute() };
        let outer = watch.current.replace(Some((expr, scope.site)));
        let formatted = watch.formatting.count();
        let mut result = compute();
        watch.current.set(outer);
        if self.supposing().is_some() {
            self.note_node(&result);
        }
        let spot = || Spot { expr, scope: scope.clone() };
        match &mut result {
            Ok(value) => {
                if compiled.operation.is_some() {
                    self.mark_origin(watch, value, expr, scope);
                }
                if !watch.events.borrow().is_empty() {
                    self.note_test_for_nan(watch, expr, scope);
                }
            }
            Err(Stop::Error(raised)) if raised.origin.is_none() => self.blame(raised, spot()),
            Err(Stop::Unknown(reason)) => self.note_unknown(watch, reason, compiled, scope),
            Err(_) => {}
        }
        let is_comparison = watch.has_compared_numbers.take();
        if watch.options.records && !watch.is_repeating.get() {
            self.record(watch, compiled, scope, (is_comparison, formatted), &result)?;
        }
        if watch.asked.get().is_some() && !watch.is_repeating.get() {
            self.note_if_asked(expr, scope, &result)?;
        }
        result
    }

    #[inline(never)]
    fn note_unknown(
        &self,
        watch: &Watch<'a>,
        reason: &mut Reason,
        compiled: &Compiled<'a>,
        scope: &Scope<'a>,
    ) {
        if matches!(reason, Reason::Clock(_)) && !compiled.passes_text_on() {
            *reason = self.needed(reason.clone());
        }
        if !watch.is_repeating.get() {
            let here = || GapOrigin::Expression(Spot { expr: compiled.expr, scope: scope.clone() });
            watch.gaps.borrow_mut().entry(reason.clone()).or_insert_with(here);
        }
    }

    /// Makes an expression the one that has raised an error.
    pub(super) fn blame(&self, raised: &mut Arc<Raised>, spot: Spot<'a>) {
        *raised = Arc::new(Raised { origin: Some(spot.expr.id()), ..(**raised).clone() });
        self.watch().inspect(|watch| watch.failures.add(raised, spot));
    }

    /// Makes the call that is being evaluated the place of an error in converting its argument.
    pub(super) fn blamed_on_call<T>(
        &self,
        mut result: Outcome<T>,
        scope: &Scope<'a>,
    ) -> Outcome<T> {
        if let Err(Stop::Error(raised)) = &mut result
            && raised.origin.is_none()
            && let Some(call) = self.watch().and_then(|watch| watch.spot(scope))
        {
            self.blame(raised, call);
        }
        result
    }

    /// Makes the expression of a FLWOR clause the place of an error that the clause itself raises.
    /// An error of a number keeps its place at the whole FLWOR, where baselines know it.
    pub(super) fn in_clause<T>(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        mut result: Outcome<T>,
    ) -> Outcome<T> {
        if let (Some(_), Err(Stop::Error(raised))) = (self.watch(), &mut result)
            && raised.origin.is_none()
            && !raised.code.is_of_number_or_date()
        {
            self.blame(raised, Spot { expr, scope: scope.clone() });
        }
        result
    }

    /// Notes why an instruction is left out, unless that reason is known.
    pub(super) fn note_gap(&self, reason: &Reason, location: impl FnOnce() -> Location) {
        if let Some(watch) = self.watch().filter(|watch| !watch.is_repeating.get()) {
            let place = || GapOrigin::Instruction(location());
            watch.gaps.borrow_mut().entry(reason.clone()).or_insert_with(place);
        }
    }

    /// Notes a gap at the expression that is being evaluated, though that goes on to give a value.
    pub(super) fn note_gap_here(&self, reason: Reason, scope: &Scope<'a>) {
        if let Some(watch) = self.watch().filter(|watch| !watch.is_repeating.get())
            && let Some(expr) = watch.spot(scope).map(|it| it.expr).or(scope.site.expr())
        {
            let here = || GapOrigin::Expression(Spot { expr, scope: scope.clone() });
            watch.gaps.borrow_mut().entry(reason).or_insert_with(here);
        }
    }

    /// Does some work, and returns its events in place of keeping them.
    pub fn noting_events<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Event<'a>>) {
        let Some(watch) = self.watch() else { return (work(), Vec::new()) };
        let outer = watch.events.take();
        let result = work();
        (result, watch.events.replace(outer))
    }

    pub(super) fn read(&self, variable: &Evaluated<'a>) -> Outcome<Sequence<'a>> {
        variable.is_read.set(true);
        self.repeat_events(variable, true)
    }

    /// The value of an earlier evaluation, with its events as if they happened now.
    pub(super) fn replay(&self, earlier: &Evaluated<'a>) -> Outcome<Sequence<'a>> {
        self.repeat_events(earlier, false)
    }

    fn repeat_events(&self, earlier: &Evaluated<'a>, are_held: bool) -> Outcome<Sequence<'a>> {
        self.read_held(&earlier.nodes);
        self.repeat_conversions(earlier.conversions.as_ref());
        if let (Some(watch), false) = (self.watch(), earlier.events.is_empty()) {
            self.spend(earlier.events.len() * (1 + watch.events.borrow().len() / 16))?;
            for event in &earlier.events {
                watch.keep(Event { is_held: are_held || event.is_held, ..event.clone() });
            }
        }
        earlier.value.clone()
    }

    /// Evaluates what has been evaluated before, as a task of its own that leaves no record.
    pub fn again<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Event<'a>>) {
        self.unrecorded(|| self.task(work))
    }

    pub fn unrecorded<T>(&self, work: impl FnOnce() -> T) -> T {
        self.with_recording(false, work)
    }

    pub(super) fn is_unrecorded(&self) -> bool {
        self.watch().is_some_and(|watch| watch.is_repeating.get())
    }

    /// Does work without a record, an event or a node that was read, and that mutes nothing.
    pub(super) fn leaving_no_trace<T>(&self, work: impl FnOnce() -> T) -> T {
        let was_muted = self.is_muted();
        let (result, _) = self.unread(|| self.unrecorded(|| self.noting_events(work)));
        self.watch().inspect(|watch| watch.is_muted.set(was_muted));
        result
    }

    pub(super) fn with_recording<T>(&self, records: bool, work: impl FnOnce() -> T) -> T {
        let outer = self.watch().map(|watch| watch.is_repeating.replace(!records));
        let result = work();
        self.watch().zip(outer).inspect(|(watch, outer)| watch.is_repeating.set(*outer));
        result
    }

    /// Does work that the run may never ask for, and leaves no trace of it. `None` is for work that
    /// fails, or that would have left an event or a gap.
    pub(super) fn speculating<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Option<T> {
        let Some(watch) = self.watch() else { return work().ok() };
        let (gaps, is_muted) = (watch.gaps.take(), watch.is_muted.replace(false));
        let (result, events) = self.unread(|| self.unrecorded(|| self.noting_events(work)));
        let (new_gaps, has_muted) = (watch.gaps.replace(gaps), watch.is_muted.replace(is_muted));
        result.ok().filter(|_| events.is_empty() && new_gaps.is_empty() && !has_muted)
    }

    /// Whether a variable that is not used makes the run fail is up to the processor.
    pub(super) fn note_unused(&self, value: &Outcome<Sequence<'a>>) {
        if let Err(Stop::Error(raised)) = value {
            self.note_avoidable(raised, "a variable that is not used");
        }
    }

    /// Notes an error in a place that a processor may or may not evaluate, and returns the gap.
    pub(super) fn note_avoidable(&self, raised: &Arc<Raised>, place: &str) -> Reason {
        let code = raised.code_name();
        let reason = format!(
            "this fails with {code}, in {place} and that a processor may evaluate all the same"
        );
        let reason = Reason::Undecidable(reason.into());
        if let (Some(watch), Some(spot)) = (self.watch(), self.failing(raised)) {
            watch.gaps.borrow_mut().entry(reason.clone()).or_insert(GapOrigin::Expression(spot));
        }
        reason
    }

    /// The expression that raised an error.
    pub fn failing(&self, raised: &Arc<Raised>) -> Option<Spot<'a>> {
        self.watch()?.failures.get(raised)
    }

    /// Those that are new since the last call. A date stamp stays behind, until something needs it.
    pub fn take_gaps(&self) -> Vec<(Reason, GapOrigin<'a>)> {
        let Some(watch) = self.watch() else { return Vec::new() };
        let is_gap = |reason: &Reason, _: &mut _| !matches!(reason, Reason::Clock(_));
        watch.gaps.borrow_mut().extract_if(.., is_gap).collect()
    }
}
