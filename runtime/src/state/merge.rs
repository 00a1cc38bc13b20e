//! Walks that merge the owner's and the server's edits of a behaviour's dictionaries and sets.

use super::{Field, Fields, Input, Output};
use crate::collections::{
    Collection, CollectionPatch, EntryCodec, Keys, Merged, OwnEdits, OwnerCopy, Patch, Staged,
    Store, Tracked, WriteBasis, record_by_key,
};
use crate::encoding::Result;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// By the bits of their fields. The server merges a write to a collection only if it has such a copy.
#[derive(Clone, Debug, Default)]
pub struct OwnerCopies(BTreeMap<u64, OwnerCopy>);

impl OwnerCopies {
    pub fn fields(&self) -> u64 {
        self.0.keys().sum()
    }

    pub fn forget(&mut self, fields: u64) {
        self.0.retain(|bit, _| bit & fields == 0);
    }
}

/// For each collection of a correction that is to be merged, its bit and the keys that the server edited.
pub type EditedKeys = Vec<(u64, Keys)>;

/// Brings the server's [`OwnerCopies`] of some `fields` up to what the owner is being sent.
#[derive(Debug)]
pub struct CopyUpdate<'a> {
    pub copies: &'a mut OwnerCopies,
    pub fields: u64,
    pub version: u64,
    /// A collection that had no copy is not listed, so the correction replaces it.
    pub edited: EditedKeys,
}

impl Output for CopyUpdate<'_> {
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
    ) -> Result {
        if const { !C::Store::KEYED } || self.fields & bit == 0 {
            return Ok(());
        }
        let store = collection.journaled().store();
        let updated = match self.copies.0.remove(&bit) {
            Some(mut copy) => copy.correct(store, codec, self.version).map(|keys| {
                self.edited.push((bit, keys));
                copy
            }),
            None => OwnerCopy::new(store, codec),
        };
        self.copies.0.extend(updated.map(|copy| (bit, copy)));
        Ok(())
    }
}

/// Merges a write into the server's collections. The masks are of fields.
#[derive(Debug, Default)]
pub struct WriteMerge {
    pub copies: OwnerCopies,
    /// The collections to merge. Their patches have not been checked.
    pub fields: u64,
    /// Those that the game has edited since the last correction.
    pub edited: u64,
    /// The last correction that the owner had.
    pub version: u64,
    /// What was dropped: some of a patch, or all of it. The owner's copy of the latter must be replaced.
    pub cut: u64,
    pub refused: u64,
    /// The collections whose keys may be in another order at the owner.
    pub reordered: u64,
}

impl Input for WriteMerge {
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
        staged: &mut CollectionPatch<C>,
    ) -> Result {
        if const { !C::Store::KEYED } || self.fields & bit == 0 {
            return Ok(());
        }
        let (Some(Staged::Apply(patch)), Some(copy)) = (&mut *staged, self.copies.0.get_mut(&bit))
        else {
            return Ok(());
        };
        let basis = WriteBasis { version: self.version, has_edits: self.edited & bit != 0 };
        let journaled = collection.journaled();
        let is_crossed = copy.is_crossed_by(basis);
        if !is_crossed {
            patch.check(journaled, VERBATIM, codec.limit())?;
        }
        match copy.merge(patch, journaled.store(), codec, basis) {
            // The two ends' keys together may be too many.
            Some(Merged { is_cut, may_reorder })
                if !is_crossed || patch.check(journaled, VERBATIM, codec.limit()).is_ok() =>
            {
                self.cut |= if is_cut { bit } else { 0 };
                self.reordered |= if may_reorder { bit } else { 0 };
            }
            None if !is_crossed => self.copies.forget(bit),
            _ => {
                self.copies.forget(bit);
                self.refused |= bit;
                *staged = None;
            }
        }
        Ok(())
    }
}

/// Merges a correction into the owner's collections.
#[derive(Debug, Default)]
pub struct CorrectionMerge {
    pub edited: EditedKeys,
    /// The wire lists no keys, so every collection keeps its unsent edits.
    pub keeps_unsent: bool,
}

impl CorrectionMerge {
    /// Adds the owner's edits to a `correction` of some `fields`. Returns the patch that queues the
    /// unsent ones again afterwards, and the fields that lose none.
    pub fn merge<B: Fields>(
        &self,
        behaviour: &B,
        correction: &mut B::Patch,
        fields: u64,
    ) -> (B::Patch, u64) {
        let replaced = behaviour.replaced();
        let mut walk = Merging { merge: self, fields, replaced, is_requeuing: false, intact: 0 };
        let mut afterwards = B::Patch::default();
        // Neither walk fails.
        let _ = behaviour.read(&mut walk, correction);
        walk.is_requeuing = true;
        let _ = behaviour.read(&mut walk, &mut afterwards);
        (afterwards, walk.intact)
    }
}

/// Has the collections name entries by key, until they are next sent.
pub(crate) fn start_recording_by_key<B: Fields>(behaviour: &mut B) {
    let (patch, _) = CorrectionMerge::default().merge(behaviour, &mut B::Patch::default(), B::ALL);
    behaviour.apply(patch, &mut |_, _| {});
}

struct Merging<'a> {
    merge: &'a CorrectionMerge,
    fields: u64,
    replaced: u64,
    /// This is the second walk, which fills the patch that follows the correction.
    is_requeuing: bool,
    intact: u64,
}

impl Input for Merging<'_> {
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, codec): Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
        staged: &mut CollectionPatch<C>,
    ) -> Result {
        if const { !C::Store::KEYED } || self.fields & bit == 0 {
            return Ok(());
        }
        let edited = self.merge.edited.iter().find(|listed| listed.0 == bit).map(|(_, keys)| keys);
        let is_replaced = collection.needs_whole() || self.replaced & bit != 0;
        let edits = OwnEdits { own: collection.journaled(), is_replaced, edited, codec };
        let is_merged = edited.is_some() || self.merge.keeps_unsent;
        if self.is_requeuing {
            let (unsent, is_intact) =
                if is_merged { edits.unsent() } else { (Patch::Ops(Vec::new(), false), false) };
            self.intact |= if is_intact { bit } else { 0 };
            *staged = Some(record_by_key(unsent));
        } else if is_merged && let Some(Staged::Apply(patch) | Staged::Defer(patch)) = staged {
            edits.add_to(patch);
        }
        Ok(())
    }
}
