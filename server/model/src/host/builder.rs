//! Puts a [`Module`] together, part by part.

use std::sync::Arc;

use numpic_base::text::Span;

use super::reusable::{ReusableParts, Untouched};
use super::{
    BindingId, GuardKind, Header, Host, ItemId, Module, Part, RoutineKind, Slot, Substance, Target,
    Unit,
};

pub(super) struct Builder<'k> {
    pub module: Module,
    /// The part that is being read. Until it is closed, its spans are bytes of the file.
    pub part: Part,
    kept: &'k ReusableParts<'k>,
    /// How many of those have been taken over.
    pub taken: usize,
}

impl<'k> Builder<'k> {
    pub fn new(host: Host, kept: &'k ReusableParts) -> Builder<'k> {
        Builder {
            module: Module { host, ..Module::default() },
            part: Part::default(),
            kept,
            taken: 0,
        }
    }

    pub fn start_unit(&mut self, host: Host, start: usize) {
        self.end_unit();
        let (header, first) = (Header { host, ..Header::default() }, self.module.slots.len());
        self.module.units.push(Unit { header, start, slots: first..first, ..Unit::default() });
    }

    fn end_unit(&mut self) {
        match self.module.units.last() {
            Some(unit) if unit.slots.is_empty() => self.close(0, None),
            Some(_) => self.close_loose(),
            None => {}
        }
    }

    /// The unit that is being read.
    pub fn unit(&mut self) -> &mut Unit {
        if self.module.units.is_empty() {
            self.start_unit(self.module.host, 0);
        }
        let last = self.module.units.len() - 1;
        &mut self.module.units[last]
    }

    /// Makes a part of what has been read outside any declaration.
    pub fn close_loose(&mut self) {
        if !self.part.is_empty() {
            self.close(0, None);
        }
    }

    /// Ends the part. All its spans are at or after `origin`.
    pub fn close(&mut self, origin: usize, extent: Option<Span>) {
        let mut part = self.part.take();
        part.relocate(|span| *span = span.relative_to(origin));
        self.add(Slot { part: Arc::new(part), unit: 0, origin: origin as u32, extent });
    }

    /// Takes over the part that an earlier version of the file had for some text, if there is one.
    pub fn keep(&mut self, extent: Span) -> bool {
        let Some(&Untouched { part, run: None, .. }) = self.kept.get(extent) else { return false };
        self.add(Slot { part: part.clone(), unit: 0, origin: extent.start, extent: Some(extent) });
        self.taken += 1;
        true
    }

    /// The same for an instruction, in the scope of a variable.
    pub fn keep_run(&mut self, extent: Span, scope: Option<BindingId>) {
        if let Some(&Untouched { part, run: Some(run), .. }) = self.kept.get(extent) {
            self.part.copy_run(part, run, extent.start(), scope);
            self.taken += 1;
        }
    }

    fn add(&mut self, slot: Slot) {
        let (part, at) = (&slot.part, self.module.slots.len() as u32);
        let id = |index: usize| ItemId { slot: at, index: index as u32 };
        let unit = self.unit();
        unit.slots.end += 1;
        let globals = part.bindings.iter().enumerate().filter(|(_, binding)| binding.is_global);
        unit.globals.extend(globals.map(|(index, binding)| (binding.name, id(index))));
        for (index, routine) in part.routines.iter().enumerate() {
            let is_function = routine.kind == RoutineKind::Function;
            let list = if is_function { &mut unit.functions } else { &mut unit.templates };
            list.push((routine.name, id(index)));
        }
        unit.declared_namespaces.extend(part.declared_namespaces.iter().cloned());
        unit.imports.extend((0..part.imports.len()).map(id));
        unit.formats.extend((0..part.formats.len()).map(id));
        unit.formatting_sites.extend(part.formatting_sites.iter().map(|&site| id(site as usize)));
        let mut targets = part.transfers.iter().map(|transfer| &transfer.target);
        unit.applies_imports |=
            targets.any(|one| matches!(one, Target::Imports | Target::NextMatch));
        unit.has_try |= part.guards.iter().any(|guard| matches!(guard.kind, GuardKind::Try(_)));
        self.module.incomplete |= part.incomplete;
        self.module.has_static_variables |= part.has_static_variables;
        self.module.slots.push(Slot { unit: self.module.units.len() as u32 - 1, ..slot });
    }

    pub fn finish(mut self) -> Module {
        self.unit();
        self.end_unit();
        Module { host: self.module.units[0].header.host, ..self.module }
    }
}

impl Module {
    /// The module of a file of which nothing is read.
    pub fn unread(host: Host, substance: Substance) -> Module {
        Module { substance, ..Builder::new(host, &ReusableParts::default()).finish() }
    }
}
