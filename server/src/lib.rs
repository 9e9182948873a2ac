//! numpic: a language server and linter for XPath picture strings and numeric expressions.
//!
//! The interfaces are the command line and the protocol. This crate has no Rust API, and the
//! `numpic-*` crates under `server` are internal to it. Each module uses only those that come
//! before it here.

mod interrupt;
mod logging;

mod git;
mod save;

mod lsp;

mod cli;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;

#[doc(hidden)]
pub use cli::main;
