//! What an evaluation has when it really runs: an input, parameters, and further documents.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use numpic_base::cancel::Cancel;
use numpic_base::limits;
use numpic_base::syntax::{Expr, ItemType, Parameter, SequenceType};
use numpic_base::value::{Atomic, Clock, Outcome, Processor, Stop, unknown};
use numpic_model::document::{DocumentCache, NodeRef, Reachable, Unreadable};
use numpic_model::host::{QName, Site};
use numpic_model::project::{Context, Entry, Parameters, PartRef, Settings};

use super::compile::CompiledCode;
use super::distinct::Groups;
use super::formatting::Formatters;
use super::optimise::{Optimisation, Optimiser};
use super::relevance::SkippedCode;
use super::scope::{Local, Slot};
use super::suppose::Supposing;
use super::transform::Transform;
use super::watch::{Conversions, TraceOptions, Watch};
use super::{Evaluator, Event, Expected, Read, Scope, Sequence, Spot, identity};

/// What a run is given.
#[derive(Clone)]
pub struct Setup<'a> {
    pub input: Option<NodeRef>,
    pub parameters: &'a Parameters,
    pub clock: Option<Clock>,
    /// The one that runs XPath 1.0, unless the settings name one.
    pub processor: Processor,
    pub cache: &'a DocumentCache,
    pub reachable: Reachable,
    pub declarations: &'a Declarations<'a>,
    /// Once it is set, the run has no steps left.
    pub cancel: Cancel,
    pub optimisation: Optimisation,
    pub steps: StepLimit,
}

/// The most steps for one task of a run.
#[derive(Clone, Copy)]
pub enum StepLimit {
    /// The one that the user may set with `max-steps`.
    Settable(u64),
    /// One of numpic's own, for a trial or a preview.
    Fixed(u64),
}

impl StepLimit {
    fn steps(self) -> u64 {
        let (StepLimit::Settable(steps) | StepLimit::Fixed(steps)) = self;
        steps
    }

    pub fn usual_for(input: &NodeRef) -> u64 {
        limits::RUN_STEPS + limits::NODE_STEPS * input.size() as u64
    }

    /// For a run on an input. `wanted` is a lower limit that its purpose may have.
    pub fn of_run(input: Option<&NodeRef>, settings: &Settings, wanted: Option<u64>) -> StepLimit {
        let usual = input.map_or(limits::RUN_STEPS, StepLimit::usual_for);
        let steps = settings.max_steps.unwrap_or(usual);
        wanted.filter(|wanted| *wanted < steps).map_or(StepLimit::Settable(steps), StepLimit::Fixed)
    }
}

/// What a schema declares, once its includes and its phase are resolved.
#[derive(Default)]
pub struct Declarations<'a> {
    pub globals: HashMap<QName, Global<'a>>,
    pub keys: Vec<Key<'a>>,
    /// The entry, if it is a stylesheet or a schema with declarations of XSLT. Those are found while
    /// it runs.
    pub stylesheet: Option<&'a Entry>,
    /// What the run skips, if it only looks for faults in numbers.
    pub idle: Option<&'a SkippedCode>,
}

pub struct Global<'a> {
    pub variable: &'a Parameter,
    /// An expression, or the tree that is written in its place.
    pub value: Result<(PartRef<'a>, &'a Site), &'a Outcome<NodeRef>>,
    pub is_parameter: bool,
}

/// An `xsl:key`.
pub struct Key<'a> {
    pub name: QName,
    pub part_ref: PartRef<'a>,
    pub pattern: &'a Site,
    /// `None` is for one that is not evaluated.
    pub value: Option<&'a Site>,
    /// Whether all the values of a node make one key together.
    pub is_composite: bool,
}

/// The value of a variable, with how it came about.
pub struct Evaluated<'a> {
    pub value: Outcome<Sequence<'a>>,
    pub definition: Option<Spot<'a>>,
    /// They count for whatever reads the variable.
    pub(crate) events: Vec<Event<'a>>,
    /// The nodes of the input that it is made of, if the watch keeps those.
    pub(crate) nodes: Vec<Read>,
    /// The numbers that have become text in it, if the watch keeps a printout.
    pub(crate) conversions: Option<Rc<Conversions>>,
    pub(crate) is_read: Cell<bool>,
}

/// The values of a key, and for each of them its nodes in document order.
pub(crate) type KeyIndex<'a> = Outcome<Rc<(Groups<NodeRef>, Vec<Sequence<'a>>)>>;

