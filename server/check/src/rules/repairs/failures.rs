//! Repairs for a cast or a division that raises an error.

use numpic_base::value::{AtomicType, Code};
use numpic_eval::Node;

use super::guards::print_only_if;
use super::repetition;
use super::target::{Candidates, Target};
use super::undefined::{
    as_zero, each_and_all, is_term, name_of, nothing_if_blank, nothing_if_divisor_is_zero,
    with_decimal_comma, zero_if_divisor_is_zero,
};
use crate::rules::rewrite::{Conversion, HOLE, Operand, Rewrite, as_primary};

/// `min` and `max` read untyped values as doubles, and these types are ordered too.
const ORDERED: [AtomicType; 5] = [
    AtomicType::DateTime,
    AtomicType::Date,
    AtomicType::Time,
    AtomicType::DayTimeDuration,
    AtomicType::YearMonthDuration,
];

fn extremes_of_another_type<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let Node { expr, scope, .. } = target.node;
    let call = target.semantics.call_of(expr, scope, &["min", "max"]);
    let Some(items) = call.and_then(|call| Some(&call.arguments.first()?.value)) else {
        return Vec::new();
    };
    let mut all = Vec::new();
    for kind in ORDERED {
        let (name, items_first) = (kind.local_name(), as_primary(items));
        let forms: [&dyn Fn(&str) -> String; 3] = [
            &|xs| format!("{items_first}/{xs}:{name}(.)"),
            &|xs| format!("for $v in {HOLE} return {xs}:{name}($v)"),
            &|xs| format!("{items_first}[normalize-space()]/{xs}:{name}(.)"),
        ];
        all.extend(forms.into_iter().filter_map(|form| {
            target.candidate(format!("Compare the values as {kind}"), |it| {
                let xs = it.xs(scope)?;
                it.wrap(scope, items, &form(xs))
            })
        }));
    }
    all
}

/// A cast to a date of a text that also has a time.
fn date_of_timestamp<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let dates = target
        .calculation
        .operands
        .iter()
        .filter(|it| it.target() == AtomicType::Date && !it.is_many);
    let candidate = |one: &Operand<'a>| {
        target.candidate(format!("Take only the date of {}", one.name()), |it| {
            let xs = it.xs(&one.scope)?;
            one.replace(it, &format!("{}/{xs}:date(substring(., 1, 10))", one.primary()))
        })
    };
    dates.filter_map(candidate).collect()
}

fn castable<'a>(operand: &Operand<'a>, subject: &str, rewrite: &mut Rewrite<'a>) -> Option<String> {
    Some(format!(
        "{subject} castable as {}:{}",
        rewrite.xs(&operand.scope)?,
        operand.target().local_name()
    ))
}

/// The operands that a bad text makes fail. One of a sum is not among them, since the sum would
/// look right without it.
fn cast_operands<'t, 'a>(target: &Target<'t, 'a>) -> Vec<&'t Operand<'a>> {
    let mut all = target.calculation.inputs(target.semantics);
    all.retain(|it| {
        !matches!(it.conversion, Conversion::Number(_)) && !it.is_aggregated && !target.is_v1()
    });
    all
}

/// Leaves out a value that can't be cast, as if it were absent.
fn guarded_casts<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let mut all = Vec::new();
    for some in each_and_all(cast_operands(target)) {
        let (name, mut declared) =
            (name_of(&some, "a value"), Rewrite::new(target.node.scope.file()));
        let tests = some.iter().map(|one| {
            castable(one, &one.primary().replace(HOLE, one.text()), &mut declared)
                .filter(|_| one.is_in_reach)
        });
        if let Some(tests) = Option::<Vec<_>>::from_iter(tests) {
            let mut guards = print_only_if(
                target,
                &format!("Print nothing if {name} can't be cast"),
                &tests.join(" and "),
            );
            guards.iter_mut().for_each(|it| it.rewrite.join(&declared));
            all.extend(guards);
        }
        all.extend(target.candidate(
            format!("Take {name} as absent if it can't be cast"),
            |rewrite| {
                some.iter().try_for_each(|one| {
                    let test = castable(one, ".", rewrite)?;
                    one.wrap(rewrite, &format!("{}[{test}]", one.primary()))
                })
            },
        ));
    }
    all
}

fn zero_if_not_castable<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let candidate = |one: &Operand<'a>| {
        target.candidate(format!("Count {} as 0 if it is no number", one.name()), |rewrite| {
            let test = castable(one, ".", rewrite)?;
            one.wrap(rewrite, &format!("({}[{test}], 0)[1]", one.primary()))
        })
    };
    cast_operands(target)
        .into_iter()
        .filter(|it| it.target().is_numeric())
        .filter_map(candidate)
        .collect()
}

pub fn choices<'a>(target: &Target<'_, 'a>) -> Vec<Candidates<'a>> {
    let zeros = || [as_zero(target, |it| !is_term(it)), zero_if_not_castable(target)].concat();
    match target.finding.code {
        _ if target.finding.repeated.is_some() => repetition::choices(target),
        Some(Code::FOAR0001 | Code::FOAR0002) => {
            let no_value = target.candidate("Give no value if the divisor is 0", |it| {
                target.calculation.filter_divisors(it)
            });
            let first = nothing_if_divisor_is_zero(target)
                .into_iter()
                .chain(no_value)
                .chain(nothing_if_blank(target));
            vec![first.collect(), zero_if_divisor_is_zero(target)]
        }
        _ => {
            let first = [
                extremes_of_another_type(target),
                as_zero(target, is_term),
                with_decimal_comma(target),
                date_of_timestamp(target),
                guarded_casts(target),
                nothing_if_blank(target),
            ];
            vec![first.concat(), zeros()]
        }
    }
}
