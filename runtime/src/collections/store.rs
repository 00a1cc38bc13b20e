//! One view of a vector, an ordered map and a sorted set: entries of a key and an item.
//! A list's key is `()`, and so is a set's item.

use super::order::OrderedMap;
use crate::Value;
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::any::TypeId;
use core::hash::Hash;

/// How an operation names an existing entry.
#[derive(Clone, Debug)]
pub enum Locator<K> {
    Index(usize),
    Key(K),
}

/// A container that a collection can be built on.
pub trait Store: Clone + Default {
    type Key: Value;
    type Item: Value;
    /// Whether entries have keys.
    const KEYED: bool = true;
    /// Whether an entry can be found by its position.
    const INDEXED: bool = true;

    fn count(&self) -> usize;
    fn entries(&self) -> impl Iterator<Item = (&Self::Key, &Self::Item)>;
    fn into_entries(self) -> Vec<(Self::Key, Self::Item)>;
    fn entry_at(&self, index: usize) -> Option<(&Self::Key, &Self::Item)>;
    fn item_mut(&mut self, index: usize) -> Option<&mut Self::Item>;
    /// Where `key` is. A store that is not indexed answers 0 for every key that it has.
    fn position(&self, key: &Self::Key) -> Option<usize>;
    /// Adds an entry whose key is new. Only a list looks at `index`, which is at most its length.
    fn add(&mut self, index: usize, key: Self::Key, item: Self::Item);
    fn take_entry(&mut self, at: &Locator<Self::Key>) -> Option<(usize, Self::Key, Self::Item)>;

    /// Whether entries are keys alone.
    fn is_set() -> bool {
        TypeId::of::<Self::Item>() == TypeId::of::<()>()
    }

    fn item_of(&self, key: &Self::Key) -> Option<&Self::Item> {
        Some(self.entry_at(self.position(key)?)?.1)
    }

    fn find(&self, at: &Locator<Self::Key>) -> Option<usize> {
        match at {
            Locator::Index(index) => (Self::INDEXED && *index < self.count()).then_some(*index),
            Locator::Key(key) => self.position(key),
        }
    }
}

impl<T: Value> Store for Vec<T> {
    type Key = ();
    type Item = T;
    const KEYED: bool = false;

    fn count(&self) -> usize {
        self.len()
    }

    fn entries(&self) -> impl Iterator<Item = (&(), &T)> {
        self.iter().map(|item| (&(), item))
    }

    fn into_entries(self) -> Vec<((), T)> {
        self.into_iter().map(|item| ((), item)).collect()
    }

    fn entry_at(&self, index: usize) -> Option<(&(), &T)> {
        self.get(index).map(|item| (&(), item))
    }

    fn item_mut(&mut self, index: usize) -> Option<&mut T> {
        self.get_mut(index)
    }

    fn position(&self, (): &()) -> Option<usize> {
        None
    }

    fn add(&mut self, index: usize, (): (), item: T) {
        self.insert(index, item);
    }

    fn take_entry(&mut self, at: &Locator<()>) -> Option<(usize, (), T)> {
        self.find(at).map(|index| (index, (), self.remove(index)))
    }
}

impl<K: Value + Hash + Eq, V: Value> Store for OrderedMap<K, V> {
    type Key = K;
    type Item = V;

    fn count(&self) -> usize {
        self.len()
    }

    fn entries(&self) -> impl Iterator<Item = (&K, &V)> {
        self.iter()
    }

    fn into_entries(self) -> Vec<(K, V)> {
        self.into_vec()
    }

    fn entry_at(&self, index: usize) -> Option<(&K, &V)> {
        self.at(index).map(|(key, item)| (key, item))
    }

    fn item_mut(&mut self, index: usize) -> Option<&mut V> {
        self.at_mut(index).map(|(_, item)| item)
    }

    fn position(&self, key: &K) -> Option<usize> {
        self.position_of(key)
    }

    fn add(&mut self, _: usize, key: K, item: V) {
        self.push(key, item);
    }

    fn take_entry(&mut self, at: &Locator<K>) -> Option<(usize, K, V)> {
        let index = self.find(at)?;
        self.remove_at(index).map(|(key, item)| (index, key, item))
    }
}

impl<T: Value + Ord> Store for BTreeSet<T> {
    type Key = T;
    type Item = ();
    const INDEXED: bool = false;

    fn count(&self) -> usize {
        self.len()
    }

    fn entries(&self) -> impl Iterator<Item = (&T, &())> {
        self.iter().map(|key| (key, &()))
    }

    fn into_entries(self) -> Vec<(T, ())> {
        self.into_iter().map(|key| (key, ())).collect()
    }

    fn entry_at(&self, _: usize) -> Option<(&T, &())> {
        None
    }

    fn item_mut(&mut self, _: usize) -> Option<&mut ()> {
        None
    }

    fn position(&self, key: &T) -> Option<usize> {
        self.contains(key).then_some(0)
    }

    fn item_of(&self, key: &T) -> Option<&()> {
        self.contains(key).then_some(&())
    }

    fn add(&mut self, _: usize, key: T, (): ()) {
        self.insert(key);
    }

    fn take_entry(&mut self, at: &Locator<T>) -> Option<(usize, T, ())> {
        match at {
            Locator::Index(_) => None,
            Locator::Key(key) => self.take(key).map(|key| (0, key, ())),
        }
    }
}
