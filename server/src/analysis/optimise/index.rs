//! An index from the values of a key to the candidates that have them.

use std::sync::Arc;

use foldhash::HashMap;

use crate::analysis::{Analysis, Scope};
use crate::value::Atomic;

/// The candidates are numbers, and are added in ascending order.
pub(super) struct Index {
    /// For `=`, and not for `eq`, which takes one value on each side and reads no text as a number.
    is_general: bool,
    /// Each is `None` once a key has come that can't be compared that way without an error or an
    /// event.
    by_text: Option<HashMap<Arc<str>, Vec<u32>>>,
    by_number: Option<HashMap<u64, Vec<u32>>>,
    has_texts: bool,
}

fn add_to<K: Eq + std::hash::Hash>(
    lists: &mut Option<HashMap<K, Vec<u32>>>,
    key: impl FnOnce() -> Option<K>,
    candidate: Option<u32>,
) {
    let Some(known) = lists else { return };
    match key().map(|key| known.entry(key).or_default()) {
        Some(list) => list.extend(candidate.filter(|it| list.last() != Some(it))),
        None => *lists = None,
    }
}

impl Index {
    pub fn new(is_general: bool) -> Index {
        let (by_text, by_number) = (Some(HashMap::default()), Some(HashMap::default()));
        Index { is_general, by_text, by_number, has_texts: false }
    }

    /// Adds the keys of a candidate. Without one, it only checks that they can be compared. It gives
    /// `None` once the index is of no more use.
    pub fn add<'a>(
        &mut self,
        candidate: Option<u32>,
        keys: &[Atomic],
        analysis: &Analysis<'a>,
        scope: &Scope<'a>,
    ) -> Option<()> {
        for key in keys {
            self.has_texts |= key.as_text().is_some();
            add_to(&mut self.by_text, || key.as_plain_text().cloned(), candidate);
            let number = || analysis.plain_number(key, self.is_general, scope).map(f64::to_bits);
            add_to(&mut self.by_number, number, candidate);
        }
        let is_usable = self.by_text.is_some() || self.by_number.is_some();
        (is_usable && (self.is_general || keys.len() < 2)).then_some(())
    }

    /// For each of some values, the candidates that have an equal key. `None` is for values that
    /// have to be compared with each key.
    pub fn find<'a>(
        &self,
        values: &[Atomic],
        analysis: &Analysis<'a>,
        scope: &Scope<'a>,
    ) -> Option<Vec<&[u32]>> {
        let list = |value: &Atomic| {
            let found = match value.as_plain_text().filter(|_| self.has_texts) {
                Some(text) => self.by_text.as_ref()?.get(text),
                None => {
                    let number = analysis.plain_number(value, self.is_general, scope)?;
                    self.by_number.as_ref()?.get(&number.to_bits())
                }
            };
            Some(found.map_or(&[][..], Vec::as_slice))
        };
        (self.is_general || values.len() < 2).then(|| values.iter().map(list).collect())?
    }
}
