//! `numpic compare` against the differences between the outputs of real processors.

pub mod edited;
mod edits;
pub mod migrated;
mod outputs;
mod projects;
pub mod witnessed;

pub use projects::Sample;
