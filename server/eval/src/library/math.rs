//! Trigonometric and exponential functions (section 4.8), with the same digits on every platform.
//!
//! Java has the digits of `libm` for the inverse and the hyperbolic functions. For the others it
//! nearly always has the nearest double, which `pxfm` gives.

use numpic_base::value::{Number, Outcome};

use super::arguments::{Arguments, many, one};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE};
use super::types::{DOUBLE, NUMERIC};
use crate::Sequence;

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "math:pi",
        arities: Arities::new(NONE, Of(&[0]), Of(&[0])),
        parameters: &[],
        result: DOUBLE,
        description: "The double nearest to π.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |_| one(std::f64::consts::PI),
    },
    Builtin {
        name: "math:e",
        arities: Arities::new(NONE, NONE, Of(&[0])),
        parameters: &[],
        result: DOUBLE,
        description: "The double nearest to e, the base of natural logarithms.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |_| one(std::f64::consts::E),
    },
    Builtin {
        name: "math:exp",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "e to the power of the value.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, pxfm::f_exp),
    },
    Builtin {
        name: "math:exp10",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "Ten to the power of the value.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, |x| power(10.0, x)),
    },
    Builtin {
        name: "math:log",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The natural logarithm: -INF for zero, and NaN below it.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, pxfm::f_log),
    },
    Builtin {
        name: "math:log10",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The logarithm to base ten: -INF for zero, and NaN below it.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, pxfm::f_log10),
    },
    Builtin {
        name: "math:sqrt",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The square root, which is NaN for a negative value.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, f64::sqrt),
    },
    Builtin {
        name: "math:pow",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("x", DOUBLE.optional()), ("y", NUMERIC)],
        result: DOUBLE.optional(),
        description: "`$x` to the power of `$y`, always as a double.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: pow,
    },
    Builtin {
        name: "math:sin",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("radians", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The sine of an angle in radians.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, pxfm::f_sin),
    },
    Builtin {
        name: "math:cos",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("radians", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The cosine of an angle in radians.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, pxfm::f_cos),
    },
    Builtin {
        name: "math:tan",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("radians", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The tangent of an angle in radians.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, pxfm::f_tan),
    },
    Builtin {
        name: "math:asin",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The angle from -π/2 to π/2 that has this sine.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, libm::asin),
    },
    Builtin {
        name: "math:acos",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The angle from 0 to π that has this cosine.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, libm::acos),
    },
    Builtin {
        name: "math:atan",
        arities: Arities::new(NONE, Of(&[1]), Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The angle from -π/2 to π/2 that has this tangent.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, libm::atan),
    },
    Builtin {
        name: "math:atan2",
        arities: Arities::new(NONE, Of(&[2]), Of(&[2])),
        parameters: &[("y", DOUBLE), ("x", DOUBLE)],
        result: DOUBLE,
        description: "The angle of the point (`$x`, `$y`), from -π to π. Note that `$y` comes \
            first.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| many(call.double(0).zip(call.double(1)).map(|(y, x)| libm::atan2(y, x))),
    },
    Builtin {
        name: "math:sinh",
        arities: Arities::new(NONE, NONE, Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The hyperbolic sine.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, libm::sinh),
    },
    Builtin {
        name: "math:cosh",
        arities: Arities::new(NONE, NONE, Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The hyperbolic cosine.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, libm::cosh),
    },
    Builtin {
        name: "math:tanh",
        arities: Arities::new(NONE, NONE, Of(&[1])),
        parameters: &[("value", DOUBLE.optional())],
        result: DOUBLE.optional(),
        description: "The hyperbolic tangent.",
        properties: Properties::NUMERIC.union(Properties::IRRATIONAL),
        run: |call| unary(call, libm::tanh),
    },
];

fn unary<'a>(call: &Arguments<'_, 'a>, function: fn(f64) -> f64) -> Outcome<Sequence<'a>> {
    call.evaluator.inexact.set(true);
    many(call.double(0).map(function))
}

/// A whole power of ten is the double that its literal gives.
fn power(x: f64, y: f64) -> f64 {
    let literal = (x == 10.0 && y.fract() == 0.0).then(|| format!("1e{y}").parse().ok());
    literal.flatten().unwrap_or_else(|| pxfm::f_pow(x, y))
}

fn pow<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    // An odd integer beyond 2^53 becomes an even double, so its sign is put back.
    let odd = matches!(call.number(1), Some(Number::Integer(y, _)) if y.bit(0));
    call.evaluator.inexact.set(true);
    many(
        call.double(0)
            .zip(call.double(1))
            .map(|(x, y)| if odd { power(x, y).copysign(x) } else { power(x, y) }),
    )
}
