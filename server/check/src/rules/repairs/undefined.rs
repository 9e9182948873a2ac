//! Repairs for a value that is absent, blank or no number, and for a divisor that is zero.

use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::text::quoted;
use numpic_base::value::{AtomicType, Comparison};
use numpic_eval::Node;

use super::guards::print_only_if;
use super::target::{Candidate, Candidates, Target};
use crate::rules::edit;
use crate::rules::rewrite::{Casts, Conversion, HOLE, Operand, Position, Rewrite, enclosed};
use crate::semantics::Source;

/// The forms of a term that is zero where it has no value.
#[derive(Clone, Copy, PartialEq)]
enum Zero {
    SumIfAbsent,
    SumIfBlank,
    IfAbsent,
    IfBlank,
    /// An absent value stays absent.
    OnlyIfBlank,
}

fn write_zero(operand: &Operand, zero: Zero, rewrite: &mut Rewrite) -> Option<()> {
    let (filled, is_v1) =
        (format!("{}[normalize-space()]", operand.primary()), operand.scope.language.is_v1());
    // After 1.0, `sum` fails on a word that `number` takes, and gives no decimal.
    let may_sum = is_v1 || matches!(operand.conversion, Conversion::Implicit(_));
    match zero {
        Zero::SumIfBlank if operand.is_many => operand.wrap(rewrite, &filled),
        _ if operand.is_many => None,
        Zero::SumIfAbsent if may_sum => operand.replace(rewrite, &format!("sum({HOLE})")),
        Zero::SumIfBlank if may_sum => operand.replace(rewrite, &format!("sum({filled})")),
        Zero::IfAbsent if !is_v1 => operand.wrap(rewrite, &format!("({HOLE}, 0)[1]")),
        Zero::IfBlank if !is_v1 => operand.wrap(rewrite, &format!("({filled}, 0)[1]")),
        Zero::OnlyIfBlank if !is_v1 => operand.wrap(
            rewrite,
            &format!("{}/(if (normalize-space()) then data(.) else 0)", operand.primary()),
        ),
        // In 1.0, a parameter may be a string, which `sum` refuses.
        Zero::IfBlank => {
            let zero = format!(
                "substring({}, 1 + boolean(normalize-space({HOLE})))",
                edit::string(&operand.scope, "0")
            );
            operand.wrap(rewrite, &format!("concat({HOLE}, {zero})"))
        }
        _ => None,
    }
}

/// Each operand by itself, and then all together.
pub fn each_and_all<'o, 'a>(operands: Vec<&'o Operand<'a>>) -> Vec<Vec<&'o Operand<'a>>> {
    let together = (operands.len() > 1).then(|| operands.clone());
    operands.into_iter().map(|it| vec![it]).chain(together).collect()
}

/// The name of one operand, or a word for several.
pub fn name_of(operands: &[&Operand], several: &str) -> String {
    if let [only] = operands { only.name() } else { several.into() }
}

/// Counts some of the operands as zero where they have no value.
pub fn as_zero<'a>(
    target: &Target<'_, 'a>,
    is_wanted: impl Fn(&Operand) -> bool,
) -> Candidates<'a> {
    let mut operands = target.calculation.inputs(target.semantics);
    operands.retain(|it| it.target().is_numeric() && is_wanted(it));
    let mut all = Vec::new();
    for some in each_and_all(operands) {
        for zero in
            [Zero::SumIfAbsent, Zero::IfAbsent, Zero::SumIfBlank, Zero::IfBlank, Zero::OnlyIfBlank]
        {
            let state =
                if matches!(zero, Zero::SumIfAbsent | Zero::IfAbsent) { "absent" } else { "empty" };
            let title = format!("Count an {state} {} as 0", name_of(&some, "term"));
            all.extend(
                target.candidate(title, |it| {
                    some.iter().try_for_each(|one| write_zero(one, zero, it))
                }),
            );
        }
        // The value that is now printed may be the first to show a drift.
        all.extend(target.candidate(
            format!("Count an empty {} as 0, in decimals", name_of(&some, "term")),
            |rewrite| {
                let xs = rewrite.xs(target.node.scope)?;
                target.calculation.make_exact_but(
                    &some,
                    target.semantics,
                    rewrite,
                    Casts::KeepingNumber,
                )?;
                some.iter().try_for_each(|one| {
                    let sum = format!("{}[normalize-space()]/{xs}:decimal(.)", one.primary());
                    let sum = if one.is_many { sum } else { format!("sum({sum})") };
                    (!matches!(one.conversion, Conversion::Number(_)))
                        .then(|| one.replace(rewrite, &sum))?
                })
            },
        ));
    }
    all
}

