//! What a witness has to satisfy: its XSD, and the Schematron schemas.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use numpic_base::cancel::Cancel;
use numpic_base::value::{Rounding, decimal};
use numpic_model::document::NodeRef;
use numpic_model::project::Location;

use super::allowed::Allowed;
use super::change::{Change, Changed};
use super::outline::Outline;
use super::{numbers, trial};
use crate::{Program, Wants};

/// Assertions, by their places and their ids.
type Fired = BTreeSet<(Location, Option<String>)>;

pub struct Guards<'g> {
    schemas: &'g [&'g Program],
    outline: &'g Outline,
    cancel: &'g Cancel,
    usual: OnceLock<Fired>,
}

impl<'g> Guards<'g> {
    pub fn new(schemas: &'g [&'g Program], outline: &'g Outline, cancel: &'g Cancel) -> Self {
        Guards { schemas, outline, cancel, usual: OnceLock::new() }
    }

    /// The assertions that fire.
    fn objections(&self, input: &NodeRef) -> Fired {
        let wants = Wants { cancel: self.cancel.clone(), ..Wants::default() };
        let run = |schema: &&Program| schema.run(Some(input), schema.processors()[0], &wants);
        let verdicts = self.schemas.iter().map(run).flat_map(|report| report.verdicts);
        verdicts.filter(|verdict| verdict.fires).map(|it| (it.location, it.id)).collect()
    }

    /// The objections to the unchanged input. They are found once.
    pub fn usual(&self) -> &Fired {
        self.usual.get_or_init(|| self.objections(&self.outline.tree))
    }

    /// Those that the unchanged input does not have.
    fn new_objections(&self, changes: &[Change]) -> Fired {
        let input = trial::tree(self.outline, &Changed::new(self.outline, changes));
        input.map_or(BTreeSet::new(), |input| &self.objections(&input) - self.usual())
    }

    /// Whether an assertion fires that the neighbours of the new values, with the usual decimals,
    /// leave alone. It then limits the decimals where the XSD does not.
    fn refuses_decimals(&self, changes: &[Change], allowed: &Allowed) -> bool {
        let rounded = |mode| {
            let round = |change: &Change| {
                let (id, text) = change.value()?;
                let number =
                    numbers::parse(text).filter(|it| !allowed.has_usual_decimals(id, it))?;
                let rounded = decimal::round(&number, allowed.known_decimals(id).into(), mode);
                Some(change.with_value(allowed.spell(id, &rounded.ok()?)?))
            };
            Vec::from_iter(changes.iter().map(|change| round(change).unwrap_or(change.clone())))
        };
        let [below, above] = [Rounding::Floor, Rounding::Ceiling].map(rounded);
        let mut own = if below == changes { BTreeSet::new() } else { self.new_objections(changes) };
        for neighbour in [below, above] {
            if !own.is_empty() {
                own = &own - &self.new_objections(&neighbour);
            }
        }
        !own.is_empty()
    }

    /// Whether a document is valid against the XSD, and what is left out or repeated makes no new
    /// assertion fire. A new value may: that a total no longer adds up says nothing against it.
    pub fn admit(&self, changes: &[Change], allowed: &Allowed) -> bool {
        if !allowed.is_valid(changes) {
            return false;
        } else if self.schemas.is_empty() {
            return true;
        }
        let structural = Vec::from_iter(changes.iter().filter(|it| it.is_structural()).cloned());
        let has_good_structure = structural.is_empty()
            || self.new_objections(&structural).is_empty()
            || (structural.len() < changes.len() && self.new_objections(changes).is_empty());
        // A run that is cancelled may have missed an objection.
        has_good_structure && !self.refuses_decimals(changes, allowed) && !self.cancel.is_set()
    }
}
