//! The line of a schema that lets a part be left out or repeated.

use indexmap::IndexSet;
use numpic_model::document::Place;
use xsd_schema::arenas::ComplexTypeDefData;
use xsd_schema::parser::frames::{
    AttributeUseResult, ComplexContentResult, DerivationMethod, ParticleResult, ParticleTerm,
    QNameRef,
};
use xsd_schema::{NameId, TypeKey};

use super::Typing;
use crate::probe::outline::Id;

/// Groups inside one another, and types derived from one another. The crate allows no more.
const DEPTH: usize = 128;
/// The particles that are looked at for one part. Groups may name one another many times over.
const PARTICLES: usize = 100_000;

impl<'g> Typing<'g> {
    /// The type of the parent of a part, and those that it is derived from.
    fn outer_types(&self, id: Id) -> impl Iterator<Item = &'g ComplexTypeDefData> {
        let types = &self.grammar.set().arenas.complex_types;
        let complex = move |key: Option<TypeKey>| match key? {
            TypeKey::Complex(key) => types.get(key),
            TypeKey::Simple(_) => None,
        };
        let own = complex(self.outline.parts[id].parent.and_then(|parent| self.typed[parent].kind));
        std::iter::successors(own, move |inner| complex(inner.resolved_base_type)).take(DEPTH)
    }

    fn is_named(&self, id: Id, name: Option<NameId>, reference: &Option<QNameRef>) -> bool {
        let set = self.grammar.set();
        let Some(name) = name.or(reference.as_ref().map(|it| it.local_name)) else { return false };
        let declared = self.typed[id].element.and_then(|key| set.arenas.elements.get(key));
        let mut heads = declared.into_iter().flat_map(|it| &it.substitution_group);
        set.name_table.resolve(name) == self.outline.parts[id].local()
            || heads.any(|head| head.local_name == name)
    }

    /// Adds the particle of an element and those around it, innermost first.
    fn find(
        &self,
        id: Id,
        particle: &'g ParticleResult,
        (depth, left): (usize, &mut usize),
        chain: &mut Vec<&'g ParticleResult>,
    ) -> bool {
        let set = self.grammar.set();
        *left = left.saturating_sub(1);
        let is_found = match &particle.term {
            ParticleTerm::Element(element) => self.is_named(id, element.name, &element.ref_name),
            ParticleTerm::Group(group) if depth < DEPTH && *left > 0 => {
                let key = group
                    .ref_name
                    .as_ref()
                    .and_then(|it| set.lookup_model_group(it.namespace, it.local_name));
                let named = key.and_then(|key| set.arenas.model_groups.get(key));
                let inner = named.map_or(&group.particles, |named| &named.particles);
                inner.iter().any(|inner| self.find(id, inner, (depth + 1, left), chain))
            }
            _ => false,
        };
        chain.extend(is_found.then_some(particle));
        is_found
    }

    fn particles(&self, id: Id) -> Vec<&'g ParticleResult> {
        let (mut chain, mut left) = (Vec::new(), PARTICLES);
        for outer in self.outer_types(id) {
            if let ComplexContentResult::Complex(content) = &outer.content
                && let Some(particle) = &content.particle
                && self.find(id, particle, (0, &mut left), &mut chain)
            {
                break;
            } else if outer.derivation_method != Some(DerivationMethod::Extension) {
                break;
            }
        }
        chain
    }

    /// Where its element is given an attribute, which may be declared elsewhere.
    pub(super) fn attribute_use(&self, id: Id) -> Option<Place> {
        let (mut lists, mut groups) = (Vec::<&[AttributeUseResult]>::new(), IndexSet::new());
        for outer in self.outer_types(id) {
            lists.push(&outer.attributes);
            match &outer.content {
                ComplexContentResult::Simple(content) => lists.push(&content.attributes),
                ComplexContentResult::Complex(content) => lists.push(&content.attributes),
                ComplexContentResult::Empty => {}
            }
            groups.extend(outer.resolved_attribute_groups.iter().copied());
        }
        for index in 0.. {
            let Some(&key) = groups.get_index(index) else { break };
            let group = self.grammar.set().arenas.attribute_groups.get(key)?;
            lists.push(&group.attributes);
            groups.extend(group.resolved_attribute_groups.iter().copied());
        }
        let mut all = lists.into_iter().flatten().map(|it| &it.attribute);
        self.grammar.place(all.find(|it| self.is_named(id, it.name, &it.ref_name))?.source.as_ref())
    }

    fn allowing(&self, id: Id, allows: impl Fn(&ParticleResult) -> bool) -> Option<Place> {
        let own = if self.outline.parts[id].is_attribute {
            self.attribute_use(id)
        } else {
            let chain = self.particles(id);
            let particle = chain.iter().find(|it| allows(it)).or(chain.first());
            self.grammar.place(particle.and_then(|it| it.source.as_ref()))
        };
        own.or_else(|| self.declaration(id))
    }

    pub fn allowing_absence(&self, id: Id) -> Option<Place> {
        self.allowing(id, |particle| particle.min_occurs == 0)
    }

    pub fn allowing_repetition(&self, id: Id) -> Option<Place> {
        self.allowing(id, |particle| particle.max_occurs != Some(1))
    }

    /// The other elements of the innermost optional group that an element is in.
    pub fn companions(&self, id: Id) -> Vec<Id> {
        let (parts, chain) = (&self.outline.parts, self.particles(id));
        let (Some(group), Some(parent), false) = (
            chain.iter().skip(1).find(|it| it.min_occurs == 0),
            parts[id].parent,
            parts[id].is_attribute,
        ) else {
            return Vec::new();
        };
        let mut left = PARTICLES;
        let is_in_group = |&other: &Id| {
            other != id
                && !parts[other].is_attribute
                && self.find(other, group, (0, &mut left), &mut Vec::new())
        };
        self.outline.children(parent).filter(is_in_group).collect()
    }
}
