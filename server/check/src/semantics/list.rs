//! A list that is shared by its copies, so that a copy with one more item costs one item.

use std::rc::Rc;

pub struct List<T>(Option<Rc<(T, List<T>)>>);

impl<T> List<T> {
    pub fn push(&mut self, item: T) {
        *self = List(Some(Rc::new((item, List(self.0.take())))));
    }

    /// The latest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref())
            .map(|(item, _)| item)
    }
}

impl<T: Clone> List<T> {
    pub fn append(&mut self, other: &List<T>) {
        match self.0 {
            None => *self = other.clone(),
            Some(_) => other.iter().for_each(|item| self.push(item.clone())),
        }
    }
}

impl<T> Default for List<T> {
    fn default() -> List<T> {
        List(None)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> List<T> {
        List(self.0.clone())
    }
}

/// Without recursion, since a list may be very long.
impl<T> Drop for List<T> {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}
