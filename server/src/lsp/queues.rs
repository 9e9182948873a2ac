//! The threads beside the worker. Each does one kind of work, so that no kind waits for another.

use std::sync::OnceLock;
use std::sync::mpsc::{Sender, channel};

use numpic_base::cancel::Cancel;
use tokio::sync::oneshot;

use super::worker::survive;

type Task = Box<dyn FnOnce() + Send>;

/// The tasks of one thread, which starts with the first of them.
pub struct WorkerQueue(OnceLock<Sender<Task>>);

/// The runs that follow each edit.
pub static RUNS: WorkerQueue = WorkerQueue(OnceLock::new());
/// The runs of rules on the open documents.
pub static VALIDATIONS: WorkerQueue = WorkerQueue(OnceLock::new());
/// The runs for one hover, completion or evaluation.
pub static QUESTIONS: WorkerQueue = WorkerQueue(OnceLock::new());
/// The comparisons with the last commit.
pub static COMPARISONS: WorkerQueue = WorkerQueue(OnceLock::new());
/// What looks through the workspace.
pub static SURVEYS: WorkerQueue = WorkerQueue(OnceLock::new());
pub static PROBES: WorkerQueue = WorkerQueue(OnceLock::new());

/// Cancels the work for a request that is dropped.
pub struct Guard(pub Cancel);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.set();
    }
}

impl WorkerQueue {
    pub fn start(&self, task: impl FnOnce() + Send + 'static) {
        let spawn = || {
            let (tasks, queue) = channel::<Task>();
            let work = move || queue.into_iter().for_each(|task| survive(task).unwrap_or(()));
            let thread = std::thread::Builder::new().stack_size(numpic_base::limits::STACK_SIZE);
            if let Err(error) = thread.spawn(work) {
                tracing::error!(%error, "a thread can't be started, so no input is run");
            }
            tasks
        };
        self.0.get_or_init(spawn).send(Box::new(task)).ok();
    }

    /// Work whose answer no one waits for by its turn is skipped.
    pub fn ask<T: Send + 'static, F: FnOnce() -> T + Send + 'static>(
        &self,
        work: F,
    ) -> impl Future<Output = Option<T>> + use<T, F> {
        let (reply, answer) = oneshot::channel();
        self.start(|| {
            if !reply.is_closed() {
                reply.send(work()).ok();
            }
        });
        async { answer.await.ok() }
    }
}
