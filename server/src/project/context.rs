//! All that is known around one file: the entries that it belongs to, seen together.

use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;

use super::entry::Entry;
use super::formats::Statically;
use super::{File, Formats, Gap, Member, Services};
use crate::host::{Binding, GuardId, GuardKind, Host, Level, QName, Routine, RoutineKind};

#[derive(Debug)]
pub struct Context {
    entries: Vec<Arc<Entry>>,
    /// Every member of any entry, with its rank in each.
    files: Vec<(Arc<File>, Vec<Option<u32>>)>,
    /// Why there may be more entries.
    search_gap: Option<Gap>,
    services: Services,
}

/// The declarations that a name may refer to.
#[derive(Debug)]
pub struct Found<'a, T> {
    pub candidates: Vec<(&'a File, &'a T)>,
    /// Whether one of them is known to be meant, in every entry.
    pub complete: bool,
}

impl<'a, T> Found<'a, T> {
    /// The declaration, if there is no doubt about it.
    pub fn certain(&self) -> Option<(&'a File, &'a T)> {
        if let ([only], true) = (self.candidates.as_slice(), self.complete) {
            Some(*only)
        } else {
            None
        }
    }
}

impl Context {
    pub(super) fn new(
        entries: Vec<Arc<Entry>>,
        search_gap: Option<Gap>,
        services: Services,
    ) -> Context {
        let mut files: Vec<(Arc<File>, Vec<Option<u32>>)> = Vec::new();
        let mut positions: HashMap<*const File, usize> = HashMap::default();
        for (index, entry) in entries.iter().enumerate() {
            for (file, rank) in &entry.members {
                let position = *positions.entry(Arc::as_ptr(file)).or_insert_with(|| {
                    files.push((file.clone(), vec![None; entries.len()]));
                    files.len() - 1
                });
                files[position].1[index] = Some(*rank);
            }
        }
        Context { entries, files, search_gap, services }
    }

    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().map(|(file, _)| &**file)
    }

    pub fn file(&self, path: &Path) -> Option<&File> {
        self.files().find(|file| *file.path == *path)
    }

    pub fn roots(&self) -> impl Iterator<Item = &File> {
        self.entries.iter().map(|entry| &**entry.root())
    }

    /// Whether every module of every entry could be read.
    pub fn is_complete(&self) -> bool {
        self.entries.iter().all(|entry| entry.hole.is_none())
    }

    /// All that could not be read. A gap may come once for each entry.
    pub fn gaps(&self) -> impl Iterator<Item = &Gap> {
        self.entries.iter().flat_map(|entry| &entry.gaps).chain(&self.search_gap)
    }

    /// The entries that hold a file, each with the file's rank in it.
    fn entries_with(&self, file: &File) -> impl Iterator<Item = (&Entry, u32)> + use<'_> {
        let ranks = self
            .files
            .iter()
            .find(|(member, _)| member.is(file))
            .map_or(&[][..], |(_, ranks)| ranks);
        self.entries.iter().zip(ranks).filter_map(|(entry, rank)| Some((&**entry, (*rank)?)))
    }

    /// The roots of the entries that hold a file, and none of its rivals at a higher precedence.
    pub fn roots_where_it_counts(&self, file: &File, rivals: &[&File]) -> Vec<&File> {
        let is_rival = |member: &File| rivals.iter().any(|rival| rival.is(member));
        let wins = |(entry, rank): &(&Entry, u32)| {
            rivals.len() < 2
                || !entry.members.iter().any(|(member, other)| other < rank && is_rival(member))
        };
        self.entries_with(file).filter(wins).map(|(entry, _)| &**entry.root()).collect()
    }

    /// The members of each entry that holds a file.
    pub fn members_around(&self, file: &File) -> impl Iterator<Item = &[Member]> + use<'_> {
        self.entries_with(file).map(|(entry, _)| &entry.members[..])
    }

    /// Whether the `use-when` conditions of a guard hold, if every entry agrees.
    fn included(&self, file: &File, guard: Option<GuardId>) -> Option<bool> {
        if guard.is_none() || !file.module.has_static_variables {
            return (self.services.included)(file, guard, &[]);
        }
        let mut answers =
            self.members_around(file).map(|members| (self.services.included)(file, guard, members));
        answers.next()?.filter(|&first| answers.all(|other| other == Some(first)))
    }

    /// Whether a file is an entry whose imports nest beyond the limit.
    pub fn is_too_deep(&self, file: &File) -> bool {
        self.entries.iter().any(|entry| entry.too_deep && entry.root().is(file))
    }

    /// The level that the entries declare, if they agree.
    pub fn entry_level(&self) -> Option<Level> {
        let mut levels = self.roots().map(|root| root.module.statics.level);
        levels.next().filter(|&first| levels.all(|level| level == first))
    }

    /// The decimal formats that code in a file sees, for each entry, with the root of that entry.
    pub fn formats<'a>(&'a self, file: &'a File) -> Vec<(&'a File, &'a Formats)> {
        if !file.module.host.is_xml() {
            let hole = file.module.incomplete.then_some(0);
            let statically = Statically { services: &self.services, members: &[] };
            return vec![(
                file,
                file.own_formats
                    .get_or_init(|| Formats::merge([(file, 0)].into_iter(), hole, statically)),
            )];
        }
        self.entries_with(file).map(|(entry, _)| (&**entry.root(), &entry.formats)).collect()
    }

    /// Whether, in every entry, the template around some code is replaced by one of higher precedence.
    pub fn is_overridden(&self, file: &File, guard: Option<GuardId>) -> bool {
        let mut around = std::iter::successors(guard, |&id| file.module.guards[id as usize].outer)
            .map(|id| &file.module.guards[id as usize].kind);
        let Some(key) = around
            .find_map(|kind| if let GuardKind::Template(key) = kind { Some(key) } else { None })
        else {
            return false;
        };
        let replaces = |other: &File| {
            other.module.guards.iter().any(|guard| {
                guard.outer.is_none()
                    && matches!(&guard.kind, GuardKind::Template(same) if same == key)
            })
        };
        self.entries.iter().all(|entry| {
            let rank = entry
                .members
                .iter()
                .find(|(member, _)| member.is(file))
                .map_or(0, |(_, rank)| *rank);
            let above = || {
                entry.members.iter().filter(|(_, other)| *other < rank).map(|(member, _)| member)
            };
            above().any(|member| replaces(member))
                && !above().any(|member| member.module.applies_imports)
        })
    }

    /// A global variable, as seen from a file.
    pub fn global<'a>(&'a self, from: &'a File, name: &QName) -> Found<'a, Binding> {
        self.find(from, |file| file.globals(name), |binding| binding.guard)
    }

    /// A routine that takes so many arguments, as seen from a file.
    pub fn routine<'a>(
        &'a self,
        from: &'a File,
        kind: RoutineKind,
        name: &QName,
        arity: Option<usize>,
    ) -> Found<'a, Routine> {
        let fits = move |routine: &&Routine| {
            routine.kind == kind && arity.is_none_or(|arity| routine.parameters.len() == arity)
        };
        self.find(from, |file| file.routines(name).filter(fits), |routine| routine.guard)
    }

    fn find<'a, T, I: Iterator<Item = &'a T>>(
        &'a self,
        from: &'a File,
        declared: impl Fn(&'a File) -> I,
        guard: impl Fn(&T) -> Option<GuardId>,
    ) -> Found<'a, T> {
        if from.module.host == Host::XQuery && declared(from).next().is_some() {
            return Found {
                candidates: declared(from).map(|item| (from, item)).collect(),
                complete: true,
            };
        }
        let mut all = Vec::new();
        for (file, ranks) in &self.files {
            for item in declared(file) {
                let included = self.included(file, guard(item));
                all.extend((included != Some(false)).then_some((
                    &**file,
                    item,
                    ranks,
                    included.is_some(),
                )));
            }
        }
        let best_in = |index: usize| {
            all.iter()
                .filter(|(.., decided)| *decided)
                .filter_map(|(_, _, ranks, _)| ranks[index])
                .min()
        };
        let best: Vec<Option<u32>> = (0..self.entries.len()).map(best_in).collect();
        let is_sure = |(entry, best): (&Arc<Entry>, &Option<u32>)| {
            best.is_some_and(|best| entry.hole.is_none_or(|hole| hole >= best))
        };
        let may_win = |(rank, best): (&Option<u32>, &Option<u32>)| {
            rank.is_some_and(|rank| best.is_none_or(|best| rank <= best))
        };
        let winners = all.iter().filter(|(_, _, ranks, _)| ranks.iter().zip(&best).any(may_win));
        Found {
            candidates: winners.map(|&(file, item, ..)| (file, item)).collect(),
            complete: self.entries.iter().zip(&best).all(is_sure),
        }
    }
}
