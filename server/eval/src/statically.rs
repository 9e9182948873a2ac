//! The static expressions of XSLT: `use-when` and shadow attributes. They see only static
//! variables.

use numpic_model::host::{Content, GuardId, GuardKind, SiteId};
use numpic_model::project::{Member, PartRef};

use super::{Evaluator, identity};

/// Whether the `use-when` conditions of a guard hold.
pub fn included(part_ref: PartRef, guard: Option<GuardId>, members: &[Member]) -> Option<bool> {
    if guard.is_none() || !part_ref.part().has_use_when {
        return Some(true);
    }
    Evaluator::of_static_expressions(members).included(part_ref, guard)
}

/// The text of an attribute that may be a shadow attribute.
pub fn static_text(part_ref: PartRef, content: &Content, members: &[Member]) -> Option<String> {
    match content.literal() {
        Some(text) => Some(text.into()),
        None => Evaluator::of_static_expressions(members).text_of(part_ref, content).ok(),
    }
}

impl<'a> Evaluator<'a> {
    /// Whether the `use-when` conditions around some code hold, if that can be decided.
    pub fn included(&self, part_ref: PartRef<'a>, guard: Option<GuardId>) -> Option<bool> {
        if !part_ref.part().has_use_when {
            return Some(true);
        }
        let mut decided = true;
        for guard in part_ref.part().guards(guard) {
            let GuardKind::UseWhen(test) = guard.kind else { continue };
            let known = self.names.conditions.borrow().get(&identity(guard)).copied();
            let holds = known.unwrap_or_else(|| self.condition(part_ref, test?));
            self.names.conditions.borrow_mut().insert(identity(guard), holds);
            if holds == Some(false) {
                return holds;
            }
            decided &= holds.is_some();
        }
        decided.then_some(true)
    }

    /// Whether one `use-when` holds, if every entry agrees.
    fn condition(&self, part_ref: PartRef<'a>, test: SiteId) -> Option<bool> {
        let site = part_ref.part().site(test);
        let under = |members| {
            let statically = Evaluator::of_static_expressions(members);
            statically.value(site.expr()?, &statically.scope(part_ref, site)).ok()?.truth().ok()
        };
        let (Some(context), true) = (self.context, site.source.text.contains('$')) else {
            return under(self.members);
        };
        let mut answers = context.entries_with(part_ref).map(|entry| under(&entry.members));
        answers.next()?.filter(|&first| answers.all(|other| other == Some(first)))
    }
}
