//! Tells the calls of the user's own formatting functions and templates from other calls.

use std::cell::{Cell, RefCell};

use numpic_base::syntax::Call;
use numpic_base::value::Outcome;
use numpic_model::host::sheet::Instruction;

use super::record::Entry;
use super::{Spot, Watch};
use crate::{Callee, Evaluator, Scope, Sequence};

/// A call of a standard function that formats, such as `format-number`.
#[derive(Clone)]
pub(super) struct FormatCall<'a> {
    pub spot: Spot<'a>,
    /// The value that it was given.
    pub given: Sequence<'a>,
    /// Its text in exact arithmetic, if that is another.
    pub exact: Option<String>,
}

/// The formatting calls that have been recorded.
#[derive(Clone, Default)]
pub(super) struct Formatting<'a> {
    count: Cell<usize>,
    pub latest: RefCell<Option<FormatCall<'a>>>,
}

impl<'a> Formatting<'a> {
    pub fn restore(&self, earlier: Formatting<'a>) {
        self.count.set(earlier.count());
        self.latest.swap(&earlier.latest);
    }

    pub fn count(&self) -> usize {
        self.count.get()
    }
}

impl<'a> Watch<'a> {
    pub(super) fn is_recording(&self) -> bool {
        self.options.records && !self.is_repeating.get()
    }

    /// The latest formatting call, if it came after `earlier` others.
    pub(super) fn formatted_since(&self, earlier: usize) -> Option<FormatCall<'a>> {
        self.formatting.latest.borrow().clone().filter(|_| self.formatting.count() > earlier)
    }

    /// Whether a call of a function or a template has formatted one value. It may have left that to
    /// another, or have formatted the value in parts itself. `earlier` is the count before the call.
    pub(super) fn is_helper(&self, earlier: usize, formats_itself: impl FnOnce() -> bool) -> bool {
        self.formatting.count() == earlier + 1 || formats_itself()
    }
}

impl<'a> Evaluator<'a> {
    /// Whether the results of the code that is being evaluated are kept.
    pub(crate) fn is_recording(&self) -> bool {
        self.watch().is_some_and(Watch::is_recording)
    }

    /// The first argument of a call of a standard function that formats.
    pub fn formatted_by(&self, Spot { expr, scope }: &Spot<'a>) -> Option<Spot<'a>> {
        let formats = |call: &&Call| matches!(self.callee_of(call, scope), Callee::Builtin(it) if it.formats());
        Spot::of_argument(expr.as_call().filter(formats), 0, scope)
    }

    /// For a formatting call whose first argument has just been evaluated.
    pub(crate) fn note_formatting(&self, given: &Sequence<'a>, scope: &Scope<'a>) {
        if let Some(watch) = self.watch()
            && let Some(spot) = watch.spot(scope)
        {
            watch.formatting.count.update(|count| count + 1);
            watch.formatting.latest.replace(Some(FormatCall {
                spot,
                given: given.clone(),
                exact: None,
            }));
        }
    }

    /// Records an `xsl:call-template` that formats a value. `call` gives the text that it has added,
    /// unless that is long.
    pub(crate) fn recording_call(
        &self,
        (code, template): (&'a Instruction, &'a Instruction),
        scope: &Scope<'a>,
        call: impl FnOnce() -> Outcome<Option<String>>,
    ) -> Outcome<()> {
        let Some(watch) = self.watch() else { return call().map(drop) };
        let earlier = watch.formatting.count();
        let text = call()?.filter(|text| !text.trim().is_empty());
        let is_own = |call: &FormatCall| {
            call.spot.declaration().is_some_and(|it| std::ptr::eq(it, template))
        };
        let format = watch
            .formatted_since(earlier)
            .filter(|it| text.is_some() && watch.is_helper(earlier, || is_own(it)));
        let (Some(text), Some(format)) = (text, format) else {
            return Ok(());
        };
        let name = code.word("name").unwrap_or_default();
        let entry = Entry {
            name,
            instruction: Some(code),
            spot: Some(format.spot.clone()),
            format: Some(format),
        };
        self.keep_result(watch, entry, scope, &Ok(text.trim().into()))
    }
}
