//! The expressions that give a variable, a parameter or a function its value.

use numpic_base::limits;
use numpic_base::syntax::{Call, Expr};
use numpic_eval::Scope;
use numpic_model::host::{Binding, Content, RoutineKind};
use numpic_model::project::PartRef;

use super::Semantics;

/// An expression where it stands.
#[derive(Clone)]
pub struct Source<'a> {
    pub expr: &'a Expr,
    pub scope: Scope<'a>,
}

impl<'a> Semantics<'a> {
    /// The expressions in some content, and whether it has just their values. It has not if they
    /// become text, or if a part of it is unknown.
    pub fn sources_of(
        &self,
        part_ref: PartRef<'a>,
        content: &'a Content,
    ) -> (Vec<Source<'a>>, bool) {
        let (mut found, mut are_all, mut pending) = (Vec::new(), true, vec![content]);
        while let Some(content) = pending.pop().filter(|_| found.len() < limits::AMOUNT_TERMS) {
            match content {
                Content::Select(site) | Content::ValueOf(site) => {
                    let site = part_ref.part().site(*site);
                    found.extend(
                        site.expr().map(|expr| Source { expr, scope: self.scope(part_ref, site) }),
                    );
                    are_all &= matches!(content, Content::Select(_));
                }
                Content::Joined(parts) => pending.extend(parts),
                Content::Either(branches) => pending.extend(branches.iter().map(|(_, it)| it)),
                Content::Unknown | Content::Text(_) => are_all = false,
            }
        }
        (found, are_all)
    }

    /// The same for a variable. A parameter has what its callers pass, beside its default.
    pub fn sources_of_variable(
        &self,
        part_ref: PartRef<'a>,
        binding: &'a Binding,
    ) -> (Vec<Source<'a>>, bool) {
        let (mut found, mut are_all) = self.sources_of(part_ref, &binding.content);
        if !binding.is_parameter {
            return (found, are_all && !binding.is_tree);
        }
        self.mark_uncacheable();
        let part = part_ref.part();
        let owner = part.routines.iter().find_map(|routine| {
            let is_it = |id: &u32| std::ptr::eq(part.binding(*id), binding);
            Some((routine, routine.parameters.iter().position(is_it)?))
        });
        match owner {
            Some((routine, index)) if routine.kind == RoutineKind::Function => {
                let argument = |(call, scope, _): &(&'a Call, Scope<'a>, _)| {
                    Some(Source { expr: &call.arguments.get(index)?.value, scope: scope.clone() })
                };
                found.extend(self.callers(routine).iter().filter_map(|it| argument(it)));
                are_all = true;
            }
            Some((routine, _)) => {
                for (caller, invocation) in self.invokers(routine) {
                    let passed = invocation.arguments.iter().filter(|it| it.name == binding.name);
                    found.extend(passed.flat_map(|it| self.sources_of(caller, &it.content).0));
                }
                are_all = false;
            }
            None => are_all = false,
        }
        (found, are_all)
    }
}
