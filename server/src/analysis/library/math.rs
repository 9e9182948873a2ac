//! Trigonometric and exponential functions (section 4.8). `libm` gives the same digits on every platform.

use super::arguments::{Arguments, many, one};
use super::signature::{Builtin, function};
use crate::analysis::Sequence;
use crate::value::{Number, Outcome};

const OF_VALUE: &str = "value xs:double? -> xs:double?";
const OF_ANGLE: &str = "radians xs:double? -> xs:double?";

#[rustfmt::skip]
pub static FUNCTIONS: &[Builtin] = &[
    function("math:pi", "/0/0", "-> xs:double", "The double nearest to π.", |_| one(std::f64::consts::PI)),
    function("math:e", "//0", "-> xs:double", "The double nearest to e, the base of natural logarithms.", |_| one(std::f64::consts::E)),
    function("math:exp", "/1/1", OF_VALUE, "e to the power of the value.", |call| unary(call, libm::exp)),
    function("math:exp10", "/1/1", OF_VALUE, "Ten to the power of the value.", |call| unary(call, |x| power(10.0, x))),
    function("math:log", "/1/1", OF_VALUE, "The natural logarithm: -INF for zero, and NaN below it.", |call| unary(call, libm::log)),
    function("math:log10", "/1/1", OF_VALUE, "The logarithm to base ten: -INF for zero, and NaN below it.", |call| unary(call, libm::log10)),
    function("math:sqrt", "/1/1", OF_VALUE, "The square root, which is NaN for a negative value.", |call| unary(call, libm::sqrt)),
    function("math:pow", "/2/2", "x xs:double?, y xs:numeric -> xs:double?", "`$x` to the power of `$y`, always as a double.", pow),
    function("math:sin", "/1/1", OF_ANGLE, "The sine of an angle in radians.", |call| unary(call, libm::sin)),
    function("math:cos", "/1/1", OF_ANGLE, "The cosine of an angle in radians.", |call| unary(call, libm::cos)),
    function("math:tan", "/1/1", OF_ANGLE, "The tangent of an angle in radians.", |call| unary(call, libm::tan)),
    function("math:asin", "/1/1", OF_VALUE, "The angle from -π/2 to π/2 that has this sine.", |call| unary(call, libm::asin)),
    function("math:acos", "/1/1", OF_VALUE, "The angle from 0 to π that has this cosine.", |call| unary(call, libm::acos)),
    function("math:atan", "/1/1", OF_VALUE, "The angle from -π/2 to π/2 that has this tangent.", |call| unary(call, libm::atan)),
    function("math:atan2", "/2/2", "y xs:double, x xs:double -> xs:double", "The angle of the point (`$x`, `$y`), from -π to π. Note that `$y` comes first.",
        |call| many(call.double(0).zip(call.double(1)).map(|(y, x)| libm::atan2(y, x)))),
    function("math:sinh", "//1", OF_VALUE, "The hyperbolic sine.", |call| unary(call, libm::sinh)),
    function("math:cosh", "//1", OF_VALUE, "The hyperbolic cosine.", |call| unary(call, libm::cosh)),
    function("math:tanh", "//1", OF_VALUE, "The hyperbolic tangent.", |call| unary(call, libm::tanh)),
];

fn unary<'a>(call: &Arguments<'_, 'a>, function: fn(f64) -> f64) -> Outcome<Sequence<'a>> {
    call.analysis.inexact.set(true);
    many(call.double(0).map(function))
}

/// A whole power of ten is the double that its literal gives.
fn power(x: f64, y: f64) -> f64 {
    let literal = (x == 10.0 && y.fract() == 0.0).then(|| format!("1e{y}").parse().ok());
    literal.flatten().unwrap_or_else(|| libm::pow(x, y))
}

fn pow<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    // An odd integer beyond 2^53 becomes an even double, so its sign is put back.
    let odd = matches!(call.number(1), Some(Number::Integer(y, _)) if y.bit(0));
    call.analysis.inexact.set(true);
    many(
        call.double(0)
            .zip(call.double(1))
            .map(|(x, y)| if odd { power(x, y).copysign(x) } else { power(x, y) }),
    )
}
