//! Follows a form as it is opened: its calculations until they settle, then its tests and controls.

use std::cell::Cell;

use foldhash::{HashMap, HashSet};
use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind, NodeKind, Operator};
use numpic_base::text::{is_name_char, trim};
use numpic_base::value::{AtomicType, Outcome, Stop, beyond_limit, unknown};
use numpic_eval::library::{self, Builtin};
use numpic_eval::{Evaluator, Item, Scope, Sequence, TraceOptions};
use numpic_model::document::{self, Builder, NodeRef};
use numpic_model::host::{Form, FormStep, Purpose, SiteId, ns};
use numpic_model::project::{File, PartRef};

use super::judge::Effect;
use super::session::Session;

/// The new texts of some nodes, by their keys.
type Texts = HashMap<(u32, u32), String>;

fn any_value(steps: &[FormStep], test: &dyn Fn(SiteId, Purpose) -> bool) -> bool {
    let has_one = |step: &FormStep| step.values.iter().any(|&(site, purpose)| test(site, purpose));
    steps.iter().any(|step| has_one(step) || limits::recurse(|| any_value(&step.children, test)))
}

/// Whether an expression may calculate or compare, by its form alone.
fn may_calculate(part_ref: PartRef, site: SiteId) -> bool {
    let mut calculates = |expr: &Expr| match &expr.kind {
        Kind::Binary(binary) => match binary.operator {
            Operator::Arithmetic(_) => true,
            Operator::General(comparison) => comparison.is_ordering(),
            _ => false,
        },
        Kind::Call(call) => {
            let name = call.name.local();
            library::find(ns::FN, name).is_some_and(Builtin::is_numeric)
                || AtomicType::named(name).is_some_and(AtomicType::is_numeric)
        }
        _ => false,
    };
    part_ref.part().site(site).expr().is_some_and(|expr| expr.any(&mut calculates))
}

/// Whether a unit is a form that has an instance of its own, and numbers to work out on it.
pub(crate) fn runs_by_itself(part_ref: PartRef) -> bool {
    // No one has named it as an input, so it is no complaint that it can't be one. It may have the
    // entities of XHTML's DTD.
    let File { text, module, undecodable, .. } = part_ref.file;
    let is_readable = || {
        module.problems.is_empty()
            && undecodable.is_none()
            && (!text.contains("<!DOCTYPE") || document::parse(text).is_ok())
    };
    let form =
        part_ref.unit().form.as_ref().filter(|form| form.instance.is_some() && !form.has_types);
    form.is_some_and(|form| any_value(&form.steps, &|site, _| may_calculate(part_ref, site)))
        && is_readable()
}

/// The root element of the data: that of the default instance, if the input is the form itself.
fn data_of(form: &Form, part_ref: PartRef, input: &NodeRef) -> Option<NodeRef> {
    if input.path() != Some(&part_ref.file.path) {
        return input.first_element();
    }
    let (mut pending, mut before) =
        (Vec::from_iter(input.first_element()?.children()), form.instance?);
    pending.reverse();
    while let Some(node) = pending.pop() {
        if node.kind() == NodeKind::Element
            && node.name().is_some_and(|it| it.local() == "instance")
        {
            let Some(left) = before.checked_sub(1) else { return node.first_element() };
            before = left;
        }
        pending.extend(Vec::from_iter(node.children()).into_iter().rev());
    }
    None
}

/// A copy of an element as the root of a document, whose nodes keep their places.
fn with_texts(root: &NodeRef, texts: &Texts) -> NodeRef {
    fn copy(node: &NodeRef, texts: &Texts, tree: &mut Builder) {
        let name = node.name().map(|name| (&*name.uri, &*name.lexical));
        tree.stand_for(Some(node));
        match (node.kind(), texts.get(&node.key())) {
            (NodeKind::Attribute, text) => {
                tree.leaf(NodeKind::Attribute, name, text.map_or(node.text(), String::as_str))
            }
            (NodeKind::Element, text) => {
                tree.open(name);
                node.prefixes().into_iter().for_each(|(prefix, uri)| tree.declare(prefix, uri));
                node.attributes().for_each(|attribute| copy(&attribute, texts, tree));
                match text {
                    Some(text) => tree.text(text),
                    None => {
                        node.children().for_each(|it| limits::recurse(|| copy(&it, texts, tree)))
                    }
                }
                tree.close();
            }
            _ => tree.copy(node),
        }
    }
    let mut tree = Builder::default();
    tree.open(None);
    copy(root, texts, &mut tree);
    tree.finish().first_element().unwrap_or_else(|| root.clone())
}

