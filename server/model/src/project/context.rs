//! All that is known around one file: the entries that it belongs to, seen together.

use std::any::Any;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::{HashMap, HashSet};
use numpic_base::value::Processor;

use super::symbols::{Place, Symbols, Table};
use super::{Entry, File, Formats, Gap, Member, PartRef, Sign, Statically};
use crate::document::Unsaved;
use crate::host::{
    Binding, Content, GuardId, GuardKind, Host, Invocation, Level, Part, QName, Routine,
    RoutineKind, Site,
};

#[derive(Debug)]
pub struct Context {
    entries: Vec<Arc<Entry>>,
    /// Every member of any entry, once.
    members: Vec<Member>,
    /// For each of them.
    standings: Vec<Standing>,
    /// Their indexes, by [`PartRef::unit_key`].
    positions: HashMap<usize, usize>,
    /// Why there may be more entries.
    search_gap: Option<Gap>,
    symbols: Symbols,
    shared: OnceLock<Box<dyn Any + Send + Sync>>,
    /// The documents that pictures have been looked for in.
    consulted: Mutex<BTreeSet<PathBuf>>,
    /// The texts that stand in for some of those documents.
    pub unsaved: Unsaved,
}

/// What a unit is to the entries that hold it.
#[derive(Debug)]
pub struct Standing {
    /// The index of each of those entries, in order, with the unit's rank in it.
    ranks: Vec<(usize, u32)>,
    pub is_root: bool,
    /// The level that their roots declare, if they agree.
    pub level: Option<Level>,
    /// Whether all their roots are of a later version than 1.0.
    pub is_under_later: bool,
    /// The processor that their code shows, if they agree.
    pub shown: Option<Processor>,
}

/// The declarations that a name may refer to.
#[derive(Debug)]
pub struct Found<'a, T> {
    pub candidates: Vec<(PartRef<'a>, &'a T)>,
    /// Whether one of them is known to be meant, in every entry.
    pub complete: bool,
}

impl<'a, T> Found<'a, T> {
    /// The declaration, if there is no doubt about it.
    pub fn certain(&self) -> Option<(PartRef<'a>, &'a T)> {
        match self.candidates[..] {
            [only] if self.complete => Some(only),
            _ => None,
        }
    }
}

/// Whether the `use-when` conditions of a guard hold, if that is known.
type Included<'i, 'a> = &'i dyn Fn(PartRef<'a>, Option<GuardId>) -> Option<bool>;

impl Context {
    pub fn new(entries: Vec<Arc<Entry>>, search_gap: Option<Gap>) -> Context {
        let size = entries.iter().map(|entry| entry.members.len()).max().unwrap_or(0);
        let (mut members, mut standings) = (Vec::with_capacity(size), Vec::with_capacity(size));
        let mut positions = HashMap::with_capacity_and_hasher(size, Default::default());
        for (index, entry) in entries.iter().enumerate() {
            let (root, level) = (entry.root(), entry.root().statics().level);
            let is_later = !root.file.settings.language(root.host(), level).is_v1();
            let shown = entry.sign.as_ref().and_then(|sign| sign.processor);
            for (order, member) in entry.members.iter().enumerate() {
                let position = *positions.entry(member.unit_key()).or_insert(members.len());
                if position == members.len() {
                    members.push(member.clone());
                    let (ranks, level) = (Vec::with_capacity(1), Some(level));
                    standings.push(Standing {
                        ranks,
                        is_root: false,
                        level,
                        is_under_later: true,
                        shown,
                    });
                }
                let standing = &mut standings[position];
                standing.ranks.push((index, member.rank));
                standing.is_root |= order == 0;
                standing.is_under_later &= is_later;
                standing.shown.take_if(|agreed| Some(*agreed) != shown);
                standing.level.take_if(|agreed| *agreed != level);
            }
        }
        let (symbols, shared, consulted, unsaved) = Default::default();
        Context {
            entries,
            members,
            standings,
            positions,
            search_gap,
            symbols,
            shared,
            consulted,
            unsaved,
        }
    }

    pub fn consult(&self, paths: Vec<PathBuf>) {
        self.consulted.lock().unwrap_or_else(PoisonError::into_inner).extend(paths);
    }

    pub fn consulted(&self) -> BTreeSet<PathBuf> {
        self.consulted.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.members.iter().filter(|member| member.unit == 0).map(|member| &*member.file)
    }

    pub fn file(&self, path: &Path) -> Option<&File> {
        self.files().find(|file| *file.path == *path)
    }

    pub fn standing(&self, part_ref: PartRef) -> Option<&Standing> {
        Some(&self.standings[*self.positions.get(&part_ref.unit_key())?])
    }

    /// Whether every module of every entry could be read.
    pub fn is_complete(&self) -> bool {
        self.entries.iter().all(|entry| entry.hole.is_none())
    }

