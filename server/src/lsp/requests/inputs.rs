//! `numpic/inputs`, and the commands that choose an input and save it.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::cancel::Cancel;
use numpic_check::rules::rule_names;
use numpic_model::files;
use numpic_model::project::config::FILE_NAME;
use numpic_model::project::config_edit::with_input;
use numpic_model::project::{encoding, paths};
use numpic_run::live::{Pick, Shown, Subject};
use numpic_run::survey;
use serde::Serialize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use super::refusal;
use crate::lsp::documents::State;
use crate::lsp::queues;
use crate::lsp::snapshot::LONG_PATIENCE;
use crate::lsp::uris::{path_of, spelling_of};
use crate::lsp::worker::Jobs;
use crate::save;

#[derive(Serialize)]
pub struct Input {
    pub uri: Url,
    /// The path as seen from the workspace.
    pub label: String,
    /// Whether `check` runs on it.
    pub configured: bool,
    /// Whether the file's values are for it.
    pub current: bool,
}

const NO_FILE: &str = "only a stylesheet, a schema or a query that is saved as a file has an input";

/// The best `most` of those that a file may run on, and how many there are.
pub async fn offers(jobs: &Jobs, uri: Url, most: usize) -> Result<(Vec<Input>, usize)> {
    let start = move |state: &mut State| {
        Ok(state.subject(&uri).map(|subject| {
            let entries = subject.entries_or_possible(&state.workspace);
            let mut runner = state.runner(Cancel::default());
            queues::SURVEYS.ask(move || {
                let current = runner.choose(&subject).ok().flatten().map(|(_, input)| input);
                (survey::offers(&runner, &subject, &entries), current)
            })
        }))
    };
    let Some(survey) = jobs.ask(start).await? else { return Ok((Vec::new(), 0)) };
    let (all, current) = survey.await.unwrap_or_default();
    jobs.ask(move |state| {
        let (count, uri_of) = (all.len(), state.uris());
        let inputs = all.into_iter().take(most).filter_map(|offer| {
            Some(Input {
                uri: uri_of(&offer.path)?,
                label: offer.label,
                configured: offer.is_configured,
                current: Some(&offer.path) == current.as_ref(),
            })
        });
        Ok((inputs.collect(), count))
    })
    .await
}

/// All of them, as the disk has them now.
pub async fn list(jobs: &Jobs, uri: Url) -> Result<Vec<Input>> {
    jobs.tell(|state| state.live.memo = Arc::default());
    Ok(offers(jobs, uri, usize::MAX).await?.0)
}

/// Without an input, the file goes back to those that are configured.
pub fn pick(state: &mut State, uri: &Url, input: Option<Url>) -> Result<()> {
    let subject = state.subject(uri).ok_or_else(|| refusal(NO_FILE))?;
    let mut new = None;
    if let Some(input) = input {
        let is_open = state.documents.contains_key(&input);
        if !is_open && !spelling_of(&input).is_some_and(|path| path.is_file()) {
            return Err(refusal(format!(
                "there is no file {}",
                paths::file_name(&path_of(&input))
            )));
        }
        let pick = Pick::new(&subject, path_of(&input), &state.workspace);
        let reason = "this is no whole schema or main module, and none was found that takes it in";
        new = Some(pick.ok_or_else(|| refusal(reason))?);
    }
    state.live.picks.retain(|old| !subject.entries.iter().any(|entry| old.holds_for(entry)));
    state.live.picks.extend(new);
    follow_picks(state);
    Ok(())
}

/// Has a document checked with a schema. Without one, it goes back to the rules that are configured.
pub fn pick_rules(state: &mut State, uri: &Url, schema: Option<Url>) -> Result<()> {
    let input = path_of(uri);
    match schema.as_ref().map(path_of) {
        Some(path) => {
            let refuse = |why: String| refusal(format!("{}: {why}", paths::file_name(&path)));
            let subject =
                Subject::new(&state.workspace.file(&path).map_err(refuse)?, &[], &state.workspace);
            let pick = Pick::new(&subject, input, &state.workspace);
            state.live.picks.push(pick.ok_or_else(|| refuse("it is no whole schema".into()))?);
        }
        None => state.live.picks.retain(|pick| pick.roots_on(&input).is_empty()),
    }
    follow_picks(state);
    Ok(())
}

/// Drops the runs that a change to the picks bears on.
fn follow_picks(state: &mut State) {
    let picks = std::mem::take(&mut state.live.picks);
    state.unfollow(|_, following| {
        following.subject.picked.is_some() || following.may_run_for(&picks)
    });
    state.forget_rules(|_| true);
    (state.live.picks, state.others_changed) = (picks, true);
}

/// Writes the input of a file to `numpic.toml`, and says what it has done.
pub async fn save(jobs: &Jobs, uri: Url) -> Result<String> {
    let own = uri.clone();
    let mut snapshot =
        jobs.ask(move |state| state.snapshot(&own).ok_or_else(|| refusal(NO_FILE))).await?;
    let values = match snapshot.shown(LONG_PATIENCE).await {
        Shown::Values(values) if values.is_configured => {
            return Ok(format!("{} is an input already", values.name()));
        }
        Shown::Values(values) => values,
        Shown::Unusable(reason) => return Err(refusal(reason)),
        Shown::NoInput => return Err(refusal("there is no input to save; choose one first")),
        Shown::Pending => return Err(refusal("the run on the input has not ended")),
    };
    jobs.ask(move |state| {
        let (entry, name) = (values.program.entry(), values.name());
        let file = &entry.root().file.path;
        if !values.path.is_absolute() || !values.path.is_file() {
            return Err(refusal(format!("{name} is not saved as a file")));
        } else if let Some(Err(error)) = file.parent().map(|it| state.workspace.config(it)) {
            return Err(refusal(format!(
                "{} has an error: {}",
                error.path.display(),
                error.message
            )));
        } else if !values.is_fitting {
            let file = paths::file_name(file);
            return Err(refusal(format!(
                "{file} never declares the namespace of {name}, so it would skip it as an input in \
                 numpic.toml; name it in a comment, as `numpic: input {name}`"
            )));
        }
        let written = write_input(&entry.project(), file, &values.path);
        let written = written.map_err(refusal)?;
        pick(state, &uri, None)?;
        state.refresh(std::slice::from_ref(&written));
        Ok(format!("{name} is now an input in {}", written.display()))
    })
    .await
}

/// Makes a document the first input of a file, in the `numpic.toml` of a folder, which it returns.
/// All the paths are canonical.
fn write_input(folder: &Path, file: &Path, input: &Path) -> std::result::Result<PathBuf, String> {
    let path = folder.join(FILE_NAME);
    let write = || {
        let decoded = match files::read(&path) {
            Err(_) if path.symlink_metadata().is_err_and(|it| it.kind() == ErrorKind::NotFound) => {
                encoding::decode(Vec::new())
            }
            bytes => encoding::decode(bytes.map_err(|error| paths::describe(&error))?),
        };
        let encoding = decoded.encoding;
        let text = decoded.exact().map_err(|fault| fault.message)?;
        let bytes = encoding.encode(&with_input(&text, folder, [file, input], &rule_names())?);
        let bytes = bytes.ok_or("its encoding lacks a character of the path")?;
        save::write(&paths::canonical(&path), &bytes).map_err(|error| paths::describe(&error))
    };
    write().map_err(|reason: String| format!("{} is not changed: {reason}", path.display()))?;
    Ok(path)
}