pub fn is_term(operand: &Operand) -> bool {
    operand.position == Position::Term
}

/// Prints nothing where an operand has no value.
pub fn nothing_if_blank<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let mut operands = target.calculation.inputs(target.semantics);
    operands.retain(|it| it.is_in_reach);
    let test = |it: &&Operand<'a>| {
        let is_text =
            it.expr.is_none_or(|expr| target.semantics.type_of(expr, &it.scope).is_text());
        match (it.is_many, is_text || target.is_v1()) {
            (true, _) => format!("{}[normalize-space()]", it.primary().replace(HOLE, it.text())),
            (false, true) => format!("normalize-space({})", it.text()),
            (false, false) => format!("normalize-space(string({}))", it.text()),
        }
    };
    let guard = |some: Vec<&Operand<'a>>| {
        let title = format!("Print nothing if {} is absent or empty", name_of(&some, "a value"));
        print_only_if(target, &title, &Vec::from_iter(some.iter().map(test)).join(" and "))
    };
    each_and_all(operands).into_iter().flat_map(guard).collect()
}

/// The divisors that a test beside the target can name, each with its text.
pub fn divisors<'a>(target: &Target<'_, 'a>) -> impl Iterator<Item = &'a str> {
    let in_reach = target.calculation.divisors.iter().filter(|(_, is_in_reach)| *is_in_reach);
    in_reach.map(|(Source { expr, scope }, _)| scope.text(expr.span))
}

pub fn nothing_if_divisor_is_zero<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let guard = |divisor: &str| {
        let title = format!("Print nothing if {} is 0", quoted(divisor));
        [format!("{divisor} != 0"), format!("number({divisor}) != 0")]
            .map(|test| print_only_if(target, &title, &test))
    };
    divisors(target).flat_map(guard).flatten().collect()
}

/// Has the division that the target is, or that is in it, give 0 where its divisor is 0.
pub fn zero_if_divisor_is_zero<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let mut all = Vec::new();
    for (Source { expr: divisor, scope }, _) in
        target.calculation.divisors.iter().filter(|_| !target.is_v1())
    {
        let text = scope.text(divisor.span);
        numpic_eval::walk(scope, &mut |node| {
            if matches!(&node.expr.kind, Kind::Binary(it) if it.right.id() == divisor.id()) {
                let template = enclosed(node, &format!("if ({text} = 0) then 0 else {HOLE}"));
                all.extend(target.candidate(format!("Give 0 if {} is 0", quoted(text)), |it| {
                    it.wrap(scope, node.expr, &template)
                }));
            }
            true
        });
    }
    all
}

pub fn with_decimal_comma<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let mut operands = target.calculation.inputs(target.semantics);
    operands.retain(|it| it.target().is_numeric() && !(it.is_many && target.is_v1()));
    let write = |one: &Operand<'a>, rewrite: &mut Rewrite<'a>| {
        let [comma, point] = [",", "."].map(|it| edit::string(&one.scope, it));
        let read = |value: &str| format!("translate({value}, {comma}, {point})");
        let is_cast = matches!(one.conversion, Conversion::Implicit(_)) && !target.is_v1();
        let template =
            match (one.is_many, is_cast || matches!(one.conversion, Conversion::Cast(..))) {
                (true, _) => format!("{}/number({})", one.primary(), read(".")),
                (false, false) => read(HOLE),
                // A step keeps an absent value absent.
                (false, true) if is_cast => format!("{}/number({})", one.primary(), read(".")),
                (false, true) => format!("{}/{}", one.primary(), read(".")),
            };
        one.wrap(rewrite, &template)
    };
    let candidate = |some: Vec<&Operand<'a>>| {
        let title =
            format!("Read the comma in {} as a decimal point", name_of(&some, "each value"));
        target.candidate(title, |it| some.iter().try_for_each(|one| write(one, it)))
    };
    each_and_all(operands).into_iter().filter_map(candidate).collect()
}

