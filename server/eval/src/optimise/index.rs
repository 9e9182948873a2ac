//! An index from the values of a key to the candidates that have them.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use numpic_base::value::Atomic;

use crate::{Evaluator, Scope};

/// The numbers of some candidates, in ascending order. A lookup shares the list with its index.
pub(super) type List = Rc<Vec<u32>>;

/// The candidates that are in any of some lists.
pub(super) fn merged(lists: &[&List]) -> List {
    if let [only] = lists {
        return Rc::clone(only);
    }
    let mut all = Vec::from_iter(lists.iter().flat_map(|list| list.iter().copied()));
    all.sort_unstable();
    all.dedup();
    all.into()
}

/// The candidates are added in ascending order.
pub(super) struct Index {
    /// For `=`, and not for `eq`, which takes one value on each side and reads no text as a number.
    is_general: bool,
    /// Each is `None` once a key has come that can't be compared that way without an error or an
    /// event.
    by_text: Option<HashMap<Arc<str>, List>>,
    by_number: Option<HashMap<u64, List>>,
    has_texts: bool,
}

fn add_to<K: Eq + std::hash::Hash>(
    lists: &mut Option<HashMap<K, List>>,
    key: impl FnOnce() -> Option<K>,
    candidate: Option<u32>,
) {
    let Some(known) = lists else { return };
    match key().map(|key| Rc::make_mut(known.entry(key).or_default())) {
        Some(list) => list.extend(candidate.filter(|it| list.last() != Some(it))),
        None => *lists = None,
    }
}

impl Index {
    pub fn new(is_general: bool) -> Index {
        let (by_text, by_number) = (Some(HashMap::default()), Some(HashMap::default()));
        Index { is_general, by_text, by_number, has_texts: false }
    }

    /// Adds the keys of a candidate. Without one, it only checks that they can be compared. It
    /// gives `None` once the index is of no more use.
    pub fn add<'a>(
        &mut self,
        candidate: Option<u32>,
        keys: &[Atomic],
        evaluator: &Evaluator<'a>,
        scope: &Scope<'a>,
    ) -> Option<()> {
        for key in keys {
            self.has_texts |= key.as_text().is_some();
            add_to(&mut self.by_text, || key.as_plain_text().cloned(), candidate);
            let number = || evaluator.plain_number(key, self.is_general, scope).map(f64::to_bits);
            add_to(&mut self.by_number, number, candidate);
        }
        let is_usable = self.by_text.is_some() || self.by_number.is_some();
        (is_usable && (self.is_general || keys.len() < 2)).then_some(())
    }

    /// The lists of the candidates whose key equals one of some values. `None` is for values that
    /// have to be compared with each key.
    pub fn find<'a>(
        &self,
        values: &[Atomic],
        evaluator: &Evaluator<'a>,
        scope: &Scope<'a>,
    ) -> Option<Vec<&List>> {
        let list = |value: &Atomic| {
            Some(match value.as_plain_text().filter(|_| self.has_texts) {
                Some(text) => self.by_text.as_ref()?.get(text),
                None => {
                    let number = evaluator.plain_number(value, self.is_general, scope)?;
                    self.by_number.as_ref()?.get(&number.to_bits())
                }
            })
        };
        let lists: Vec<Option<&List>> = values.iter().map(list).collect::<Option<_>>()?;
        (self.is_general || values.len() < 2).then(|| lists.into_iter().flatten().collect())
    }
}
