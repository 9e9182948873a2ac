//! `textDocument/codeLens`: the input or the rules at the top of a file, the assertions that fire,
//! and the findings of a probe.

use numpic_eval::show::shortened;
use numpic_ide::real;
use numpic_model::project::paths;
use numpic_run::live::{Changes, Shown, Values};
use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::places::{self, Target};
use super::{commands, inputs, verdicts};
use crate::lsp::documents::State;
use crate::lsp::probing::Finding;
use crate::lsp::snapshot::{DocumentSnapshot, PATIENCE};
use crate::lsp::worker::Jobs;

/// The inputs that get a lens of their own.
const OFFERS: usize = 2;

/// VS Code draws `$(name)` as an icon, and a title has one line.
pub fn title(text: &str) -> String {
    shortened(&numpic_base::text::collapse(text).replace("$(", "$ ("), 160)
}

fn of_values(values: &Values, snapshot: &DocumentSnapshot) -> Vec<(String, &'static str)> {
    let root = &values.program.root().file.path;
    let through =
        (*root != snapshot.file.path).then(|| format!(", through {}", paths::file_name(root)));
    let all = [
        (
            Some(format!("Input: {}{}", values.name(), through.unwrap_or_default())),
            commands::PICK_INPUT,
        ),
        (real::outcome(values), commands::EXPLAIN_RUN),
        ((!values.is_configured).then(|| "Save to numpic.toml".into()), commands::SAVE_INPUT),
        (Some("Probe this file".into()), commands::PROBE),
    ];
    all.into_iter().filter_map(|(title, command)| Some((title?, command))).collect()
}

/// It counts the changes since the last commit, and leads to each.
fn of_changes(
    state: &State,
    snapshot: &DocumentSnapshot,
    values: &Values,
    changes: &Changes,
) -> Option<Command> {
    const MOST: usize = 200;
    let text = real::count_of_changes(&snapshot.view(), values, changes)?;
    let target = |(location, change): &_| {
        Some(Target {
            label: title(&real::change_label(change)),
            location: state.locate(location)?,
        })
    };
    Some(places::command(&text, changes.iter().take(MOST).filter_map(target).collect()))
}

/// Those at the top of a file, and those that mark the assertions which fire.
pub async fn of_runs(jobs: &Jobs, uri: &Url) -> Result<(Vec<Command>, Vec<(Range, Command)>)> {
    let own = uri.clone();
    let Some(mut snapshot) = jobs.ask(move |state| Ok(state.snapshot(&own))).await? else {
        return Ok((verdicts::document_commands(jobs, uri).await?, Vec::new()));
    };
    let shown = snapshot.shown(PATIENCE).await;
    let mut top = input_commands(&snapshot, &shown, uri).await?;
    let Shown::Values(values) = shown else { return Ok((top, Vec::new())) };
    let changes = snapshot.changes(|state| state.client.refreshes_code_lenses).await;
    jobs.ask(move |state| {
        top.extend(of_changes(state, &snapshot, &values, &changes));
        // It follows the input and the outcome.
        top.splice(2..2, verdicts::list(state, &values));
        Ok((top, verdicts::marks(state, &values, &snapshot.file.path)))
    })
    .await
}

async fn input_commands(
    snapshot: &DocumentSnapshot,
    shown: &Shown,
    uri: &Url,
) -> Result<Vec<Command>> {
    let command = |(text, name): (String, &str)| {
        Command::new(title(&text), name.into(), Some(vec![json!(uri)]))
    };
    let plain = match shown {
        Shown::Values(values) => of_values(values, snapshot),
        Shown::Pending => vec![("Input: running…".into(), commands::PICK_INPUT)],
        Shown::Unusable(reason) => vec![(format!("No values: {reason}"), commands::PICK_INPUT)],
        Shown::NoInput => {
            let (best, count) = inputs::offers(&snapshot.jobs, uri.clone(), OFFERS).await?;
            let offer = |input: &inputs::Input| {
                let text = format!("Run on {}", input.label.rsplit('/').next().unwrap_or(""));
                Command::new(
                    title(&text),
                    commands::USE_INPUT.into(),
                    Some(vec![json!(uri), json!(input.uri)]),
                )
            };
            let more = (count > best.len()).then(|| format!("Choose among {count} inputs…"));
            let more = more.map(|text| command((text, commands::PICK_INPUT)));
            return Ok(best.iter().map(offer).chain(more).collect());
        }
    };
    Ok(plain.into_iter().map(command).collect())
}

pub fn witness_command(text: &str, finding: &Finding) -> Command {
    Command::new(title(text), commands::OPEN_WITNESS.into(), Some(vec![json!(finding)]))
}

pub async fn handle(jobs: &Jobs, uri: Url) -> Result<Vec<CodeLens>> {
    let (top, marks) = of_runs(jobs, &uri).await?;
    let probed =
        jobs.ask(move |state| Ok(state.documents.get(&uri).map(|it| state.probed(&it.path))));
    let probed = probed.await?.unwrap_or_default();
    let lens = |(range, command)| CodeLens { range, command: Some(command), data: None };
    // Neovim shuffles lenses that start at one character.
    let places = (0..).map(|column| Range::new(Position::new(0, column), Position::new(0, column)));
    let witnesses = probed.iter().map(|(_, finding)| {
        (finding.location.range, witness_command(&format!("Witness: {}", finding.message), finding))
    });
    Ok(places.zip(top).chain(marks).chain(witnesses).map(lens).collect())
}
