//! Expressions that compile, or nearly, and don't say what was meant.

mod calls;
mod comparisons;
mod extensions;
mod hyphen;
mod ordering;
mod overflow;
mod positions;
mod prefixes;
mod slash;
mod variables;
mod versions;

pub(super) use calls::{NAME_IN_PARENTHESES, TWO_ARGUMENT_EXTREME};
pub(super) use comparisons::{NAN_COMPARISON, UNTYPED_VALUE_COMPARISON};
pub(super) use extensions::MISSING_EXTENSION;
pub use extensions::first_missing_extension;
pub(super) use hyphen::HYPHENATED_VARIABLE;
pub(super) use ordering::TEXT_ORDERING;
pub(super) use overflow::INTEGER_OVERFLOW;
pub(super) use positions::SUBSTRING_FROM_ZERO;
pub(super) use prefixes::UNDECLARED_PREFIX;
pub(super) use slash::SLASH_FOR_DIV;
pub(super) use variables::UNDECLARED_VARIABLE;
pub(super) use versions::NEWER_FEATURE;
