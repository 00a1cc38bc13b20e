//! The synced `HashMap`.

use super::order::{Iter, IterMut, OrderedMap};
use super::{DictionaryChange, Entry, Journaled, Locator, collection};
use crate::Value;
use crate::encoding::{TypeInfo, TypeKind};
use core::borrow::Borrow;
use core::fmt;
use core::hash::Hash;
use core::ops::Index;

/// A map that sends its edits, and iterates in insertion order on every peer.
///
/// Lending a value mutably counts as changing it. Removing a key takes logarithmic time.
pub struct SyncDictionary<K: Value + Hash + Eq, V: Value>(pub(super) Journaled<OrderedMap<K, V>>);

collection! {
    SyncDictionary<K, V> where [K: Value + Hash + Eq, V: Value]:
    OrderedMap<K, V>, TypeKind::Map(TypeInfo::of::<K>(), TypeInfo::of::<V>()),
    DictionaryChange<K, V>, (K, V), |map, (key, value)| map.insert(key, value)
}

impl<K: Value + Hash + Eq, V: Value> SyncDictionary<K, V> {
    /// Sets the value of `key`, and returns the old one. A key that is there keeps its place.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        if let Some(index) = self.0.store().position_of(&key) {
            return self.0.set(index, value);
        }
        self.0.push(key, value);
        None
    }

    /// Removes `key`, and returns its value.
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let index = self.0.store().position_of(key)?;
        self.0.remove(&Locator::Index(index)).map(|(_, value)| value)
    }

    /// The value of `key`.
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.0.store().get(key).map(|(_, value)| value)
    }

    /// Lends the value of `key`.
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        self.0.edit(self.0.store().position_of(key)?)
    }

    /// Whether `key` is there.
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get(key).is_some()
    }

    /// The place of `key`, to fill or edit.
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        Entry { dictionary: self, key }
    }

    /// Removes the entries for which `keep` is false. Values that it really changes are sent.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &mut V) -> bool) {
        let mut verdicts = alloc::vec::Vec::with_capacity(self.len());
        for index in 0..self.len() {
            let Some((key, value)) = self.0.store().at(index) else { break };
            let mut edited = value.clone();
            let kept = keep(key, &mut edited);
            if kept && edited != *value {
                self.0.set(index, edited);
            }
            verdicts.push(kept);
        }
        let mut verdicts = verdicts.into_iter();
        self.0.retain(|_, _| verdicts.next() == Some(true), OrderedMap::retain);
    }

    /// The entries.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> + ExactSizeIterator + Clone {
        self.into_iter()
    }

    /// The keys.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> + ExactSizeIterator + Clone {
        self.0.store().keys()
    }

    /// The values.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + ExactSizeIterator + Clone {
        self.iter().map(|(_, value)| value)
    }

    /// Lends every value, so every one is sent.
    pub fn iter_mut(
        &mut self,
    ) -> impl DoubleEndedIterator<Item = (&K, &mut V)> + ExactSizeIterator {
        self.into_iter()
    }

    /// Lends every value, so every one is sent.
    pub fn values_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut V> + ExactSizeIterator {
        self.iter_mut().map(|(_, value)| value)
    }
}

impl<K: Value + Hash + Eq + Borrow<Q>, V: Value, Q: Hash + Eq + ?Sized> Index<&Q>
    for SyncDictionary<K, V>
{
    type Output = V;

    #[track_caller]
    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is not in the SyncDictionary")
    }
}

impl<'a, K: Value + Hash + Eq, V: Value> IntoIterator for &'a SyncDictionary<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.store().iter()
    }
}

impl<'a, K: Value + Hash + Eq, V: Value> IntoIterator for &'a mut SyncDictionary<K, V> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = IterMut<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.edit_all().iter_mut()
    }
}

impl<K: Value + Hash + Eq, V: Value> fmt::Debug for SyncDictionary<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
