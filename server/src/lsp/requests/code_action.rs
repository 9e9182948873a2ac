//! `textDocument/codeAction`: the fixes, "ignore here", and fix-all.

use tower_lsp::lsp_types::*;

use crate::lsp::capabilities::FIX_ALL;
use crate::lsp::convert;
use crate::lsp::documents::State;
use crate::rules::{Edit, compatible_edits, ignore_comment};

pub fn handle(state: &mut State, params: CodeActionParams) -> Option<CodeActionResponse> {
    let uri = &params.text_document.uri;
    let findings = state.findings(uri);
    let (document, file, _) = state.context(uri)?;
    let range = convert::span(&document.text, params.range);
    let is_wanted = |kind: &str| {
        params
            .context
            .only
            .as_ref()
            .is_none_or(|only| only.iter().any(|wanted| kind.starts_with(wanted.as_str())))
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
    let here = || {
        findings
            .iter()
            .filter(|finding| {
                is_wanted("quickfix")
                    && finding.location.span.start <= range.end
                    && range.start <= finding.location.span.end
            })
            .take(20)
    };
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
    if is_wanted(FIX_ALL) && count > 0 {
        actions.push(action("Apply all safe numpic fixes".into(), FIX_ALL, &edits));
    }
    Some(actions.into_iter().map(CodeActionOrCommand::from).collect())
}
