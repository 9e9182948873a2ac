//! Where a reference finds its variable, once its name has been looked up.

use std::cell::OnceCell;
use std::rc::Rc;

use numpic_base::syntax::{Name, Parameter};

use crate::Evaluated;
use crate::scope::{Link, Local, Scope};

/// The locals that a slot may lie behind. Further out, the search by name is faster.
const NEAR: usize = 32;

pub(crate) struct VariableRef<'a> {
    pub name: &'a Name,
    /// With the number of locals that were in scope. A `let` of a Schematron pattern is evaluated
    /// both with and without those before it.
    slot: OnceCell<(usize, VariableSlot<'a>)>,
}

pub(crate) enum VariableSlot<'a> {
    /// With the number of locals that are bound after it.
    Local(&'a Parameter, usize),
    /// A global variable of a run, which keeps its value.
    Global(Rc<Evaluated<'a>>),
}

impl<'a> From<&'a Name> for VariableRef<'a> {
    fn from(name: &'a Name) -> VariableRef<'a> {
        VariableRef { name, slot: OnceCell::new() }
    }
}

impl<'a> VariableRef<'a> {
    pub fn slot(&self, scope: &Scope<'a>) -> Option<&VariableSlot<'a>> {
        self.slot.get().filter(|(depth, _)| *depth == scope.depth()).map(|(_, slot)| slot)
    }

    pub fn resolve_to_global(&self, value: &Rc<Evaluated<'a>>, scope: &Scope<'a>) {
        self.slot.get_or_init(|| (scope.depth(), VariableSlot::Global(value.clone())));
    }

    pub fn resolve_to_local(&self, link: &Link<'a>, scope: &Scope<'a>) {
        let later = scope.depth() - link.outer.depth() - 1;
        if let (Local::Variable(variable, _), ..NEAR) = (&link.local, later) {
            self.slot.get_or_init(|| (scope.depth(), VariableSlot::Local(variable, later)));
        }
    }
}
