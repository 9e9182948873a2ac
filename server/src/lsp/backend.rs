//! The handlers of tower-lsp.

use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::outgoing::Outgoing;
use super::probing;
use super::requests::{
    OfDocument, code_action, code_lens, commands, completion, evaluate, hover, inlay_hint, inputs,
    navigation, processor, semantic_tokens, signature_help, suggest, try_value,
};
use super::settings::{EditorSettings, Source};
use super::uris::path_of;
use super::worker::Jobs;

pub struct Backend {
    pub jobs: Jobs,
    pub client: Client,
}

impl Backend {
    pub async fn unreadable(&self) -> Result<Value> {
        Err(tower_lsp::jsonrpc::Error::parse_error())
    }

    pub async fn evaluate(&self, params: evaluate::Params) -> Result<Value> {
        evaluate::handle(&self.jobs, params).await
    }

    pub async fn suggest(&self, params: suggest::Params) -> Result<Option<Value>> {
        self.jobs.ask(|state| Ok(suggest::handle(state, params))).await
    }

    pub async fn try_value(&self, params: try_value::Params) -> Result<Option<Value>> {
        self.jobs.ask(|state| Ok(try_value::handle(state, params))).await
    }

    pub async fn processor(&self, params: OfDocument) -> Result<Option<processor::InForce>> {
        self.jobs.ask(move |state| Ok(processor::handle(state, &params.text_document.uri))).await
    }

    pub async fn inputs(&self, params: OfDocument) -> Result<Vec<inputs::Input>> {
        inputs::list(&self.jobs, params.text_document.uri).await
    }

    pub async fn probe(&self, params: OfDocument) -> Result<probing::Outcome> {
        probing::probe(&self.jobs, params.text_document.uri).await
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        if let NumberOrString::String(token) = params.token {
            self.jobs.tell(move |state| state.probing.cancel(&token));
        }
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let start = self.jobs.ask(|state| {
            let folders = params
                .workspace_folders
                .into_iter()
                .flatten()
                .map(|folder| folder.uri)
                .chain(params.root_uri);
            state.roots = folders.collect();
            state.start_over();
            state.initial_settings = params.initialization_options.unwrap_or_default();
            state.configure(&state.initial_settings.clone(), Source::Told);
            Ok(state.client.server_capabilities())
        });
        let server_info = Some(ServerInfo {
            name: "numpic".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        });
        Ok(InitializeResult { capabilities: start.await?, server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.jobs.tell(|state| {
            if state.client.watches_files {
                state.send(Outgoing::WatchFiles);
            }
            if state.client.gives_configuration {
                state.send(Outgoing::FetchSettings);
            }
            state.index();
        });
    }

    async fn shutdown(&self) -> Result<()> {
        // Some clients kill the server as soon as they have the answer.
        drop(super::scratch::remove());
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.jobs.tell(|state| state.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.jobs.tell(|state| state.change(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.jobs.tell(move |state| {
            if !state.client.watches_files {
                let path = path_of(&params.text_document.uri);
                state.forget_documents(&[(path.clone(), true)]);
                state.refresh(&[path]);
            }
        });
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.jobs.tell(move |state| state.close(&params.text_document.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.jobs.tell(move |state| {
            if EditorSettings::are_in(&params.settings) {
                state.configure(&params.settings, Source::Told);
            } else if state.client.gives_configuration {
                state.send(Outgoing::FetchSettings);
            }
        });
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.jobs.tell(move |state| {
            let change = |it: &FileEvent| (path_of(&it.uri), it.typ != FileChangeType::CHANGED);
            let mut all = Vec::from_iter(params.changes.iter().map(change));
            all.retain(|(path, _)| path.components().all(|part| part.as_os_str() != ".git"));
            state.forget_documents(&all);
            let changed: Vec<_> = params
                .changes
                .iter()
                .map(|change| path_of(&change.uri))
                .filter(|path| {
                    let mut consulted = state.documents.values().flat_map(|it| &it.consulted);
                    consulted.any(|(known, _)| known == path) || state.workspace.may_matter(path)
                })
                .collect();
            if !changed.is_empty() {
                state.refresh(&changed);
            }
        });
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.jobs.tell(move |state| {
            state.roots.retain(|root| {
                params.event.removed.iter().all(|folder| path_of(&folder.uri) != path_of(root))
            });
            state.roots.extend(params.event.added.into_iter().map(|folder| folder.uri));
            state.start_over();
            state.index();
        });
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        super::validating::wait_for(&self.jobs, &params.text_document.uri).await?;
        let items =
            self.jobs.ask(move |state| Ok(state.diagnostics(&params.text_document.uri))).await?;
        let report = RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items,
            },
        };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        hover::handle(&self.jobs, params.text_document_position_params).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        inlay_hint::handle(&self.jobs, params).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        code_lens::handle(&self.jobs, params.text_document.uri).await.map(Some)
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::handle(&self.jobs, &self.client, params).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        code_action::handle(&self.jobs, params).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        completion::handle(&self.jobs, params).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.jobs
            .ask(|state| Ok(signature_help::handle(state, params.text_document_position_params)))
            .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.jobs
            .ask(move |state| Ok(semantic_tokens::handle(state, &params.text_document.uri)))
            .await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.jobs
            .ask(move |state| {
                Ok(navigation::definition(state, &params.text_document_position_params))
            })
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.jobs.ask(move |state| Ok(navigation::references(state, &params))).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.jobs.ask(move |state| navigation::prepare_rename(state, &params)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.jobs.ask(move |state| navigation::rename(state, &params)).await
    }
}
