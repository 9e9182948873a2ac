//! The places that call a routine.

use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::syntax::{Call, Kind};
use numpic_base::value::Code;
use numpic_model::host::{Invocation, Routine, Site};
use numpic_model::project::Home;

use super::reach::Premise;
use super::{Analysis, Callee, Scope, identity, walk};

/// A call of a function, with what has to hold for it to be made.
pub(crate) type Caller<'a> = Rc<(&'a Call, Scope<'a>, Vec<Premise<'a>>)>;

/// By the identity of the function.
pub(crate) type Calls<'a> = HashMap<usize, Vec<Caller<'a>>>;

impl<'a> Analysis<'a> {
    /// The calls at a site that would not survive a bad picture.
    fn calls_at(&self, home: Home<'a>, site: &'a Site) -> Rc<Calls<'a>> {
        if let Some(known) = self.calls.borrow().get(&identity(site)) {
            return known.clone();
        }
        let mut calls = Calls::default();
        if self.included(home, site.guard) != Some(false) {
            walk(&self.scope(home, site), &mut |node| {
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

    pub(crate) fn callers(&self, function: &'a Routine) -> Vec<Caller<'a>> {
        let mut callers = Vec::new();
        for (home, site) in self.context.iter().flat_map(|all| all.possible_calls(function.name)) {
            let calls = self.calls_at(home, site);
            callers.extend(calls.get(&identity(function)).into_iter().flatten().cloned());
        }
        callers
    }

    /// The invocations that may run a routine, and would not survive a bad picture.
    pub(crate) fn invokers(&self, routine: &'a Routine) -> Vec<(Home<'a>, &'a Invocation)> {
        let runs_it = |&(home, invocation): &(Home<'a>, &Invocation)| {
            let found = self.routine(home, invocation.kind, routine.name, None);
            found.candidates.iter().any(|(_, called)| std::ptr::eq(*called, routine))
                && self.included(home, invocation.guard) != Some(false)
                && !Analysis::host_catches(home, invocation.guard, Code::FODF1310)
        };
        self.context.iter().flat_map(|all| all.invocations(routine.name)).filter(runs_it).collect()
    }
}
