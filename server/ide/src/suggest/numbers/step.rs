//! What is done to a value before it is formatted, where no picture alone prints the examples.

use numpic_base::value::{Arithmetic, Number, Rounding, calculate, decimal};
use numpic_check::rules::rewrite::HOLE;
use numpic_check::rules::rewrite::rounding::power_of_ten;

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    None,
    /// It is multiplied by ten to this power.
    Scale(i32),
    /// It is rounded in this way, to the decimals that the texts have.
    Round(Rounding),
}

/// The likeliest first.
pub const STEPS: [Step; 8] = [
    Step::None,
    Step::Round(Rounding::HalfToCeiling),
    Step::Scale(2),
    Step::Scale(-2),
    Step::Scale(-3),
    Step::Scale(-6),
    Step::Scale(3),
    Step::Round(Rounding::TowardZero),
];

impl Step {
    pub fn apply(self, value: &Number, decimals: usize) -> Option<Number> {
        match self {
            Step::None => Some(value.clone()),
            Step::Round(mode) => value.round(decimals as i64, mode).ok(),
            Step::Scale(power) => {
                let factor = Number::Decimal(decimal::from_scientific(&format!("1e{power}")));
                calculate(Arithmetic::Multiply, &value.clone().into(), &factor.into())
                    .ok()?
                    .as_number()
                    .cloned()
            }
        }
    }

    pub fn template(self, decimals: usize) -> String {
        let power = power_of_ten(decimals as u32);
        match self {
            Step::None => HOLE.into(),
            Step::Scale(power) => format!(
                "{HOLE} {} {}",
                if power < 0 { "div" } else { "*" },
                power_of_ten(power.unsigned_abs())
            ),
            Step::Round(Rounding::HalfToCeiling) if decimals == 0 => format!("round({HOLE})"),
            Step::Round(Rounding::HalfToCeiling) => format!("round({HOLE} * {power}) div {power}"),
            Step::Round(_) if decimals == 0 => format!("{HOLE} - {HOLE} mod 1"),
            Step::Round(_) => format!("({HOLE} * {power} - {HOLE} * {power} mod 1) div {power}"),
        }
    }
}
