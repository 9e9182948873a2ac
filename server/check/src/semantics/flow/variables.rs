//! The part of the way that goes through variables, parameters and the content of the host.

use foldhash::HashMap;
use numpic_base::limits;
use numpic_base::syntax::Expr;
use numpic_eval::{Callee, Local, Referent, Scope, Slot, identity};
use numpic_model::host::{Binding, Content, Invocation, Routine, RoutineKind, SiteId};
use numpic_model::project::{Found, PartRef};

use super::{Tracer, concatenation, partial};
use crate::semantics::traced::Stay;
use crate::semantics::{Carrier, Origin, Traced};

type Texts<'a> = Vec<Traced<'a>>;

impl<'a> Tracer<'_, 'a> {
    /// Follows a variable or a function, unless that leads back to itself.
    pub(super) fn following(&self, what: usize, follow: impl FnOnce() -> Texts<'a>) -> Texts<'a> {
        if !self.open.borrow_mut().insert(what) {
            self.omissions.update(|count| count + 1);
            return Vec::new();
        }
        let found = follow();
        self.open.borrow_mut().remove(&what);
        found
    }

    pub(super) fn variable(&self, name: &str, reference: &Expr, scope: &Scope<'a>) -> Texts<'a> {
        let variable = self.semantics.variable(name, scope);
        let (mut is_tree, mut is_global) = (false, false);
        let mut found = self.following(variable.identity(), || match &variable.0 {
            Referent::Local(link) => match link.local {
                Local::Variable(_, Slot::Let(value)) => self.expression(value, &link.outer),
                Local::Variable(_, Slot::Each(items)) => self.items(items, &link.outer),
                _ => Vec::new(),
            },
            Referent::Declared(declared) => {
                is_tree = declared.candidates.iter().any(|(_, binding)| binding.is_tree);
                is_global = declared.candidates.iter().any(|(_, binding)| binding.is_global);
                self.declared(declared)
            }
            _ => Vec::new(),
        });
        // Carrying texts on is cheap, and yet not free.
        const TEXTS_IN_A_STEP: usize = 16;
        if !(0..found.len() / TEXTS_IN_A_STEP).all(|_| self.step()) {
            found.truncate(TEXTS_IN_A_STEP);
        }
        for traced in &mut found {
            let text = traced.text.as_str().into();
            traced.via.push(Stay { variable: variable.identity(), text, is_tree, is_global });
            traced.carriers.push(Carrier::new(variable.identity(), reference, scope.site));
        }
        found
    }

    fn declared(&self, declared: &Found<'a, Binding>) -> Texts<'a> {
        if let Some((part_ref, binding)) = declared.certain() {
            return self.binding(part_ref, binding);
        }
        if !declared.complete {
            return Vec::new();
        }
        let best = self
            .semantics
            .context
            .best_ranks(declared.candidates.iter().map(|(part_ref, _)| *part_ref));
        partial(declared.candidates.iter().flat_map(|&(part_ref, binding)| {
            let mut texts = self.binding(part_ref, binding);
            self.semantics.confine(&mut texts, part_ref, &best);
            texts
        }))
    }

    fn binding(&self, part_ref: PartRef<'a>, binding: &'a Binding) -> Texts<'a> {
        let known = self.semantics.texts.borrow().get(&identity(binding)).cloned();
        if let Some(known) = known {
            return known.into_iter().take_while(|_| self.step()).collect();
        }
        let omissions = self.omissions.get();
        let mut texts = self.content(part_ref, &binding.content);
        if binding.is_parameter {
            texts.iter_mut().for_each(|traced| traced.is_default = true);
            let mut passed = self.arguments(part_ref, binding).unwrap_or_default();
            passed.iter_mut().for_each(Traced::leave_locals);
            texts.append(&mut passed);
            texts = partial(texts);
        }
        // Along a chain, many texts would be copied at every link.
        let is_at_call = self.open.borrow().len() == 1;
        if self.omissions.get() == omissions && (is_at_call || texts.len() < 16) {
            self.semantics.texts.borrow_mut().insert(identity(binding), texts.clone());
        }
        texts
    }

    /// What the callers of a routine pass for one of its parameters.
    fn arguments(&self, part_ref: PartRef<'a>, parameter: &'a Binding) -> Option<Texts<'a>> {
        let part = part_ref.part();
        let position = |routine: &'a Routine| {
            let is_it = |&id| std::ptr::eq(part.binding(id), parameter);
            Some((routine, routine.parameters.iter().position(is_it)?))
        };
        let (routine, position) = part.routines.iter().find_map(position)?;
        let (semantics, mut found) = (self.semantics, Vec::new());
        if routine.kind == RoutineKind::Function {
            for caller in semantics.callers(routine) {
                let (call, scope, premises) = &*caller;
                let arguments = Callee::User(part_ref, routine).arrange(call).unwrap_or_default();
                let Some(Some(argument)) = arguments.get(position) else { continue };
                let mut given = self.expression(argument, scope);
                semantics.confine(&mut given, scope.part_ref, &HashMap::default());
                found.extend(self.admitted(given, premises));
            }
            return Some(found);
        }
        for (caller, invocation) in semantics.invokers(routine) {
            let mut given = self.passed(caller, invocation, parameter);
            if !given.is_empty() {
                semantics.confine(&mut given, caller, &HashMap::default());
                let premises = semantics.host_premises(caller, invocation.guard);
                found.extend(self.admitted(given, &premises));
            }
        }
        Some(found)
    }

    fn passed(
        &self,
        part_ref: PartRef<'a>,
        invocation: &'a Invocation,
        parameter: &Binding,
    ) -> Texts<'a> {
        let arguments = || invocation.arguments.iter();
        let is_local = arguments().any(|one| one.name == parameter.name || one.name.is_any());
        // A fragment also sees the global variables of its user.
        if invocation.kind == RoutineKind::Fragment && !is_local {
            let global = self.semantics.global(part_ref, parameter.name);
            let own = global.candidates.iter().filter(|(other, _)| other.file.is(part_ref.file));
            return own
                .flat_map(|(part_ref, binding)| self.content(*part_ref, &binding.content))
                .collect();
        }
        arguments()
            .filter(|one| (one.name, one.is_tunnel) == (parameter.name, parameter.is_tunnel))
            .flat_map(|passed| self.content(part_ref, &passed.content))
            .collect()
    }

    fn site(
        &self,
        part_ref: PartRef<'a>,
        site: SiteId,
        trace: impl Fn(&'a Expr, &Scope<'a>) -> Texts<'a>,
    ) -> Texts<'a> {
        let site = part_ref.part().site(site);
        site.expr()
            .map(|expr| trace(expr, &self.semantics.scope(part_ref, site)))
            .unwrap_or_default()
    }

    pub(super) fn content(&self, part_ref: PartRef<'a>, content: &'a Content) -> Texts<'a> {
        let is_select = |part: &Content| matches!(part, Content::Select(_));
        limits::recurse(|| match content {
            Content::Text(_) if !self.step() => Vec::new(),
            Content::Text(literal) => {
                vec![Traced::new(&literal.text, Origin::Text(part_ref, literal))]
            }
            Content::Select(site) => {
                self.site(part_ref, *site, |expr, scope| self.expression(expr, scope))
            }
            Content::ValueOf(site) => {
                self.site(part_ref, *site, |expr, scope| self.operand(expr, scope))
            }
            Content::Joined(parts) if !parts.is_empty() && !parts.iter().any(is_select) => {
                concatenation(parts.iter().map(|part| self.content(part_ref, part)))
            }
            Content::Either(branches) => partial(branches.iter().flat_map(|(guard, content)| {
                let premises = self.semantics.host_premises(part_ref, Some(*guard));
                self.admitted(self.content(part_ref, content), &premises)
            })),
            _ => Vec::new(),
        })
    }
}
