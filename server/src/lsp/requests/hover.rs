//! `textDocument/hover`, in code and in an input. On a finding it also explains the rule.

use std::path::Path;

use numpic_base::cancel::Cancel;
use numpic_base::text::Span;
use numpic_ide::{self as ide, Card, real};
use numpic_model::document::Place;
use numpic_run::live::{Runner, Shown};
use ropey::Rope;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::diagnostics::page_file;
use crate::lsp::documents::State;
use crate::lsp::queues::{self, Guard};
use crate::lsp::snapshot::{DocumentSnapshot, PATIENCE};
use crate::lsp::worker::Jobs;

/// What is known without a run.
struct Static {
    snapshot: DocumentSnapshot,
    offset: usize,
    /// That of the hover, unless it has only the rule.
    about: Option<Span>,
    found: Option<(Span, Card)>,
}

fn in_code(state: &mut State, params: &TextDocumentPositionParams) -> Option<Static> {
    let (findings, snapshot) =
        (state.findings(&params.text_document.uri), state.snapshot(&params.text_document.uri)?);
    let offset = convert::offset(&snapshot.text, params.position);
    let mut found = ide::hover(&snapshot.view(), offset);
    let about = found.as_ref().map(|(span, _)| *span);
    if let Some(finding) = findings.iter().find(|finding| finding.location.span.contains(offset)) {
        let ((_, card), rule) =
            (found.get_or_insert((finding.location.span, Card::default())), finding.rule);
        let page = page_file(rule).map(|path| Place { path: path.into(), line: 1, column: 1 });
        card.rule(rule, page);
    }
    Some(Static { snapshot, offset, about, found })
}

/// Puts the real values first.
async fn with_values(
    Static { mut snapshot, offset, about, mut found }: Static,
) -> Result<Option<(Range, Card)>> {
    let (mut span, mut card) = (None, Card::default());
    match snapshot.shown(PATIENCE).await {
        Shown::Values(values) => {
            let (file, context) = (snapshot.file.clone(), snapshot.context.clone());
            let ask = move |values: &_, cancel| {
                let topic = real::topic(&ide::View::new(&file, &context), values, offset, about)?;
                Some((topic.span, topic.card(values, cancel)))
            };
            if let Some(Some((own, (real, has_values)))) = snapshot.inquire(&values, ask).await {
                found.iter_mut().filter(|_| has_values).for_each(|(_, card)| card.remove_samples());
                (span, card) = ((!real.is_empty()).then_some(own), real);
            }
        }
        Shown::Pending => card.prose("The run on the input has not ended yet."),
        Shown::Unusable(reason) => card.facts(vec!["No values".into(), reason.replace('`', "\"")]),
        Shown::NoInput => {}
    }
    let (own, rest) = found.unzip();
    card.append(rest.unwrap_or_default());
    Ok(about.or(span).or(own).map(|span| (convert::range(&snapshot.text, span), card)))
}

/// For a document that the code under a folder takes pictures from.
fn picture(runner: &Runner, (path, folder): (&Path, &Path), offset: usize) -> Option<(Span, Card)> {
    let readers = Some(runner.picture_readers(path, folder)).filter(|all| !all.is_empty())?;
    let (place, span) = runner.value_at(path, offset)?;
    let card = readers.iter().find_map(|(file, context)| {
        ide::picture_in_document(&ide::View::new(file, context), &place)
    })?;
    Some((span, card))
}

fn in_input(
    state: &mut State,
    params: &TextDocumentPositionParams,
) -> Option<impl Future<Output = Option<(Range, Card)>> + use<>> {
    let choices = state.choices();
    let document =
        state.documents.get(&params.text_document.uri).filter(|it| it.path.is_absolute())?;
    let (path, text): (_, Rope) = (document.path.clone(), document.text.clone());
    let mark = convert::mark_length(&text);
    let offset = convert::offset(&text, params.position).saturating_sub(mark);
    let rules = document.validating.result().map(|it| it.rules.clone());
    let guard = Guard(Cancel::new());
    let mut runner = state.runner(guard.0.clone());
    let folder = state.folder_around(&path);
    let answer = queues::QUESTIONS.ask(move || {
        let readers = runner.readers(&path, offset, &choices, rules);
        let of_readers = readers
            .map(|it| (it.span, real::readers_card(&it)))
            .filter(|(_, card)| !card.is_empty());
        let (span, card) = of_readers.or_else(|| picture(&runner, (&path, &folder), offset))?;
        Some((convert::range(&text, span.shifted(mark)), card))
    });
    Some(async move {
        let _guard = guard;
        answer.await.flatten()
    })
}

pub async fn handle(jobs: &Jobs, params: TextDocumentPositionParams) -> Result<Option<Hover>> {
    let start = move |state: &mut State| {
        Ok(in_code(state, &params).ok_or_else(|| in_input(state, &params)))
    };
    let found = match jobs.ask(start).await? {
        Ok(known) => with_values(known).await?,
        Err(Some(readers)) => readers.await,
        Err(None) => None,
    };
    let Some((range, card)) = found else { return Ok(None) };
    jobs.ask(move |state| {
        let markup = convert::markup(&card, state.client, &state.linker());
        Ok(Some(Hover { contents: HoverContents::Markup(markup), range: Some(range) }))
    })
    .await
}
