//! The instructions of a very long declaration. After an edit inside it, what the others gave is
//! copied, so that only the edited one is scanned. A compiled schema can have a template of 0.5 MB.

use numpic_base::text::Span;

use super::{BindingId, Content, Focus, GuardId, GuardKind, Part, Passed, SiteId, Target};

/// Bytes in an element that is too long to scan at every keystroke.
pub(super) const LONG: usize = 8 << 10;

/// The lengths of the lists of a part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    sites: u32,
    bindings: u32,
    guards: u32,
    invocations: u32,
    transfers: u32,
    /// Of all the lists that a run may not add to.
    others: u32,
}

/// One instruction, with all that it added to its part.
#[derive(Clone, Debug)]
pub(super) struct InstructionRun {
    pub extent: Span,
    /// The start tag of the element around it.
    pub parent: Span,
    before: Lengths,
    after: Lengths,
}

/// From the ids and the spans of a run in an earlier part to those in a new one.
///
/// An id from outside the run belongs to an element around it. Those start before the edit, so
/// their ids stay. Only the variable that is innermost may be another.
struct Renumbering<M> {
    old: Lengths,
    new: Lengths,
    scope: Option<BindingId>,
    moved: M,
}

impl<M: Fn(&mut Span) + Copy> Renumbering<M> {
    fn site(&self, id: &mut SiteId) {
        *id = id.checked_sub(self.old.sites).map_or(*id, |own| own + self.new.sites);
    }

    fn guard(&self, id: &mut GuardId) {
        *id = id.checked_sub(self.old.guards).map_or(*id, |own| own + self.new.guards);
    }

    fn scope(&self, id: &mut Option<BindingId>) {
        let own = id.and_then(|id| id.checked_sub(self.old.bindings));
        *id = own.map(|own| own + self.new.bindings).or(self.scope);
    }

    fn content(&self, content: &mut Content) {
        numpic_base::limits::recurse(|| match content {
            Content::Unknown => {}
            Content::Text(literal) => literal.mapping.relocate(self.moved),
            Content::Select(site) | Content::ValueOf(site) => self.site(site),
            Content::Joined(parts) => parts.iter_mut().for_each(|part| self.content(part)),
            Content::Either(branches) => {
                for (guard, content) in branches {
                    self.guard(guard);
                    self.content(content);
                }
            }
        })
    }

    fn call(&self, arguments: &mut [Passed], guard: &mut Option<GuardId>) {
        arguments.iter_mut().for_each(|passed| self.content(&mut passed.content));
        guard.iter_mut().for_each(|guard| self.guard(guard));
    }
}

impl Part {
    pub(super) fn lengths(&self) -> Lengths {
        let declarations = self.routines.len() + self.formats.len() + self.imports.len();
        let others = self.numberings.len() + self.problems.len() + self.declared_namespaces.len();
        Lengths {
            sites: self.sites.len() as u32,
            bindings: self.bindings.len() as u32,
            guards: self.guards.len() as u32,
            invocations: self.invocations.len() as u32,
            transfers: self.transfers.len() as u32,
            others: (declarations + others) as u32,
        }
    }

    /// Notes that an instruction has added all since `before`.
    pub(super) fn add_run(&mut self, extent: Span, parent: Span, before: Lengths) {
        let after = self.lengths();
        if after.others == before.others {
            self.runs.push(InstructionRun { extent, parent, before, after });
        }
    }

    /// Adds what a run of an earlier part holds, as if it were read at `start`, within `scope`.
    pub(super) fn copy_run(
        &mut self,
        from: &Part,
        run: &InstructionRun,
        start: usize,
        scope: Option<BindingId>,
    ) {
        let moved = |span: &mut Span| *span = span.relative_to(run.extent.start()).shifted(start);
        let to = Renumbering { old: run.before, new: self.lengths(), scope, moved };
        let range =
            |length: fn(&Lengths) -> u32| length(&run.before) as usize..length(&run.after) as usize;
        // The new part will be about as long as the old one.
        self.sites.reserve(from.sites.len().saturating_sub(self.sites.len()));
        for mut site in from.sites[range(|all| all.sites)].iter().cloned() {
            site.mapping.relocate(moved);
            to.scope(&mut site.scope);
            site.guard.iter_mut().for_each(|guard| to.guard(guard));
            if let Focus::Matched(id)
            | Focus::Each(id)
            | Focus::Group(id)
            | Focus::Sorted(Some(id)) = &mut site.focus
            {
                to.site(id);
            }
            self.add_site(site);
        }
        for mut binding in from.bindings[range(|all| all.bindings)].iter().cloned() {
            moved(&mut binding.span);
            to.content(&mut binding.content);
            to.scope(&mut binding.outer);
            binding.guard.iter_mut().for_each(|guard| to.guard(guard));
            self.add_binding(binding);
        }
        for mut guard in from.guards[range(|all| all.guards)].iter().cloned() {
            if let GuardKind::When(id, _) | GuardKind::Each(id) | GuardKind::UseWhen(Some(id)) =
                &mut guard.kind
            {
                to.site(id);
            }
            guard.outer.iter_mut().for_each(|outer| to.guard(outer));
            self.add_guard(guard.kind, guard.outer);
        }
        for mut invocation in from.invocations[range(|all| all.invocations)].iter().cloned() {
            to.call(&mut invocation.arguments, &mut invocation.guard);
            self.invocations.push(invocation);
        }
        for mut transfer in from.transfers[range(|all| all.transfers)].iter().cloned() {
            to.call(&mut transfer.arguments, &mut transfer.guard);
            if let Target::Rules { select: Some(id), .. } = &mut transfer.target {
                to.site(id);
            }
            self.transfers.push(transfer);
        }
    }
}
