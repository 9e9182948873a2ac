//! What the names of a context declare, and where they are used. Each list is made when it is first
//! asked for.

use std::sync::OnceLock;

use foldhash::HashMap;
use numpic_base::syntax::Kind;

use super::Member;
use crate::host::{ItemId, Part, QName, RoutineKind, Unit};

#[derive(Debug, Default)]
pub(super) struct Symbols {
    globals: OnceLock<Table>,
    functions: OnceLock<Table>,
    templates: OnceLock<Table>,
    invocations: OnceLock<Table>,
    calls: OnceLock<Table>,
}

/// For each name a linked list, so that a name costs no allocation of its own.
#[derive(Debug)]
pub(super) struct Table {
    firsts: HashMap<QName, u32>,
    /// Each with the index of the next of its name.
    places: Vec<(Place, Option<u32>)>,
}

type Named = Vec<(QName, ItemId)>;

impl Table {
    fn new<L: AsRef<[(QName, ItemId)]>>(lists: Vec<L>) -> Table {
        let size = lists.iter().map(|list| list.as_ref().len()).sum();
        let firsts = HashMap::with_capacity_and_hasher(size, Default::default());
        let mut table = Table { firsts, places: Vec::with_capacity(size) };
        for (member, list) in lists.iter().enumerate().rev() {
            for &(name, id) in list.as_ref().iter().rev() {
                let next = table.firsts.insert(name, table.places.len() as u32);
                table.places.push((Place { member: member as u32, id }, next));
            }
        }
        table
    }

    /// In the order of the members, and within each in that of the text.
    pub fn get(&self, name: QName) -> impl Iterator<Item = Place> {
        let at = |index: u32| &self.places[index as usize];
        let first = self.firsts.get(&name).copied().map(at);
        std::iter::successors(first, move |(_, next)| next.map(at)).map(|(place, _)| *place)
    }
}

fn unit(member: &Member) -> &Unit {
    member.top().unit()
}

/// The names that `find` gives for each part of a member, each with an index into the part.
fn in_parts(member: &Member, find: impl Fn(&Part, &mut dyn FnMut(QName, usize))) -> Named {
    let mut named = Vec::new();
    for slot in unit(member).slots.clone() {
        find(&member.file.module.slots[slot].part, &mut |name, index| {
            named.push((name, ItemId { slot: slot as u32, index: index as u32 }))
        });
    }
    named
}

fn invoked(part: &Part, add: &mut dyn FnMut(QName, usize)) {
    part.invocations.iter().enumerate().for_each(|(index, one)| add(one.name, index));
}

fn called(part: &Part, add: &mut dyn FnMut(QName, usize)) {
    let mut names = Vec::new();
    for (index, site) in part.sites.iter().enumerate() {
        let Some(root) = site.expr() else { continue };
        root.any(|expr| {
            match &expr.kind {
                Kind::Call(call) => names.push(call.name.local()),
                Kind::FunctionReference(name, _) => names.push(name.local()),
                _ => {}
            }
            false
        });
        names.sort_unstable();
        names.dedup();
        names.drain(..).for_each(|local| add(QName::new("", local), index));
    }
}

impl Symbols {
    pub fn globals(&self, members: &[Member]) -> &Table {
        self.globals
            .get_or_init(|| Table::new(members.iter().map(|one| &unit(one).globals).collect()))
    }

    pub fn routines(&self, kind: RoutineKind, members: &[Member]) -> &Table {
        let (table, list): (_, fn(&Unit) -> &Named) = match kind {
            RoutineKind::Function => (&self.functions, |unit| &unit.functions),
            _ => (&self.templates, |unit| &unit.templates),
        };
        table.get_or_init(|| Table::new(members.iter().map(|one| list(unit(one))).collect()))
    }

    pub fn invocations(&self, members: &[Member]) -> &Table {
        self.invocations
            .get_or_init(|| Table::new(members.iter().map(|one| in_parts(one, invoked)).collect()))
    }

    /// The sites that name a function, by its local name.
    pub fn calls(&self, members: &[Member]) -> &Table {
        self.calls
            .get_or_init(|| Table::new(members.iter().map(|one| in_parts(one, called)).collect()))
    }
}

/// An item of a member of a context.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) member: u32,
    pub(super) id: ItemId,
}
