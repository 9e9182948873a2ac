//! Delivers what the worker has to say to the client.

use std::sync::atomic::Ordering;
use std::time::Duration;

use numpic_base::text::counted;
use serde_json::json;
use tokio::sync::mpsc;
use tower_lsp::Client;
use tower_lsp::lsp_types::*;

use super::outgoing::{Outgoing, Progress};
use super::worker::Jobs;

/// Sends notifications in order. A request waits for its answer by itself, since a client may never
/// give one.
pub async fn deliver(mut outgoing: mpsc::UnboundedReceiver<Outgoing>, client: Client, jobs: Jobs) {
    while let Some(message) = outgoing.recv().await {
        match message {
            Outgoing::Diagnostics(uri, diagnostics, version) => {
                client.publish_diagnostics(uri, diagnostics, version).await
            }
            Outgoing::Warning(text) => client.show_message(MessageType::WARNING, text).await,
            Outgoing::Log(kind, text) => client.log_message(kind, text).await,
            request => drop(tokio::spawn(ask(request, client.clone(), jobs.clone()))),
        }
    }
}

async fn ask(request: Outgoing, client: Client, jobs: Jobs) -> tower_lsp::jsonrpc::Result<()> {
    match request {
        Outgoing::RefreshDiagnostics => client.workspace_diagnostic_refresh().await,
        Outgoing::RefreshCodeLenses => client.code_lens_refresh().await,
        Outgoing::RefreshInlayHints => client.inlay_hint_refresh().await,
        Outgoing::RefreshSemanticTokens => client.semantic_tokens_refresh().await,
        Outgoing::WatchFiles => {
            // Any extension can be configured, or be that of an entity.
            let register_options = Some(json!({"watchers": [{"globPattern": "**/*"}]}));
            client
                .register_capability(vec![Registration {
                    id: "files".into(),
                    method: "workspace/didChangeWatchedFiles".into(),
                    register_options,
                }])
                .await
        }
        Outgoing::FetchSettings => {
            let answer = client
                .configuration(vec![ConfigurationItem {
                    scope_uri: None,
                    section: Some("numpic".into()),
                }])
                .await?;
            answer
                .into_iter()
                .filter(|settings| settings.is_object())
                .for_each(|settings| jobs.tell(move |state| state.take_fetched(&settings)));
            Ok(())
        }
        Outgoing::Progress(progress) => show(progress, &client).await,
        Outgoing::Diagnostics(..) | Outgoing::Warning(_) | Outgoing::Log(..) => Ok(()),
    }
}

async fn show(progress: Progress, client: &Client) -> tower_lsp::jsonrpc::Result<()> {
    const INTERVAL: Duration = Duration::from_millis(250);
    let Progress { token, title, tried, mut finished } = progress;
    let token = NumberOrString::String(token);
    let params = WorkDoneProgressCreateParams { token: token.clone() };
    client.send_request::<request::WorkDoneProgressCreate>(params).await?;
    let report = |value| {
        client.send_notification::<notification::Progress>(ProgressParams {
            token: token.clone(),
            value: ProgressParamsValue::WorkDone(value),
        })
    };
    let cancellable = tried.is_some().then_some(true);
    report(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title,
        cancellable,
        ..Default::default()
    }))
    .await;
    while tokio::time::timeout(INTERVAL, &mut finished).await.is_err() {
        if let Some(tried) = &tried {
            let message =
                Some(format!("{} tried", counted(tried.load(Ordering::Relaxed), "document")));
            report(WorkDoneProgress::Report(WorkDoneProgressReport {
                message,
                cancellable,
                percentage: None,
            }))
            .await;
        }
    }
    report(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
    Ok(())
}
