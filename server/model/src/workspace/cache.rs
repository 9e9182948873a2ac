//! A map whose values are computed once, by whichever thread asks first.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use foldhash::HashMap;

#[derive(Debug)]
pub struct Cache<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Cache<K, V> {
        Cache(Mutex::default())
    }
}

/// The copy shares the values so far, and none that either gets later.
impl<K: Hash + Eq + Clone, V: Clone> Clone for Cache<K, V> {
    fn clone(&self) -> Cache<K, V> {
        let mut map = self.map().clone();
        map.retain(|_, cell| cell.get().is_some());
        Cache(Mutex::new(map))
    }
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    fn map(&self) -> MutexGuard<'_, HashMap<K, Arc<OnceLock<V>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `compute` must not ask for the same key.
    pub fn get<Q: Hash + Eq + ToOwned<Owned = K> + ?Sized>(
        &self,
        key: &Q,
        compute: impl FnOnce() -> V,
    ) -> V
    where
        K: Borrow<Q>,
    {
        let cell = {
            let mut map = self.map();
            map.get(key).cloned().unwrap_or_else(|| map.entry(key.to_owned()).or_default().clone())
        };
        cell.get_or_init(compute).clone()
    }

    pub fn peek<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.map().get(key)?.get().cloned()
    }

    pub fn remove<Q: Hash + Eq + ?Sized>(&self, key: &Q)
    where
        K: Borrow<Q>,
    {
        let removed = self.map().remove(key);
        // It is freed once the lock is.
        drop(removed);
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&K, &V) -> bool) {
        self.map().retain(|key, cell| cell.get().is_some_and(|value| keep(key, value)));
    }

    pub fn values(&self) -> Vec<V> {
        self.map().values().filter_map(|cell| cell.get().cloned()).collect()
    }

    pub fn clear(&self) {
        self.map().clear();
    }
}
