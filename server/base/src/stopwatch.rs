//! Times for the log.

use std::fmt;
use std::time::Instant;

/// Shows the time since its start. It reads the clock only if the log is at `debug`, so the
/// analysis also runs where there is no clock.
pub struct Stopwatch(Option<Instant>);

impl Stopwatch {
    #[expect(clippy::disallowed_methods, reason = "only a log asks for the clock")]
    pub fn start() -> Stopwatch {
        Stopwatch(tracing::enabled!(tracing::Level::DEBUG).then(Instant::now))
    }
}

impl fmt::Debug for Stopwatch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.map(|start| start.elapsed()).unwrap_or_default().fmt(f)
    }
}
