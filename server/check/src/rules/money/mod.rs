//! Amounts that are computed in binary floating point, and come out a little wrong.

mod amounts;
mod casts;
mod equality;
mod late_cast;
mod model;
mod result_use;
mod rounding;
mod term;
mod truncation;
mod witness;

pub(super) use equality::DOUBLE_EQUALITY;
pub(super) use late_cast::LATE_DECIMAL_CAST;
pub(super) use result_use::VariableUses;
pub(super) use rounding::SCALED_ROUNDING;
pub(super) use truncation::SCALED_TRUNCATION;
