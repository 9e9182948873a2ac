//! Sequences of items. A copy or a part of one shares its items.

use std::ops::{Deref, Range};
use std::rc::Rc;

use numpic_base::limits::{self, Held};
use numpic_base::value::{Atomic, Code, Outcome, raise};

use super::Item;

#[derive(Clone, Default)]
pub struct Sequence<'a>(Storage<'a>);

#[derive(Clone, Default)]
enum Storage<'a> {
    #[default]
    Empty,
    Boolean(bool),
    /// Some of the shared items, and at least one.
    Part(Rc<(Items<'a>, Held)>, Range<u32>),
}

const _: () = assert!(size_of::<Sequence>() <= 24);

enum Items<'a> {
    One(Item<'a>),
    Many(Vec<Item<'a>>),
}

/// A loop can nest values without bound.
impl Drop for Items<'_> {
    fn drop(&mut self) {
        match self {
            Items::One(Item::Atomic(_) | Item::Node(_)) => {}
            Items::One(item) => limits::recurse(|| *item = false.into()),
            Items::Many(items) => limits::recurse(|| items.clear()),
        }
    }
}

impl<'a> Sequence<'a> {
    const BOOLEANS: &'a [Item<'a>] =
        &[Item::Atomic(Atomic::Boolean(false)), Item::Atomic(Atomic::Boolean(true))];

    pub fn of(mut items: Vec<Item<'a>>) -> Sequence<'a> {
        if items.len() < 2 {
            return items.pop().map(Sequence::from).unwrap_or_default();
        }
        let held = Held::new(64 + items.iter().map(Item::bytes).sum::<usize>());
        let whole = 0..items.len() as u32;
        Sequence(Storage::Part(Rc::new((Items::Many(items), held)), whole))
    }

    /// The items at some indexes, of which those past the end are left out.
    pub fn slice(&self, indexes: Range<usize>) -> Sequence<'a> {
        let (start, end) = (indexes.start, indexes.end.min(self.len()));
        match &self.0 {
            _ if start >= end => Sequence::default(),
            // One item does not keep all the others alive.
            _ if start + 1 == end => self[start].clone().into(),
            Storage::Part(items, part) => Sequence(Storage::Part(
                items.clone(),
                part.start + start as u32..part.start + end as u32,
            )),
            _ => self.clone(),
        }
    }

    /// The atomic value, if that is all there is.
    pub fn single(&self) -> Option<&Atomic> {
        if let [Item::Atomic(atomic)] = &**self { Some(atomic) } else { None }
    }

    /// The effective boolean value.
    pub fn truth(&self) -> Outcome<bool> {
        Ok(match &**self {
            [] => false,
            [Item::Tree(_) | Item::Node(_), ..] => true,
            [Item::Atomic(Atomic::Boolean(truth))] => *truth,
            [Item::Atomic(Atomic::Text(text, _))] => !text.is_empty(),
            [Item::Atomic(Atomic::Number(number, _))] => !number.is_zero() && !number.is_nan(),
            _ => return raise(Code::FORG0006, "the value is neither true nor false"),
        })
    }
}

impl<'a> Deref for Sequence<'a> {
    type Target = [Item<'a>];

    #[inline]
    fn deref(&self) -> &[Item<'a>] {
        match &self.0 {
            Storage::Empty => &[],
            Storage::Boolean(truth) => std::slice::from_ref(&Self::BOOLEANS[usize::from(*truth)]),
            Storage::Part(shared, part) => match &shared.0 {
                Items::One(item) => std::slice::from_ref(item),
                Items::Many(items) => &items[part.start as usize..part.end as usize],
            },
        }
    }
}

impl<'a, T: Into<Item<'a>>> FromIterator<T> for Sequence<'a> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Sequence<'a> {
        let mut items = items.into_iter().map(Into::into);
        let Some(first) = items.next() else { return Sequence::default() };
        let Some(second) = items.next() else { return first.into() };
        let mut all = Vec::with_capacity(2 + items.size_hint().0);
        all.extend([first, second]);
        all.extend(items);
        Sequence::of(all)
    }
}

impl<'a, T: Into<Item<'a>>> From<T> for Sequence<'a> {
    #[inline]
    fn from(item: T) -> Sequence<'a> {
        match item.into() {
            Item::Atomic(Atomic::Boolean(truth)) => Sequence(Storage::Boolean(truth)),
            item => {
                let held = Held::new(64 + item.bytes());
                Sequence(Storage::Part(Rc::new((Items::One(item), held)), 0..1))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(sequence: &Sequence) -> String {
        sequence.iter().filter_map(Item::as_atomic).map(Atomic::to_string).collect()
    }

    #[test]
    fn a_slice_of_a_slice_shares_the_items() {
        let whole = Sequence::from_iter(1..=6i64);
        let part = whole.slice(1..usize::MAX).slice(1..4);
        assert_eq!(texts(&part), "345");
        assert!(std::ptr::eq(&part[0], &whole[2]));
        assert_eq!([0..1, 2..9, 3..9].map(|it| texts(&part.slice(it))), ["3", "5", ""]);
        assert_eq!(texts(&Sequence::from(true).slice(0..2)), "true");
    }
}
