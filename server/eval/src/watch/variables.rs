//! Records the numbers and the dates that variables hold, also where nothing reads them.

use numpic_base::text::trim;
use numpic_base::value::{Number, Outcome};
use numpic_model::host::sheet::Instruction;

use super::Spot;
use super::record::{Entry, is_numeric_or_dated, short_text};
use crate::{Evaluator, Scope, Sequence};

fn is_number_or_date(value: &Sequence) -> bool {
    let is_number = |text: &str| Number::parse_float::<f64>(trim(text)).is_some();
    value.single().is_some_and(|it| is_numeric_or_dated(it.kind()))
        || short_text(value).is_some_and(is_number)
}

impl<'a> Evaluator<'a> {
    pub(crate) fn records_variables(&self) -> bool {
        self.watch().is_some_and(|watch| watch.options.variables && !watch.is_repeating.get())
    }

    /// `declaration` is the element of a variable that has content in place of a `select`.
    pub(crate) fn record_variable(
        &self,
        declaration: Option<(&'a Instruction, &Scope<'a>)>,
        definition: Option<&Spot<'a>>,
        value: &Outcome<Sequence<'a>>,
    ) {
        let Some(watch) = self.watch().filter(|it| it.options.variables && it.is_recording())
        else {
            return;
        };
        let (instruction, scope) = match (declaration, definition) {
            (Some((code, scope)), _) => (Some(code), scope),
            // A literal shows its value, and a calculation has a record of its own.
            (None, Some(Spot { expr, scope }))
                if !expr.is_literal() && self.operation(expr.unwrapped(), scope).is_none() =>
            {
                (None, scope)
            }
            _ => return,
        };
        if value.as_ref().is_ok_and(is_number_or_date) {
            let entry =
                Entry { name: "variable", instruction, spot: definition.cloned(), format: None };
            // If this uses up the budget, the next evaluation reports the limit.
            self.keep_result(watch, entry, scope, value).ok();
        }
    }

    /// Evaluates a variable that nothing has read. That leaves its records, and nothing else.
    pub(crate) fn showing_unread(&self, evaluate: impl FnOnce()) {
        let Some(watch) = self.watch() else { return };
        let (gaps, outer) = (watch.gaps.take(), watch.is_showing_unread.replace(true));
        let formatting = watch.formatting.clone();
        self.on_trial(|| self.with_recording(true, evaluate));
        watch.formatting.restore(formatting);
        watch.gaps.replace(gaps);
        watch.is_showing_unread.set(outer);
    }

    pub(crate) fn is_showing_unread(&self) -> bool {
        self.watch().is_some_and(|watch| watch.is_showing_unread.get())
    }
}
