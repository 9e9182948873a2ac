//! The values that a type itself suggests: its bounds, its enumeration, its patterns, its members.

use bigdecimal::BigDecimal;
use numpic_base::value::decimal;
use xsd_schema::parser::frames::ComplexContentResult;
use xsd_schema::types::facets::FacetSet;
use xsd_schema::{TypeKey, XmlTypeCode};

use super::{Typing, patterns};
use crate::probe::outline::Id;

/// The types that are looked at for one part, and the values that are taken from one enumeration.
const TYPES: usize = 64;
const ENUMERATED: usize = 12;

fn of_builtin(code: XmlTypeCode) -> &'static [&'static str] {
    match code {
        XmlTypeCode::Boolean => &["true"],
        XmlTypeCode::Date => &["2031-03-07"],
        XmlTypeCode::DateTime => &["2031-03-07T16:05:09"],
        XmlTypeCode::Time => &["16:05:09"],
        XmlTypeCode::GYear => &["2031"],
        XmlTypeCode::GYearMonth => &["2031-03"],
        XmlTypeCode::Duration => &["P1D"],
        XmlTypeCode::Decimal | XmlTypeCode::Double | XmlTypeCode::Float => &["1"],
        XmlTypeCode::Int => &["2147483647"],
        XmlTypeCode::Short => &["32767"],
        XmlTypeCode::Byte => &["127"],
        XmlTypeCode::UnsignedShort => &["65535"],
        XmlTypeCode::UnsignedByte => &["255"],
        _ => &[],
    }
}

/// Of a long list of codes, a few of each kind: those that are no numbers, and those that are.
fn enumerated(facets: &FacetSet) -> Vec<String> {
    let mut all = Vec::from_iter(facets.enumeration.iter().flat_map(|it| &it.values).cloned());
    all.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    let is_number = |text: &String| matches!(decimal::parse(text), Ok(Some(_)));
    let (numbers, words): (Vec<_>, Vec<_>) = all.into_iter().partition(is_number);
    words.into_iter().take(ENUMERATED).chain(numbers.into_iter().take(ENUMERATED)).collect()
}

fn edges(facets: &FacetSet) -> Vec<String> {
    const MOST_DIGITS: u32 = 40;
    let inclusive = [
        facets.min_inclusive.as_ref().map(|it| it.value.clone()),
        facets.max_inclusive.as_ref().map(|it| it.value.clone()),
    ];
    let mut found = Vec::from_iter(inclusive.into_iter().flatten());
    let places = facets.fraction_digits.as_ref().map_or(2, |it| it.value.min(MOST_DIGITS));
    let exclusive = [
        facets.min_exclusive.as_ref().map(|it| (&it.value, 1)),
        facets.max_exclusive.as_ref().map(|it| (&it.value, -1)),
    ];
    for (bound, way) in exclusive.into_iter().flatten() {
        if let Ok(Some(bound)) = decimal::parse(bound.trim()) {
            let inside = |places: u32| &bound + BigDecimal::new(way.into(), places.into());
            found.extend([places, 0].map(|places| decimal::to_string(&inside(places))));
        }
    }
    if let Some(total) = facets.total_digits.as_ref().map(|it| it.value.min(MOST_DIGITS)) {
        let nines = BigDecimal::from(decimal::power_of_ten(total.into()) - 1);
        found.push(decimal::to_string(&decimal::shifted(&nines, -i64::from(places.min(total)))));
    }
    found
}

impl Typing<'_> {
    /// They come from the base types too, so not all of them are allowed.
    pub fn samples(&self, id: Id) -> Vec<String> {
        let set = self.grammar.set();
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(self.typed[id].kind));
        for index in 0..TYPES {
            let facets = match pending.get(index).copied() {
                Some(TypeKey::Simple(key)) => {
                    let Some(simple) = set.arenas.simple_types.get(key) else { continue };
                    if let Some(code) = set.get_type_code(key) {
                        found.extend(of_builtin(code).iter().map(|it| it.to_string()));
                        continue;
                    }
                    pending.extend(
                        simple.resolved_base_type.iter().chain(&simple.resolved_member_types),
                    );
                    if let Some(item) = simple.resolved_item_type {
                        found.push("1 2".into());
                        pending.push(item);
                    }
                    &simple.facets
                }
                Some(TypeKey::Complex(key)) => {
                    let Some(complex) = set.arenas.complex_types.get(key) else { continue };
                    let ComplexContentResult::Simple(content) = &complex.content else { continue };
                    pending.extend(
                        complex.resolved_simple_content_type.or(complex.resolved_base_type),
                    );
                    &content.facets
                }
                None => break,
            };
            found.extend(enumerated(facets).into_iter().chain(edges(facets)));
            found.extend(
                facets.patterns.iter().flatten().flat_map(|it| patterns::samples(&it.value)),
            );
        }
        found
    }
}
