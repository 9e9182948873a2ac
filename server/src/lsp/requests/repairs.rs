//! The repairs of findings on inputs. They are proved when the user asks for them, beside the worker.

use numpic_base::cancel::Cancel;
use numpic_check::rules::repairs::has_candidates;
use numpic_check::rules::{self, Fix};
use numpic_run::repair::Proved;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::documents::State;
use crate::lsp::queues::{self, Guard};
use crate::lsp::worker::Jobs;

/// The findings at one place whose repairs are tried.
pub const MOST: usize = 5;

pub struct Repairs {
    /// That of the document which they are for.
    pub version: i32,
    pub actions: Vec<CodeAction>,
}

pub fn action(
    uri: &Url,
    text: &ropey::Rope,
    title: String,
    kind: &'static str,
    edits: &[rules::Edit],
) -> CodeAction {
    let edits = edits.iter().map(|edit| convert::edit(text, edit)).collect();
    CodeAction {
        title,
        kind: Some(CodeActionKind::new(kind)),
        edit: Some(WorkspaceEdit::new([(uri.clone(), edits)].into())),
        ..Default::default()
    }
}

impl State {
    /// The findings in a range of a document whose repairs can be tried on an input.
    pub fn repairable(&mut self, uri: &Url, range: Range) -> Vec<rules::Diagnostic> {
        let findings = self.findings(uri);
        let Some((document, file, _)) = self.context(uri) else { return Vec::new() };
        let is_wanted = |finding: &rules::Diagnostic| {
            let own = convert::range(&document.text, finding.location.span);
            has_candidates(finding) && convert::ranges_meet(own, range)
        };
        let probed = self.probed(&file.path).into_iter().map(|(finding, _)| finding);
        let all = Vec::from_iter(
            findings
                .iter()
                .filter(|it| is_wanted(it))
                .cloned()
                .chain(probed.filter(is_wanted))
                .take(MOST),
        );
        let has_inputs =
            !all.is_empty() && self.subject(uri).is_some_and(|it| !it.entries.is_empty());
        if has_inputs { all } else { Vec::new() }
    }
}

/// `None` is for a place without such a finding, and for a document that is edited meanwhile.
pub async fn prove(jobs: &Jobs, uri: Url, range: Range) -> Result<Option<Repairs>> {
    let (guard, own) = (Guard(Cancel::new()), uri.clone());
    let cancel = guard.0.clone();
    let start = move |state: &mut State| {
        let findings = Some(state.repairable(&own, range)).filter(|it| !it.is_empty());
        let (findings, subject, version) =
            (findings?, state.subject(&own)?, state.documents.get(&own)?.version);
        let mut runner = state.runner(cancel);
        let with_fixes = move |finding: rules::Diagnostic| {
            let untried = || finding.fixes.iter().filter(|it| !it.safe).cloned().collect();
            let fixes: Vec<Fix> = match runner.repair(&subject, &finding) {
                Proved::Fixes(fixes) => fixes,
                Proved::OutOfSteps => Vec::new(),
                Proved::NotTried => untried(),
            };
            (finding, fixes)
        };
        let work =
            move || queues::on_all_cores(|| Vec::from_iter(findings.into_iter().map(with_fixes)));
        Some((version, queues::REPAIRS.ask(work)))
    };
    let Some((version, proved)) = jobs.ask(move |state| Ok(start(state))).await? else {
        return Ok(None);
    };
    let all = proved.await.flatten().unwrap_or_default();
    let end = move |state: &mut State| {
        let text = &state.documents.get(&uri).filter(|it| it.version == version)?.text;
        let mut actions = Vec::new();
        for (finding, fixes) in &all {
            // What a probe has found is no diagnostic.
            let diagnostics =
                finding.witness.is_none().then(|| vec![state.diagnostic(text, finding)]);
            actions.extend(fixes.iter().enumerate().map(|(index, fix)| CodeAction {
                diagnostics: diagnostics.clone(),
                is_preferred: Some(index == 0),
                ..action(&uri, text, fix.description(), "quickfix", &fix.edits)
            }));
        }
        Some(Repairs { version, actions })
    };
    jobs.ask(move |state| Ok(end(state))).await
}
