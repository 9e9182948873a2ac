//! XML Schema, through the `xsd-schema` crate, of which nothing else knows.

mod library;
mod load;
mod occurrence;
mod patterns;
mod samples;
mod validate;

pub use library::Library;
pub use load::Problem;
pub use validate::Typing;
