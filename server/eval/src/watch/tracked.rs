//! Where shared values come from, for as long as they live.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Weak};

use foldhash::fast::RandomState;
use indexmap::IndexMap;
use numpic_base::limits;

use super::Spot;

pub(super) struct Tracked<'a, T> {
    /// By the address of the value, which the weak pointer keeps from being used again.
    all: RefCell<IndexMap<usize, (Weak<T>, Spot<'a>), RandomState>>,
    /// How many were left by the last sweep.
    alive: Cell<usize>,
}

impl<T> Default for Tracked<'_, T> {
    fn default() -> Self {
        Tracked { all: RefCell::default(), alive: Cell::new(0) }
    }
}

impl<'a, T> Tracked<'a, T> {
    pub fn add(&self, value: &Arc<T>, spot: Spot<'a>) {
        let mut all = self.all.borrow_mut();
        if all.len() > 2 * self.alive.get() + 64 {
            all.retain(|_, (value, _)| value.strong_count() > 0);
            // In a running total, each spot keeps the value before it alive.
            let oldest = all.len().saturating_sub(limits::ORIGINS);
            all.drain(..oldest);
            self.alive.set(all.len());
        }
        all.insert(Arc::as_ptr(value) as usize, (Arc::downgrade(value), spot));
    }

    pub fn get(&self, value: &Arc<T>) -> Option<Spot<'a>> {
        self.all.borrow().get(&(Arc::as_ptr(value) as usize)).map(|(_, spot)| spot.clone())
    }
}
