//! `workspace/executeCommand`. Each command works in any client; an extension may do it better.

use numpic_ide::real;
use numpic_run::live::Shown;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::repairs::{self, Repairs};
use super::{inputs, places, refusal};
use crate::lsp::probing::{self, Finding};
use crate::lsp::snapshot::LONG_PATIENCE;
use crate::lsp::worker::Jobs;

pub const USE_INPUT: &str = "numpic.useInput";
pub const PICK_INPUT: &str = "numpic.pickInput";
pub const SAVE_INPUT: &str = "numpic.saveInput";
pub const EXPLAIN_RUN: &str = "numpic.explainRun";
pub const PROBE: &str = "numpic.probe";
pub const OPEN_WITNESS: &str = "numpic.openWitness";
pub const USE_RULES: &str = "numpic.useRules";
pub const SHOW_PLACES: &str = "numpic.showPlaces";
pub const APPLY_EDIT: &str = "numpic.applyEdit";
pub const REPAIR: &str = "numpic.repair";
pub const ALL: [&str; 10] = [
    USE_INPUT,
    PICK_INPUT,
    SAVE_INPUT,
    EXPLAIN_RUN,
    PROBE,
    OPEN_WITNESS,
    USE_RULES,
    SHOW_PLACES,
    APPLY_EDIT,
    REPAIR,
];

fn argument<T: DeserializeOwned>(params: &ExecuteCommandParams, index: usize) -> Result<T> {
    T::deserialize(params.arguments.get(index).unwrap_or(&Value::Null)).map_err(|error| {
        Error::invalid_params(format!("argument {} of {}: {error}", index + 1, params.command))
    })
}

/// In a message, VS Code makes a link of `[a](b)`, which could run a command.
pub async fn tell(client: &Client, text: &str) {
    client.show_message(MessageType::INFO, format!("numpic: {}", text.replace("](", "] ("))).await
}

/// Lets the user choose among some things, by their labels.
pub async fn choose<T>(
    client: &Client,
    prompt: &str,
    all: Vec<T>,
    label: impl Fn(&T) -> &String,
) -> Result<Option<T>> {
    const MOST: usize = 200;
    let action =
        |it: &T| MessageActionItem { title: label(it).clone(), properties: Default::default() };
    let actions = Some(all.iter().take(MOST).map(action).collect());
    let chosen = client.show_message_request(MessageType::INFO, prompt, actions).await?;
    Ok(chosen.and_then(|chosen| all.into_iter().find(|it| *label(it) == chosen.title)))
}

async fn pick_input(jobs: &Jobs, client: &Client, uri: Url) -> Result<()> {
    let all = inputs::list(jobs, uri.clone()).await?;
    if all.is_empty() {
        return Err(refusal("no XML file of the workspace fits this file"));
    }
    match choose(client, "Run this file on", all, |input| &input.label).await? {
        Some(input) => jobs.ask(move |state| inputs::pick(state, &uri, Some(input.uri))).await,
        None => Ok(()),
    }
}

/// Makes the edit of an action, unless its document is no longer at the version that it was made for.
async fn apply(
    jobs: &Jobs,
    client: &Client,
    (uri, version): (Url, i32),
    action: CodeAction,
) -> Result<()> {
    let is_current = jobs
        .ask(move |state| Ok(state.documents.get(&uri).is_some_and(|it| it.version == version)));
    let edit = action.edit.ok_or(refusal("there is nothing to change"))?;
    match is_current.await? {
        true => client.apply_edit(edit).await.map(drop),
        false => Err(refusal("the file has changed meanwhile; ask again")),
    }
}

async fn repair(jobs: &Jobs, client: &Client, uri: Url, range: Range) -> Result<()> {
    let proved = repairs::prove(jobs, uri.clone(), range).await?;
    let Repairs { version, mut actions } =
        proved.ok_or(refusal("the file has changed meanwhile; ask again"))?;
    if actions.is_empty() {
        tell(client, "no repair was found that mends this and changes nothing else.").await;
        return Ok(());
    }
    // A button has room for a few words, so the message has the proofs.
    let prompt =
        Vec::from_iter(actions.iter().map(|it| it.title.replace("](", "] ("))).join(". Or: ") + ".";
    actions
        .iter_mut()
        .for_each(|it| it.title.truncate(it.title.find(" (").unwrap_or(it.title.len())));
    match choose(client, &prompt, actions, |it| &it.title).await? {
        Some(action) => apply(jobs, client, (uri, version), action).await,
        None => Ok(()),
    }
}

async fn explain_run(jobs: &Jobs, uri: Url) -> Result<String> {
    const CLAUSES: usize = 3;
    let mut snapshot =
        jobs.ask(move |state| state.snapshot(&uri).ok_or(refusal("the file is not open"))).await?;
    let Shown::Values(values) = snapshot.shown(LONG_PATIENCE).await else {
        return Err(refusal("the file has no run"));
    };
    let all = real::account(&values);
    let more = (all.len() > CLAUSES).then(|| "`numpic trace` has the rest".to_string());
    let clauses = Vec::from_iter(all.into_iter().take(CLAUSES).chain(more));
    Ok(format!("on {}, {}.", values.name(), clauses.join("; ")))
}

async fn open_witness(jobs: &Jobs, client: &Client, finding: Finding) -> Result<()> {
    if !jobs.ask(|state| Ok(state.client.shows_documents)).await? {
        let path = finding.witness.to_file_path().unwrap_or_default();
        tell(client, &format!("the witness is {}", path.display())).await;
        return Ok(());
    }
    let params = ShowDocumentParams {
        uri: finding.witness,
        external: None,
        take_focus: Some(true),
        selection: None,
    };
    client.show_document(params).await.map(drop)
}

pub async fn handle(
    jobs: &Jobs,
    client: &Client,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
    let uri = || argument::<Url>(&params, 0);
    match params.command.as_str() {
        USE_INPUT => {
            let (uri, input) = (uri()?, argument(&params, 1)?);
            jobs.ask(move |state| inputs::pick(state, &uri, input)).await?
        }
        USE_RULES => {
            let (uri, schema) = (uri()?, argument(&params, 1)?);
            jobs.ask(move |state| inputs::pick_rules(state, &uri, schema)).await?
        }
        SHOW_PLACES => places::show(jobs, client, argument(&params, 0)?).await?,
        APPLY_EDIT => drop(client.apply_edit(argument(&params, 0)?).await?),
        REPAIR => repair(jobs, client, uri()?, argument(&params, 1)?).await?,
        PICK_INPUT => pick_input(jobs, client, uri()?).await?,
        SAVE_INPUT => tell(client, &inputs::save(jobs, uri()?).await?).await,
        EXPLAIN_RUN => tell(client, &explain_run(jobs, uri()?).await?).await,
        OPEN_WITNESS => open_witness(jobs, client, argument(&params, 0)?).await?,
        PROBE => {
            let outcome = probing::probe(jobs, uri()?).await?;
            tell(client, &outcome.summary).await;
            return Ok(Some(json!(outcome)));
        }
        other => return Err(Error::invalid_params(format!("there is no command {other}"))),
    }
    Ok(None)
}
