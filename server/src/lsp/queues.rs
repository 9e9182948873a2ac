//! The threads beside the worker. Each does one kind of work, so that no kind waits for another.

use std::sync::OnceLock;
use std::sync::mpsc::{Sender, channel};

use numpic_base::cancel::Cancel;
use numpic_base::limits;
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
/// The proofs of the repairs that the user has asked for.
pub static REPAIRS: WorkerQueue = WorkerQueue(OnceLock::new());

/// Gives the system the memory that this thread has freed. Its runs have held several copies of an
/// input, and the allocator would keep their pages while the server is idle.
fn return_free_memory() {
    // SAFETY: any thread may call it at any time.
    unsafe { libmimalloc_sys::mi_collect(true) }
}

/// Does work that has many runs, with threads that end after it.
pub fn on_all_cores<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(limits::STACK_SIZE);
    let pool = pool.num_threads(limits::threads()).build().ok()?;
    let result = pool.install(work);
    pool.broadcast(|_| return_free_memory());
    Some(result)
}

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
            let thread = std::thread::Builder::new().stack_size(limits::STACK_SIZE);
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
