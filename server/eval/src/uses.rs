//! The names that each part has looked up, so that an edit checks again only what it can affect.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use numpic_model::host::{Part, QName};

/// How much of a declaration an answer took.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Depth {
    /// Whether a function exists, and its parameters and types.
    Signature,
    Body,
}

/// A look-up counts for the part in which the name is written, whoever asked the question. So an
/// answer that comes from a cache hides nothing.
#[derive(Default)]
pub struct Uses(HashMap<usize, (Arc<Part>, HashMap<QName, Depth>)>);

pub fn address(part: &Part) -> usize {
    super::identity(part)
}

fn declared(part: &Part) -> impl Iterator<Item = QName> {
    let globals = part.bindings.iter().filter(|binding| binding.is_global);
    globals.map(|binding| binding.name).chain(part.routines.iter().map(|routine| routine.name))
}

/// Whether two parts declare one routine each, which its callers can tell apart only by running it.
fn has_same_signature(old: &Part, new: &Part) -> bool {
    let ([a], [b]) = (&old.routines[..], &new.routines[..]) else { return false };
    let is_same = |(&a, &b)| {
        let (a, b) = (old.binding(a), new.binding(b));
        (a.name, &a.declared) == (b.name, &b.declared)
    };
    (a.kind, a.name, &a.returns, &a.statics) == (b.kind, b.name, &b.returns, &b.statics)
        && a.parameters.len() == b.parameters.len()
        && a.parameters.iter().zip(&b.parameters).all(is_same)
        && !(old.has_use_when || new.has_use_when)
        && declared(old).eq(declared(new))
}

impl Uses {
    pub(crate) fn add(&mut self, user: &Arc<Part>, name: QName, depth: Depth) {
        let (_, names) =
            self.0.entry(address(user)).or_insert_with(|| (user.clone(), HashMap::default()));
        names.entry(name).and_modify(|known| *known = depth.max(*known)).or_insert(depth);
    }

    /// Takes in that some parts were replaced by others, and tells the addresses of all whose
    /// answers may differ for it.
    pub fn replace(&mut self, removed: &[&Part], added: &[&Part]) -> HashSet<usize> {
        removed.iter().for_each(|part| drop(self.0.remove(&address(part))));
        // Each name with the shallowest depth at which it has changed.
        let depth = match (removed, added) {
            ([old], [new]) if has_same_signature(old, new) => Depth::Body,
            _ => Depth::Signature,
        };
        let changed = removed.iter().chain(added).flat_map(|part| declared(part));
        let mut pending: Vec<(QName, Depth)> = changed.map(|name| (name, depth)).collect();
        let mut affected = HashSet::default();
        if pending.is_empty() {
            return affected;
        }
        let mut users: HashMap<QName, Vec<(&Part, Depth)>> = HashMap::default();
        for (part, names) in self.0.values() {
            for (name, taken) in names {
                // Only the changed names themselves can affect a user of a signature.
                if *taken == Depth::Body || depth == Depth::Signature {
                    users.entry(*name).or_default().push((part, *taken));
                }
            }
        }
        while let Some((name, changed)) = pending.pop() {
            let Some(users) = users.get_mut(&name) else { continue };
            for (user, _) in users.extract_if(.., |(_, taken)| *taken >= changed) {
                if affected.insert(address(user)) {
                    pending.extend(declared(user).map(|name| (name, Depth::Body)));
                }
            }
        }
        affected
    }
}
