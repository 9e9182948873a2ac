//! Trees of which numpic knows only a part. A DTD that can't be read may add attributes to a
//! document, and may take white space out of it. The result of a stage may have holes.

use numpic_base::syntax::{Axis, NodeKind};
use numpic_base::text::trim;
use numpic_base::value::{Habits, Outcome, Reason, Stop};
use numpic_model::document::{NodeRef, Selector};

use crate::{Evaluator, Item, Scope};

/// Why something about a node is unknown, if a part of its DTD can't be read.
pub(crate) fn unread_dtd(node: &NodeRef) -> Option<Reason> {
    let name = node.unread_dtd()?;
    let reason = format!(
        "it depends on the DTD {name}, which can't be read; put the DTD into the project, or map \
         it in a catalog"
    );
    Some(Reason::Undecidable(reason.into()))
}

/// Requires that there is no reason for something to be unknown.
pub(crate) fn known(hole: Option<Reason>) -> Outcome<()> {
    hole.map_or(Ok(()), |reason| Err(Stop::Unknown(reason)))
}

/// The string value of a node.
#[inline]
pub(crate) fn text_of(node: &NodeRef) -> Outcome<&str> {
    known(node.unknown_text()).map(|()| node.text())
}

pub(crate) fn children_of<'a>(node: &NodeRef) -> Outcome<Vec<Item<'a>>> {
    known(node.unknown_axis(Axis::Child, true)).map(|()| node.children().map(Item::Node).collect())
}

pub(crate) fn attributes_of<'a>(node: &NodeRef) -> Outcome<Vec<Item<'a>>> {
    known(node.unknown_axis(Axis::Attribute, false))
        .map(|()| node.attributes().map(Item::Node).collect())
}

impl<'a> Evaluator<'a> {
    /// Whether the processor may drop a node as white space that a DTD calls ignorable.
    pub(crate) fn may_be_ignored(&self, node: &NodeRef, scope: &Scope) -> bool {
        node.unread_dtd().is_some()
            && self.processor(scope).has(Habits::IGNORES_SPACE_OF_DTD)
            && node.kind() == NodeKind::Text
            && trim(node.text()).is_empty()
            && node.parent().is_some_and(|parent| parent.first_element().is_some())
    }

    /// Requires that a step from a node has found what a processor finds. If the processor may only
    /// find a few nodes more or less, the run goes on with these, and has a gap.
    #[inline(never)]
    pub(crate) fn require_known_step(
        &self,
        from: &NodeRef,
        (axis, selector): (Axis, &Selector),
        found: &[NodeRef],
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        known(from.unknown_axis(axis, selector.may_take_text()))?;
        let Some(reason) = unread_dtd(from) else { return Ok(()) };
        let has_attributes = axis == Axis::Attribute && from.kind() == NodeKind::Element;
        match selector.named_kind() {
            Some(_) if has_attributes && found.is_empty() => return Err(Stop::Unknown(reason)),
            None if has_attributes || found.iter().any(|it| self.may_be_ignored(it, scope)) => {
                self.note_gap_here(reason, scope)
            }
            _ => {}
        }
        Ok(())
    }
}
