//! Tests of the hosts, the projects and the evaluator that need the rules to show a result.

mod catalogs;
mod entries;
mod focus;
mod guests;
mod locals;
