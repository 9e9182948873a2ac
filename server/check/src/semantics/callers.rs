//! The places that call a routine.

use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::syntax::{Call, Kind};
use numpic_base::value::Code;
use numpic_eval::{Callee, Scope, identity, walk};
use numpic_model::host::{Invocation, Routine, Site};
use numpic_model::project::PartRef;

use super::Semantics;
use super::reach::Premise;

/// A call of a function, with what has to hold for it to be made.
pub(super) type Caller<'a> = Rc<(&'a Call, Scope<'a>, Vec<Premise<'a>>)>;

/// By the identity of the function.
pub(super) type Calls<'a> = HashMap<usize, Vec<Caller<'a>>>;

impl<'a> Semantics<'a> {
    /// The calls at a site that would not survive a bad picture.
    fn calls_at(&self, part_ref: PartRef<'a>, site: &'a Site) -> Rc<Calls<'a>> {
        if let Some(known) = self.calls.borrow().get(&identity(site)) {
            return known.clone();
        }
        let mut calls = Calls::default();
        if self.included(part_ref, site.guard) != Some(false) {
            walk(&self.scope(part_ref, site), &mut |node| {
                if let Kind::Call(call) = &node.expr.kind
                    && let Callee::User(_, called) = self.callee_of(call, node.scope)
                    && !self.is_caught(node, Code::FODF1310)
                    && !self.is_caught(node, Code::FOFD1340)
                {
                    let caller = (&**call, node.scope.clone(), self.premises(node));
                    calls.entry(identity(called)).or_default().push(Rc::new(caller));
                }
                true
            });
        }
        self.calls.borrow_mut().entry(identity(site)).or_insert(Rc::new(calls)).clone()
    }

    pub(super) fn callers(&self, function: &'a Routine) -> Vec<Caller<'a>> {
        let mut callers = Vec::new();
        for (part_ref, site) in self.context.possible_calls(function.name) {
            let calls = self.calls_at(part_ref, site);
            callers.extend(calls.get(&identity(function)).into_iter().flatten().cloned());
        }
        callers
    }

    /// The invocations that may run a routine, and would not survive a bad picture.
    pub(super) fn invokers(&self, routine: &'a Routine) -> Vec<(PartRef<'a>, &'a Invocation)> {
        let runs_it = |&(part_ref, invocation): &(PartRef<'a>, &Invocation)| {
            let found = self.routine(part_ref, invocation.kind, routine.name, None);
            found.candidates.iter().any(|(_, called)| std::ptr::eq(*called, routine))
                && self.included(part_ref, invocation.guard) != Some(false)
                && !Semantics::host_catches(part_ref, invocation.guard, Code::FODF1310)
        };
        self.context.invocations(routine.name).filter(runs_it).collect()
    }
}
