//! Changes an input as its schema allows, runs a file on it again, and keeps the smallest change
//! that makes a number go wrong, or that makes two versions of the file differ.

mod account;
mod aim;
mod all_inputs;
mod allowed;
mod change;
mod differences;
mod examples;
mod found;
mod guards;
mod named;
mod numbers;
mod outline;
mod plan;
mod prober;
mod search;
mod shrink;
mod singles;
mod together;
mod trial;
mod unreached;
pub(crate) mod variants;
mod worth;
mod xsd;

pub use all_inputs::{Probe, ProbedInput, Refusal, Results};
pub use differences::Difference;
pub use examples::Examples;
pub use named::{Named, Schemas};
pub use outline::Outline;
pub use prober::{Notes, Options, Prober, missing_schema_remark};
pub use search::Tally;
pub use xsd::{Library, Problem};
