//! A calculation on amounts, which can be worked out as the processor does it, and exactly.

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub, Float, Signed};

pub type Exact = Ratio<i128>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Constant(Exact),
    /// The value in a slot, read as a decimal.
    Input(usize),
    Unary(Unary, Box<Term>),
    Binary(Binary, Box<Term>, Box<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Abs,
    Floor,
    Ceiling,
    ToInteger,
    /// The same of a quotient, which is written with `idiv`.
    Quotient,
    /// To so many places.
    Round(u32),
    RoundHalfToEven(u32),
    ToDouble,
    ToDecimal,
    /// Marks the part that a rule is about.
    Subject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Actual,
    /// With only the subject in exact arithmetic.
    Repaired,
    Exact,
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Double(f64),
    Decimal(Exact),
}

pub fn power_of_ten(places: u32) -> Option<Exact> {
    10i128.checked_pow(places).map(Exact::from_integer)
}

/// The decimals that a number has, unless they never end.
pub fn places_of(number: Exact) -> Option<u32> {
    (0..=18).find(|&places| 10i128.pow(places) % number.denom() == 0)
}

fn of_double(double: f64) -> Option<Exact> {
    let (mantissa, exponent, sign) = double.integer_decode();
    if mantissa == 0 || !double.is_finite() {
        return (mantissa == 0).then(Exact::default);
    }
    let (digits, scale) = (
        i128::from(mantissa) * i128::from(sign),
        2i128.checked_pow(exponent.unsigned_abs().into())?,
    );
    Some(if exponent < 0 { Exact::new(digits, scale) } else { digits.checked_mul(scale)?.into() })
}

impl Value {
    /// Where both parts of the fraction are exact as doubles, or the lower is a power of two, this
    /// is the nearest.
    pub fn double(self) -> f64 {
        match self {
            Value::Double(double) => double,
            Value::Decimal(exact) => *exact.numer() as f64 / *exact.denom() as f64,
        }
    }

    pub fn exact(self) -> Option<Exact> {
        match self {
            Value::Double(double) => of_double(double),
            Value::Decimal(exact) => Some(exact),
        }
    }

    /// As `=` compares them.
    pub fn equals(self, other: Value) -> bool {
        match (self, other) {
            (Value::Decimal(a), Value::Decimal(b)) => a == b,
            _ => self.double() == other.double(),
        }
    }
}

fn rounded(operator: Unary, number: Exact) -> Option<Exact> {
    let (Unary::Round(places) | Unary::RoundHalfToEven(places)) = operator else {
        return Some(match operator {
            Unary::Floor => number.floor(),
            Unary::Ceiling => number.ceil(),
            _ => number.trunc(),
        });
    };
    let scale = power_of_ten(places)?;
    let raised = number.checked_mul(&scale)?.checked_add(&Exact::new(1, 2))?;
    let whole = raised.numer().div_euclid(*raised.denom());
    let goes_down =
        operator == Unary::RoundHalfToEven(places) && raised.is_integer() && whole % 2 != 0;
    Exact::from_integer(whole - i128::from(goes_down)).checked_div(&scale)
}

impl Term {
    pub fn under(self, operator: Unary) -> Term {
        Term::Unary(operator, Box::new(self))
    }

    pub fn with(self, operator: Binary, right: Term) -> Term {
        Term::Binary(operator, Box::new(self), Box::new(right))
    }

    /// Its operands and operators.
    pub fn size(&self) -> usize {
        match self {
            Term::Constant(_) | Term::Input(_) => 1,
            Term::Unary(_, operand) => 1 + operand.size(),
            Term::Binary(_, left, right) => 1 + left.size() + right.size(),
        }
    }

    /// `None` after a division by zero, or for a number that is too long.
    pub fn value(&self, inputs: &[Exact], mode: Mode) -> Option<Value> {
        let value = match self {
            Term::Constant(constant) => Value::Decimal(*constant),
            Term::Input(slot) => Value::Decimal(inputs[*slot]),
            Term::Unary(Unary::Subject, inner) if mode == Mode::Repaired => {
                inner.value(inputs, Mode::Exact)?
            }
            Term::Unary(operator, inner) => match (operator, inner.value(inputs, mode)?) {
                (Unary::Subject, value) => value,
                (Unary::ToDouble, value) if mode == Mode::Exact => value,
                (Unary::ToDouble, value) => Value::Double(value.double()),
                (Unary::ToDecimal, value) => Value::Decimal(value.exact()?),
                (Unary::Negate, Value::Double(double)) => Value::Double(-double),
                (Unary::Negate, Value::Decimal(exact)) => Value::Decimal(-exact),
                (Unary::Abs, Value::Double(double)) => Value::Double(double.abs()),
                (Unary::Abs, Value::Decimal(exact)) => Value::Decimal(exact.abs()),
                (_, Value::Decimal(exact)) => Value::Decimal(rounded(*operator, exact)?),
                (_, double) => {
                    Value::Double(Value::Decimal(rounded(*operator, double.exact()?)?).double())
                }
            },
            Term::Binary(operator, left, right) => {
                match (left.value(inputs, mode)?, right.value(inputs, mode)?) {
                    (Value::Decimal(a), Value::Decimal(b)) => Value::Decimal(match operator {
                        Binary::Add => a.checked_add(&b)?,
                        Binary::Subtract => a.checked_sub(&b)?,
                        Binary::Multiply => a.checked_mul(&b)?,
                        Binary::Divide => a.checked_div(&b)?,
                    }),
                    (a, b) => Value::Double(match operator {
                        Binary::Add => a.double() + b.double(),
                        Binary::Subtract => a.double() - b.double(),
                        Binary::Multiply => a.double() * b.double(),
                        Binary::Divide => a.double() / b.double(),
                    }),
                }
            }
        };
        // Room is left for a sign, and for the steps of rounding.
        let fits = |exact: Exact| {
            exact.numer().unsigned_abs().max(exact.denom().unsigned_abs()) < 1 << 120
        };
        Some(value).filter(|value| match value {
            Value::Double(double) => double.is_finite(),
            Value::Decimal(exact) => fits(*exact),
        })
    }

