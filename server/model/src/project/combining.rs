//! What each processor makes of several declarations of one decimal format.

use numpic_base::picture::Property;
use numpic_base::text::quoted;
use numpic_base::value::{Code, Combining, Processor};

use super::formats::Ranked;
use super::{Formats, ResolvedFormat, Statically, paths};

pub(super) struct Declarations<'d, 'a> {
    /// In the order of their ranks.
    pub all: &'d [Ranked<'a>],
    pub is_named: bool,
    /// The address of the entry's own file.
    pub root: Option<usize>,
    pub hole: Option<u32>,
    pub statically: Statically<'d>,
}

impl Declarations<'_, '_> {
    fn alone(&self, one: &Ranked) -> ResolvedFormat {
        Formats::default().resolve(&[*one], None, self.statically)
    }

    /// Reports the first declaration that has other values than the one that counts.
    fn refuse_other(&self, first: &Ranked, processor: Processor, formats: &mut Formats) -> bool {
        let own = self.alone(first);
        let difference = |other: &Ranked| {
            let theirs = Some(self.alone(other)).filter(|_| other.certain && first.certain)?;
            let is_known = |it: &Property| !own.open.contains(it) && !theirs.open.contains(it);
            let values = |it| [&theirs, &own].map(|one| quoted(one.format.rendition(it)));
            let property =
                Property::all().filter(is_known).find(|&it| values(it)[0] != values(it)[1])?;
            let ([here, there], file) =
                (values(property), paths::file_name(&first.part_ref.file.path));
            let message = format!(
                "{} is {here} here, and {there} in a declaration in {file}; {} does not merge them",
                property.name(),
                processor.title()
            );
            let related = Some(first.part_ref.location(first.declaration.name_place()));
            Some(other.fault([Code::XTSE1290; 2], other.declaration.name_place(), message, related))
        };
        // A conflict at one precedence is reported as on any processor.
        let mut usual = Formats::default();
        usual.resolve(self.all, None, self.statically);
        let conflict = usual.faults.into_iter().find(|fault| fault.code == Code::XTSE1290);
        let Some(mut fault) = conflict.or_else(|| self.all.iter().find_map(difference)) else {
            return false;
        };
        fault.is_refused = processor.model().combining == Combining::Identical;
        formats.faults.push(fault);
        true
    }

    fn combined(&self, processor: Processor, formats: &mut Formats) -> ResolvedFormat {
        let resolve = |formats: &mut Formats, some: &[Ranked]| {
            formats.resolve(some, self.hole, self.statically)
        };
        let Some(weakest) = self.all.last() else { return resolve(formats, &[]) };
        let first_read = self.all.iter().find(|one| one.rank == weakest.rank).unwrap_or(weakest);
        match processor.model().combining {
            Combining::ByPrecedence => resolve(formats, self.all),
            Combining::FirstNamed if !self.is_named => {
                resolve(formats, &self.all[..self.all.partition_point(|one| one.rank == 0)])
            }
            combining @ (Combining::Identical | Combining::FirstNamed) => {
                let mut resolved = resolve(formats, &[*first_read]);
                let is_refused =
                    self.all.len() > 1 && self.refuse_other(first_read, processor, formats);
                resolved.invalid |= is_refused && combining == Combining::Identical;
                resolved
            }
            Combining::LastRead => {
                let is_taken_in = |one: &&Ranked| Some(one.part_ref.file.address()) != self.root;
                let others = Vec::from_iter(self.all.iter().filter(is_taken_in));
                let last = others.last().copied().unwrap_or(weakest);
                let mut resolved = resolve(formats, &[*last]);
                // The order in which it reads several modules is not kept.
                let is_rival = |one: &&Ranked| {
                    !one.part_ref.file.is(last.part_ref.file)
                        && self.alone(one).format != resolved.format
                };
                if others.iter().any(is_rival) {
                    resolved.open = Property::all().collect();
                }
                resolved
            }
        }
    }

    /// With no processor known, the specification counts. Faults are added to `formats`.
    pub fn on(&self, processor: Option<Processor>, formats: &mut Formats) -> ResolvedFormat {
        let mut resolved = self.combined(processor.unwrap_or(Processor::W3c), formats);
        let may_differ = self.all.len() > 1 || self.all.iter().any(|one| one.rank > 0);
        if processor.is_none() && may_differ {
            let differs = |&other: &Processor| {
                let theirs = self.combined(other, &mut Formats::default());
                theirs.format != resolved.format || theirs.invalid != resolved.invalid
            };
            resolved.differs_on = Processor::ALL.into_iter().filter(differs).collect();
        }
        resolved
    }
}