pub(crate) struct Run<'a> {
    pub setup: Setup<'a>,
    /// The global context item.
    pub context_item: RefCell<Option<Outcome<Sequence<'a>>>>,

    /// The global variables by their identity. `None` is one that is being evaluated.
    variables: RefCell<HashMap<usize, Option<Rc<Evaluated<'a>>>>>,
    /// A URI gives the same nodes throughout a run.
    pub documents: RefCell<HashMap<PathBuf, NodeRef>>,
    /// What each reference has led to, by its base and its text.
    pub references: RefCell<HashMap<String, Outcome<Result<NodeRef, Unreadable>>>>,
    /// By the name of the key and the tree.
    pub keys: RefCell<HashMap<(QName, u64), KeyIndex<'a>>>,
    /// The numbers of the trees in generated identifiers.
    pub trees: RefCell<HashMap<u64, usize>>,
    /// The regular expressions whose compiling has been paid for.
    pub regexes: RefCell<HashSet<String>>,
    pub formatters: Formatters,
    pub compiled: CompiledCode<'a>,
    pub optimiser: Optimiser<'a>,
    pub transform: Option<Transform<'a>>,
    /// For a run that has no input, and only works out the arguments of one call.
    pub supposing: Option<Supposing>,
    pub watch: Option<Watch<'a>>,
}

impl Run<'_> {
    /// Whether the global variable with an identity has been read.
    pub fn has_evaluated(&self, variable: usize) -> bool {
        self.variables.borrow().contains_key(&variable)
    }
}

impl<'a> Evaluator<'a> {
    /// An evaluator that evaluates nodes. Without `options`, it keeps no record and no shadows.
    pub fn running(context: &'a Context, setup: Setup<'a>, options: Option<TraceOptions>) -> Self {
        let evaluator = Evaluator::with(Some(context), setup.processor);
        evaluator.budget.total_steps.set(setup.steps.steps().saturating_mul(2));
        evaluator.budget.steps_of_trials.set(setup.steps.steps() / 20);
        let (variables, documents, references, keys, trees, regexes, optimiser) =
            Default::default();
        let input = setup.input.clone();
        let run = Run {
            context_item: RefCell::new(input.map(|input| Ok(input.into()))),
            watch: options.map(Watch::new),
            supposing: None,
            transform: setup.declarations.stylesheet.map(Transform::new),
            setup,
            variables,
            documents,
            references,
            keys,
            trees,
            regexes,
            optimiser,
            formatters: Formatters::default(),
            compiled: CompiledCode::default(),
        };
        Evaluator { run: Some(Box::new(run)), ..evaluator }
    }

