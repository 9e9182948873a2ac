//! What the worker has to say to the client.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use tokio::sync::oneshot;
use tower_lsp::lsp_types::{Diagnostic, MessageType, Url};

pub enum Outgoing {
    Diagnostics(Url, Vec<Diagnostic>, Option<i32>),
    Warning(String),
    Log(MessageType, String),
    RefreshDiagnostics,
    RefreshCodeLenses,
    RefreshInlayHints,
    RefreshSemanticTokens,
    WatchFiles,
    FetchSettings,
    Progress(Progress),
}

pub struct Progress {
    pub token: String,
    pub title: String,
    /// The documents that a probe has tried. Only a probe can be cancelled.
    pub tried: Option<Arc<AtomicUsize>>,
    /// It ends when the sender is dropped.
    pub finished: oneshot::Receiver<()>,
}
