//! Follows a string back to the literals that it may be made of.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use super::reach::{Demand, Premise};
use super::resolve::Referent;
use super::scope::{Local, Slot};
use super::{Analysis, Callee, Carrier, Cut, Item, Node, Origin, Scope, Traced, identity, walk};
use crate::host::{Binding, Content, Routine, RoutineKind, SiteId};
use crate::limits;
use crate::project::File;
use crate::syntax::{Call, Expr, Kind, Operator};
use crate::value::{Atomic, Code};

/// The arguments of the calls of one function, each with what has to hold for the call to be made.
pub(super) type Callers<'a> = Rc<[(&'a Call, Scope<'a>, Vec<Premise<'a>>)]>;

struct Tracer<'t, 'a> {
    analysis: &'t Analysis<'a>,
    /// The expressions that may still be looked at.
    budget: Cell<usize>,
    /// The variables and functions that are being followed.
    open: std::cell::RefCell<foldhash::HashSet<usize>>,
    cut: Cell<Option<Cut>>,
}

fn partial<'a>(all: impl IntoIterator<Item = Traced<'a>>) -> Vec<Traced<'a>> {
    all.into_iter().map(|traced| Traced { is_partial: true, ..traced }).collect()
}

/// Alternatives in two parts may depend on each other, so that not every combination occurs. Those give nothing.
fn concatenation<'a>(parts: impl Iterator<Item = Vec<Traced<'a>>>) -> Vec<Traced<'a>> {
    let mut so_far = vec![Traced::default()];
    for part in parts {
        let varies = |all: &[Traced]| all.iter().any(|traced| traced.is_partial);
        if varies(&so_far) && varies(&part) {
            return Vec::new();
        } else if so_far.iter().any(|traced| traced.text.len() > 4 * limits::PICTURE_LENGTH) {
            // The start is enough to tell that the whole is beyond the limit.
            so_far.retain(|traced| traced.text.len() > 4 * limits::PICTURE_LENGTH);
            so_far.truncate(1);
            return so_far;
        }
        so_far = so_far
            .iter()
            .flat_map(|start| part.iter().map(|next| start.clone().followed_by(next)))
            .collect();
    }
    so_far
}

