//! Changes to several parts that one calculation combines.

use bigdecimal::BigDecimal;
use fastrand::Rng;
use num_traits::ToPrimitive;

use super::allowed::Allowed;
use super::change::Change;
use super::numbers::{self, units};
use super::outline::Id;

/// The parts of one calculation that are set against each other.
const PAIRED: usize = 4;

fn set(allowed: &Allowed, id: Id, number: &BigDecimal) -> Option<Change> {
    let text = allowed.spell(id, number).filter(|_| allowed.number(id).as_ref() != Some(number))?;
    Some(Change::Value(id, text))
}

fn pairs(parts: &[Id]) -> impl Iterator<Item = (Id, Id)> {
    let few = &parts[..parts.len().min(PAIRED)];
    few.iter().flat_map(move |&a| few.iter().map(move |&b| (a, b))).filter(|(a, b)| a != b)
}

/// The same number in all the parts, if that changes more than one.
pub fn all_as(allowed: &Allowed, parts: &[Id], number: i64) -> Option<Vec<Change>> {
    let all = Vec::from_iter(parts.iter().filter_map(|&id| set(allowed, id, &units(number, 0))));
    (all.len() > 1).then_some(all)
}

/// One part takes the value of another, or its opposite, which may make a divisor zero.
pub fn cancelling(allowed: &Allowed, parts: &[Id]) -> Vec<Vec<Change>> {
    let both = |(a, b)| Some([(a, allowed.number(b)?), (a, -allowed.number(b)?)]);
    let all = pairs(parts).filter(|(a, b)| a < b).filter_map(both).flatten();
    all.filter_map(|(id, number)| Some(vec![set(allowed, id, &number)?])).collect()
}

/// One part is zero and another changes its sign, which gives a product of doubles a negative zero.
pub fn signed_zeros(allowed: &Allowed, parts: &[Id]) -> Vec<Vec<Change>> {
    let both =
        |(a, b)| Some(vec![set(allowed, a, &units(0, 0))?, set(allowed, b, &-allowed.number(b)?)?]);
    pairs(parts).filter_map(both).collect()
}

/// 10.10 and 20.20, which neither add up nor multiply in doubles. The second may be in a copy.
pub fn drifting(allowed: &Allowed, parts: &[Id], copied: Option<(Id, Id)>) -> Option<Vec<Change>> {
    let (first, second) = (set(allowed, *parts.first()?, &units(101, 1))?, units(202, 1));
    let second = match copied {
        Some((outer, id)) => Change::Repeated(outer, Some((id, allowed.spell(id, &second)?))),
        None => set(allowed, *parts.get(1)?, &second)?,
    };
    Some(vec![first, second])
}

/// A number of about the size of a part's own, with cents if it may have them.
fn draw(allowed: &Allowed, id: Id, rng: &mut Rng) -> Option<String> {
    const ATTEMPTS: usize = 6;
    let own = allowed.number(id)?;
    let size = own.abs().to_f64().unwrap_or(0.0).min(100_000.0);
    let attempt = |nth: usize| {
        let written = numbers::decimals(&own).min(6);
        let decimals = if nth.is_multiple_of(2) && written == 0 { 2 } else { written };
        let most =
            if nth < 2 { (2.0 * size).max(10.0) } else { size } * 10f64.powi(decimals as i32);
        let count = rng.i64(1..=(most as i64).max(1));
        allowed.spell(id, &units(if own < units(0, 0) { -count } else { count }, decimals))
    };
    (0..ATTEMPTS).find_map(attempt)
}

/// Other amounts for some of the parts, in `most` changes or fewer. `copied` is an element that may
/// be repeated, with the part of it that is added up.
pub fn drawn(
    allowed: &Allowed,
    parts: &[Id],
    copied: Option<(Id, Id)>,
    most: u64,
    rng: &mut Rng,
) -> Vec<Change> {
    let (mut left, mut changes) = (parts.to_vec(), Vec::new());
    for _ in 0..(most - u64::from(copied.is_some())).min(left.len() as u64) {
        let id = left.remove(rng.u64(..left.len() as u64) as usize);
        changes.extend(draw(allowed, id, rng).map(|text| Change::Value(id, text)));
    }
    if let Some((outer, id)) = copied {
        changes
            .extend(draw(allowed, id, rng).map(|text| Change::Repeated(outer, Some((id, text)))));
    }
    changes.sort();
    changes
}
