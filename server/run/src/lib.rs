//! Follows a file on an input, as its processor would, and tells what its numbers did.

mod blanks;
pub mod compare;
mod discrepancy;
#[cfg(test)]
mod equivalence;
mod explain;
mod expressions;
mod footprint;
mod form;
mod inputs;
mod judge;
pub mod live;
mod numeric;
mod pipeline;
pub mod probe;
mod proofs;
mod query;
mod question;
pub mod repair;
mod report;
mod schema;
mod session;
mod stylesheet;
pub mod survey;
mod tolerance;

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

pub use discrepancy::{Discrepancy, Figures, TermRow};
pub use explain::Row;
pub use footprint::{Check, Footprint};
pub use inputs::{Job, distinct_entries, input_patterns, jobs, may_take};
pub use numeric::{has_numeric_code, numeric_expressions};
use pipeline::stages_of;
pub use proofs::{Probed, Proofs, Runs, is_reported, prove};
pub use question::{Question, Reply, Value};
pub use report::*;

use numpic_base::cancel::Cancel;
use numpic_base::text::Span;
use numpic_base::value::{AtomicType, Processor};
use numpic_check::semantics::Semantics;
use numpic_eval::relevance::{Goal, SkippedCode};
use numpic_eval::{
    Declarations, Evaluator, Interest, Optimisation, Scope, Setup, StepLimit, TraceOptions,
};
use numpic_model::document::{DocumentCache, NodeRef, Reachable, Unsaved};
use numpic_model::host::{Host, Level, Substance};
use numpic_model::project::{Context, Entry, File, Location, PartRef};
use numpic_model::workspace::Workspace;

use schema::Schema;
use session::Session;

/// An entry, ready to run on any number of inputs at once.
pub struct Program {
    entry: Arc<Entry>,
    context: Context,
    /// `None` is for a query or a stylesheet.
    schema: Option<Schema>,
    /// The stylesheets that each input passes through first.
    stages: Result<Vec<Program>, pipeline::LostStage>,
    cache: DocumentCache,
    project: PathBuf,
    idle: OnceLock<Option<Arc<SkippedCode>>>,
}

/// What a report is to hold, beside what fired, what failed and what was left out.
#[derive(Clone, Default)]
pub struct Wants {
    pub faults: bool,
    pub expressions: bool,
    /// Whether those include the values of variables, even of those that nothing reads.
    pub variables: bool,
    /// A text in the result. Only the expressions that give it are kept, and they are explained.
    pub text: Option<String>,
    pub readings: bool,
    /// Whether those tell how near each rounding and comparison is to another outcome.
    pub edges: bool,
    /// The result, and the messages of the assertions that fire. A stylesheet then goes on after an
    /// error, so that the report has all of them.
    pub printout: bool,
    /// How each assertion was decided.
    pub tallies: bool,
    pub question: Option<Question>,
    /// The operands of what fired or failed.
    pub trees: bool,
    /// What the assertions that fire have found, and what they want.
    pub discrepancies: bool,
    /// A line of a file. Its assertions and expressions are explained even where all is well.
    pub line: Option<Location>,
    /// The code of the program that is passed over. The run is then faster, and may get to a fault
    /// that a whole one stops short of.
    pub skipped: Option<Arc<SkippedCode>>,
    /// The only checks of a schema that are made, unless that is all of them.
    pub only_checks: Option<Vec<Check>>,
    /// The most steps for the run, if that is to be less than usual.
    pub steps: Option<u64>,
    /// The report of a run that is cancelled means nothing.
    pub cancel: Cancel,
    pub optimisation: Optimisation,
}

/// Whether an entry is a stylesheet, a whole schema, a form or a main module.
pub fn can_run(entry: &Entry) -> bool {
    let root = entry.root();
    match root.host() {
        Host::Schematron => root.statics().level != Level::Inherited,
        Host::XQuery | Host::XPath => !root.file.module.library,
        Host::Xslt => root.file.module.substance == Substance::Code,
        Host::XForms => root.unit().form.is_some(),
        Host::XProc | Host::XSpec | Host::Xsd => false,
    }
}

/// Whether an entry runs on documents that the user names. A form is its own input.
pub fn takes_inputs(entry: &Entry) -> bool {
    can_run(entry) && entry.root().host() != Host::XForms
}

/// The entries that run for a file which the user names. A stylesheet runs by itself if it has a
/// rule for the root and has inputs, unless it is included. A module runs through its importers.
pub fn entries_for(file: &Arc<File>, workspace: &Workspace) -> Vec<Arc<Entry>> {
    entries_if(file, workspace, |entry| !input_patterns(entry).is_empty())
}

