//! Follows a string back to the literals that it may be made of.

use std::cell::Cell;

use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::value::Atomic;
use numpic_eval::{Callee, Cut, Item, Node, Scope, identity};

use super::reach::{Demand, Premise};
use super::traced::Stay;
use super::{Carrier, Origin, Semantics, Traced};

mod variables;

struct Tracer<'t, 'a> {
    semantics: &'t Semantics<'a>,
    /// The expressions that may still be looked at.
    budget: Cell<usize>,
    /// The variables and functions that are being followed.
    open: std::cell::RefCell<foldhash::HashSet<usize>>,
    cut: Cell<Option<Cut>>,
    /// Grows whenever something is left out, for a cycle or for the budget.
    omissions: Cell<usize>,
}

fn partial<'a>(all: impl IntoIterator<Item = Traced<'a>>) -> Vec<Traced<'a>> {
    all.into_iter().map(|traced| Traced { is_partial: true, ..traced }).collect()
}

/// Alternatives in two parts may depend on each other, so that not every combination occurs. Those
/// give nothing.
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

impl<'a> Semantics<'a> {
    /// The texts that an argument of the call at a node may be when that call is made.
    pub fn trace(&self, argument: &'a Expr, node: &Node<'_, 'a>) -> Vec<Traced<'a>> {
        if !matches!(argument.kind, Kind::String(_)) {
            // It may come from any caller, and a fix has to suit every call that shares it.
            self.mark_uncacheable();
        }
        let free = limits::FREE_STEPS as usize;
        let allowance = self.picture_steps.get().clamp(free, limits::PICTURE_STEPS);
        let tracer = Tracer {
            semantics: self,
            budget: Cell::new(allowance),
            open: Default::default(),
            cut: Cell::new(None),
            omissions: Cell::new(0),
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
}

impl<'a> Tracer<'_, 'a> {
    /// Drops the texts that the premises rule out, or may rule out by testing a variable that
    /// carries them.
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
            Kind::Variable(name) => {
                let variable = self.semantics.variable(&name.text, &premise.scope).identity();
                traced.via.iter().any(|stay| stay.variable == variable)
            }
            _ => false,
        };
        if !traced.is_partial || !premise.test.any(carries) {
            return self.semantics.holds(premise) != Some(false);
        }
        let value = |stay: &Stay| match stay.is_tree {
            true => Item::Tree(stay.text.clone()),
            false => Atomic::string(stay.text.clone()).into(),
        };
        let assumed = traced.via.iter().map(|stay| (stay.variable, value(stay).into())).collect();
        Semantics::over(self.semantics.context, self.semantics.assuming(assumed)).holds(premise)
            == Some(true)
    }

    /// Tells whether the budget allows one more.
    fn step(&self) -> bool {
        let left = self.budget.get().checked_sub(1);
        self.budget.set(left.unwrap_or(0));
        if left.is_none() {
            self.cut.set(Some(Cut::PictureSteps));
            self.omissions.update(|count| count + 1);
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
        match self.semantics.atomic(expr, scope) {
            Some(Atomic::Text(text, _)) => {
                let same = found
                    .into_iter()
                    .find(|traced| *traced.text == *text)
                    .map(|traced| Traced { is_partial: false, ..traced });
                vec![same.unwrap_or_else(|| {
                    Traced::new(&text, Origin::Computed(scope.file(), scope.written(expr.span)))
                })]
            }
            _ => found,
        }
    }

    /// An operand of a concatenation, which need not be a string.
    fn operand(&self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Traced<'a>> {
        match self.semantics.atomic(expr, scope).filter(|atomic| atomic.as_text().is_none()) {
            Some(other) => vec![Traced::new(
                &self.semantics.to_text(&other, scope),
                Origin::Computed(scope.file(), scope.written(expr.span)),
            )],
            None => self.expression(expr, scope),
        }
    }

    /// Any one item of a list.
    fn items(&self, list: &'a Expr, scope: &Scope<'a>) -> Vec<Traced<'a>> {
        let (written, written_in) = (list.unwrapped(), scope);
        let (list, scope) = self.semantics.definition(list, scope);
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
            self.semantics.defined_as(expr, scope)
        });
        for (expr, scope) in way.take(limits::CALL_DEPTH) {
            let Kind::Variable(name) = &expr.kind else { break };
            let carrier = Carrier::new(
                self.semantics.variable(&name.text, &scope).identity(),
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
                    Origin::Literal(scope.part_ref, scope.site, literal, expr.span),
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
                    && flwor.clauses.iter().all(|clause| {
                        matches!(clause, numpic_base::syntax::Clause::Let { .. })
                    }) =>
            {
                self.expression(
                    &flwor.body,
                    &flwor.clauses.iter().fold(scope.clone(), |inner, clause| inner.after(clause)),
                )
            }
            Kind::Lookup(map, _) | Kind::DynamicCall(map, _) => {
                match self.semantics.definition(map, scope) {
                    (Expr { kind: Kind::Map(entries), .. }, inner)
                        if self.semantics.value(expr, scope).is_ok() =>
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
                match (self.semantics.callee_of(call, scope), call.arguments.as_slice()) {
                    (Callee::Builtin(builtin), arguments) if builtin.name == "concat" => {
                        concatenation(arguments.iter().map(|part| self.operand(&part.value, scope)))
                    }
                    (Callee::Builtin(builtin), [only]) if builtin.name == "string" => {
                        self.expression(&only.value, scope)
                    }
                    (Callee::Constructor(numpic_base::value::AtomicType::String), [only]) => {
                        self.expression(&only.value, scope)
                    }
                    // Which text a function with parameters gives depends on the call.
                    (Callee::User(part_ref, routine), arguments)
                        if arguments.is_empty() || self.semantics.value(expr, scope).is_ok() =>
                    {
                        let mut found = partial(self.following(identity(routine), || {
                            self.content(part_ref, &routine.body)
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
}
