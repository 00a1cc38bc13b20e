//! The server's half: finds the keys that it edited, and takes those out of a write that crossed them.

use super::{Keys, encode, encode_key, keyed};
use crate::Reader;
use crate::collections::format::EntryCodec;
use crate::collections::journal::{Op, OwnedOp, Skip};
use crate::collections::patch::{Patch, apply_op};
use crate::collections::store::{Locator, Store};
use crate::encoding::Result;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// Past this many removed keys, those that are [`KEPT_VERSIONS`] corrections old are forgotten.
const MAX_REMOVED: usize = 1024;
const KEPT_VERSIONS: u64 = 256;
/// As a key's version: the next correction must list it.
const NEXT: u64 = u64::MAX;

/// Encoded keys, with their encoded items.
type Entries = BTreeMap<Vec<u8>, Vec<u8>>;

#[derive(Clone, Debug, Default)]
struct OwnerEntry {
    /// `None` if it was removed.
    item: Option<Vec<u8>>,
    /// That of the last correction which listed the key.
    version: u64,
}

/// What the owner's copy of a collection holds, once all that either end has sent has arrived.
///
/// Where the server's collection differs from it, the server's game has edited it.
#[derive(Clone, Debug, Default)]
pub(crate) struct OwnerCopy {
    entries: BTreeMap<Vec<u8>, OwnerEntry>,
    /// The version of the last correction.
    version: u64,
    /// A write older than this may have crossed a removal that is forgotten.
    oldest_known: u64,
}

/// What a write may have crossed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WriteBasis {
    /// The last correction that the owner had.
    pub version: u64,
    /// The game has edited the collection since the last correction.
    pub has_edits: bool,
}

/// What merging did to a write.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Merged {
    /// The server's edit of some key won.
    pub is_cut: bool,
    /// The two ends may now have the keys in different orders.
    pub may_reorder: bool,
}

fn encode_item<S: Store>(
    item: Option<&S::Item>,
    codec: impl EntryCodec<S>,
) -> Result<Option<Vec<u8>>> {
    item.map(|item| encode(|writer| codec.write_item(item, writer))).transpose()
}

fn encode_entries<S: Store>(store: &S, codec: impl EntryCodec<S>) -> Result<Entries> {
    let mut entries = Entries::new();
    for (key, item) in store.entries() {
        entries.insert(encode_key(key, codec)?, encode(|writer| codec.write_item(item, writer))?);
    }
    Ok(entries)
}

impl OwnerCopy {
    /// For an owner that has just been sent all of `store`.
    pub fn new<S: Store>(store: &S, codec: impl EntryCodec<S>) -> Result<Self> {
        let mut copy = Self::default();
        copy.replace(encode_entries(store, codec)?, 0);
        Ok(copy)
    }

    /// Takes the correction with this version, and returns the keys that it must list.
    pub fn correct<S: Store>(
        &mut self,
        store: &S,
        codec: impl EntryCodec<S>,
        version: u64,
    ) -> Result<Keys> {
        Ok(self.take_correction(encode_entries(store, codec)?, version))
    }

    pub fn is_crossed_by(&self, basis: WriteBasis) -> bool {
        basis.has_edits || basis.version < self.version
    }

    /// Makes a write leave alone the keys that the server has edited since. `None` if that is not
    /// possible, after which this copy is of no use.
    pub fn merge<S: Store>(
        &mut self,
        write: &mut Patch<S>,
        store: &S,
        codec: impl EntryCodec<S>,
        basis: WriteBasis,
    ) -> Option<Merged> {
        if basis.version < self.oldest_known {
            return None;
        }
        let ops = match write {
            Patch::Whole(whole, _) => return self.merge_whole(whole, store, codec, basis).ok(),
            Patch::Ops(ops, _) => ops,
        };
        if !ops.iter().all(|op| keyed(op).is_some() || matches!(op, Op::Clear)) {
            return None;
        }
        let Some(last_clear) = ops.iter().rposition(|op| matches!(op, Op::Clear)) else {
            return self.merge_ops(ops, store, codec, basis).ok();
        };
        let mut whole = S::default();
        for op in &ops[last_clear..] {
            apply_op(&mut whole, op.clone(), None);
        }
        let merged = self.merge_whole(&mut whole, store, codec, basis).ok()?;
        if self.is_crossed_by(basis) {
            *write = Patch::Whole(whole, Skip::default());
        }
        Some(merged)
    }