/// A value of a form at one of its nodes, or why its nodes are not known.
type Visit<'v, 'a> = dyn FnMut(SiteId, Purpose, Outcome<(&NodeRef, Scope<'a>)>) + 'v;

struct Pass<'p, 'a> {
    evaluator: &'p Evaluator<'a>,
    part_ref: PartRef<'a>,
    /// The local names of the nodes whose calculated text is not known.
    doubtful: &'p HashSet<String>,
    /// How often a step has been taken at a node.
    taken: Cell<usize>,
}

impl<'a> Pass<'_, 'a> {
    fn scope(&self, site: SiteId) -> Scope<'a> {
        self.evaluator.scope(self.part_ref, self.part_ref.part().site(site))
    }

    fn evaluate(&self, evaluator: &Evaluator<'a>, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let text = &scope.site.source.text;
        let focus = evaluator.focus(scope)?.0;
        let own =
            focus.first().and_then(Item::as_node).and_then(NodeRef::name).map(|it| it.local());
        let mut words = text.split(|c| !is_name_char(c) || c == ':').chain(own);
        let is_vague =
            || ["/*", "(*", "@*", "::*", "node()"].iter().any(|step| text.contains(step));
        if words.any(|word| self.doubtful.contains(word))
            || (!self.doubtful.is_empty() && is_vague())
        {
            return unknown(
                "it may read a value that the form calculates or sets, and that is not known",
            );
        }
        evaluator.evaluate(evaluator.parsed_expression(scope)?, scope)
    }

    /// The text that a value gives its node or its control, or else its truth.
    fn text(
        &self,
        evaluator: &Evaluator<'a>,
        scope: &Scope<'a>,
        purpose: Purpose,
    ) -> Outcome<String> {
        let value = self.evaluate(evaluator, scope)?;
        match purpose {
            Purpose::Test => Ok(value.truth()?.to_string()),
            _ => evaluator.value_of(&value.first().cloned().into_iter().collect(), scope),
        }
    }

    fn within_limits(&self) -> Outcome<()> {
        if self.taken.get() >= limits::FORM_STEPS || self.evaluator.steps_left().get() == 0 {
            return beyond_limit("its binds and controls are too many, or take too many steps");
        }
        Ok(())
    }

    /// Visits the values that `is_wanted` takes. `at` is a node, with its position and the size.
    fn walk(
        &self,
        steps: &[FormStep],
        at: Outcome<(&NodeRef, usize, usize)>,
        is_wanted: &dyn Fn(SiteId, Purpose) -> bool,
        visit: &mut Visit<'_, 'a>,
    ) {
        let on = |site, (node, index, size): (&NodeRef, usize, usize)| {
            self.scope(site).on_item(node.clone(), index, size)
        };
        for step in steps.iter().filter(|step| any_value(std::slice::from_ref(step), is_wanted)) {
            let selected = match (step.nodes, at.clone()) {
                _ if step.is_lost => {
                    Some(unknown("`bind`, `model` and `context` are not followed"))
                }
                (Some(site), Ok(at)) => {
                    let scope = on(site, at);
                    let select = || match scope.site.source.text.contains('[') {
                        true => self.evaluate(self.evaluator, &scope),
                        false => self
                            .evaluator
                            .evaluate(self.evaluator.parsed_expression(&scope)?, &scope),
                    };
                    let failed = |_| Stop::unknown("the nodes that this is for are not known");
                    Some(self.evaluator.again(select).0.map_err(failed))
                }
                _ => None,
            };
            let nodes =
                selected.iter().flatten().flat_map(|all| all.iter()).filter_map(Item::as_node);
            let nodes = Vec::from_iter(nodes.take(if step.is_repeated { usize::MAX } else { 1 }));
            let places = match &selected {
                None => vec![at.clone()],
                Some(Err(stop)) => vec![Err(stop.clone())],
                Some(Ok(_)) => {
                    (0..nodes.len()).map(|it| Ok((nodes[it], it, nodes.len()))).collect()
                }
            };
            for place in places.into_iter().take_while(|_| self.within_limits().is_ok()) {
                self.taken.update(|taken| taken + 1);
                for &(site, purpose) in step.values.iter().filter(|it| is_wanted(it.0, it.1)) {
                    visit(site, purpose, place.clone().map(|at| (at.0, on(site, at))));
                }
                limits::recurse(|| self.walk(&step.children, place, is_wanted, visit));
            }
        }
    }

    /// Whether every field that an expression reads is blank. Nothing is then to be calculated yet.
    fn is_unfilled(&self, scope: &Scope<'a>) -> bool {
        let (mut pending, mut fields) = (Vec::from_iter(scope.site.expr()), Vec::new());
        while let Some(expr) = pending.pop() {
            match expr.kind {
                Kind::Path(_) | Kind::Step(_) | Kind::ContextItem => {
                    fields.extend(self.evaluator.again(|| self.evaluator.evaluate(expr, scope)).0)
                }
                _ => expr.each_child(|child| pending.push(child)),
            }
        }
        let mut items = fields.iter().flat_map(|all| all.iter()).peekable();
        items.peek().is_some()
            && items.all(|it| it.as_node().is_some_and(|it| trim(it.text()).is_empty()))
    }
}

