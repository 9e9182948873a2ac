//! Which nodes of the input reach each numeric expression.
//!
//! Each expression leaves in a log the nodes that its value is made of. A path leaves its result,
//! without what its predicates read, and a test leaves nothing. A variable holds its part of the
//! log until it is read. Where the way of a value is lost, the nodes read just before stand in.
//! If one node is asked about, the log has only that, and nothing stands in.

use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use num_rational::BigRational;
use num_traits::Signed;
use numpic_base::syntax::{Expr, Kind, NodeKind};
use numpic_base::text::trim;
use numpic_base::value::{Atomic, Fraction, Outcome, Rounding, decimal};
use numpic_model::document::{NodeRef, Position};

use super::numbers::is_inexact;
use super::{Interest, Spot};
use crate::compile::Compiled;
use crate::library::Properties;
use crate::{Evaluator, Item, Key, Scope, Sequence};

/// The nodes that are taken from one sequence, and those that are kept for one expression.
const OF_SEQUENCE: usize = 6;
const OF_EXPRESSION: usize = 48;
const LOG: usize = 1 << 20;
/// The evaluations of one expression that are kept, of those that read nodes of the same names.
const ALIKE: u8 = 2;

/// An element or an attribute of the input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Read {
    /// Line and column, from 1.
    pub position: (u32, u32),
    /// Whether only the number of such nodes counts, and not their text.
    pub is_counted: bool,
    /// A hash of its name and those around it.
    names: u64,
}

/// What one evaluation of a numeric expression has read.
#[derive(Clone)]
pub struct Reading {
    pub nodes: Vec<Read>,
    pub act: Act,
    /// For a comparison, if edges are wanted: its left side less its right side.
    pub margin: Option<BigRational>,
}

/// One evaluation of a rounding.
#[derive(Clone)]
pub struct Rounded {
    /// The exact value that is rounded, scaled so that the result changes at whole numbers.
    pub edge: BigRational,
    /// Whether it is a double, or comes from one.
    pub is_inexact: bool,
    /// Whether a negative half goes towards zero, and a positive one away from it.
    pub is_asymmetric: bool,
}

#[derive(Clone)]
pub enum Act {
    /// With the one node of a side and the exact value of the other, if that other has drifted or has
    /// rounded a half upwards. The flag is for a drift.
    Compares(Option<(Read, Fraction, bool)>),
    /// Unless edges are wanted, only a rounding of a double or an asymmetric one counts.
    Rounds(Rounded),
    /// With whether it does so in doubles.
    Calculates(Calculation, bool),
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calculation {
    Product,
    Quotient,
    Aggregate,
    Other,
}

#[derive(Default)]
pub(super) struct Reads<'a> {
    log: RefCell<Vec<Read>>,
    /// The expressions and variables that are being evaluated.
    open: Cell<usize>,
    /// Where in the log the innermost of those starts, and where the latest that has ended does.
    starts: Cell<(usize, usize)>,
    /// What the expression that is being evaluated has done.
    act: Cell<Option<Act>>,
    margin: Cell<Option<BigRational>>,
    /// The latest node that has gone into a positive half which `round` has taken upwards.
    in_half: Cell<Option<Read>>,
    /// What went into each tree that a variable holds.
    trees: RefCell<HashMap<u64, Rc<[Read]>>>,
    /// The calls whose arguments are being evaluated again.
    followed: Cell<usize>,
    counts: RefCell<HashMap<(Key, u64), u8>>,
    kept: RefCell<Vec<(Spot<'a>, Reading)>>,
}

fn distinct(reads: impl IntoIterator<Item = Read>, most: usize) -> Vec<Read> {
    let mut found = Vec::new();
    for read in reads {
        if found.len() == most {
            break;
        } else if !found.contains(&read) {
            found.push(read);
        }
    }
    found
}

impl<'a> Reads<'a> {
    fn add(&self, reads: &[Read]) {
        let mut log = self.log.borrow_mut();
        if log.len() < LOG {
            log.extend_from_slice(reads);
        }
    }

