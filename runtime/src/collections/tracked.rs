//! A collection as a field of a behaviour.

use super::journal::{Journaled, Skip};
use super::patch::Patch;
use super::store::Store;
use super::{Collection, Item};
use crate::encoding::codec::{Codec, Plain};
use crate::stamp::Stamp;
use core::fmt;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// The codecs of a collection's keys and items, and its greatest length.
#[derive(Clone, Copy, Debug)]
pub struct Elements<K, V> {
    pub(crate) key: K,
    pub(crate) item: V,
    pub(crate) max_len: usize,
}

/// The codecs of a dictionary.
pub const fn entries<K, V>(key: K, item: V) -> Elements<K, V> {
    Elements { key, item, max_len: 1 << 24 }
}

/// The codec of a list.
pub const fn items<V>(item: V) -> Elements<Plain, V> {
    entries(Plain, item)
}

/// The codec of a set.
pub const fn keys<K>(key: K) -> Elements<K, Plain> {
    entries(key, Plain)
}

impl<K: Copy, V: Copy> Elements<K, V> {
    /// Lowers the greatest length.
    #[must_use]
    pub const fn max_len(self, max_len: usize) -> Self {
        Self { max_len, ..self }
    }
}

/// The patch that a behaviour stages for a collection field.
pub type CollectionPatch<C> = Option<Patch<<C as Collection>::Store>>;

/// Holds a collection, and notices if another is put in its place.
/// `VERBATIM` selects Mirror's rules for recording operations.
pub struct Tracked<C, const VERBATIM: bool = false> {
    collection: C,
    stamp: Stamp,
    /// These three are for Mirror's wire, on which a receiver that was told to skip operations will.
    /// This is the most that any was told to, and has not been sent.
    promised: AtomicUsize,
    /// No delta has been written since the last such snapshot.
    unanswered: AtomicBool,
    /// The operations were cleared unsent, so the next delta must be whole, and padded.
    in_debt: bool,
}

impl<C: Collection, const VERBATIM: bool> Tracked<C, VERBATIM> {
    /// A field with nothing to send.
    pub fn new(mut collection: C) -> Self {
        collection.journaled_mut().restart(VERBATIM);
        Self::holding(collection)
    }

    pub(super) fn holding(collection: C) -> Self {
        let (promised, unanswered) = Default::default();
        Self { collection, stamp: Stamp::NONE, promised, unanswered, in_debt: false }
    }

    /// The collection.
    #[inline]
    pub fn get(&self) -> &C {
        &self.collection
    }

    /// Lends the collection to the user.
    #[inline]
    pub fn get_mut(&mut self) -> &mut C {
        if self.stamp.needs_renewal(self.journaled().stamp) {
            self.adopt();
        }
        &mut self.collection
    }

    /// `bit` if there is something to send, else 0.
    #[inline]
    pub fn pending(&self, bit: u64) -> u64 {
        if self.journaled().is_dirty() || self.is_replaced() { bit } else { 0 }
    }

    /// Has the collection sent whole, unless `bit` is 0.
    pub fn mark(&mut self, bit: u64) {
        if bit != 0 {
            self.collection.journaled_mut().send_whole();
        }
    }

    /// Forgets what was pending, unless `bit` is 0.
    #[inline]
    pub fn clear(&mut self, bit: u64) {
        if self.pending(bit) != 0 {
            self.adopt_if_replaced().restart(VERBATIM);
            self.in_debt = *self.unanswered.get_mut();
            if !self.in_debt {
                *self.promised.get_mut() = 0;
            }
        }
    }

    /// Whether a receiver could not tell the two apart. The order of keys does not count.
    pub fn same<K, V: Codec<Item<C>>>(
        &self,
        (_, codec): (u64, Elements<K, V>),
        other: &Self,
    ) -> bool {
        let (ours, theirs) = (self.journaled().store(), other.journaled().store());
        let same_at = |index, item| {
            theirs.entry_at(index).is_none_or(|(_, other)| codec.item.same(item, other))
        };
        ours.count() == theirs.count()
            && ours.entries().enumerate().all(|(index, (key, item))| {
                let index = if C::Store::KEYED { theirs.position(key) } else { Some(index) };
                index.is_some_and(|index| same_at(index, item))
            })
    }

    /// Applies a staged patch.
    #[inline]
    pub fn apply(&mut self, patch: CollectionPatch<C>) {
        if let Some(patch) = patch {
            patch.apply(self.adopt_if_replaced(), VERBATIM, false);
        }
    }

    /// Applies a staged patch, and reports each operation.
    pub fn apply_hooked(&mut self, patch: CollectionPatch<C>, mut report: impl FnMut(C::Change)) {
        let Some(patch) = patch else { return };
        if let Some(mut changes) = patch.apply(self.adopt_if_replaced(), VERBATIM, true) {
            while let Some(change) = changes.next() {
                report(change.into());
            }
        }
    }

    #[inline]
    pub(crate) fn journaled(&self) -> &Journaled<C::Store> {
        self.collection.journaled()
    }

    /// Whether operations cannot describe the next delta.
    pub(crate) fn needs_whole(&self) -> bool {
        self.journaled().is_whole() || self.is_replaced() || self.in_debt
    }

    /// Which operations of the next delta a snapshot taken now includes.
    pub(crate) fn promise_skip(&self) -> Skip {
        let skip = if self.needs_whole() { Skip::default() } else { self.journaled().pending() };
        if VERBATIM && skip.count > 0 {
            // Between two clears the count only grows, so threads cannot disagree about it.
            self.promised.store(skip.count, Relaxed);
            self.unanswered.store(true, Relaxed);
        }
        skip
    }

    /// Notes that a delta is being made. Returns how many operations its receivers may skip.
    pub(crate) fn answer_promises(&self) -> usize {
        self.unanswered.store(false, Relaxed);
        self.promised.load(Relaxed)
    }

    fn adopt_if_replaced(&mut self) -> &mut Journaled<C::Store> {
        if self.is_replaced() {
            self.adopt();
        }
        self.collection.journaled_mut()
    }

    #[cold]
    fn adopt(&mut self) {
        if self.is_replaced() {
            self.collection.journaled_mut().send_whole();
        }
        self.stamp = Stamp::reserve(1);
        self.collection.journaled_mut().stamp = self.stamp;
    }

    #[inline]
    fn is_replaced(&self) -> bool {
        self.stamp != self.journaled().stamp
    }
}

impl<C: Collection, const VERBATIM: bool> Clone for Tracked<C, VERBATIM> {
    fn clone(&self) -> Self {
        let mut collection = self.collection.clone();
        if self.journaled().op_count() > 0 {
            // Like a snapshot, it already includes the pending operations.
            collection.journaled_mut().skip = self.promise_skip();
        }
        Self::holding(collection)
    }
}

impl<C: fmt::Debug, const VERBATIM: bool> fmt::Debug for Tracked<C, VERBATIM> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.collection.fmt(f)
    }
}