/// The same, where `has_inputs` tells which have inputs.
pub fn entries_if(
    file: &Arc<File>,
    workspace: &Workspace,
    has_inputs: impl Fn(&Entry) -> bool,
) -> Vec<Arc<Entry>> {
    let own = workspace.own_entries(file);
    let stands_alone = own.iter().any(|entry| match entry.root().host() {
        Host::Xslt => has_inputs(entry) && entry.starts_at_root(),
        _ => can_run(entry),
    });
    let mut entries = match (stands_alone, file.module.host) {
        (false, _) => workspace.context(file).entries().to_vec(),
        (true, Host::Xslt) => {
            let mut around = workspace.context(file).entries().to_vec();
            around.retain(|entry| entry.members.iter().any(|it| it.rank == 0 && it.file.is(file)));
            if around.is_empty() { own } else { around }
        }
        (true, _) => own,
    };
    entries.retain(|entry| can_run(entry));
    entries
}

impl Program {
    pub fn new(entry: Arc<Entry>, workspace: &Workspace) -> Program {
        let stages = stages_of(&entry, workspace);
        Program::after(stages, entry, workspace)
    }

    /// A program with these stages, in place of those that its settings name.
    pub(crate) fn after(
        stages: Result<Vec<Arc<Entry>>, pipeline::LostStage>,
        entry: Arc<Entry>,
        workspace: &Workspace,
    ) -> Program {
        let alone = |stage| Program::after(Ok(Vec::new()), stage, workspace);
        let root = entry.root();
        let schema =
            (root.host() == Host::Schematron).then(|| Schema::compile(&entry, None, workspace));
        let (project, context) = (entry.project(), Context::new(vec![entry.clone()], None));
        Program {
            entry,
            context,
            schema,
            stages: stages.map(|all| all.into_iter().map(alone).collect()),
            cache: DocumentCache::default(),
            project,
            idle: OnceLock::new(),
        }
    }

    /// Has a schema run in this phase, whatever its settings say.
    pub(crate) fn in_phase(self, phase: &str, workspace: &Workspace) -> Program {
        let schema =
            self.schema.as_ref().map(|_| Schema::compile(&self.entry, Some(phase), workspace));
        Program { schema, ..self }
    }

    /// Has it read these texts in place of the files.
    pub fn with_unsaved(self, unsaved: Unsaved) -> Program {
        let with = |stage: Program| stage.with_unsaved(unsaved.clone());
        let stages = self.stages.map(|all| all.into_iter().map(with).collect());
        Program { stages, cache: DocumentCache::with(unsaved), ..self }
    }

    /// The files of its stages, and the further documents that its runs have asked for.
    pub fn documents(&self) -> Vec<PathBuf> {
        let mut all = self.cache.paths();
        all.extend(self.stages.as_ref().err().map(|(stage, _)| pipeline::path_of(stage)));
        for stage in self.stages.iter().flatten() {
            all.extend(
                stage.context.files().map(|file| file.path.to_path_buf()).chain(stage.documents()),
            );
        }
        all
    }

    /// Whether a file is among its modules, or among those of its stages.
    pub(crate) fn uses(&self, path: &std::path::Path) -> bool {
        [self]
            .into_iter()
            .chain(self.stages.iter().flatten())
            .any(|it| it.context.file(path).is_some())
    }

    pub fn assertions(&self) -> Vec<Assertion> {
        self.schema.as_ref().map_or(Vec::new(), Schema::assertions)
    }

    pub fn entry(&self) -> &Arc<Entry> {
        &self.entry
    }

