//! Merges the declarations of decimal formats by import precedence.

use std::collections::BTreeMap;

use numpic_base::picture::{DecimalFormat, Property};
use numpic_base::text::{Span, quoted};
use numpic_base::value::{Code, Processor};

use super::combining::Declarations;
use super::{Location, PartRef, paths};
use crate::host::{Content, FormatDeclaration, FormatName, GuardId, Host, QName, Setting};

#[derive(Debug, Default)]
pub struct Formats {
    /// The unnamed format is under `None`.
    formats: BTreeMap<Option<QName>, ResolvedFormat>,
    /// Whether formats may be declared where they can't be seen.
    open: bool,
    pub faults: Vec<FormatFault>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ResolvedFormat {
    /// With defaults for the open properties.
    pub format: DecimalFormat,
    /// The properties whose values can't be known.
    pub open: Vec<Property>,
    pub invalid: bool,
    /// Its declarations, strongest first: the name where there is one, or else all of it.
    pub declarations: Vec<Location>,
    /// With no processor known: those that make another format of the declarations.
    pub differs_on: Vec<Processor>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FormatLookup<'a> {
    Found(&'a ResolvedFormat),
    Missing,
    Unknown,
}

#[derive(Clone, Debug)]
pub struct FormatFault {
    pub code: Code,
    pub location: Location,
    pub message: String,
    pub related: Option<Location>,
    /// An attribute whose addition mends it.
    pub remedy: Option<(Property, char)>,
    /// Whether a processor of 1.0 is known to stop at it.
    pub is_refused: bool,
}

/// Evaluates `use-when` and shadow attributes with the static variables of one entry.
#[derive(Clone, Copy)]
pub struct Statically<'a> {
    pub included: &'a dyn Fn(PartRef, Option<GuardId>) -> Option<bool>,
    pub text: &'a dyn Fn(PartRef, &Content) -> Option<String>,
}

/// A declaration in its place. A lower rank is a higher precedence.
#[derive(Clone, Copy)]
pub(super) struct Ranked<'a> {
    pub part_ref: PartRef<'a>,
    pub declaration: &'a FormatDeclaration,
    pub rank: u32,
    /// Whether it is known to be in force, and to have this name.
    pub certain: bool,
}

impl Ranked<'_> {
    pub fn fault(
        &self,
        codes: [Code; 2],
        span: Span,
        message: String,
        related: Option<Location>,
    ) -> FormatFault {
        let code = codes[usize::from(self.part_ref.host() == Host::XQuery)];
        FormatFault {
            code,
            location: self.part_ref.location(span),
            message,
            related,
            remedy: None,
            is_refused: false,
        }
    }
}

impl Formats {
    /// `members` are in the order of their ranks. `hole` is the lowest rank of a module that could
    /// not be read.
    pub fn merge<'a>(
        members: impl Iterator<Item = (PartRef<'a>, u32)>,
        hole: Option<u32>,
        statically: Statically,
        processor: Option<Processor>,
    ) -> Formats {
        let mut by_name: BTreeMap<Option<QName>, Vec<Ranked>> =
            BTreeMap::from([(None, Vec::new())]);
        let (mut hole, mut root) = (hole, None);
        for (top, rank) in members {
            root.get_or_insert(top.file.address());
            for (part_ref, declaration) in top.formats() {
                let included = (statically.included)(part_ref, declaration.guard);
                let name = match &declaration.name {
                    _ if included == Some(false) => continue,
                    FormatName::Named(name) => Some(*name),
                    FormatName::Default if !declaration.damaged => None,
                    _ => {
                        hole = Some(hole.map_or(rank, |hole| hole.min(rank)));
                        continue;
                    }
                };
                by_name.entry(name).or_default().push(Ranked {
                    part_ref,
                    declaration,
                    rank,
                    certain: included.is_some(),
                });
            }
        }
        let mut formats = Formats { open: hole.is_some(), ..Formats::default() };
        for (name, declarations) in by_name {
            let (all, is_named) = (&declarations[..], name.is_some());
            let declarations = Declarations { all, is_named, root, hole, statically };
            let resolved = declarations.on(processor, &mut formats);
            formats.formats.insert(name, resolved);
        }
        formats
    }

    pub(super) fn resolve(
        &mut self,
        declarations: &[Ranked],
        hole: Option<u32>,
        statically: Statically,
    ) -> ResolvedFormat {
        let faults_before = self.faults.len();
        let place = |ranked: &Ranked| ranked.part_ref.location(ranked.declaration.name_place());
        let mut resolved = ResolvedFormat {
            declarations: declarations.iter().map(place).collect(),
            ..ResolvedFormat::default()
        };
        if let [first, again, ..] = declarations
            && again.part_ref.host() == Host::XQuery
        {
            self.faults.push(again.fault(
                [Code::XQST0111; 2],
                again.declaration.name_place(),
                "this decimal format is declared twice".into(),
                Some(place(first)),
            ));
        }
        let mut winners = Vec::new();
        for property in Property::all() {
            let settings = declarations.iter().flat_map(|ranked| {
                ranked
                    .declaration
                    .settings
                    .iter()
                    .filter(move |setting| setting.property == property)
                    .map(move |setting| (ranked, setting))
            });
            let settings: Vec<(&Ranked, &Setting)> = settings.collect();
            let winner = self.settle(&settings, &mut resolved.format, statically);
            let rank = winner.map_or(u32::MAX, |(ranked, _)| ranked.rank);
            let unsure = |ranked: &Ranked| ranked.declaration.damaged && ranked.rank < rank;
            if hole.is_some_and(|hole| hole < rank)
                || (winner.is_none() && !settings.is_empty())
                || declarations.iter().any(unsure)
            {
                resolved.open.push(property);
            }
            winners.extend(winner);
        }
        if self.faults.len() == faults_before {
            self.check_clash(&resolved, &winners);
        }
        resolved.invalid = self.faults.len() > faults_before;
        resolved
    }