/// The data once every calculation has its result, with the names of the nodes that have none.
fn settle<'a>(
    evaluator: &Evaluator<'a>,
    part_ref: PartRef<'a>,
    form: &Form,
    data: &NodeRef,
) -> Outcome<(NodeRef, HashSet<String>)> {
    let (mut data, mut doubtful) = (
        with_texts(data, &Texts::default()),
        HashSet::from_iter(form.changed_at_opening.iter().cloned()),
    );
    for _ in 0..limits::FORM_ROUNDS {
        let Some(twin) = evaluator.twin(TraceOptions::default()) else { break };
        let pass = Pass { evaluator: &twin, part_ref, doubtful: &doubtful, taken: Cell::new(0) };
        let (mut texts, mut unsure, mut lost) = (Texts::default(), Vec::new(), None);
        let is_calculation = |_, purpose| purpose == Purpose::Calculation;
        pass.walk(&form.steps, Ok((&data, 0, 1)), &is_calculation, &mut |_, purpose, place| {
            let Ok((node, scope)) = place.map_err(|stop| lost = Some(stop)) else { return };
            match twin.task(|| pass.text(&twin, &scope, purpose)).0 {
                Err(Stop::Unknown(_)) => {
                    unsure.extend(node.name().map(|it| it.local().to_string()))
                }
                // A calculation that fails leaves its node blank.
                text => {
                    let text = text.unwrap_or_default();
                    texts.extend((text != node.text()).then(|| (node.key(), text)))
                }
            }
        });
        if let Some(stop) = lost.or(pass.within_limits().err()) {
            return Err(stop);
        }
        let known = doubtful.len();
        doubtful.extend(unsure);
        if texts.is_empty() && doubtful.len() == known {
            return Ok((data, doubtful));
        }
        data = with_texts(&data, &texts);
    }
    unknown(format!("its calculations do not settle in {} rounds", limits::FORM_ROUNDS))
}

pub(crate) fn follow<'a>(session: &mut Session<'_, 'a>, input: Option<&NodeRef>) {
    let (evaluator, part_ref, wants) = (session.evaluator, session.program.root(), session.wants);
    let Some(form) = &part_ref.unit().form else { return };
    if form.has_types {
        return session.leave_out(None, "its nodes have types, which a run does not model");
    } else if form.changes_anything_at_opening {
        return session.leave_out(None, "an action that runs when it opens may change any node");
    }
    let Some(data) = input.and_then(|input| data_of(form, part_ref, input)) else {
        return session.leave_out(None, "its default instance is not in the form");
    };
    let (data, doubtful) = match settle(evaluator, part_ref, form, &data) {
        Ok(settled) => settled,
        Err(stop) => {
            return session.stop(stop, part_ref.file.location(Default::default()), None, None);
        }
    };
    // A control may be hidden, so it is not certainly reached.
    let is_wanted = |site, purpose| {
        may_calculate(part_ref, site) && !(wants.faults && purpose == Purpose::Shown)
    };
    let pass = Pass { evaluator, part_ref, doubtful: &doubtful, taken: Cell::new(0) };
    pass.walk(&form.steps, Ok((&data, 0, 1)), &is_wanted, &mut |site, purpose, place| {
        let location = part_ref.location(part_ref.part().site(site).mapping.extent());
        let (node, scope) = match place {
            Ok((_, scope)) if wants.faults && pass.is_unfilled(&scope) => return,
            Ok(place) => place,
            Err(stop) => return session.stop(stop, location, None, None),
        };
        match evaluator.task(|| pass.text(evaluator, &scope, purpose)) {
            (Ok(text), events) if wants.faults && !events.is_empty() => {
                let again = |twin: &Evaluator<'a>| pass.text(twin, &scope, purpose);
                let effect = if purpose == Purpose::Test { Effect::Other } else { Effect::Prints };
                session.judge.judge(&events, &text, effect, &again);
            }
            (Ok(_), _) => {}
            (Err(stop), _) => session.stop(stop, location, None, node.place()),
        }
    });
    if let Err(stop) = pass.within_limits() {
        session.stop(stop, part_ref.file.location(Default::default()), None, None);
    }
}
