//! XML Schema, through the `xsd-schema` crate, of which nothing else knows.

mod bounds;
mod components;
mod library;
mod load;
mod occurrence;
mod open;
mod patterns;
mod samples;
mod sources;
mod validate;

pub use library::Library;
pub use load::Grammar;
pub use sources::Problem;
pub use validate::Typing;
