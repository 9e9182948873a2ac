//! Decides which documents to try next, from what the runs so far have read.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use foldhash::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};
use num_rational::BigRational;
use num_traits::Signed;
use numpic_eval::{Act, Calculation};
use numpic_model::project::Location;

use super::aim::Line;
use super::allowed::Allowed;
use super::change::Change;
use super::outline::{Class, Id};
use super::trial::Seen;
use super::{numbers, singles, together};

/// The sets of amounts that are drawn for one calculation in doubles, for each number of changes.
const DRAWS: [usize; 3] = [12, 8, 6];
/// The values that a part gets again, on the way to code that only compares it or is exact.
const AGAIN: usize = 5;
/// The comparisons that are balanced after one run.
const BALANCES: usize = 4;
/// The halves that are mirrored, for one rounding and one of its parts.
const HALVES: usize = 4;
/// The changes that may lead to code which the input does not reach.
const DETOUR: usize = 2;

#[derive(Clone, Default)]
pub struct Trial {
    pub changes: Vec<Change>,
    /// A total that is set to what the others add up to.
    pub balance: Option<Change>,
    /// Whether its values are arbitrary, so that simpler ones may do.
    pub is_drawn: bool,
}

fn is_asymmetric(seen: &Seen) -> bool {
    matches!(&seen.act, Act::Rounds(rounded) if rounded.is_asymmetric)
}

impl Trial {
    fn of(changes: Vec<Change>) -> Trial {
        Trial { changes, ..Trial::default() }
    }

    pub fn all(&self) -> Vec<Change> {
        self.changes.iter().chain(&self.balance).cloned().collect()
    }

    /// The same with each new number negated, as a credit note has the amounts of its invoice.
    fn mirrored(&self, allowed: &Allowed) -> Option<Trial> {
        let negated = |change: &Change| {
            let (id, text) = change.value()?;
            Some(change.with_value(allowed.spell(id, &-numbers::parse(text)?)?))
        };
        let changes = self.changes.iter().map(negated).collect::<Option<_>>()?;
        Some(Trial { changes, balance: Some(negated(self.balance.as_ref()?)?), is_drawn: false })
    }

    /// The same, with a comparison made to hold in exact arithmetic.
    pub fn balanced(&self, seen: &Seen, allowed: &Allowed) -> Option<Trial> {
        let (id, exact) = seen.balance.as_ref().filter(|_| self.balance.is_none())?;
        let (number, is_whole) = exact.to_decimal();
        let is_new = is_whole && allowed.number(*id).is_some_and(|own| own != number);
        let text =
            allowed.spell(*id, &number).filter(|_| is_new && numbers::is_everyday(&number))?;
        let balance = Change::Value(*id, text);
        let is_free = self.changes.iter().all(|it| !it.conflicts_with(&balance, allowed.outline));
        is_free.then(|| Trial { balance: Some(balance), ..self.clone() })
    }
}

/// What the documents are to show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The edges that matter are those where a double may fall to the wrong side.
    Faults,
    /// Two versions of the code may part at any edge.
    Differences,
}

pub struct Plan<'p> {
    allowed: &'p Allowed<'p>,
    purpose: Purpose,
    queue: VecDeque<Trial>,
    planned: HashSet<Vec<Change>>,
    /// For each expression, the classes of the parts that have been changed for it.
    covered: HashMap<Location, HashSet<Class>>,
    /// The changes to each part that has been looked at: it is left out or repeated.
    structural: HashMap<Id, Vec<Change>>,
    /// The roundings and comparisons that each change measures the slope of.
    slopes: HashMap<Change, Vec<(Location, BigRational)>>,
    /// How often a part of each class has put each rounding on a half.
    halves: HashMap<(Location, Class), usize>,
    pub factors: BTreeSet<Class>,
    /// The parts that reach a numeric expression.
    pub read: BTreeSet<Id>,
}

