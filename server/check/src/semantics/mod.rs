//! Static semantics: the types of expressions, the code that can be reached, and the texts that a
//! picture may be. Everything is computed on demand, and kept.

mod callers;
mod entries;
mod flow;
mod format_calls;
mod infer;
mod list;
mod reach;
mod searches;
mod sources;
mod suppose;
mod traced;

use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::limits;
use numpic_eval::uses::Uses;
use numpic_eval::{Evaluator, Key};
use numpic_model::document::DocumentCache;
use numpic_model::project::Context;

pub use format_calls::{FormatCall, PictureKind};
pub use infer::{Cause, ItemKind, Type};
pub use reach::Reach;
pub use sources::Source;
pub use suppose::Supposed;
pub use traced::{Carrier, Origin, Traced};

/// What the rules and the editor ask about the code of one context. It dereferences to an evaluator
/// outside any run, which resolves names and gives the values of constants.
pub struct Semantics<'a> {
    context: &'a Context,
    evaluator: Evaluator<'a>,
    types: RefCell<HashMap<Key, Type<'a>>>,
    /// For a site, the calls in it of each function.
    calls: RefCell<HashMap<usize, Rc<callers::Calls<'a>>>>,
    /// The texts that each variable may be.
    texts: RefCell<HashMap<usize, Vec<Traced<'a>>>>,
    reaches: RefCell<reach::Known<'a>>,
    /// The steps that are left to follow pictures to their texts.
    picture_steps: Cell<usize>,
    /// The steps that are left for the runs without an input.
    supposing_steps: Cell<u64>,
    /// The documents that those runs have read.
    documents: DocumentCache,
    searches: RefCell<searches::Searches>,
}

impl<'a> Semantics<'a> {
    pub fn new(context: &'a Context) -> Semantics<'a> {
        Semantics::over(context, Evaluator::new(context))
    }

    /// The same, but it adds the names that are looked up to `uses`.
    pub fn recording(context: &'a Context, uses: Rc<RefCell<Uses>>) -> Semantics<'a> {
        Semantics::over(context, Evaluator::new(context).recording(uses))
    }

    fn over(context: &'a Context, evaluator: Evaluator<'a>) -> Semantics<'a> {
        Semantics {
            context,
            evaluator,
            types: RefCell::default(),
            calls: RefCell::default(),
            texts: RefCell::default(),
            reaches: RefCell::default(),
            picture_steps: Cell::new(limits::FILE_PICTURE_STEPS),
            supposing_steps: Cell::new(limits::FILE_SUPPOSING_STEPS),
            documents: DocumentCache::with(context.unsaved.clone()),
            searches: RefCell::default(),
        }
    }
}

impl<'a> Deref for Semantics<'a> {
    type Target = Evaluator<'a>;

    fn deref(&self) -> &Evaluator<'a> {
        &self.evaluator
    }
}
