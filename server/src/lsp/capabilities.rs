//! What the client can do, and what the server offers it in return.

use serde_json::Value;
use tower_lsp::lsp_types::*;

use super::requests::commands;

pub const FIX_ALL: &str = "source.fixAll.numpic";
/// What the code lenses do, for a client that has none.
pub const INPUT_ACTIONS: &str = "source.numpic";
pub const REWRITE: &str = "refactor.rewrite";

/// In the order of `picture::Class`.
const TOKEN_TYPES: [SemanticTokenType; 4] = [
    SemanticTokenType::NUMBER,
    SemanticTokenType::OPERATOR,
    SemanticTokenType::KEYWORD,
    SemanticTokenType::STRING,
];

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub hover_markdown: bool,
    /// Whether its parser of Markdown is known to have tables, as that of VS Code is.
    pub draws_tables: bool,
    pub completion_markdown: bool,
    pub takes_snippets: bool,
    pub signature_markdown: bool,
    pub related_information: bool,
    pub links_codes: bool,
    /// Whether it asks for diagnostics, and can be told to ask again when another file changes
    /// them.
    pub pulls_diagnostics: bool,
    pub refreshes_code_lenses: bool,
    pub refreshes_inlay_hints: bool,
    pub refreshes_semantic_tokens: bool,
    pub watches_files: bool,
    pub gives_configuration: bool,
    pub shows_documents: bool,
    pub shows_progress: bool,
    pub prepares_rename: bool,
    /// Whether a code action may be more than a command.
    pub takes_action_literals: bool,
}

impl Client {
    pub fn new(capabilities: &Value) -> Client {
        let (document, workspace) = (&capabilities["textDocument"], &capabilities["workspace"]);
        let prefers_markdown = |formats: &Value| formats[0] == "markdown";
        let refreshes = |feature: &str| workspace[feature]["refreshSupport"] == true;
        Client {
            hover_markdown: prefers_markdown(&document["hover"]["contentFormat"]),
            draws_tables: capabilities["general"]["markdown"]["parser"] == "marked",
            completion_markdown: prefers_markdown(
                &document["completion"]["completionItem"]["documentationFormat"],
            ),
            takes_snippets: document["completion"]["completionItem"]["snippetSupport"] == true,
            signature_markdown: prefers_markdown(
                &document["signatureHelp"]["signatureInformation"]["documentationFormat"],
            ),
            related_information: document["publishDiagnostics"]["relatedInformation"] == true
                || document["diagnostic"].is_object(),
            links_codes: document["publishDiagnostics"]["codeDescriptionSupport"] == true,
            pulls_diagnostics: document["diagnostic"].is_object() && refreshes("diagnostics"),
            refreshes_code_lenses: refreshes("codeLens"),
            refreshes_inlay_hints: refreshes("inlayHint"),
            refreshes_semantic_tokens: refreshes("semanticTokens"),
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            gives_configuration: workspace["configuration"] == true,
            shows_documents: capabilities["window"]["showDocument"]["support"] == true,
            shows_progress: capabilities["window"]["workDoneProgress"] == true,
            takes_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            prepares_rename: document["rename"]["prepareSupport"] == true,
        }
    }

    pub fn server_capabilities(self) -> ServerCapabilities {
        let characters = |all: &str| Some(all.chars().map(String::from).collect());
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..Default::default()
        };
        let actions = CodeActionOptions {
            code_action_kinds: Some(
                ["quickfix", REWRITE, FIX_ALL, INPUT_ACTIONS].map(CodeActionKind::new).into(),
            ),
            ..Default::default()
        };
        let legend =
            SemanticTokensLegend { token_types: TOKEN_TYPES.into(), token_modifiers: Vec::new() };
        let pull = DiagnosticOptions {
            identifier: Some("numpic".into()),
            inter_file_dependencies: true,
            ..Default::default()
        };
        let rename = RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        };
        let folders = WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        };
        ServerCapabilities {
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_action_provider: Some(if self.takes_action_literals {
                actions.into()
            } else {
                true.into()
            }),
            completion_provider: Some(CompletionOptions {
                trigger_characters: characters("'\"[:$/@"),
                ..Default::default()
            }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: characters("(,"),
                ..Default::default()
            }),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: commands::ALL.map(String::from).into(),
                ..Default::default()
            }),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(if self.prepares_rename {
                OneOf::Right(rename)
            } else {
                OneOf::Left(true)
            }),
            semantic_tokens_provider: Some(
                SemanticTokensOptions {
                    legend,
                    full: Some(SemanticTokensFullOptions::Bool(true)),
                    ..Default::default()
                }
                .into(),
            ),
            diagnostic_provider: self
                .pulls_diagnostics
                .then_some(DiagnosticServerCapabilities::Options(pull)),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: None,
            }),
            ..Default::default()
        }
    }
}
