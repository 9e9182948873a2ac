//! What tower-lsp does not do for us.

use std::task::{Context, Poll};

use serde_json::json;
use tower_lsp::jsonrpc::Request;
use tower_service::Service;

use super::capabilities::Client;
use super::worker::Jobs;

/// Ends the process on `exit`, for which tower-lsp waits until standard input closes. It also takes
/// the `null` and absent parameters that some clients send, and reads capabilities that `lsp-types`
/// drops.
pub struct Lenient<S> {
    inner: S,
    jobs: Jobs,
    was_shut_down: bool,
}

impl<S> Lenient<S> {
    pub fn new(inner: S, jobs: Jobs) -> Lenient<S> {
        Lenient { inner, jobs, was_shut_down: false }
    }
}

impl<S: Service<Request>> Service<Request> for Lenient<S> {
    type Response = S::Response;
    type Error = S::Error;
    type Future = S::Future;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> S::Future {
        let request = match (request.method(), request.id()) {
            ("exit", _) => {
                // The answer to `shutdown` may still be on its way out.
                let status = i32::from(!self.was_shut_down);
                std::thread::spawn(move || {
                    std::thread::sleep(std::time::Duration::from_millis(50));
                    drop(super::scratch::remove());
                    std::process::exit(status)
                });
                Request::build("$/exiting").finish()
            }
            ("shutdown", Some(id)) => {
                self.was_shut_down = true;
                Request::build("shutdown").id(id.clone()).finish()
            }
            // tower-lsp would drop it, and the client would wait for ever.
            (method, Some(id)) if method.starts_with("$/") => {
                Request::build(method[1..].to_string()).id(id.clone()).finish()
            }
            ("initialized", None) => Request::build("initialized").params(json!({})).finish(),
            ("initialize", _) => {
                let client = Client::new(
                    request.params().map_or(&json!(null), |params| &params["capabilities"]),
                );
                self.jobs.tell(move |state| state.client = client);
                request
            }
            _ => request,
        };
        self.inner.call(request)
    }
}
