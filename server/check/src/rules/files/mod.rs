//! Rules about the file and its syntax.

mod ignores;
mod instances;
mod patterns;
mod processor;
mod reading;
mod skipped;
mod syntax;
mod unseen;
mod vendors;

pub use ignores::is_silenced;
pub(super) use ignores::{UNUSED_IGNORE, apply_ignores};
pub(super) use patterns::INVALID_PATTERN;
pub(super) use processor::ASSUMED_PROCESSOR;
pub use reading::{
    INVALID_ENCODING, LIMIT_EXCEEDED, MALFORMED_XML, cut_short, follows_from_bad_byte,
};
pub(super) use skipped::{NOTHING_TO_CHECK, UNREAD_IMPORT};
pub(super) use syntax::SYNTAX_ERROR;
pub(super) use unseen::name_the_unseen;
pub(super) use vendors::VENDOR_SYNTAX;
