//! A collection as a field of a behaviour.

use super::hooks::ChangeBacklog;
use super::journal::Journaled;
use super::{Collection, Item, Key, RESUMED_AT_ONCE, Skip, Staged, Store};
use crate::encoding::{Codec, Plain, TypeInfo};
use crate::instance_id::InstanceId;
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use core::fmt;
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicUsize};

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

/// The type of a collection, for the descriptor.
#[must_use]
pub const fn collection_type<C: Collection>() -> TypeInfo {
    TypeInfo { id: None, kind: const { &C::KIND } }
}

/// The patch that a behaviour stages for a collection field.
pub type CollectionPatch<C> = Option<Staged<<C as Collection>::Store>>;

type Backlog<C> = VecDeque<ChangeBacklog<Key<C>, Item<C>>>;

/// Holds a collection, and notices if another is put in its place.
/// `VERBATIM` selects Mirror's rules for recording operations.
pub struct Tracked<C: Collection, const VERBATIM: bool = false> {
    collection: C,
    instance_id: InstanceId,
    /// These three are for Mirror's wire, whose receivers skip as many operations as a snapshot
    /// told them to, whatever comes next. This is the most that any receiver still expects to skip.
    promised: AtomicUsize,
    /// No delta has been written since the last such snapshot.
    unanswered: AtomicBool,
    /// The operations were cleared unsent. The next delta must be whole, and start with enough
    /// operations for receivers to skip.
    in_debt: bool,
    /// On a client: the changes of large patches, until the game polls them.
    #[allow(clippy::box_collection, reason = "most collections never have one")]
    backlog: Option<Box<Backlog<C>>>,
}

impl<C: Collection, const VERBATIM: bool> Tracked<C, VERBATIM> {
    /// A field with nothing to send.
    #[inline(never)]
    pub fn new(mut collection: C) -> Self {
        collection.journaled_mut().restart(VERBATIM);
        Self::holding(collection)
    }

    pub(super) fn holding(collection: C) -> Self {
        Self {
            collection,
            instance_id: InstanceId::NONE,
            promised: AtomicUsize::new(0),
            unanswered: AtomicBool::new(false),
            in_debt: false,
            backlog: None,
        }
    }

    /// The collection.
    #[inline]
    pub fn get(&self) -> &C {
        &self.collection
    }

    /// Lends the collection to the user.
    #[inline]
    pub fn get_mut(&mut self) -> &mut C {
        if self.instance_id.needs_renewal(self.journaled().instance_id) {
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
            self.forget_pending();
        }
    }

    #[inline(never)]
    fn forget_pending(&mut self) {
        self.adopt_if_replaced().restart(VERBATIM);
        self.in_debt = *self.unanswered.get_mut();
        if !self.in_debt {
            *self.promised.get_mut() = 0;
        }
    }

    /// Whether a receiver could not tell the two apart. The order of keys does not count.
    pub fn same<K, V: Codec<Item<C>>>(
        &self,
        (_, codec): (u64, Elements<K, V>),
        other: &Self,
    ) -> bool {
        let ours = self.journaled().store();
        let theirs = other.journaled().store();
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
        if let Some(staged) = patch {
            self.apply_quietly(staged);
        }
    }

    #[inline(never)]
    fn apply_quietly(&mut self, staged: Staged<C::Store>) {
        match staged {
            Staged::Apply(patch) | Staged::Defer(patch) => {
                drop(patch.apply(self.adopt_if_replaced(), VERBATIM, false))
            }
            Staged::Relay(patch, relay) => drop(relay(patch, self.adopt_if_replaced(), false)),
            Staged::Resume => {}
        }
    }

    /// Applies a staged patch, and reports each operation.
    #[inline]
    pub fn apply_hooked(&mut self, patch: CollectionPatch<C>, mut report: impl FnMut(C::Change)) {
        if let Some(staged) = patch {
            self.apply_and_report(staged, &mut report);
        }
    }

    fn apply_and_report(&mut self, staged: Staged<C::Store>, report: &mut dyn FnMut(C::Change)) {
        let mut report_up_to = |most: usize, changes: &mut ChangeBacklog<Key<C>, Item<C>>| {
            for _ in 0..most {
                let Some(change) = changes.next() else { return false };
                report(change.into());
            }
            true
        };
        let defers = matches!(staged, Staged::Defer(_));
        match staged {
            Staged::Apply(patch) | Staged::Defer(patch) => {
                match patch.apply(self.adopt_if_replaced(), VERBATIM, true) {
                    Some(changes) if defers => {
                        self.backlog.get_or_insert_default().push_back(changes)
                    }
                    Some(mut changes) => _ = report_up_to(usize::MAX, &mut changes),
                    None => {}
                }
            }
            Staged::Relay(patch, relay) => {
                if let Some(mut changes) = relay(patch, self.adopt_if_replaced(), true) {
                    report_up_to(usize::MAX, &mut changes);
                }
            }
            Staged::Resume => {
                let Some(backlog) = &mut self.backlog else { return };
                if !backlog.front_mut().is_some_and(|oldest| report_up_to(RESUMED_AT_ONCE, oldest))
                {
                    backlog.pop_front();
                    self.backlog.take_if(|backlog| backlog.is_empty());
                }
            }
        }
    }

    #[inline]
    pub(crate) fn journaled(&self) -> &Journaled<C::Store> {
        self.collection.journaled()
    }

    /// Whether its owner wrote all that is pending.
    #[cfg(feature = "replication")]
    pub(crate) fn is_relayed(&self) -> bool {
        self.journaled().is_relayed && !self.is_replaced()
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
        self.instance_id = InstanceId::reserve(1);
        self.collection.journaled_mut().instance_id = self.instance_id;
    }

    #[inline]
    fn is_replaced(&self) -> bool {
        self.instance_id != self.journaled().instance_id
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

impl<C: Collection + fmt::Debug, const VERBATIM: bool> fmt::Debug for Tracked<C, VERBATIM> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.collection.fmt(f)
    }
}
