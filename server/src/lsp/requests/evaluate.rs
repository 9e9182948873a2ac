//! `numpic/evaluate`, which answers as `numpic eval --format json` does.

use numpic_eval::Answer;
use numpic_ide::{self as ide, Evaluated};
use numpic_run::live::Shown;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Position, Range, TextDocumentIdentifier};

use crate::lsp::convert;
use crate::lsp::documents::State;
use crate::lsp::snapshot::{DocumentSnapshot, LONG_PATIENCE};
use crate::lsp::worker::Jobs;

/// A range of a document, or else an expression: at a position of a document, or by itself.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Params {
    text_document: Option<TextDocumentIdentifier>,
    range: Option<Range>,
    position: Option<Position>,
    expression: Option<String>,
}

fn without_input(state: &mut State, params: Params) -> (Evaluated, Option<DocumentSnapshot>) {
    let (snapshot, text) = (
        params.text_document.and_then(|it| state.snapshot(&it.uri)),
        params.expression.unwrap_or_default(),
    );
    let evaluated = match (&snapshot, params.range) {
        (Some(snapshot), Some(range)) => {
            ide::evaluate_selection(&snapshot.view(), convert::span(&snapshot.text, range))
        }
        (Some(snapshot), None) => {
            let offset = convert::offset(&snapshot.text, params.position.unwrap_or_default());
            ide::evaluate_at(&snapshot.view(), offset, &text)
        }
        (None, _) => {
            let settings = &state.settings.common;
            Evaluated::plain(ide::evaluate_text(&text, settings.xpath, settings.processor))
        }
    };
    (evaluated, snapshot)
}

fn written(Evaluated { answer, notes, .. }: Evaluated) -> Value {
    const MOST: usize = 1_000;
    let mut written = match answer {
        Answer::Items(items) => {
            let shown =
                items.iter().take(MOST).map(|(kind, value)| json!({"type": kind, "value": value}));
            let mut answer = json!({"items": shown.collect::<Value>()});
            if items.len() > MOST {
                answer["omitted"] = (items.len() - MOST).into();
            }
            answer
        }
        Answer::Error { code, message } => json!({"error": {"code": code, "message": message}}),
        Answer::Unknown(reason) => json!({"unknown": reason}),
    };
    if !notes.is_empty() {
        written["note"] = notes.join("; ").into();
    }
    written
}

pub async fn handle(jobs: &Jobs, params: Params) -> Result<Value> {
    let (mut evaluated, snapshot) = jobs.ask(|state| Ok(without_input(state, params))).await?;
    let (Some(question), Some(mut snapshot)) = (evaluated.question.take(), snapshot) else {
        return Ok(written(evaluated));
    };
    let overtaken =
        || Evaluated::plain(Answer::Unknown("the run on the input has not ended".into()));
    Ok(written(match snapshot.shown(LONG_PATIENCE).await {
        Shown::NoInput => evaluated,
        Shown::Pending => overtaken(),
        Shown::Unusable(reason) => Evaluated::plain(Answer::Unknown(reason)),
        Shown::Values(values) => {
            let run = snapshot
                .inquire(&values, |values, cancel| Evaluated::on_input(question, values, cancel));
            run.await.unwrap_or_else(overtaken)
        }
    }))
}
