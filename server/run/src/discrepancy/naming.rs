//! Names nodes and numbers as a reader of the document knows them.

use bigdecimal::BigDecimal;
use num_rational::BigRational;
use num_traits::{One, Signed};
use numpic_base::syntax::{Kind, NodeKind};
use numpic_base::text::{split_prefix, trim};
use numpic_base::value::{Rounding, decimal};
use numpic_eval::Spot;
use numpic_model::document::NodeRef;

use crate::explain::{label, quoted_unless_number};

/// The element of a text node, or else the node itself.
pub(super) fn owner(node: &NodeRef) -> NodeRef {
    node.parent().filter(|_| node.kind() == NodeKind::Text).unwrap_or_else(|| node.clone())
}

/// Without its prefix.
pub(super) fn local_name(node: &NodeRef) -> String {
    let node = owner(node);
    let sign = if node.kind() == NodeKind::Attribute { "@" } else { "" };
    format!("{sign}{}", node.name().map_or("the document", |name| name.local()))
}

/// With the name of its parent, if one of `others` would have the same name.
pub(super) fn distinct_name<'n>(
    node: &NodeRef,
    mut others: impl Iterator<Item = &'n NodeRef>,
) -> String {
    let parent = |node: &NodeRef| owner(node).parent().as_ref().map(local_name);
    let name = local_name(node);
    match parent(node) {
        Some(own)
            if others.any(|it| local_name(it) == name && parent(it).as_ref() != Some(&own)) =>
        {
            format!("{name} of {own}")
        }
        _ => name,
    }
}

/// The name of the nodes that a path looks for, such as `Amount` for `../Fee/xs:decimal(c:Amount)`.
pub(super) fn sought(Spot { expr, scope }: &Spot) -> String {
    let mut last = expr.unwrapped();
    loop {
        last = match &last.kind {
            Kind::Path(steps) if !steps.is_empty() => &steps[steps.len() - 1],
            Kind::Filter(base, _) => base,
            Kind::Call(call) if call.arguments.len() == 1 => &call.arguments[0].value,
            Kind::Step(_) => break,
            _ => return format!("`{}`", label(expr, scope)),
        }
        .unwrapped();
    }
    let step = scope.text(last.span);
    let test = step.rsplit("::").next().unwrap_or(step);
    split_prefix(test).map_or(test, |(_, local)| local).into()
}

/// The text of a node, in quotes unless it is a number.
pub(super) fn as_written(node: &NodeRef) -> String {
    quoted_unless_number(trim(node.text()), false)
}

/// A number with exactly so many decimals.
pub(super) fn with_places(value: &BigRational, places: usize) -> String {
    let [above, below] = [value.numer(), value.denom()].map(|it| BigDecimal::from(it.clone()));
    let rounded = decimal::divide(&above, &below, places as i64, Rounding::HalfAwayFromZero);
    let text = decimal::to_string(&rounded.unwrap_or_default());
    let point = if places > 0 && !text.contains('.') { "." } else { "" };
    format!("{text}{point}{}", "0".repeat(places.saturating_sub(super::terms::decimals_in(&text))))
}

/// A number without spare zeros. One that never ends, such as a third, is rounded.
pub(super) fn number(value: &BigRational) -> String {
    const ALL: usize = 24;
    const OF_ENDLESS: usize = 6;
    let ends = (value * BigRational::from_integer(decimal::power_of_ten(ALL as u64))).is_integer();
    let text = with_places(value, if ends { ALL } else { OF_ENDLESS });
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// The operator and the number for a constant factor, such as `÷` and 100 for a hundredth.
pub(super) fn scaling(factor: &BigRational) -> Option<(&'static str, String)> {
    match factor.numer().abs().is_one() && !factor.is_integer() {
        true => Some(("÷", number(&factor.recip()))),
        false => (!factor.is_one()).then(|| ("×", number(factor))),
    }
}
