//! The variables in scope at one place of a stylesheet, for a run that has no input and starts
//! there.

use std::rc::Rc;

use numpic_base::syntax::{Call, Kind};
use numpic_base::value::{Outcome, Stop, unknown};
use numpic_model::host::sheet::Instruction;
use numpic_model::host::{Site, SiteId};
use numpic_model::project::PartRef;

use crate::scope::Focus;
use crate::{Callee, Evaluated, Evaluator, Scope, identity, walk};

/// What may call a template or a function.
enum Caller<'a> {
    Instruction(PartRef<'a>, &'a Instruction),
    Call(PartRef<'a>, SiteId, &'a Call),
}

/// What an instruction passes to a parameter.
fn passed_by<'a>(caller: &'a Instruction, parameter: &Instruction) -> Option<&'a Instruction> {
    let is_tunnel = |code: &Instruction| code.flag("tunnel") == Some(true);
    let mut all = caller.elements().filter(|it| it.kind() == "with-param");
    all.find(|it| it.name == parameter.name && is_tunnel(it) == is_tunnel(parameter))
}

/// The elements from a declaration down to the first that `is_it` accepts, which is at an offset.
fn way_to(
    root: &Instruction,
    offset: usize,
    is_it: impl Fn(&Instruction) -> bool,
) -> Outcome<Vec<&Instruction>> {
    let mut way = vec![root];
    while let Some(&last) = way.last().filter(|last| !is_it(last)) {
        let next = last.elements().rfind(|child| child.tag.start() <= offset);
        way.push(next.ok_or(Stop::unknown("this place comes from an entity"))?);
    }
    Ok(way.split_off(usize::from(!root.kind().is_empty())))
}

fn root_of(part_ref: PartRef<'_>) -> Outcome<(PartRef<'_>, &Instruction)> {
    super::stylesheet::module(part_ref.file, part_ref.unit)
        .ok_or(Stop::unknown("it is not well-formed"))
}

impl<'a> Evaluator<'a> {
    /// The scope of a site that the static rules know.
    pub fn scope_without_input(&self, written: PartRef<'a>, site: &Site) -> Outcome<Scope<'a>> {
        let (part_ref, span) = (root_of(written)?.0, written.place(site.mapping.extent()));
        let is_same =
            |own: &Site| std::ptr::eq(&*own.source, &*site.source) && own.mapping.extent() == span;
        let own = part_ref.part().sites.iter().position(is_same);
        let site = own.ok_or(Stop::unknown("it is in no instruction"))? as SiteId;
        self.stylesheet().and_then(|_| self.scope_of_site(part_ref, site))
    }

    fn scope_of_site(&self, part_ref: PartRef<'a>, site: SiteId) -> Outcome<Scope<'a>> {
        let offset = part_ref.part().site(site).mapping.extent().start();
        let way = way_to(root_of(part_ref)?.1, offset, |code| code.sites().contains(&site))?;
        Ok(self.at(site, &self.descend(part_ref, &way, offset)?))
    }

    /// Binds the variables on a way that stand before an offset.
    fn descend(
        &self,
        part_ref: PartRef<'a>,
        way: &[&'a Instruction],
        offset: usize,
    ) -> Outcome<Scope<'a>> {
        let mut scope = self.global_scope(part_ref).focused(Focus::Unknown);
        for (depth, parent) in way.iter().enumerate() {
            let is_inside = |child: &&Instruction| {
                way.get(depth + 1).is_some_and(|it| std::ptr::eq(*it, *child))
            };
            if matches!(parent.kind(), "if" | "when") && offset >= parent.tag.end() {
                self.require_verdict(|| self.required(parent, "test", &scope)?.0.truth(), true);
            }
            for code in
                parent.elements().take_while(|it| it.tag.start() <= offset && !is_inside(it))
            {
                self.spend(1)?;
                match code.kind() {
                    _ if !self.is_used(code, part_ref)? => {}
                    "variable" => scope = self.bind_variable(code, &scope)?,
                    "param" => scope = self.bind_open(code, parent, &scope)?,
                    "when" => self
                        .require_verdict(|| self.required(code, "test", &scope)?.0.truth(), false),
                    _ => {}
                }
            }
        }
        Ok(scope)
    }

    /// The instructions outside a template that `is_caller` accepts.
    fn instructions_outside(
        &self,
        template: &Instruction,
        is_caller: impl Fn(&Instruction) -> bool,
    ) -> Outcome<Vec<Caller<'a>>> {
        let (mut all, stylesheet) = (Vec::new(), self.stylesheet()?);
        let declarations = ["template", "function", "variable"].map(|it| stylesheet.of_kind(it));
        for declared in
            declarations.into_iter().flatten().filter(|it| !std::ptr::eq(it.code, template))
        {
            let mut pending = vec![declared.code];
            while let Some(code) = pending.pop() {
                self.spend(1)?;
                all.extend(is_caller(code).then_some(Caller::Instruction(declared.part_ref, code)));
                pending.extend(code.elements().rev());
            }
        }
        Ok(all)
    }

    fn calls_of(&self, function: &Instruction) -> Outcome<Vec<Caller<'a>>> {
        let (mut all, local) = (Vec::new(), function.name.map_or("", |name| name.local()));
        for member in &self.transform()?.entry.members {
            let Ok((part_ref, _)) = root_of(member.top()) else { continue };
            self.spend(part_ref.part().sites.len() / 4)?;
            for (id, site) in
                (0..).zip(&part_ref.part().sites).filter(|it| it.1.source.text.contains(local))
            {
                walk(&self.scope(part_ref, site), &mut |node| {
                    if let Kind::Call(call) = &node.expr.kind
                        && let Callee::User(_, routine) = self.callee_of(call, node.scope)
                        && self
                            .stylesheet()
                            .and_then(|it| it.function(routine.name, call.arguments.len()))
                            .is_ok_and(|called| std::ptr::eq(called.code, function))
                    {
                        all.push(Caller::Call(part_ref, id, call));
                    }
                    true
                });
            }
        }
        Ok(all)
    }

