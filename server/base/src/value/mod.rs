//! Atomic values: their types, casts, arithmetic, rounding and comparison.

mod arithmetic;
mod atomic;
mod cast;
mod clock;
mod code;
mod compare;
pub mod decimal;
pub mod duration;
mod fraction;
mod moment;
mod number;
mod operator;
mod outcome;
mod processor;
mod rounding;
pub mod shadow;
mod short_decimal;
mod types;

pub use arithmetic::{calculate, calculate_in_v4, dated_result, scales_any_duration};
pub use atomic::Atomic;
pub use atomic::Shadow;
pub use cast::cast;
pub use clock::Clock;
pub use code::Code;
pub use compare::{Comparison, order};
pub use duration::Duration;
pub use fraction::Fraction;
pub use moment::Moment;
pub use number::Number;
pub use operator::Arithmetic;
pub use outcome::{Outcome, Raised, Reason, Stop, beyond_limit, raise, unknown};
pub use processor::{Combining, Habits, PictureEngine, Processor, java_digits};
pub use rounding::Rounding;
pub use short_decimal::ShortDecimal;
pub use types::AtomicType;
