//! The rules for the faults that a run has proved on an input.

mod guesses;

pub(super) use guesses::Replacements;

use numpic_base::value::Code;
use numpic_model::project::RuleLevel;

use super::{Diagnostic, LIMIT_EXCEEDED, Rule};

pub static FAILS_ON_INPUT: Rule = Rule {
    name: "fails-on-input",
    level: RuleLevel::Error,
    codes: &[
        Code::FOAR0001,
        Code::FOAR0002,
        Code::FOCA0002,
        Code::FOCA0005,
        Code::FODT0002,
        Code::FORG0001,
        Code::XPTY0004,
        Code::XTDE0980,
        Code::XTTE0505,
        Code::XTTE0570,
        Code::XTTE0590,
        Code::XTTE0780,
    ],
    summary: "On one of your inputs, a calculation, a cast, a date or a picture raises an error.",
    why: "The processor stops there, and gives no result at all. The usual causes are an empty \
          element, a decimal comma, a zero, and an element that occurs twice. An error that a \
          `try` catches is not reported. In XPath 1.0 with no processor set, one that only some \
          raise is a warning. So is one that `numpic probe` finds by changing an input.",
    example: None,
    checks: &[],
};

pub static NAN_ON_INPUT: Rule = Rule {
    name: "nan-on-input",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "On one of your inputs, NaN or infinity is printed, or decides a verdict.",
    why: "A value that is absent or no number becomes NaN, and every comparison with that is \
          false. A division of doubles by zero gives infinity. It is silent where the code tests \
          for NaN, as `$x != $x` and `string($x) = 'NaN'` do, where a comparison keeps NaN out of \
          a calculation, and where the decimal format has a text of its own for it. A value \
          that is absent or blank may be compared with a constant, for equality, in a predicate, \
          or in an assertion that then fires. A predicate or such an assertion may \
          refuse a word too. Either is reported when it spoils a calculation, as in \
          `total - number(rebate)`.",
    example: None,
    checks: &[],
};

pub static DRIFT_ON_INPUT: Rule = Rule {
    name: "drift-on-input",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "On one of your inputs, a double changes a verdict, a rounding or a printed text.",
    why: "In doubles 10.10 + 20.20 is 30.299999999999997, so a correct total is refused. numpic \
          keeps the exact value beside each double, and shows both. Cast each value to \
          `xs:decimal` before it is calculated with. A comparison or a rounding is not reported \
          if a tolerance saves the verdict.",
    example: None,
    checks: &[],
};

pub static PRINTED_EXPONENT: Rule = Rule {
    name: "printed-exponent",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "On one of your inputs, a double is printed with an exponent.",
    why: "From one million up, a double is written as `1.25E6`, which no amount may be. Print it \
          with `format-number`, or calculate in `xs:decimal`.",
    example: None,
    checks: &[],
};

pub static PRINTED_NEGATIVE_ZERO: Rule = Rule {
    name: "printed-negative-zero",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "On one of your inputs, a zero is printed with a minus sign.",
    why: "A double that is negated or multiplied into zero keeps its sign, and so does a small \
          negative value that a picture rounds to `-0.00`. Round first, and then add 0.",
    example: None,
    checks: &[],
};

pub static PRINTED_AS_ZERO: Rule = Rule {
    name: "printed-as-zero",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "On one of your inputs, a picture prints a value that is not zero as zero.",
    why: "A unit price of 0.004 reads as `0.00`. Give the picture more decimals, as in `0.00##`. \
          `numpic probe` warns of it where a price is known to have such decimals.",
    example: None,
    checks: &[],
};

pub static ASYMMETRIC_ROUNDING: Rule = Rule {
    name: "asymmetric-rounding",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "On one of your inputs, `round` treats a negative amount otherwise than the positive one.",
    why: "`round` takes every half upwards, so 9.5 becomes 10, but -9.5 becomes -9. A credit note is \
          then one cent off the invoice that it cancels. It is reported only where that changes a \
          verdict or a printed text. Some standards ask for exactly this rounding, so it is a hint.",
    example: None,
    checks: &[],
};

pub static STOPPED_RUN: Rule = Rule {
    name: "stopped-run",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A run on one of your inputs stops with an error that is not about numbers.",
    why: "The processor gives no result, and numpic checks no number that comes after the error. \
          Mend the code or the input, or give the missing parameter with `--param`. This is a \
          hint where the code stops on purpose, with `xsl:message` or `error()`. It \
          is also a hint in a form, and where only some of the possible processors stop.",
    example: None,
    checks: &[],
};

pub static INCOMPLETE_RUN: Rule = Rule {
    name: "incomplete-run",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "A run on one of your inputs has left something out.",
    why: "What depends on the clock, on an extension function or on a file that is not read is \
          unknown, and is not checked. The rest of the run goes on. A run that reaches a limit \
          gets `limit-exceeded` in its place.",
    example: None,
    checks: &[],
};

impl Rule {
    /// Whether only a run on an input has its findings.
    pub(super) fn needs_input(&self) -> bool {
        let printed =
            [&PRINTED_EXPONENT, &PRINTED_NEGATIVE_ZERO, &PRINTED_AS_ZERO, &ASYMMETRIC_ROUNDING];
        let others =
            [&FAILS_ON_INPUT, &NAN_ON_INPUT, &DRIFT_ON_INPUT, &STOPPED_RUN, &INCOMPLETE_RUN];
        printed.into_iter().chain(others).any(|rule| rule == self)
    }
}

impl Diagnostic {
    /// Whether it is a fault of a run of a kind that has repairs.
    pub(super) fn may_be_repaired(&self) -> bool {
        self.rule.needs_input() && ![&STOPPED_RUN, &INCOMPLETE_RUN].contains(&self.rule)
    }

    /// Whether a run on an input has found it.
    pub fn is_of_run(&self) -> bool {
        let is_limit = *self.rule == LIMIT_EXCEEDED && !self.in_documents.is_empty();
        self.rule.needs_input() || is_limit
    }
}
