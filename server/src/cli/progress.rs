//! A counter on the terminal, for a run that takes a while.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

pub struct Progress {
    total: usize,
    /// `None` when standard error is no terminal.
    state: Option<Mutex<State>>,
}

struct State {
    done: usize,
    next: Instant,
    shown: bool,
}

impl Progress {
    pub fn new(total: usize) -> Progress {
        let state =
            State { done: 0, next: Instant::now() + Duration::from_millis(500), shown: false };
        Progress { total, state: std::io::stderr().is_terminal().then(|| Mutex::new(state)) }
    }

    pub fn advance(&self) {
        let Some(Ok(mut state)) = self.state.as_ref().map(Mutex::lock) else { return };
        state.done += 1;
        if Instant::now() >= state.next {
            write!(std::io::stderr(), "\rChecking {} of {} files", state.done, self.total).ok();
            (state.next, state.shown) = (Instant::now() + Duration::from_millis(100), true);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self
            .state
            .take()
            .and_then(|state| state.into_inner().ok())
            .is_some_and(|state| state.shown)
        {
            write!(std::io::stderr(), "\r{:50}\r", "").ok();
        }
    }
}
