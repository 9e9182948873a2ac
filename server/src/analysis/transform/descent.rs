//! The variables in scope at one place of a stylesheet, for a run that has no input and starts
//! there.

use crate::analysis::scope::Focus;
use crate::analysis::{Analysis, Callee, Evaluated, Scope, Spot, identity, walk};
use crate::host::sheet::Instruction;
use crate::host::{Site, SiteId};
use crate::project::Home;
use crate::syntax::Expr;
use crate::value::{Outcome, Stop, unknown};

/// What may give a parameter its value.
enum Giver<'a> {
    Default,
    Passed(Home<'a>, &'a Instruction),
    Argument(Home<'a>, SiteId, &'a Expr),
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

fn root_of(home: Home<'_>) -> Outcome<(Home<'_>, &Instruction)> {
    super::stylesheet::module(home.file, home.unit).ok_or(Stop::unknown("it is not well-formed"))
}

impl<'a> Analysis<'a> {
    /// The scope of a site of the static analysis.
    pub(in crate::analysis) fn scope_without_input(
        &self,
        written: Home<'a>,
        site: &Site,
    ) -> Outcome<Scope<'a>> {
        let (home, span) = (root_of(written)?.0, written.place(site.mapping.extent()));
        let is_same =
            |own: &Site| std::ptr::eq(&*own.source, &*site.source) && own.mapping.extent() == span;
        let own = home.part().sites.iter().position(is_same);
        let site = own.ok_or(Stop::unknown("it is in no instruction"))? as SiteId;
        self.stylesheet().and_then(|_| self.scope_of_site(home, site))
    }

    fn scope_of_site(&self, home: Home<'a>, site: SiteId) -> Outcome<Scope<'a>> {
        let offset = home.part().site(site).mapping.extent().start();
        let way = way_to(root_of(home)?.1, offset, |code| code.sites().contains(&site))?;
        Ok(self.at(site, &self.descend(home, &way, offset)?))
    }

    /// Binds the variables on a way that stand before an offset.
    fn descend(
        &self,
        home: Home<'a>,
        way: &[&'a Instruction],
        offset: usize,
    ) -> Outcome<Scope<'a>> {
        let mut scope = self.global_scope(home).focused(Focus::Unknown);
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
                    _ if !self.is_used(code, home)? => {}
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

    /// All that passes a value to a parameter of a template, from outside that template.
    fn passers(&self, parameter: &Instruction, template: &Instruction) -> Outcome<Vec<Giver<'a>>> {
        let (mut all, is_tunnel) = (Vec::new(), parameter.flag("tunnel") == Some(true));
        let declarations = ["template", "function", "variable"]
            .map(|kind| self.stylesheet().map(|it| it.of_kind(kind)));
        for declared in declarations.into_iter().flatten().flatten() {
            let mut pending =
                Vec::from_iter((!std::ptr::eq(declared.code, template)).then_some(declared.code));
            while let Some(code) = pending.pop() {
                self.spend(1)?;
                let is_for_it = match code.kind() {
                    _ if is_tunnel => true,
                    "call-template" => code.name == template.name,
                    _ => template.site("match").is_some(),
                };
                let is_it = |it: &&Instruction| {
                    it.kind() == "with-param"
                        && it.name == parameter.name
                        && (it.flag("tunnel") == Some(true)) == is_tunnel
                };
                all.extend(
                    code.elements()
                        .filter(|it| is_for_it && is_it(it))
                        .map(|it| Giver::Passed(declared.home, it)),
                );
                pending.extend(code.elements().rev());
            }
        }
        Ok(all)
    }

    /// The arguments at an index in the calls of a function.
    fn arguments_of(&self, function: &Instruction, index: usize) -> Outcome<Vec<Giver<'a>>> {
        let (mut all, local) = (Vec::new(), function.name.map_or("", |name| name.local()));
        for member in &self.transform()?.entry.members {
            let Ok((home, _)) = root_of(member.top()) else { continue };
            self.spend(home.part().sites.len() / 4)?;
            for (id, site) in
                (0..).zip(&home.part().sites).filter(|it| it.1.source.text.contains(local))
            {
                walk(&self.scope(home, site), &mut |node| {
                    if let crate::syntax::Kind::Call(call) = &node.expr.kind
                        && let Callee::User(_, routine) = self.callee_of(call, node.scope)
                        && self
                            .stylesheet()
                            .and_then(|it| it.function(routine.name, call.arguments.len()))
                            .is_ok_and(|called| std::ptr::eq(called.code, function))
                    {
                        all.push(Giver::Argument(home, id, &call.arguments[index].value));
                    }
                    true
                });
            }
        }
        Ok(all)
    }

    /// The value of a parameter whose caller is not known: each that it may have, in turn.
    pub(super) fn open_parameter(
        &self,
        code: &'a Instruction,
        owner: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<std::rc::Rc<Evaluated<'a>>> {
        let supposing = self.supposing().ok_or(Stop::unknown("the caller is not known"))?;
        let mut parameters = owner.elements().filter(|it| it.kind() == "param");
        let mut givers = match (owner.kind(), parameters.position(|it| std::ptr::eq(it, code))) {
            ("function", Some(index)) => self.arguments_of(owner, index)?,
            ("template", _) => self.passers(code, owner)?,
            _ => Vec::new(),
        };
        if code.site("select").is_some() || !code.children.is_empty() {
            givers.insert(0, Giver::Default);
        }
        let given =
            match givers.get(supposing.choose((String::new(), identity(code)), givers.len())) {
                None => return unknown("nothing is known to pass the parameter"),
                Some(Giver::Default) => {
                    let value = self.evaluate_variable(code, None, scope);
                    self.assume(code.word("name").unwrap_or(""), &value.value);
                    if givers.len() > 1 {
                        supposing.doubt();
                    }
                    return Ok(value);
                }
                Some(&Giver::Passed(home, passed)) => {
                    let offset = passed.tag.start();
                    let way = way_to(root_of(home)?.1, offset, |it| std::ptr::eq(it, passed))?;
                    self.evaluate_variable(passed, None, &self.descend(home, &way, offset)?)
                }
                Some(&Giver::Argument(home, site, argument)) => {
                    let mut found = None;
                    walk(&self.scope_of_site(home, site)?, &mut |node| {
                        if node.expr.id() == argument.id() {
                            found = Some(Spot { expr: node.expr, scope: node.scope.clone() });
                        }
                        found.is_none()
                    });
                    let spot = found.ok_or(Stop::unknown("the argument is not found"))?;
                    self.evaluated(None, || self.eval(spot.expr, &spot.scope))
                }
            };
        self.assume(code.word("name").unwrap_or(""), &given.value);
        Ok(self.evaluate_variable(code, Some(&given), scope))
    }
}
