//! The quick fixes in an open input. Each writes a value that a rule wants, and is tried first.

use indexmap::IndexSet;
use numpic_base::cancel::Cancel;
use numpic_base::text::some_of;
use numpic_run::live::WantedValue;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::repairs::MOST;
use crate::lsp::convert;
use crate::lsp::documents::State;
use crate::lsp::queues::{self, Guard};
use crate::lsp::validating::range_in;
use crate::lsp::worker::Jobs;

/// The ids of some assertions, or else `unnamed`, with the right form of a verb.
fn clause<'i>(ids: impl Iterator<Item = &'i Option<String>>, unnamed: &str, verb: &str) -> String {
    let ids = IndexSet::<_>::from_iter(ids.flatten());
    match ids.len() {
        0 => format!("{unnamed} {verb}s"),
        1 => format!("{} {verb}s", ids[0]),
        _ => format!("{} {verb}", some_of(ids.iter(), 3)),
    }
}

fn title(WantedValue { edit, solved, then_firing }: &WantedValue) -> String {
    let wish = clause(solved.iter().map(|it| &it.id), "the rule", "want");
    let result = match then_firing.is_empty() {
        true => String::new(),
        false => format!("; then {}", clause(then_firing.iter(), "another rule", "fire")),
    };
    format!("Write {}, as {wish}{result}", edit.text)
}

/// The value that solves the most problems comes first. A document that is edited meanwhile gets none.
pub async fn in_range(jobs: &Jobs, uri: Url, range: Range) -> Result<Vec<CodeAction>> {
    let (guard, own) = (Guard(Cancel::new()), uri.clone());
    let cancel = guard.0.clone();
    let start = move |state: &mut State| {
        let document = state.documents.get(&own)?;
        let (validation, path) = (document.validating.result()?, document.path.clone());
        let fixes = validation
            .problems
            .iter()
            .filter_map(|it| it.fix.clone())
            .filter(|fix| convert::ranges_meet(range_in(&document.text, fix.span), range));
        let fixes = Some(IndexSet::<_>::from_iter(fixes)).filter(|it| !it.is_empty())?;
        let (version, runner) = (document.version, state.runner(cancel));
        let work = move || {
            let fixes = fixes.into_iter().take(MOST);
            Vec::from_iter(fixes.filter_map(|it| runner.try_value(&path, &validation, it)))
        };
        Some((version, queues::REPAIRS.ask(work)))
    };
    let Some((version, tried)) = jobs.ask(move |state| Ok(start(state))).await? else {
        return Ok(Vec::new());
    };
    let mut tried = tried.await.unwrap_or_default();
    tried.sort_by_key(|it| std::cmp::Reverse(it.solved.len()));
    let end = move |state: &mut State| {
        let document = state.documents.get(&uri).filter(|it| it.version == version)?;
        let mut actions = Vec::new();
        for value in tried {
            let edit =
                TextEdit::new(range_in(&document.text, value.edit.span), value.edit.text.clone());
            actions.push(CodeAction {
                title: title(&value),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(state.of_problems(document, value.solved.iter())),
                edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
                is_preferred: Some(actions.is_empty()),
                ..Default::default()
            });
        }
        Some(actions)
    };
    jobs.ask(move |state| Ok(end(state).unwrap_or_default())).await
}
