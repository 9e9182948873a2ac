//! Runs a stylesheet as a stage of a pipeline, whose result is the input of the next.
//!
//! That result is built as a tree. What is unknown becomes a hole in it, and each text keeps the
//! nodes of the first input that it is made of.

use numpic_base::value::{Outcome, unknown};
use numpic_model::document::NodeRef;

use super::output::Out;
use crate::{Evaluator, Item, Scope};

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
