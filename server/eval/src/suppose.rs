//! The choices of a run that has no input. Where it depends on something unknown, such as a condition
//! or the caller, it goes one way, and tells which way the next run is to go.

use std::cell::{Cell, RefCell};

use indexmap::{IndexMap, IndexSet};
use numpic_base::syntax::Expr;
use numpic_base::text::{collapse, trim};
use numpic_base::value::{Outcome, Processor, Stop, unknown};
use numpic_model::document::{NodeRef, Place};
use numpic_model::project::Context;

use super::show::{shortened, show};
use super::{Evaluator, Item, Scope, Sequence, Setup, TraceOptions};

#[derive(Default)]
pub struct Supposing {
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

    pub fn is_certain(&self) -> bool {
        !self.is_doubtful.get()
    }

    /// What the run has assumed so far, each as a phrase such as "with $lang = 'de'".
    pub fn take_assumptions(&self) -> Vec<String> {
        Vec::from_iter(self.assumptions.take())
    }

    /// The choices for the next run, unless all ways have been tried.
    pub fn next_plan(&self) -> Option<Vec<usize>> {
        let mut made = Vec::from_iter(self.choices.borrow().values().copied());
        while made.pop_if(|(choice, count)| *choice + 1 >= *count).is_some() {}
        made.last_mut()?.0 += 1;
        Some(made.into_iter().map(|(choice, _)| choice).collect())
    }

    /// Where the run has read a picture, if that is in a document.
    pub fn source_of(&self, picture: &str) -> Option<Place> {
        let nodes = self.nodes.borrow();
        let mut latest = nodes.iter().rev().filter(|node| !trim(node.text()).is_empty());
        let whole = latest.clone().find(|node| trim(node.text()) == trim(picture));
        let is_part = |node: &&NodeRef| {
            node.text().contains(['#', '0', '[']) && picture.contains(trim(node.text()))
        };
        whole.or_else(|| latest.find(is_part))?.place()
    }
}

impl<'a> Evaluator<'a> {
    /// A run without an input, which makes the choices of a plan.
    pub fn following_plan(context: &'a Context, setup: Setup<'a>, plan: Vec<usize>) -> Self {
        let mut evaluator = Evaluator::running(context, setup, Some(TraceOptions::default()));
        if let Some(run) = &mut evaluator.run {
            run.supposing = Some(Supposing { plan, ..Supposing::default() });
            run.context_item.replace(Some(unknown("it depends on the input")));
        }
        evaluator
    }

    pub fn supposing(&self) -> Option<&Supposing> {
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
        let (Some(supposing), true) =
            (self.supposing(), verdict.as_ref().is_err_and(Stop::is_undecided))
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

    /// Doubts the run if a condition around the call is known to keep it from being made.
    pub fn require_verdict(&self, test: impl FnOnce() -> Outcome<bool>, wanted: bool) {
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
