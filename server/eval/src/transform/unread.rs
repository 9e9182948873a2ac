//! Variables and parameters that nothing has read.
//!
//! Saxon evaluates some of them all the same: a temporary tree, a parameter of
//! `xsl:apply-templates`, and any variable that it has needed some dozens of times before. The
//! JDK evaluates every parameter. So an error in one is a gap.

use numpic_base::limits;
use numpic_base::syntax::Kind;
use numpic_base::value::Stop;
use numpic_model::host::QName;
use numpic_model::host::sheet::{Action, Instruction};

use super::stylesheet::Declared;
use super::variables::{Arguments, Deferred};
use crate::scope::{Local, Slot};
use crate::{Evaluator, Scope, identity};

/// How often the code in an element reads a variable. In a loop, once counts as twice.
fn uses(code: &Instruction, name: QName, scope: &Scope) -> usize {
    let mut count: usize =
        code.elements().map(|it| limits::recurse(|| uses(it, name, scope))).sum();
    if matches!(code.action(), Some(Action::ForEach | Action::ForEachGroup | Action::Iterate)) {
        count *= 2;
    }
    for expr in code.sites().into_iter().filter_map(|it| scope.part_ref.part().site(it).expr()) {
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            count +=
                usize::from(matches!(&part.kind, Kind::Variable(it) if it.local() == name.local()));
            part.each_child(|child| pending.push(child));
        }
    }
    count.min(2)
}

impl<'a> Evaluator<'a> {
    fn tries_unread(&self) -> bool {
        self.watch().is_some() && self.idle().is_none() && !self.is_on_trial()
    }

    /// Evaluates those of some values that are unread. Nothing may read them afterwards.
    fn try_unread<'d>(
        &self,
        all: impl Iterator<Item = &'d Deferred<'a>>,
        may_be_evaluated: impl Fn(&Instruction) -> bool,
    ) where
        'a: 'd,
    {
        for variable in all {
            let Some(code) = variable.unread() else { continue };
            if let Ok(value) = self.on_trial(|| self.force_anyway(variable))
                && matches!(value.value, Err(Stop::Error(_)))
                && may_be_evaluated(code)
            {
                self.note_unused(&value.value);
            }
        }
    }

    /// For the end of an element whose children have bound so many variables.
    #[inline(never)]
    pub(super) fn try_unread_variables(
        &self,
        parent: &Instruction,
        count: usize,
        scope: &Scope<'a>,
    ) {
        let unread = scope.links().take(count).filter_map(|link| match &link.local {
            Local::Variable(_, Slot::Deferred(variable)) if variable.is_unread() => {
                Some(&**variable)
            }
            _ => None,
        });
        let unread = Vec::from_iter(unread);
        if self.records_variables() && !self.is_on_trial() {
            unread.iter().rev().for_each(|it| self.showing_unread(|| drop(self.evaluate_copy(it))));
        }
        if !unread.is_empty() && self.processor(scope).is_modern() && self.tries_unread() {
            // Saxon puts a variable that is named only once in the place of that name.
            let reads = |name| parent.elements().map(|it| uses(it, name, scope)).sum::<usize>();
            self.try_unread(unread.into_iter().rev(), |code| {
                code.name.is_some_and(|it| reads(it) > 1)
            });
        }
    }

    /// Records the values of the global variables that the run has not needed.
    pub(super) fn show_unread_globals(&self) {
        let (Ok(run), Ok(stylesheet)) = (self.run(), self.stylesheet()) else { return };
        for &Declared { part_ref, code, .. } in stylesheet.globals.values() {
            if code.kind() == "variable" && !run.has_evaluated(identity(code)) {
                let scope = self.global_scope(part_ref);
                self.showing_unread(|| drop(self.evaluate_variable(code, None, &scope)));
            }
        }
    }

    /// For the end of an instruction that has passed parameters.
    #[inline(never)]
    pub(super) fn try_unread_parameters(&self, arguments: &Arguments<'a>) {
        if self.tries_unread() {
            self.try_unread(arguments.ordinary().map(|it| &**it), |_| true);
        }
    }
}