/// The code that gives `NaN` as text for a part of the target that is no number.
fn text_of_number<'a>(target: &Target<'_, 'a>, value: &'a Expr) -> String {
    let (found, text) =
        (target.semantics.type_of(value, target.node.scope), target.node.scope.text(value.span));
    match found.is(AtomicType::Double) && !found.occurrence.may_be_empty {
        true => format!("string({text})"),
        false => format!("string(number({text}))"),
    }
}

/// Says in a comparison what NaN has done in silence: what is no number fails the test.
fn tested_first<'a>(target: &Target<'_, 'a>) -> Option<Candidate<'a>> {
    let (semantics, node @ Node { expr, scope, .. }) = (target.semantics, target.node);
    let (binary, nan) = (expr.as_binary()?, edit::string(scope, "NaN"));
    let is_unequal = binary.operator.comparison()? == Comparison::NotEqual;
    let (sign, joint) = if is_unequal { ("=", " or ") } else { ("!=", " and ") };
    let sides =
        [&binary.left, &binary.right].into_iter().filter(|it| semantics.value(it, scope).is_err());
    let tests = sides.map(|side| format!("{} {sign} {nan}{joint}", text_of_number(target, side)));
    let template = String::from_iter(tests) + HOLE;
    let is_in_and = !is_unequal
        && node.parent.is_some_and(
            |it| matches!(&it.expr.kind, Kind::Binary(it) if it.operator == Operator::And),
        );
    let template = if is_in_and { template } else { enclosed(node, &template) };
    target.candidate("Test first that the values are numbers", |it| it.wrap(scope, expr, &template))
}

fn of_comparison<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let (semantics, calculation) = (target.semantics, target.calculation);
    let title = "Read only the values that are decimals";
    // NaN differs from everything, and no value differs from nothing.
    let is_unequal = target
        .node
        .expr
        .as_binary()
        .is_some_and(|it| it.operator.comparison() == Some(Comparison::NotEqual));
    let filtered =
        target.candidate(title, |it| calculation.make_exact(semantics, it, Casts::Filtered));
    let of_divisors = target.candidate("Give no value if the divisor is 0", |it| {
        (!target.is_v1()).then(|| calculation.filter_divisors(it))?
    });
    let last =
        [filtered.filter(|_| !is_unequal), of_divisors, tested_first(target)].into_iter().flatten();
    as_zero(target, is_term).into_iter().chain(with_decimal_comma(target)).chain(last).collect()
}

/// For NaN or infinity.
pub fn choices<'a>(target: &Target<'_, 'a>) -> Vec<Candidates<'a>> {
    let Node { expr, scope, .. } = target.node;
    if expr.as_binary().is_some_and(|it| it.operator.comparison().is_some()) {
        return vec![of_comparison(target)];
    }
    let value =
        target.semantics.format_call(expr, scope).and_then(|call| call.value).unwrap_or(expr);
    let test = format!("{} != {}", text_of_number(target, value), edit::string(scope, "NaN"));
    let first = [
        as_zero(target, is_term),
        nothing_if_blank(target),
        nothing_if_divisor_is_zero(target),
        with_decimal_comma(target),
        print_only_if(target, "Print nothing if it is no number", &test),
    ];
    vec![
        first.concat(),
        [as_zero(target, |it| !is_term(it)), zero_if_divisor_is_zero(target)].concat(),
    ]
}
