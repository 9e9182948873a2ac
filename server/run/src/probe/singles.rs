//! The changes to one part, the simplest first.

use bigdecimal::BigDecimal;
use indexmap::IndexSet;

use super::allowed::Allowed;
use super::change::Change;
use super::examples::Shown;
use super::numbers::{self, units};
use super::outline::Id;

/// The values that are taken from one type.
const SAMPLES: usize = 30;

/// An element or an attribute is left out, or an element is repeated.
pub fn structural(allowed: &Allowed, id: Id) -> Vec<Change> {
    let (outline, part) = (allowed.outline, &allowed.outline.parts[id]);
    let is_open = outline.is_editable(id) && !allowed.cancel.is_set();
    let Some(parent) = part.parent.filter(|_| is_open) else { return Vec::new() };
    let with = |all: &[Id]| {
        let others = all.iter().copied().filter(|&other| other != id && outline.is_editable(other));
        Change::Absent(id, others.collect())
    };
    let in_group = || {
        let companions = allowed.schema(id).map(|schema| schema.companions(id))?;
        Some(with(&companions)).filter(|all| !companions.is_empty() && allowed.permits(all))
    };
    let alone = Some(with(&[])).filter(|alone| allowed.permits(alone));
    let all_alike = [outline.within(parent, part.class), outline.of_class(part.class)];
    let all_alike = all_alike.into_iter().filter(|all| all.len() > 1 && alone.is_some()).map(with);
    let repeated = (!part.is_attribute).then_some(Change::Repeated(id, None));
    let mut found = IndexSet::<Change>::from_iter(repeated.into_iter().chain(all_alike));
    found.retain(|change| allowed.permits(change));
    alone.or_else(in_group).into_iter().chain(found).collect()
}

/// The neighbour of a part's number, by which the slope of a calculation is measured.
pub fn next_up(allowed: &Allowed, id: Id) -> Option<Change> {
    let own = allowed.number(id)?;
    let unit = units(1, numbers::decimals(&own));
    let text = allowed.spell(id, &(&own + &unit)).or_else(|| allowed.spell(id, &(own - unit)))?;
    Some(Change::Value(id, text))
}

fn numbers_for(own: &BigDecimal, decimals: u32) -> Vec<BigDecimal> {
    let (unit, last_digit) = (units(1, decimals), units(1, numbers::decimals(own)));
    let large = units(123_456_789, 2).with_scale(decimals.min(2).into());
    let mut all = vec![units(0, 0), units(1, 0), -own, units(1_000_000, 0), units(-1, 0)];
    all.extend([units(1, decimals.min(3)), unit.clone(), units(5, 1), -unit]);
    // The last is beyond `xs:int`.
    all.extend([own + &last_digit, own - last_digit, large, units(3_000_000_000, 0)]);
    // Less than half a cent, and halves that a double holds as a little less.
    all.extend([4, 5, 1005, 1015, 2675].map(|count| units(count, 3)));
    all
}

fn is_date(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [b'0'..=b'9', _, _, _, b'-', b'0'..=b'9', _, b'-', b'0'..=b'9', _, ..]
    )
}

/// A value as people write it where nothing stops them.
fn as_people_write(own: &str) -> &'static [&'static str] {
    if is_date(own) {
        &["07.03.2031", "2031-03-07", "2031-03-07T16:05:09"]
    } else if own.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit()) {
        &["7,25", "45mm"]
    } else {
        &[]
    }
}

/// Other values of a part.
pub fn values(allowed: &Allowed, id: Id) -> Vec<Change> {
    let part = &allowed.outline.parts[id];
    let Some(own) = part.value.as_deref().filter(|_| allowed.outline.is_editable(id)) else {
        return Vec::new();
    };
    let (schema, number, mut texts) =
        (allowed.value_schema(id), allowed.number(id), IndexSet::new());
    match schema {
        Some(schema) => {
            let all = [""].iter().chain(as_people_write(own)).filter(|it| schema.allows(id, it));
            texts.extend(all.map(|text| text.to_string()));
        }
        None => {
            let shown = allowed.shown(id).into_iter().flat_map(Shown::texts);
            texts.extend(shown.map(|(text, _)| text.clone()));
        }
    }
    let numbers = match &number {
        Some(number) => numbers_for(number, allowed.known_decimals(id)),
        None => Vec::from_iter((!is_date(own)).then(|| units(0, 0))),
    };
    texts.extend(numbers.iter().filter_map(|number| allowed.spell(id, number)));
    if let Some(schema) = schema {
        let spelled = |text: String| match numbers::parse(&text) {
            Some(number) => allowed.spell(id, &number).unwrap_or(text),
            None => text,
        };
        let samples = schema.samples(id).into_iter().map(spelled);
        texts.extend(samples.filter(|text| schema.allows(id, text)).take(SAMPLES));
    }
    texts.shift_remove(own);
    let nil = Some(Change::Nil(id)).filter(|nil| {
        allowed.schema(id).is_some_and(|it| it.is_nillable(id)) && allowed.permits(nil)
    });
    nil.into_iter().chain(texts.into_iter().map(|text| Change::Value(id, text))).collect()
}