impl<'p> Plan<'p> {
    pub fn new(allowed: &'p Allowed<'p>, seen: &[Seen], purpose: Purpose, seed: u64) -> Plan<'p> {
        let (queue, planned, covered, structural, slopes, halves, factors, read) =
            Default::default();
        let mut plan = Plan {
            allowed,
            purpose,
            queue,
            planned,
            covered,
            structural,
            slopes,
            halves,
            factors,
            read,
        };
        plan.balance(&Trial::default(), seen);
        plan.add_singles(&[], seen);
        plan.add_slopes(seen);
        plan.add_combinations(seen, &mut Rng::with_seed(seed));
        plan
    }

    pub fn left(&self) -> usize {
        self.queue.len()
    }

    pub fn take(&mut self, most: usize) -> Vec<Trial> {
        self.queue.drain(..most.min(self.queue.len())).collect()
    }

    fn is_new(&mut self, trial: &Trial) -> bool {
        let all = trial.all();
        !all.is_empty() && self.planned.insert(all)
    }

    fn later(&mut self, trial: Trial) {
        if self.is_new(&trial) {
            self.queue.push_back(trial);
        }
    }

    fn next(&mut self, trial: Trial) {
        if self.is_new(&trial) {
            self.queue.push_front(trial);
        }
    }

    fn class(&self, id: Id) -> Class {
        self.allowed.outline.parts[id].class
    }

    fn structural(&mut self, id: Id) -> &[Change] {
        self.structural.entry(id).or_insert_with(|| singles::structural(self.allowed, id))
    }

    /// One part of each class for each expression, with the number of values that it is to get.
    fn choose(&mut self, seen: &[Seen]) -> IndexMap<Id, usize> {
        let mut chosen = IndexMap::new();
        for one in seen {
            if matches!(one.act, Act::Calculates(Calculation::Product, _)) && one.parts.len() > 1 {
                self.factors
                    .extend(one.parts.iter().map(|&id| self.allowed.outline.parts[id].class));
            }
            let is_inexact = match &one.act {
                Act::Rounds(rounded) => rounded.is_inexact || self.purpose == Purpose::Differences,
                act => matches!(act, Act::Calculates(_, true)),
            };
            let values =
                |id| if self.read.contains(&id) && !is_inexact { AGAIN } else { usize::MAX };
            let all = one.parts.iter().map(|&id| (id, values(id)));
            for (id, values) in all.chain(one.counted.iter().map(|&id| (id, 0))) {
                let class = self.class(id);
                if !self.covered.get(&one.location).is_some_and(|known| known.contains(&class)) {
                    self.covered.entry(one.location.clone()).or_default().insert(class);
                    let most = chosen.entry(id).or_default();
                    *most = values.max(*most);
                }
            }
        }
        self.read.extend(chosen.keys());
        chosen
    }

    /// Each change to each part that is newly read, after the changes that lead there. The parts
    /// take turns, so that a small budget still reaches all of them.
    fn add_singles(&mut self, before: &[Change], seen: &[Seen]) {
        let (chosen, outline, mut turns) = (self.choose(seen), self.allowed.outline, Vec::new());
        let mut around =
            Vec::from_iter(chosen.keys().flat_map(|&id| outline.lineage(id).enumerate()));
        around.sort_by_key(|(distance, _)| *distance);
        for id in IndexSet::<Id>::from_iter(around.into_iter().map(|(_, id)| id)) {
            turns.extend(self.structural(id).iter().map(|change| (0, change.clone())));
        }
        for (&id, &most) in chosen.iter().filter(|(_, most)| **most > 0) {
            turns.extend((1..=most).zip(singles::values(self.allowed, id)));
        }
        turns.sort_by_key(|(turn, _)| *turn);
        for (_, change) in turns {
            if before.iter().all(|other| !other.conflicts_with(&change, outline)) {
                self.later(Trial::of([before, &[change]].concat()));
            }
        }
    }

    fn add_slopes(&mut self, seen: &[Seen]) {
        let calculations = seen.iter().filter(|it| matches!(it.act, Act::Calculates(_, true)));
        let calculated = HashSet::<Id>::from_iter(calculations.flat_map(|it| it.parts.clone()));
        let mut measured = HashSet::default();
        for one in seen {
            let Some(edge) = one.edge() else { continue };
            let is_aimed_at = |id: &&Id| {
                self.purpose == Purpose::Differences
                    || calculated.contains(id)
                    || is_asymmetric(one)
            };
            for id in Vec::from_iter(one.parts.iter().filter(is_aimed_at).take(3).copied()) {
                if measured.insert((&one.location, self.class(id)))
                    && let Some(change) = singles::next_up(self.allowed, id)
                {
                    let rounding = (one.location.clone(), edge.clone());
                    self.slopes.entry(change.clone()).or_default().push(rounding);
                    self.later(Trial::of(vec![change]));
                }
            }
        }
    }

    /// For a sum of one part: the nearest element around that part which may be repeated.
    fn copied(&mut self, parts: &[Id]) -> Option<(Id, Id)> {
        let (first, outline) = (*parts.first()?, self.allowed.outline);
        if parts[1..].iter().any(|&other| self.class(other) == self.class(first)) {
            return None;
        }
        let repeats = |&id: &Id| self.structural(id).contains(&Change::Repeated(id, None));
        outline.lineage(first).find(repeats).map(|outer| (outer, first))
    }

    fn add_combinations(&mut self, seen: &[Seen], rng: &mut Rng) {
        let (mut listed, mut all, mut known) = (Vec::new(), BTreeSet::new(), HashSet::default());
        let cancel = self.allowed.cancel;
        for one in seen.iter().take_while(|_| !cancel.is_set()) {
            let Act::Calculates(calculation, is_inexact) = one.act else { continue };
            let mut parts = one.parts.clone();
            parts.retain(|&id| self.allowed.number(id).is_some());
            parts.sort_unstable();
            let classes = BTreeSet::from_iter(parts.iter().map(|&id| self.class(id)));
            if parts.is_empty() || !known.insert((&one.location, classes)) {
                continue;
            }
            listed.extend(together::all_as(self.allowed, &parts, 0));
            listed.extend(together::all_as(self.allowed, &parts, 1_000_000));
            if calculation == Calculation::Quotient {
                listed.extend(together::cancelling(self.allowed, &parts));
            }
            if is_inexact && matches!(calculation, Calculation::Product | Calculation::Quotient) {
                listed.extend(together::signed_zeros(self.allowed, &parts));
            }
            all.extend(is_inexact.then_some((parts, calculation == Calculation::Aggregate)));
        }
        listed.into_iter().for_each(|changes| self.later(Trial::of(changes)));
        // A draw for a small calculation is one for its operands too.
        let small =
            Vec::from_iter(all.iter().map(|(parts, _)| parts.clone()).filter(|it| it.len() <= 3));
        let is_inside = |own: &[Id]| {
            small
                .iter()
                .any(|outer| outer.len() > own.len() && own.iter().all(|id| outer.contains(id)))
        };
        all.retain(|(parts, is_aggregate)| *is_aggregate || !is_inside(parts));
        let with_copy = |(parts, is_aggregate): (Vec<Id>, bool)| {
            let copied = if is_aggregate { self.copied(&parts) } else { None };
            (parts, copied)
        };
        let all = IndexSet::<_>::from_iter(all.into_iter().map(with_copy));
        for most in (1..).zip(DRAWS).flat_map(|(most, times)| std::iter::repeat_n(most, times)) {
            for (parts, copied) in &all {
                let changes = together::drawn(self.allowed, parts, *copied, most, rng);
                self.later(Trial { changes, balance: None, is_drawn: true });
            }
        }
        for (parts, copied) in &all {
            let changes = together::drifting(self.allowed, parts, *copied).unwrap_or_default();
            self.later(Trial { changes, balance: None, is_drawn: true });
        }
    }

    /// Whether the one change of a trial has put `round` on a half. That counts only a few times for a
    /// rounding, since an input that has a half keeps it through most changes.
    fn has_new_half(&mut self, trial: &Trial, seen: &[Seen]) -> bool {
        let [change] = &trial.changes[..] else { return false };
        let is_half = |it: &BigRational| it.is_integer() && it.is_positive();
        let is_new = |one: &&Seen| {
            is_asymmetric(one)
                && one.edge().is_some_and(is_half)
                && one.parts.contains(&change.subject())
        };
        seen.iter().filter(is_new).any(|one| {
            let count = self
                .halves
                .entry((one.location.clone(), self.class(change.subject())))
                .or_default();
            *count += 1;
            *count <= HALVES
        })
    }

    fn balance(&mut self, trial: &Trial, seen: &[Seen]) {
        let has_half = trial.balance.is_none() && self.has_new_half(trial, seen);
        let is_wanted =
            |one: &&Seen| has_half || matches!(one.act, Act::Compares(Some((.., true))));
        let all = seen.iter().filter(is_wanted).filter_map(|one| trial.balanced(one, self.allowed));
        for balanced in Vec::from_iter(all.take(BALANCES)) {
            if let Some(mirrored) = has_half.then(|| balanced.mirrored(self.allowed)).flatten() {
                self.next(mirrored);
            }
            self.next(balanced);
        }
    }

    /// The values of a part that put a rounding on its edge. Two ways of rounding may differ only below
    /// zero, and one half with its mirror image shows all that an exact rounding can get wrong.
    fn on_edges(&self, line: &Line, seen: &Seen, id: Id) -> Vec<String> {
        let (mut all, is_comparing) =
            (line.edges(self.allowed, id), self.purpose == Purpose::Differences);
        if !is_comparing && matches!(&seen.act, Act::Rounds(it) if !it.is_inexact) {
            all.truncate(1);
        }
        let negate = |text: &String| self.allowed.spell(id, &-numbers::parse(text)?);
        let wanted = if is_comparing { 3 } else { usize::from(is_asymmetric(seen)) };
        all.extend(Vec::from_iter(all.iter().take(wanted).filter_map(negate)));
        all
    }

    fn aim(&mut self, change: &Change, seen: &[Seen]) -> Option<()> {
        let (roundings, (id, text)) = (self.slopes.remove(change)?, change.value()?);
        let (own, other) = (self.allowed.number(id)?, numbers::parse(text)?);
        for (location, before) in roundings {
            let is_it = |one: &&Seen| {
                one.location == location && one.parts.contains(&id) && one.edge().is_some()
            };
            let Some(after) = seen.iter().find(is_it) else { continue };
            let Some(line) =
                after.edge().and_then(|it| Line::through([(&own, &before), (&other, it)]))
            else {
                continue;
            };
            let texts = match after.act {
                Act::Rounds(_) => self.on_edges(&line, after, id),
                _ => line.around_zero(self.allowed, id),
            };
            texts
                .into_iter()
                .rev()
                .for_each(|text| self.next(Trial::of(vec![Change::Value(id, text)])));
        }
        Some(())
    }

    /// Adds what a run suggests. `is_open` tells the comparisons that have no finding yet, and
    /// `is_valid` the changes that a witness may have.
    pub fn learn(
        &mut self,
        trial: &Trial,
        mut seen: Vec<Seen>,
        is_open: impl Fn(&Location) -> bool,
        is_valid: impl Fn(&[Change]) -> bool,
    ) {
        if let ([only], None) = (&trial.changes[..], &trial.balance) {
            self.aim(only, &seen);
        }
        let changes = trial.all();
        let is_covered = |one: &Seen| {
            let known = self.covered.get(&one.location);
            one.parts.iter().all(|&id| known.is_some_and(|it| it.contains(&self.class(id))))
        };
        if changes.len() <= DETOUR && !seen.iter().all(is_covered) && is_valid(&changes) {
            self.add_singles(&changes, &seen);
        }
        seen.retain(|one| one.balance.is_none() || is_open(&one.location));
        self.balance(trial, &seen);
    }
}
