//! What can be said about code without running it on an input.

pub mod semantics;

pub mod rules;
