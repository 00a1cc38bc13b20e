//! `SyncDictionary::entry`.

use crate::{SyncDictionary, Value};
use core::hash::Hash;

/// A key of a [`SyncDictionary`] that may or may not be there.
#[derive(Debug)]
pub struct Entry<'a, K: Value + Hash + Eq, V: Value> {
    pub(super) dictionary: &'a mut SyncDictionary<K, V>,
    pub(super) key: K,
}

impl<'a, K: Value + Hash + Eq, V: Value> Entry<'a, K, V> {
    /// The key.
    pub fn key(&self) -> &K {
        &self.key
    }

    /// Edits the value if there is one.
    #[must_use]
    pub fn and_modify(self, edit: impl FnOnce(&mut V)) -> Self {
        if let Some(value) = self.dictionary.get_mut(&self.key) {
            edit(value);
        }
        self
    }

    /// Lends the value, after inserting `make()` if there is none.
    pub fn or_insert_with(self, make: impl FnOnce() -> V) -> &'a mut V {
        let journaled = &mut self.dictionary.0;
        let index = journaled.store().position_of(&self.key).unwrap_or_else(|| {
            journaled.push(self.key, make());
            journaled.store().len() - 1
        });
        journaled.edit(index).expect("it was just found or added")
    }

    /// Lends the value, after inserting `value` if there is none.
    pub fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with(|| value)
    }

    /// Lends the value, after inserting the default if there is none.
    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }
}
