//! The stylesheets that an input passes through before a file runs on it.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::text::Span;
use numpic_base::value::{Processor, Reason, Stop};
use numpic_eval::{Declarations, Evaluator, TraceOptions};
use numpic_model::document::NodeRef;
use numpic_model::host::Host;
use numpic_model::project::{Entry, InputPattern, paths};
use numpic_model::workspace::Workspace;

use crate::session::Session;
use crate::{Omission, Program, Report, Wants, can_run, stylesheet};

/// What names a stage, and why it can't be run.
pub type LostStage = (InputPattern, String);

pub(crate) fn path_of(stage: &InputPattern) -> PathBuf {
    paths::canonical(&stage.folder.join(&stage.text))
}

/// The stages before an entry, in order. If it is one of them itself, only the earlier ones count.
pub fn stages_of(entry: &Entry, workspace: &Workspace) -> Result<Vec<Arc<Entry>>, LostStage> {
    let file = entry.root().file;
    let named = file.settings.through.as_deref().unwrap_or_default();
    let load = |stage: &InputPattern| {
        let lost = |reason: &str| (stage.clone(), reason.to_string());
        let file = workspace.file(&path_of(stage)).map_err(|reason| lost(&reason))?;
        let mut entries = workspace.own_entries(&file).into_iter();
        let stylesheet = entries.find(|it| it.root().host() == Host::Xslt && can_run(it));
        stylesheet.ok_or_else(|| lost("it is no stylesheet"))
    };
    let is_run = crate::takes_inputs(entry);
    named.iter().take_while(|stage| is_run && path_of(stage) != *file.path).map(load).collect()
}

impl Program {
    /// The entry that gets the inputs.
    pub fn first_stage(&self) -> &Arc<Entry> {
        self.stages.iter().flatten().next().map_or(&self.entry, |first| &first.entry)
    }

    /// What to say, in a folder, if a stage can't be run.
    pub fn lost_stage(&self, cwd: &Path) -> Option<String> {
        let (stage, reason) = self.stages.as_ref().err()?;
        Some(stage.complaint("stage", reason, cwd))
    }

    /// That processor if it may run this program, or else the first that may.
    pub(crate) fn nearest_processor(&self, processor: Processor) -> Processor {
        let own = self.processors();
        if own.contains(&processor) { processor } else { own[0] }
    }

    /// The processor of each stage, when this program runs on one.
    pub(crate) fn stages_on(&self, processor: Processor) -> Vec<Processor> {
        self.stages.iter().flatten().map(|stage| stage.nearest_processor(processor)).collect()
    }

    /// The document that it runs on for an input, with the report of the stages. There is none if a
    /// stage has stopped.
    pub fn through_stages(
        &self,
        input: &NodeRef,
        processor: Processor,
        wants: &Wants,
    ) -> (Option<NodeRef>, Report) {
        let (mut document, mut all) = (Some(input.clone()), Report::default());
        let stages = match &self.stages {
            Ok(stages) => stages,
            Err((stage, reason)) => {
                let reason =
                    format!("the stage {} is not run: {reason}", paths::display(&stage.text));
                all.gaps
                    .push(Omission { location: None, reason: Reason::Undecidable(reason.into()) });
                return (None, all);
            }
        };
        for stage in stages {
            let Some(before) = document else { break };
            let (result, report) = stage.run_as_stage(&before, processor, wants);
            all.readings.extend(report.readings.into_iter().filter(|_| wants.readings));
            let (steps, readings) = (all.steps + report.steps, all.readings);
            (document, all) = (result, Report { steps, readings, ..report });
        }
        (document, all)
    }

    /// Gives the result, with what is unknown as holes in it. The report has gaps only if there is
    /// no result, since a hole that nothing reads does no harm.
    pub(crate) fn run_as_stage(
        &self,
        input: &NodeRef,
        processor: Processor,
        wants: &Wants,
    ) -> (Option<NodeRef>, Report) {
        let processor = self.nearest_processor(processor);
        let wants = &Wants {
            trees: wants.trees,
            steps: wants.steps,
            cancel: wants.cancel.clone(),
            ..Wants::default()
        };
        let declarations =
            Declarations { stylesheet: Some(&self.entry), ..Declarations::default() };
        let setup = self.setup(Some(input), processor, &declarations, wants);
        let options = TraceOptions { reads: true, ..TraceOptions::default() };
        let (site, evaluator) =
            (OnceCell::new(), Evaluator::running(&self.context, setup, Some(options)));
        let mut session = Session::new(self, &evaluator, wants);
        let result = match evaluator.task(|| evaluator.result_of_stage()).0 {
            Ok(_) if evaluator.is_muted() => {
                let start = self.root().file.location(Span::at(0));
                let stop =
                    Stop::unknown("this stage may stop before its end, so the next one is not run");
                session.stop(stop, start, None, None);
                None
            }
            result => result.map_err(|stop| stylesheet::end_with(&mut session, stop)).ok(),
        };
        let mut report = session.finish(&site);
        report.gaps.retain(|_| result.is_none());
        (result, report)
    }
}
