//! A store, and the record of what was done to it since the last send.
//!
//! Operations that add or remove are queued. Edits of existing entries are only noted by position,
//! and their values are read when they are sent or when the next operation is queued, so repeated
//! writes cost nothing. A queue that outgrows the store is dropped, and the store is sent whole.

use super::{Locator, Store};
use crate::Value;
use crate::instance_id::InstanceId;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;

/// How much memory the queue may take beyond that of the store.
const SLACK_BYTES: usize = 1024;
/// The same where every operation is kept: enough for any update that fits a Mirror message.
const VERBATIM_SLACK_BYTES: usize = 16 * 1024;

/// One edit. `K` and `V` are owned in the queue, and borrowed on their way to the wire.
#[derive(Clone, Debug)]
pub enum Op<K, V> {
    Add(K, V),
    Insert(usize, K, V),
    Set(Locator<K>, V),
    Remove(Locator<K>),
    Clear,
}

pub(crate) type OwnedOp<S> = Op<<S as Store>::Key, <S as Store>::Item>;
pub(crate) type BorrowedOp<'a, S> = Op<&'a <S as Store>::Key, &'a <S as Store>::Item>;

impl<K, V> Op<K, V> {
    pub(crate) fn map<'a, L, W>(
        &'a self,
        key: impl Fn(&'a K) -> L,
        item: impl Fn(&'a V) -> W,
    ) -> Op<L, W> {
        let place = |at: &'a Locator<K>| match at {
            Locator::Index(index) => Locator::Index(*index),
            Locator::Key(k) => Locator::Key(key(k)),
        };
        match self {
            Self::Add(k, v) => Op::Add(key(k), item(v)),
            Self::Insert(index, k, v) => Op::Insert(*index, key(k), item(v)),
            Self::Set(at, v) => Op::Set(place(at), item(v)),
            Self::Remove(at) => Op::Remove(place(at)),
            Self::Clear => Op::Clear,
        }
    }

    /// Whether a snapshot's count of pending operations includes this one. Native `Set`s are left
    /// out because they merge, and applying one twice does no harm.
    pub(crate) fn is_counted(&self, verbatim: bool) -> bool {
        verbatim || !matches!(self, Self::Set(..))
    }
}

/// The pending operations that a snapshot already includes, which its receiver must skip in the
/// next delta.
///
/// The sender may clear them without sending them, say right after its first snapshot. `period` is
/// a bit that flips at each clear, so a delta with the other period is all new. Mirror's wire has
/// no such bit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Skip {
    pub count: usize,
    pub period: bool,
}

/// A store with its journal.
#[derive(Debug)]
pub struct Journaled<S: Store> {
    pub(super) store: S,
    queue: Vec<OwnedOp<S>>,
    /// Positions edited since the last queued operation, and the same as a bit set.
    edited: Vec<u32>,
    edited_bits: Vec<u64>,
    queue_bytes: usize,
    /// A lower bound on the heap memory of the entries, and whether they were all weighed.
    entry_heap_bytes: usize,
    weighed: bool,
    /// The next delta is the whole store, so nothing needs recording.
    whole: bool,
    /// Mirror's rules: nothing is merged, and keyed entries are named by their keys.
    verbatim: bool,
    /// Until the next restart, entries are named by their keys on any wire.
    by_key: bool,
    /// All that is pending came from the client that writes the collection.
    pub(super) is_relayed: bool,
    /// Flips whenever the journal restarts.
    period: bool,
    /// On a receiver: which of the next operations its snapshot already included.
    pub(super) skip: Skip,
    pub(super) instance_id: InstanceId,
    /// If a twin of the collection is kept elsewhere: the received operations that it has yet to get.
    /// Without this, it needs the whole store.
    #[allow(clippy::box_collection, reason = "most collections never have one")]
    pub(super) for_twin: Option<Box<Vec<OwnedOp<S>>>>,
}

impl<S: Store> Default for Journaled<S> {
    fn default() -> Self {
        Self::unsent(S::default(), Skip::default())
    }
}

/// No receiver has seen a clone.
impl<S: Store> Clone for Journaled<S> {
    fn clone(&self) -> Self {
        Self::unsent(self.store.clone(), self.skip)
    }
}

impl<S: Store> Journaled<S> {
    #[inline(never)]
    fn unsent(store: S, skip: Skip) -> Self {
        Self {
            store,
            queue: Vec::new(),
            edited: Vec::new(),
            edited_bits: Vec::new(),
            queue_bytes: 0,
            entry_heap_bytes: 0,
            weighed: false,
            whole: true,
            verbatim: false,
            by_key: false,
            is_relayed: false,
            period: false,
            skip,
            instance_id: InstanceId::NONE,
            for_twin: None,
        }
    }

