//! The compiler and the interpreter of XPath and XSLT, and the function library.
//!
//! Everything is computed on demand. What can't be known is `Stop::Unknown`, which never becomes
//! a diagnostic.

mod budget;
mod clock;
mod coerce;
mod compile;
mod distinct;
mod formatting;
mod item;
pub mod library;
mod loading;
mod optimise;
mod partial;
mod query;
pub mod relevance;
mod resolve;
mod running;
mod scope;
mod sequence;
pub mod show;
mod statically;
mod suppose;
mod transform;
mod trial;
pub mod uses;
mod walk;
mod watch;
mod xpath;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::value::{Outcome, Processor, unknown};
use numpic_model::host::QName;
use numpic_model::project::{Context, Member, PartRef};

use uses::{Depth, Uses};

pub use budget::Cut;
pub use coerce::{Expected, ItemTest, converts};
pub use formatting::FormatChoice;
pub use item::Item;
pub use optimise::Optimisation;
pub use query::Query;
pub use resolve::{Callee, Referent};
pub use running::{Declarations, Evaluated, Global, Key as KeyDeclaration, Setup, StepLimit};
pub use scope::{Focus, Link, Local, Scope, Slot};
pub use sequence::Sequence;
pub use show::Answer;
pub use statically::{included, static_text};
pub use suppose::Supposing;
pub use transform::FunctionResult;
pub use walk::{Node, walk};
pub use watch::{
    Act, Calculation, Event, EventKey, EventKind, GapOrigin, Interest, Mode, NameId, Numeral,
    Origin, Part, PassedError, Passing, Piece, Printout, Read, Reading, Record, Rounded, Sighting,
    Sightings, Spot, Symptom, Tally, TraceOptions, is_shown_in,
};

/// An expression at one site. The same expression may stand at many.
pub type Key = (usize, usize);

/// Evaluates the code of one context. Outside a run it finds the values that are the same whenever
/// they are evaluated, and keeps them.
pub struct Evaluator<'a> {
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
    constants: RefCell<HashMap<Key, Outcome<Sequence<'a>>>>,
    names: resolve::Names<'a>,
    budget: budget::Budget,
    uses: Option<Rc<RefCell<Uses>>>,
    uncacheable_answers: Cell<usize>,
    /// How many `try` expressions and instructions are being evaluated.
    open_tries: Cell<usize>,
    /// Whether a result so far has digits that the specification leaves to the processor.
    inexact: Cell<bool>,
}

/// Tells a piece of code from all others while its file lives.
pub fn identity<T>(thing: &T) -> usize {
    std::ptr::from_ref(thing) as usize
}

impl<'a> Evaluator<'a> {
    pub fn new(context: &'a Context) -> Evaluator<'a> {
        Evaluator::with(Some(context), Processor::W3c)
    }

    fn with(context: Option<&'a Context>, processor: Processor) -> Evaluator<'a> {
        Evaluator {
            context,
            members: &[],
            processor,
            is_compared: false,
            run: None,
            assumed: Vec::new(),
            constants: RefCell::default(),
            names: resolve::Names::default(),
            budget: budget::Budget::default(),
            uses: None,
            uncacheable_answers: Cell::new(0),
            open_tries: Cell::new(0),
            inexact: Cell::new(false),
        }
    }

    fn of_static_expressions(members: &'a [Member]) -> Evaluator<'a> {
        Evaluator { members, ..Evaluator::with(None, Processor::W3c) }
    }

    /// A fresh evaluator that gives the results of one processor.
    pub fn on(&self, processor: Processor) -> Evaluator<'a> {
        let uses = self.uses.clone();
        Evaluator { members: self.members, uses, ..Evaluator::with(self.context, processor) }
    }

    /// The same for one of [`numpic_model::project::Language::compared`].
    pub fn compared_on(&self, processor: Processor) -> Evaluator<'a> {
        Evaluator { is_compared: true, ..self.on(processor) }
    }

    /// A fresh evaluator in which some variables, given by their identities, have these values.
    pub fn assuming(&self, assumed: Vec<(usize, Sequence<'a>)>) -> Evaluator<'a> {
        Evaluator { assumed, ..self.on(self.processor) }
    }

    /// Adds to `uses` the names that are looked up.
    pub fn recording(self, uses: Rc<RefCell<Uses>>) -> Evaluator<'a> {
        Evaluator { uses: Some(uses), ..self }
    }

    fn note_use(&self, user: PartRef, name: QName, depth: Depth) {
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

    /// For a situation in which a processor goes its own way, and numpic has no model of that.
    pub(crate) fn departs<T>(&self, scope: &Scope, matter: &str) -> Outcome<T> {
        unknown(format!("{} has its own way with {matter}", self.processor(scope).title()))
    }

    pub fn processor(&self, scope: &Scope) -> Processor {
        match scope.language.processor {
            Some(own) if self.is_compared && own.is_modern() && self.processor.is_modern() => {
                self.processor
            }
            own => own.unwrap_or(self.processor),
        }
    }
}
