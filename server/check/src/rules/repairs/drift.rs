//! Repairs for a double that changes a verdict, a rounding or a printed text.

use numpic_base::syntax::{Binary, Expr, Kind, Operator};
use numpic_base::value::{Arithmetic, AtomicType, Rounding};
use numpic_eval::Node;
use numpic_eval::library::Properties;

use super::printing::places_shown;
use super::target::{Candidates, Target};
use crate::rules::rewrite::rounding::{Rounded, TRUSTED_DECIMALS, power_of_ten, without_error};
use crate::rules::rewrite::{Calculation, Casts, HOLE, Rewrite, as_factor, enclosed};

const CAST: &str = "Cast the values to xs:decimal";
const ROUND: &str = "Round away the error of the doubles";

/// The whole calculation that the target is a part of, up to the comparison or the call that uses it.
fn widest<'t, 'a>(target: &Target<'t, 'a>) -> &'t Node<'t, 'a> {
    let (semantics, mut node) = (target.semantics, target.node);
    let is_comparison =
        |expr: &Expr| expr.as_binary().is_some_and(|it| it.operator.comparison().is_some());
    while let Some(parent) = node.parent.filter(|_| !is_comparison(node.expr)) {
        let calculates = match &parent.expr.kind {
            Kind::Binary(binary) => {
                matches!(binary.operator, Operator::Arithmetic(_)) || is_comparison(parent.expr)
            }
            Kind::Sequence(items) => items.len() == 1,
            Kind::Call(call) => {
                semantics.call_has(call, parent.scope, Properties::KEEPS_NUMBER_TYPE)
                    || semantics
                        .cast_of(parent.expr, parent.scope)
                        .is_some_and(|(_, it)| it.is_numeric())
            }
            kind => matches!(kind, Kind::Unary { .. }),
        };
        if !calculates {
            break;
        }
        node = parent;
    }
    node
}

/// The calculation in decimals, for XPath 2.0 and later.
pub fn in_decimals<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let (semantics, mut all) = (target.semantics, Vec::new());
    let whole = Calculation::at(semantics, widest(target));
    for calculation in [&whole, target.calculation].into_iter().filter(|_| !target.is_v1()) {
        for casts in [Casts::Filtered, Casts::KeepingNumber, Casts::KeepingDoubles] {
            all.extend(target.candidate(CAST, |it| calculation.make_exact(semantics, it, casts)));
            all.extend(target.candidate(CAST, |it| {
                calculation.make_exact(semantics, it, casts)?;
                calculation.filter_divisors(it)
            }));
        }
    }
    all
}

/// Compares both sides as whole numbers of their last decimal.
fn compare_in_units(
    target: &Target,
    binary: &Binary,
    places: u32,
    rewrite: &mut Rewrite,
) -> Option<()> {
    let scope = target.node.scope;
    [&binary.left, &binary.right]
        .into_iter()
        .filter(|side| scope.text(side.span) != "0")
        .try_for_each(|side| {
            rewrite.wrap(
                scope,
                side,
                &format!("round({} * {})", as_factor(side), power_of_ten(places)),
            )
        })
}

fn of_comparison<'a>(target: &Target<'_, 'a>, binary: &'a Binary) -> Candidates<'a> {
    let (semantics, scope) = (target.semantics, target.node.scope);
    if target.is_v1() {
        let titles = [("Compare whole cents", 2), ("Compare whole millionths", TRUSTED_DECIMALS)];
        let in_units = |(title, places)| {
            target.candidate(title, |it| compare_in_units(target, binary, places, it))
        };
        return titles.into_iter().filter_map(in_units).collect();
    }
    let is_calculated = |side: &&'a Expr| {
        !side.is_literal() && !semantics.type_of(side, scope).is(AtomicType::Untyped)
    };
    Vec::from_iter(target.candidate(ROUND, |rewrite| {
        let mut sides = [&binary.left, &binary.right].into_iter().filter(is_calculated);
        sides.try_for_each(|side| rewrite.wrap(scope, side, &without_error(side, 0, scope)))
    }))
}

/// The calculation stays in doubles, and its error is rounded away before that can do harm.
pub fn rounded_away<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let (semantics, node @ Node { expr, scope, .. }, mut all) =
        (target.semantics, target.node, Vec::new());
    let cleaned = |value: &Expr| {
        target.candidate(ROUND, |it| it.wrap(scope, value, &without_error(value, 0, scope)))
    };
    let cast = semantics.cast_of(expr, scope).map(|(operand, _)| operand);
    let cut = semantics.call_of(expr, scope, &["floor", "ceiling"]);
    let rounded = semantics.call_of(expr, scope, &["round", "round-half-to-even"]).or(cut);
    match (&expr.kind, cast.or(rounded.and_then(|call| Some(&call.arguments.first()?.value)))) {
        (Kind::Binary(binary), _) if binary.operator.comparison().is_some() => {
            return of_comparison(target, binary);
        }
        (Kind::Binary(binary), _)
            if binary.operator == Operator::Arithmetic(Arithmetic::IntegerDivide) =>
        {
            all.extend(cleaned(&binary.left))
        }
        (_, Some(value)) => {
            if let Some(call) = cut {
                all.extend(target.candidate("Round to the nearest whole number", |it| {
                    it.replace(scope, call.name.span, "round")
                }));
            }
            all.extend(cleaned(value));
            if let Some((rounded, mode)) = Rounded::of_call(semantics, expr, scope) {
                all.extend(target.candidate(ROUND, |it| rounded.replace_call(it, node, mode)));
            }
        }
        _ => match semantics.format_call(expr, scope).and_then(|call| call.value) {
            Some(value) => {
                all.extend(cleaned(value));
                let rounded = places_shown(target)
                    .map(|places| Rounded::new(semantics, value, places, scope));
                for mode in
                    [Rounding::HalfToCeiling, Rounding::HalfAwayFromZero, Rounding::HalfToEven]
                {
                    all.extend(target.candidate("Round it before it is formatted", |it| {
                        rounded.as_ref()?.wrap_argument(it, scope, mode)
                    }));
                }
            }
            None => {
                for places in [9, 12] {
                    let (factor, power) = (as_factor(expr), power_of_ten(places));
                    let template = match target.is_v1() {
                        true => enclosed(node, &format!("round({factor} * {power}) div {power}")),
                        false => format!("round-half-to-even({HOLE}, {places})"),
                    };
                    all.extend(target.candidate(ROUND, |it| it.wrap(scope, expr, &template)));
                }
            }
        },
    }
    all
}
