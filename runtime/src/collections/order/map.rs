//! A hash map in insertion order.

use super::index::KeyIndex;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};
use core::iter::FusedIterator;
use core::slice;

/// A hash map whose entries have positions, and which removes from the middle in logarithmic time.
#[derive(Clone, Debug)]
pub struct OrderedMap<K, V> {
    slots: Vec<Option<(K, V)>>,
    index: KeyIndex,
    hasher: foldhash::fast::RandomState,
}

impl<K, V> Default for OrderedMap<K, V> {
    fn default() -> Self {
        Self { slots: Vec::new(), index: KeyIndex::default(), hasher: Default::default() }
    }
}

impl<K: Hash + Eq, V> OrderedMap<K, V> {
    pub(crate) fn len(&self) -> usize {
        self.index.len()
    }

    fn slot_of<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        let is_match =
            |slot: usize| matches!(&self.slots[slot], Some((own, _)) if own.borrow() == key);
        self.index.find(self.hasher.hash_one(key), &is_match)
    }

    pub(crate) fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&(K, V)>
    where
        K: Borrow<Q>,
    {
        self.slots[self.slot_of(key)?].as_ref()
    }

    pub(crate) fn position_of<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        Some(self.index.position(self.slot_of(key)?))
    }

    pub(crate) fn at(&self, position: usize) -> Option<&(K, V)> {
        self.slots[self.index.slot(position)?].as_ref()
    }

    pub(crate) fn at_mut(&mut self, position: usize) -> Option<&mut (K, V)> {
        self.slots[self.index.slot(position)?].as_mut()
    }

    /// `key` must be new.
    pub(crate) fn push(&mut self, key: K, value: V) {
        self.index.push(self.hasher.hash_one(&key));
        self.slots.push(Some((key, value)));
    }

    pub(crate) fn remove_at(&mut self, position: usize) -> Option<(K, V)> {
        let slot = self.index.slot(position)?;
        let entry = self.slots[slot].take();
        self.index.vacate(slot);
        self.close_holes();
        entry
    }

    /// `keep` is asked once for each entry, in order.
    pub(crate) fn retain(&mut self, keep: &mut dyn FnMut() -> bool) {
        for (slot, entry) in self.slots.iter_mut().enumerate() {
            if entry.take_if(|_| !keep()).is_some() {
                self.index.vacate(slot);
            }
        }
        self.close_holes();
    }

    fn close_holes(&mut self) {
        if self.index.compact() {
            self.slots.retain(Option::is_some);
            self.slots.shrink_to(2 * self.slots.len());
        }
    }

    pub(crate) fn iter(&self) -> Iter<'_, K, V> {
        Iter(self.slots[self.index.span()].iter(), self.len())
    }

    pub(crate) fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        IterMut(self.slots[self.index.span()].iter_mut(), self.index.len())
    }

    pub(crate) fn keys(&self) -> Keys<'_, K, V> {
        Keys(self.slots[self.index.span()].iter(), self.len())
    }

    pub(crate) fn into_vec(self) -> Vec<(K, V)> {
        self.slots.into_iter().flatten().collect()
    }
}

/// The order does not count.
impl<K: Hash + Eq, V: PartialEq> PartialEq for OrderedMap<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self.iter().all(|(key, value)| other.get(key).is_some_and(|entry| entry.1 == *value))
    }
}

macro_rules! iterator {
    ($(#[$doc:meta])* $name:ident($slots:ident) -> $item:ty = |$entry:pat_param| $value:expr) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<'a, K, V>(slice::$slots<'a, Option<(K, V)>>, usize);

        impl<'a, K, V> Iterator for $name<'a, K, V> {
            type Item = $item;

            fn next(&mut self) -> Option<$item> {
                loop {
                    if let Some($entry) = self.0.next()? {
                        self.1 -= 1;
                        return Some($value);
                    }
                }
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.1, Some(self.1))
            }
        }

        impl<'a, K, V> DoubleEndedIterator for $name<'a, K, V> {
            fn next_back(&mut self) -> Option<$item> {
                loop {
                    if let Some($entry) = self.0.next_back()? {
                        self.1 -= 1;
                        return Some($value);
                    }
                }
            }
        }

        impl<K, V> ExactSizeIterator for $name<'_, K, V> {}
        impl<K, V> FusedIterator for $name<'_, K, V> {}
    };
}

iterator! {
    /// The entries of a dictionary.
    Iter(Iter) -> (&'a K, &'a V) = |(key, value)| (key, value)
}
iterator! {
    /// The entries of a dictionary, with their values lent.
    IterMut(IterMut) -> (&'a K, &'a mut V) = |(key, value)| (&*key, value)
}
iterator! {
    /// The keys of a dictionary, or the elements of a hash set.
    Keys(Iter) -> &'a K = |(key, _)| key
}

impl<K, V> Clone for Iter<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1)
    }
}

impl<K, V> Clone for Keys<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1)
    }
}
