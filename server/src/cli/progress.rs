//! Tells on standard error that long work goes on: with a counter on a terminal, and with a line
//! now and then in a log.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The time before a counter first shows, and between its updates.
const COUNTER_DELAY: Duration = Duration::from_millis(500);
const COUNTER_PERIOD: Duration = Duration::from_millis(100);
/// The time between two lines in a log.
const LINE_PERIOD: Duration = Duration::from_secs(10);

/// When the first work began. The lines of a log keep their rhythm from one work to the next.
static START: LazyLock<Instant> = LazyLock::new(Instant::now);

pub struct Progress {
    state: Arc<State>,
    /// The thread that writes. It ends when the sender is dropped.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

struct State {
    /// What stands before the count, and after it.
    words: (String, String),
    done: AtomicUsize,
    /// The width of the counter that is on the terminal, or 0.
    shown: Mutex<usize>,
}

impl State {
    fn text(&self) -> String {
        format!("{} {} {}", self.words.0, self.done.load(Ordering::Relaxed), self.words.1)
    }

    fn show(&self, is_terminal: bool) {
        let (text, mut shown) =
            (self.text(), self.shown.lock().unwrap_or_else(PoisonError::into_inner));
        let text = match is_terminal {
            true => {
                *shown = text.len();
                format!("\r{text}")
            }
            false => format!("numpic: working for {} s. {text}.\n", START.elapsed().as_secs()),
        };
        std::io::stderr().write_all(text.as_bytes()).ok();
    }
}

/// The time until the next line of a log.
fn until_next_line() -> Duration {
    LINE_PERIOD - Duration::from_nanos((START.elapsed().as_nanos() % LINE_PERIOD.as_nanos()) as u64)
}

impl Progress {
    pub fn new(verb: &str, total: usize, noun: &str) -> Progress {
        Progress::open(verb.into(), &format!("of {total} {noun}"))
    }

    /// One whose end is not known.
    pub fn open(before: String, after: &str) -> Progress {
        let (done, shown) = Default::default();
        let state = Arc::new(State { words: (before, after.into()), done, shown });
        let (is_terminal, (sender, ended), shared) =
            (std::io::stderr().is_terminal(), channel(), state.clone());
        let mut wait = if is_terminal { COUNTER_DELAY } else { until_next_line() };
        let tick = move || {
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                shared.show(is_terminal);
                wait = if is_terminal { COUNTER_PERIOD } else { until_next_line() };
            }
        };
        let thread = std::thread::Builder::new().spawn(tick).ok();
        Progress { state, ticker: thread.map(|thread| (sender, thread)) }
    }

    pub fn advance(&self) {
        self.state.done.fetch_add(1, Ordering::Relaxed);
    }

    /// Does something that writes to the terminal, with the counter taken off it.
    pub fn hidden<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut shown = self.state.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if let width @ 1.. = std::mem::take(&mut *shown) {
            write!(std::io::stderr(), "\r{:width$}\r", "").ok();
        }
        write()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.ticker.take() {
            drop(sender);
            thread.join().ok();
        }
        self.hidden(|| ());
    }
}