    /// Checks the values of one property, and sets the strongest. It returns that one if it is
    /// certain.
    fn settle<'a>(
        &mut self,
        settings: &[(&'a Ranked<'a>, &'a Setting)],
        format: &mut DecimalFormat,
        statically: Statically,
    ) -> Option<(&'a Ranked<'a>, &'a Setting)> {
        let mut winner: Option<(&Ranked, &Setting, String)> = None;
        for &(ranked, setting) in settings.iter().filter(|(ranked, _)| ranked.certain) {
            let Some(value) = (statically.text)(ranked.part_ref, &setting.value) else {
                continue;
            };
            let (property, host) = (setting.property, ranked.part_ref.host());
            let language = ranked.part_ref.file.settings.language(host, ranked.declaration.level);
            let mut changed = format.clone();
            if let Err(message) = changed.set(property, &value, language.allows_v4()) {
                let code = if property == Property::ZeroDigit && value.chars().count() == 1 {
                    Code::XTSE1295
                } else {
                    Code::XTSE0020
                };
                self.faults.push(ranked.fault(
                    [code, Code::XQST0097],
                    setting.value_span,
                    message,
                    None,
                ));
                changed = value
                    .chars()
                    .next()
                    .map_or(format.clone(), |first| changed.with(property, first));
            }
            match &winner {
                None => (*format, winner) = (changed, Some((ranked, setting, value))),
                Some((first, ..)) if std::ptr::eq(*first, ranked) => {
                    self.faults.push(ranked.fault(
                        [Code::XQST0114; 2],
                        setting.name_span,
                        format!("{} is given twice", property.name()),
                        None,
                    ));
                }
                Some((first, earlier, other))
                    if first.rank == ranked.rank && *other != value && host != Host::XQuery =>
                {
                    let file = paths::file_name(&first.part_ref.file.path);
                    let message = format!(
                        "{} is {} here, and {} in a declaration of the same precedence in {file}",
                        property.name(),
                        quoted(&value),
                        quoted(other)
                    );
                    self.faults.push(ranked.fault(
                        [Code::XTSE1290; 2],
                        setting.value_span,
                        message,
                        Some(first.part_ref.location(earlier.value_span)),
                    ));
                }
                Some(_) => {}
            }
        }
        let (ranked, setting, _) = winner?;
        (ranked.rank == settings[0].0.rank).then_some((ranked, setting))
    }

    fn check_clash(
        &mut self,
        resolved: &ResolvedFormat,
        winners: &[(&Ranked, &Setting)],
    ) -> Option<()> {
        let (first, second, message) = resolved
            .format
            .clash()
            .filter(|(a, b, _)| !resolved.open.contains(a) && !resolved.open.contains(b))?;
        let set: Vec<_> = winners
            .iter()
            .filter(|(_, setting)| [first, second].contains(&setting.property))
            .collect();
        let (ranked, setting) = set.iter().min_by_key(|(ranked, setting)| {
            (ranked.rank, std::cmp::Reverse(ranked.part_ref.place(setting.value_span)))
        })?;
        let by_default =
            (set.len() == 1).then_some(if setting.property == first { second } else { first });
        let advice = by_default
            .map(|other| format!("; set {} too, since that is its default", other.name()))
            .unwrap_or_default();
        let mut fault = ranked.fault(
            [Code::XTSE1300, Code::XQST0098],
            setting.value_span,
            message + &advice,
            None,
        );
        fault.remedy = match (first, second, by_default) {
            (Property::DecimalSeparator, Property::GroupingSeparator, Some(other)) => {
                setting.property.default_value().chars().next().map(|c| (other, c))
            }
            _ => None,
        };
        self.faults.push(fault);
        Some(())
    }

    pub fn get(&self, name: Option<&QName>) -> FormatLookup<'_> {
        match self.formats.get(&name.copied()) {
            Some(resolved) => FormatLookup::Found(resolved),
            None if self.open => FormatLookup::Unknown,
            None => FormatLookup::Missing,
        }
    }

    /// The names that a slip may be meant for: all of a few, or those that sort next to it.
    pub fn names_near(&self, written: &str) -> impl Iterator<Item = QName> {
        const EACH_SIDE: usize = 32;
        let name = Some(QName::new("", written));
        let before = self.formats.range(..name).rev().take(EACH_SIDE).collect::<Vec<_>>();
        let near = before.into_iter().rev().chain(self.formats.range(name..).take(EACH_SIDE));
        near.filter_map(|(name, _)| *name)
    }

    pub fn named(&self) -> impl Iterator<Item = (&QName, &ResolvedFormat)> {
        self.formats.iter().filter_map(|(name, resolved)| Some((name.as_ref()?, resolved)))
    }
}
