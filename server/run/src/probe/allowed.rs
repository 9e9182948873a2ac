//! Which changes an input may have, and who says so: its schema, or else the other inputs.

use std::path::Path;
use std::sync::Arc;

use bigdecimal::BigDecimal;
use numpic_base::cancel::Cancel;
use numpic_model::document::Place;

use super::change::{Change, Changed};
use super::examples::{Examples, Shown};
use super::numbers::{self, needed_decimals};
use super::outline::{Id, Outline};
use super::xsd::Typing;

pub struct Allowed<'a> {
    pub outline: &'a Outline,
    /// Each schema that the input is valid against. The first gives the types.
    pub typings: &'a [Typing<'a>],
    pub examples: &'a Examples,
    /// Once it is set nothing is allowed, since validating a large input takes long.
    pub cancel: &'a Cancel,
}

pub enum Warrant {
    Schema(Place),
    Input(Arc<Path>),
}

impl<'a> Allowed<'a> {
    /// The schema, if it declares a part.
    pub fn schema(&self, id: Id) -> Option<&'a Typing<'a>> {
        self.typings.first().filter(|typing| typing.is_declared(id))
    }

    /// The schema, if it says which values a part may have.
    pub fn value_schema(&self, id: Id) -> Option<&'a Typing<'a>> {
        self.schema(id).filter(|typing| !typing.is_open(id))
    }

    pub fn shown(&self, id: Id) -> Option<&'a Shown> {
        self.examples.of(self.outline.parts[id].class)
    }

    pub fn is_valid(&self, changes: &[Change]) -> bool {
        let text = std::cell::LazyCell::new(|| Changed::new(self.outline, changes).text);
        !self.cancel.is_set() && self.typings.iter().all(|typing| typing.accepts(&text))
    }

    pub fn warrant(&self, change: &Change) -> Option<Warrant> {
        let (id, parts) = (change.subject(), &self.outline.parts);
        let is_value = matches!(change, Change::Value(..));
        let Some(schema) = (if is_value { self.value_schema(id) } else { self.schema(id) }) else {
            let input = match change {
                Change::Absent(..) => {
                    self.examples.lacking(parts[parts[id].parent?].class, parts[id].class)
                }
                Change::Repeated(..) => self.shown(id)?.repeated.as_ref(),
                Change::Value(_, text) => {
                    self.shown(id)?.texts().find(|(own, _)| *own == text).map(|(_, input)| input)
                }
                Change::Nil(_) => None,
            };
            return input.cloned().map(Warrant::Input);
        };
        let place = match change {
            Change::Absent(..) => schema.allowing_absence(id),
            Change::Repeated(..) => schema.allowing_repetition(id),
            Change::Value(..) | Change::Nil(_) => schema.declaration(id),
        };
        place.map(Warrant::Schema)
    }

    /// For a change that is no new value.
    pub fn permits(&self, change: &Change) -> bool {
        (self.schema(change.subject()).is_some() || self.warrant(change).is_some())
            && self.is_valid(std::slice::from_ref(change))
    }

    /// The number that a part holds.
    pub fn number(&self, id: Id) -> Option<BigDecimal> {
        numbers::parse(self.outline.parts[id].value.as_deref()?)
    }

    /// Whether a number is near the sizes that the inputs show for a part. Without a schema,
    /// nothing else tells a tax rate from a turnover.
    fn has_shown_size(&self, id: Id, number: &BigDecimal) -> bool {
        const GROWTH: i64 = 10;
        const ALWAYS: i64 = 100;
        let largest = self.shown(id).map(|shown| &shown.largest * numbers::units(GROWTH, 0));
        number.abs() <= largest.unwrap_or_default().max(numbers::units(ALWAYS, 0))
    }

    /// A number as a part may hold it, written like the one that it has where that is allowed.
    pub fn spell(&self, id: Id, number: &BigDecimal) -> Option<String> {
        let own = self.number(id).map(|own| numbers::decimals(&own));
        let Some(schema) = self.value_schema(id) else {
            // Digits with a zero before them are a code.
            let text = self.outline.parts[id].value.as_deref()?;
            let is_code = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
            let own = own.filter(|&own| needed_decimals(number) <= own && !is_code)?;
            return self.has_shown_size(id, number).then(|| numbers::write(number, own));
        };
        let spellings = [own.unwrap_or(0), 0].map(|decimals| numbers::write(number, decimals));
        spellings.into_iter().find(|text| schema.allows(id, text))
    }

    /// The most decimals of a part, if its schema sets a limit.
    pub fn most_decimals(&self, id: Id) -> Option<u32> {
        const BEYOND: u32 = 13;
        self.value_schema(id)?;
        let own = self.number(id).unwrap_or_default().with_scale(0);
        let takes = |&decimals: &u32| {
            let unit = numbers::units(1, decimals);
            [&own + &unit, &own - &unit, unit].iter().any(|it| self.spell(id, it).is_some())
        };
        Some((1..=BEYOND).rev().find(takes).unwrap_or(0)).filter(|&most| most < BEYOND)
    }

    /// A plain `xs:decimal` takes any number of decimals, which says nothing of the amounts in it.
    pub fn has_usual_decimals(&self, id: Id, number: &BigDecimal) -> bool {
        needed_decimals(number) <= self.known_decimals(id)
    }

    /// The decimals that a part is known to take: as many as its schema names, or an input shows.
    pub fn known_decimals(&self, id: Id) -> u32 {
        let shown = || match self.value_schema(id) {
            Some(_) => self.shown(id).map(|shown| shown.decimals),
            None => self.number(id).map(|own| numbers::decimals(&own)),
        };
        self.most_decimals(id).or_else(shown).unwrap_or(0)
    }
}