    /// The run, for what only a run evaluates.
    pub(crate) fn run(&self) -> Outcome<&Run<'a>> {
        self.run.as_deref().ok_or(Stop::unknown("nodes are not evaluated"))
    }

    /// Requires that a sequence is not too long.
    pub(crate) fn within_length(&self, items: usize) -> Outcome<()> {
        let input = self.run.as_ref().and_then(|run| run.setup.input.as_ref());
        if input.is_some_and(|input| items <= input.size()) {
            Ok(())
        } else {
            super::item::within_length(items)
        }
    }

    /// The same run, as it would go in another mode.
    pub fn twin(&self, options: TraceOptions) -> Option<Evaluator<'a>> {
        Some(Evaluator::running(self.context?, self.run.as_ref()?.setup.clone(), Some(options)))
    }

    /// The steps that are left for all tasks.
    pub fn steps_left(&self) -> &Cell<u64> {
        &self.budget.total_steps
    }

    /// Gives one task of a run its share of the steps, and tells what happened in it.
    pub fn task<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Event<'a>>) {
        self.budget.reached.set(None);
        self.budgeted(|| self.noting_events(work))
    }

    /// The expression of a site, unless it has a fault.
    pub fn parsed_expression(&self, scope: &Scope<'a>) -> Outcome<&'a Expr> {
        self.note_site(scope);
        let parsed = scope.site.source.parsed();
        match (scope.site.expr(), &parsed.errors[..]) {
            (Some(expr), []) => Ok(expr),
            _ if parsed.too_deep => unknown("an expression nests too deep"),
            _ => unknown("an expression has a syntax error"),
        }
    }

    /// Evaluates an expression within a [`Evaluator::task`].
    pub fn evaluate(&self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.eval(expr, scope)
    }

    /// Evaluates a variable, and holds back what happens in it until it is read.
    pub(crate) fn evaluated(
        &self,
        definition: Option<Spot<'a>>,
        value: impl FnOnce() -> Outcome<Sequence<'a>>,
    ) -> Rc<Evaluated<'a>> {
        Rc::new(Evaluated { definition, ..self.held_back(value) })
    }

    /// The same without a definition.
    pub(crate) fn held_back(&self, value: impl FnOnce() -> Outcome<Sequence<'a>>) -> Evaluated<'a> {
        let with_nodes = || self.noting_events(|| self.holding(value));
        let (((value, nodes), events), conversions) = self.holding_conversions(with_nodes);
        Evaluated { value, definition: None, events, nodes, conversions, is_read: Cell::new(false) }
    }

    /// Binds a variable to the value of an expression, or to a tree.
    pub fn define(
        &self,
        outer: &Scope<'a>,
        variable: &'a Parameter,
        value: Outcome<Result<Spot<'a>, NodeRef>>,
    ) -> Scope<'a> {
        outer.with(Local::Variable(variable, Slot::Evaluated(self.definition_of(variable, value))))
    }

    /// For the end of the scope of the innermost variables.
    pub fn release(&self, scope: &Scope<'a>, variables: usize) {
        for link in scope.links().take(variables) {
            if let Local::Variable(_, Slot::Evaluated(variable)) = &link.local
                && !variable.is_read.get()
            {
                self.note_unused(&variable.value);
            }
        }
    }

    fn definition_of(
        &self,
        variable: &'a Parameter,
        value: Outcome<Result<Spot<'a>, NodeRef>>,
    ) -> Rc<Evaluated<'a>> {
        let evaluated = self.evaluated(value.clone().ok().and_then(Result::ok), || match value? {
            Ok(Spot { expr, scope }) => {
                self.as_declared(variable, self.eval(expr, &scope)?, &scope)
            }
            Err(tree) => Ok(tree.into()),
        });
        self.record_variable(None, evaluated.definition.as_ref(), &evaluated.value);
        evaluated
    }

    fn as_declared(
        &self,
        variable: &Parameter,
        value: Sequence<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let Some(declared) = &variable.declared else { return Ok(value) };
        let expected: Expected = scope.expected(declared);
        self.coerce(value, &expected, scope, &|| format!("${}", variable.name.text))
    }

    /// What the user has given a parameter, which may be named with any prefix. If its declared type
    /// is one of nodes, the text is the path of a document.
    pub(crate) fn given(
        &self,
        name: QName,
        declared: Option<&SequenceType>,
    ) -> Option<Outcome<Sequence<'a>>> {
        let parameters = self.run.as_ref()?.setup.parameters;
        let is_prefixed = |(given, _): &(&String, _)| {
            name.as_str() != name.local() && given.rsplit(':').next() == Some(name.local())
        };
        let given =
            parameters.get(name.as_str()).or(parameters.iter().find(is_prefixed).map(|p| p.1))?;
        let takes_nodes = declared.is_some_and(|it| matches!(it.item, ItemType::Node { .. }));
        Some(match given.is_document || takes_nodes {
            true => self.given_document(given).map(Sequence::from),
            false => Ok(Atomic::untyped(given.text.as_str()).into()),
        })
    }

    /// A global variable, which is evaluated when it is first read.
    pub(crate) fn once(
        &self,
        run: &Run<'a>,
        key: usize,
        evaluate: impl FnOnce() -> Rc<Evaluated<'a>>,
    ) -> Outcome<Rc<Evaluated<'a>>> {
        if let Some(known) = run.variables.borrow().get(&key) {
            return known.clone().ok_or(Stop::unknown("a variable is defined by itself"));
        }
        run.variables.borrow_mut().insert(key, None);
        let result = self.for_whole_run(|| self.nested(|| Ok(evaluate())));
        match &result {
            Ok(evaluated) => run.variables.borrow_mut().insert(key, Some(evaluated.clone())),
            Err(_) => run.variables.borrow_mut().remove(&key),
        };
        result
    }

    /// A variable of the schema that is run.
    pub(crate) fn schema_variable(
        &self,
        run: &Run<'a>,
        name: QName,
        user: &Scope<'a>,
    ) -> Option<Outcome<Rc<Evaluated<'a>>>> {
        let global = run.setup.declarations.globals.get(&name)?;
        Some(self.once(run, identity(global), || {
            if global.is_parameter
                && let Some(given) = self.given(name, global.variable.declared.as_ref())
            {
                return self.evaluated(None, || self.as_declared(global.variable, given?, user));
            }
            let value = match global.value {
                Ok((part_ref, site)) => {
                    let scope = self.scope(part_ref, site);
                    self.parsed_expression(&scope).map(|expr| Ok(Spot { expr, scope }))
                }
                Err(tree) => tree.clone().map(Err),
            };
            self.definition_of(global.variable, value)
        }))
    }
}
