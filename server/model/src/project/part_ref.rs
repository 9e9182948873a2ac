//! A part in its file.

use std::ops::Deref;

use numpic_base::mapping::Decoder;
use numpic_base::syntax::{Dialect, Source};
use numpic_base::text::Span;

use super::{File, Location};
use crate::host::{
    Binding, Escape, Focus, FormatDeclaration, Host, Import, ItemId, Part, QName, Role, Site, Slot,
    Statics, Unit,
};

/// A declaration and the file that holds it. The ids and the spans in a declaration count from it.
#[derive(Clone, Copy, Debug)]
pub struct PartRef<'a> {
    pub file: &'a File,
    pub slot: &'a Slot,
}

impl Deref for PartRef<'_> {
    type Target = Slot;

    fn deref(&self) -> &Slot {
        self.slot
    }
}

impl<'a> PartRef<'a> {
    pub fn part(self) -> &'a Part {
        &self.slot.part
    }

    pub fn unit(self) -> &'a Unit {
        &self.file.module.units[self.slot.unit as usize]
    }

    /// Tells the unit from all others.
    pub fn unit_key(self) -> usize {
        std::ptr::from_ref(self.unit()) as usize
    }

    pub fn host(self) -> Host {
        self.unit().header.host
    }

    /// What holds at the top of the unit.
    pub fn statics(self) -> &'a Statics {
        &self.unit().header.statics
    }

    /// A site at the top of the unit, for an expression that is not in the file.
    pub fn site_of(self, text: &str) -> Site {
        let statics = self.unit().header.statics.clone();
        let dialect = if self.host() == Host::XQuery { Dialect::XQuery } else { statics.dialect() };
        let top = Site {
            source: Source::intern(dialect, text),
            root: None,
            mapping: Decoder::default().finish(0).1,
            escape: Escape::Fixed,
            role: Role::Expression,
            statics,
            scope: None,
            guard: None,
            focus: Focus::Unknown,
        };
        top.with_text(text)
    }

    /// Where a span of the part is.
    pub fn location(self, span: Span) -> Location {
        self.file.location(self.place(span))
    }

    /// The items of one of the unit's lists.
    fn items<T: 'a>(
        self,
        ids: &'a [ItemId],
        list: fn(&Part) -> &[T],
    ) -> impl Iterator<Item = (PartRef<'a>, &'a T)> + use<'a, T> {
        ids.iter().map(move |&id| self.file.item(id, list))
    }

    /// Those of the whole unit, as with the next three.
    pub fn formats(self) -> impl Iterator<Item = (PartRef<'a>, &'a FormatDeclaration)> {
        self.items(&self.unit().formats, |part| &part.formats)
    }

    pub fn imports(self) -> impl Iterator<Item = (PartRef<'a>, &'a Import)> {
        self.items(&self.unit().imports, |part| &part.imports)
    }

    pub fn formatting_sites(self) -> impl Iterator<Item = (PartRef<'a>, &'a Site)> {
        self.items(&self.unit().formatting_sites, |part| &part.sites)
    }

    pub fn globals(self, name: QName) -> impl Iterator<Item = (PartRef<'a>, &'a Binding)> {
        let named = self.unit().globals.iter().filter(move |(known, _)| *known == name);
        named.map(move |(_, id)| self.file.item(*id, |part| &part.bindings))
    }
}

impl File {
    pub fn item<T>(&self, id: ItemId, list: fn(&Part) -> &[T]) -> (PartRef<'_>, &T) {
        let slot = &self.module.slots[id.slot as usize];
        (PartRef { file: self, slot }, &list(&slot.part)[id.index as usize])
    }

    /// The first part of a unit, which stands for all of it.
    pub fn top_of(&self, unit: u32) -> PartRef<'_> {
        PartRef {
            file: self,
            slot: &self.module.slots[self.module.units[unit as usize].slots.start],
        }
    }

    pub fn tops(&self) -> impl Iterator<Item = PartRef<'_>> {
        (0..self.module.units.len()).map(|unit| self.top_of(unit as u32))
    }

    /// The top of the unit at an offset.
    pub fn top_at(&self, offset: usize) -> PartRef<'_> {
        let later = self.module.units.partition_point(|unit| unit.start <= offset);
        self.top_of(later.saturating_sub(1) as u32)
    }

    pub fn part_refs(&self) -> impl Iterator<Item = PartRef<'_>> {
        self.module.slots.iter().map(|slot| PartRef { file: self, slot })
    }

    /// One list of every part.
    pub fn all<'a, T: 'a>(
        &'a self,
        list: fn(&Part) -> &[T],
    ) -> impl Iterator<Item = (PartRef<'a>, &'a T)> {
        self.part_refs().flat_map(move |part_ref| {
            list(part_ref.part()).iter().map(move |item| (part_ref, item))
        })
    }

    pub fn sites(&self) -> impl Iterator<Item = (PartRef<'_>, &Site)> {
        self.all(|part| &part.sites)
    }

    pub fn formats(&self) -> impl Iterator<Item = (PartRef<'_>, &FormatDeclaration)> {
        self.tops().flat_map(PartRef::formats)
    }

    pub fn imports(&self) -> impl Iterator<Item = (PartRef<'_>, &Import)> {
        self.tops().flat_map(PartRef::imports)
    }

    /// The sites whose text may call a function that takes a picture.
    pub fn formatting_sites(&self) -> impl Iterator<Item = (PartRef<'_>, &Site)> {
        self.tops().flat_map(PartRef::formatting_sites)
    }
}
