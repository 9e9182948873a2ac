//! `textDocument/codeAction`: the fixes, "ignore here", fix-all, and what the code lenses do.

use numpic_check::rules::{Diagnostic, Edit, compatible_edits, ignore_comment};
use tokio::time::timeout;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::code_lens::{input_commands, witness_command};
use crate::lsp::capabilities::{FIX_ALL, INPUT_ACTIONS};
use crate::lsp::convert;
use crate::lsp::documents::State;
use crate::lsp::snapshot::PATIENCE;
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
    // What the editor asks for by itself never waits for a run.
    let is_by_hand = params.context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
    let is_at_top = params.range.start.line == 0;
    let wants_inputs = is_wanted(&params, INPUT_ACTIONS)
        && is_by_hand
        && (is_at_top || params.context.only.is_some());
    let uri = params.text_document.uri.clone();
    let start = move |state: &mut State| {
        Ok(fixes(state, &params).zip(state.snapshot(&params.text_document.uri)))
    };
    let Some((mut actions, snapshot)) = jobs.ask(start).await? else { return Ok(None) };
    if wants_inputs {
        let commands = timeout(2 * PATIENCE, input_commands(snapshot, &uri))
            .await
            .unwrap_or(Ok(Vec::new()))?;
        actions.extend(commands.into_iter().map(|command| of_command(command, INPUT_ACTIONS)));
    }
    Ok(Some(actions.into_iter().map(CodeActionOrCommand::from).collect()))
}

fn fixes(state: &mut State, params: &CodeActionParams) -> Option<Vec<CodeAction>> {
    let uri = &params.text_document.uri;
    let findings = state.findings(uri);
    let (document, file, _) = state.context(uri)?;
    let range = convert::span(&document.text, params.range);
    let is_here = |finding: &Diagnostic| {
        let span = finding.location.span;
        is_wanted(params, "quickfix") && span.start <= range.end && range.start <= span.end
    };
    let action = |title: String, kind: &'static str, edits: &[Edit]| {
        let edits = edits.iter().map(|edit| convert::edit(&document.text, edit)).collect();
        CodeAction {
            title,
            kind: Some(CodeActionKind::new(kind)),
            edit: Some(WorkspaceEdit::new([(uri.clone(), edits)].into())),
            ..Default::default()
        }
    };
    let here = || findings.iter().filter(|finding| is_here(finding)).take(20);
    let mut actions = Vec::new();
    for finding in here() {
        let diagnostics = Some(vec![state.diagnostic(&document.text, finding)]);
        for (index, fix) in finding.fixes.iter().enumerate() {
            actions.push(CodeAction {
                diagnostics: diagnostics.clone(),
                is_preferred: Some(index == 0),
                ..action(fix.title.clone(), "quickfix", &fix.edits)
            });
        }
    }
    for (probed, finding) in state.probed(&file.path).iter().filter(|(probed, _)| is_here(probed)) {
        actions.push(of_command(witness_command("Open the witness", finding), "quickfix"));
        actions.extend(
            probed.fixes.iter().map(|fix| action(fix.title.clone(), "quickfix", &fix.edits)),
        );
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
    let (edits, count) = compatible_edits(&findings, false);
    if is_wanted(params, FIX_ALL) && count > 0 {
        actions.push(action("Apply all safe numpic fixes".into(), FIX_ALL, &edits));
    }
    Some(actions)
}
