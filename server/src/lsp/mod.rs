//! The language server.
//!
//! One worker thread owns all state. The handlers of tower-lsp run concurrently, so each only puts
//! its job in the worker's queue, before its first `await`; that keeps edits and requests in the
//! order in which they came. Runs on inputs are done on other threads, which never touch the state.

mod backend;
mod capabilities;
mod committed;
mod convert;
mod diagnostics;
mod documents;
mod following;
mod frames;
mod outbox;
mod outgoing;
mod probing;
mod queues;
mod requests;
mod scratch;
mod settings;
mod snapshot;
mod transport;
mod uris;
mod validating;
mod worker;

use tower_lsp::{LspService, Server};

/// Serves one client on standard input and output.
pub fn serve() -> std::io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    #[cfg(unix)]
    crate::interrupt::before_ending(scratch::remove)?;
    let (jobs, outgoing) = worker::spawn()?;
    let input = frames::input(runtime.handle().clone())?;
    runtime.block_on(async {
        let backend = |client: tower_lsp::Client| {
            tokio::spawn(outbox::deliver(outgoing, client.clone(), jobs.clone()));
            backend::Backend { jobs: jobs.clone(), client }
        };
        let (service, socket) = LspService::build(backend)
            .custom_method("numpic/evaluate", backend::Backend::evaluate)
            .custom_method("numpic/suggest", backend::Backend::suggest)
            .custom_method("numpic/try", backend::Backend::try_value)
            .custom_method("numpic/processor", backend::Backend::processor)
            .custom_method("numpic/inputs", backend::Backend::inputs)
            .custom_method("numpic/probe", backend::Backend::probe)
            .custom_method("window/workDoneProgress/cancel", backend::Backend::cancel_progress)
            .custom_method(frames::UNREADABLE, backend::Backend::unreadable)
            .finish();
        let service = transport::Lenient::new(service, jobs.clone());
        Server::new(input, tokio::io::stdout(), socket).concurrency_level(64).serve(service).await;
    });
    drop(scratch::remove());
    // A write to standard output may be blocked.
    runtime.shutdown_background();
    Ok(())
}