    /// The most decimals that the exact result can have if inputs have so many. `None` is any
    /// number.
    pub fn most_places(&self, of_inputs: i32) -> Option<i32> {
        let inner = |term: &Term| term.most_places(of_inputs);
        let zeros = |number: &Exact| {
            (0..=18).find(|&zeros| power_of_ten(zeros) == Some(*number)).map(|zeros| zeros as i32)
        };
        match self {
            Term::Constant(constant) => zeros(constant)
                .map(|zeros| -zeros)
                .or(places_of(*constant).map(|places| places as i32)),
            Term::Input(_) => Some(of_inputs),
            Term::Unary(Unary::Floor | Unary::Ceiling | Unary::ToInteger | Unary::Quotient, _) => {
                Some(0)
            }
            Term::Unary(Unary::Round(places) | Unary::RoundHalfToEven(places), _) => {
                Some(*places as i32)
            }
            Term::Unary(_, operand) => inner(operand),
            Term::Binary(Binary::Add | Binary::Subtract, left, right) => {
                Some(inner(left)?.max(inner(right)?))
            }
            Term::Binary(Binary::Multiply, left, right) => Some(inner(left)? + inner(right)?),
            Term::Binary(Binary::Divide, left, right) => match right.bare() {
                Term::Constant(divisor) => Some(inner(left)? + zeros(divisor)?),
                _ => None,
            },
        }
    }

    /// The term without what does not show when it is written.
    fn bare(&self) -> &Term {
        match self {
            Term::Unary(Unary::ToDouble | Unary::Subject, inner) => inner.bare(),
            _ => self,
        }
    }

    /// As XPath, with the inputs in their places.
    pub fn written(&self, inputs: &[Exact]) -> String {
        let strength = |term: &Term| match term.bare() {
            Term::Binary(Binary::Add | Binary::Subtract, ..) => 1,
            Term::Binary(..) => 2,
            _ => 3,
        };
        let operand = |term: &Term, least| {
            if strength(term) < least {
                format!("({})", term.written(inputs))
            } else {
                term.written(inputs)
            }
        };
        match self.bare() {
            Term::Constant(constant) => Value::Decimal(*constant).to_string(),
            Term::Input(slot) if places_of(inputs[*slot]) == Some(1) => {
                format!("{}0", Value::Decimal(inputs[*slot]))
            }
            Term::Input(slot) => Value::Decimal(inputs[*slot]).to_string(),
            Term::Unary(operator, inner) => match (operator, inner.written(inputs)) {
                (Unary::Negate, _) => format!("-{}", operand(inner, 3)),
                (Unary::Abs, text) => format!("abs({text})"),
                (Unary::Floor, text) => format!("floor({text})"),
                (Unary::Ceiling, text) => format!("ceiling({text})"),
                (Unary::ToInteger, text) => format!("xs:integer({text})"),
                (Unary::Quotient, text) => match inner.bare() {
                    Term::Binary(_, left, right) => {
                        format!("{} idiv {}", operand(left, 2), operand(right, 3))
                    }
                    _ => text,
                },
                (Unary::Round(0), text) => format!("round({text})"),
                (Unary::Round(places), text) => format!("round({text}, {places})"),
                (Unary::RoundHalfToEven(0), text) => format!("round-half-to-even({text})"),
                (Unary::RoundHalfToEven(places), text) => {
                    format!("round-half-to-even({text}, {places})")
                }
                (Unary::ToDecimal, text) => format!("xs:decimal({text})"),
                (Unary::ToDouble | Unary::Subject, text) => text,
            },
            Term::Binary(operator, left, right) => {
                let symbol = ["+", "-", "*", "div"][*operator as usize];
                format!(
                    "{} {symbol} {}",
                    operand(left, strength(self)),
                    operand(right, strength(self) + 1)
                )
            }
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            // It is a double, cast to a decimal with all its digits.
            Value::Decimal(exact)
                if places_of(*exact).is_none() && exact.denom().count_ones() == 1 =>
            {
                write!(f, "{:.18}…", self.double())
            }
            Value::Double(double) if *double != 0.0 && double.abs() < 1e-6 => {
                write!(f, "{double:E}")
            }
            _ => self.double().fmt(f),
        }
    }
}