impl<'a> Analysis<'a> {
    /// The texts that an argument of the call at a node may be when that call is made.
    pub fn trace(&self, argument: &'a Expr, node: &Node<'_, 'a>) -> Vec<Traced<'a>> {
        let free = limits::FREE_STEPS as usize;
        let allowance = self.picture_steps.get().clamp(free, limits::PICTURE_STEPS);
        let tracer = Tracer {
            analysis: self,
            budget: Cell::new(allowance),
            open: Default::default(),
            cut: Cell::new(None),
        };
        let mut found = tracer.expression(argument, node.scope);
        let spent = allowance - tracer.budget.get();
        self.picture_steps.update(|left| left.saturating_sub(spent.saturating_sub(free)));
        if found
            .extract_if(.., |traced| traced.text.chars().count() > limits::PICTURE_LENGTH)
            .count()
            > 0
        {
            tracer.cut.set(Some(Cut::PictureLength));
        }
        if let Some(cut) = tracer.cut.get() {
            self.note_cut(node.scope.location(argument.span), cut);
        }
        if found.iter().any(|traced| traced.is_partial) {
            tracer.admitted(found, &self.premises(node))
        } else {
            found
        }
    }

    fn callers(&self, routine: &'a Routine) -> Callers<'a> {
        self.entangle();
        if let Some(known) = self.callers.borrow().get(&identity(routine)) {
            return known.clone();
        }
        let mut calls = Vec::new();
        for file in self.context.into_iter().flat_map(|context| context.files()) {
            for site in file
                .module
                .sites
                .iter()
                .filter(|site| site.source.text.contains(routine.name.local()))
            {
                walk(&self.scope(file, site), &mut |node| {
                    if let Kind::Call(call) = &node.expr.kind
                        && matches!(self.callee_of(call, node.scope), Callee::User(_, called) if std::ptr::eq(called, routine))
                        && self.included(file, site.guard) != Some(false)
                        && ![Code::FODF1310, Code::FOFD1340]
                            .into_iter()
                            .any(|code| self.is_caught(node, code))
                    {
                        calls.push((&**call, node.scope.clone(), self.premises(node)));
                    }
                    true
                });
            }
        }
        self.callers.borrow_mut().entry(identity(routine)).or_insert(calls.into()).clone()
    }
}

impl<'a> Tracer<'_, 'a> {
    /// Drops the texts that the premises rule out, or may rule out by testing a variable that carries them.
    fn admitted(&self, mut all: Vec<Traced<'a>>, premises: &[Premise<'a>]) -> Vec<Traced<'a>> {
        all.retain(|traced| premises.iter().all(|premise| self.admits(premise, traced)));
        all
    }

    fn admits(&self, premise: &Premise<'a>, traced: &Traced<'a>) -> bool {
        if let (Some(binary), Demand::Truth(expected)) = (premise.test.as_binary(), premise.demand)
            && binary.operator == if expected { Operator::And } else { Operator::Or }
        {
            let admits = |test| {
                limits::recurse(|| {
                    self.admits(
                        &Premise { test, scope: premise.scope.clone(), demand: premise.demand },
                        traced,
                    )
                })
            };
            return admits(&binary.left) && admits(&binary.right);
        }
        let carries = |expr: &Expr| match &expr.kind {
            Kind::Variable(name) => traced.via.iter().any(|(variable, ..)| {
                *variable == self.analysis.variable(&name.text, &premise.scope).identity()
            }),
            _ => false,
        };
        if !traced.is_partial || !premise.test.any(carries) {
            return self.analysis.holds(premise) != Some(false);
        }
        let mut supposing = self.analysis.on(self.analysis.processor);
        let value = |text: &Arc<str>, is_tree| {
            if is_tree { Item::Tree(text.clone()) } else { Atomic::string(text.clone()).into() }
        };
        supposing.assumed = traced
            .via
            .iter()
            .map(|(variable, text, is_tree)| (*variable, value(text, *is_tree).into()))
            .collect();
        supposing.holds(premise) == Some(true)
    }

    /// Tells whether the budget allows one more.
    fn step(&self) -> bool {
        let left = self.budget.get().checked_sub(1);
        self.budget.set(left.unwrap_or(0));
        if left.is_none() {
            self.cut.set(Some(Cut::PictureSteps));
        }
        left.is_some()
    }

    fn expression(&self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Traced<'a>> {
        if !self.step() {
            return Vec::new();
        }
        let expr = expr.unwrapped();
        let found = limits::recurse(|| self.structure(expr, scope));
        if let [Traced { is_partial: false, .. }] = found.as_slice() {
            return found;
        }
        match self.analysis.atomic(expr, scope) {
            Some(Atomic::Text(text, _)) => {
                let same = found
                    .into_iter()
                    .find(|traced| *traced.text == *text)
                    .map(|traced| Traced { is_partial: false, ..traced });
                vec![same.unwrap_or_else(|| {
                    Traced::new(
                        &text,
                        Origin::Computed(scope.file, scope.site.mapping.origin(expr.span)),
                    )
                })]
            }
            _ => found,
        }
    }

    /// An operand of a concatenation, which need not be a string.
    fn operand(&self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Traced<'a>> {
        match self.analysis.atomic(expr, scope).filter(|atomic| atomic.as_text().is_none()) {
            Some(other) => vec![Traced::new(
                &self.analysis.to_text(&other, scope),
                Origin::Computed(scope.file, scope.site.mapping.origin(expr.span)),
            )],
            None => self.expression(expr, scope),
        }
    }

    /// Any one item of a list.
    fn items(&self, list: &'a Expr, scope: &Scope<'a>) -> Vec<Traced<'a>> {
        let (written, written_in) = (list.unwrapped(), scope);
        let (list, scope) = self.analysis.definition(list, scope);
        let found = match &list.kind {
            Kind::Sequence(items) => {
                partial(items.iter().flat_map(|item| self.expression(item, &scope)))
            }
            _ => partial(self.expression(list, &scope)),
        };
        self.carried(found, written, written_in)
    }

    /// Notes the variables that lead from an expression to its definition.
    fn carried(
        &self,
        mut texts: Vec<Traced<'a>>,
        written: &'a Expr,
        scope: &Scope<'a>,
    ) -> Vec<Traced<'a>> {
        let way = std::iter::successors(Some((written, scope.clone())), |(expr, scope)| {
            self.analysis.defined_as(expr, scope)
        });
        for (expr, scope) in way.take(limits::CALL_DEPTH) {
            let Kind::Variable(name) = &expr.kind else { break };
            let carrier = Carrier::new(
                self.analysis.variable(&name.text, &scope).identity(),
                expr,
                scope.site,
            );
            texts.iter_mut().for_each(|traced| traced.carriers.push(carrier));
        }
        texts
    }

    fn structure(&self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Traced<'a>> {
        match &expr.kind {
            Kind::String(literal) => {
                vec![Traced::new(
                    &literal.value,
                    Origin::Literal(scope.file, scope.site, literal, expr.span),
                )]
            }
            Kind::Variable(name) => self.variable(&name.text, expr, scope),
            Kind::If(parts) => partial([true, false].into_iter().flat_map(|taken| {
                let premise =
                    Premise { test: &parts[0], scope: scope.clone(), demand: Demand::Truth(taken) };
                self.admitted(self.expression(&parts[if taken { 1 } else { 2 }], scope), &[premise])
            })),
            Kind::Switch(switch) => partial(
                switch
                    .cases
                    .iter()
                    .filter(|case| case.variable.is_none())
                    .flat_map(|case| self.expression(&case.body, scope)),
            ),
            Kind::Binary(binary) if binary.operator == Operator::Concat => concatenation(
                [&binary.left, &binary.right].into_iter().map(|part| self.operand(part, scope)),
            ),
            Kind::Binary(binary) if binary.operator == Operator::Otherwise => partial(
                [&binary.left, &binary.right]
                    .into_iter()
                    .flat_map(|part| self.expression(part, scope)),
            ),
            Kind::Template(parts) => {
                concatenation(parts.iter().map(|part| self.operand(part, scope)))
            }
            // `(@picture, '0.00')[1]` gives a fallback, and `$pictures[$i]` one of a list.
            Kind::Filter(base, predicate)
                if !predicate.any(|inner| {
                    matches!(inner.kind, Kind::ContextItem | Kind::Binary(_) | Kind::Call(_))
                }) =>
            {
                self.items(base, scope)
            }
            Kind::Flwor(flwor)
                if flwor.quantifier.is_none()
                    && flwor
                        .clauses
                        .iter()
                        .all(|clause| matches!(clause, crate::syntax::Clause::Let { .. })) =>
            {
                self.expression(
                    &flwor.body,
                    &flwor.clauses.iter().fold(scope.clone(), |inner, clause| inner.after(clause)),
                )
            }
            Kind::Lookup(map, _) | Kind::DynamicCall(map, _) => {
                match self.analysis.definition(map, scope) {
                    (Expr { kind: Kind::Map(entries), .. }, inner)
                        if self.analysis.value(expr, scope).is_ok() =>
                    {
                        let values = partial(
                            entries.iter().flat_map(|(_, value)| self.expression(value, &inner)),
                        );
                        self.carried(values, map.unwrapped(), scope)
                    }
                    _ => Vec::new(),
                }
            }
            Kind::Call(call) => {
                match (self.analysis.callee_of(call, scope), call.arguments.as_slice()) {
                    (Callee::Builtin(builtin), arguments) if builtin.name == "concat" => {
                        concatenation(arguments.iter().map(|part| self.operand(&part.value, scope)))
                    }
                    (Callee::Builtin(builtin), [only]) if builtin.name == "string" => {
                        self.expression(&only.value, scope)
                    }
                    (Callee::Constructor(crate::value::AtomicType::String), [only]) => {
                        self.expression(&only.value, scope)
                    }
                    // Which text a function with parameters gives depends on the call.
                    (Callee::User(file, routine), arguments)
                        if arguments.is_empty() || self.analysis.value(expr, scope).is_ok() =>
                    {
                        let mut found =
                            partial(self.following(identity(routine), || {
                                self.content(file, &routine.body)
                            }));
                        found.iter_mut().for_each(|traced| {
                            traced.carriers.push(Carrier::new(identity(routine), expr, scope.site))
                        });
                        found
                    }
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }

    fn following(&self, what: usize, follow: impl FnOnce() -> Vec<Traced<'a>>) -> Vec<Traced<'a>> {
        if !self.open.borrow_mut().insert(what) {
            return Vec::new();
        }
        let found = follow();
        self.open.borrow_mut().remove(&what);
        found
    }

    fn variable(&self, name: &str, reference: &Expr, scope: &Scope<'a>) -> Vec<Traced<'a>> {
        let variable = self.analysis.variable(name, scope);
        let mut is_tree = false;
        let mut found = self.following(variable.identity(), || match &variable.0 {
            Referent::Local(link) => match link.local {
                Local::Variable(_, Slot::Let(value)) => self.expression(value, &link.outer),
                Local::Variable(_, Slot::Each(items)) => self.items(items, &link.outer),
                _ => Vec::new(),
            },
            Referent::Declared(declared) => {
                is_tree = declared.candidates.iter().any(|(_, binding)| binding.is_tree);
                let rivals: Vec<&File> =
                    declared.candidates.iter().map(|(file, _)| *file).collect();
                let all = declared.candidates.iter().flat_map(|(file, binding)| {
                    let mut texts = self.binding(file, binding);
                    self.analysis.confine(
                        if rivals.len() > 1 { &mut texts } else { &mut [] },
                        file,
                        &rivals,
                    );
                    texts
                });
                if declared.certain().is_some() {
                    all.collect()
                } else if declared.complete {
                    partial(all)
                } else {
                    Vec::new()
                }
            }
            _ => Vec::new(),
        });
        for traced in &mut found {
            traced.via.push((variable.identity(), traced.text.as_str().into(), is_tree));
            traced.carriers.push(Carrier::new(variable.identity(), reference, scope.site));
        }
        found
    }

    fn binding(&self, file: &'a File, binding: &'a Binding) -> Vec<Traced<'a>> {
        let own = self.content(file, &binding.content);
        if !binding.is_parameter {
            return own;
        }
        let defaults = own.into_iter().map(|traced| Traced { is_default: true, ..traced });
        let position = |routine: &'a Routine| {
            Some((
                routine,
                routine
                    .parameters
                    .iter()
                    .position(|&id| std::ptr::eq(file.module.binding(id), binding))?,
            ))
        };
        let owner = file.module.routines.iter().filter(|_| !binding.is_global).find_map(position);
        partial(
            defaults.chain(
                owner
                    .map(|(routine, position)| self.arguments(file, routine, position, binding))
                    .unwrap_or_default(),
            ),
        )
    }

    /// What the callers of a routine pass for one of its parameters.
    fn arguments(
        &self,
        file: &'a File,
        routine: &'a Routine,
        position: usize,
        parameter: &Binding,
    ) -> Vec<Traced<'a>> {
        let Some(context) = self.analysis.context else { return Vec::new() };
        let mut found = Vec::new();
        if routine.kind == RoutineKind::Function {
            for (call, scope, premises) in self.analysis.callers(routine).iter() {
                let argument = Callee::User(file, routine)
                    .arrange(call)
                    .ok()
                    .and_then(|arguments| *arguments.get(position)?);
                let mut given =
                    argument.map(|argument| self.expression(argument, scope)).unwrap_or_default();
                self.analysis.confine(&mut given, scope.file, &[]);
                found.extend(self.admitted(given, premises));
            }
        } else if context
            .routine(file, routine.kind, &routine.name, None)
            .candidates
            .iter()
            .any(|(_, called)| std::ptr::eq(*called, routine))
        {
            for caller in context.files() {
                for invocation in caller.module.invocations.iter().filter(|invocation| {
                    invocation.kind == routine.kind && invocation.name == routine.name
                }) {
                    let runs = self.analysis.included(caller, invocation.guard) != Some(false)
                        && !Analysis::host_catches(caller, invocation.guard, Code::FODF1310);
                    let given = invocation
                        .arguments
                        .iter()
                        .filter(|passed| {
                            runs && passed.name == parameter.name
                                && passed.is_tunnel == parameter.is_tunnel
                        })
                        .flat_map(|passed| self.content(caller, &passed.content));
                    let mut given: Vec<Traced> = given.collect();
                    self.analysis.confine(&mut given, caller, &[]);
                    found.extend(
                        self.admitted(
                            given,
                            &self.analysis.host_premises(caller, invocation.guard),
                        ),
                    );
                }
            }
        }
        found
    }

    fn site(
        &self,
        file: &'a File,
        site: SiteId,
        trace: impl Fn(&'a Expr, &Scope<'a>) -> Vec<Traced<'a>>,
    ) -> Vec<Traced<'a>> {
        let site = file.module.site(site);
        site.expr().map(|expr| trace(expr, &self.analysis.scope(file, site))).unwrap_or_default()
    }

    fn content(&self, file: &'a File, content: &'a Content) -> Vec<Traced<'a>> {
        limits::recurse(|| match content {
            Content::Text(_) if !self.step() => Vec::new(),
            Content::Text(literal) => vec![Traced::new(&literal.text, Origin::Text(file, literal))],
            Content::Select(site) => {
                self.site(file, *site, |expr, scope| self.expression(expr, scope))
            }
            Content::ValueOf(site) => {
                self.site(file, *site, |expr, scope| self.operand(expr, scope))
            }
            Content::Joined(parts)
                if !parts.is_empty()
                    && !parts.iter().any(|part| matches!(part, Content::Select(_))) =>
            {
                concatenation(parts.iter().map(|part| self.content(file, part)))
            }
            Content::Either(branches) => partial(branches.iter().flat_map(|(guard, content)| {
                self.admitted(
                    self.content(file, content),
                    &self.analysis.host_premises(file, Some(*guard)),
                )
            })),
            _ => Vec::new(),
        })
    }
}
