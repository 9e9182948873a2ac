//! The command line, as users and their scripts see it.

#[path = "../support/mod.rs"]
mod support;

mod adoption;
mod checking;
mod encodings;
mod fixes;
mod formats;
mod generated;
mod importers;
mod limits;
mod properties;
mod snapshots;
mod units;

/// A query with one error, at 1:21.
const BAD: &str = "format-number(1, '0..0')\n";