    /// Each caller in turn. All the parameters of one call come from the same, but for those that
    /// come through a tunnel.
    fn some_caller(
        &self,
        parameter: &Instruction,
        owner: &Instruction,
    ) -> Outcome<Option<Caller<'a>>> {
        let supposing = self.supposing().ok_or(Stop::unknown("the caller is not known"))?;
        let (is_tunnel, is_rule) =
            (parameter.flag("tunnel") == Some(true), owner.site("match").is_some());
        let mut all = match owner.kind() {
            "function" => self.calls_of(owner)?,
            "template" => self.instructions_outside(owner, |code| match code.kind() {
                _ if is_tunnel => passed_by(code, parameter).is_some(),
                "call-template" => code.name == owner.name,
                _ => is_rule && owner.elements().any(|own| passed_by(code, own).is_some()),
            })?,
            // That of a loop or of an extension has its default only at times.
            _ => {
                supposing.doubt();
                Vec::new()
            }
        };
        // A rule may also be reached by what passes nothing.
        let count = all.len() + usize::from(is_rule || is_tunnel);
        let index = supposing
            .choose((String::new(), identity(if is_tunnel { parameter } else { owner })), count);
        if index >= all.len() && !all.is_empty() {
            supposing.doubt();
        }
        Ok((index < all.len()).then(|| all.swap_remove(index)))
    }

    /// The value of a parameter whose caller is not known.
    pub(super) fn open_parameter(
        &self,
        code: &'a Instruction,
        owner: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<Rc<Evaluated<'a>>> {
        let given = match self.some_caller(code, owner)? {
            Some(Caller::Instruction(part_ref, caller)) => match passed_by(caller, code) {
                Some(passed) => {
                    let offset = passed.tag.start();
                    let way = way_to(root_of(part_ref)?.1, offset, |it| std::ptr::eq(it, passed))?;
                    Some(self.evaluate_variable(
                        passed,
                        None,
                        &self.descend(part_ref, &way, offset)?,
                    ))
                }
                None => None,
            },
            Some(Caller::Call(part_ref, site, call)) => {
                let mut parameters = owner.elements().filter(|it| it.kind() == "param");
                let index = parameters.position(|it| std::ptr::eq(it, code));
                let (argument, mut given) = (index.map(|it| call.arguments[it].value.id()), None);
                walk(&self.scope_of_site(part_ref, site)?, &mut |node| {
                    if Some(node.expr.id()) == argument {
                        given = Some(self.evaluated(None, || self.eval(node.expr, node.scope)));
                    }
                    given.is_none()
                });
                given
            }
            None => None,
        };
        if given.is_none() && code.site("select").is_none() && code.children.is_empty() {
            return unknown("it depends on the caller");
        }
        let value = self.evaluate_variable(code, given.as_deref(), scope);
        self.assume(code.word("name").unwrap_or(""), &value.value);
        Ok(value)
    }
}
