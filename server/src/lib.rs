//! numpic: a language server and linter for XPath picture strings and numeric expressions.
//!
//! The interfaces are the command line and the protocol; this crate has no Rust API. Each module
//! uses only those that come before it here.

mod cancel;
mod interrupt;
mod limits;
mod logging;
mod stopwatch;

mod text;

mod mapping;

mod value;

mod picture;

mod syntax;

mod files;

mod host;

mod project;

mod document;

mod analysis;

mod workspace;

mod run;

mod rules;

mod probe;

mod live;

mod survey;

mod ide;

mod save;

mod lsp;

mod cli;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;

#[doc(hidden)]
pub use cli::main;
