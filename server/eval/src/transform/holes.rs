//! Marks where something is missing from a result that is kept: that of a stage, or a printout.

use numpic_base::syntax::NodeKind;
use numpic_base::value::{Outcome, Reason, Stop};
use numpic_model::document::{Hole, XmlName};
use numpic_model::host::sheet::{Action, Instruction};
use numpic_model::project::paths;

use super::output::Out;
use crate::{Evaluator, Scope};

/// What may be missing from the open element if an instruction is unknown.
pub(super) fn hole_of(code: &Instruction) -> Hole {
    match code.action() {
        Some(Action::ValueOf | Action::Number | Action::Text) => Hole::Text,
        Some(Action::Leaf) if code.kind() == "attribute" => Hole::Attributes,
        _ => Hole::Children,
    }
}

impl<'a> Evaluator<'a> {
    /// Notes a stop in the printout. It tells whether the run goes on, as it does after any error that
    /// the stylesheet has not asked for. So one run shows all of them.
    fn mark_printout(&self, stop: &Stop, place: (Hole, usize), out: &Out<'a>) -> Outcome<bool> {
        let Some(printer) = self.printer_of(out) else { return Ok(false) };
        match stop {
            Stop::Unknown(reason) => printer.unknown(place, reason),
            Stop::Error(raised) => {
                let is_caught = self.open_tries.get() > 0;
                if is_caught || raised.is_deliberate() || raised.origin.is_none() || self.is_muted()
                {
                    return Ok(false);
                }
                printer.failed(place, (raised.clone(), self.transform()?.failed.take()));
            }
        }
        Ok(true)
    }

    fn mark_stage(&self, stop: &Stop, hole: Hole, out: &mut Out<'a>) -> Outcome<bool> {
        let (Stop::Unknown(reason), true) = (stop, out.is_stage()) else { return Ok(false) };
        let name = paths::file_name(&self.transform()?.entry.root().file.path);
        let clause =
            format!("this part of the result of {name} is unknown, because {reason}").into();
        match reason {
            Reason::Limit(_) => {}
            Reason::Clock(_) => out.leave_hole(hole, Reason::Clock(clause)),
            Reason::Unread(_) => out.leave_hole(hole, Reason::Unread(clause)),
            Reason::Undecidable(_) => out.leave_hole(hole, Reason::Undecidable(clause)),
        }
        Ok(true)
    }

    /// Makes a hole of an instruction that has stopped. `from` is the length of the printout before
    /// it. The run then goes on, except in `xsl:iterate`, which the instruction may have ended.
    pub(super) fn leaving_hole(
        &self,
        done: Outcome<()>,
        (hole, from): (Hole, usize),
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let Err(stop) = &done else { return done };
        let is_marked =
            self.mark_stage(stop, hole, out)? || self.mark_printout(stop, (hole, from), out)?;
        let may_end_loop =
            hole == Hole::Children && scope.instructed.as_ref().is_some_and(|it| it.jump.is_some());
        let is_limit = matches!(stop, Stop::Unknown(Reason::Limit(_)));
        if is_marked && !may_end_loop && !is_limit { Ok(()) } else { done }
    }

    /// Adds an attribute. In a result that is kept, its value may be missing.
    pub(super) fn put_attribute(
        &self,
        name: &XmlName,
        value: Outcome<String>,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        match value {
            Err(stop)
                if self.printer_of(out).is_some()
                    || (out.is_stage() && matches!(stop, Stop::Unknown(_))) =>
            {
                self.put_leaf(NodeKind::Attribute, Some(name), "", out)?;
                self.leaving_hole(Err(stop), (Hole::Value, self.printed_parts()), scope, out)
            }
            value => self.put_leaf(NodeKind::Attribute, Some(name), &value?, out),
        }
    }
}
