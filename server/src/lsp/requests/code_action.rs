//! `textDocument/codeAction`: the fixes, "ignore here", fix-all, other ways to round, and what the
//! code lenses do.

use numpic_check::rules::repairs::has_candidates;
use numpic_check::rules::{Diagnostic, Edit, compatible_edits, ignore_comment};
use serde_json::json;
use tokio::time::timeout;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::code_lens::{of_runs, witness_command};
use super::commands::{APPLY_EDIT, REPAIR};
use super::{repairs, results, wanted_values};
use crate::lsp::capabilities::{FIX_ALL, INPUT_ACTIONS, REWRITE};
use crate::lsp::convert;
use crate::lsp::documents::State;
use crate::lsp::snapshot::PATIENCE;
use crate::lsp::validating;
use crate::lsp::worker::Jobs;

fn is_wanted(params: &CodeActionParams, kind: &str) -> bool {
    let only = params.context.only.as_ref();
    only.is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
}

fn of_command(command: Command, kind: &'static str) -> CodeAction {
    let (title, kind) = (command.title.clone(), Some(CodeActionKind::new(kind)));
    CodeAction { title, kind, command: Some(command), ..Default::default() }
}

pub async fn handle(jobs: &Jobs, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
    // What the editor asks for by itself waits for no run, except for the one that tries a wanted value.
    let is_by_hand = params.context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
    let is_at_top = params.range.start.line == 0;
    let wants_inputs = is_wanted(&params, INPUT_ACTIONS)
        && is_by_hand
        && (is_at_top || params.context.only.is_some());
    let wants_results = is_by_hand && is_wanted(&params, "quickfix");
    let (uri, position) = (params.text_document.uri.clone(), params.range.start);
    if is_by_hand {
        validating::wait_for(jobs, &uri).await?;
    }
    let (range, wants_fixes) = (params.range, is_wanted(&params, "quickfix"));
    let start = move |state: &mut State| {
        let is_repairable =
            wants_fixes && !state.repairable(&params.text_document.uri, range).is_empty();
        let document = state.documents.get(&params.text_document.uri);
        let is_input = document.is_some_and(|it| it.validating.result().is_some());
        let actions = fixes(state, &params, is_repairable).or(is_input.then(Vec::new));
        // Every formatting call has these, so they would light a bulb on sound code.
        let last = is_by_hand.then(|| roundings(state, &params)).flatten().unwrap_or_default();
        Ok(actions.map(|all| (all, last, is_repairable, state.client.takes_action_literals)))
    };
    let Some((mut actions, last, is_repairable, takes_literals)) = jobs.ask(start).await? else {
        return Ok(None);
    };
    if is_repairable && is_by_hand {
        let proved = repairs::prove(jobs, uri.clone(), range).await?;
        actions.splice(..0, proved.into_iter().flat_map(|it| it.actions));
    } else if is_repairable {
        let command = Command::new(
            "Find a repair, and try it on the inputs".into(),
            REPAIR.into(),
            Some(vec![json!(uri), json!(range)]),
        );
        actions.insert(0, of_command(command, "quickfix"));
    }
    if wants_fixes {
        actions.extend(wanted_values::in_range(jobs, uri.clone(), range).await?);
    }
    if wants_results {
        actions.extend(
            results::list(jobs, &uri, position).await?.map(|it| of_command(it, "quickfix")),
        );
    }
    if wants_inputs {
        let lenses = timeout(2 * PATIENCE, of_runs(jobs, &uri)).await;
        let (commands, _) = lenses.unwrap_or(Ok(Default::default()))?;
        actions.extend(commands.into_iter().map(|command| of_command(command, INPUT_ACTIONS)));
    }
    let for_client = |action: CodeAction| match takes_literals {
        true => action.into(),
        false => as_command(action).into(),
    };
    Ok(Some(actions.into_iter().chain(last).map(for_client).collect()))
}

/// For a client that knows only commands. The server then asks it to make the edit.
fn as_command(CodeAction { title, command, edit, .. }: CodeAction) -> Command {
    command.unwrap_or_else(|| Command::new(title, APPLY_EDIT.into(), Some(vec![json!(edit)])))
}

fn is_at(params: &CodeActionParams, range: Range) -> bool {
    is_wanted(params, "quickfix") && convert::ranges_meet(range, params.range)
}

fn roundings(state: &State, params: &CodeActionParams) -> Option<Vec<CodeAction>> {
    let uri = Some(&params.text_document.uri).filter(|_| is_wanted(params, REWRITE))?;
    state.view(uri, |view, text| {
        let all = numpic_ide::roundings(view, convert::offset(text, params.range.start));
        Some(
            all.into_iter()
                .map(|it| repairs::action(uri, text, it.title, REWRITE, &it.edits))
                .collect(),
        )
    })
}

/// `is_repairable` tells that the fixes which can be tried on an input are added later.
fn fixes(
    state: &mut State,
    params: &CodeActionParams,
    is_repairable: bool,
) -> Option<Vec<CodeAction>> {
    let uri = &params.text_document.uri;
    let findings = state.findings(uri);
    let (document, file, _) = state.context(uri)?;
    let is_here =
        |finding: &Diagnostic| is_at(params, convert::range(&document.text, finding.location.span));
    let action =
        |title, kind, edits: &[Edit]| repairs::action(uri, &document.text, title, kind, edits);
    let here = || findings.iter().filter(|finding| is_here(finding)).take(20);
    let mut actions = Vec::new();
    for finding in here() {
        let diagnostics = Some(vec![state.diagnostic(&document.text, finding)]);
        let is_tried = is_repairable && has_candidates(finding);
        for (index, fix) in finding.fixes.iter().filter(|it| it.safe || !is_tried).enumerate() {
            actions.push(CodeAction {
                diagnostics: diagnostics.clone(),
                is_preferred: Some(index == 0),
                ..action(fix.title.clone(), "quickfix", &fix.edits)
            });
        }
    }
    for (_, finding) in state.probed(&file.path).iter().filter(|(probed, _)| is_here(probed)) {
        actions.push(of_command(witness_command("Open the witness", finding), "quickfix"));
    }
    for finding in
        here().filter(|finding| !["unused-ignore", "malformed-xml"].contains(&finding.rule.name))
    {
        let (rule, diagnostics) =
            (finding.rule.name, Some(vec![state.diagnostic(&document.text, finding)]));
        let comment = ignore_comment(file, finding.location.span.start(), rule);
        actions.extend(comment.map(|edit| CodeAction {
            diagnostics,
            ..action(format!("Ignore `{rule}` here"), "quickfix", &[edit])
        }));
    }
    let (edits, applied) = compatible_edits(&findings, false);
    if is_wanted(params, FIX_ALL) && !applied.is_empty() {
        actions.push(action("Apply all safe numpic fixes".into(), FIX_ALL, &edits));
    }
    Some(actions)
}