    #[inline]
    pub(crate) fn store(&self) -> &S {
        &self.store
    }

    #[inline]
    pub(crate) fn is_dirty(&self) -> bool {
        self.whole || self.op_count() > 0
    }

    pub(super) fn is_whole(&self) -> bool {
        self.whole
    }

    #[inline]
    pub(crate) fn op_count(&self) -> usize {
        self.queue.len() + self.edited.len()
    }

    pub(crate) fn has_only_edits(&self) -> bool {
        self.queue.is_empty()
    }

    pub(super) fn pending(&self) -> Skip {
        let count = self.queue.iter().filter(|op| op.is_counted(self.verbatim)).count();
        Skip { count, period: self.period() }
    }

    pub(crate) fn period(&self) -> bool {
        self.period && !self.verbatim
    }

    /// Everything to send, in order.
    pub(crate) fn ops(&self) -> impl Iterator<Item = BorrowedOp<'_, S>> {
        let queued = self.queue.iter().map(|op| op.map(|key| key, |item| item));
        queued.chain(self.edited.iter().filter_map(|&index| self.set_op(index as usize)))
    }

    /// Starts an empty journal.
    pub(super) fn restart(&mut self, verbatim: bool) {
        self.queue.clear();
        self.forget_edits();
        self.queue_bytes = 0;
        self.entry_heap_bytes = 0;
        self.weighed = false;
        self.whole = false;
        self.verbatim = verbatim;
        self.by_key = false;
        self.period = !self.period;
    }

    /// Names entries by their keys until the next restart, and queues operations that the store has had.
    #[cfg(feature = "replication")]
    pub(super) fn record_by_key(&mut self, unsent: Vec<OwnedOp<S>>) {
        self.by_key = true;
        for op in unsent {
            self.record((!self.whole).then_some(op));
        }
    }

    /// Keeps received operations for the twin, unless the store would be less.
    pub(super) fn note_for_twin(&mut self, ops: &[OwnedOp<S>]) {
        self.for_twin.take_if(|kept| kept.len() + ops.len() > self.store.count() + 64);
        if let Some(kept) = &mut self.for_twin {
            kept.extend(ops.iter().cloned());
        }
    }

    /// Gives up on operations, and frees their memory.
    #[inline(never)]
    pub(super) fn send_whole(&mut self) {
        (self.queue, self.edited, self.edited_bits) = Default::default();
        self.whole = true;
        self.is_relayed = false;
    }

    /// Adds an entry with a new key. Only a list may give an `index` other than its length.
    pub(super) fn add(&mut self, index: usize, key: S::Key, item: S::Item) {
        self.is_relayed = false;
        let op = (!self.whole).then(|| {
            self.queue_edits();
            self.entry_heap_bytes += heap_bytes((&key, &item));
            Op::Insert(index, key.clone(), item.clone())
        });
        self.store.add(index, key, item);
        self.record(op);
    }

    /// Like [`add`](Self::add) at the end, which needs no index on the wire.
    pub(super) fn push(&mut self, key: S::Key, item: S::Item) {
        self.add(self.store.count(), key, item);
        if let Some(Op::Insert(_, key, item)) = self.queue.pop() {
            self.queue.push(Op::Add(key, item));
        }
    }

    /// Replaces an item. Mirror's dictionaries, and nothing else, record an equal one.
    pub(super) fn set(&mut self, index: usize, item: S::Item) -> Option<S::Item> {
        let recorded = !self.store.entry_at(index)?.1.same(&item) || self.verbatim && S::KEYED;
        let slot = if recorded { self.edit(index) } else { self.store.item_mut(index) };
        let old = mem::replace(slot?, item);
        if self.verbatim {
            self.queue_edits();
            self.check_size();
        }
        Some(old)
    }

    /// Lends an item, and counts it as changed.
    pub(super) fn edit(&mut self, index: usize) -> Option<&mut S::Item> {
        let lent_bytes = self.store.entry_at(index)?.1.heap_bytes();
        self.is_relayed = false;
        let word = index / 64;
        let bit = 1 << (index % 64);
        if !self.whole && self.edited_bits.get(word).is_none_or(|bits| bits & bit == 0) {
            self.edited_bits.resize(self.edited_bits.len().max(word + 1), 0);
            self.edited_bits[word] |= bit;
            self.edited.push(index as u32);
            self.entry_heap_bytes = self.entry_heap_bytes.saturating_sub(lent_bytes);
            self.check_size();
        }
        self.store.item_mut(index)
    }

    /// Lends the store for edits that move no entry, and counts every item as changed.
    pub(super) fn edit_all(&mut self) -> &mut S {
        for index in 0..self.store.count() {
            self.edit(index);
        }
        &mut self.store
    }

    pub(super) fn remove(&mut self, at: &Locator<S::Key>) -> Option<(S::Key, S::Item)> {
        self.store.find(at)?;
        self.queue_edits();
        let (index, key, item) = self.store.take_entry(at)?;
        self.record_removal(index, &key, &item);
        self.check_size();
        Some((key, item))
    }

    /// Keeps the entries that pass. `compact` takes the verdicts, in order, and removes in one pass.
    pub(super) fn retain(
        &mut self,
        mut keep: impl FnMut(&S::Key, &S::Item) -> bool,
        compact: impl FnOnce(&mut S, &mut dyn FnMut() -> bool),
    ) {
        let verdicts: Vec<bool> = self.store.entries().map(|(key, item)| keep(key, item)).collect();
        if !verdicts.contains(&false) {
            return;
        }
        self.queue_edits();
        let mut store = mem::take(&mut self.store);
        let mut kept = 0;
        for ((key, item), &keep) in store.entries().zip(&verdicts) {
            if keep {
                kept += 1;
            } else {
                self.record_removal(kept, key, item);
            }
        }
        let mut verdicts = verdicts.into_iter();
        compact(&mut store, &mut || verdicts.next().unwrap_or(true));
        self.store = store;
        self.check_size();
    }

    pub(super) fn clear(&mut self) {
        if self.verbatim || self.store.count() > 0 {
            self.queue_edits();
            self.store = S::default();
            self.entry_heap_bytes = 0;
            self.is_relayed = false;
            self.record((!self.whole).then_some(Op::Clear));
        }
    }

    fn place<K>(&self, index: usize, key: impl FnOnce() -> K) -> Locator<K> {
        if names_by_key::<S>(self.verbatim || self.by_key) {
            Locator::Key(key())
        } else {
            Locator::Index(index)
        }
    }

    fn set_op(&self, index: usize) -> Option<BorrowedOp<'_, S>> {
        let (key, item) = self.store.entry_at(index)?;
        Some(Op::Set(self.place(index, || key), item))
    }

    fn record_removal(&mut self, index: usize, key: &S::Key, item: &S::Item) {
        self.is_relayed = false;
        if !self.whole {
            self.entry_heap_bytes = self.entry_heap_bytes.saturating_sub(heap_bytes((key, item)));
            self.enqueue(Op::Remove(self.place(index, || key.clone())));
        }
    }

    /// Copies the edited items into the queue, before their positions move.
    fn queue_edits(&mut self) {
        for i in 0..self.edited.len() {
            if let Some(op) = self.set_op(self.edited[i] as usize) {
                let op = op.map(|&key| key.clone(), |&item| item.clone());
                if let Op::Set(_, item) = &op {
                    self.entry_heap_bytes += item.heap_bytes();
                }
                self.enqueue(op);
            }
        }
        self.forget_edits();
    }

    fn forget_edits(&mut self) {
        for index in self.edited.drain(..) {
            self.edited_bits[index as usize / 64] = 0;
        }
    }

    fn record(&mut self, op: Option<OwnedOp<S>>) {
        if let Some(op) = op {
            self.enqueue(op);
            self.check_size();
        }
    }

    fn enqueue(&mut self, op: OwnedOp<S>) {
        self.queue_bytes += size_of_val(&op)
            + match &op {
                Op::Add(key, item)
                | Op::Insert(_, key, item)
                | Op::Set(Locator::Key(key), item) => heap_bytes((key, item)),
                Op::Set(Locator::Index(_), item) => item.heap_bytes(),
                Op::Remove(Locator::Key(key)) => key.heap_bytes(),
                Op::Remove(Locator::Index(_)) | Op::Clear => 0,
            };
        self.queue.push(op);
    }

    fn check_size(&mut self) {
        // Weighing visits every entry, so it is done once, when the queue is already as large.
        if self.is_oversized() && !self.weighed {
            self.weighed = true;
            self.entry_heap_bytes = self.store.entries().map(heap_bytes).sum();
        }
        if self.is_oversized() {
            self.send_whole();
        }
    }

    fn is_oversized(&self) -> bool {
        let slack = if self.verbatim { VERBATIM_SLACK_BYTES } else { SLACK_BYTES };
        let store_bytes = self.store.count() * size_of::<(S::Key, S::Item)>();
        let journal_bytes = self.queue_bytes + size_of_val(self.edited.as_slice());
        !self.whole && journal_bytes > store_bytes + self.entry_heap_bytes + slack
    }
}

/// Whether operations name entries by key. Positions are shorter, and every native peer has the
/// same order.
const fn names_by_key<S: Store>(verbatim: bool) -> bool {
    S::KEYED && (verbatim || !S::INDEXED)
}

fn heap_bytes<K: Value, V: Value>((key, item): (&K, &V)) -> usize {
    key.heap_bytes() + item.heap_bytes()
}
