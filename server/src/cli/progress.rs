//! A counter on the terminal, for a run that takes a while.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

pub struct Progress {
    /// What stands before the count, and after it.
    words: (String, String),
    /// `None` when standard error is no terminal.
    state: Option<Mutex<State>>,
}

struct State {
    done: usize,
    next: Instant,
    shown: bool,
}

impl Progress {
    pub fn new(verb: &str, total: usize, noun: &str) -> Progress {
        Progress::open(verb.into(), &format!("of {total} {noun}"))
    }

    /// One whose end is not known.
    pub fn open(before: String, after: &str) -> Progress {
        let words = (before, after.into());
        let state =
            State { done: 0, next: Instant::now() + Duration::from_millis(500), shown: false };
        Progress { words, state: std::io::stderr().is_terminal().then(|| Mutex::new(state)) }
    }

    pub fn advance(&self) {
        let Some(Ok(mut state)) = self.state.as_ref().map(Mutex::lock) else { return };
        state.done += 1;
        if Instant::now() >= state.next {
            write!(std::io::stderr(), "\r{} {} {}", self.words.0, state.done, self.words.1).ok();
            (state.next, state.shown) = (Instant::now() + Duration::from_millis(100), true);
        }
    }
    /// Takes the counter off the terminal, until it next advances.
    pub fn hide(&self) {
        let Some(Ok(mut state)) = self.state.as_ref().map(Mutex::lock) else { return };
        if std::mem::take(&mut state.shown) {
            write!(std::io::stderr(), "\r{:50}\r", "").ok();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.hide();
    }
}
