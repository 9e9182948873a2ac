//! `textDocument/completion`.

use std::path::Path;
use std::sync::Arc;

use numpic_base::cancel::Cancel;
use numpic_ide::View;
use numpic_ide::completion::{self, Completion, CompletionKind as Kind, Found, Habit, Need};
use numpic_model::project::File;
use numpic_run::live::{self, Runner};
use tokio::time::timeout;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::capabilities::Client;
use crate::lsp::documents::State;
use crate::lsp::snapshot::{DocumentSnapshot, PATIENCE};
use crate::lsp::worker::Jobs;
use crate::lsp::{convert, queues};

/// Those of the source files under a folder.
fn survey(runner: &Runner, folder: &Path) -> Arc<[Habit]> {
    let habits =
        |file: &Arc<File>| completion::habits(&View::new(file, &runner.workspace.context(file)));
    runner.formatting_files(folder).iter().flat_map(habits).collect()
}

fn project_habits(
    state: &State,
    snapshot: &DocumentSnapshot,
) -> Option<impl Future<Output = Option<Arc<[Habit]>>> + use<>> {
    let entry = snapshot.context.entries().first().filter(|_| snapshot.file.path.is_absolute())?;
    let (folder, known, runner) =
        (live::folder_of(entry), state.live.habits.clone(), state.runner(Cancel::default()));
    let (reply, answer) = tokio::sync::oneshot::channel();
    // It goes on when the request has given up, so that the next one finds it done.
    queues::SURVEYS
        .start(move || drop(reply.send(known.get(&folder, || survey(&runner, &folder)))));
    Some(async { answer.await.ok() })
}

/// A quote or a bracket asks for pictures, and a colon for the names of a prefix.
fn is_asked_for(completion: &Completion, trigger: Option<&str>) -> bool {
    let has_prefix = completion.label.contains(':') && !completion.edit.span.is_empty();
    match (trigger, completion.kind) {
        (None, _) => true,
        (Some(":"), kind) => {
            has_prefix && matches!(kind, Kind::Function | Kind::Node | Kind::Variable)
        }
        (Some("$"), kind) => kind == Kind::Variable,
        (Some("/" | "@"), kind) => kind == Kind::Node,
        (Some(_), kind) => {
            matches!(kind, Kind::Picture | Kind::DecimalFormat | Kind::Language | Kind::Property)
        }
    }
}

fn item(
    index: usize,
    completion: Completion,
    snapshot: &DocumentSnapshot,
    client: Client,
) -> CompletionItem {
    let mut edit = convert::edit(&snapshot.text, &completion.edit);
    // The cursor goes between the brackets. A name has no character that a snippet would read.
    let is_snippet =
        client.takes_snippets && completion.kind == Kind::Function && edit.new_text.ends_with("()");
    if is_snippet {
        edit.new_text.insert_str(edit.new_text.len() - 1, "$0");
    }
    CompletionItem {
        insert_text_format: is_snippet.then_some(InsertTextFormat::SNIPPET),
        kind: Some(match completion.kind {
            Kind::Picture => CompletionItemKind::VALUE,
            Kind::DecimalFormat | Kind::Language => CompletionItemKind::CONSTANT,
            Kind::Property => CompletionItemKind::PROPERTY,
            Kind::Function => CompletionItemKind::FUNCTION,
            Kind::Variable => CompletionItemKind::VARIABLE,
            Kind::Node => CompletionItemKind::FIELD,
        }),
        // Clients compare this with the text that the edit replaces.
        filter_text: completion.matched().map(String::from),
        detail: Some(completion.detail),
        documentation: completion
            .documentation
            .map(|prose| convert::documentation(prose, client.completion_markdown)),
        sort_text: Some(format!("{index:05}")),
        text_edit: Some(edit.into()),
        label: completion.label,
        ..Default::default()
    }
}

pub async fn handle(jobs: &Jobs, params: CompletionParams) -> Result<Option<CompletionResponse>> {
    let (place, trigger) =
        (params.text_document_position, params.context.and_then(|it| it.trigger_character));
    let start = move |state: &mut State| {
        Ok(state.snapshot(&place.text_document.uri).map(|snapshot| {
            let offset = convert::offset(&snapshot.text, place.position);
            let need = completion::need(&snapshot.view(), offset);
            let habits =
                if let Some(Need::Habits) = need { project_habits(state, &snapshot) } else { None };
            (snapshot, offset, need, habits)
        }))
    };
    let Some((mut snapshot, offset, need, habits)) = jobs.ask(start).await? else {
        return Ok(None);
    };
    let mut found = Found::default();
    if let Some(habits) = habits {
        found.habits =
            timeout(PATIENCE, habits).await.ok().flatten().as_deref().unwrap_or(&[]).into();
    } else if let Some(Need::Nodes(steps)) = need
        && let Some(values) = snapshot.shown(PATIENCE).await.values()
    {
        let nodes = snapshot.inquire(values, move |values, cancel| steps.nodes(values, cancel));
        found.nodes = timeout(PATIENCE, nodes).await.ok().flatten().unwrap_or_default();
    }
    jobs.ask(move |state| {
        let mut all = completion::completions(&snapshot.view(), offset, &found);
        all.retain(|completion| is_asked_for(completion, trigger.as_deref()));
        let items =
            all.into_iter().enumerate().map(|(index, it)| item(index, it, &snapshot, state.client));
        Ok(Some(Vec::from_iter(items).into()))
    })
    .await
}
