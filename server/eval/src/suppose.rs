//! What the arguments of a formatting call would be without an input: with the parameters as they
//! are set or by default, through functions, and through documents at constant URIs.
//!
//! It is a run of only what the arguments need. Where that depends on something unknown, such as a
//! condition or the caller, the run is repeated for each of a few ways that it may go.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind};
use numpic_base::text::{collapse, trim};
use numpic_base::value::{Outcome, Processor, Reason, Stop, unknown};
use numpic_model::document::{NodeRef, Place, Reachable};
use numpic_model::host::Host;
use numpic_model::project::{Context, Entry, File};

use super::show::{shortened, show};
use super::{
    Analysis, Declarations, FormatCall, Item, Node, Scope, Sequence, Setup, StepLimit,
    TraceOptions, walk,
};

/// One way in which a call may be made.
#[derive(Clone)]
pub struct Supposed<'a> {
    /// The root of the entry that it is made under.
    pub entry: &'a File,
    pub picture: Outcome<String>,
    /// The decimal format or the language, if that is known. Without one it is `Some(None)`.
    pub option: Option<Option<String>>,
    /// Each as a phrase, such as "with $lang = 'de'".
    pub assumptions: Vec<String>,
    /// Whether the call is made in this way, unless the input keeps it from being made at all.
    pub is_certain: bool,
    /// Where the picture stands, if that is in a document.
    pub source: Option<Place>,
}

#[derive(Default)]
pub(crate) struct Supposing {
    /// The first choices to make. Any further one is the first of its kind.
    plan: Vec<usize>,
    /// By what it is about: each choice that has been made, and how many there are.
    choices: RefCell<IndexMap<(String, usize), (usize, usize)>>,
    assumptions: RefCell<IndexSet<String>>,
    is_doubtful: Cell<bool>,
    /// Those of documents that have been the value of an expression.
    nodes: RefCell<Vec<NodeRef>>,
}

impl Supposing {
    /// One of so many ways. It is the same whenever it is about the same thing.
    pub fn choose(&self, about: (String, usize), count: usize) -> usize {
        let mut choices = self.choices.borrow_mut();
        let planned = self.plan.get(choices.len()).copied().unwrap_or(0);
        choices.entry(about).or_insert((planned, count)).0
    }

    /// For a run that may not be one that really happens.
    pub fn doubt(&self) {
        self.is_doubtful.set(true);
    }

    fn next_plan(&self) -> Option<Vec<usize>> {
        let mut made = Vec::from_iter(self.choices.borrow().values().copied());
        while made.pop_if(|(choice, count)| *choice + 1 >= *count).is_some() {}
        made.last_mut()?.0 += 1;
        Some(made.into_iter().map(|(choice, _)| choice).collect())
    }

    fn source_of(&self, picture: &str) -> Option<Place> {
        let nodes = self.nodes.borrow();
        let mut latest = nodes.iter().rev().filter(|node| !trim(node.text()).is_empty());
        let whole = latest.clone().find(|node| trim(node.text()) == trim(picture));
        let is_part = |node: &&NodeRef| {
            node.text().contains(['#', '0', '[']) && picture.contains(trim(node.text()))
        };
        whole.or_else(|| latest.find(is_part))?.place()
    }
}

impl<'a> Analysis<'a> {
    pub(crate) fn supposing(&self) -> Option<&Supposing> {
        self.run.as_ref()?.supposing.as_ref()
    }

    /// Notes the value that a parameter is taken to have.
    pub(crate) fn assume(&self, name: &str, value: &Outcome<Sequence<'a>>) {
        let (Some(supposing), Ok(value)) = (self.supposing(), value) else { return };
        let text = match &**value {
            [Item::Node(node)] if node.path().is_some() => return,
            [Item::Node(node)] => format!("'{}'", shortened(node.text(), 40)),
            [Item::Atomic(atomic)] if atomic.as_text().is_some() => {
                format!("'{}'", shortened(&atomic.to_string(), 40))
            }
            items => show(items, Processor::W3c, 40),
        };
        supposing.assumptions.borrow_mut().insert(format!("with ${name} = {text}"));
    }

    pub(crate) fn note_node(&self, value: &Outcome<Sequence<'a>>) {
        if let (Some(supposing), Ok([Item::Node(node)])) = (self.supposing(), value.as_deref())
            && node.place().is_some()
        {
            supposing.nodes.borrow_mut().push(node.clone());
        }
    }

    /// The verdict of a test, or if that is unknown and the run is supposed, each in turn. A
    /// predicate comes with the index of its item, and is taken to keep only one.
    pub(crate) fn or_either(
        &self,
        verdict: Outcome<bool>,
        test: &str,
        index: Option<usize>,
    ) -> Outcome<bool> {
        let (Some(supposing), Err(Stop::Unknown(Reason::Undecidable(_)))) =
            (self.supposing(), &verdict)
        else {
            return verdict;
        };
        let test = collapse(test);
        let keeps_another = |((about, other), (choice, _)): (&(String, usize), &(usize, usize))| {
            *about == test && Some(*other) != index && *choice == 0
        };
        if index.is_some() && supposing.choices.borrow().iter().any(keeps_another) {
            return Ok(false);
        }
        let holds = supposing.choose((test.clone(), index.unwrap_or(0)), 2) == 0;
        let test = shortened(&test, 60);
        supposing.doubt();
        supposing.assumptions.borrow_mut().extend(match (index, holds) {
            (None, true) => Some(format!("if {test}")),
            (None, false) => Some(format!("unless {test}")),
            (Some(index), true) => Some(format!("if [{test}] selects item {}", index + 1)),
            (Some(_), false) => None,
        });
        Ok(holds)
    }