    /// All that could not be read. A gap may come once for each entry.
    pub fn gaps(&self) -> impl Iterator<Item = &Gap> {
        self.entries.iter().flat_map(|entry| &entry.gaps).chain(&self.search_gap)
    }

    /// Whether two contexts have entries of the same shape, whatever the text of `file` is in each.
    pub fn is_same_around(&self, file: &File, other: &Context, other_file: &File) -> bool {
        let is_same_member = |(a, b): (&Member, &Member)| {
            let is_same_file = a.file.is(&b.file) || (a.file.is(file) && b.file.is(other_file));
            is_same_file && (a.unit, a.rank) == (b.unit, b.rank)
        };
        let is_same_entry = |(a, b): (&Arc<Entry>, &Arc<Entry>)| {
            (a.hole, a.members.len(), a.language()) == (b.hole, b.members.len(), b.language())
                && a.members.iter().zip(&b.members).all(is_same_member)
        };
        self.entries.len() == other.entries.len()
            && self.entries.iter().zip(&other.entries).all(is_same_entry)
    }

    fn ranks(&self, part_ref: PartRef) -> &[(usize, u32)] {
        self.standing(part_ref).map_or(&[], |standing| &standing.ranks)
    }

    /// The entries that hold a unit.
    pub fn entries_with(
        &self,
        part_ref: PartRef,
    ) -> impl ExactSizeIterator<Item = &Entry> + use<'_> {
        self.ranks(part_ref).iter().map(|&(index, _)| &*self.entries[index])
    }

    /// What tells the processor of a unit, unless that is set.
    pub fn sign(&self, part_ref: PartRef) -> Option<&Sign> {
        self.standing(part_ref)?.shown.filter(|_| part_ref.file.settings.processor.is_none())?;
        self.entries_with(part_ref).next()?.sign.as_ref()
    }

    pub fn entries(&self) -> &[Arc<Entry>] {
        &self.entries
    }

    pub fn has_several_entries(&self) -> bool {
        self.entries.len() > 1
    }

    /// For each entry that holds one of some units, the highest precedence among them.
    pub fn best_ranks<'a>(&self, rivals: impl Iterator<Item = PartRef<'a>>) -> HashMap<usize, u32> {
        let mut best: HashMap<usize, u32> = HashMap::default();
        for &(entry, rank) in rivals.flat_map(|rival| self.ranks(rival)) {
            best.entry(entry).and_modify(|best| *best = rank.min(*best)).or_insert(rank);
        }
        best
    }

    /// The addresses of the root files of the entries that hold a unit, and no rival above it.
    pub fn roots_where_it_counts(
        &self,
        part_ref: PartRef,
        best: &HashMap<usize, u32>,
    ) -> HashSet<usize> {
        let wins = |(entry, rank): &&(usize, u32)| best.get(entry).is_none_or(|best| rank <= best);
        let winning = self.ranks(part_ref).iter().filter(wins);
        winning.map(|&(entry, _)| self.entries[entry].root().file.address()).collect()
    }

    /// Whether a file is an entry whose imports nest beyond the limit.
    pub fn is_too_deep(&self, file: &File) -> bool {
        self.entries.iter().any(|entry| entry.too_deep && entry.root().file.is(file))
    }

    /// The decimal formats that some code sees, for each entry, with the root of that entry.
    pub fn formats<'a>(&'a self, part_ref: PartRef<'a>) -> Vec<(&'a File, &'a Formats)> {
        let file = part_ref.file;
        if part_ref.host().is_xml() {
            return self
                .entries_with(part_ref)
                .map(|entry| (entry.root().file, &entry.formats))
                .collect();
        }
        let text = |_: PartRef, content: &Content| content.literal().map(String::from);
        let statically = Statically { included: &|_, _| Some(true), text: &text };
        let hole = file.module.incomplete.then_some(0);
        let merge =
            || Formats::merge([(part_ref, 0)].into_iter(), hole, statically, Some(Processor::W3c));
        vec![(file, file.own_formats.get_or_init(merge))]
    }

    /// Whether, in every entry, the template around some code is replaced by one of higher
    /// precedence.
    pub fn is_overridden(&self, part_ref: PartRef, guard: Option<GuardId>) -> bool {
        let mut around = part_ref.part().guards(guard);
        let Some(key) = around.find_map(|guard| template_key(part_ref.part(), &guard.kind)) else {
            return false;
        };
        let replaces = |member: &Member| {
            let slots = &member.file.module.slots[member.top().unit().slots.clone()];
            slots.iter().any(|slot| {
                let mut unconditional = slot.part.guards.iter().filter(|one| one.outer.is_none());
                unconditional.any(|guard| template_key(&slot.part, &guard.kind) == Some(key))
            })
        };
        self.ranks(part_ref).iter().all(|&(entry, rank)| {
            let above = || self.entries[entry].members.iter().filter(|member| member.rank < rank);
            above().any(replaces) && !above().any(|member| member.top().unit().applies_imports)
        })
    }

    fn item<T>(&self, place: Place, list: fn(&Part) -> &[T]) -> (PartRef<'_>, &T) {
        self.members[place.member as usize].file.item(place.id, list)
    }

    fn items<'a, T: 'a>(
        &'a self,
        table: &'a Table,
        name: QName,
        list: fn(&Part) -> &[T],
    ) -> impl Iterator<Item = (PartRef<'a>, &'a T)> {
        table.get(name).map(move |place| self.item(place, list))
    }

    pub fn invocations(&self, name: QName) -> impl Iterator<Item = (PartRef<'_>, &Invocation)> {
        self.items(self.symbols.invocations(&self.members), name, |part| &part.invocations)
    }

    /// The sites that name a function with the same local name as this one.
    pub fn possible_calls(&self, name: QName) -> impl Iterator<Item = (PartRef<'_>, &Site)> {
        let local = QName::new("", name.local());
        self.items(self.symbols.calls(&self.members), local, |part| &part.sites)
    }

    /// Something that the checks of all its files need, which the first of them works out.
    pub fn shared<T: Any + Send + Sync>(&self, work_out: impl FnOnce() -> T) -> Option<&T> {
        self.shared.get_or_init(|| Box::new(work_out())).downcast_ref()
    }

    /// A global variable, as seen from some code.
    pub fn global<'a>(
        &'a self,
        from: PartRef<'a>,
        name: QName,
        included: Included<'_, 'a>,
    ) -> Found<'a, Binding> {
        let all = self.items(self.symbols.globals(&self.members), name, |part| &part.bindings);
        self.choose(from, all, |part_ref, binding| included(part_ref, binding.guard))
    }

    /// A routine that takes so many arguments, as seen from some code.
    pub fn routine<'a>(
        &'a self,
        from: PartRef<'a>,
        (kind, name, arity): (RoutineKind, QName, Option<usize>),
        included: Included<'_, 'a>,
    ) -> Found<'a, Routine> {
        let all =
            self.items(self.symbols.routines(kind, &self.members), name, |part| &part.routines);
        let fitting = all.filter(|(_, routine)| {
            routine.kind == kind && arity.is_none_or(|arity| routine.parameters.len() == arity)
        });
        self.choose(from, fitting, |part_ref, routine| included(part_ref, routine.guard))
    }

    /// Keeps the declarations that may have the highest precedence in an entry that holds `from`.
    fn choose<'a, T>(
        &'a self,
        from: PartRef<'a>,
        all: impl Iterator<Item = (PartRef<'a>, &'a T)>,
        included: impl Fn(PartRef<'a>, &T) -> Option<bool>,
    ) -> Found<'a, T> {
        // Those of a lone entry come in the order of their ranks, and most are never looked at.
        let (mut candidates, mut settled) = (Vec::new(), u32::MAX);
        for (part_ref, item) in all {
            if let ([_], [(_, rank)]) = (&self.entries[..], self.ranks(part_ref)) {
                if *rank > settled {
                    break;
                } else if included(part_ref, item) == Some(true) {
                    settled = *rank;
                }
            }
            candidates.push((part_ref, item));
        }
        let is_own = |(part_ref, _): &(PartRef, &T)| part_ref.file.is(from.file);
        if from.host() == Host::XQuery && candidates.iter().any(is_own) {
            candidates.retain(is_own);
            return Found { candidates, complete: true };
        }
        let entries = self.ranks(from);
        // The rank of a unit in each of those entries that holds it too, with the entry's place.
        let shared = |part_ref: PartRef| {
            self.ranks(part_ref).iter().filter_map(|&(entry, rank)| {
                Some((entries.binary_search_by_key(&entry, |(own, _)| *own).ok()?, rank))
            })
        };
        let mut best: Vec<Option<u32>> = vec![None; entries.len()];
        candidates.retain(|&(part_ref, item)| {
            let included = included(part_ref, item);
            if included == Some(true) {
                for (at, rank) in shared(part_ref) {
                    best[at] = Some(best[at].map_or(rank, |best| best.min(rank)));
                }
            }
            included != Some(false)
        });
        let may_win = |(at, rank): (usize, u32)| best[at].is_none_or(|best| rank <= best);
        candidates.retain(|&(part_ref, _)| shared(part_ref).any(may_win));
        let is_sure = |(entry, best): (&Entry, &Option<u32>)| {
            best.is_some_and(|best| entry.hole.is_none_or(|hole| hole >= best))
        };
        Found { candidates, complete: self.entries_with(from).zip(&best).all(is_sure) }
    }
}

/// What a template has in common with one that replaces it.
fn template_key<'p>(
    part: &'p Part,
    kind: &'p GuardKind,
) -> Option<(Option<QName>, &'p str, &'p str)> {
    let GuardKind::Template(template) = kind else { return None };
    let pattern = template.pattern.map_or("", |site| &part.site(site).source.text);
    Some((template.name, pattern, &template.mode))
}
