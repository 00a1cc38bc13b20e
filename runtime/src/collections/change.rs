//! What the hook of a collection reports.

use alloc::vec::Vec;

/// One applied operation, on any kind of collection.
#[derive(Debug)]
pub enum Applied<K, V> {
    Inserted { index: usize, key: K, new: V },
    Set { index: usize, key: K, old: V, new: V },
    Removed { index: usize, key: K, old: V },
    Cleared(Vec<(K, V)>),
}

/// An operation that was applied to a [`SyncList`](crate::SyncList).
#[derive(Clone, Debug, PartialEq)]
pub enum ListChange<T> {
    /// An element was pushed or inserted.
    Inserted {
        /// Where it went.
        index: usize,
        /// The element.
        new: T,
    },
    /// An element was replaced or edited.
    Set {
        /// Where it is.
        index: usize,
        /// What it was.
        old: T,
        /// What it became.
        new: T,
    },
    /// An element was removed.
    Removed {
        /// Where it was.
        index: usize,
        /// The element.
        old: T,
    },
    /// The list was emptied.
    Cleared {
        /// What it held.
        old: Vec<T>,
    },
}

/// An operation that was applied to a [`SyncDictionary`](crate::SyncDictionary).
#[derive(Clone, Debug, PartialEq)]
pub enum DictionaryChange<K, V> {
    /// A new key was added, at the end.
    Inserted {
        /// The key.
        key: K,
        /// Its value.
        new: V,
    },
    /// A value was replaced or edited.
    Set {
        /// The key.
        key: K,
        /// What the value was.
        old: V,
        /// What it became.
        new: V,
    },
    /// A key was removed.
    Removed {
        /// The key.
        key: K,
        /// Its last value.
        old: V,
    },
    /// The dictionary was emptied.
    Cleared {
        /// What it held.
        old: Vec<(K, V)>,
    },
}

/// An operation that was applied to a [`SyncHashSet`](crate::SyncHashSet) or a
/// [`SyncSortedSet`](crate::SyncSortedSet).
#[derive(Clone, Debug, PartialEq)]
pub enum SetChange<T> {
    /// An element was added.
    Inserted {
        /// The element.
        new: T,
    },
    /// An element was removed.
    Removed {
        /// The element.
        old: T,
    },
    /// The set was emptied.
    Cleared {
        /// What it held.
        old: Vec<T>,
    },
}

#[doc(hidden)]
impl<T> From<Applied<(), T>> for ListChange<T> {
    fn from(applied: Applied<(), T>) -> Self {
        match applied {
            Applied::Inserted { index, new, .. } => Self::Inserted { index, new },
            Applied::Set { index, old, new, .. } => Self::Set { index, old, new },
            Applied::Removed { index, old, .. } => Self::Removed { index, old },
            Applied::Cleared(old) => {
                Self::Cleared { old: old.into_iter().map(|((), item)| item).collect() }
            }
        }
    }
}

#[doc(hidden)]
impl<K, V> From<Applied<K, V>> for DictionaryChange<K, V> {
    fn from(applied: Applied<K, V>) -> Self {
        match applied {
            Applied::Inserted { key, new, .. } => Self::Inserted { key, new },
            Applied::Set { key, old, new, .. } => Self::Set { key, old, new },
            Applied::Removed { key, old, .. } => Self::Removed { key, old },
            Applied::Cleared(old) => Self::Cleared { old },
        }
    }
}

#[doc(hidden)]
impl<T> From<Applied<T, ()>> for SetChange<T> {
    fn from(applied: Applied<T, ()>) -> Self {
        match applied {
            // A set's items are all `()`, so it never reports `Set`.
            Applied::Inserted { key, .. } | Applied::Set { key, .. } => Self::Inserted { new: key },
            Applied::Removed { key, .. } => Self::Removed { old: key },
            Applied::Cleared(old) => {
                Self::Cleared { old: old.into_iter().map(|(key, ())| key).collect() }
            }
        }
    }
}