    fn merge_ops<S: Store>(
        &mut self,
        ops: &mut Vec<OwnedOp<S>>,
        store: &S,
        codec: impl EntryCodec<S>,
        basis: WriteBasis,
    ) -> Result<Merged> {
        let mut merged = Merged::default();
        let mut written = Vec::new();
        for op in core::mem::take(ops) {
            let Some((key, item)) = keyed(&op) else { continue };
            let encoded = encode_key(key, codec)?;
            if basis.has_edits {
                self.note_edit(&encoded, encode_item(store.item_of(key), codec)?.as_ref());
            }
            if self.entries.get(&encoded).is_some_and(|entry| entry.version > basis.version) {
                merged.is_cut = true;
                continue;
            }
            merged.may_reorder |= item.is_none() && self.is_crossed_by(basis);
            written.push((encoded, encode_item(item, codec)?));
            ops.push(op);
        }
        // Only now, or a second operation on a key would take the first for the server's edit.
        for (key, item) in written {
            self.take_write(key, item);
        }
        Ok(merged)
    }

    fn merge_whole<S: Store>(
        &mut self,
        whole: &mut S,
        store: &S,
        codec: impl EntryCodec<S>,
        basis: WriteBasis,
    ) -> Result<Merged> {
        if basis.has_edits {
            self.note_edits(&encode_entries(store, codec)?);
        }
        self.replace(encode_entries(whole, codec)?, basis.version);
        let mut merged = Merged { is_cut: false, may_reorder: self.is_crossed_by(basis) };
        for (key, _) in self.entries.iter().filter(|(_, entry)| entry.version > basis.version) {
            let key = codec.read_key(&mut Reader::new(key))?;
            let op = match store.item_of(&key) {
                Some(item) => Op::Add(key, item.clone()),
                None => Op::Remove(Locator::Key(key)),
            };
            apply_op(whole, op, None);
            merged.is_cut = true;
        }
        Ok(merged)
    }

    fn take_write(&mut self, key: Vec<u8>, item: Option<Vec<u8>>) {
        match item {
            Some(_) => _ = self.entries.insert(key, OwnerEntry { item, version: 0 }),
            None => _ = self.entries.remove(&key),
        }
    }

    /// Takes the owner's `entries` for all keys that were not corrected after `version`.
    fn replace(&mut self, entries: Entries, version: u64) {
        self.entries.retain(|_, entry| entry.version > version);
        for (key, item) in entries {
            self.entries.entry(key).or_insert(OwnerEntry { item: Some(item), version: 0 });
        }
    }

    /// Has the next correction list a key, if the server's `item` for it is not the owner's.
    fn note_edit(&mut self, key: &[u8], item: Option<&Vec<u8>>) {
        if self.entries.get(key).and_then(|entry| entry.item.as_ref()) != item {
            self.entries.entry(key.into()).or_default().version = NEXT;
        }
    }

    fn note_edits(&mut self, servers: &Entries) {
        for (key, entry) in &mut self.entries {
            if entry.item.is_some() && !servers.contains_key(key) {
                entry.version = NEXT;
            }
        }
        for (key, item) in servers {
            self.note_edit(key, Some(item));
        }
    }

    fn take_correction(&mut self, mut servers: Entries, version: u64) -> Keys {
        self.note_edits(&servers);
        self.version = version;
        let mut edited = Keys::new();
        for (key, entry) in self.entries.iter_mut().filter(|(_, entry)| entry.version == NEXT) {
            *entry = OwnerEntry { item: servers.remove(key), version };
            edited.insert(key.clone());
        }
        if self.entries.values().filter(|entry| entry.item.is_none()).count() > MAX_REMOVED {
            self.oldest_known = version.saturating_sub(KEPT_VERSIONS);
            self.entries
                .retain(|_, entry| entry.item.is_some() || entry.version > self.oldest_known);
        }
        edited
    }
}