    /// The ways in which the call at a node may be made.
    pub fn suppose(&self, call: &FormatCall<'a>, node: &Node<'_, 'a>) -> Vec<Supposed<'a>> {
        let (Some(context), mut all) = (self.context, Vec::new()) else { return Vec::new() };
        self.mark_uncacheable();
        let calling = context.has_several_entries().then(|| self.entries_with_call(node.scope));
        let makes_it = |entry: &&Arc<Entry>| {
            let root = entry.root().file.address();
            entry.members.iter().any(|it| it.file.is(node.scope.file()))
                && calling.iter().flatten().all(|roots| roots.contains(&root))
        };
        for entry in context.entries().iter().filter(makes_it).take(limits::SUPPOSED_ENTRIES) {
            let own =
                context.has_several_entries().then(|| Context::new(vec![entry.clone()], None));
            let mut plan = Some(Vec::new());
            for _ in 0..limits::SUPPOSED_WAYS {
                let Some(current) = plan.take().filter(|_| self.supposing_steps.get() > 0) else {
                    break;
                };
                let (supposed, next) = self.suppose_once(
                    (entry, own.as_ref().unwrap_or(context)),
                    current,
                    call,
                    node,
                );
                all.extend(supposed);
                plan = next;
            }
        }
        context.consult(self.cache.paths());
        all
    }

    /// One run, and the plan for the next.
    fn suppose_once(
        &self,
        (entry, context): (&'a Entry, &Context),
        plan: Vec<usize>,
        call: &FormatCall<'a>,
        node: &Node<'_, 'a>,
    ) -> (Option<Supposed<'a>>, Option<Vec<usize>>) {
        let (root, home) = (entry.root(), node.scope.home);
        let stylesheet = (root.host() == Host::Xslt).then_some(entry);
        let declarations = Declarations { stylesheet, ..Declarations::default() };
        let setup = Setup {
            cancel: Default::default(),
            optimisation: Default::default(),
            steps: StepLimit::Fixed(self.supposing_steps.get() / 2),
            input: None,
            parameters: &root.file.settings.parameters,
            processor: entry.language().processors()[0],
            cache: &self.cache,
            reachable: Reachable(vec![entry.project()]),
            declarations: &declarations,
        };
        let mut analysis = Analysis::running(context, setup, Some(TraceOptions::default()));
        if let Some(run) = &mut analysis.run {
            run.supposing = Some(Supposing { plan, ..Supposing::default() });
            run.context_item.replace(Some(unknown("it depends on the input")));
        }
        let (supposed, _) = analysis.task(|| {
            let top = match stylesheet {
                Some(_) => analysis.scope_without_input(home, node.scope.site).ok()?,
                None => analysis.scope(home, node.scope.site),
            };
            let mut supposed = None;
            walk(&top, &mut |inner| {
                if inner.expr.id() == node.expr.id() {
                    supposed = analysis.supposed_arguments(call, inner, root.file);
                }
                inner.expr.span.covers(node.expr.span)
            });
            supposed
        });
        self.supposing_steps.set(analysis.file_steps.get());
        (supposed, analysis.supposing().and_then(Supposing::next_plan))
    }

    fn supposed_arguments<'f>(
        &self,
        call: &FormatCall<'a>,
        node: &Node<'_, 'a>,
        entry: &'f File,
    ) -> Option<Supposed<'f>> {
        let (supposing, scope) = (self.supposing()?, node.scope);
        let text = |argument: &'a Expr| -> Outcome<_> {
            let value = self.operand(&self.eval(argument, scope)?, scope.language.is_v1())?;
            Ok(value.map(|value| value.to_string()))
        };
        let picture = text(call.picture).and_then(|it| it.ok_or(Stop::unknown("it finds nothing")));
        let source = picture.as_ref().ok().and_then(|picture| supposing.source_of(picture));
        let option = call.options[0].map_or(Ok(None), text).ok();
        let assumptions = Vec::from_iter(supposing.assumptions.take());
        for (inner, outer) in node.lineage().zip(node.lineage().skip(1)) {
            if let Kind::If(parts) = &outer.expr.kind
                && let Some(branch) =
                    parts[1..].iter().position(|part| part.id() == inner.expr.id())
            {
                self.require_verdict(|| self.eval(&parts[0], outer.scope)?.truth(), branch == 0);
            }
        }
        let is_certain = !supposing.is_doubtful.get();
        Some(Supposed { entry, picture, option, assumptions, is_certain, source })
    }

    /// Doubts the run if a condition around the call is known to keep it from being made.
    pub(crate) fn require_verdict(&self, test: impl FnOnce() -> Outcome<bool>, wanted: bool) {
        if let Some(supposing) = self.supposing()
            && test().is_ok_and(|verdict| verdict != wanted)
        {
            supposing.doubt();
        }
    }

    /// For a map whose key is unknown, in a run that is supposed: each of its values in turn.
    pub(crate) fn any_value(
        &self,
        container: &Sequence<'a>,
        key: &Expr,
        scope: &Scope<'a>,
    ) -> Option<Sequence<'a>> {
        let (supposing, [Item::Map(map)]) = (self.supposing()?, &**container) else { return None };
        let text = collapse(scope.text(key.span));
        let (_, (key, value)) =
            map.get_index(supposing.choose((text.clone(), usize::MAX), map.len()))?;
        supposing.doubt();
        supposing.assumptions.borrow_mut().insert(format!("if {} = '{key}'", shortened(&text, 60)));
        Some(value.clone())
    }
}