    /// Does some work, and takes what it has left in the log.
    fn of<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Read>) {
        let (start, (outer, _)) = (self.log.borrow().len(), self.starts.get());
        self.open.update(|open| open + 1);
        self.starts.set((start, start));
        let result = work();
        self.open.update(|open| open - 1);
        self.starts.set((outer, start));
        (result, distinct(self.log.borrow_mut().drain(start..), OF_EXPRESSION))
    }

    fn keep(&self, spot: Spot<'a>, reading: Reading) {
        let names = reading.nodes.iter().map(|read| read.names);
        let signature =
            FixedState::default().hash_one(std::collections::BTreeSet::from_iter(names));
        let mut counts = self.counts.borrow_mut();
        let count = counts.entry((spot.key(), signature)).or_default();
        if *count < ALIKE {
            *count += 1;
            self.kept.borrow_mut().push((spot, reading));
        }
    }
}

impl<'a> Evaluator<'a> {
    fn reads(&self) -> Option<&Reads<'a>> {
        self.watch().filter(|watch| watch.options.reads).map(|watch| &watch.reads)
    }

    /// The nodes of the input that a node is, is a copy of, or was made of by a stage. Text counts as
    /// its element.
    fn as_reads(&self, node: &NodeRef) -> Option<Vec<Read>> {
        let owner = if node.kind() == NodeKind::Text { node.parent()? } else { node.clone() };
        let (place, input) = (owner.place()?, self.run.as_ref()?.setup.input.as_ref()?);
        if owner.tree_key() != input.tree_key() && Some(&place.path) != input.source_file() {
            return None;
        }
        let add_name = |hash: u64, outer: NodeRef| {
            FixedState::with_seed(hash).hash_one(outer.name().map(|name| name.local()))
        };
        let names = owner.lineage().take(8).fold(0, add_name);
        let own = [(place.line as u32, place.column as u32)];
        let positions = owner.sources().unwrap_or(&own).iter();
        Some(positions.map(|&position| Read { position, is_counted: false, names }).collect())
    }

    fn asked_node(&self) -> Option<(u32, u32)> {
        match self.asked()?.interest {
            Interest::Node(position) => Some(position),
            Interest::Code(..) | Interest::Text(_) => None,
        }
    }

    /// What the argument is made of that a parameter has its value from.
    fn of_argument(&self, reads: &Reads<'a>, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Read> {
        // Each is evaluated again, and a recursion would make that take for ever.
        const CALLS: usize = 3;
        let (Kind::Variable(name), ..CALLS) = (&expr.kind, reads.followed.get()) else {
            return Vec::new();
        };
        let Some(Spot { expr, scope }) = self.defining_in_function(name, scope) else {
            return Vec::new();
        };
        reads.followed.update(|count| count + 1);
        let evaluate = || self.noting_events(|| self.holding(|| self.eval(expr, &scope)));
        let ((_, nodes), _) = self.unrecorded(evaluate);
        reads.followed.update(|count| count - 1);
        nodes
    }

    /// What some nodes stand for. `inner` is what was read to find them.
    fn of_nodes(&self, reads: &Reads, items: &[Item<'a>], inner: Vec<Read>) -> Vec<Read> {
        let (mut found, asked) = (Vec::new(), self.asked_node());
        let most = if asked.is_some() { usize::MAX } else { OF_SEQUENCE };
        for node in items.iter().take(most).filter_map(Item::as_node) {
            match (self.as_reads(node), reads.trees.borrow().get(&node.tree_key())) {
                (Some(all), _) => found
                    .extend(all.iter().filter(|it| asked.is_none_or(|asked| asked == it.position))),
                // One part of a tree need not be made of all that the tree is.
                (None, _) if asked.is_some() && node.root().text() != node.text() => {}
                (None, _) if asked.is_some() && node.path().is_some() => {}
                (None, Some(made_of)) => found.extend_from_slice(made_of),
                (None, None) => found.extend_from_slice(&inner),
            }
        }
        distinct(found, OF_EXPRESSION)
    }

    /// Evaluates an expression, and leaves in the log what its value is made of.
    #[inline]
    pub(crate) fn reading(
        &self,
        compiled: &Compiled<'a>,
        scope: &Scope<'a>,
        evaluate: impl Fn() -> Outcome<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        match self.reads() {
            Some(reads) => self.logged(reads, compiled, scope, &evaluate),
            None => evaluate(),
        }
    }

    /// It stands apart, so that the runs which keep no log do not pay for its frame.
    #[inline(never)]
    fn logged(
        &self,
        reads: &Reads<'a>,
        compiled @ &Compiled { expr, operation, .. }: &Compiled<'a>,
        scope: &Scope<'a>,
        evaluate: &dyn Fn() -> Outcome<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let (result, mut nodes) = reads.of(evaluate);
        let (items, act) = (result.as_deref().unwrap_or(&[]), reads.act.take());
        let margin = reads.margin.take();
        if reads.open.get() == 0 && items.first().is_some_and(|first| first.as_node().is_some()) {
            return result;
        }
        let call = compiled.standard_call();
        let has = |property| call.is_some_and(|(function, _)| function.has(property));
        let is_of_focus = has(Properties::READS_TEXT) && matches!(call, Some((_, 0)));
        if is_of_focus && let Ok((focus, ..)) = self.focus(scope) {
            nodes = self.of_nodes(reads, &focus, nodes);
        } else if result.is_ok() && items.first().is_none_or(|first| first.as_node().is_some()) {
            let is_path = matches!(expr.kind, Kind::Path(_) | Kind::Step(_) | Kind::Filter(..));
            if is_path || !items.is_empty() {
                nodes = self.of_nodes(reads, items, nodes);
            }
        }
        let is_bound = is_of_focus || matches!(expr.kind, Kind::Variable(_) | Kind::ContextItem);
        if is_bound && nodes.is_empty() && items.first().is_some_and(|it| it.as_node().is_none()) {
            nodes = match self.asked_node() {
                Some(_) => self.of_argument(reads, expr, scope),
                // An argument of a function, or an item of a loop, was read not long before.
                None => distinct(reads.log.borrow().iter().rev().take(64).copied(), OF_SEQUENCE),
            };
        }
        let is_count = call.is_some_and(|(function, _)| function.name == "count");
        nodes.iter_mut().for_each(|read| read.is_counted |= is_count);
        let name = operation.filter(|_| !is_count);
        let calculates = |calculation| {
            let result = items.first().and_then(Item::as_atomic);
            Some(Act::Calculates(calculation, result.is_some_and(is_inexact)))
        };
        let act = match (act, name) {
            (Some(act @ Act::Compares(_)), _) | (Some(act), Some(_)) => Some(act),
            (_, Some("*")) => calculates(Calculation::Product),
            (_, Some("div" | "idiv" | "mod")) => calculates(Calculation::Quotient),
            (_, Some(_)) if has(Properties::ADDS_UP) => calculates(Calculation::Aggregate),
            (_, Some(_)) if expr.as_binary().is_some() => calculates(Calculation::Other),
            (_, name) => name.map(|_| Act::Other),
        };
        if let Some(act) = act.filter(|_| self.watch().is_some_and(|it| !it.is_repeating.get())) {
            // That a number of nodes is compared makes no number go wrong.
            let counts = |read: &Read| !(read.is_counted && matches!(act, Act::Compares(_)));
            let (spot, mut counted) =
                (Spot { expr, scope: scope.clone() }, nodes.iter().copied().filter(counts));
            match self.asked() {
                None => reads.keep(spot, Reading { nodes: counted.collect(), act, margin }),
                Some(asked) if counted.any(|read| !read.is_counted) => {
                    self.sight(asked, spot, &result)?
                }
                Some(_) => {}
            }
        }
        let is_spent =
            matches!(items, [Item::Atomic(Atomic::Boolean(_))]) || has(Properties::DESCRIBES);
        if !is_spent && reads.open.get() > 0 {
            reads.add(&nodes);
        }
        result
    }

    /// Evaluates a variable, and returns what it is made of.
    pub(crate) fn holding(
        &self,
        value: impl FnOnce() -> Outcome<Sequence<'a>>,
    ) -> (Outcome<Sequence<'a>>, Vec<Read>) {
        let Some(reads) = self.reads() else { return (value(), Vec::new()) };
        let starts = reads.starts.get();
        let (value, nodes) = reads.of(value);
        reads.starts.set(starts);
        let made = value.iter().flat_map(|items| items.iter().take(OF_EXPRESSION));
        for node in made.filter_map(Item::as_node).filter(|node| node.path().is_none()) {
            reads.trees.borrow_mut().entry(node.tree_key()).or_insert_with(|| nodes[..].into());
        }
        (value, nodes)
    }

    /// Does some work, and tells where the nodes are that went into it.
    pub(crate) fn positions_read_by(&self, work: impl FnOnce()) -> Vec<Position> {
        let Some(reads) = self.reads() else {
            work();
            return Vec::new();
        };
        let (starts, ((), nodes)) = (reads.starts.get(), reads.of(work));
        reads.starts.set(starts);
        self.read_held(&nodes);
        nodes.iter().map(|read| read.position).collect()
    }

    /// For nodes that an instruction reads without an expression.
    pub(crate) fn read_items(&self, items: &[Item<'a>]) {
        self.reads().inspect(|reads| self.read_held(&self.of_nodes(reads, items, Vec::new())));
    }

    /// Does work whose nodes go into no value.
    pub(super) fn unread<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some(reads) = self.reads() else { return work() };
        let (starts, (result, _)) = (reads.starts.get(), reads.of(work));
        reads.starts.set(starts);
        result
    }

    pub(super) fn read_held(&self, nodes: &[Read]) {
        self.reads().filter(|reads| reads.open.get() > 0).inspect(|reads| reads.add(nodes));
    }

    /// For a comparison of numbers whose two operands have just been evaluated.
    pub(super) fn read_compared(&self, sides: [&Sequence<'a>; 2]) {
        let Some(reads) = self.reads() else { return };
        let ((start, middle), log) = (reads.starts.get(), reads.log.borrow());
        let read = [log.get(start..middle), log.get(middle..)].map(Option::unwrap_or_default);
        let balance = |own: usize| {
            let ([only], other) = (read[own], sides[1 - own].single()?) else { return None };
            let has_half = || reads.in_half.get().is_some_and(|it| read[1 - own].contains(&it));
            let exact = other.drift().cloned().or_else(|| has_half().then(|| other.meaning())?);
            Some((*only, exact.filter(|_| !only.is_counted)?, other.drift().is_some()))
        };
        let found = balance(0).or_else(|| balance(1));
        reads.act.set(Some(Act::Compares(found)));
        let exact = |side: &Sequence| match &**side {
            [Item::Node(node)] => Fraction::of(&decimal::parse(trim(node.text())).ok()??),
            _ => side.single()?.meaning(),
        };
        let margin = || Some(exact(sides[0])?.to_big() - exact(sides[1])?.to_big());
        reads.margin.set(self.trace_options().edges.then(margin).flatten());
    }

    pub(super) fn read_rounded(&self, operand: &Atomic, places: i64, mode: Rounding) {
        let Some(reads) = self.reads() else { return };
        let is_asymmetric = mode == Rounding::HalfToCeiling;
        let wants_edge = self.trace_options().edges || is_asymmetric;
        let (Some(exact), true, -20..=20) =
            (operand.meaning(), wants_edge || is_inexact(operand), places)
        else {
            return;
        };
        let scaled = exact.to_big() * BigRational::from_integer(10.into()).pow(places as i32);
        let edge = match mode {
            Rounding::Floor | Rounding::Ceiling | Rounding::TowardZero | Rounding::AwayFromZero => {
                scaled
            }
            _ => scaled + BigRational::new(1.into(), 2.into()),
        };
        if is_asymmetric && edge.is_integer() && edge.is_positive() {
            reads.in_half.set(reads.log.borrow().last().copied());
        }
        reads.act.set(Some(Act::Rounds(Rounded {
            edge,
            is_inexact: is_inexact(operand),
            is_asymmetric,
        })));
    }

    /// In the order in which the evaluations ended.
    pub fn take_readings(&self) -> Vec<(Spot<'a>, Reading)> {
        self.reads().map_or(Vec::new(), |reads| reads.kept.take())
    }
}
