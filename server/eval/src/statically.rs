//! The static expressions of XSLT: `use-when` and shadow attributes. They see only static
//! variables.

use numpic_model::host::{Content, GuardId, GuardKind, SiteId};
use numpic_model::project::{Home, Member};

use super::{Evaluator, identity};

/// Whether the `use-when` conditions of a guard hold.
pub fn included(home: Home, guard: Option<GuardId>, members: &[Member]) -> Option<bool> {
    if guard.is_none() || !home.part().has_use_when {
        return Some(true);
    }
    Evaluator::of_static_expressions(members).included(home, guard)
}

/// The text of an attribute that may be a shadow attribute.
pub fn static_text(home: Home, content: &Content, members: &[Member]) -> Option<String> {
    match content.literal() {
        Some(text) => Some(text.into()),
        None => Evaluator::of_static_expressions(members).text_of(home, content).ok(),
    }
}

impl<'a> Evaluator<'a> {
    /// Whether the `use-when` conditions around some code hold, if that can be decided.
    pub fn included(&self, home: Home<'a>, guard: Option<GuardId>) -> Option<bool> {
        if !home.part().has_use_when {
            return Some(true);
        }
        let mut decided = true;
        for guard in home.part().guards(guard) {
            let GuardKind::UseWhen(test) = guard.kind else { continue };
            let known = self.names.conditions.borrow().get(&identity(guard)).copied();
            let holds = known.unwrap_or_else(|| self.condition(home, test?));
            self.names.conditions.borrow_mut().insert(identity(guard), holds);
            if holds == Some(false) {
                return holds;
            }
            decided &= holds.is_some();
        }
        decided.then_some(true)
    }

    /// Whether one `use-when` holds, if every entry agrees.
    fn condition(&self, home: Home<'a>, test: SiteId) -> Option<bool> {
        let site = home.part().site(test);
        let under = |members| {
            let statically = Evaluator::of_static_expressions(members);
            statically.value(site.expr()?, &statically.scope(home, site)).ok()?.truth().ok()
        };
        let (Some(context), true) = (self.context, site.source.text.contains('$')) else {
            return under(self.members);
        };
        let mut answers = context.entries_with(home).map(|entry| under(&entry.members));
        answers.next()?.filter(|&first| answers.all(|other| other == Some(first)))
    }
}
