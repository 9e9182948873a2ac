//! The language server.
//!
//! One worker thread owns all state. The handlers of tower-lsp run concurrently, so each only puts
//! its job in the worker's queue, before its first `await`; that keeps edits and requests in the
//! order in which they came.

mod backend;
mod capabilities;
mod convert;
mod diagnostics;
mod documents;
mod frames;
mod outbox;
mod outgoing;
mod requests;
mod settings;
mod transport;
mod uris;
mod worker;

use tower_lsp::{LspService, Server};

/// Serves one client on standard input and output.
pub fn serve() -> std::io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    let (jobs, outgoing) = worker::spawn()?;
    let input = frames::input(runtime.handle().clone())?;
    runtime.block_on(async {
        let backend = |client| {
            tokio::spawn(outbox::deliver(outgoing, client, jobs.clone()));
            backend::Backend { jobs: jobs.clone() }
        };
        let (service, socket) = LspService::build(backend)
            .custom_method("numpic/evaluate", backend::Backend::evaluate)
            .custom_method(frames::UNREADABLE, backend::Backend::unreadable)
            .finish();
        let service = transport::Lenient::new(service, jobs.clone());
        Server::new(input, tokio::io::stdout(), socket).concurrency_level(64).serve(service).await;
    });
    // A write to standard output may be blocked.
    runtime.shutdown_background();
    Ok(())
}
