//! Finds local variables by name, in a part that has too many to go through.

use foldhash::HashMap;

use super::{Binding, BindingId, Part, QName};

/// Up to so many, a search through all that are in scope is quicker.
const FEW: usize = 32;

#[derive(Debug, Default)]
pub(super) struct Locals {
    by_name: HashMap<QName, Vec<BindingId>>,
    /// For each variable, the places that it and those in its scope have in a depth-first order.
    ranges: Vec<std::ops::Range<u32>>,
}

impl Locals {
    fn new(bindings: &[Binding]) -> Locals {
        let mut sizes = vec![1; bindings.len()];
        for (index, binding) in bindings.iter().enumerate().rev() {
            if let Some(outer) = binding.outer {
                sizes[outer as usize] += sizes[index];
            }
        }
        // The next free place inside each variable, and outside all.
        let (mut locals, mut inside, mut outside) = (Locals::default(), Vec::new(), 0);
        for (index, binding) in bindings.iter().enumerate() {
            let next = binding.outer.map_or(&mut outside, |outer| &mut inside[outer as usize]);
            let start = std::mem::replace(next, *next + sizes[index]);
            inside.push(start + 1);
            locals.ranges.push(start..start + sizes[index]);
            locals.by_name.entry(binding.name).or_default().push(index as BindingId);
        }
        locals
    }

    fn innermost(&self, scope: BindingId, name: QName) -> Option<BindingId> {
        let (named, place) = (self.by_name.get(&name)?, self.ranges[scope as usize].start);
        let earlier = &named[..named.partition_point(|&id| id <= scope)];
        earlier.iter().copied().rfind(|&id| self.ranges[id as usize].contains(&place))
    }
}

impl Part {
    /// The local variables in scope, innermost first.
    pub fn locals(&self, scope: Option<BindingId>) -> impl Iterator<Item = &Binding> {
        let binding = |id| self.binding(id);
        std::iter::successors(scope.map(binding), move |inner| inner.outer.map(binding))
    }

    /// The innermost local variable that has a name, or may have any.
    pub fn local(&self, scope: Option<BindingId>, name: QName) -> Option<&Binding> {
        if self.bindings.len() <= FEW {
            return self.locals(scope).find(|local| local.name == name || local.name.is_any());
        }
        let locals = self.locals_by_name.get_or_init(|| Box::new(Locals::new(&self.bindings)));
        let id = locals.innermost(scope?, name).max(locals.innermost(scope?, QName::any()))?;
        Some(self.binding(id))
    }
}
