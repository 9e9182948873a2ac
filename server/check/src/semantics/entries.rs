//! Under which entry stylesheets a value reaches a call.

use foldhash::{HashMap, HashSet};
use numpic_eval::{FormatChoice, Scope, identity};
use numpic_model::host::{Routine, RoutineKind};
use numpic_model::project::PartRef;

use super::{Semantics, Traced};

impl<'a> Semantics<'a> {
    /// Keeps texts to the entries that hold a unit, and in which no rival has a higher precedence.
    pub(super) fn confine(
        &self,
        texts: &mut [Traced<'a>],
        part_ref: PartRef,
        best: &HashMap<usize, u32>,
    ) {
        if !texts.is_empty() && self.context.has_several_entries() {
            let roots = std::rc::Rc::new(self.context.roots_where_it_counts(part_ref, best));
            texts.iter_mut().for_each(|traced| traced.confine(&roots));
        }
    }

    /// The declarations that name a routine, each with the routine that it is itself, if only a
    /// call runs that.
    fn naming(&self, routine: &Routine) -> Vec<(PartRef<'a>, Option<&'a Routine>)> {
        let part_refs: Vec<PartRef> = match routine.kind {
            RoutineKind::Function => {
                self.context.possible_calls(routine.name).map(|(part_ref, _)| part_ref).collect()
            }
            _ => self.context.invocations(routine.name).map(|(part_ref, _)| part_ref).collect(),
        };
        let with_routine = |part_ref: PartRef<'a>| {
            let sites = &part_ref.part().sites;
            let has_all_code = |one: &&Routine| {
                let mut ends = sites.first().into_iter().chain(sites.last());
                one.only_if_called
                    .is_some_and(|code| ends.all(|it| code.covers(it.mapping.extent())))
            };
            (part_ref, part_ref.part().routines.iter().find(has_all_code))
        };
        part_refs.into_iter().map(with_routine).collect()
    }

    /// The roots of the entries that may run some code, if it is in a routine that only a call
    /// runs. A call from another such routine counts only where that one is called in turn.
    pub(super) fn entries_with_call(&self, scope: &Scope<'a>) -> Option<HashSet<usize>> {
        let extent = scope.site.mapping.extent();
        let is_around = |one: &&Routine| one.only_if_called.is_some_and(|code| code.covers(extent));
        let routine = scope.part_ref.part().routines.iter().find(is_around)?;
        let roots_with = |part_refs: Vec<PartRef<'a>>| {
            let mut units = HashSet::default();
            let distinct =
                part_refs.into_iter().filter(|part_ref| units.insert(part_ref.unit_key()));
            let entries = distinct.flat_map(|part_ref| self.context.entries_with(part_ref));
            HashSet::from_iter(entries.map(|entry| entry.root().file.address()))
        };
        let (mut pending, mut starts) = (self.naming(routine), Vec::new());
        let direct = roots_with(pending.iter().map(|(part_ref, _)| *part_ref).collect());
        let mut followed = HashSet::from_iter([identity(routine)]);
        while let Some((part_ref, caller)) = pending.pop() {
            match caller {
                Some(caller) if followed.insert(identity(caller)) => {
                    pending.extend(self.naming(caller))
                }
                Some(_) => {}
                None => starts.push(part_ref),
            }
        }
        let reaching = HashSet::from_iter(roots_with(starts).intersection(&direct).copied());
        // What no entry calls is there to be called one day, by any of them.
        let own = roots_with(vec![scope.part_ref]);
        [reaching, direct].into_iter().find(|roots| !roots.is_disjoint(&own))
    }

    /// Prepares to tell, for many texts, under which entries each may reach a call at `scope`.
    pub fn narrowing<'c>(
        &self,
        choices: &'c [FormatChoice<'a>],
        scope: &Scope<'a>,
    ) -> Narrowing<'c, 'a> {
        let mut places: HashMap<usize, Vec<(usize, usize)>> = HashMap::default();
        if choices.len() > 1 {
            self.mark_uncacheable();
            let calling = self.entries_with_call(scope);
            for (index, choice) in choices.iter().enumerate() {
                for (position, root) in choice.entries.iter().enumerate() {
                    if calling.as_ref().is_none_or(|roots| roots.contains(&root.address())) {
                        places.entry(root.address()).or_default().push((index, position));
                    }
                }
            }
        }
        Narrowing { choices, places }
    }
}

pub struct Narrowing<'c, 'a> {
    choices: &'c [FormatChoice<'a>],
    /// By the address of each root that may make the call: its choice, and its place in that.
    places: HashMap<usize, Vec<(usize, usize)>>,
}

impl<'a> Narrowing<'_, 'a> {
    /// The choices of the entries under which a text may reach the call.
    pub fn choices_for(&self, text: &Traced<'a>) -> Vec<FormatChoice<'a>> {
        if self.choices.len() < 2 {
            return self.choices.to_vec();
        }
        let mut places: Vec<&(usize, usize)> = match &text.only_in {
            Some(roots) => {
                roots.iter().filter_map(|root| self.places.get(root)).flatten().collect()
            }
            None => self.places.values().flatten().collect(),
        };
        places.sort_unstable();
        let narrow = |places: &[&(usize, usize)]| {
            let choice = &self.choices[places[0].0];
            let entries = places.iter().map(|(_, position)| choice.entries[*position]).collect();
            FormatChoice { entries, name: choice.name, format: choice.format.clone() }
        };
        places.chunk_by(|a, b| a.0 == b.0).map(narrow).collect()
    }
}
