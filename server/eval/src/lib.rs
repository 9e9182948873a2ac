//! Constant values, inferred types, and the function library.
//!
//! Everything is computed on demand. What can't be known is [`Stop::Unknown`], which never becomes
//! a diagnostic.

mod callers;
mod coerce;
mod compile;
mod distinct;
mod entries;
mod flow;
mod formatting;
mod infer;
mod item;
pub mod library;
mod list;
mod loading;
mod optimise;
mod query;
mod reach;
pub mod relevance;
mod resolve;
mod running;
mod scope;
mod sequence;
pub mod show;
mod statically;
mod suppose;
mod traced;
mod transform;
pub mod uses;
mod walk;
mod watch;
mod xpath;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use numpic_base::limits;
use numpic_base::value::{Outcome, Processor, beyond_limit};
use numpic_model::document::DocumentCache;
use numpic_model::host::QName;
use numpic_model::project::{Context, Home, Location, Member};
use uses::{Depth, Uses};

pub use coerce::{Expected, ItemTest, converts};
pub use formatting::{FormatCall, FormatChoice, PictureKind};
pub use infer::{Cause, ItemKind, Type};
pub use item::Item;
pub use optimise::Optimisation;
pub use query::Query;
pub use reach::Reach;
pub use resolve::Callee;
pub use running::{Declarations, Evaluated, Global, Key as KeyDeclaration, Setup, StepLimit};
pub use scope::Scope;
pub use sequence::Sequence;
pub use show::Answer;
pub use statically::{included, static_text};
pub use suppose::Supposed;
pub use traced::{Carrier, Origin, Traced};
pub use walk::{Node, walk};
pub use watch::{
    Act, Calculation, Event, EventKind, GapOrigin, Interest, Mode, Read, Reading, Sighting,
    Sightings, Spot, Symptom, TraceOptions, is_shown_in,
};

/// An expression at one site. The same expression may stand at many.
pub type Key = (usize, usize);

/// A limit that ended the analysis of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    Steps,
    CallDepth,
    PictureSteps,
    PictureLength,
    AmountTerms,
    AmountSteps,
}

