//! The thread that owns the state, and its queue.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError, TryRecvError};
use std::time::{Duration, Instant};

use tokio::sync::{mpsc as channel, oneshot};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::MessageType;

use super::documents::State;
use super::outgoing::Outgoing;

type Job = Box<dyn FnOnce(&mut State) + Send>;

#[derive(Clone)]
pub struct Jobs(mpsc::Sender<Job>);

impl Jobs {
    pub fn tell(&self, job: impl FnOnce(&mut State) + Send + 'static) {
        self.0.send(Box::new(job)).ok();
    }

    /// Queues a request at once. One that is cancelled before its turn is skipped.
    pub fn ask<T: Send + 'static, F>(
        &self,
        request: F,
    ) -> impl Future<Output = Result<T>> + use<T, F>
    where
        F: FnOnce(&mut State) -> Result<T> + Send + 'static,
    {
        let (reply, answer) = oneshot::channel();
        self.tell(|state| {
            if !reply.is_closed() {
                state.read_edits();
                reply.send(request(state)).ok();
            }
        });
        async {
            answer.await.unwrap_or_else(|_| {
                Err(Error {
                    code: ErrorCode::InternalError,
                    message: "numpic failed on this request, which is a bug in numpic".into(),
                    data: None,
                })
            })
        }
    }
}

pub fn spawn() -> std::io::Result<(Jobs, channel::UnboundedReceiver<Outgoing>)> {
    let ((jobs, queue), (outbox, outgoing)) = (mpsc::channel(), channel::unbounded_channel());
    let log = outbox.clone();
    crate::logging::start_with(move |level, line| {
        let kind = match level {
            tracing::Level::ERROR => MessageType::ERROR,
            tracing::Level::WARN => MessageType::WARNING,
            tracing::Level::INFO => MessageType::INFO,
            _ => MessageType::LOG,
        };
        log.send(Outgoing::Log(kind, line)).ok();
    });
    let own = Jobs(jobs.clone());
    std::thread::Builder::new()
        .stack_size(numpic_base::limits::STACK_SIZE)
        .spawn(move || work(&queue, State::new(own, outbox)))?;
    Ok((Jobs(jobs), outgoing))
}

/// A bug spoils one piece of work, and not the server.
pub fn survive<T>(work: impl FnOnce() -> T) -> Option<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work));
    outcome.inspect_err(|_| tracing::error!("numpic failed, which is a bug in numpic")).ok()
}

/// Diagnostics are computed only when the queue is empty. So a burst of edits is analysed once,
/// with no fixed delay.
fn work(queue: &mpsc::Receiver<Job>, mut state: State) {
    const POLL_INTERVAL: Duration = Duration::from_millis(500);
    let mut polled = Instant::now();
    loop {
        if polled.elapsed() >= POLL_INTERVAL {
            survive(|| state.poll());
            polled = Instant::now();
        }
        let job = match queue.try_recv() {
            Ok(job) => job,
            Err(TryRecvError::Disconnected) => return,
            Err(TryRecvError::Empty) if survive(|| state.catch_up()).unwrap_or(true) => {
                continue;
            }
            Err(TryRecvError::Empty) => match queue.recv_timeout(POLL_INTERVAL) {
                Ok(job) => job,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return,
            },
        };
        survive(|| job(&mut state));
    }
}