    pub fn root(&self) -> PartRef<'_> {
        self.entry.root()
    }

    /// Its files, with all that they import.
    pub fn context(&self) -> &Context {
        &self.context
    }

    pub fn file(&self) -> Arc<File> {
        self.entry.members[0].file.clone()
    }

    /// The processors that may run it.
    pub fn processors(&self) -> &'static [Processor] {
        match self.entry.language().processors() {
            // A form's XPath 1.0 has no part of a later version, and Xalan's is the plainest.
            [_, _, ..] if self.root().host() == Host::XForms => Processor::Xalan.alone(),
            processors => processors,
        }
    }

    /// Whether a place is in the message of an assertion.
    pub fn is_in_message(&self, location: &Location) -> bool {
        self.schema.as_ref().is_some_and(|schema| schema.is_in_message(location))
    }

    /// Where a span of an expression is written.
    fn locate(&self, scope: &Scope, span: Span) -> Location {
        let compiled = self.schema.as_ref().and_then(|schema| schema.locate(scope.site, span));
        compiled.unwrap_or_else(|| scope.location(span))
    }

    /// The code that a run with a goal may skip, if there is any.
    fn idle_for(&self, goal: Goal) -> Option<Arc<SkippedCode>> {
        let evaluator = Evaluator::new(&self.context);
        let idle = match (&self.schema, self.root().host()) {
            (Some(schema), _) => schema.idle(&evaluator, &self.entry, goal),
            (None, Host::Xslt) => evaluator.idle_instructions(&self.entry, goal)?,
            (None, _) => return None,
        };
        Some(Arc::new(idle))
    }

    /// The code that leads to no number.
    fn without_numbers(&self) -> Option<Arc<SkippedCode>> {
        self.idle.get_or_init(|| self.idle_for(Goal::Numbers)).clone()
    }

    /// The code that goes the same way whatever is written at some places.
    fn unaffected_by(&self, places: &[Location]) -> Option<Arc<SkippedCode>> {
        let is_in_stage =
            |it: &Location| self.stages.iter().flatten().any(|stage| stage.uses(&it.path));
        (!places.iter().any(is_in_stage)).then(|| self.idle_for(Goal::Edits(places)))?
    }

    /// One run for each processor that may run it.
    pub fn run_on_each(&self, input: &NodeRef, wants: &Wants) -> Vec<(Processor, Report)> {
        let mut staged = None;
        let on = |&processor| {
            let own = self.stages_on(processor);
            let (document, before) = match staged.take() {
                Some((known, result)) if known == own => result,
                _ => self.through_stages(input, processor, wants),
            };
            let Some(document) = document else { return (processor, before) };
            let report = self.run_on_result(&document, &before, processor, wants);
            staged = Some((own, (Some(document), before)));
            (processor, report)
        };
        self.processors().iter().map(on).collect()
    }

    /// Passes the input through the stages, and runs on the result.
    pub fn run(&self, input: Option<&NodeRef>, processor: Processor, wants: &Wants) -> Report {
        let Some(input) = input else { return self.run_alone(None, processor, wants) };
        let (document, before) = self.through_stages(input, processor, wants);
        let Some(document) = document else { return before };
        self.run_on_result(&document, &before, processor, wants)
    }

    /// Runs on the result of the stages, whose report is `before`.
    fn run_on_result(
        &self,
        result: &NodeRef,
        before: &Report,
        processor: Processor,
        wants: &Wants,
    ) -> Report {
        let mut report = self.run_alone(Some(result), processor, wants);
        report.steps += before.steps;
        report.readings.splice(0..0, before.readings.iter().cloned());
        report
    }

    fn setup<'a>(
        &'a self,
        input: Option<&NodeRef>,
        processor: Processor,
        declarations: &'a Declarations<'a>,
        wants: &Wants,
    ) -> Setup<'a> {
        let settings = &self.root().file.settings;
        let beside = input.and_then(|input| Some(input.source_file()?.parent()?.into()));
        Setup {
            input: input.cloned(),
            parameters: &settings.parameters,
            clock: settings.now,
            processor,
            cache: &self.cache,
            reachable: Reachable(beside.into_iter().chain([self.project.clone()]).collect()),
            declarations,
            cancel: wants.cancel.clone(),
            optimisation: wants.optimisation,
            steps: StepLimit::of_run(input, settings, wants.steps),
        }
    }

    fn run_alone(&self, input: Option<&NodeRef>, processor: Processor, wants: &Wants) -> Report {
        let part_ref = self.root();
        let stylesheet = (part_ref.host() == Host::Xslt).then_some(&*self.entry);
        let declarations = match &self.schema {
            Some(schema) => schema.declarations(&self.entry),
            None => {
                let idle = wants.skipped.as_deref();
                Declarations { stylesheet, idle, ..Declarations::default() }
            }
        };
        let setup = self.setup(input, processor, &declarations, wants);
        let (site, locate) = (OnceCell::new(), |scope: &Scope, span| self.locate(scope, span));
        let reads = wants.readings || matches!(wants.question, Some(Question::Node(_)));
        let (records, variables) = (wants.expressions, wants.variables);
        let options = TraceOptions {
            records,
            variables,
            reads,
            edges: wants.edges,
            prints: wants.printout,
            ..TraceOptions::default()
        };
        let evaluator = Evaluator::running(&self.context, setup, Some(options));
        if records || reads {
            let semantics = Semantics::new(&self.context);
            evaluator.infer_numbers_with(move |expr, scope| {
                semantics.type_of(expr, scope).is(AtomicType::Numeric)
            });
        }
        match &wants.question {
            Some(Question::Expression(place) | Question::Text(place, _)) => {
                evaluator.attend(Interest::Code(place, &locate))
            }
            Some(Question::Node(position)) => evaluator.attend(Interest::Node(*position)),
            None => wants.text.iter().for_each(|text| evaluator.attend(Interest::Text(text))),
        }
        let mut session = Session::new(self, &evaluator, wants);
        match (&self.schema, input) {
            (Some(schema), Some(input)) => schema.follow(&mut session, input),
            (Some(_), None) => session.leave_out(None, "a schema needs an input"),
            (None, _) if stylesheet.is_some() => stylesheet::follow(&mut session),
            (None, _) if part_ref.host() == Host::XForms => form::follow(&mut session, input),
            (None, _) => query::follow(&mut session),
        }
        session.finish(&site)
    }
}