/// The questions about the files of one context, with the answers so far.
pub struct Analysis<'a> {
    /// `None` for `use-when` and shadow attributes, which see only static variables.
    context: Option<&'a Context>,
    /// The files that those static variables come from, beside the one that uses them.
    members: &'a [Member],
    /// Which processor's results are wanted where any of them may run the code.
    processor: Processor,
    /// Whether Saxon may stand in for the specification, and the other way round.
    is_compared: bool,
    /// For `numpic eval` and for a run on an input. Only they have nodes.
    run: Option<Box<running::Run<'a>>>,
    /// Variables, by identity, whose values are taken as given.
    assumed: Vec<(usize, Sequence<'a>)>,
    values: RefCell<HashMap<Key, Outcome<Sequence<'a>>>>,
    types: RefCell<HashMap<Key, Type<'a>>>,
    globals: RefCell<HashMap<(usize, QName), resolve::Globals<'a>>>,
    functions: RefCell<HashMap<(usize, QName, usize), Callee<'a>>>,
    latest_callee: Cell<Option<(Key, Callee<'a>)>>,
    /// For a site, the calls in it of each function.
    calls: RefCell<HashMap<usize, Rc<callers::Calls<'a>>>>,
    /// The texts that each variable may be.
    texts: RefCell<HashMap<usize, Vec<Traced<'a>>>>,
    reaches: RefCell<reach::Known>,
    uses: Option<Rc<RefCell<Uses>>>,
    steps: Cell<u64>,
    file_steps: Cell<u64>,
    picture_steps: Cell<usize>,
    supposing_steps: Cell<u64>,
    /// The documents that those steps have read.
    cache: DocumentCache,
    /// The searches for amounts that have been paid for, by their hashes, and the steps that are
    /// left for others.
    searches: RefCell<(HashSet<u64>, usize)>,
    /// Every search that was asked for since they were last taken, with its steps.
    recent_searches: RefCell<Vec<(u64, usize)>>,
    /// The limit that the current question has run into.
    reached: Cell<Option<Cut>>,
    cuts: RefCell<Vec<(Location, Cut)>>,
    uncacheable_answers: Cell<usize>,
    depth: Cell<usize>,
    open_tries: Cell<usize>,
    /// Whether a result so far has digits that the specification leaves to the processor.
    inexact: Cell<bool>,
}

pub fn identity<T>(thing: &T) -> usize {
    std::ptr::from_ref(thing) as usize
}

impl<'a> Analysis<'a> {
    pub fn new(context: &'a Context) -> Analysis<'a> {
        Analysis::with(Some(context), Processor::W3c)
    }

    fn with(context: Option<&'a Context>, processor: Processor) -> Analysis<'a> {
        let (functions, calls, texts, reaches, uses, recent_searches) = Default::default();
        let (values, types, globals, steps, depth, open_tries, inexact) = Default::default();
        let file_steps = Cell::new(limits::FILE_STEPS);
        Analysis {
            context,
            members: &[],
            processor,
            is_compared: false,
            run: None,
            assumed: Vec::new(),
            values,
            types,
            globals,
            functions,
            calls,
            texts,
            reaches,
            uses,
            recent_searches,
            steps,
            file_steps,
            picture_steps: Cell::new(limits::FILE_PICTURE_STEPS),
            supposing_steps: Cell::new(limits::FILE_SUPPOSING_STEPS),
            cache: DocumentCache::default(),
            searches: RefCell::new((HashSet::default(), limits::FILE_AMOUNT_STEPS)),
            reached: Cell::new(None),
            latest_callee: Cell::new(None),
            cuts: RefCell::default(),
            uncacheable_answers: Cell::new(0),
            depth,
            open_tries,
            inexact,
        }
    }

    fn of_static_expressions(members: &'a [Member]) -> Analysis<'a> {
        Analysis { members, ..Analysis::with(None, Processor::W3c) }
    }

    /// A fresh analysis that gives the results of one processor.
    pub fn on(&self, processor: Processor) -> Analysis<'a> {
        let uses = self.uses.clone();
        Analysis { members: self.members, uses, ..Analysis::with(self.context, processor) }
    }

    /// The same for one of [`numpic_model::project::Language::compared`].
    pub fn compared_on(&self, processor: Processor) -> Analysis<'a> {
        Analysis { is_compared: true, ..self.on(processor) }
    }

    /// Adds to `uses` the names that are looked up.
    pub fn recording(self, uses: Rc<RefCell<Uses>>) -> Analysis<'a> {
        Analysis { uses: Some(uses), ..self }
    }

    fn note_use(&self, user: Home, name: QName, depth: Depth) {
        if let Some(uses) = &self.uses {
            uses.borrow_mut().add(&user.slot.part, name, depth);
        }
    }

    pub fn is_inexact(&self) -> bool {
        self.inexact.get()
    }

    /// Grows whenever an answer depends on more than the code and what it names: on its callers, or
    /// on the steps that other code has left.
    pub fn uncacheable_answers(&self) -> usize {
        self.uncacheable_answers.get()
    }

    /// Says that the findings which are being worked out must not be kept for the next edit.
    pub fn mark_uncacheable(&self) {
        self.uncacheable_answers.update(|count| count + 1);
    }

    pub fn note_cut(&self, location: Location, cut: Cut) {
        self.mark_uncacheable();
        self.cuts.borrow_mut().push((location, cut));
    }

    /// Runs a search, which tells the steps that it takes, unless those of the file are spent. A
    /// file pays for each distinct search once, whether or not its answer was at hand, so the
    /// outcome never depends on earlier files.
    pub fn search<T>(
        &self,
        location: Location,
        hash: u64,
        search: impl FnOnce() -> (T, usize),
    ) -> Option<T> {
        if !self.may_search(hash) {
            self.note_cut(location, Cut::AmountSteps);
            return None;
        }
        let (answer, steps) = search();
        self.pay(hash, steps);
        self.recent_searches.borrow_mut().push((hash, steps));
        Some(answer)
    }

    fn may_search(&self, hash: u64) -> bool {
        let (paid, left) = &*self.searches.borrow();
        *left > 0 || paid.contains(&hash)
    }

    fn pay(&self, hash: u64, steps: usize) {
        let (paid, left) = &mut *self.searches.borrow_mut();
        if paid.insert(hash) {
            *left = left.saturating_sub(steps);
        }
    }

    pub fn take_searches(&self) -> Vec<(u64, usize)> {
        self.recent_searches.take()
    }

    /// Pays for searches whose answers are remembered, and tells whether the file could afford
    /// them.
    pub fn pay_again(&self, searches: &[(u64, usize)]) -> bool {
        searches.iter().all(|&(hash, steps)| {
            let is_allowed = self.may_search(hash);
            if is_allowed {
                self.pay(hash, steps);
            }
            is_allowed
        })
    }

    /// Where limits have been reached so far.
    pub fn take_cuts(&self) -> Vec<(Location, Cut)> {
        self.cuts.take()
    }

    pub fn processor(&self, scope: &Scope) -> Processor {
        match scope.language.processor {
            Some(own) if self.is_compared && own.is_modern() && self.processor.is_modern() => {
                self.processor
            }
            own => own.unwrap_or(self.processor),
        }
    }

    /// Gives one question its budget of steps.
    fn budgeted<T>(&self, question: impl FnOnce() -> T) -> T {
        if self.run.is_some() {
            // One question that never ends leaves steps for the others.
            let allowance = (self.file_steps.get() / 2).max(limits::FREE_STEPS);
            self.steps.set(allowance);
            let answer = question();
            self.file_steps.update(|left| left.saturating_sub(allowance - self.steps.get()));
            return answer;
        }
        let allowance = self.file_steps.get().clamp(limits::FREE_STEPS, limits::EXPRESSION_STEPS);
        self.steps.set(allowance);
        let answer = question();
        let spent = allowance.saturating_sub(self.steps.get());
        if spent >= limits::FREE_STEPS || self.file_steps.get() < limits::EXPRESSION_STEPS {
            self.mark_uncacheable();
        }
        self.file_steps
            .set(self.file_steps.get().saturating_sub(spent.saturating_sub(limits::FREE_STEPS)));
        answer
    }

    #[inline]
    fn spend(&self, steps: usize) -> Outcome<()> {
        let left = self.steps.get().checked_sub(steps as u64);
        self.steps.set(left.unwrap_or(0));
        if left.is_none() { self.out_of_steps() } else { Ok(()) }
    }

    #[cold]
    fn out_of_steps(&self) -> Outcome<()> {
        const REASON: &str = "it takes more steps than the limit allows";
        self.reached.set(Some(Cut::Steps));
        match self.run.as_ref().map(|run| run.setup.steps) {
            Some(StepLimit::Settable(steps)) => beyond_limit(format!(
                "{REASON}; to allow more than {steps}, set `max-steps` in numpic.toml"
            )),
            _ => beyond_limit(REASON),
        }
    }

    fn within_memory(&self) -> Outcome<()> {
        if limits::Held::is_too_much() {
            self.reached.set(Some(Cut::Steps));
            return beyond_limit("it takes more memory than the limit allows");
        }
        Ok(())
    }

    /// Runs what a name refers to, which may lead back to the name.
    fn nested<T>(&self, inner: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let most = if self.watch().is_some() { limits::RUN_DEPTH } else { limits::CALL_DEPTH };
        if self.depth.get() >= most {
            self.reached.set(Some(Cut::CallDepth));
            return beyond_limit(format!("calls and variables nest more than {most} deep"));
        }
        self.depth.set(self.depth.get() + 1);
        let result = limits::recurse(inner);
        self.depth.set(self.depth.get() - 1);
        result
    }
}
