//! Runs a stylesheet as a stage of a pipeline, whose result is the input of the next.
//!
//! That result is built as a tree. What is unknown becomes a hole in it, and each text keeps the
//! nodes of the first input that it is made of.

use numpic_base::syntax::NodeKind;
use numpic_base::value::{Outcome, Reason, Stop, unknown};
use numpic_model::document::{Hole, NodeRef, XmlName};
use numpic_model::host::sheet::{Action, Instruction};
use numpic_model::project::paths;

use super::output::Out;
use crate::{Evaluator, Item, Scope};

/// What may be missing from the open element if an instruction is unknown.
pub(super) fn hole_of(code: &Instruction) -> Hole {
    match code.action() {
        Some(Action::ValueOf | Action::Number | Action::Text) => Hole::Text,
        Some(Action::Leaf) if code.kind() == "attribute" => Hole::Attributes,
        _ => Hole::Children,
    }
}

impl<'a> Evaluator<'a> {
    /// As [`Evaluator::transform_input`], and gives the result.
    pub fn result_of_stage(&self) -> Outcome<NodeRef> {
        let transform = self.transform()?;
        transform.is_stage.set(true);
        let result = Out::stage(|out| self.transform_into(out))?;
        if transform.result_documents.borrow().contains("") {
            return unknown("the result of a stage comes from `xsl:result-document`");
        }
        Ok(result)
    }

    fn runs_stage(&self) -> bool {
        self.transform().is_ok_and(|transform| transform.is_stage.get())
    }

    /// Makes a hole of something unknown that was to go into the result of a stage. The run then
    /// goes on as if it were known, except in `xsl:iterate`, which it may have ended.
    pub(super) fn leaving_hole(
        &self,
        done: Outcome<()>,
        hole: Hole,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let (Err(Stop::Unknown(reason)), true) = (&done, out.is_stage()) else { return done };
        let name = paths::file_name(&self.transform()?.entry.root().file.path);
        let clause =
            format!("this part of the result of {name} is unknown, because {reason}").into();
        match reason {
            Reason::Limit(_) => return done,
            Reason::Clock(_) => out.leave_hole(hole, Reason::Clock(clause)),
            Reason::Undecidable(_) => out.leave_hole(hole, Reason::Undecidable(clause)),
        }
        let may_end_loop =
            hole == Hole::Children && scope.instructed.as_ref().is_some_and(|it| it.jump.is_some());
        if may_end_loop { done } else { Ok(()) }
    }

    /// Adds an attribute. In the result of a stage, its value may be unknown.
    pub(super) fn put_attribute(
        &self,
        name: &XmlName,
        value: Outcome<String>,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        match value {
            Err(stop @ Stop::Unknown(_)) if out.is_stage() => {
                self.put_leaf(NodeKind::Attribute, Some(name), "", out)?;
                self.leaving_hole(Err(stop), Hole::Value, scope, out)
            }
            value => self.put_leaf(NodeKind::Attribute, Some(name), &value?, out),
        }
    }

    /// Does work that adds one value. In a stage, that value keeps the nodes that it is made of.
    pub(super) fn deriving(
        &self,
        out: &mut Out<'a>,
        work: impl FnOnce(&mut Out<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        let file = || self.run.as_ref()?.setup.input.as_ref()?.source_file();
        let (true, Out::Content(_), Some(file)) = (self.runs_stage(), &*out, file()) else {
            return work(out);
        };
        let mut done = Ok(());
        out.derive(|out| (file.clone(), self.positions_read_by(|| done = work(out))));
        done
    }

    /// In a stage, gives a new element the place of the context node, until it gets a value.
    pub(super) fn place_at_context(&self, scope: &Scope<'a>, out: &mut Out<'a>) {
        if self.runs_stage()
            && let Ok(Item::Node(node)) = self.context_item(scope)
        {
            out.copies(&node);
        }
    }
}
