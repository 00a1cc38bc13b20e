//! The synced `HashSet` and `BTreeSet`.

use super::order::{Keys, OrderedMap};
use super::{Journaled, Locator, SetChange, Store, collection};
use crate::Value;
use crate::encoding::{TypeInfo, TypeKind};
use alloc::collections::{BTreeSet, btree_set};
use core::borrow::Borrow;
use core::fmt;
use core::hash::Hash;
use core::ops::RangeBounds;

/// A set that sends its edits, and iterates in insertion order on every peer.
///
/// Removing an element takes logarithmic time.
pub struct SyncHashSet<T: Value + Hash + Eq>(Journaled<OrderedMap<T, ()>>);

/// A set that sends its edits, and iterates in ascending order.
pub struct SyncSortedSet<T: Value + Ord>(Journaled<BTreeSet<T>>);

macro_rules! set {
    ($name:ident where [$($bounds:tt)*]: $store:ty, $iter:ty, $elements:ident, $compact:expr) => {
        collection! {
            $name<T> where [T: Value + $($bounds)*]:
            $store, TypeKind::Set(TypeInfo::of::<T>()),
            SetChange<T>, T, |set, element| set.insert(element)
        }

        impl<T: Value + $($bounds)*> $name<T> {
            /// Adds an element. Returns whether it is new.
            pub fn insert(&mut self, element: T) -> bool {
                let new = self.0.store().position(&element).is_none();
                if new {
                    self.0.push(element, ());
                }
                new
            }

            /// Removes an element. Returns whether it was there.
            pub fn remove<Q: ?Sized + $($bounds)*>(&mut self, element: &Q) -> bool
            where
                T: Borrow<Q>,
            {
                self.take(element).is_some()
            }

            /// Whether an element is there.
            pub fn contains<Q: ?Sized + $($bounds)*>(&self, element: &Q) -> bool
            where
                T: Borrow<Q>,
            {
                self.get(element).is_some()
            }

            /// Removes the elements for which `keep` is false.
            pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
                self.0.retain(|element, ()| keep(element), $compact);
            }

            /// The elements.
            pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator + Clone {
                self.into_iter()
            }

            /// The first element.
            #[must_use]
            pub fn first(&self) -> Option<&T> {
                self.iter().next()
            }

            /// The last element.
            #[must_use]
            pub fn last(&self) -> Option<&T> {
                self.iter().next_back()
            }

            /// Whether every element is also in `other`.
            #[must_use]
            pub fn is_subset(&self, other: &Self) -> bool {
                self.iter().all(|element| other.contains(element))
            }

            /// Whether no element is also in `other`.
            #[must_use]
            pub fn is_disjoint(&self, other: &Self) -> bool {
                !self.iter().any(|element| other.contains(element))
            }
        }

        impl<'a, T: Value + $($bounds)*> IntoIterator for &'a $name<T> {
            type Item = &'a T;
            type IntoIter = $iter;

            fn into_iter(self) -> Self::IntoIter {
                self.0.store().$elements()
            }
        }

        impl<T: Value + $($bounds)*> fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_set().entries(self).finish()
            }
        }
    };
}

set! {
    SyncHashSet where [Hash + Eq]: OrderedMap<T, ()>, Keys<'a, T, ()>, keys,
    OrderedMap::retain
}
set! {
    SyncSortedSet where [Ord]: BTreeSet<T>, btree_set::Iter<'a, T>, iter,
    |set, next| set.retain(|_| next())
}

impl<T: Value + Hash + Eq> SyncHashSet<T> {
    /// The stored element that equals `element`.
    pub fn get<Q: Hash + Eq + ?Sized>(&self, element: &Q) -> Option<&T>
    where
        T: Borrow<Q>,
    {
        self.0.store().get(element).map(|(element, ())| element)
    }

    /// Removes an element, and returns it.
    pub fn take<Q: Hash + Eq + ?Sized>(&mut self, element: &Q) -> Option<T>
    where
        T: Borrow<Q>,
    {
        let index = self.0.store().position_of(element)?;
        self.0.remove(&Locator::Index(index)).map(|(element, ())| element)
    }
}

impl<T: Value + Ord> SyncSortedSet<T> {
    /// The stored element that equals `element`.
    pub fn get<Q: Ord + ?Sized>(&self, element: &Q) -> Option<&T>
    where
        T: Borrow<Q>,
    {
        self.0.store().get(element)
    }

    /// Removes an element, and returns it.
    pub fn take<Q: Ord + ?Sized>(&mut self, element: &Q) -> Option<T>
    where
        T: Borrow<Q>,
    {
        self.remove_key(self.get(element)?.clone())
    }

    /// Removes the least element.
    pub fn pop_first(&mut self) -> Option<T> {
        self.remove_key(self.first()?.clone())
    }

    /// Removes the greatest element.
    pub fn pop_last(&mut self) -> Option<T> {
        self.remove_key(self.last()?.clone())
    }

    /// The elements within `range`.
    ///
    /// # Panics
    /// If the range starts after it ends.
    pub fn range<Q: Ord + ?Sized>(&self, range: impl RangeBounds<Q>) -> btree_set::Range<'_, T>
    where
        T: Borrow<Q>,
    {
        self.0.store().range(range)
    }

    fn remove_key(&mut self, element: T) -> Option<T> {
        self.0.remove(&Locator::Key(element)).map(|(element, ())| element)
    }
}
