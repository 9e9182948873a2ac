//! The lenses for assertions that fire: in the rules, and at the top of the document.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use numpic_base::cancel::Cancel;
use numpic_base::text::{counted, some_of};
use numpic_model::project::paths;
use numpic_run::live::{Problem, Validation, Values};
use numpic_run::{Assertion, Program, Verdict};
use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::code_lens::title;
use super::commands::USE_RULES;
use super::places::{self, Target};
use crate::lsp::documents::{Document, State};
use crate::lsp::queues;
use crate::lsp::validating::{range_in, wait_for};
use crate::lsp::worker::Jobs;

/// The client for VS Code colours the line of a lens that starts with it.
const FIRES: &str = "✗";
/// The places that a lens lists.
const LISTED: usize = 200;

/// Each assertion that fires, with its verdicts.
fn firing(values: &Values) -> Vec<(&Assertion, Vec<&Verdict>)> {
    let mut by_index = IndexMap::<_, Vec<_>>::new();
    values
        .report()
        .verdicts
        .iter()
        .for_each(|it| by_index.entry(it.assertion).or_default().push(it));
    let with_assertion =
        |(index, all)| Some((values.assertions.iter().find(|it| it.index == index)?, all));
    by_index.into_iter().take(LISTED).filter_map(with_assertion).collect()
}

fn reason(verdict: &Verdict) -> &str {
    verdict.discrepancy.as_ref().map_or(&verdict.message, |it| &it.sentence)
}

/// For the top of a schema: the assertions that fire, wherever they are written.
pub fn list(state: &State, values: &Values) -> Option<Command> {
    const NAMED: usize = 3;
    let target = |(assertion, verdicts): (&Assertion, Vec<&Verdict>)| {
        let location = state.locate(&assertion.location)?;
        let line = || {
            format!(
                "{}:{}",
                paths::file_name(&assertion.location.path),
                location.range.start.line + 1
            )
        };
        let name = assertion.id.clone().unwrap_or_else(line);
        Some((Target { label: title(&format!("{name}: {}", reason(verdicts[0]))), location }, name))
    };
    let (targets, names): (Vec<_>, Vec<_>) = firing(values).into_iter().filter_map(target).unzip();
    (!names.is_empty())
        .then(|| places::command(&format!("{FIRES} {}", some_of(names.iter(), NAMED)), targets))
}

/// One above each assertion of a file that fires. It leads to the nodes in the input.
pub fn marks(state: &State, values: &Values, path: &Path) -> Vec<(Range, Command)> {
    let mut lenses = Vec::new();
    for (assertion, verdicts) in firing(values) {
        let Some(place) = assertion.places().find(|it| *it.path == *path) else { continue };
        let at = |verdict: &Verdict| verdict.wrong_place().map_or(1, |it| it.line);
        let more = if verdicts.len() > 1 {
            format!(" and {} more", verdicts.len() - 1)
        } else {
            String::new()
        };
        let name = assertion.id.as_deref().unwrap_or("This");
        let sentence = verdicts[0].discrepancy.iter().map(|it| format!(": {}", it.sentence));
        let text = format!(
            "{FIRES} {name} fires at {}:{}{more}{}",
            values.name(),
            at(verdicts[0]),
            String::from_iter(sentence)
        );
        let nodes = verdicts.iter().take(LISTED);
        let nodes = nodes
            .filter_map(|it| Some((format!("line {}: {}", at(it), reason(it)), it.wrong_place()?)));
        let command = places::command(&text, places::in_documents(state, nodes));
        lenses.extend(state.locate(place).map(|it| (it.range, command)));
    }
    lenses
}

fn of_validation(state: &State, document: &Document, validation: &Validation) -> Vec<Command> {
    let Validation { rules, problems, reports, .. } = validation;
    let schema = |program: &Arc<Program>| {
        let path = program.file().path.clone();
        Some(Target {
            label: paths::file_name(&path),
            location: Location::new(state.uri_of(&path)?, Range::default()),
        })
    };
    let schemas = Vec::from_iter(rules.programs.iter().filter_map(schema));
    let names = some_of(schemas.iter().map(|it| &it.label), 2);
    let fired: usize = reports.iter().map(|it| it.fired).sum();
    let decided: usize = reports.iter().map(|it| it.decided).sum();
    let has_error = reports.iter().any(|it| !it.failures.is_empty());
    let mut outcome = match (fired, has_error) {
        _ if reports.is_empty() => "not checked, because the XML is not well-formed".into(),
        (0, false) => format!("0 of {} fired", counted(decided, "test")),
        (_, false) => format!("{FIRES} {fired} of {} fired", counted(decided, "test")),
        (_, true) => format!("{FIRES} the rules fail on this document"),
    };
    if reports.iter().any(|it| !it.gaps.is_empty()) {
        outcome += ", run not complete";
    }
    let target = |problem: &Problem| {
        let location = Location::new(document.uri.clone(), range_in(&document.text, problem.span));
        let id = problem.id.iter().map(|id| format!(", {id}"));
        let label = format!(
            "line {}{}: {}",
            location.range.start.line + 1,
            String::from_iter(id),
            problem.lines[0]
        );
        Target { label: title(&label), location }
    };
    let forget = Command::new(
        "Forget this choice".into(),
        USE_RULES.into(),
        Some(vec![json!(document.uri)]),
    );
    let all = [
        places::command(&format!("Rules: {names}"), schemas),
        places::command(&outcome, problems.iter().take(LISTED).map(target).collect()),
    ];
    all.into_iter().chain(rules.is_picked.then_some(forget)).collect()
}

/// For the top of a document that is no code: its rules and their outcome, or else the schemas
/// that fit it.
pub async fn document_commands(jobs: &Jobs, uri: &Url) -> Result<Vec<Command>> {
    const OFFERS: usize = 3;
    wait_for(jobs, uri).await?;
    let own = uri.clone();
    let start = move |state: &mut State| {
        let known = || {
            let document = state.documents.get(&own)?;
            let validation = document.validating.result()?;
            if !validation.rules.programs.is_empty() {
                return Some(Ok(of_validation(state, document, &validation)));
            }
            let (path, runner) = (document.path.clone(), state.runner(Cancel::default()));
            let folder = state.folder_around(&path);
            Some(Err(queues::SURVEYS.ask(move || runner.fitting_schemas(&path, &folder))))
        };
        Ok(known().unwrap_or(Ok(Vec::new())))
    };
    let fitting = match jobs.ask(start).await? {
        Ok(commands) => return Ok(commands),
        Err(survey) => survey.await.unwrap_or_default(),
    };
    let uri = uri.clone();
    jobs.ask(move |state| {
        let offer = |path: &PathBuf| {
            let text = title(&format!("Check with {}", paths::file_name(path)));
            Some(Command::new(
                text,
                USE_RULES.into(),
                Some(vec![json!(uri), json!(state.uri_of(path)?)]),
            ))
        };
        Ok(fitting.iter().take(OFFERS).filter_map(offer).collect())
    })
    .await
}
