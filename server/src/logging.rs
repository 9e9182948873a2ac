//! The log. `NUMPIC_LOG` names its level, and it goes to standard error and to a client.

use std::fmt::{Debug, Write};

use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

const VARIABLE: &str = "NUMPIC_LOG";

/// Hands each event on as one line.
struct Lines<F>(F);

impl<S: Subscriber, F: Fn(Level, String) + 'static> Layer<S> for Lines<F> {
    fn on_event(&self, event: &Event, _: Context<S>) {
        let mut line = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            match field.name() {
                "message" => write!(line, "{value:?}"),
                name => write!(line, " {name}={value:?}"),
            }
            .ok();
        });
        self.0(*event.metadata().level(), line);
    }
}

/// Starts the log of a command, which is off unless it is asked for.
pub fn start() {
    if std::env::var_os(VARIABLE).is_some() {
        start_with(|_, _| {});
    }
}

/// Starts a log that also goes to `receive`. Unless more is asked for, it has only the warnings.
pub fn start_with(receive: impl Fn(Level, String) + Send + Sync + 'static) {
    let asked = std::env::var(VARIABLE).ok().filter(|level| !level.is_empty());
    let level = asked.as_deref().map_or(Ok(LevelFilter::WARN), str::parse);
    let filter =
        Targets::new().with_target("numpic", *level.as_ref().unwrap_or(&LevelFilter::WARN));
    let terminal =
        tracing_subscriber::fmt::layer().with_writer(std::io::stderr).log_internal_errors(false);
    tracing_subscriber::registry().with(filter).with(terminal).with(Lines(receive)).try_init().ok();
    if level.is_err() {
        tracing::warn!("{VARIABLE} is one of off, error, warn, info, debug and trace");
    }
}
