//! Collections that send operations in place of their contents.
//!
//! The four public types wrap one [`Journaled`] store. A behaviour holds each in a [`Tracked`]
//! field, which notices when the whole collection is replaced.

mod batch;
mod change;
mod dictionary;
mod entry;
pub(crate) mod format;
mod hooks;
mod journal;
mod list;
#[cfg(feature = "replication")]
mod merge;
mod order;
mod patch;
#[cfg(feature = "replication")]
pub(crate) mod relay;
#[cfg(feature = "serde")]
mod serde_impls;
mod sets;
mod store;
pub(crate) mod tracked;
#[cfg(feature = "replication")]
mod twin;

pub use change::{DictionaryChange, ListChange, SetChange};
pub use dictionary::SyncDictionary;
pub use entry::Entry;
pub use list::SyncList;
pub use sets::{SyncHashSet, SyncSortedSet};

pub(crate) use format::{CollectionFormat, EntryCodec, read_ops};
pub(crate) use hooks::{Deferral, RESUMED_AT_ONCE, Staged};
pub(crate) use journal::{BorrowedOp, Op, OwnedOp, Skip};
#[cfg(feature = "replication")]
pub(crate) use merge::{Keys, Merged, OwnEdits, OwnerCopy, WriteBasis, record_by_key};
pub(crate) use patch::Patch;
pub(crate) use store::{Locator, Store};
pub(crate) use tracked::{CollectionPatch, Tracked, collection_type};

use crate::encoding::TypeKind;
use change::Applied;
use journal::Journaled;

/// What the four collections have in common.
pub trait Collection: Default + Clone {
    /// The standard container underneath.
    type Store: Store;
    /// What its hook reports.
    type Change: From<Applied<Key<Self>, Item<Self>>>;

    /// Its type, for the descriptor.
    const KIND: TypeKind;

    /// The container and its journal.
    fn journaled(&self) -> &Journaled<Self::Store>;
    /// The container and its journal.
    fn journaled_mut(&mut self) -> &mut Journaled<Self::Store>;
}

pub(crate) type Key<C> = <<C as Collection>::Store as Store>::Key;
pub(crate) type Item<C> = <<C as Collection>::Store as Store>::Item;

/// Implements what is the same for every collection, given how to add one element.
macro_rules! collection {
    (
        $name:ident<$($param:ident),*> where [$($bounds:tt)*]:
        $store:ty, $kind:expr, $change:ty, $element:ty, |$this:ident, $pattern:pat_param| $add:expr
    ) => {
        impl<$($param),*> $name<$($param),*> where $($bounds)* {
            /// An empty collection.
            #[must_use]
            pub fn new() -> Self {
                Self($crate::collections::Journaled::default())
            }

            /// How many elements there are.
            #[must_use]
            pub fn len(&self) -> usize {
                self.0.store().len()
            }

            /// Whether there are no elements.
            #[must_use]
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// Removes every element.
            pub fn clear(&mut self) {
                self.0.clear();
            }
        }

        impl<$($param),*> Default for $name<$($param),*> where $($bounds)* {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<$($param),*> Clone for $name<$($param),*> where $($bounds)* {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<$($param),*> PartialEq for $name<$($param),*> where $($bounds)* {
            fn eq(&self, other: &Self) -> bool {
                self.0.store() == other.0.store()
            }
        }

        impl<$($param),*> Extend<$element> for $name<$($param),*> where $($bounds)* {
            fn extend<I: IntoIterator<Item = $element>>(&mut self, elements: I) {
                let $this = self;
                for $pattern in elements {
                    $add;
                }
            }
        }

        impl<$($param),*> FromIterator<$element> for $name<$($param),*> where $($bounds)* {
            fn from_iter<I: IntoIterator<Item = $element>>(elements: I) -> Self {
                let mut collection = Self::new();
                collection.extend(elements);
                collection
            }
        }

        impl<$($param),*, const N: usize> From<[$element; N]> for $name<$($param),*>
        where $($bounds)* {
            fn from(elements: [$element; N]) -> Self {
                elements.into_iter().collect()
            }
        }

        impl<$($param),*> $crate::collections::Collection for $name<$($param),*> where $($bounds)* {
            type Store = $store;
            type Change = $change;
            const KIND: TypeKind = $kind;

            #[inline]
            fn journaled(&self) -> &$crate::collections::Journaled<$store> {
                &self.0
            }

            #[inline]
            fn journaled_mut(&mut self) -> &mut $crate::collections::Journaled<$store> {
                &mut self.0
            }
        }
    };
}
use collection;
