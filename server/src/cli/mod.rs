//! The command line.

mod ahead;
mod arguments;
mod around;
mod baseline;
mod check;
mod compare;
mod coverage;
mod diff;
mod discover;
mod eval;
mod explain;
mod fix;
mod init;
mod inputs;
mod naming;
mod output;
mod probe;
mod progress;
mod prove;
mod repair;
mod report;
mod suggest;
mod trace;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Cli, Command};

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Clean = 0,
    Findings = 1,
    /// numpic could not do its job.
    Failed = 2,
    Unknown = 3,
}

/// Tells something that does not change the exit status.
fn remark(text: &str) {
    writeln!(io::stderr(), "numpic: {}", output::printable(text)).ok();
}

/// Says why the job can't be done, or not all of it.
fn complain(message: impl std::fmt::Display) -> Status {
    remark(&message.to_string());
    Status::Failed
}

/// Writes to standard output, with the colours only where they are wanted.
fn print(text: &str, status: Status) -> Status {
    written(anstream::stdout().lock().write_all(text.as_bytes()), status)
}

/// Writes to standard output exactly these bytes.
fn write_bytes(bytes: &[u8], status: Status) -> Status {
    written(io::stdout().write_all(bytes), status)
}

/// A reader that has gone away changes nothing.
fn written(result: io::Result<()>, status: Status) -> Status {
    match result.and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => complain(format!(
            "can't write the output: {}",
            numpic_model::project::paths::describe(&error)
        )),
        _ => status,
    }
}

fn read_standard_input() -> Result<Vec<u8>, Status> {
    let mut bytes = Vec::new();
    let result = io::Read::read_to_end(
        &mut io::Read::take(io::stdin(), numpic_base::limits::FILE_SIZE as u64 + 1),
        &mut bytes,
    );
    result.map(|_| bytes).map_err(|error| {
        complain(format!(
            "can't read standard input: {}",
            numpic_model::project::paths::describe(&error)
        ))
    })
}

/// The calling thread is one of them.
fn start_threads() {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(numpic_base::limits::STACK_SIZE);
    pool.num_threads(numpic_base::limits::threads()).use_current_thread().build_global().ok();
}

fn run(command: Command) -> Status {
    if !matches!(command, Command::Server { .. }) {
        crate::logging::start();
    }
    match command {
        Command::Check(arguments) => check::run(&arguments, None),
        Command::Probe(arguments) => check::run(&arguments.check, Some(&arguments.probing)),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Eval(arguments) => eval::run(&arguments),
        Command::Suggest(arguments) => suggest::run(&arguments),
        Command::Trace(arguments) => trace::run(&arguments),
        Command::Init(arguments) => init::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Server { .. } => crate::lsp::serve().map_or_else(complain, |()| Status::Clean),
        Command::Schema => {
            let rules: Vec<_> =
                numpic_check::rules::RULES.iter().map(|rule| (rule.name, rule.summary)).collect();
            print(&format!("{:#}\n", numpic_model::project::config::schema(&rules)), Status::Clean)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "numpic", &mut script);
            print(&String::from_utf8_lossy(&script), Status::Clean)
        }
    }
}

/// Runs the `numpic` program with the arguments of this process.
pub fn main() -> ExitCode {
    let command = Cli::parse_from(suggest::with_flags_first(std::env::args_os().collect())).command;
    let worker = std::thread::Builder::new()
        .stack_size(numpic_base::limits::STACK_SIZE)
        .spawn(|| run(command));
    ExitCode::from(
        worker.map_or_else(complain, |worker| worker.join().unwrap_or(Status::Failed)) as u8
    )
}
