//! What the worker has to say to the client.

use tokio::sync::oneshot;
use tower_lsp::lsp_types::{Diagnostic, MessageType, Url};

pub enum Outgoing {
    Diagnostics(Url, Vec<Diagnostic>, Option<i32>),
    Warning(String),
    Log(MessageType, String),
    RefreshDiagnostics,
    RefreshInlayHints,
    RefreshSemanticTokens,
    WatchFiles,
    FetchSettings,
    /// Shows progress until the sender is dropped.
    Indexing(oneshot::Receiver<()>),
}
